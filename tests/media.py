"""Seeded random media that are narrow, wavy or layered in one coordinate, and a second method to check them against.

That method is finite elements of a high degree, on a mesh that is told where the features are. It shares no code with
the package. It counts eigenvalues by the signs of the pivots of a matrix, so it cannot skip one.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from families import pick
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse.linalg import splu, spsolve

import iaobdm
from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle

KINDS = "narrow", "wavy", "layered"
DEGREE = 12


class Profile(NamedTuple):
    """A function of one coordinate: as text with {z} for that, for NumPy, and the points that a mesh needs for it."""

    text: str
    at: Callable
    mesh: tuple = ()

    def __mul__(self, other):
        return Profile(f"({self.text})*({other.text})", lambda z: self.at(z) * other.at(z), (*self.mesh, *other.mesh))


ONE = Profile("1", np.ones_like)


def closing_in(place, narrowest):
    distances = narrowest * 2.0 ** np.arange(30)
    return place, *(place + distances), *(place - distances)


def narrow(random, low, high, may_vanish):
    c, w = round(random.uniform(low, high), 3), float(f"{10 ** random.uniform(-4, -1):.2g}")
    height = round(pick(random, [-random.uniform(0.3, 0.97), random.uniform(0.2, 2) / w ** random.random()]), 2)
    text, shape = pick(
        random,
        [
            ("exp(-({})^2)", lambda v: np.exp(-(v**2))),
            ("1/(1 + ({})^2)", lambda v: 1 / (1 + v**2)),
            ("(1 + tanh({}))/2", lambda v: (1 + np.tanh(v)) / 2),
        ],
    )
    mesh = (*closing_in(c, w / 16), *(c + w * np.linspace(-6, 6, 37)))
    return Profile(f"1 + {height}*{text.format(f'({{z}} - {c})/{w}')}", lambda z: 1 + height * shape((z - c) / w), mesh)


def wavy(random, low, high, may_vanish):
    waves, phase = int(random.integers(3, 25)), pick(random, [0, round(random.uniform(0, 6), 2)])
    k, height = 2 * np.pi * waves / (high - low), float(f"{10 ** random.uniform(-3.5, -0.2):.2g}")
    mesh = tuple(np.linspace(low, high, 4 * waves))
    return Profile(f"1 + {height}*cos({k!r}*{{z}} + {phase})", lambda z: 1 + height * np.cos(k * z + phase), mesh)


def layered(random, low, high, may_vanish):
    c, w = round(random.uniform(low, high), 3), float(f"{10 ** random.uniform(-3.5, -0.5):.2g}")
    step, power = float(f"{10 ** random.uniform(-2, 2):.2g}"), round(random.uniform(0.3, 3), 2)
    options = [
        Profile(f"1 + ({step} - 1)*heaviside({{z}} - {c})", lambda z: np.where(z > c, step, 1), (c,)),
        Profile(
            f"1 + ({step} - 1)*heaviside({w} - abs({{z}} - {c}))",
            lambda z: np.where(abs(z - c) < w, step, 1),
            (c - w, c + w),
        ),
        Profile(f"1 + {step}*max({{z}} - {c}, 0)", lambda z: 1 + step * np.maximum(z - c, 0), closing_in(c, 1e-3)),
    ]
    if may_vanish:
        options.append(Profile(f"heaviside({{z}} - {c})", lambda z: 1.0 * (z > c), (c,)))
        options.append(Profile(f"abs({{z}} - {c})^{power}", lambda z: abs(z - c) ** power, closing_in(c, 1e-8)))
    return pick(random, options)


class Setting(NamedTuple):
    """A domain on which the data depend on the coordinate z alone.

    The measure is factor·z^(dimension − 1)·dz. Each mode across z has an eigenvalue and a multiplicity.
    """

    domain: object
    boundary: object
    z: str
    ends: tuple
    conditions: tuple  # at each end
    factor: float = 1.0
    dimension: int = 1
    modes: Callable = lambda: [(0, 1)]


def any_setting(random):
    first, second = (pick(random, ["dirichlet", "neumann"]) for _ in range(2))
    own, ring, width = (first, second), ("periodic", "periodic"), round(random.uniform(0.3, 1), 2)

    def sides(left_and_right, bottom_and_top):
        return dict(zip(["left", "right", "bottom", "top"], left_and_right + bottom_and_top, strict=False))

    def cosines():
        return (((np.pi * m / width) ** 2, 1) for m in count())

    def waves(period=2 * np.pi):
        return (((2 * np.pi * m / period) ** 2, 2 if m else 1) for m in count())

    def harmonics():
        return ((m * (m + 1), 2 * m + 1) for m in count())

    free, wide, tall = ("neumann", "neumann"), Rectangle((-1, 1), (0, width)), Rectangle((0, width), (-1, 1))
    options = [
        *[Setting(Interval(), sides(own, ()), "x", (-1, 1), own)] * 3,
        Setting(Interval(), "periodic", "x", (-1, 1), ring),
        Setting(wide, sides(own, free), "x", (-1, 1), own, width, 1, cosines),
        Setting(wide, sides(ring, free), "x", (-1, 1), ring, width, 1, cosines),
        Setting(tall, sides(free, own), "y", (-1, 1), own, width, 1, cosines),
        Setting(tall, sides(ring, own), "y", (-1, 1), own, width, 1, lambda: waves(width)),
        Setting(Ellipse(), second, "r", (0, 1), ("neumann", second), 2 * np.pi, 2, waves),
        Setting(Annulus(0.4), {"inner": first, "outer": second}, "r", (0.4, 1), own, 2 * np.pi, 2, waves),
        Setting(Ball(3), second, "r", (0, 1), ("neumann", second), 4 * np.pi, 3, harmonics),
    ]
    return pick(random, options)


class Elements:
    """`values` and `slopes` take the unknowns to the Gauss points `z`, whose `weights` hold the measure."""

    def __init__(self, setting, diffusion, mesh):
        self.setting, (low, high) = setting, setting.ends
        edges = np.unique(np.clip([*np.linspace(low, high, 41), *mesh], low, high).round(10))
        points, weights = legendre.leggauss(DEGREE + 6)
        nodes = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
        lagrange, halves = np.linalg.inv(legendre.legvander(nodes, DEGREE)), np.diff(edges)[:, None] / 2
        self.z = (edges[:-1, None] + halves * (1 + points)).ravel()
        self.weights = setting.factor * (halves * weights).ravel() * self.z ** (setting.dimension - 1)
        self.a = diffusion.at(self.z)

        unknowns = (DEGREE * np.arange(len(halves))[:, None] + np.arange(DEGREE + 1)).ravel()
        if setting.conditions[0] == "periodic":
            unknowns[-1] = 0
        joined = sparse.csr_array((np.ones(len(unknowns)), (np.arange(len(unknowns)), unknowns)))
        is_fixed = [each == "dirichlet" for each in setting.conditions]
        joined = joined[:, int(is_fixed[0]) : joined.shape[1] - is_fixed[1]]
        values, slopes = (legendre.legval(points, each).T for each in (lagrange, legendre.legder(lagrange)))
        self.values = sparse.csr_array(sparse.block_diag([values] * len(halves))) @ joined
        self.slopes = sparse.csr_array(sparse.block_diag([slopes / half for half in halves[:, 0]])) @ joined

    def matrix(self, potential, mode=0):
        """That of −∇·(a∇) − potential."""
        across = mode * self.a / (self.z**2 if self.setting.dimension > 1 else 1)
        terms = (self.slopes, self.a), (self.values, across - potential)
        return sparse.csc_matrix(sum(each.T @ each.multiply((self.weights * by)[:, None]) for each, by in terms))

    def count_negative(self, potential):
        total = 0
        for mode, multiplicity in self.setting.modes():
            first = int(mode > 0 and self.setting.ends[0] == 0)  # such a mode vanishes at the centre
            factors = splu(self.matrix(potential, mode)[first:, first:], "NATURAL", diag_pivot_thresh=0)
            if not (negative := int((factors.U.diagonal() < 0).sum())):
                break
            total += negative * multiplicity
        return total

    def solve(self, linear, source, guess):
        """u at the Gauss points and its J, for f = linear·u − u³ + source. The guess is near already."""
        unknowns = spsolve(self.matrix(-1.0), self.values.T @ (self.weights * guess[0]) + self._load(guess[1]))
        for _ in range(5):
            u = self.values @ unknowns
            residual = self._load(self.slopes @ unknowns) - self.values.T @ (
                self.weights * (linear * u - u**3 + source)
            )
            unknowns -= spsolve(self.matrix(linear - 3 * u**2), residual)
        u, slope = self.values @ unknowns, self.slopes @ unknowns
        return u, self.weights @ (self.a * slope**2 / 2 - linear * u**2 / 2 + u**4 / 4 - source * u)

    def _load(self, slope):
        return self.slopes.T @ (self.weights * self.a * slope)


def any_profile(random, kind, setting, may_vanish=False):
    """Now and then it has a second factor, of any kind."""
    kinds = [kind] if random.random() < 0.7 else [kind, pick(random, KINDS)]
    first, *others = (globals()[each](random, *setting.ends, may_vanish) for each in kinds)
    return first * others[0] if others else first


def on_a_line(u, setting, z):
    """u, and its derivative in z."""
    if len(setting.domain.arguments) == 1:
        return u(z), u.gradient(z)
    points = (0 * z + 0.1, z) if setting.z == "y" else (z, 0 * z)
    return u(*points), u.gradient(*points)[setting.z == "y"]


def check_solution(seed, kind):
    """J, u and the Morse index of a resolved solution are right. Returns 1, or 0 if no solution was resolved."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    setting, rough = any_setting(random), pick(random, ["a", "a", "g", "h", "ag", "gh"])
    a, g, h = (any_profile(random, kind, setting, name != "a") if name in rough else ONE for name in "agh")
    k, s = round(random.uniform(-5, 40), 2), round(random.uniform(0.5, 8), 2) * ("h" in rough or random.random() < 0.4)
    f = f"{k}*({g.text})*u - u^3" + (f" + {s}*({h.text})" if s else "")
    problem = Problem(f.format(z=setting.z), {}, setting.boundary, a.text.format(z=setting.z), setting.domain)
    height = abs(k) ** (1 / 2) + s ** (1 / 3)
    try:
        u = iaobdm.solve(problem, pick(random, [height if s else 0, height, f"{height}*cos(3*{setting.z})"]))
        index, nullity = u.morse_index, u.nullity
    except iaobdm.SolveError:
        return 0
    elements = Elements(setting, a, (*a.mesh, *g.mesh, *h.mesh))
    linear, own = k * g.at(elements.z), on_a_line(u, setting, elements.z)
    if nullity:  # Newton's method has no hold on it, and the least change may move an eigenvalue across zero
        return 0
    values, energy = elements.solve(linear, s * h.at(elements.z), own)
    # The estimate is relative to J, or to a thousandth of the gradient's part if J nearly vanishes.
    scale = max(abs(energy), 1e-3 * elements.weights @ (elements.a * own[1] ** 2))
    assert abs(u.energy - energy) <= 1e-9 * scale + 1e-20, (seed, problem, u, energy)
    assert abs(own[0] - values).max() <= 1e-4 * max(np.ptp(values) / 2, 1e-3), (seed, problem, u)
    assert index == elements.count_negative(linear - 3 * values**2), (seed, problem, u)
    return 1


def check_eigenvalues(seed, kind):
    """Each has its right place in the list, to seven digits. Rounding in the finite elements allows no more."""
    random = np.random.default_rng([seed, KINDS.index(kind), 1])
    setting = any_setting(random)
    a, wanted = any_profile(random, kind, setting), int(random.integers(1, 13))
    try:
        found = iaobdm.eigenvalues(setting.domain, setting.boundary, wanted, diffusion=a.text.format(z=setting.z))
    except iaobdm.ResolutionError:
        return 0
    elements = Elements(setting, a, a.mesh)
    for k, value in enumerate(found):
        margin = 1e-7 * max(value, elements.a.max())
        assert elements.count_negative(value - margin) <= k < elements.count_negative(value + margin), (seed, a.text, k)
    return wanted
