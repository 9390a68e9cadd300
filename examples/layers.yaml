# Data that jump. Nothing has to be said about the places: the solver finds them in the formulas.
problems:
  # Two materials. As the interface moves to the left, the stiff one takes over, and the solution that changes its sign
  # shrinks into u = 0.
  two_layers:
    f: 150*(u - u^3)
    diffusion: 1 + 9*heaviside(x - c)
    parameters: {c: 0.6}
    boundary: dirichlet
    domain: {shape: interval, x: [0, 1]}
    continuation: {parameter: c, to: 0.1}
  # A reactive core in a jacket that conducts twice as well. It ignites at the fold.
  hot_core:
    f: lam*heaviside(0.5 - r)*exp(u)
    diffusion: 1 + heaviside(r - 0.5)
    parameters: {lam: 4}
    boundary: dirichlet
    continuation: {parameter: lam, to: 5}
