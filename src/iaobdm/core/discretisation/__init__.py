"""The Legendre–Fourier Galerkin scheme of the paper's section 2, on every reference cell.

A `Space` is a basis in t times a basis in s, within a fixed-point subspace. An `Operator` is the gradient of the energy
on a space, with its derivatives. No matrix is assembled: each product goes to a quadrature grid and back. The `Ladder`
says how fine a space must be at first, and which one comes next.
"""
