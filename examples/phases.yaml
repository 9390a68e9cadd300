# The plane of the shape b and the diffusion for the paper's Ginzburg–Landau problem. It has ever more solutions as J
# rises, so the counts need a cap. Below this one lie the constants, and one or two spikes on the boundary.
problems:
  ginzburg_landau:
    f: u**3 - u
    diffusion: 0.2
    boundary: neumann
    max_energy: 0.8
    continuation: false
    phase_diagram: {b: [0.4, 1], diffusion: [0.19, 0.62], jobs: 2}
