"""The discrete equation F(x) = 0, where x is the coordinates of u less its lift.

F is the gradient of J/diffusion. So with v for the function of each coordinate,

    F(x)     = ∫∇u·∇v − ∫f(u)·v/diffusion + ∮(robin·u − flux)·v,
    F′(x)·w  = ∫∇w·∇v − ∫f′(u)·w·v/diffusion + ∮robin·w·v,

and F′ is symmetric. If the diffusion varies, its typical value stands here, and its ratio to that is a factor in the
first and the last integrals. In a ball the test functions v are others, as ball.py explains, and all this holds for
`galerkin`.

Where every turn is a symmetry, or nearly one, the turned copies of a root are all roots, or nearly so. One *phase
condition* holds a root in place among them. With the unit vector v along ∂u/∂t,

    F(x) = σ·v,   and each change of x is orthogonal to v.

If the symmetry is exact, the force σ is only the error of the quadrature, and `residual` leaves it out. If a weak term
breaks it, the true roots are the zeros of σ, which `force_to_hold` gives. In a linear problem the condition is
`Form.held`.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .. import kernels
from ..arrays import Array, norm
from ..fields.cell import Resolution
from ..fields.field import Field
from ..formulas.formula import Formula
from ..formulas.nonlinearity import OnGrid
from ..kernels.tables import NO_ROWS, Tables, pack_equation, pack_weak_form
from ..precision import OF_THE_LEVEL
from ..problem import Problem
from ..solvers.linear import Form
from ..solvers.newton import Trial, Truncating
from ..symmetry.isotropy import TRIVIAL, Isotropy
from ..work import WorkCounter
from .boundary_terms import Gradient, make_lift, side_weights
from .preconditioner import background_decay
from .space import Space
from .spaces import make_space
from .stiffness import azimuthal_excess, stiffness_tables

_NEARLY_FREE = 1e-2  # a turn changes F by less than this fraction of the change of u. Otherwise Newton's method copes.


class Operator(Truncating):
    """A problem on a space. All its work is charged to the counter.

    Attributes
    ----------
    weights
        Of the quadrature on the true domain.
    source_weights
        Those over the diffusion, with which f is summed.
    f
        At the points of the grid.
    """

    def __init__(self, problem: Problem, space: Space, counter: WorkCounter | None = None) -> None:
        space = space.following(problem)
        self.problem, self.space, self.counter = problem, space, counter or WorkCounter()
        metric = self.metric = problem.metric(space.s, space.t)
        self.weights = space.weights * metric.area
        self.source_weights = self.weights / problem.typical_diffusion
        position = self._off_the_sides(self.position) if problem.f_depends_on_position else None
        self.f = OnGrid(problem.formula, problem.parameters, position, space.weights.shape)
        self.sides = side_weights(problem, space)
        self.lift = make_lift(problem, space, metric, self.sides)
        self.size_of_level = OF_THE_LEVEL * abs(self.lift.field.mean) * space.length_of_one
        self.least_size = max(self.lift.size, self.size_of_level)
        self.costs = costs_of(space, problem.formula)
        self._stiffness, self._transposed_stiffness = stiffness_tables(problem, space, metric)
        self._linear_weights = self.sides.robin - space.shift_weights  # takes the reference cell's shift out again
        if space.harmonic and problem.domain.is_revolved:
            self._linear_weights = self._linear_weights + azimuthal_excess(problem, space, metric)
        self._last_residual_at: tuple[Array, Array] | None = None  # x and u. F′ or J is mostly wanted there next.

    @property
    def position(self) -> Array:
        """x + iy at the points of the grid."""
        return self.problem.domain.position(self.space.s, self.space.t)

    def _off_the_sides(self, position: Array) -> Array:
        """f may be infinite on a loaded side. Those points have no weight, so it is taken just inside."""
        if not self.problem.conditions.loaded:
            return position
        across, along = self.space.across.grid, self.space.along.grid
        interior = position[: across.interior, : along.interior]
        return np.pad(interior, ((0, len(across.edges)), (0, len(along.edges))), "edge")

    @property
    def unit_length(self) -> float:
        """That of the coordinates of a function whose height is the unit of u, roughly."""
        return self.problem.units.times(self.space.length_of_one)

    @property
    def galerkin(self) -> "Operator":
        """The operator in the same coordinates whose F is the gradient of J."""
        return self if self.space.galerkin is self.space else self._other_galerkin

    @cached_property
    def _other_galerkin(self) -> "Operator":
        return Operator(self.problem, self.space.galerkin, self.counter)

    def charge(self, applications: float, evaluations_of_f: float = 0) -> None:
        self.counter.applications += applications
        self.counter.work += applications * self.costs.application + evaluations_of_f * self.costs.evaluation

    # Between x and u

    def values(self, x: Array) -> Array:
        """u on the grid."""
        if self._last_residual_at is not None and self._last_residual_at[0] is x:
            return self._last_residual_at[1]
        return self.with_lift(self.space.values(x))

    def with_lift(self, values: Array) -> Array:
        return values + self.lift.values.reshape(values.shape) if len(self.lift.values) else values

    def field(self, x: Array) -> Field:
        field = self.space.to_field(x)
        return field + self.lift.field if len(self.lift.values) else field

    def coordinates(self, field: Field) -> Array:
        return self.space.from_field(field - self.lift.field if len(self.lift.values) else field)

    # The equation and its derivatives

    @cached_property
    def _equation(self) -> Tables:
        weights, lift = (self._linear_weights, self.source_weights), self.lift
        return pack_equation(self.space.tables, self._stiffness, self.f.program(0), *weights, lift.values, lift.load)

    def residual(self, x: Array) -> Array:
        self.charge(1, 1)
        return self._noted(x, *kernels.residual(self._equation, x))

    def _noted(self, x: Array, residual: Array, u: Array) -> Array:
        """Keep the u that the kernels have found with a residual, and take the force σ out of that."""
        self._last_residual_at = x, u
        if self._turns_freely and (turn := self.space.turn_of(x)) is not None:
            residual -= turn.dot(residual) * turn
        return residual

    def jacobian(self, x: Array) -> Form:
        return self._form(self._weights_of_jacobian(x), with_stiffness=True)

    def _weights_of_jacobian(self, x: Array) -> Array:
        """Where f′ is infinite it is left out, which makes Newton's step a fixed-point step there."""
        u = self.values(x)
        self.charge(0, EVALUATIONS_FOR_JACOBIAN)
        weights, is_finite = kernels.weights_of_jacobian(
            self.f.program(1), self._linear_weights, self.source_weights, u
        )
        if is_finite:
            return weights
        slopes = self.f.derivative(u)
        return self._linear_weights - self.source_weights * np.where(np.isinf(slopes), 0.0, slopes)

    def step_within(
        self,
        longest: float,
        x: Array,
        residual: Array,
        forcing: float,
        max_iterations: int,
        fills: bool = False,
        held: Array = NO_ROWS,
    ) -> Trial:
        """It keeps off the rows of `held`, which are orthonormal."""
        limits = forcing, max_iterations, longest, fills
        there, residual, u, length, left, iterations = kernels.newton_step(
            self._equation, self._weights_of_jacobian(x), held, x, residual, limits
        )
        self.charge(iterations + 1, 1)
        return Trial(there, self._noted(there, residual, u), length, left)

    def second_order(self, x: Array, residual: Array) -> Form:
        weight = self.f.derivative(self.values(x), 2) * kernels.values_of(self.space.transposed_tables, residual)
        return self.galerkin.mass(-weight / self.problem.typical_diffusion)

    def sources(self, u: Array) -> Array:
        """What f and the sides add at each point of the grid. With no side fixed, a solution's add up to zero."""
        return self.source_weights * self.f(u) + self.sides.flux - self.sides.robin * u

    # Turned copies

    @cached_property
    def _turns_freely(self) -> bool:
        return self.space.holds_turns and self.problem.keeps_every_turn

    def free_turn(self, x: Array) -> Array | None:
        """The v of the phase condition, if a root stays nearly one when it is turned within its space."""
        turn = self.space.turn_of(x) if self.space.holds_turns else None
        return turn if turn is not None and norm(self.jacobian(x)(turn)) < _NEARLY_FREE else None

    # Linear operators

    def _form(self, weights: Array, with_stiffness: bool) -> Form:
        space = self.space
        form = transposed = pack_weak_form(space.tables, self._stiffness, weights, with_stiffness=with_stiffness)
        if space.transposed_tables is not space.tables:
            transposed = pack_weak_form(
                space.transposed_tables, self._transposed_stiffness, weights, with_stiffness=with_stiffness
            )
        return Form(form, transposed, self.counter, self.costs.application)

    @cached_property
    def laplacian(self) -> Form:
        """The weak form of −Δ, with the Robin terms."""
        return self._form(self._linear_weights, with_stiffness=True)

    def schrodinger(self, potential: Array | float) -> Form:
        """The weak form of −Δ − potential/diffusion."""
        return self._form(self._linear_weights - self.source_weights * potential, with_stiffness=True)

    def mass(self, weight: Array | float = 1.0) -> Form:
        """The weak form of multiplication by `weight`."""
        return self._form(self.weights * weight, with_stiffness=False)

    # The energy

    def gradient_energy(self, x: Array) -> float:
        """J without its potential: the gradient's part, and that of the boundary."""
        laplacian, lift = self.galerkin.laplacian, self.galerkin.lift
        energy = x.dot(laplacian(x)) / 2 + lift.energy
        if lift.load is not None:
            energy += x @ lift.load
        if abs(energy) < OF_THE_LEVEL * (x.dot(x) + lift.size**2):  # its terms have cancelled, and left their rounding
            energy = Gradient.of(self.field(x), self.space, self.metric).energy(self.sides, self.problem.units.origin)
        return self.problem.typical_diffusion * float(energy)

    def energy(self, x: Array, gradient_energy: float | None = None) -> float:
        """The excess of J over that of the origin of u. Its `gradient_energy` may be known already.

        J itself holds a constant that depends on where u is counted from, and that can be large enough to drown the
        rest.
        """
        isotropy, origin = self.space.isotropy, self.problem.units.origin
        if isotropy.changes_sign and isotropy.offset != origin and self.problem.depends_on_position:
            # The subgroup keeps the density of J only up to that of its offset, which one sector alone gets wrong.
            whole = self._on_whole_space
            return whole.energy(whole.coordinates(self.field(x)))
        self.charge(0, self.costs.evaluations_for_potential)
        potential = float(np.vdot(self.weights, self.f.potential(self.values(x), origin)))
        return (self.gradient_energy(x) if gradient_energy is None else gradient_energy) - potential

    @cached_property
    def _on_whole_space(self) -> "Operator":
        return Operator(self.problem, make_space(self.problem, self.space.resolution, TRIVIAL), self.counter)


def discretise(
    problem: Problem,
    field: Field,
    isotropy: Isotropy,
    resolution: Resolution | None = None,
    counter: WorkCounter | None = None,
) -> tuple[Operator, Array]:
    """An operator that suits a function, by default at its own resolution, and the function's coordinates."""
    space = make_space(problem, resolution or field.resolution, isotropy, background_decay(problem, field))
    operator = Operator(problem, space, counter)
    return operator, operator.coordinates(field)


# What the operations on a space add to the work that budgets count.
#
# The unit is one application of an operator on a tiny space, which is all overhead. The constants below are rough
# timings in that unit. They are not taken from a clock, since they decide where a search with a given budget stops.

_TRANSFORMS_PER_UNIT = 36_000  # grid points times basis functions in one direction
_POINTS_PER_UNIT, _CALL = 2500, 0.3  # for each operation of f
_EVALUATIONS_FOR_V = 32  # at most: the first two Gauss rules that V is tried with
EVALUATIONS_FOR_JACOBIAN = 2  # f′ is about twice as long as f


class Costs(NamedTuple):
    application: float  # of F or of F′, without f
    evaluation: float  # of f on the grid
    products_per_point: float  # the multiplications of one application, for each point of the grid
    evaluations_for_potential: float


def costs_of(space: Space, formula: Formula) -> Costs:
    points, functions = space.weights.size, sum(space.diagonal.shape)
    gauss_points = formula.degree // 2 + 1 if formula.degree < np.inf else np.inf
    return Costs(
        application=1 + points * functions / _TRANSFORMS_PER_UNIT,
        evaluation=formula.cost * (_CALL + points / _POINTS_PER_UNIT),
        products_per_point=4 * functions / 3,  # two transforms, on a grid with 3/2 points to each function
        evaluations_for_potential=min(gauss_points, _EVALUATIONS_FOR_V),
    )
