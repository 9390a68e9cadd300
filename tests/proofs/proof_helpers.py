"""What the tests of the parts of a proof share."""

from fractions import Fraction

import numpy as np

from iaobdm import Ellipse, Interval, Problem
from iaobdm.proofs.balls import Balls
from iaobdm.proofs.series import Degrees, Grid
from iaobdm.proofs.setting import Setting
from iaobdm.proofs.zernike import Basis

DOMAINS = [Interval((0, 3)), Ellipse(), Ellipse(0.6), Ellipse(2.5)]
SETTINGS = [(domain, boundary) for domain in DOMAINS for boundary in ("dirichlet", "neumann")]
exact = np.vectorize(Fraction, otypes=[object])


def holds(balls, values):
    return bool(np.all(abs(exact(balls.mid) - values) <= exact(balls.rad)))


def whole_basis(domain, boundary, degree, f="u"):
    setting = Setting.of(Problem(f, boundary=boundary, domain=domain))
    return Basis(setting, degree, range(-degree, degree + 1) if setting.dimension == 2 else [0])


def tables(basis, degrees):
    """The values of each φ, with a row for each point, and the weights of the points."""
    grid = Grid(basis.setting.dimension, Degrees(degrees, degrees * (basis.setting.dimension - 1)))
    values = np.array([grid.values(basis.series(Balls.of(row))).mid.ravel() for row in basis.phi.toarray()]).T
    return values, np.tile(grid.weights.mid, grid.angles)
