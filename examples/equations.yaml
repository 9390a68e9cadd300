# Equations beyond the paper's. Each shows one thing that the solver must not assume.
problems:
  bratu:  # no trivial solution and no sign symmetry; two solutions that meet in a fold at lam = 2
    f: lam*exp(u)
    parameters: {lam: 1}
    continuation: {parameter: lam, to: 3}
  bratu_beyond_the_fold:  # no solution at all
    f: lam*exp(u)
    parameters: {lam: 3}
  henon:  # a weight that is not smooth at the origin
    f: r*u**3
    max_energy: 150
    continuation: {to: 0.8}
  fractional_power:  # f has only two derivatives where u changes sign, so convergence is algebraic
    f: abs(u)**1.5*u
    max_energy: 400
    tolerance: 1.0e-7
    continuation: {to: 0.8}
  forced:  # the forcing breaks every symmetry
    f: u**3 + 1 + 3*x + y + 2*y**2
    max_energy: 80
    continuation: {to: 0.8}
