"""The paper follows the solutions of the disk. These are the branches of a diagram that do."""

from collections.abc import Iterable

from iaobdm import Branch, Solution
from iaobdm.toolkit import Kind, OrbitSet


def from_the_disk(branches: Iterable[Branch]) -> list[Branch]:
    """Those that start at a solution on the disk that is not constant."""
    return [branch for branch in branches if not branch.parent and branch.values[0] == 1 and not branch[0].is_constant]


def by_orbit(branches: Iterable[Branch]) -> list[list[Branch]]:
    """The same, with a list for each orbit on the disk that holds its orientations."""
    starting = from_the_disk(branches)
    if not starting:
        return []
    orbits = OrbitSet[list[Branch]](starting[0][0].problem.group)
    for branch in starting:
        if orientations := orbits.find(branch[0].field):
            orientations.append(branch)
        else:
            orbits.add(branch[0].field, [branch])
    return list(orbits)


def first_passages(branch: Branch) -> dict[float, Solution]:
    """The solution at each reported b, up to the first fold. These are what steps in b would reach."""
    folds = [branch.index(event.solution) for event in branch.events if event.kind == Kind.FOLD]
    points = list(zip(branch.values.tolist(), branch, branch.reported, strict=True))[: min(folds, default=None)]
    return {b: u for b, u, reported in points if reported}
