"""The positive, decaying solution w of Δw + f(w) = 0 in the plane.

Every spike resembles w(|x − top|/√δ) (Ni and Takagi, 1991). Far out, w falls like exp(−√(−f′(0))·r).
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..core.arrays import Array
from ..core.discretisation.operator import discretise
from ..core.domains.boundary_reading import DIRICHLET
from ..core.domains.shapes.ellipse import Ellipse
from ..core.fields.field import Field
from ..core.problem import Problem
from ..core.solutions.refinement import converge
from ..core.solutions.solution import Solution
from ..core.symmetry.isotropy import RADIAL
from ..errors import InputError, SolveError
from ..search.adaptive_basis import by_bisection, scaled
from ..search.projected import HEIGHTS

_REACH = 30.0  # the radius, in decay lengths, of the disk that stands in for the plane. w is below 1e-13 there.
_DEGREE = 96  # for u³ − u, this gives the height of w to ten digits
# The widths of the starts, in decay lengths. A steep f has a narrow w, and a bistable one a wide.
_WIDTHS = (1.0, 0.5, 2.0, 4.0, 8.0)
# A root is w if it falls all the way, but for noise, and has died out halfway to the boundary.
_INNER_HALF, _NOISE, _DIED_OUT = np.linspace(0, 0.5, 200), 1e-6, 1e-2


@dataclass(frozen=True)
class GroundState:
    """Call it with the distance from the top. `length` is the decay length in the problem that it was made for."""

    solution: Solution
    length: float

    def __call__(self, distance: Array) -> Array:
        r = np.minimum(distance / (self.length * _REACH), 1.0)
        return self.solution.field.on_grid(r.ravel(), np.zeros(1)).reshape(r.shape)


@np.errstate(all="ignore")
def ground_state(problem: Problem) -> GroundState:
    f = problem.nonlinearity(0j)
    decay = -float(f.derivative(np.zeros(1))[0])
    if f.depends_on_position or f(np.zeros(1))[0] != 0 or not decay > 0:
        raise InputError(
            f"spikes need an f of u alone with f(0) = 0 and f'(0) < 0, such as u**3 - u, not {problem.f!r}"
        )
    plane = replace(problem, boundary=DIRICHLET, diffusion=decay / _REACH**2, domain=Ellipse())
    for width in _WIDTHS:
        hump = Field.sampled(plane.domain.cell, partial(_hump, _REACH / width), (0, _DEGREE))
        operator, shape = discretise(plane, hump, RADIAL)
        for start in scaled(operator, shape, by_bisection(plane.units.unit * HEIGHTS)):
            with operator.counter.attempt("ground state"):
                solution = converge(plane, operator.field(start), RADIAL)
                w = solution(_INNER_HALF, 0)
                if w[0] > 0 and np.diff(w).max() < _NOISE * w[0] and w[-1] < _DIED_OUT * w[0]:
                    return GroundState(solution, math.sqrt(problem.typical_diffusion / decay))
    raise SolveError(f"no positive ground state was found for f = {problem.f!r}, so it seems to have no spikes")


def _hump(steepness: float, r: Array, theta: Array) -> Array:
    return 1 / np.cosh(r * steepness) - 1 / np.cosh(steepness)
