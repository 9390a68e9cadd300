"""A user's guess as a function on the cell."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ..arrays import Array
from ..fields.field import Field, Resolution
from ..formulas.formula import coordinates
from ..formulas.reading import read_formula
from ..problem import Problem
from .solution import Solution

Guess = str | float | Solution | Callable[..., Any]

# The first resolution: about what the lowest solutions of the paper's examples need. On a line, more costs nothing.
_FIRST_MODES, _MODES_PER_HARMONIC = 16, 4
_FIRST_DEGREE_IF_ROUND, _FIRST_DEGREE_ON_A_SQUARE, _FIRST_DEGREE_ON_A_LINE = 20, 16, 48
# It doubles while the last terms of the guess are above this fraction of its size, but not beyond the ceiling: a guess
# with a kink would never settle.
_LAST_IN_T, _LAST_IN_S, _SMALL_TERM, _CEILING = 4, 3, 2e-3, 96
_SMALL_TERM_OF_A_FUNCTION = 1e-4  # unlike a formula, it is often a solution already, and must not be cut into another
_TINY_TERM = 1e-5  # with last terms below this, the guess is as good in its space as a resolved solution would be
_ROUNDING = 1e-9  # the last terms of a constant guess are rounding, and lie far below this fraction of it


def guess_at_own_resolution(problem: Problem, guess: Guess, limit: Resolution) -> Field:
    """The guess at a resolution that shows its features, from which refinement can start."""
    cell = problem.domain.cell
    if cell.periodic:
        wanted = [_FIRST_MODES + _MODES_PER_HARMONIC * problem.domain.harmonics, _FIRST_DEGREE_IF_ROUND]
    else:
        wanted = [_FIRST_MODES, _FIRST_DEGREE_ON_A_SQUARE if cell.planar else _FIRST_DEGREE_ON_A_LINE]
    small = _SMALL_TERM if isinstance(guess, str) else _SMALL_TERM_OF_A_FUNCTION
    while True:
        resolution = min(wanted[0], limit[0]), min(wanted[1], limit[1])
        field = guess_at(problem, guess, resolution)
        last_terms = field.last_terms(_LAST_IN_T, _LAST_IN_S)
        size = max((field - problem.units.origin).size, _ROUNDING * field.size)
        needs_more = [last_terms[k] > small * size and resolution[k] < min(limit[k], _CEILING) for k in (0, 1)]
        if not any(needs_more):
            return field
        wanted = [2 * n if more else n for n, more in zip(resolution, needs_more, strict=True)]


def sharper(problem: Problem, guess: Guess, field: Field, limit: Resolution) -> Field | None:
    """The guess at twice the resolution of its field, if that has left out enough to have misled a solve."""
    resolution = min(2 * field.resolution[0], limit[0]), min(2 * field.resolution[1], limit[1])
    if resolution == field.resolution or max(field.last_terms(_LAST_IN_T, _LAST_IN_S)) <= _TINY_TERM * field.variation:
        return None
    return guess_at(problem, guess, resolution)


@np.errstate(all="ignore")
def guess_at(problem: Problem, guess: Guess, resolution: Resolution) -> Field:
    domain = problem.domain

    def values(s: Array, t: Array) -> Any:
        if isinstance(guess, Solution):
            return _carried_over(guess, problem, s, t)
        position = domain.position(s, t)
        if callable(guess):
            return guess(*coordinates(position, domain.arguments).values())
        named = {**domain.shape_parameters, **problem.parameters}
        formula = read_formula("guess", guess, [*domain.coordinates, *named])
        return formula.evaluate(named | coordinates(position, formula.names))

    field = Field.sampled(domain.cell, values, resolution)
    if not field.is_finite:
        raise InputError("the guess is not finite everywhere in the domain")
    return field


def _carried_over(guess: Solution, problem: Problem, s: Array, t: Array) -> Array:
    """A solution on another domain with the same cell is carried over by the two maps. Any other stays in place."""
    own = guess.problem.domain
    if own.cell == problem.domain.cell and own.unfocused != problem.domain.unfocused:
        return guess.field.on_grid(s, t[:, 0])
    return np.nan_to_num(guess.at(problem.domain.position(s, t)))
