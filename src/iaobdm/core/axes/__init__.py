"""The axes, of which cells and spaces are products. Each owns its series, its points, its sizes and its basis.

    axis.py         what every axis offers
    absent.py       Absent and Sphere, which have a single function
    fourier.py      Angle
    polynomial.py   Line and Radius, with their Galerkin basis
    legendre.py     the series of those two

A new kind of axis is one more subclass here. Nothing above the discretisation asks which kind it has.
"""
