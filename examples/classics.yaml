# Standard problems of the field. docs/classics.md sets the results beside independent values.
problems:
  bratu_square:  # the two solutions meet in a fold
    f: lam*exp(u)
    parameters: {lam: 2}
    domain: {shape: rectangle, x: [0, 1], y: [0, 1]}
    continuation: {parameter: lam, to: 7, ordinate: maximum}
  lane_emden_square:  # stretching the square takes its diagonal mirrors away
    f: u**3
    domain: {shape: rectangle, x: [-1, 1], y: [-h, h], parameters: {h: 1}}
    max_energy: 240
    continuation: {parameter: h, to: 0.8}
  lane_emden_annulus:  # the solution of least energy is not radial
    f: u**3
    domain: {shape: annulus, inner: 0.4}
    max_energy: 330
    continuation: false
  forced_square:
    f: u**2 - 800*sin(pi*x)*sin(pi*y)
    domain: {shape: rectangle, x: [0, 1], y: [0, 1]}
  carrier:  # eps**2 is the diffusion; most branches are not connected to the first
    f: (2*(1 - x**2)*u + u**2 - 1)/eps**2
    parameters: {eps: 0.5}
    domain: {shape: interval, x: [-1, 1]}
    continuation: {parameter: eps, to: 0.1}
