"""Solutions that turn almost freely, because a weak term or a slight deformation breaks the symmetry of the disk.

The turned copies u(α) of such a solution are then nearly solutions, and only a few are true ones. By the
Lyapunov–Schmidt reduction those are the zeros of a scalar function σ(α), the *reduced equation*: solve

    F(u) = σ·v,   (u − u(α), v) = 0,   with v = ∂u(α)/∂α.

Newton's method alone cannot get there, since its steps are straight and the way is a circle.
"""

from functools import cache

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..errors import SolveError
from ..fields.field import Field
from ..solvers.bordered import Forced, OnPlane
from ..solvers.newton import Newton
from ..solvers.scalar import root_between

_NEWTON = Newton(max_iterations=12)  # the start is off only by the small perturbation
_NEARLY_FREE = 1e-2  # a turn changes F by less than this fraction of the change of u. Otherwise Newton's method copes.
_STEPS = 12  # each way, in the search for a zero of σ. Together they cover its period.
_ANGLE_TOLERANCE = 1e-9  # what this leaves of σ is below the residual of a solve


def reduced_equation(operator: Operator, field: Field) -> tuple[float, Array]:
    """σ for one turned copy, relative to the size of u, and the coordinates of that u. The space must hold v."""
    v = operator.space.from_field(field.by_t())
    v /= norm(v)
    start = np.append(operator.coordinates(field), 0.0)
    z = _NEWTON.solve(OnPlane(Forced(operator, v), start, np.append(v, 0.0), operator.least_size), start)
    return float(z[-1]) / norm(z[:-1]), z[:-1]


def turns_almost_freely(operator: Operator, x: Array) -> bool:
    """Whether a function that is nearly a root stays so when it is turned within its space."""
    if not operator.space.cell.periodic or operator.space.isotropy.mirror:
        return False
    turn = operator.space.by_t(x)
    return norm(operator.jacobian(x)(turn)) < _NEARLY_FREE * norm(turn)


def turned_to_root(operator: Operator, x: Array) -> Array:
    """The root at the nearest zero of the reduced equation."""
    field, step = operator.field(x), np.pi / operator.space.isotropy.order / _STEPS

    @cache
    def solved(angle: float) -> tuple[float, Array]:
        return reduced_equation(operator, field.mapped(angle, mirror=False))

    for far in (way * k * step for k in range(1, _STEPS + 1) for way in (1, -1)):
        if solved(0.0)[0] * solved(far)[0] <= 0:
            low, high = sorted((far - np.sign(far) * step, far))
            return solved(root_between(lambda angle: solved(angle)[0], low, high, xtol=_ANGLE_TOLERANCE))[1]
    raise SolveError("no solution was reached from this guess, however it was turned. Try another guess")
