"""The axes, of which cells and spaces are products. Each owns its series, its points, its sizes and its basis.

    axis.py         what every axis offers
    absent.py       Absent and Sphere, which have a single function
    fourier.py      Angle
    polynomial.py   Line and Radius, whose functions are polynomials
    legendre.py     the series of those two
    polar.py        Polar, which is a Line from one pole of a sphere to the other
    pieces.py       Pieces, which is a Line, a Radius or an Angle that is cut where the data are not smooth
    piecewise.py    its series
    continuous.py   its basis
    galerkin.py     what the bases of polynomials share, whole or in pieces

A new kind of axis is one more subclass here. Nothing above the discretisation asks which kind it has.
"""
