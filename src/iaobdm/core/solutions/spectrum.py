"""The low eigenvalues of J″ in the whole space, and from them the Morse index and the nullity.

A solution's symmetry splits the whole space into blocks that J″ does not couple, and each is solved by itself. The
eigenvalues are those of J″/diffusion relative to the norm of the coordinates. By Sylvester's law of inertia their
signs do not depend on that norm. They are of order 1, and crowd towards 1.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ...errors import ResolutionError
from ..arrays import Array
from ..discretisation.data import Tails
from ..discretisation.ladder import Ladder
from ..discretisation.preconditioner import background_decay
from ..discretisation.space import Space
from ..discretisation.spaces import make_eigenspace
from ..fields.cell import Resolution
from ..fields.field import Field, larger
from ..precision import NULL, TOLERANCE
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..solvers.inertia import skipped_direction
from ..symmetry.group import Group
from ..symmetry.isotropy import TRIVIAL, Isotropy
from ..symmetry.subgroups import free_turns
from ..work import WorkCounter
from .accuracy import MAX_RESOLUTION
from .hessian import Hessian

SURELY_SIGNED = 100 * NULL  # at a less accurate solution the level NULL rises in proportion, up to this

_POSITIVE_KEPT = 2  # positive eigenvalues followed in each block, so that none can slip below zero unseen
_FIRST_RANDOM, _SMOOTHINGS = 5, 3  # random starts for a block that has none, and how often each is drawn into the well
_MAX_INDEX = 300  # in one block. The eigensolver's work grows with the square of it.
# The residual of an eigenpair may be this fraction of its eigenvalue, which leaves the sign sure. It is tighter after
# random starts, which have to find the lowest pairs first. An eigenvalue's error is the square of its residual.
_RESIDUAL_IF_NEARBY, _RESIDUAL_IF_RANDOM, _LEAST_RESIDUAL = 0.15, 0.02, 1e-5
_SEED_DIGITS = 1e3  # the starts give the random numbers their seed, so those are repeatable but new at each point

# A space that leaves out a fraction of the solution's squared gradient moves an eigenvalue by up to 30 times as much.
# So that fraction may be this part of the gap between zero and the eigenvalues. Events are told from smaller gaps.
_LEFT_OUT, _LEAST_GAP, _FIRST_GAP = 3e-3, 2e-4, 0.04
_AT_ONCE, _FAR_TOO_MANY = 4, 2  # terms are added in multiples of the first, and dropped at this many times the need
_LARGEST_TAIL = 0.01  # of the gradient in the last terms, for the lowest positive eigenvalue however large it is
_FAR_FROM_ZERO = 0.3  # once the lowest is resolved, no finer space takes a later one from here to below zero
_CLEARLY_POSITIVE = 0.05  # the harmonics above one that starts this high stay positive over a step


def null_level(error_estimate: float) -> float:
    """The one rule for which eigenvalues count as zero, at a solution with this error in J."""
    return min(max(error_estimate / TOLERANCE, 1) * NULL, SURELY_SIGNED)


@dataclass(eq=False)
class Block:
    """The lowest eigenvalues of one block, in order, with a row of coordinates for each."""

    space: Space
    values: Array
    vectors: Array

    @cached_property
    def modes(self) -> list[Field]:
        """The eigenfunctions."""
        return [self.space.to_field(vector) for vector in self.vectors]

    @property
    def gap(self) -> float:
        """The distance from zero to the nearest of them."""
        return float(abs(self.values).min())

    def vectors_in(self, space: Space) -> Array:
        return self.vectors if space is self.space else np.array([space.from_field(mode) for mode in self.modes])


@dataclass(frozen=True)
class Spectrum:
    """Each of the solution's `free_turns` gives one more zero eigenvalue, which the blocks leave out."""

    blocks: list[Block]
    free_turns: int

    def counts_below(self, level: float) -> list[int]:
        """For each block, with the multiplicity of its eigenvalues."""
        return [int((block.values < level).sum()) * block.space.multiplicity for block in self.blocks]

    def morse_index(self, null: float) -> int:
        return sum(self.counts_below(-null))

    def nullity(self, null: float) -> int:
        return self.free_turns + sum(self.counts_below(null)) - self.morse_index(null)

    @property
    def solvable_blocks(self) -> list[Block]:
        """Those whose functions the solver can hold: only the radial ones in a ball, or the axisymmetric ones."""
        return [block for block in self.blocks if not block.space.harmonic]


@np.errstate(all="ignore")
def spectrum(
    problem: Problem,
    field: Field,
    isotropy: Isotropy,
    counter: WorkCounter | None = None,
    nearby: Spectrum | None = None,
    group: Group | None = None,
    rough: bool = False,
    beyond: float = SURELY_SIGNED,
) -> Spectrum:
    """Every negative eigenvalue at a solution, and the first few positive ones of each block.

    Parameters
    ----------
    nearby
        The spectrum of a neighbouring solution with the same isotropy, from which the iteration starts.
    group
        Decides whether the solution turns freely. By default it is the problem's. On a branch, it is the branch's.
    rough
        Whether to do without the check that each block resolves its eigenfunctions.
    beyond
        The level up to which every eigenvalue is wanted, if that is not just above zero.
    """
    turns = free_turns(problem.group if group is None else group, isotropy, field)
    whole, decay = Ladder(problem, TRIVIAL), background_decay(problem, field)
    of_waves, of_data = whole.for_linearisation(field), Tails() if rough else whole.tails_of_linearisation(field)

    def needed_for(gap: float) -> Resolution:
        """The further the eigenvalues lie from zero, the less of the solution's own resolution they need.

        The same goes for the data. An eigenfunction has their terms times its own, so it gets a rise more.
        """
        if rough:
            return larger(field.resolution, of_waves)
        for_data = of_data.resolution_for(_LEFT_OUT * min(max(gap, _LEAST_GAP), _FIRST_GAP))
        for_data = whole.finer(for_data) if any(for_data) else for_data
        return larger(larger(_resolution_for_gap(field, gap), for_data), of_waves)

    def solved_block(ladder: Ladder, harmonic: int, block: Block | None) -> Block:
        # The space must still do if an eigenvalue has come halfway to zero.
        resolution = ladder.fitted(_kept_or_new(block, needed_for((block.gap if block else _FIRST_GAP) / 2)))
        while True:
            if block and block.space.resolution == resolution and block.space.reference.suits(problem):
                space = block.space
            else:
                space = make_eigenspace(problem, resolution, ladder.isotropy, decay, harmonic)
            hessian = Hessian(problem, field, space, turns, counter)
            block = _lowest_of(hessian, block.vectors_in(space) if block else np.empty((0, space.size)), beyond)
            if rough:
                return block
            if ladder.fitted(larger(resolution, needed_for(block.gap))) != resolution:
                resolution = ladder.fitted(larger(resolution, needed_for(block.gap / 2)))
            elif higher := _rung_for_signs(ladder, hessian, block):
                resolution = higher
            else:
                return block

    earlier, blocks = nearby.blocks if nearby else [], list[Block]()
    for harmonic in field.cell.across.harmonics():
        for subspace in isotropy.blocks:
            start = earlier[len(blocks)] if len(blocks) < len(earlier) else None
            blocks.append(solved_block(Ladder(problem, subspace), harmonic, start))
        lowest = min(block.values[0] for block in blocks if block.space.harmonic == harmonic)
        if harmonic and len(blocks) >= len(earlier) and lowest > _CLEARLY_POSITIVE:
            break
    return Spectrum(blocks, turns)


def _resolution_for_gap(field: Field, gap: float) -> Resolution:
    """One that gives a sure sign to an eigenvalue this far from zero. It is rounded up, so that it seldom changes."""
    if gap < _LEAST_GAP:
        return field.resolution
    sufficient = field.sufficient_resolution(min(gap, _FIRST_GAP) * _LEFT_OUT)
    modes, degree = (
        min(math.ceil(n / _AT_ONCE) * _AT_ONCE, own) for n, own in zip(sufficient, field.resolution, strict=True)
    )
    return modes, degree


def _kept_or_new(block: Block | None, needed: Resolution) -> Resolution:
    """A block keeps its terms, which its own eigenfunctions may have asked for, unless they are far too many."""
    if block is None or math.prod(block.space.resolution) > _FAR_TOO_MANY * math.prod(needed):
        return needed
    return larger(block.space.resolution, needed)


def _lowest_of(hessian: Hessian, start: Array, beyond: float) -> Block:
    """Every eigenvalue up to the first few that lie beyond a level. Random vectors are added until those appear.

    With no start to go by, their number is then checked independently.
    """
    space, into_the_well = hessian.operator.space, hessian.into_the_well
    random = np.random.default_rng(int(_SEED_DIGITS * abs(start).sum()))
    if len(start) > _POSITIVE_KEPT:
        # Old vectors never lead to a mode that symmetry keeps apart from them, so the highest gives way to a new one.
        start, more, residual = start[:-1], 1, _RESIDUAL_IF_NEARBY
    else:
        more, residual = _FIRST_RANDOM, _RESIDUAL_IF_RANDOM
    is_afresh = not len(start)
    while len(start) < _MAX_INDEX:
        new = random.standard_normal((more, space.size))
        for _ in range(_SMOOTHINGS):
            new = into_the_well(new - (new @ start.T) @ start)
        values, vectors = lowest_eigenpairs(hessian.apply, np.concatenate([start, new]), partial(_allowed, residual))
        below = int((values <= beyond).sum())
        if len(values) - below >= _POSITIVE_KEPT or len(values) >= space.size:
            skipped = skipped_direction(lambda v: hessian.apply(v) - beyond * v, vectors, random) if is_afresh else None
            if skipped is None:
                kept = slice(below + _POSITIVE_KEPT + 1)
                return Block(space, values[kept], vectors[kept])
            vectors = np.vstack([vectors, skipped])
        start, more, residual = vectors, _POSITIVE_KEPT + len(values) // 3, _RESIDUAL_IF_RANDOM
    raise ResolutionError(f"J″ has more than {_MAX_INDEX} negative eigenvalues in one block, which is the limit")


def _allowed(fraction: float, values: Array) -> Array:
    return np.maximum(fraction * abs(values), _LEAST_RESIDUAL)


def _rung_for_signs(ladder: Ladder, hessian: Hessian, block: Block) -> Resolution | None:
    """A higher one, if this space does not settle the signs of the block's eigenvalues that are not negative.

    A finer space can only lower one, and by less than the fraction of its eigenfunction that lies in the last terms.
    """
    space, own = block.space, block.space.resolution
    first = min(int((block.values < -NULL).sum()), len(block.values) - 1)
    well = hessian.operator.source_weights * np.maximum(hessian.slopes, 0)
    excess, is_unsure = np.zeros(2), False  # for each axis, the largest ratio of a tail to what is allowed
    for k, (value, vector) in enumerate(zip(block.values[first:], block.vectors[first:], strict=True)):
        if k > 0 and value > _FAR_FROM_ZERO:
            break
        if np.vdot(well, space.values(vector) ** 2) < value:
            break  # it belongs to the Laplacian and not to f′, and has no shape to resolve
        before_last_eighth = [max(n - max(n // 8, 2), 0) for n in own]
        tails = np.array(space.series(vector).tails_beyond(before_last_eighth))
        allowed = max(abs(value), NULL) / 2
        excess = np.maximum(excess, tails / (allowed if k else min(allowed, _LARGEST_TAIL)))
        is_unsure |= tails.max() > max(abs(value), SURELY_SIGNED)
    if excess.max() <= 1:
        return None

    higher = ladder.above(own, (excess > 1).tolist())
    if higher and math.prod(higher) <= math.prod(MAX_RESOLUTION):
        return higher
    if is_unsure:
        raise ResolutionError("the eigenfunctions of J″ are too sharp to resolve, so the Morse index is not known")
    return None
