"""Where a symmetry of f is put to the test, and how closely it must hold there.

A symmetry is a hypothesis. `detection.py` forms it from the probes that this module chooses for a formula. The gate
then tests it again on each solution, with `counterexample`.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import GOLDEN_FRACTION, Array
from ..axes.fourier import TURN
from ..domains.domain import Domain
from ..fields.elements import GroupElement
from ..formulas.features import zooms
from ..formulas.formula import COORDINATES, Formula, Values, coordinates
from ..formulas.nonlinearity import Nonlinearity
from ..precision import ROUNDING, SOLVED
from ..units import Equation, Units
from .group import Group

# The probes are irregular, and cover many sizes of u, so that no ordinary formula passes by coincidence.
SCATTERED_U = np.array([0.013, -0.171, 0.437, -0.793, 1.291, -2.113, 3.719, -7.331, 19.73, -211.7, 173.9])  # in units
_RADII = np.array([0.83, 0.29, 0.97, 0.61, 0.13, 0.71, 0.43, 0.91, 0.53, 0.77, 0.37])
_ANGLES = (np.arange(1, 56) * (GOLDEN_FRACTION * TURN)) % TURN
# A formula that is no polynomial is also probed on both sides of each landmark, at these fractions of its distance from
# the origin, and far out, where a piecewise formula may take another form.
_BESIDE_A_LANDMARK, _FAR_OUT = np.outer([1, -1], [1.3e-6, 1.1e-4, 1.7e-2, 0.31]).ravel(), [-3.1e3, 2.9e4, -1.3e6, 1.1e6]
_MOST_LANDMARKS = 12  # the nearest to the origin. The gate sees to any others.
_LINES = (np.arange(18) + GOLDEN_FRACTION) / 18  # of s and of t, from which the zooms on narrow features start


class Probe(NamedTuple):
    """A point and a value of u."""

    x: float
    y: float
    u: float


class Probes(NamedTuple):
    """f is compared round circles in the cell: with one value of u on each, and in all the directions."""

    radii: Array
    u: Array
    angles: Array


@np.errstate(all="ignore")
def probes_for(equation: Equation, units: Units, known: Sequence[Probe]) -> Probes:
    """Scattered ones, those at the formulas' narrow features, and those at which a symmetry is `known` to fail."""
    f, domain = equation.f, equation.domain
    further = _further_values(f.at(domain.position(*domain.cell.scattered(2))), units)
    values = [*units.value(SCATTERED_U), *further]
    circles = list(zip(np.resize(_RADII, len(values)), values, strict=True))

    radii, angles = domain.cell.polar(*_narrow_features(equation, units))
    circles += product(np.unique(radii), [*units.value(SCATTERED_U[3:5]), *further[::2]])
    for probe in known:
        radius, angle = domain.cell.polar(*domain.preimage(np.array([complex(probe.x, probe.y)])))
        circles.append((radius[0], probe.u))
        angles = np.append(angles, angle)
    each_radius, each_u = np.transpose(circles)[:, :, None]
    return Probes(each_radius, each_u, np.append(_ANGLES, np.unique(angles)))


def _further_values(f: Nonlinearity, units: Units) -> list[float]:
    if f.formula.degree < np.inf:
        return []
    distances = sorted({each - units.origin for each in f.landmarks()} - {0.0}, key=abs)[:_MOST_LANDMARKS]
    beside = units.origin + np.outer(distances, 1 + _BESIDE_A_LANDMARK).ravel()
    return [*beside, *units.value(np.array(_FAR_OUT if f.formula.is_piecewise else []))]


def _narrow_features(equation: Equation, units: Units) -> tuple[Array, Array]:
    """(s, t) on both sides of each one that f, the diffusion or the boundary data have."""
    f, domain, boundary, diffusion = equation
    across = _LINES * domain.cell.across.length if domain.cell.across.length else np.zeros(1)
    searches = [(f.formula, _LINES, across), (diffusion.formula, _LINES, across)]
    for side, condition in boundary if domain.cell.variables == 2 else ():
        lines = side.lines(across if side.axis else _LINES)
        searches += [(condition.datum, *lines), (condition.robin, *lines)]

    found = [np.empty((2, 0))]
    for formula, s, t in searches:
        if not formula.names.isdisjoint(COORDINATES):
            values_at = partial(_values_at, formula, domain, {**f.parameters, "u": units.value(SCATTERED_U[2])})
            if points := zooms(formula, values_at, s, t, values_at(s, t[:, None]), domain.cell.folded):
                corners_of_last_box = np.array(points)[:, :, -1, [0, -1]]
                found.append(corners_of_last_box.reshape(2, -1))
    s, t = np.concatenate(found, axis=1)
    return s, t


def _values_at(formula: Formula, domain: Domain, others: Values, s: Array, t: Array) -> Values:
    return {**others, **coordinates(domain.position(s, t), formula.names)}


def rounding_in(f: Nonlinearity, position: Array, u: Array, level: float, size: float) -> Array:
    """How much f may change when its arguments are rounded. That is much where f is steep, or u is far from 0.

    `level` is that of the shift or the reflection that u is put through. A position near 0 is the difference of
    two that are as large as the domain, so it is rounded at the domain's `size`.
    """
    here = f.at(position)(u)
    step_in_u, step = ROUNDING * (abs(u) + 2 * abs(level)), ROUNDING * np.maximum(abs(position), size)
    nudged = [f.at(position)(u + way * step_in_u) for way in (1, -1)]
    if f.depends_on_position:
        nudged += [f.at(position + way * step)(u) for way in (1, -1, 1j, -1j)]
    return np.nan_to_num(sum(abs(each - here) for each in nudged), nan=np.inf, posinf=np.inf)


@np.errstate(all="ignore")
def counterexample(
    group: Group, f: Nonlinearity, domain: Domain, position: Array, u: Array, size: float, keeps_sign: bool = False
) -> Probe | None:
    """One of these points and values of u at which f lacks a symmetry of the group. `size` is that of f on them.

    When u changes its sign, so must f. A diffusion `keeps_sign`. The test is looser than that of detection.py, so that
    a failure here shows there.
    """
    here = f.at(position)(u)
    for image, image_of_u, sign in _images(group, f.depends_on_position, domain, position, u):
        there = (1 if keeps_sign else sign) * f.at(image)(image_of_u)
        excess = np.where(np.isnan(there) & np.isfinite(here), np.inf, abs(there - here) - SOLVED * (size + abs(here)))
        if (fails := np.flatnonzero(excess > 0)).size:
            level = abs(group.centre) + (group.period or 0.0)
            excess = excess[fails] - 2 * rounding_in(f, position[fails], u[fails], level, domain.size)
            if (excess > 0).any():
                k = fails[np.nanargmax(excess)]
                return Probe(float(position[k].real), float(position[k].imag), float(u[k]))
    return None


def _images(
    group: Group, moves_matter: bool, domain: Domain, position: Array, u: Array
) -> Iterator[tuple[Array, Array, int]]:
    """The points, the values and the sign of f, under each of some elements that generate the group."""
    generators: dict[tuple[bool, bool, int], GroupElement] = (
        {(False, False, 1): GroupElement(1.0)} if group.continuous or group.tilts else {}
    )
    for element in group.elements[1:]:  # they are in the order of their angles, and the first is the identity
        generators.setdefault((element.mirror and moves_matter, element.flip, element.sign), element)
    for element in generators.values():
        if moves_matter or element.sign < 0:
            image = domain.moved(position, element) if moves_matter else position
            yield image, u if element.sign > 0 else 2 * group.centre - u, element.sign
    if group.period:
        yield position, u + group.period, 1
