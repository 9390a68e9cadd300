"""The symmetry group of a problem, found by testing its formulas and the domain's map at some probes.

A turn or a mirror is a symmetry if it keeps the `Invariants`. This is a test and no proof. `probes.py`
aims it at the narrow features of the formulas, and the gate repeats it on each solution.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import SolveError
from ..arrays import TINY, Array
from ..axes.fourier import TURN
from ..fields.elements import GroupElement, tidy_angle
from ..precision import DIFFERENCE_STEP, EPS, NOISE, RESIDUAL, ROUNDING
from ..solvers.scalar import root_between
from ..units import Equation, Units
from .group import Group
from .probes import SCATTERED_U, Probe, Probes, probes_for, rounding_in

# The *invariants*: functions of the direction θ from the middle of the cell, which every symmetry must keep.
#
# They are f and the diffusion round each circle of the probes, the distance of the boundary from the middle, and the
# boundary data.

_OVERFLOWING = 1e200  # values of f above this have lost their digits, and are not compared
# An invariant that is not this many times its rounding would give the angle of a mirror too roughly.
_ABOVE_ROUNDING = 1e9
_INNER_AND_OUTER = (0.0, 1.0)  # the two boundaries, as fractions of the way out from the middle


class Invariants(NamedTuple):
    """Those of some equations, each with its probes. `about_centre` counts u from the centre of its reflection."""

    equations: Sequence[Equation]
    probes: Sequence[Probes]
    about_centre: Units

    def at(self, theta: Array, sign: int, flip: bool = False) -> Array:
        """A row for each, at these directions.

        With the sign −1, they are those of the equation for 2c − u. With `flip`, the cylinder is upside down.
        """
        rows: list[Array] = []
        for equation, own_probes in zip(self.equations, self.probes, strict=True):
            probes = own_probes._replace(radii=1 - own_probes.radii) if flip else own_probes
            f, domain, _, diffusion = equation
            u = probes.u if sign > 0 else 2 * self.about_centre.origin - probes.u
            values = sign * f.at(positions(equation, probes, theta))(u)
            rows.append(np.where(abs(values) < _OVERFLOWING, values, 0.0) + np.zeros(theta.shape))
            if diffusion.varies:
                rows.append(diffusion.at(_circles(equation, probes, theta)))
            rows.append(domain.reach(theta)[None])
            rows += [self._of_boundary(equation, 1 - rho if flip else rho, theta, sign) for rho in _INNER_AND_OUTER]
        return np.concatenate(rows)

    def rounding(self, theta: Array, sign: int) -> Array:
        """The largest in each row. Reflecting u about a distant centre adds to it."""
        centre, rows = self.about_centre.origin, []
        for equation, probes in zip(self.equations, self.probes, strict=True):
            f, domain, _, diffusion = equation
            of_f = rounding_in(f, positions(equation, probes, theta), probes.u, centre * (sign < 0), domain.size)
            rows.append(of_f.max(axis=1))
            if diffusion.varies:
                circles = _circles(equation, probes, theta)
                rows.append(rounding_in(diffusion.function, circles, probes.u, 0, domain.size).max(axis=1))
            rows.append(np.full(1, ROUNDING * abs(domain.middle)))
            for rho in _INNER_AND_OUTER:
                here, beside = (self._of_boundary(equation, rho, theta, 1, nudge) for nudge in (0, ROUNDING))
                of_centre = ROUNDING * abs(centre * here[1]).max()
                rows.append(abs(beside - here).max(axis=1) + np.array([0, 0, of_centre]))
        return np.concatenate(rows)

    def sizes(self, theta: Array) -> Array:
        """A column to divide the rows by, so that they can be compared. One that is mostly rounding comes out small."""
        return (abs(self.at(theta, 1)).max(axis=1) + _ABOVE_ROUNDING * self.rounding(theta, 1) + TINY)[:, None]

    def _of_boundary(self, equation: Equation, rho: float, theta: Array, sign: int, nudge: float = 0) -> Array:
        """Three rows for the condition on one boundary. Its points are moved by the fraction `nudge` of their size.

        Every condition is affine in u. So its kind, its factor of u, and its defect at one value of u determine it. A
        corner has the sums over its two sides.
        """
        f, domain, boundary, _ = equation
        s, t = domain.cell.point(rho, theta)
        position = domain.position(s, t)
        position = position + nudge * abs(position).max() * (1 + 1j * (domain.cell.variables == 2))
        is_fixed, factor_of_u, defect = np.zeros((3, len(theta)))
        for side, condition in boundary:
            here = abs((s if side.axis else t) - side.end) < NOISE
            datum, robin = condition.at(position[here], f.parameters)
            factor = robin + condition.fixed
            is_fixed[here] += condition.fixed
            factor_of_u[here] += factor
            defect[here] += sign * (datum - factor * self.about_centre.value(sign * SCATTERED_U[0]))
        return np.array([is_fixed, factor_of_u, defect])


def positions(equation: Equation, probes: Probes, theta: Array) -> Array:
    """A row for each circle of the probes, if f depends on the position."""
    return _circles(equation, probes, theta) if equation.f.depends_on_position else np.zeros((1, 1))


def _circles(equation: Equation, probes: Probes, theta: Array) -> Array:
    return equation.domain.position(*equation.domain.cell.point(probes.radii, theta))


# The group


_EVEN_ANGLES = np.arange(240) * (TURN / 240)  # for a Fourier series, which shows turns up to the order 120
_UNDERFLOWED = 1e-200  # values of f below this have lost their digits, and are not compared
# A mirror is sharpened, by so many steps, if it holds to this fraction. It is chosen among the first few candidates.
_NEARLY_A_MIRROR, _SHARPENINGS, _MIRRORS_TRIED = 0.3, 5, 8

_QUARTER_PERIODS = range(1, 49)  # the period of f is sought among these multiples of a quarter of its terms' periods
_CENTRE_DIGITS = 14  # a centre is rounded to these, so that 1/2 is found as exactly that
_ONE_RADIUS, _FEW_ANGLES = 0.61, _EVEN_ANGLES[::10] + TURN / 48  # the circle on which f is averaged to find its centre
_MODERATE_U, _ONE_U = SCATTERED_U[:7], SCATTERED_U[4]  # the distances from the centre at which f must be odd
_OUTWARD = np.geomspace(1e-3, 1e4, 400)  # the centre is a zero of f, and is sought between these and their negatives
_ONE_PERIOD = np.linspace(-1, 1, 201) / 1.99  # or in a little more than one period, so that its ends are inside
_MOST_ZEROS = 50


class _Examiner:
    """Tests candidates on some equations. A symmetry may be `known` to fail at certain probes."""

    def __init__(self, equations: Sequence[Equation], units: Units, known: Sequence[Probe]) -> None:
        centres = [boundary.level(domain, f.parameters) for f, domain, boundary, _ in equations]
        probes = [probes_for(equation, units, known) for equation in equations]
        self.period = _period(equations, probes) if all(centre is None for centre in centres) else None
        self.centre = _centre_of_f(equations[0], self.period, units) if centres[0] is None else centres[0]
        self.invariants = Invariants(equations, probes, units._replace(origin=self.centre))
        self._angles = np.unique(np.concatenate([each.angles for each in probes]))
        self._original = self.invariants.at(self._angles, 1)[:, None, :]

    def symmetries_among(self, candidates: list[GroupElement]) -> list[GroupElement]:
        """The candidates all have one sign, and all flip or none does."""
        theta = np.concatenate([element.preimage(self._angles) for element in candidates])
        images = self.invariants.at(theta, candidates[0].sign, candidates[0].flip)
        images = images.reshape(len(self._original), len(candidates), -1)
        rounding = self.invariants.rounding(self._angles, candidates[0].sign)[:, None, None]
        return [candidates[k] for k in np.flatnonzero(_agree(images, self._original, rounding).all(axis=(0, 2)))]

    def has_every_turn(self) -> bool:
        """The multiples of one radian come near every angle, so that turn stands for all."""
        return bool(self.symmetries_among([GroupElement(1.0)]))


@np.errstate(all="ignore")
def is_continuous(equation: Equation, units: Units, known: Sequence[Probe]) -> bool:
    """Whether its group is. That takes a fraction of the time that the group does."""
    return equation.domain.cell.across.is_periodic and _Examiner([equation], units, known).has_every_turn()


@np.errstate(all="ignore")
def derive_group(equations: Sequence[Equation], units: Units, known: Sequence[Probe] = ()) -> Group:
    """The symmetries that all the equations share."""
    cell, examiner = equations[0].domain.cell, _Examiner(equations, units, known)
    has_every_turn = bool(cell.across.is_periodic or cell.poles) and examiner.has_every_turn()
    continuous, tilts = has_every_turn and not cell.poles, has_every_turn and bool(cell.poles)
    elements = []
    for sign, flip in product((1, -1), {each.flip for each in cell.symmetries}):
        if cell.across.is_periodic and not continuous:
            candidates = _candidates_by_fourier_series(examiner.invariants, sign, flip)
        else:
            candidates = [each for each in cell.symmetries if not each.flip]
        elements += examiner.symmetries_among([each._replace(sign=sign, flip=flip) for each in candidates])
    elements.sort(key=lambda element: (element.flip, -element.sign, element.mirror, element.angle))
    return Group(cell, tuple(elements), units, continuous, examiner.centre, examiner.period, tilts)


def _agree(first: Array, second: Array, rounding: Array) -> Array:
    """A symmetry that is broken by less than the residual of a solve changes no result."""
    return abs(first - second) <= RESIDUAL * abs(second).max(axis=-1, keepdims=True) + rounding


# Turns and mirrors


def _candidates_by_fourier_series(invariants: Invariants, sign: int, flip: bool) -> list[GroupElement]:
    """A symmetry keeps the strongest mode m of the invariants in place, which leaves m turns and m mirrors to try."""
    sizes = invariants.sizes(_EVEN_ANGLES)
    own, signed = (np.fft.rfft(invariants.at(_EVEN_ANGLES, *each) / sizes) for each in ((1, False), (sign, flip)))
    strengths = abs(own[:, 1:])
    row, column = np.unravel_index(strengths.argmax(), strengths.shape)
    mode = column + 1
    own_phase, signed_phase = np.angle(own[row, mode]), np.angle(signed[row, mode])
    steps = np.arange(mode) * (TURN / mode)
    turns = steps + np.pi * round((signed_phase - own_phase) / np.pi) / mode  # twice such a turn keeps the sign
    mirrors = _sharpened_mirrors(invariants, sign, flip, steps - (signed_phase + own_phase) / mode)
    candidates = [GroupElement(tidy_angle(angle), False, sign) for angle in turns]
    return candidates + [GroupElement(tidy_angle(angle), True, sign) for angle in mirrors]


def _sharpened_mirrors(invariants: Invariants, sign: int, flip: bool, angles: Array) -> Array:
    """A narrow or kinked feature aliases the series, and shifts its phase. Gauss–Newton steps mend that."""
    own, sizes = invariants.at(_EVEN_ANGLES, 1), invariants.sizes(_EVEN_ANGLES)

    def mismatch(angle: float) -> Array:
        return ((invariants.at(angle - _EVEN_ANGLES, sign, flip) - own) / sizes).ravel()

    best, shift = min(angles[:_MIRRORS_TRIED], key=lambda angle: abs(mismatch(angle)).max()), 0.0
    for _ in range(_SHARPENINGS):
        here = mismatch(best + shift)
        if not RESIDUAL < abs(here).max() < _NEARLY_A_MIRROR:
            break
        slope = (mismatch(best + shift + DIFFERENCE_STEP) - here) / DIFFERENCE_STEP
        shift -= float(here @ slope / (slope @ slope + TINY))
    return angles + shift


# Shifts and reflections of u


def _period(equations: Sequence[Equation], probes: Sequence[Probes]) -> float | None:
    """The least period of f in u, if it has one."""
    first = equations[0].f
    candidates = set()
    for argument in first.formula.arguments_of("sin", "cos", "tan"):
        if argument.degree == 1:
            rate = abs(argument.derivative("u").evaluate({**first.values, "u": 0.0}))
            if 0 < rate < np.inf:
                candidates |= {float(k * np.pi / 2 / rate) for k in _QUARTER_PERIODS}

    def repeats(equation: Equation, own: Probes, period: float) -> bool:
        position = positions(equation, own, own.angles)
        here, further = (np.nan_to_num(equation.f.at(position)(u), nan=np.inf) for u in (own.u, own.u + period))
        rounding = rounding_in(equation.f, position, own.u, period, equation.domain.size)
        return bool(_agree(further.ravel(), here.ravel(), rounding.ravel()).all())

    for period in sorted(candidates):
        if all(repeats(equation, own, period) for equation, own in zip(equations, probes, strict=True)):
            return period
    return None


def _centre_of_f(equation: Equation, period: float | None, units: Units) -> float:
    """The value nearest to the origin about which f, averaged round a circle, is odd in u; else the origin itself."""
    (f, domain, _, _), origin = equation, units.origin
    circle = domain.position(*domain.cell.point(_ONE_RADIUS, _FEW_ANGLES))
    on_circle = f.at(circle)

    def mean_f(u: Array | float) -> Array:
        return np.mean(on_circle(np.asarray(u)[..., None]), axis=-1)

    def is_centre(c: float) -> bool:
        above, below = mean_f(c + units.times(_MODERATE_U)), mean_f(c - units.times(_MODERATE_U))
        rounding = rounding_in(f, circle, c + units.times(_MODERATE_U[:, None]), c, domain.size).max()
        return bool(_agree(above, -below, rounding).all() and abs(above).max() > _UNDERFLOWED)

    def sharpened(c: float) -> float:
        """Rounding blurs a multiple zero of f. The even part of f about c still has a simple one."""
        far, step = units.times(_ONE_U), units.times(DIFFERENCE_STEP)
        for _ in range(2):  # Newton steps
            here, beside = (mean_f(each + far) + mean_f(each - far) for each in (c, c + step))
            c -= step * here / (beside - here)
        return float(f"{c:.{_CENTRE_DIGITS}g}")

    if is_centre(origin):
        return origin
    grid = origin + period * _ONE_PERIOD if period else units.value(np.concatenate([-_OUTWARD[::-1], _OUTWARD]))
    signs, zeros = np.sign(mean_f(grid)), []
    for i in np.flatnonzero(signs[:-1] * signs[1:] <= 0)[:_MOST_ZEROS]:
        with suppress(SolveError):
            zeros.append(root_between(mean_f, grid[i], grid[i + 1], xtol=units.times(EPS)))
    for zero in sorted(zeros, key=units.distance):
        for candidate in (zero, sharpened(zero)):
            if is_centre(candidate):
                return candidate
    return origin
