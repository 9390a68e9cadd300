"""An event: a point of a branch at which something happens."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..core.degree.check import CountCheck
from ..core.domains.domain import b_of
from ..core.fields.field import Field
from ..core.solutions.solution import Solution
from ..core.wording import Word


class Kind(Word):
    FOLD = "fold"
    BRANCH_POINT = "branch_point"
    END = "end"
    STALLED = "stalled"
    MAX_ENERGY = "max_energy"  # only in a phase diagram, where a solution passes the cap on J


class Opening(Word):
    """On which side of an event's value some solutions lie."""

    ABOVE = "above"
    BELOW = "below"
    BOTH = "both"
    UNKNOWN = "unknown"

    @staticmethod
    def of(changes: Iterable[float]) -> "Opening":
        """From the change of the parameter along each of their arms."""
        sides = {Opening.ABOVE if change > 0 else Opening.BELOW for change in changes if change}
        return Opening.BOTH if len(sides) == 2 else next(iter(sides), Opening.UNKNOWN)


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
        If every turn keeps the solution, the modes in the kernel that turns change: m for cos mθ on the disk or with
        periodic sides, the azimuthal number m on a spheroid, and the degree l of a spherical harmonic in a `Ball`.
        The last two are `unfollowed_modes`, which `kernel` lacks.
    multiplicity : int
        The number of eigenvalues that are zero there, without those of free turns. It is 0 if none is, or if a file of
        an earlier format does not say.
    symmetries : tuple of str
        The labels of the symmetries that the solution keeps if it is pushed along each eigenfunction in the kernel.
    opens : {"above", "below", "both", "unknown"}
        On which side of `value` a branch point's side branches lie, or a fold's two arms, or the branch that ends.
    joins : str
        In a diagram, the name of the branch on which an end lies.
    leaving : tuple of str
        In a diagram, the names of the branches that begin or end at a branch point.
    on : Branch
        The one that it lies on.

    Examples
    --------
    Bratu's equation on the disk has its fold at λ = 2.

    >>> u = iaobdm.solve(iaobdm.Problem("lam*exp(u)", {"lam": 1}), guess=0)
    >>> (fold,) = iaobdm.trace(u, "lam", to=3).events
    >>> fold.kind, round(fold.value, 7), fold.opens, fold.multiplicity, fold.symmetries
    ('fold', 2.0, 'below', 1, ('radial',))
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
    multiplicity: int = 0
    symmetries: tuple[str, ...] = ()
    opens: Opening = Opening.UNKNOWN
    joins: str = ""
    leaving: tuple[str, ...] = ()
    on: Any = field(default=None, repr=False, compare=False)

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
    def unfollowed_modes(self) -> tuple[int, ...]:
        """The angular modes of side branches that the solver cannot hold."""
        return self.angular_modes if self.solution.problem.domain.caveat else ()

    @property
    def kernel(self) -> list[Field]:
        return [] if self.direction is None else [self.direction, *self.more_directions]

    @kernel.setter
    def kernel(self, modes: Sequence[Field]) -> None:
        self.direction, self.more_directions = modes[0] if modes else None, list(modes[1:])

    def switch(self, between: tuple[float, float] | None = None) -> Any:
        """Trace the branches that leave a branch point, and return them as a list that a name can index too.

        Parameters
        ----------
        between : pair of float, optional
            The values of the parameter within which they stay. By default they are those of the event's own branch.

        Examples
        --------
        >>> zero = iaobdm.solve(iaobdm.Problem("lam*sin(u)", {"lam": 10}), guess=0)
        >>> (event,) = iaobdm.trace(zero, "lam", to=20).events
        >>> event.multiplicity, event.angular_modes, event.opens
        (2, (1,), 'above')
        >>> [(side.status, side[-1].symmetry) for side in event.switch()]
        [('reached', 'D2 alternating')]
        """
        from .trace import side_branches

        return side_branches(self, between)


class Located(NamedTuple):
    """An event, and the fraction of the way along a step at which it lies."""

    fraction: float
    event: Event
