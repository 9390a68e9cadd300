"""The positive, decaying solution w of Δw + f(w) = 0 in the plane, which every spike resembles."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Array
from ..discretisation.operator import discretise
from ..domains.shapes.ellipse import Ellipse
from ..errors import InputError, SolveError
from ..fields.field import Field
from ..problem import Problem
from ..search.adaptive_basis import by_bisection, scaled
from ..search.projected import HEIGHTS
from ..solutions.refinement import converge
from ..solutions.solution import Solution
from ..symmetry.isotropy import RADIAL

_REACH = 30.0  # the radius, in decay lengths, of the disk that stands in for the plane


@dataclass(frozen=True)
class GroundState:
    solution: Solution
    length: float  # the decay length in the problem that it was made for

    def __call__(self, distance: Array) -> Array:
        r = np.minimum(distance / (self.length * _REACH), 1.0)
        return self.solution.field.on_grid(r.ravel(), np.zeros(1)).reshape(r.shape)


def _hump(steepness: float, r: Array, theta: Array) -> Array:
    return 1 / np.cosh(r * steepness) - 1 / np.cosh(steepness)


@np.errstate(all="ignore")
def ground_state(problem: Problem) -> GroundState:
    f = problem.nonlinearity(0j)
    decay = -float(f.derivative(np.zeros(1))[0])
    if f.depends_on_position or f(np.zeros(1))[0] != 0 or not decay > 0:
        raise InputError(
            f"spikes need an f of u alone with f(0) = 0 and f'(0) < 0, such as u**3 - u, not {problem.f!r}"
        )
    plane = replace(problem, boundary="dirichlet", diffusion=decay / _REACH**2, domain=Ellipse())
    for width in (1.0, 0.5, 2.0, 4.0, 8.0):
        shape = Field.sampled(plane.domain.cell, partial(_hump, _REACH / width), (0, 96))
        operator, coordinates = discretise(plane, shape, RADIAL)
        for start in scaled(operator, coordinates, by_bisection(HEIGHTS)):
            with operator.counter.attempt("ground state"):
                solution = converge(plane, operator.field(start), RADIAL)
                profile = solution(np.linspace(0, 0.5, 200), 0)
                if profile[0] > 0 and np.diff(profile).max() < 1e-6 * profile[0] and profile[-1] < 1e-2 * profile[0]:
                    return GroundState(solution, (problem.diffusion / decay) ** 0.5)
    raise SolveError(f"no positive ground state was found for f = {problem.f!r}, so it seems to have no spikes")
