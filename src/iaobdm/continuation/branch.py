"""A branch: solutions in arclength order, and the events among them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arguments import number
from ..arrays import Array
from ..degree.check import CountCheck
from ..fields.field import Field
from ..solutions.collection import Solutions, as_html, chosen
from ..solutions.solution import Solution
from ..wording import Word, suggestion


class Kind(Word):
    FOLD = "fold"
    BRANCH_POINT = "branch_point"
    END = "end"
    STALLED = "stalled"


class Status(Word):
    REACHED = "reached"  # the target
    RETURNED = "returned"  # to the starting value
    ENDED = "ended"  # on another branch
    CLOSED = "closed"  # into a loop
    STALLED = "stalled"


@dataclass
class Event:
    kind: Kind
    value: float  # of the branch's parameter
    solution: Solution = field(repr=False)
    note: str = ""
    direction: Field | None = field(default=None, repr=False)  # at a branch point, an eigenfunction that crosses zero
    more_directions: list[Field] = field(default_factory=list, repr=False)  # the others, at a multiple point
    branch: str = ""  # the name of the branch that it lies on
    error: float = np.nan  # the estimated error of `value`
    balance: CountCheck = CountCheck.NOT_APPLICABLE  # of the signed count, over the branches that meet here

    @property
    def energy(self) -> float:
        return self.solution.energy

    @property
    def b(self) -> float:
        return self.solution.problem.domain.shape_parameters.get("b", np.nan)

    @property
    def kernel(self) -> list[Field]:
        return [] if self.direction is None else [self.direction, *self.more_directions]


@dataclass(repr=False)
class Branch(Solutions):
    parameter: str
    name: str = "branch"
    parent: str = ""  # the branch that this one bifurcates from
    solutions: list[Solution] = field(default_factory=list)
    reported: list[bool] = field(default_factory=list)  # whether each solution lies at a reported value
    events: list[Event] = field(default_factory=list)
    status: Status = Status.REACHED
    settings: dict[str, Any] = field(default_factory=dict)
    reaches_start: bool = True  # whether it has a solution at the starting value of the parameter

    def __repr__(self) -> str:
        span = f"{self.parameter} from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        return f"<Branch {self.name}: {span}, {self.status}, {len(self)} solutions, {len(self.events)} events>"

    def _repr_html_(self) -> str:
        events = [f"{event.kind} at {self.parameter} = {event.value:.9g}".replace("_p", " p") for event in self.events]
        return as_html([repr(self)[1:-1], *events], self.to_dataframe().drop(columns=["branch", "parameter"]))

    @property
    def values(self) -> Array:
        return np.array([solution.value_of(self.parameter) for solution in self])

    def stored_at(self, value: float) -> list[int]:
        """The positions of the stored solutions at a value."""
        return np.flatnonzero(abs(self.values - value) <= 1e-9 * abs(value) + 1e-14).tolist()

    def at(self, value: float) -> list[Solution]:
        """The solution of each passage through a value, in order. Between the stored points it is solved for."""
        from .between import solution_between

        value = number("value", value)
        found, gaps = {k: self[k] for k in self.stored_at(value)}, self.values - value
        for k in np.flatnonzero(gaps[:-1] * gaps[1:] < 0).tolist():
            if not {k, k + 1} & set(self.stored_at(value)):
                found[k] = solution_between(self, k, value)
        return [found[k] for k in sorted(found)]

    def to_xarray(self) -> Any:
        from ..results.branches import branches_dataset

        return branches_dataset([self], self.parameter)

    def to_dataframe(self) -> Any:
        """A row for each point."""
        return Branches([self]).to_dataframe()

    def plot(self, ax: Any = None, y: str = "norm", **style: Any) -> Any:
        return Branches([self]).plot(ax, y, **style)


class Branches(list[Branch]):
    """A list of branches that can also be indexed by name, by a list or by a mask."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int | np.integer | slice):
            return super().__getitem__(key)
        if not isinstance(key, str):
            return Branches([self[name] for name in key] if all(isinstance(k, str) for k in key) else chosen(self, key))
        for branch in self:
            if branch.name == key:
                return branch
        raise KeyError(f"there is no branch {key!r}. {suggestion(key, (branch.name for branch in self))}")

    def to_dataframe(self) -> Any:
        """A row for each point of each branch."""
        from ..results.tables import points_table

        return points_table(self)

    def plot(self, ax: Any = None, y: str = "norm", **style: Any) -> Any:
        """Draw `energy`, `norm`, `minimum` or `maximum` against the parameter. Keywords go to Matplotlib's lines."""
        from ..results.plots.diagram import plot_branches

        return plot_branches(self.to_dataframe(), ax, y, **style)
