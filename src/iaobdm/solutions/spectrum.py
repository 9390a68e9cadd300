"""The low spectrum of J″ in the whole space, block by block, and from it the Morse index and the nullity."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator, background_decay
from ..discretisation.space import MAX_RESOLUTION, Space, fitted, make_space
from ..errors import ResolutionError, SolveError
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..solvers.davidson import lowest_eigenpairs
from ..solvers.linear import Form
from ..symmetry.isotropy import Isotropy
from ..work import WorkCounter
from .accuracy import finer

# Eigenvalues are relative to the space's norm, so they are of order 1. Below this size their sign is not trusted.
NULL = 1e-6
_GUARDS = 2  # positive eigenvalues followed in each block, so that none can slip below zero unseen
_MAX_INDEX = 300
_LARGEST = 384 * 256  # the product of M and N up to which a block grows to resolve its eigenfunctions


def null_level(error_estimate: float) -> float:
    """The one rule for which eigenvalues count as zero, at a solution with this error in J."""
    return min(max(1e3 * error_estimate, NULL), 100 * NULL)


@dataclass(eq=False)
class Block:
    space: Space
    values: Array
    vectors: Array

    @cached_property
    def modes(self) -> list[Field]:
        return [self.space.to_field(vector) for vector in self.vectors]

    def start_in(self, space: Space) -> Array:
        return self.vectors if space is self.space else np.array([space.from_field(mode) for mode in self.modes])


@dataclass(frozen=True)
class Spectrum:
    blocks: list[Block]
    rotates: bool  # whether rotation gives an exact zero eigenvalue, which the blocks leave out

    def _count_below(self, level: float) -> int:
        return sum(int((b.values < level).sum()) * b.space.symmetry.multiplicity(b.space.cell) for b in self.blocks)

    def morse_index(self, null: float) -> int:
        return self._count_below(-null)

    def nullity(self, null: float) -> int:
        return self.rotates + self._count_below(null) - self._count_below(-null)


def resolution_for_spectrum(problem: Problem, field: Field) -> Resolution:
    """At least the solution's own, and enough for the waves that f′ > 0 supports: a constant has those too."""
    cell, s = field.cell, (np.arange(24) + 0.5) / 24
    t = np.arange(25) * (2 * np.pi / 25) if cell.periodic else s if cell.planar else np.zeros(1)
    position, along, across = problem.domain.frame(s, t[:, None])
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t))
    wave_number = np.sqrt(np.where(np.isfinite(slopes) & (slopes > 0), slopes, 0) / problem.diffusion)
    in_s, in_t = (wave_number * abs(along)).mean(axis=1).max(), wave_number * abs(across) * (s if cell.pole else 1)
    in_t = in_t.max() if cell.periodic else in_t.mean(axis=0).max() * cell.planar
    if max(in_t, in_s) > MAX_RESOLUTION / 4:
        raise ResolutionError("J″ has too many negative eigenvalues here to count. Raise the diffusion")
    modes = int(1.2 * in_t) + 4 + 4 * problem.domain.harmonics if cell.periodic else int(0.8 * in_t) + 12
    return max(field.resolution[0], modes * cell.planar), max(field.resolution[1], int(0.8 * in_s) + 12)


class Hessian:
    """J″/diffusion on one block."""

    def __init__(
        self, problem: Problem, field: Field, space: Space, rotates: bool, counter: WorkCounter | None
    ) -> None:
        self.operator = Operator(problem, space, counter)
        self.slopes = self.operator.f.derivative(field.on_grid(space.s, space.t[:, 0]))
        if not np.isfinite(self.slopes).all():
            raise SolveError("f′ is infinite at a value that this solution takes, so it has no Morse index")
        self.apply = self.operator.schrodinger(self.slopes)
        if rotates:
            derivative = field.by_t()
            turn = space.from_field(derivative)
            if space.to_field(turn).size > 0.5 * derivative.size:
                self.apply = self.apply.modified([turn / norm(turn)], [turn / norm(turn)])

    @property
    def smooth(self) -> Form:
        """A map that draws any vector towards the low eigenvectors."""
        spread = self.slopes - np.partition(self.slopes.ravel(), self.slopes.size // 2)[self.slopes.size // 2]
        largest = abs(spread).max()
        return self.operator.mass(np.maximum(spread / largest, 0) + 1e-3 if largest else 1.0)


@np.errstate(all="ignore")
def spectrum(
    problem: Problem,
    field: Field,
    symmetry: Isotropy,
    nearby: Spectrum | None = None,
    rotates: bool | None = None,
    counter: WorkCounter | None = None,
    rough: bool = False,
) -> Spectrum:
    """With `nearby`, the spectrum of a neighbouring solution in the same class, the iteration starts from it.

    Unless a `rough` answer will do, each block grows until the sign of its eigenvalues is sure.
    """
    if rotates is None:
        rotates = symmetry.turns_freely(problem.group)
    least = resolution_for_spectrum(problem, field)
    if nearby is None and min(least) > 24 and field.resolution[0] > 35:  # most of the work can be done at half the size
        half = field.truncated([n // 2 for n in field.resolution])
        nearby = spectrum(problem, half, symmetry, None, rotates, counter, rough=True)
    known, blocks = nearby.blocks if nearby else [], []
    for kind, block in zip(symmetry.blocks(field.cell), chain(known, repeat(None)), strict=False):
        resolution = least
        while True:
            if block and all(np.greater_equal(block.space.resolution, resolution)):
                space = block.space
            else:
                resolution = tuple(np.maximum(resolution, block.space.resolution if block else 0).tolist())
                space = make_space(problem, resolution, kind, background_decay(problem, field))
            start = block.start_in(space) if block else np.empty((0, space.size))
            block = low_block(hessian := Hessian(problem, field, space, rotates, counter), start)
            if rough or (resolution := _needed(hessian, block)) == space.resolution:
                break
        blocks.append(block)
        if kind.harmonic and len(blocks) >= len(known) and block.values[0] > 0.05:
            break
    return Spectrum(blocks, rotates)


def _needed(hessian: Hessian, block: Block) -> Resolution:
    """A resolution that settles the sign of the lowest eigenvalue that is not negative.

    A finer space can only lower it, and by less than the share of its eigenfunction that lies in the last terms.
    """
    own, symmetry, problem = block.space.resolution, block.space.symmetry, hessian.operator.problem
    k = min(int((block.values < -NULL).sum()), len(block.values) - 1)
    pull = np.vdot(
        hessian.operator.source_weights * np.maximum(hessian.slopes, 0), block.space.values(block.vectors[k]) ** 2
    )
    if pull < block.values[k]:  # f′ hardly lowers this one. It belongs to the Laplacian, and has no shape to resolve.
        return own
    tails = block.space.to_field(block.vectors[k]).tails_beyond([n - max(n // 8, 2) for n in own])
    allowed, above = min(max(abs(block.values[k]), NULL) / 2, 0.01), finer(problem, symmetry, own)
    modes, degree = (above[axis] if tails[axis] > allowed and own[axis] else own[axis] for axis in (0, 1))
    if max(modes, degree) <= MAX_RESOLUTION and modes * degree <= _LARGEST:
        return fitted(block.space.cell, symmetry, (modes, degree))
    if max(tails) > max(abs(block.values[k]), 100 * NULL):
        raise ResolutionError("the eigenfunctions of J″ are too sharp to resolve, so the Morse index is not known")
    return own


def low_block(hessian: Hessian, start: Array) -> Block:
    """Every eigenvalue up to the first few positive ones. Each is found only as exactly as its sign demands."""
    space, smooth = hessian.operator.space, hessian.smooth
    random = np.random.default_rng(int(1e3 * abs(start).sum()))  # repeatable, but new at each point of a branch
    # Old vectors never lead to a mode that symmetry keeps apart from them, so the highest gives way to a new one.
    start, fresh = (start[:-1], 1) if len(start) > _GUARDS else (start, _GUARDS + 3)
    while len(start) < _MAX_INDEX:
        new = random.standard_normal((fresh, space.size))
        for _ in range(3):
            new = smooth(new - (new @ start.T) @ start)
        start, share = np.concatenate([start, new]), 0.02 if fresh > 1 else 0.15
        values, vectors = lowest_eigenpairs(hessian.apply, start, lambda values: np.maximum(share * abs(values), 1e-5))  # noqa: B023
        low = int((values <= 100 * NULL).sum())
        if len(values) - low >= _GUARDS or len(values) >= space.size:
            return Block(space, values[: low + _GUARDS + 1], vectors[: low + _GUARDS + 1])
        start, fresh = vectors, _GUARDS + len(values) // 3
    raise ResolutionError(f"J″ has more than {_MAX_INDEX} negative eigenvalues in one block, which is the limit")
