"""The part of a diagram that a figure shows."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from ...continuation.branch import Branch
from ...core.arguments import as_list, one_of, read_range
from ...core.wording import counted, suggestion
from ...errors import InputError

ORDINATES = {
    "norm": r"$\|u\|_2$",
    "energy": "$J$",
    "relative_energy": "$J^*$",
    "minimum": r"$\min\, u$",
    "maximum": r"$\max\, u$",
}

Range = tuple[float, float]


class View(NamedTuple):
    """The ordinate `y`, the names of the branches, and a window. None stands for all."""

    y: str = "norm"
    branches: Sequence[str] | None = None
    xlim: Range | None = None
    ylim: Range | None = None

    @staticmethod
    def read(y: Any = "norm", branches: Any = None, xlim: Any = None, ylim: Any = None) -> "View":
        if branches is not None:
            branches = as_list(branches)
            if not branches or not all(isinstance(name, str) for name in branches):
                raise InputError(f"branches must hold one name or more, such as ['J10.99*'], not {branches!r:.60}")
        return View(one_of("y", y, ORDINATES), branches, read_range("xlim", xlim), read_range("ylim", ylim))

    def chosen(self, whole: Sequence[Branch]) -> list[Branch]:
        """Those with the given names, in which * stands for any text."""
        if self.branches is None:
            return list(whole)
        for pattern in self.branches:
            if not any(_matches(branch.name, pattern) for branch in whole):
                known = [branch.name for branch in whole]
                raise InputError(f"no branch is called {pattern!r:.60}. {suggestion(pattern, known)}")
        return [branch for branch in whole if any(_matches(branch.name, pattern) for pattern in self.branches)]

    def in_words(self, whole: Sequence[Branch]) -> str:
        """A sentence if some branches are left out, and otherwise nothing."""
        count = len(self.chosen(whole))
        return f"The figure shows {count} of the {counted(len(whole), 'branch', 'es')}." if count < len(whole) else ""


def _matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)
