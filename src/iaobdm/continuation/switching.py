"""The side branches that leave a branch point.

A simple point has one eigenfunction to follow. At a multiple one, each subgroup that leaves a single direction of the
kernel in place carries a branch. Where it leaves more, a fan of directions is corrected to find them.
"""

from dataclasses import replace
from itertools import combinations
from string import ascii_lowercase

import numpy as np

from ..arrays import norm
from ..fields.field import Field
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import same_orbit
from ..symmetry.subgroups import isotropy_of, subgroups_beside
from .branch import Branch, Event, Kind
from .settings import Plan
from .tracer import Seed, first_curve, leaving

_FAN = 8  # directions in half a turn of a plane of the kernel
_ROUGH = 1e-3  # the tolerance on the symmetry of a sum with an eigenfunction


def side_seeds(plan: Plan, branch: Branch, max_energy: float | None) -> list[Seed]:
    """They are numbered in the order of the branch points, and lettered where one point has several."""
    seeds = []
    for number, event in enumerate((event for event in branch.events if event.kind is Kind.BRANCH_POINT), start=1):
        if is_switched(event, max_energy):
            here = _seeds_at(plan, branch, event)
            letters = [ascii_lowercase[k % 26] * (1 + k // 26) * (len(here) > 1) for k in range(len(here))]
            seeds += [
                replace(seed, name=f"{branch.name}.{number}{letter}")
                for seed, letter in zip(here, letters, strict=True)
            ]
    return seeds


def is_switched(event: Event, max_energy: float | None) -> bool:
    return bool(event.kernel) and (max_energy is None or event.energy <= max_energy)


def _seeds_at(plan: Plan, branch: Branch, event: Event) -> list[Seed]:
    origin, position = event.solution, branch.index(event.solution)
    before, after = branch[max(position - 1, 0)], branch[min(position + 1, len(branch) - 1)]
    crossed = after.field - before.field, plan.progress_of(after) - plan.progress_of(before)
    length = 0.1 * (origin.field.variation if not origin.is_constant else 1.0)

    def both_ways(direction: Field) -> list[Seed]:
        if direction.variation < _ROUGH * abs(direction.mean):  # the rest is the eigensolver's noise
            direction = Field.constant(direction.cell, direction.mean)
        # An eigenfunction's sign is arbitrary. Fix it, so that the two sides keep their names.
        probe = direction.at(*direction.cell.point(np.array([0.71]), 0.13))[0]
        direction = direction * (length / direction.size * (1 if probe > 0 else -1))
        symmetry = isotropy_of(plan.group, origin.field + direction, _ROUGH)
        if same_orbit(plan.group, origin.field + direction, origin.field - direction, _ROUGH):
            return [Seed("", origin, symmetry, direction, branch.name)]
        return [Seed("", origin, symmetry, direction * sign, branch.name, crossed) for sign in (1, -1)]

    if len(event.kernel) == 1:
        return both_ways(event.kernel[0])
    seeds: list[Seed] = []
    for symmetry in subgroups_beside(plan.group, origin.field, max(_highest_order(mode) for mode in event.kernel)):
        kept = _kept_by(symmetry, event.kernel)
        sure = both_ways(kept[0]) if len(kept) == 1 else []
        for seed in sure or _fan(plan, Seed("", origin, symmetry, None, branch.name, crossed, True), kept, length):
            tips = [origin.field + other.direction for other in (seed, *seeds) if other.direction]
            if not any(
                same_orbit(plan.group, tips[0], tip, 0.1 * length / tips[0].variation if tips[0].variation else 0.1)
                for tip in tips[1:]
            ):
                seeds.append(seed)
    return seeds


def _highest_order(mode: Field) -> int:
    return mode.sufficient_resolution(0.05)[0]


def _kept_by(symmetry: Isotropy, kernel: list[Field]) -> list[Field]:
    """An orthogonal basis of the part of the kernel that lies in a class."""
    parts = [symmetry.project(mode) * (1 / mode.size) for mode in kernel]
    sizes, mixtures = np.linalg.eigh([[first.dot(second) for second in parts] for first in parts])
    return [
        sum((part * (weight / size**0.5) for part, weight in zip(parts, mixture, strict=True)), parts[0] * 0.0)
        for size, mixture in zip(sizes, mixtures.T, strict=True)
        if size > 0.05
    ]


def _fan(plan: Plan, model: Seed, basis: list[Field], length: float) -> list[Seed]:
    """The directions in which the corrector finds a branch with just the model's symmetry, a short way out."""
    if len(basis) < 2 or (plan.group.continuous and model.symmetry.order and not model.symmetry.mirror):
        return []
    curve, found = first_curve(plan, replace(model, direction=basis[0] + basis[-1])), []
    origin = curve.place(model.origin)
    for first, second in combinations(basis, 2):
        for angle in (np.arange(2 * _FAN) + 0.5) * np.pi / _FAN:
            with plan.counter.attempt("fan"):
                heading = leaving(curve, replace(model, direction=first * np.cos(angle) + second * np.sin(angle)))
                chord = curve.correct(origin + 0.01 * heading, heading, 25) - origin
                direction = curve.space.to_field(chord[:-1])
                # What lies in the kernel is the direction. The rest is the parent's own change.
                direction = sum((mode * mode.dot(direction) for mode in basis), basis[0] * 0.0)
                direction = direction * (length / direction.size)
                symmetry = isotropy_of(plan.group, model.origin.field + direction, _ROUGH)
                if norm(chord) < 0.05 and symmetry.kind == model.symmetry.kind:
                    found.append(replace(model, direction=direction))
    return found
