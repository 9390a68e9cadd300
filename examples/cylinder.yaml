# Stripes and spots on a cylinder of circumference L, drawn unrolled. A shift along x or a mirror gives no new orbit.
# As the cylinder grows thinner, each row of spots merges into a stripe round it, or into the constant u = 1.
problems:
  cylinder:
    f: u^2 - u
    boundary: {left: periodic, right: periodic, bottom: neumann, top: neumann}
    domain: {shape: rectangle, x: [0, L], y: [0, 4], parameters: {L: 12}}
    max_energy: 9
    continuation: {parameter: L, to: 5}
