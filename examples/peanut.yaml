# On a convex domain every stable solution of the Neumann Allen-Cahn equation is constant. As the peanut's neck
# narrows, the solution with one phase in each lobe becomes stable: its Morse index drops from 1 to 0.
problems:
  peanut:
    f: u - u**3
    diffusion: 0.1
    boundary: neumann
    domain: {radius: 1 + e*cos(2*theta), parameters: {e: 0}}
    continuation: {parameter: e, to: 0.6}
