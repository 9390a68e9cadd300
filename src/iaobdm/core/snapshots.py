"""Keeping results safe from later edits to their problem.

Problems and shapes are frozen, but their `parameters` are plain dictionaries, and users edit those in loops. So every
public function works on a snapshot, and a result hands out only snapshots of the one that it keeps.
"""

from dataclasses import replace
from typing import Any, Generic, Self, TypeVar


class Editable:
    """A frozen dataclass whose dictionary `parameters`, if it has one, may still be edited."""

    def set_checked(self, **values: Any) -> None:
        """Set fields from `__post_init__`, once they have been checked."""
        vars(self).update(values)
        vars(self)["_checked_parameters"] = dict(getattr(self, "parameters", ()))

    def snapshot(self) -> Self:
        """A copy that later edits leave alone. If there has been an edit, it is checked anew."""
        state = vars(self)
        if "parameters" not in state:
            return self
        if state["parameters"] != state["_checked_parameters"]:
            return replace(self)  # type: ignore[type-var]
        twin = object.__new__(type(self))
        vars(twin).update(state, parameters=dict(state["parameters"]))
        return twin


E = TypeVar("E", bound=Editable)


class Snapshot(Generic[E]):
    """An attribute that keeps a snapshot of what it is given, and gives a new snapshot each time that it is read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.stored_as = f"_{name}"

    def __set__(self, instance: Any, value: E) -> None:
        vars(instance)[self.stored_as] = value.snapshot()

    def __get__(self, instance: Any, owner: Any = None) -> E:
        if instance is None:
            raise AttributeError("only an instance has a value")  # which tells a dataclass that there is no default
        kept: E = vars(instance)[self.stored_as]
        return kept.snapshot()
