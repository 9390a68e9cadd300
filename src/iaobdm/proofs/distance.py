"""How far û is from the solver's u. This is the one place where a proof relies on the solver's coefficients.

They stand for Σ c[m, j]·eₘ(θ)·√(2j + 1)·Pⱼ(2s − 1), where s from 0 to 1 is the radius of the disk, or runs along the
interval. So u − û is a polynomial in s and a trigonometric polynomial in θ. By Ehlich and Zeller, its maximum is at
most that on a grid, divided by cos(degree × half the step) for each variable.
"""

import numpy as np
from flint import arb, fmpq

from ..core.fields.field import Field
from .balls import Balls
from .series import Degrees, Grid, Series, chebyshev_sum
from .zernike import radial_profiles


def _series_in_s(field: Field) -> Series:
    """With 2s − 1 in the place of r."""
    modes, rows = field.rows()
    if not len(modes):
        modes, rows = np.array([0]), np.zeros((1, 1))
    scales = Balls.enclosing(arb(2 * j + 1).sqrt() for j in range(rows.shape[1]))
    return Series(1, modes, (scales * rows) @ radial_profiles(1, [(j, 0) for j in range(rows.shape[1])]))


def distance(field: Field, u_hat: Series) -> arb:
    """A bound of max |u − û|, which is at most twice the truth."""
    u = _series_in_s(field)
    radial, angular = map(max, u.degrees, u_hat.degrees)
    grid = Grid(1, Degrees(2 * radial, 4 * angular))
    if u_hat.dimension == 1:
        values = grid.values(u_hat)
    else:
        s = (grid.radial_table(1)[1] + 1) * (1 / 2)
        values = grid.angular_table(u_hat.modes) @ chebyshev_sum(u_hat.coefficients.T[:, :, None], s)
    on_grid = arb((grid.values(u) - values).sizes.max())
    return on_grid / arb.cos_pi_fmpq(fmpq(radial, 2 * grid.radii)) / arb.cos_pi_fmpq(fmpq(angular, grid.angles))
