"""From the eigenvalues that change their sign in a step to its events, with their places and their kernels.

Each is first followed along the step's cubic, which gives a rough place and an eigenvector. The augmented system goes
on from those. Any other eigenvalue that is zero there belongs to the same place.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.space import Space
from ..core.fields.field import Field, larger
from ..core.precision import NULL
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Block, Spectrum, spectrum
from ..core.solvers.davidson import lowest_eigenpairs
from ..core.solvers.scalar import root_between
from ..core.symmetry.subgroups import isotropy_of
from ..errors import SolveError
from .arc import JUMPED, Arc
from .augmented import Augmented, Placed, placed
from .conditions import ZeroEigenvalue, eigenspace_like, hessian_at
from .curve import Curve, Point
from .event import Kind, Located
from .modes import Mode, event_with, modes_near_zero, split_along
from .pitchforks import NEARLY_SYMMETRIC, Parent, constant_near

EIGENVALUE_NOISE = NULL / 10  # below it an eigenvalue has no sign even to an event, which needs only one end above NULL

_ROUGH_FRACTION = 0.02  # of the step. Newton's method needs no better start.
_BEYOND_THE_STEP = 1e-5  # in arclength: a zero this far outside the step is still the one that its ends showed
_ON_AN_OUTPUT = 3e-8  # in τ: an event this near an output value lies on it, to the accuracy of events
# The residual of an eigenpair: for the one that is followed and any other near zero, and relative for the rest.
_EXACT_RESIDUAL, _NEAR_ZERO, _ROUGH_RESIDUAL = 1e-6, 1e-3, 0.1
_STRAY = 0.05  # of the step: how far in τ an end may lie from where the cubic meets the parent


class Eigenvalue(NamedTuple):
    """One eigenvalue, by its block and its position in that, at both ends of a step."""

    block: int
    position: int
    before: float
    after: float


def exact_block(curve: Curve, z: Array, start: Block, space: Space, position: int, free_turns: int) -> Block:
    """The lowest eigenpairs in a space. That at one position is exact, as is any other that is near zero."""

    def allowed_residuals(values: Array) -> Array:
        matters = (np.arange(len(values)) == position) | (abs(values) < _NEAR_ZERO)
        return np.where(matters, _EXACT_RESIDUAL, _ROUGH_RESIDUAL * abs(values))

    hessian = hessian_at(curve, z, space, free_turns)
    return Block(space, *lowest_eigenpairs(hessian.apply, start.vectors_in(space), allowed_residuals))


def _fine_space(block: Block, point: Point) -> Space:
    """That of a block, if it is as fine as that of u."""
    return eigenspace_like(block.space, larger(block.space.resolution, point.curve.space.resolution), point.solution)


class Zero:
    """The rough place in a step at which an eigenvalue is zero.

    The eigenvalue has its value `after` at the fraction `last` of the step, where the spectrum is `there`.

    Attributes
    ----------
    fraction, block
        The place, and the eigenpairs there.
    own_share
        1 if its eigenfunction lies in the branch's own subspace, and else 0. Equal eigenvalues share theirs.
    """

    def __init__(self, arc: Arc, eigenvalue: Eigenvalue, there: Spectrum, last: float = 1.0) -> None:
        self.arc, self.eigenvalue, self.free_turns = arc, eigenvalue, there.free_turns
        assert arc.first.spectrum
        at_ends = [each.blocks[eigenvalue.block : eigenvalue.block + 1] for each in (there, arc.first.spectrum)]
        start = max(at_ends[0] + at_ends[1], key=lambda block: len(block.values))
        space = _fine_space(start, arc.second)
        position, known, blocks = eigenvalue.position, {0.0: eigenvalue.before, last: eigenvalue.after}, {}

        def value_at(fraction: float) -> float:
            nonlocal start
            start = blocks[fraction] = exact_block(arc.curve, arc(fraction), start, space, position, self.free_turns)
            return float(start.values[position])

        self.fraction = root_between(lambda each: known.get(each) or value_at(each), 0.0, last, xtol=_ROUGH_FRACTION)
        if self.fraction not in blocks:
            value_at(self.fraction)
        self.block = blocks[self.fraction]

        isotropy, values = arc.curve.space.isotropy, self.block.values
        equal = np.flatnonzero(abs(values - values[position]) <= EIGENVALUE_NOISE)
        shares = [0.0]
        if eigenvalue.block == isotropy.own_block:
            shares = [isotropy.share_of(self.block.modes[k]) for k in equal]
        self.own_share = float(np.mean(shares))
        self._vector = self.block.vectors[equal[np.argmax(shares)]]

    @property
    def is_own(self) -> bool:
        """Whether it, or an equal one, is."""
        return self.own_share > 1 / 8

    def place(self, is_crossing: bool) -> Placed:
        condition = ZeroEigenvalue(self.block.space, self._vector, self.free_turns)
        return _placed(self.arc.curve, self.arc(self.fraction), condition, is_crossing)

    def block_at(self, place: Placed) -> Block:
        condition = place.system.condition
        assert isinstance(condition, ZeroEigenvalue)
        resolution = larger(self.block.space.resolution, condition.space.resolution)
        space = eigenspace_like(self.block.space, resolution, place.solution)
        return exact_block(place.system.curve, place.z, self.block, space, self.eigenvalue.position, self.free_turns)

    def vanishes_in(self, block: Block, error: float, noise: float) -> bool:
        """Whether it does so, but for its noise and for what an error of the place makes of it."""
        rate = abs(self.eigenvalue.after - self.eigenvalue.before) / self.arc.length
        return bool(abs(block.values[self.eigenvalue.position]) <= noise + 4 * rate * error)


def _placed(curve: Curve, guess: Array, condition: ZeroEigenvalue, is_crossing: bool) -> Placed:
    system = Augmented.of_eigenvalue(curve, condition, is_crossing)
    return placed(system, system.unfolded(guess))


def _solution_and_error(place: Placed) -> tuple[Solution, float]:
    """The solution lies at an output value if it is that near one. The error is that of the parameter's value."""
    family, tau = place.system.curve.family, float(place.z[-1])
    output = family.output_near(tau, _ON_AN_OUTPUT)
    moved = tau if output is None else output
    error = (place.errors[0] + abs(moved - tau)) * family.length
    return place.system.curve.solution(np.append(place.z[:-1], moved)), float(error)


def locate(arc: Arc, zeros: list[Zero], noise: float) -> list[Located]:
    """The events of these zeros, in order. If the step turns back, the first of its own subspace is the fold."""
    found, may_fold = list[Located](), arc.turns_back
    # Those come first, since the system of any other is singular where two curves cross.
    pending = sorted(zeros, key=lambda zero: not zero.is_own)
    while pending:
        first = pending[0]
        is_fold, may_fold = first.is_own and may_fold, False
        place = first.place(is_crossing=first.is_own and not is_fold)
        fraction = arc.fraction_of(place.first, first.fraction)
        if max(-fraction, fraction - 1) * arc.length > _BEYOND_THE_STEP:
            raise SolveError("the zero that was found lies beyond the step, and hides another inside it")

        by_block = {zero.eigenvalue.block: zero for zero in pending}
        blocks = {number: zero.block_at(place) for number, zero in by_block.items()}
        here = [zero for zero in pending if zero.vanishes_in(blocks[zero.eigenvalue.block], place.errors[0], noise)]
        if first not in here:
            raise SolveError(JUMPED)
        pending = [zero for zero in pending if zero not in here]
        modes = [Mode.of(blocks[zero.eigenvalue.block], zero.eigenvalue.position) for zero in here]
        found += _events_at(arc, place, fraction, modes, is_fold)
    return sorted(found, key=lambda located: located.fraction)


def _events_at(arc: Arc, place: Placed, fraction: float, modes: list[Mode], is_fold: bool) -> list[Located]:
    """A fold takes only the mode along which the branch runs. Any others make a branch point at the same place."""
    if not arc.first.solution.is_constant and (flat := constant_near(arc, Parent(fraction, place.solution.field))):
        return [locate_end(arc, flat)[0]]
    kernels = {Kind.BRANCH_POINT: modes}
    if is_fold:
        along, others = split_along(_as_a_function(arc.first, arc.heading(fraction)), modes)
        kernels = {Kind.FOLD: [along], Kind.BRANCH_POINT: others}
    family = arc.curve.family
    return [
        Located(fraction, event_with(kernel, kind, family, *_solution_and_error(place)))
        for kind, kernel in kernels.items()
        if kernel
    ]


def _as_a_function(point: Point, direction: Array) -> Field:
    return point.curve.operator(point.z).space.to_field(point.curve.x(direction))


def kernel_along(arriving: Point, parent: Curve, z: Array) -> ZeroEigenvalue:
    """The eigenvalue of a parent, near z, on which a branch is about to end.

    The branch arrives along its eigenfunction, which a step of inverse iteration picks out of the tangent.
    """
    assert arriving.spectrum
    start, turns = arriving.spectrum.blocks[arriving.curve.space.isotropy.own_block], arriving.spectrum.free_turns
    space = _fine_space(start, arriving)
    block = exact_block(parent, z, start, space, int(abs(start.values).argmin()), turns)
    overlaps = block.vectors @ space.from_field(_as_a_function(arriving, arriving.tangent))
    return ZeroEigenvalue(space, block.vectors[(abs(overlaps) / (abs(block.values) + _NEAR_ZERO)).argmax()], turns)


def locate_end(arc: Arc, parent: Parent) -> tuple[Located, Spectrum]:
    """The parent's branch point, placed in the parent's subspace, and the spectrum there in the branch's blocks."""
    settings, family, own = arc.curve.settings, arc.curve.family, arc.curve.space
    fraction, field = constant_near(arc, parent) or parent
    rough = arc(np.clip(arc.turning_fraction() if arc.turns_back else fraction, 0, 1))[-1:]
    isotropy = isotropy_of(family.group, field, NEARLY_SYMMETRIC)
    curve = Curve.through(settings, arc.first.solution, isotropy, own.resolution, arc.curve.scale)
    guess = curve.place_of(field, rough)
    condition = kernel_along(arc.first, curve, guess)
    place = _placed(curve, guess, condition, is_crossing=isotropy.share_of(condition.mode) > 1 / 2)
    if abs(place.z[-1] - rough[0]) > _STRAY * arc.length + 2 * _BEYOND_THE_STEP:
        raise SolveError("the end of the branch could not be located")

    u, error = _solution_and_error(place)
    there = spectrum(u.problem, u.field, own.isotropy, settings.counter, arc.first.spectrum, family.group)
    return Located(fraction, event_with(modes_near_zero(there), Kind.END, family, u, error)), there
