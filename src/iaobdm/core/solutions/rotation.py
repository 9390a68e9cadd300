"""Solutions that turn almost freely, because a weak term or a slight deformation breaks the symmetry of the disk.

The turned copies u(α) of such a solution are then nearly solutions, and only a few are true ones. By the
Lyapunov–Schmidt reduction those are the zeros of a scalar function σ(α), the *reduced equation*: solve

    F(u) = σ·v,   (u − u(α), v) = 0,   with v = ∂u(α)/∂α.
"""

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..fields.field import Field
from ..solvers.newton import force_to_hold

_NEARLY_FREE = 1e-2  # a turn changes F by less than this fraction of the change of u. Otherwise Newton's method copes.


def reduced_equation(operator: Operator, field: Field) -> tuple[float, Array]:
    """σ for one turned copy, relative to the size of u, and the coordinates of that u. The space must hold v."""
    force, x = force_to_hold(operator, operator.coordinates(field), operator.space.from_field(field.by_t()))
    return force / norm(x), x


def turns_almost_freely(operator: Operator, x: Array) -> bool:
    """Whether a function that is nearly a root stays so when it is turned within its space."""
    if not operator.space.holds_turns:
        return False
    turn = operator.space.by_t(x)
    return norm(operator.jacobian(x)(turn)) < _NEARLY_FREE * norm(turn)
