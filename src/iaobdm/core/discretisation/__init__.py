"""The Legendre–Fourier Galerkin scheme of the paper's section 2, on every reference cell.

A `Space` is a basis in t times a basis in s, within a fixed-point subspace. An `Operator` is the gradient of the energy
on a space, with its derivatives. No matrix is assembled: each product goes to a quadrature grid and back. The `Ladder`
says how fine a space must be at first, and which one comes next. It takes the series of the problem's data from
data.py, and from cuts.py the pieces on which those are smooth.
"""
