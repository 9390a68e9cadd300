"""From an event to the curves that pass through it.

Mostly there is one. But the second parameter may break a symmetry, as b does on the disk. The solution then continues
in only a few orientations, and a multiple eigenvalue splits, so that each of its parts has a curve of its own.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..continuation.augmented import Augmented
from ..continuation.conditions import EnergyLevel, ZeroEigenvalue
from ..continuation.curve import Curve
from ..continuation.event import Event, Kind
from ..continuation.family import Settings
from ..continuation.modes import KEPT, Mode, modes_near_zero
from ..continuation.orientations import nearest_orientation, orientations, seed_at
from ..continuation.seeds import TAIL_OF_EIGENFUNCTION
from ..core.arrays import norm
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.preconditioner import background_decay
from ..core.discretisation.spaces import make_eigenspace
from ..core.fields.field import Field, combination, larger, orthonormal
from ..core.solutions.hessian import Hessian
from ..core.solutions.solution import Solution
from ..core.solutions.spectrum import SURELY_SIGNED
from ..core.symmetry.isotropy import Isotropy
from ..core.symmetry.subgroups import free_turns
from ..errors import InputError
from .plane import Plane


class Start(NamedTuple):
    """A point of one curve.

    Attributes
    ----------
    isotropy
        The subgroup that the curve keeps.
    mode
        The eigenfunction whose eigenvalue stays zero. A curve on which J keeps its value has none.
    across
        The number of a parameter whose direction crosses the curve there, as that along which an event was found does.
    is_singular
        Whether the problem has more symmetry here than elsewhere in the plane, so that the curve may have no tangent.
    """

    kind: Kind
    solution: Solution
    isotropy: Isotropy
    mode: Mode | None = None
    across: int = 0
    is_singular: bool = False


def system_at(settings: Settings, start: Start, level: float | None = None) -> Augmented:
    """In the least spaces that hold the solution and the mode. A curve with no mode keeps J at the `level`."""
    seed = replace(seed_at(settings.family, start.solution, start.solution.field, ""), isotropy=start.isotropy)
    if start.mode is None:
        assert level is not None
        curve = seed.first_curve(settings)
        return Augmented(curve, EnergyLevel(level).renewed(curve, curve.place(start.solution)))
    is_crossing = start.kind is not Kind.FOLD and is_own(start.isotropy, start.mode)
    curve = replace(seed, eigenfunction=start.mode.field if is_crossing else None).first_curve(settings)
    return Augmented.of_eigenvalue(curve, _condition(curve, start, start.mode), is_crossing, start.across)


def is_own(isotropy: Isotropy, mode: Mode) -> bool:
    return not mode.harmonic and isotropy.share_of(mode.field) > 1 / 2


def _condition(curve: Curve, start: Start, mode: Mode) -> ZeroEigenvalue:
    problem, field = start.solution.problem, start.solution.field
    block = max(start.isotropy.blocks, key=lambda each: each.share_of(mode.field))
    wanted = mode.field.sufficient_resolution(max(curve.settings.accuracy.tolerance, TAIL_OF_EIGENFUNCTION))
    resolution = larger(larger(curve.space.resolution, wanted), Ladder(problem, block).for_data())
    space = make_eigenspace(problem, resolution, block, background_decay(problem, field), mode.harmonic)
    border = space.from_field(mode.field)
    return ZeroEigenvalue(space, border / norm(border), free_turns(curve.family.group, start.isotropy, field))


def starts_at(settings: Settings, event: Event, own: int = 0, only_nearest: bool = False) -> Iterator[Start]:
    """One for each eigenfunction and each orientation, or `only_nearest` to the solution as it lies.

    The event was found along the parameter with the number `own`.
    Eigenvalues that symmetry keeps equal give several starts of one curve.
    """
    plane, u = settings.family, event.solution
    assert isinstance(plane, Plane)
    other, group = plane.axes[1 - own], u.problem.group
    onward = replace(settings, family=plane.section(u.problem, 1 - own, other.start, other.end))
    is_singular = group.is_larger_than(plane.group)
    kind, kernel = Kind.BRANCH_POINT if event.kind == Kind.END else event.kind, _kernel_of(event)
    images = [u.field]
    if is_singular:
        images = [nearest_orientation(onward, u)] if only_nearest else orientations(onward, u)
    for image in images:
        seed = seed_at(plane, u, image, "")
        start = Start(kind, seed.origin, seed.isotropy, None, own, is_singular)
        if kind is Kind.MAX_ENERGY:
            yield start
            continue
        element = min(group.alignments(u.field, image)).element if is_singular else None
        modes = [mode._replace(field=mode.field.mapped(element)) for mode in kernel] if element else kernel
        for harmonic in sorted({mode.harmonic for mode in modes}):
            alike = [mode for mode in modes if mode.harmonic == harmonic]
            for block in seed.isotropy.blocks:
                parts = orthonormal([block.project(mode.field) * (1 / mode.field.size) for mode in alike], KEPT)
                for field in _as_they_split(onward, start, block, harmonic, parts):
                    yield start._replace(mode=alike[0]._replace(field=field))


def _kernel_of(event: Event) -> list[Mode]:
    """A fold has only the mode along which its branch runs. A branch point at the same place has the others."""
    if event.kind == Kind.MAX_ENERGY or (event.kernel and not event.unfollowed_modes):
        return list(map(Mode, event.kernel))
    u, spectrum = event.solution, event.solution.spectrum()
    if min(block.gap for block in spectrum.blocks) > 10 * SURELY_SIGNED:
        return []  # only a free turn made it an event
    modes = modes_near_zero(spectrum)
    if event.kind == Kind.FOLD:
        own = [u.symmetry_class.project(mode.field) * (1 / mode.field.size) for mode in modes if not mode.harmonic]
        return list(map(Mode, orthonormal(own, KEPT)[-1:]))
    if event.kind == Kind.END:
        return modes
    return [*map(Mode, event.kernel), *(mode for mode in modes if mode.harmonic)]


def _as_they_split(onward: Settings, start: Start, block: Isotropy, harmonic: int, modes: list[Field]) -> list[Field]:
    """The combinations of some modes of one block that are still eigenfunctions a small step onward."""
    family, u = onward.family, start.solution
    if len(modes) > 1:
        tau = family.tau_of(u)
        with suppress(InputError):
            problem = family.at_tau(tau + family.small_step * (1 if tau < 1 else -1))
            space = make_eigenspace(problem, larger(u.resolution, modes[0].resolution), block, harmonic=harmonic)
            vectors = np.array([space.from_field(mode) for mode in modes])
            hessian = Hessian(problem, u.field, space, 0, onward.counter)
            return [combination(each, modes) for each in np.linalg.eigh(hessian.apply(vectors) @ vectors.T)[1].T]
    return modes
