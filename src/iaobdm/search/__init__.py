"""The search for many solutions: starts are made, solved in coarse spaces, and refined if they reach a new orbit.

The loop      discover, search, schedule, effort, jobs    what is tried when, and when the search stops
              coarse, collector                           where starts are solved, and what becomes of their roots
The starts    adaptive_basis, projected, deflation        the paper's Algorithm 3
              starts, systematic_starts, random_starts    the further strategies, and what they share
              bumps, turning, descent, trajectory, homotopy    the mathematics of single strategies
"""
