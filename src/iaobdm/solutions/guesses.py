"""A user's guess as a function on the cell."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..fields.field import Field, Resolution
from ..formulas.formula import coordinates
from ..formulas.reading import read_formula
from ..problem import Problem
from .solution import Solution

Guess = str | float | Solution | Callable[..., Any]


def resolved_guess(problem: Problem, guess: Guess, limit: Resolution) -> Field:
    """The guess at a resolution that shows its features, from which refinement can start."""
    cell = problem.domain.cell
    wanted = [16 + 4 * problem.domain.harmonics * cell.periodic, 20 if cell.periodic else 16 if cell.planar else 48]
    while True:
        resolution = min(wanted[0], limit[0]), min(wanted[1], limit[1])
        field = guess_field(problem, guess, resolution)
        tails, size = field.last_terms(4, 3), field.size
        grow = [tails[k] > 2e-3 * size and resolution[k] < min(limit[k], 96) for k in (0, 1)]
        if not any(grow):
            return field
        wanted = [n * (2 if more else 1) for n, more in zip(resolution, grow, strict=True)]


@np.errstate(all="ignore")
def guess_field(problem: Problem, guess: Guess, resolution: Resolution) -> Field:
    domain = problem.domain

    def values(s: Array, t: Array) -> Any:
        position = domain.position(s, t)
        if isinstance(guess, Solution):
            return _carried(guess, problem, s, t)
        if callable(guess):
            return guess(*coordinates(position, domain.arguments).values())
        named = {**domain.shape_parameters, **problem.parameters}
        formula = read_formula("guess", guess, [*domain.coordinates, *named])
        return formula.evaluate(named | coordinates(position, formula.names))

    field = Field.sampled(domain.cell, values, resolution)
    if not field.is_finite:
        raise InputError("the guess is not finite everywhere in the domain")
    return field


def _carried(guess: Solution, problem: Problem, s: Array, t: Array) -> Array:
    """A solution on another domain of the same kind is carried over by the two maps. Any other stays in place."""
    own, position = guess.problem.domain, problem.domain.position(s, t)
    if own.cell == problem.domain.cell and own.unfocused != problem.domain.unfocused:
        return guess.field.on_grid(s, t[:, 0])
    return np.nan_to_num(guess.at(position))
