"""The core: from a problem and a guess to a checked solution. Each part uses only those above it.

precision.py      the levels of error from which tolerances follow
kernels/          inner loops, compiled by Numba
solvers/          iterations on vectors, among them the paper's Algorithms 1 and 2
formulas/         a user's text as a function
axes/             one coordinate, with its series, its points, its sizes and its basis
fields/           a cell, which is a product of axes, and functions on it
domains/          shapes, as images of a cell, with their boundary conditions and diffusion
units.py          the origin and the unit of u
symmetry/         the group, its subgroups and its orbits
problem.py        all of these together: the Problem
discretisation/   a space, the discrete equation on it, and the ladder of finer spaces
solutions/        a root, how it is accepted, and what is then known about it
degree/           the signed count of a set of solutions

To read it, begin with solutions/solve.py and solutions/acceptance.py.
"""
