"""An event: a point of a branch at which something happens."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.degree.check import CountCheck
from ..core.domains.domain import Domain, b_of
from ..core.fields.field import Field
from ..core.solutions.solution import Solution
from ..core.wording import Word


class Kind(Word):
    FOLD = "fold"
    BRANCH_POINT = "branch_point"
    END = "end"
    STALLED = "stalled"


@dataclass
class Event:
    """A fold, a branch point, the end of a branch, or the place where it stalled.

    Attributes
    ----------
    kind : {"fold", "branch_point", "end", "stalled"}
    value : float
        That of the branch's parameter.
    solution : Solution
    note : str
        What the branch joins, or why it stalled.
    direction, more_directions
        At a branch point, the eigenfunctions whose eigenvalues cross zero. `kernel` lists them all.
    branch : str
        The name of the branch that it lies on.
    error : float
        The estimated error of `value`.
    balance : {"holds", "fails", "not applicable"}
        In a diagram, whether the signed count of the branches that meet here is the same on both sides.
    angular_modes : tuple of int
        Those in which a branch point breaks a symmetry that the solver keeps: the azimuthal numbers m on a spheroid,
        or the degrees l of the spherical harmonics in a `Ball`. Their branches are not followed, and `kernel` lacks
        them.

    Examples
    --------
    Bratu's equation on the disk has its fold at λ = 2.

    >>> u = iaobdm.solve(iaobdm.Problem("lam*exp(u)", {"lam": 1}), guess=0)
    >>> (fold,) = iaobdm.trace(u, "lam", to=3).events
    >>> fold.kind, round(fold.value, 7)
    ('fold', 2.0)
    """

    kind: Kind
    value: float
    solution: Solution = field(repr=False)
    note: str = ""
    direction: Field | None = field(default=None, repr=False)
    more_directions: list[Field] = field(default_factory=list, repr=False)
    branch: str = ""
    error: float = np.nan
    balance: CountCheck = CountCheck.NOT_APPLICABLE
    angular_modes: tuple[int, ...] = ()

    @staticmethod
    def at(solution: Solution, parameter: str, kind: Kind, note: str = "", error: float = np.nan) -> "Event":
        return Event(kind, solution.value_of(parameter), solution, note, error=error)

    @property
    def energy(self) -> float:
        return self.solution.energy

    @property
    def b(self) -> float:
        """The shape parameter b, or NaN if the domain has none."""
        return b_of(self.solution.problem.domain)

    @property
    def kernel(self) -> list[Field]:
        return [] if self.direction is None else [self.direction, *self.more_directions]

    @kernel.setter
    def kernel(self, modes: Sequence[Field]) -> None:
        self.direction, self.more_directions = modes[0] if modes else None, list(modes[1:])


def note_on_unfollowed(domain: Domain, angular_modes: Sequence[int]) -> str:
    if not domain.is_revolved:
        return "solutions that are not radial leave here, and are not followed"
    numbers = f"number{'s' * (len(angular_modes) > 1)} m = {', '.join(map(str, angular_modes))}"
    return f"solutions that are not axisymmetric leave here, with the azimuthal {numbers}, and are not followed"


class Located(NamedTuple):
    """An event, and the fraction of the way along a step at which it lies."""

    fraction: float
    event: Event
