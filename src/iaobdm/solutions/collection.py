"""The base of results that are sequences of solutions, and how results show themselves in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from ..errors import InputError, SolveError
from .solution import Solution


def chosen(items: Sequence[Any], index: Any) -> list[Any]:
    """The items that a list of positions, or a mask, picks out."""
    picks = np.asarray(index)
    if picks.ndim != 1 or (picks.size and picks.dtype.kind not in "biu"):
        raise TypeError(f"an index must be a whole number, a slice, a list of them or a mask, not {index!r:.60}")
    if picks.dtype == bool and len(picks) != len(items):
        raise InputError(f"the mask has {len(picks)} entries, but there are {len(items)} to choose from")
    return [items[k] for k in (np.flatnonzero(picks) if picks.dtype == bool else picks).tolist()]


def count_of(solution: Solution, name: str) -> int:
    """`morse_index` or `nullity`, or −1 if it cannot be counted. The solution is still worth showing and keeping."""
    try:
        return int(getattr(solution, name))
    except SolveError:
        solution.measures.morse_index = solution.measures.nullity = -1
        return -1


def as_html(heading: Sequence[str], table: Any) -> str:
    lines = "".join(f"<p>{escape(line)}</p>" for line in heading)
    return f"<div>{lines}{table.to_html(max_rows=60, float_format=lambda value: f'{value:.9g}')}</div>"


class Solutions(Sequence[Solution]):
    solutions: list[Solution]

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer | slice):
            return self.solutions[index]
        return self._part(chosen(self.solutions, index))

    def _part(self, solutions: list[Solution]) -> Any:
        return solutions

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def energies(self) -> Any:
        return np.array([solution.energy for solution in self])
