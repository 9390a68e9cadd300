# Ignition in a spherical shell 1 < r < 2 with cold walls, while a source at the centre blows gas through it.
# The flow has the radial speed v/r^2, so the radial solutions satisfy
#
#     -u'' - (2/r)*u' + (v/r^2)*u' = lam*exp(u).
#
# Any equation -u'' + c*u' = g is -(a*u')' = a*g, where a = exp(-(integral of c)) is an integrating factor.
# Here c = v/r^2 - 2/r, so a = r^2*exp(v/r). The radius is the coordinate x of an interval.
# Morse indices then count radial perturbations only, and J has the weight a.
problems:
  ignition:  # the two solutions meet in a fold, beyond which the gas ignites
    diffusion: x^2*exp(v/x)
    f: x^2*exp(v/x)*lam*exp(u)
    parameters: {v: 10, lam: 2}
    domain: {shape: interval, x: [1, 2]}
    continuation: {parameter: lam, to: 6, ordinate: maximum}
  weakening_flow:  # at this lam, only the flow keeps the shell from igniting
    diffusion: x^2*exp(v/x)
    f: x^2*exp(v/x)*lam*exp(u)
    parameters: {v: 15, lam: 5}
    domain: {shape: interval, x: [1, 2]}
    continuation: {parameter: v, to: 0, ordinate: maximum}
