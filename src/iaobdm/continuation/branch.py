"""A branch: solutions in the order of arclength, and the events among them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.arguments import number
from ..core.arrays import Array
from ..core.fields.field import larger
from ..core.precision import ROUNDING
from ..core.solutions.acceptance import refine
from ..core.solutions.accuracy import Accuracy
from ..core.solutions.collection import Solutions, as_html, chosen
from ..core.solutions.measures import FoundBy
from ..core.solutions.solution import Solution
from ..core.symmetry.subgroups import isotropy_of
from ..core.wording import Word, suggestion
from .arc import Arc, Place
from .corners import is_a_hop, solution_beside
from .curve import Curve
from .event import Event, Kind
from .family import Family, Settings
from .tags import tags_for

SAME_VALUE = 1e-9  # a user's value of the parameter means a stored one if it is this near


class Status(Word):
    """How a branch finished."""

    REACHED = "reached"  # the target, or either end of a pair
    RETURNED = "returned"  # to the starting value
    ENDED = "ended"  # on another branch
    CLOSED = "closed"  # into a loop
    STALLED = "stalled"


@dataclass(repr=False)
class Branch(Solutions):
    """A sequence of solutions along a parameter, as `trace` returns it and a `Diagram` holds it.

    Attributes
    ----------
    parameter : str
    name : str
    parent : str
        The name of the branch that this one bifurcates from, if it does.
    solutions : list of Solution
    reported : list of bool
        Whether each solution lies at an output value: an end, or a multiple of `report_every`.
    events : list of Event
    status : {"reached", "returned", "ended", "closed", "stalled"}
        It reached the target, returned to the starting value, ended on another branch, closed into a loop, or stalled.
    settings : dict
        Those with which it was traced.
    reaches_start : bool
        Whether it has a solution at the starting value of the parameter.
    unexplained : list of pair of float
        The values between which an eigenvalue of J″ changes its sign, and no event could be placed.
    tag : str
        In a diagram, the short label that figures show, such as A, or A2 for a side branch of A.

    Examples
    --------
    Bratu's branch on the disk turns back at λ = 2, so it passes λ = 1.5 twice.

    >>> u = iaobdm.solve(iaobdm.Problem("lam*exp(u)", {"lam": 1}), guess=0)
    >>> branch = iaobdm.trace(u, "lam", to=3)
    >>> branch.status, [each.morse_index for each in branch.at(1.5)]
    ('returned', [0, 1])
    """

    parameter: str
    name: str = "branch"
    parent: str = ""
    solutions: list[Solution] = field(default_factory=list)
    reported: list[bool] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    status: Status = Status.REACHED
    settings: dict[str, Any] = field(default_factory=dict)
    reaches_start: bool = True
    unexplained: list[tuple[float, float]] = field(default_factory=list)
    tag: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for event in self.events:
            event.on = self

    def add_event(self, event: Event) -> None:
        event.branch, event.on = self.name, self
        self.events.append(event)

    @property
    def warnings(self) -> list[str]:
        """What a user should know before relying on this branch."""
        name = self.parameter
        notes = [
            f"branch {self.name} stalled at {name} = {event.value:.8g}: {event.note}"
            for event in self.events
            if event.kind == Kind.STALLED
        ]
        for first, second in self.unexplained:
            notes.append(
                f"an eigenvalue of branch {self.name} changes its sign between {name} = {first:.8g} and {second:.8g}, "
                "and no event could be placed there, so a side branch may be missing"
            )
        return notes

    def __repr__(self) -> str:
        span = f"{self.parameter} from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        name = f"{self.name} ({self.tag})" if self.tag else self.name
        return f"<Branch {name}: {span}, {self.status}, {len(self)} solutions, {len(self.events)} events>"

    def _repr_html_(self) -> str:
        events = [f"{event.kind.replace('_', ' ')} at {self.parameter} = {event.value:.9g}" for event in self.events]
        table = self.to_dataframe().drop(columns=["branch", "parameter"])
        return as_html([repr(self)[1:-1], *events, *self.warnings], table)

    @property
    def values(self) -> Array:
        """That of the parameter, for each solution."""
        return np.array([solution.value_of(self.parameter) for solution in self])

    @property
    def symmetry(self) -> str:
        """That of most of its solutions. An end may have more, and so may a solution on the disk."""
        return Counter(u.symmetry for u in self[1:-1] or self).most_common(1)[0][0]

    def stored_at(self, value: float) -> list[int]:
        """The positions of the stored solutions at a value. A branch that only tends to 0 has none at 0."""
        values = self.values
        is_zero = (values == 0) & (abs(value) <= ROUNDING)
        return np.flatnonzero(is_zero | (abs(values - value) <= SAME_VALUE * abs(value))).tolist()

    def at(self, value: float) -> list[Solution]:
        """The solution of each passage through a value, in order. Between the stored points it is solved for."""
        value, values = number("value", value), self.values
        stored = self.stored_at(value)
        found = {k: self[k] for k in stored}
        for k in np.flatnonzero((values[:-1] - value) * (values[1:] - value) < 0).tolist():
            if k not in stored and k + 1 not in stored:
                lowest = self[int(values.argmin())].problem
                family = Family(lowest, self.parameter, float(values.max()), [values[k], value, values[k + 1]])
                accuracy = Accuracy.stored_in(self.settings.get("continuation", {}))
                found[k] = solution_between(family, self[k], self[k + 1], value, accuracy)
        return [found[k] for k in sorted(found)]

    def to_xarray(self) -> Any:
        """The dataset that `save` writes."""
        from ..results.branches import branches_dataset

        return branches_dataset([self], self.parameter)

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each point."""
        return Branches([self]).to_dataframe()

    def plot(self, ax: Any = None, y: str = "norm", *, labels: bool | Mapping[str, str] = False, **options: Any) -> Any:
        """Draw it as `Diagram.plot` does, but by default with no label, so that other curves can join it."""
        return Branches([self]).plot(ax, y, labels=labels, **options)


def tags_of(branches: Sequence[Branch]) -> list[str]:
    """Those that a diagram has given them, or else new ones."""
    own = [branch.tag for branch in branches]
    if all(own) and len(set(own)) == len(own):
        return own
    return tags_for((branch.name, branch.parent) for branch in branches)


class Branches(list[Branch]):
    """A list of branches that can also be indexed by name, by tag, by a list or by a mask."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer | slice):
            return super().__getitem__(key)
        if isinstance(key, str):
            return self._named(key)
        if all(isinstance(each, str) for each in key):
            return Branches(map(self._named, key))
        return Branches(chosen(self, key))

    def _named(self, name: str) -> Branch:
        for known in ([branch.name for branch in self], tags_of(self)):
            if name in known:
                return self[known.index(name)]
        raise KeyError(f"there is no branch {name!r}. {suggestion(name, (branch.name for branch in self))}")

    def to_dataframe(self) -> Any:
        """A pandas table with a row for each point of each branch."""
        from ..results.tables import points_table

        return points_table(self)

    def plot(
        self,
        ax: Any = None,
        y: str = "norm",
        *,
        branches: str | Iterable[str] | None = None,
        xlim: tuple[float, float] | None = None,
        ylim: tuple[float, float] | None = None,
        labels: bool | Mapping[str, str] | None = None,
        **style: Any,
    ) -> Any:
        """Draw the branches against the parameter, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
        y : str, default "norm"
            "norm", "energy", "minimum" or "maximum"; a value such as "u(0.5, 0)"; an integral such as
            "integral(ux^2 + uy^2)"; or "J - J(A)", the energy less that of the branch with this tag or name.
        branches : list of str, optional
            The tags or names of those to draw, in which * stands for any text.
        xlim, ylim : pair of float, optional
            A window in the parameter, and in y.
        labels : bool or dict, optional
            Whether each branch has its tag, and a picture below the axes. By default it has, unless `ax` is given.
            A dict such as {"A": "trivial"} renames some tags.
        **style
            Keywords for Matplotlib's lines, and `width_mm` for a new figure, which is 183 by default.

        Examples
        --------
        >>> problem = iaobdm.Problem("lam*sin(u)", {"lam": 1}, domain=iaobdm.Interval())
        >>> whole = iaobdm.diagram(problem, "lam", to=12, search_at=[], patience=3)
        >>> whole.plot(y="maximum", branches="u0*", xlim=(2, 6)).figure.savefig("onset.pdf")
        """
        from ..results.plots.diagram import plot_branches
        from ..results.plots.view import View

        if labels is None:
            labels = ax is None
        if isinstance(labels, int | np.bool_):
            return plot_branches(self, ax, View.read(y, branches, xlim, ylim), bool(labels), **style)
        return plot_branches(self, ax, View.read(y, branches, xlim, ylim, labels), True, **style)


# The solution of a branch at a value between two of its stored points.


@np.errstate(all="ignore")
def solution_between(family: Family, first: Solution, second: Solution, value: float, accuracy: Accuracy) -> Solution:
    """The piece is followed by arclength, since either end may be a fold or a branch point."""
    if is_a_hop(family, family.tau_of(first), family.tau_of(second)):
        return solution_beside(Settings(family, accuracy=accuracy), first, value)
    isotropy = first.symmetry_class
    if second.symmetry_class != isotropy:  # an end of a branch can have more symmetry than the rest
        isotropy = isotropy_of(family.group, (first.field + second.field) * (1 / 2))
    bigger = max(first, second, key=lambda u: u.field.size)
    curve = Curve.through(Settings(family), bigger, isotropy, larger(first.resolution, second.resolution))

    start, end = curve.place(first), curve.place(second)
    arc = Arc.between(curve, start, end)
    _, z = arc.at_tau(family.tau(value), Place(0.0, start[-1]), Place(1.0, end[-1]))
    solution = refine(curve.solution(z), accuracy, stays=True)
    solution.found_by = FoundBy.CONTINUATION
    return solution
