# The disk grows three lobes. Each solution on the disk continues in every orientation that the lobes allow.
problems:
  three_lobes:
    f: u**3
    max_energy: 220
    domain: {radius: 1 + e*cos(3*theta), parameters: {e: 0}}
    continuation: {parameter: e, to: 0.25}
