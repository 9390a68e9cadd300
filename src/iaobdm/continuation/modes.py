"""What the kernel of J″ says about an event: its multiplicity, and the symmetries that it breaks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.domains.domain import Domain
from ..core.fields.field import Field, combination, orthonormal
from ..core.precision import NULL
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import Block, Spectrum
from ..core.symmetry.group import Group
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.labels import label
from ..core.symmetry.subgroups import free_turns, isotropy_of, main_order_of
from .event import Event, Kind
from .family import Family

_LENGTH = 0.1  # of an eigenfunction, relative to the variation of u. Their sum shows the symmetry of a side branch.
ROUGH = 1e-3  # the tolerance on that symmetry, and on an eigenfunction's being flat: the eigensolver leaves less
KEPT = 0.05  # a projection keeps all of a direction of the kernel, or none but for noise


class Mode(NamedTuple):
    """An eigenfunction. With a `harmonic`, it stands for several that the solver cannot hold."""

    field: Field
    harmonic: int = 0
    multiplicity: int = 1

    @staticmethod
    def of(block: Block, position: int) -> "Mode":
        return Mode(block.modes[position], block.space.harmonic, block.space.multiplicity)


def modes_near_zero(spectrum: Spectrum) -> list[Mode]:
    """At a place where one eigenvalue is zero, and so shows what error the others may have."""
    level = max(NULL, 2 * min(block.gap for block in spectrum.blocks))
    return [Mode.of(block, int(k)) for block in spectrum.blocks for k in np.flatnonzero(abs(block.values) <= level)]


def split_along(direction: Field, modes: list[Mode]) -> tuple[Mode, list[Mode]]:
    """The part of a direction that lies in the span of some modes, and a basis of the rest of that span."""
    basis = orthonormal([mode.field * (1 / mode.field.size) for mode in modes if not mode.harmonic], KEPT)
    along = combination([each.dot(direction) for each in basis], basis)
    along = along * (1 / along.size)
    rest = orthonormal([each - along * each.dot(along) for each in basis], KEPT)
    return Mode(along), [*map(Mode, rest), *(mode for mode in modes if mode.harmonic)]


def as_a_push(group: Group, u: Field, mode: Field) -> Field:
    """An eigenfunction at the length at which it is added to u."""
    if mode.variation < ROUGH * abs(mode.mean):
        mode = Field.constant(mode.cell, mode.mean)
    return mode * (_LENGTH * group.units.scale_of(u) / mode.size)


def isotropy_along(group: Group, u: Field, mode: Field) -> Isotropy:
    """The subgroup that keeps both u and an eigenfunction."""
    return isotropy_of(group, u + as_a_push(group, u, mode), ROUGH)


def event_with(modes: Sequence[Mode], kind: Kind, family: Family, solution: Solution, error: float) -> Event:
    """An event in the family's first parameter, with this kernel."""
    group, u, domain = family.group, solution.field, solution.problem.domain
    event = Event.at(solution, family.axes[0].parameter, kind, error=error)
    kernel = [mode.field for mode in modes if not mode.harmonic]
    event.multiplicity = sum(mode.multiplicity for mode in modes)
    event.symmetries = tuple(sorted({label(isotropy_along(group, u, mode), group) for mode in kernel}))
    orders = map(main_order_of, kernel) if solution.symmetry_class.is_radial else ()
    event.angular_modes = tuple(sorted({*orders, *(mode.harmonic for mode in modes)} - {0}))

    notes = []
    if kind is Kind.END:
        notes.append("shrinks into a constant" if u.is_constant else f"joins a branch of symmetry {solution.symmetry}")
    elif kind is Kind.BRANCH_POINT:
        event.kernel = kernel
        if len(modes) > 1:
            notes.append("more than one eigenvalue crosses zero")
        elif _turns_freely_only_here(family, solution):
            notes.append("the solution can turn freely here")
            event.kernel = []
        if event.unfollowed_modes:
            notes.append(_note_on_unfollowed(domain, event.unfollowed_modes))
    event.note = "; ".join(notes)
    return event


def _note_on_unfollowed(domain: Domain, angular_modes: Sequence[int]) -> str:
    if not domain.is_revolved:
        return "solutions that are not radial leave here, and are not followed"
    numbers = f"number{'s' * (len(angular_modes) > 1)} m = {', '.join(map(str, angular_modes))}"
    return f"solutions that are not axisymmetric leave here, with the azimuthal {numbers}, and are not followed"


def _turns_freely_only_here(family: Family, solution: Solution) -> bool:
    """Whether the zero eigenvalue is that of a turn. A disk or a ball would lie at a round value of the parameter."""
    value, field = round(solution.value_of(family.parameter), 6), solution.field
    if solution.is_constant or family.dimensions > 1 or not 0 <= family.tau(value) <= 1:
        return False
    here, along = (free_turns(each, isotropy_of(each, field), field) for each in (family.at(value).group, family.group))
    return here > along
