"""The search for many solutions: starts are made, solved in coarse spaces, and refined if they reach a new orbit.

For the user     discover, catalogue
The loop         search, schedule                       what is tried when, and when the search stops
                 coarse, collector                      where starts are solved, and what becomes of their roots
Algorithm 3      adaptive_basis, projected, deflation   the paper's method
The strategies   starts                                 what they share
                 passes                                 Algorithm 3, in each subspace
                 descents, added_bumps, recombinations, valleys
"""
