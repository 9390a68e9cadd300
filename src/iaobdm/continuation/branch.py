"""A branch: solutions in arclength order, and the events among them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import suggestion
from ..solvers.solution import Solution, Solutions


@dataclass
class Event:
    kind: str  # "fold", "branch_point", "end" or "stalled"
    value: float  # of the branch's parameter
    solution: Solution = field(repr=False)
    note: str = ""
    direction: Array | None = field(default=None, repr=False)  # at a branch point, the series along which to switch

    @property
    def energy(self) -> float:
        return self.solution.energy

    @property
    def b(self) -> float:
        return self.solution.problem.domain.shape_parameters.get("b", np.nan)


@dataclass(repr=False)
class Branch(Solutions):
    parameter: str
    name: str = "branch"
    parent: str = ""  # the branch that this one bifurcates from
    solutions: list[Solution] = field(default_factory=list)
    reported: list[bool] = field(default_factory=list)  # whether each solution lies at a reported value
    events: list[Event] = field(default_factory=list)
    status: str = "reached"  # the target; or "returned" to the start value, "ended", "closed" or "stalled"
    settings: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        span = f"{self.parameter} from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        return f"<Branch {self.name}: {span}, {self.status}, {len(self)} solutions, {len(self.events)} events>"

    @property
    def values(self) -> Array:
        return np.array([solution.problem.value_of(self.parameter) for solution in self])

    @property
    def energies(self) -> Array:
        return np.array([solution.energy for solution in self])

    def at(self, value: float) -> list[Solution]:
        """The solution of each passage through a reported value."""
        return [u for u, here in zip(self, self.values, strict=True) if abs(here - value) <= 1e-9 * abs(value) + 1e-14]

    def to_xarray(self) -> Any:
        from ..datasets.branches import branches_dataset

        return branches_dataset([self], self.parameter)


class Branches(list[Branch]):
    """A list of branches that can also be indexed by name."""

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        for branch in self:
            if branch.name == key:
                return branch
        raise KeyError(f"there is no branch {key!r}. {suggestion(key, (branch.name for branch in self))}")
