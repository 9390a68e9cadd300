"""J″/diffusion = −Δ − f′(u)/diffusion at a solution, on one block of the whole space."""

import numpy as np

from ...errors import ResolutionError, SolveError
from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..discretisation.resolution import HIGHEST_RESOLUTION
from ..discretisation.space import Space
from ..domains.cell import TURN
from ..fields.field import Field, Resolution
from ..problem import Problem
from ..solvers.linear import Form
from ..work import WorkCounter

_SAMPLED_S = (np.arange(24) + 1 / 2) / 24  # the wave number is averaged over these points
_SAMPLED_ON_A_SQUARE = np.linspace(1e-3, 1 - 1e-3, 25)  # with its sides, along which a thin layer can guide a wave
_SAMPLED_ANGLES = np.arange(25) * (TURN / 25)  # an odd number, so that no common symmetry makes them all alike
# The terms that a wave needs for each radian of its phase, and some to spare. The least that can show it at all are one
# Fourier mode, or half a degree of a polynomial.
_MODES_PER_RADIAN, _SPARE_MODES, _MODES_PER_HARMONIC = 1.2, 4, 4
_DEGREES_PER_RADIAN, _SPARE_DEGREES = 0.8, 12
_OUTSIDE_THE_WELL = 1e-3  # the weight there, so that no function is multiplied away altogether


class Hessian:
    """If the solution `turns_freely`, the zero eigenvalue of its rotation is moved to 1, out of the way."""

    def __init__(
        self, problem: Problem, field: Field, space: Space, turns_freely: bool, counter: WorkCounter | None
    ) -> None:
        self.operator = Operator(problem, space, counter)
        self.slopes = self.operator.f.derivative(field.on_grid(space.s, space.t[:, 0]))
        if not np.isfinite(self.slopes).all():
            raise SolveError("f′ is infinite at a value that this solution takes, so it has no Morse index")
        self.apply = self.operator.schrodinger(self.slopes)
        if turns_freely:
            rotation = field.by_t()
            if (x := coordinates_if_held(space, rotation)) is not None:
                self.apply = self.apply.modified([x / norm(x)], [x / norm(x)])

    @property
    def into_the_well(self) -> Form:
        """A map that draws any vector towards the low eigenvectors: they are smooth, and lie where f′ is large."""
        middle = self.slopes.size // 2
        excess = self.slopes - np.partition(self.slopes.ravel(), middle)[middle]
        largest = abs(excess).max()
        return self.operator.mass(np.maximum(excess / largest, 0) + _OUTSIDE_THE_WELL if largest else 1.0)


def coordinates_if_held(space: Space, mode: Field) -> Array | None:
    """The coordinates of an eigenfunction, which symmetry puts either wholly inside a space or wholly outside it."""
    x = space.from_field(mode)
    return x if space.to_field(x).size > mode.size / 2 else None


def resolution_of_waves(problem: Problem, field: Field) -> Resolution:
    """One that holds the waves which f′ > 0 supports. The eigenfunctions are such waves, even at a constant."""
    cell, s = field.cell, _SAMPLED_S
    if cell.periodic:
        t = _SAMPLED_ANGLES
    elif cell.planar:
        s = t = _SAMPLED_ON_A_SQUARE
    else:
        t = np.zeros(1)
    position, along, across = problem.domain.frame(s, t[:, None])
    slopes = problem.nonlinearity(position).derivative(field.on_grid(s, t))
    wave_number = np.sqrt(np.where(np.isfinite(slopes) & (slopes > 0), slopes, 0) / problem.coefficient.at(position))
    phase_in_s = (wave_number * abs(along)).mean(axis=1).max() if cell.has_s else 0.0
    rate_in_t = wave_number * abs(across) * (s if cell.pole else 1)
    if cell.periodic:
        phase_in_t = rate_in_t.max()
        modes = int(_MODES_PER_RADIAN * phase_in_t) + _SPARE_MODES + _MODES_PER_HARMONIC * problem.domain.harmonics
    elif cell.planar:
        phase_in_t = rate_in_t.mean(axis=0).max()
        modes = int(_DEGREES_PER_RADIAN * phase_in_t) + _SPARE_DEGREES
    else:
        phase_in_t, modes = 0.0, 0
    if max(phase_in_t, phase_in_s) > HIGHEST_RESOLUTION / 4:
        raise ResolutionError("J″ has too many negative eigenvalues here to count. Raise the diffusion")
    return modes, int(_DEGREES_PER_RADIAN * phase_in_s) + _SPARE_DEGREES
