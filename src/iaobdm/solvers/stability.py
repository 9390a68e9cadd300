"""The low spectrum of J″ in the whole space, block by block, and from it the Morse index and the nullity."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, LinearMap, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import Operator, background_decay, make_space
from ..discretisation.series import Resolution, angular_derivative, on_grid, resolution_of
from ..discretisation.space import MAX_RESOLUTION, Space
from ..errors import ResolutionError
from ..problem.problem import Problem
from .davidson import lowest_eigenpairs

# Eigenvalues are relative to the space's norm, so they are of order 1. Below this size their sign is not trusted.
NULL = 1e-6
_GUARDS = 2  # positive eigenvalues followed in each block, so that none can slip below zero unseen
_MAX_INDEX = 300


@dataclass(frozen=True)
class Block:
    space: Space
    values: Array
    vectors: Array


@dataclass(frozen=True)
class Spectrum:
    blocks: list[Block]
    rotates: bool  # whether rotation gives an exact zero eigenvalue, which the blocks leave out

    def morse_index(self, null: float = NULL) -> int:
        return sum(int((block.values < -null).sum()) for block in self.blocks)

    def nullity(self, null: float = NULL) -> int:
        return self.rotates + sum(int((abs(block.values) <= null).sum()) for block in self.blocks)


def resolution_for_spectrum(problem: Problem, series: Array) -> Resolution:
    """At least the solution's own, and enough for the waves that f′ > 0 supports: a constant has those too."""
    r, theta = (np.arange(24) + 0.5) / 24, np.arange(25) * (2 * np.pi / 25)
    position, outward, around = problem.domain.frame(r, theta[:, None])
    slopes = problem.nonlinearity(position).derivative(on_grid(series, r, theta))
    wave_number = np.sqrt(np.maximum(np.nan_to_num(slopes), 0) / problem.diffusion)
    angular, radial = (wave_number * r * abs(around)).max(), (wave_number * abs(outward)).mean(axis=1).max()
    if max(angular, radial) > MAX_RESOLUTION / 4:
        raise ResolutionError("J″ has too many negative eigenvalues here to count. Raise the diffusion")
    own = resolution_of(series)
    return max(own[0], int(1.2 * angular) + 4 + 4 * problem.domain.harmonics), max(own[1], int(0.8 * radial) + 12)


def hessian(problem: Problem, series: Array, space: Space, rotates: bool) -> tuple[LinearMap, LinearMap]:
    """J″/diffusion on one block, and the smoothing map that draws any vector towards its low eigenvectors."""
    operator = Operator(problem, space)
    slopes = operator.f.derivative(on_grid(series, space.r, space.theta[:, 0]))
    apply = operator.schrodinger(slopes)
    spread = slopes - np.median(slopes)
    smooth = operator.mass(np.maximum(spread, 0) + 1e-3 * abs(spread).max() if spread.any() else 1.0)
    if rotates:
        derivative = angular_derivative(series)
        turn = space.from_series(derivative)
        if np.linalg.norm(space.to_series(turn)) > 0.5 * np.linalg.norm(derivative):
            turn /= norm(turn)
            return lambda rows: apply(rows) + (rows @ turn)[..., None] * turn, smooth
    return apply, smooth


def spectrum(
    problem: Problem,
    series: Array,
    symmetry: SymmetryClass,
    nearby: Spectrum | None = None,
    rotates: bool | None = None,
) -> Spectrum:
    """With `nearby`, the spectrum of a neighbouring solution in the same class, the iteration starts from it."""
    if rotates is None:
        rotates = problem.group.continuous and symmetry.order > 0
    resolution = resolution_for_spectrum(problem, series)
    if (
        nearby is None and min(resolution) > 24 and len(series) > 36
    ):  # most of the iteration can be done at half the size
        nearby = spectrum(problem, series[: len(series) // 2, : series.shape[1] // 2], symmetry, None, rotates)
    blocks = []
    for index, block in enumerate(symmetry.blocks()):
        old = nearby.blocks[index] if nearby else None
        if old and all(np.greater_equal(old.space.resolution, resolution)):
            space, start = old.space, old.vectors
        else:
            space = make_space(problem, resolution, block, background_decay(problem, series))
            rows = [space.from_series(old.space.to_series(vector)) for vector in old.vectors] if old else []
            start = np.array(rows).reshape(-1, space.size)
        blocks.append(low_block(*hessian(problem, series, space, rotates), space, start))
    return Spectrum(blocks, rotates)


def low_block(apply: LinearMap, smooth: LinearMap, space: Space, start: Array) -> Block:
    """Every eigenvalue up to the first few positive ones. Each is found only as exactly as its sign demands."""
    random = np.random.default_rng(int(1e3 * abs(start).sum()))  # repeatable, but new at each point of a branch
    # Old vectors never lead to a mode that symmetry keeps apart from them, so the highest gives way to a new one.
    start, fresh = (start[:-1], 1) if len(start) > _GUARDS else (start, _GUARDS + 3)
    while len(start) < _MAX_INDEX:
        new = random.standard_normal((fresh, space.size))
        for _ in range(3):
            new = smooth(new - (new @ start.T) @ start)
        start, share = np.concatenate([start, new]), 0.02 if fresh > 1 else 0.15
        values, vectors = lowest_eigenpairs(apply, start, lambda values: np.maximum(share * abs(values), 1e-5))  # noqa: B023
        low = int((values <= 100 * NULL).sum())
        if len(values) - low >= _GUARDS or len(values) >= space.free.sum():
            return Block(space, values[: low + _GUARDS + 1], vectors[: low + _GUARDS + 1])
        start, fresh = vectors, _GUARDS + len(values) // 3
    raise ResolutionError(f"J″ has more than {_MAX_INDEX} negative eigenvalues in one block, which is the limit")
