# The paper's Dirichlet sine-Gordon problem in three dimensions, from an oblate spheroid through the ball to a prolate
# one. Only axisymmetric solutions are found. Morse indices count all functions, so a branch point also marks each place
# where a branch without axial symmetry leaves. data/events.csv has its azimuthal number, under angular_modes.
problems:
  sine_gordon:
    f: lam*sin(u)
    parameters: {lam: 30}
    domain: {shape: spheroid, b: 0.5}
    continuation: {to: 2}
