"""The side branches that leave a branch point.

At a simple point, one branch crosses along the eigenfunction (Crandall and Rabinowitz, 1971). Its two halves are seeds
of their own, unless a symmetry maps one onto the other, as at a pitchfork.

At a multiple point, each subgroup that keeps exactly one direction of the kernel carries a branch. That is the
equivariant branching lemma (Golubitsky, Stewart and Schaeffer, chapter XIII). Where a subgroup keeps more, no theorem
says where branches leave, and a fan of directions is corrected to find them.
"""

from dataclasses import replace
from itertools import combinations
from string import ascii_lowercase

import numpy as np

from ..core.arrays import norm
from ..core.fields.field import Field, combination, orthonormal
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.orbits import OrbitSet, same_orbit
from ..core.symmetry.subgroups import highest_order_in, isotropy_of, subgroups_beside
from .branch import Branch
from .event import Event, Kind, Opening
from .family import Settings
from .modes import KEPT, ROUGH, as_a_push
from .seeds import Secant, Seed, curve_from

_SAME_DIRECTION = 0.1  # two seeds are one if their eigenfunctions agree to this fraction
_PROBE = np.array([0.71]), 0.13  # an eigenfunction is made positive at this radius and angle. Names depend on that.

_FAN = 16  # directions round each plane of the kernel
_FAN_REACH = 5  # a chord that is this many times its step has led to some other branch


def is_switched_at(event: Event, max_energy: float | None) -> bool:
    return bool(event.kernel) and (max_energy is None or event.energy <= max_energy)


def side_seeds(settings: Settings, branch: Branch, max_energy: float | None) -> list[Seed]:
    events = (event for event in branch.events if is_switched_at(event, max_energy))
    return [seed for event in events for seed in seeds_at(settings, event)]


def seeds_at(settings: Settings, event: Event) -> list[Seed]:
    """They are numbered in the order of the branch points, and lettered where one point has several."""
    branch, seeds = event.on, _BranchPoint(settings, event).seeds()
    branch_points = [each.solution for each in branch.events if each.kind is Kind.BRANCH_POINT]
    stem = f"{branch.name}.{branch_points.index(event.solution) + 1}"
    letters = [_letters(k) for k in range(len(seeds))] if len(seeds) != 1 else [""]
    return [replace(seed, name=stem + letter) for seed, letter in zip(seeds, letters, strict=True)]


def opening_of(settings: Settings, event: Event) -> Opening:
    """A branch point's is read off a trial step along each side branch."""
    branch = event.on
    if event.kind is Kind.BRANCH_POINT and event.kernel:
        return opening_along(settings, _BranchPoint(settings, event).seeds())
    if event.kind is Kind.BRANCH_POINT or not event.multiplicity:
        return Opening.UNKNOWN
    # Any other has its arms where the nearest point lies. One within the event's error does not show that.
    changes, position = branch.values - event.value, branch.index(event.solution)
    sure = np.flatnonzero(abs(changes) > event.error)
    return Opening.of(changes[sorted(sure, key=lambda k: abs(k - position))[:1]])


def opening_along(settings: Settings, seeds: list[Seed]) -> Opening:
    family, changes = settings.family, []
    for seed in seeds:
        with settings.counter.attempt("opening"):
            changes.append(seed.first_chord(curve_from(settings, seed))[-1] * (family.end - family.start))
    return Opening.of(changes)


def _letters(position: int) -> str:
    """a to z, then aa to zz, and so on."""
    laps, letter = divmod(position, len(ascii_lowercase))
    return ascii_lowercase[letter] * (laps + 1)


class _BranchPoint:
    """One branch point of a branch, with its kernel and the direction of that branch there."""

    def __init__(self, settings: Settings, event: Event) -> None:
        branch = event.on
        self.settings, self.group, self.parent = settings, settings.family.group, branch.name
        self.origin, self.kernel = event.solution, event.kernel
        position = branch.index(self.origin)
        before, after = branch[max(position - 1, 0)], branch[min(position + 1, len(branch) - 1)]
        secant = Secant(after.field - before.field, settings.family.tau_of(after) - settings.family.tau_of(before))
        self.secant = secant if len(branch) > 1 else None  # the event of a locus has a branch of one point
        self.length = as_a_push(self.group, self.origin.field, self.kernel[0]).size

    def seeds(self) -> list[Seed]:
        if len(self.kernel) == 1:
            return self._along(self.kernel[0])
        seeds = OrbitSet[Seed](self.group, tolerance=0.0)
        for subgroup in subgroups_beside(self.group, self.origin.field, max(map(highest_order_in, self.kernel))):
            kept = _part_kept_by(subgroup, self.kernel)
            for seed in self._along(kept[0]) if len(kept) == 1 else self._by_fan(subgroup, kept):
                assert seed.eigenfunction is not None
                tip = self.origin.field + seed.eigenfunction
                tolerance = _SAME_DIRECTION * self.length / tip.variation if tip.variation else _SAME_DIRECTION
                if seeds.find(tip, tolerance) is None:
                    seeds.add(tip, seed)
        return list(seeds)

    def _along(self, mode: Field) -> list[Seed]:
        """The one or two halves of the branch along an eigenfunction."""
        mode = as_a_push(self.group, self.origin.field, mode)
        mode = mode if mode.at(*mode.cell.point(*_PROBE))[0] > 0 else -mode
        one_way, other_way = self.origin.field + mode, self.origin.field - mode
        isotropy = isotropy_of(self.group, one_way, ROUGH)
        if same_orbit(self.group, one_way, other_way, ROUGH):
            return [Seed("", self.origin, isotropy, mode, self.parent)]
        return [Seed("", self.origin, isotropy, half, self.parent, self.secant) for half in (mode, -mode)]

    def _by_fan(self, subgroup: Isotropy, basis: list[Field]) -> list[Seed]:
        """The directions in which the corrector finds a branch with just this symmetry, a short way out."""
        holds_turned_copies = subgroup.turns_freely(self.group) and not subgroup.mirrors  # of a branch with a mirror
        if not basis or holds_turned_copies:
            return []

        def seed_along(mode: Field) -> Seed:
            return Seed("", self.origin, subgroup, mode, self.parent, self.secant, tentative=True)

        curve, found = seed_along(basis[0] + basis[-1]).first_curve(self.settings), []
        for plane in combinations(basis, 2):
            for angle in (np.arange(_FAN) + 1 / 2) * 2 * np.pi / _FAN:
                with self.settings.counter.attempt("fan"):
                    seed = seed_along(combination([np.cos(angle), np.sin(angle)], plane))
                    chord = seed.first_chord(curve)
                    # The part in the kernel is the branch's direction. The rest is the parent's own change.
                    change = curve.space.to_field(chord[:-1])
                    mode = combination([each.dot(change) for each in basis], basis)
                    mode = mode * (self.length / mode.size)
                    isotropy = isotropy_of(self.group, self.origin.field + mode, ROUGH)
                    if norm(chord) < _FAN_REACH * (chord @ seed.heading(curve)) and isotropy.kind == subgroup.kind:
                        found.append(seed_along(mode))
        return found


def _part_kept_by(subgroup: Isotropy, kernel: list[Field]) -> list[Field]:
    """An orthonormal basis of the part of the kernel in the subgroup's fixed-point subspace."""
    return orthonormal([subgroup.project(mode) * (1 / mode.size) for mode in kernel], KEPT)
