"""For a picture: a solution of the kind that is born on a locus."""

from collections.abc import Iterator

from ..continuation.branch import Branch
from ..continuation.event import Kind
from ..core.solutions.solution import Solution
from ..loci.path import Path
from ..loci.starts import Start
from .phase_diagram import PhaseDiagram

_FURTHEST = (
    9  # points along a side branch. It has then clearly left its parent, and still has the shape it was born with.
)


def example_of(whole: PhaseDiagram, path: Path) -> Solution:
    """That of a fold itself. At a branch point it is one of a side branch, or if none is known, of the parent."""
    if path.kind is Kind.BRANCH_POINT:
        for line in (each for each in reversed(whole.lines) if not each.is_singular):
            for arm in (arm for branch in line.branches for arm in _arms_from_a_parent(branch)):
                if path.holds(whole.plane, Start(path.kind, arm[0], arm[0].symmetry_class)):
                    return [u for u in arm if u is arm[0] or line.admits(u.energy)][:_FURTHEST][-1]
    return path.events[len(path.events) // 2].solution


def _arms_from_a_parent(branch: Branch) -> Iterator[list[Solution]]:
    """The solutions from each end that lies on another branch, up to the middle."""
    solutions, half = list(branch), len(branch) // 2 + 1
    ends = {event.solution for event in branch.events if event.kind is Kind.END}
    if branch.parent or solutions[0] in ends:
        yield solutions[:half]
    if solutions[-1] in ends:
        yield solutions[::-1][:half]
