"""What the results that are sequences have in common: indexing by a list or a mask, and their look in a notebook."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from ...errors import InputError, SolveError
from .solution import Solution

NOT_COUNTED = -1  # a Morse index or a nullity that could not be found


class Solutions(Sequence[Solution]):
    """The base of catalogues and branches."""

    solutions: list[Solution]

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, int | np.integer):
            return self.solutions[index]
        return self._part(self.solutions[index] if isinstance(index, slice) else chosen(self.solutions, index))

    def _part(self, solutions: list[Solution]) -> Any:
        """What an index that is a slice, a list or a mask gives."""
        return solutions

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def energies(self) -> Any:
        return np.array([solution.energy for solution in self])


def chosen(items: Sequence[Any], index: Any) -> list[Any]:
    """The items that a list of positions, or a mask, picks out."""
    picks = np.asarray(index)
    if picks.ndim != 1 or (picks.size and picks.dtype.kind not in "biu"):
        raise TypeError(f"an index must be a whole number, a slice, a list of them or a mask, not {index!r:.60}")
    if picks.dtype == bool:
        if len(picks) != len(items):
            raise InputError(f"the mask has {len(picks)} entries, but there are {len(items)} to choose from")
        picks = np.flatnonzero(picks)
    return [items[k] for k in picks.tolist()]


def count_of(solution: Solution, name: str) -> int:
    """Its `morse_index` or its `nullity`, or NOT_COUNTED. The solution is still worth showing and keeping then."""
    try:
        return int(getattr(solution, name))
    except SolveError:
        solution.measures.morse_index = solution.measures.nullity = NOT_COUNTED
        return NOT_COUNTED


def as_html(heading: Sequence[str], table: Any) -> str:
    """Some lines of text above a pandas table."""
    lines = "".join(f"<p>{escape(line)}</p>" for line in heading)
    return f"<div>{lines}{table.to_html(max_rows=60, float_format=lambda value: f'{value:.9g}')}</div>"
