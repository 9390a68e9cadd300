"""What must hold of any result, such as that the units do not change it. That needs no reference.

Each check returns the number of solutions or branches that it compared. `benchmarks/campaign.py` draws many more.
"""

import re
from dataclasses import replace

import numpy as np
import pytest
from families import FAMILIES, pick

import iaobdm
from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle, ResolutionError, Spheroid, StarShaped

SHAPES = {
    "ellipse": lambda size, random: Ellipse(pick(random, [1, size, 1 / size])),
    "star": lambda size, random: StarShaped(f"1 + {size / 8}*cos({random.integers(2, 5)}*theta)"),
    "annulus": lambda size, random: Annulus(size / 2, pick(random, [1, 0.8])),
    "rectangle": lambda size, random: Rectangle((0, 1), (0, pick(random, [1, size]))),
    "interval": lambda size, random: Interval((0, 1 + size)),
    "ball": lambda size, random: Ball(random.integers(1, 11)),
    "spheroid": lambda size, random: Spheroid(pick(random, [1, size, 1 / size])),
}
CONDITIONS = [{"value": 0}, {"flux": 0}, {"robin": 2}, {"value": 0.2}, {"flux": 0.1, "robin": 1}, {"flux": "r^2/9"}]
SEARCH = {"budget": 150_000, "patience": 10, "max_resolution": (96, 160), "max_solutions": 12}
CAP = 200
# These grow faster than u in both directions, and so have infinitely many solutions. A search may run dry at any one.
ENDLESS = {"u^3 + a*u/9", "c*sinh(u)", "r^2*u^3 + c"}


def any_problem(random, shape, conditions=None):
    """A problem, and its condition on each side."""
    domain = SHAPES[shape](round(random.uniform(0.5, 0.9), 2), random)
    boundary = dict.fromkeys(domain.sides, pick(random, conditions or [*CONDITIONS[:2], *CONDITIONS]))
    if conditions is None and random.random() < 0.3:  # one side differs. It has no value that could jump at a corner.
        boundary[pick(random, list(domain.sides))] = pick(random, CONDITIONS[1:3])
    f, _ = pick(random, FAMILIES[pick(random, list(FAMILIES))])
    values = {"a": round(random.uniform(4, 24), 2), "c": round(random.uniform(0.2, 1.8), 2)}
    return Problem(f, values, boundary, domain=domain), boundary


def substituted(text, **names):
    return re.sub(r"\b\w+\b", lambda word: names.get(word[0], word[0]), str(text))


def points_of(domain):
    """Some points inside, as the arguments of a solution."""
    position = domain.position(*domain.cell.scattered(30))
    return (position.real, position.imag)[: len(domain.arguments)]


def height(u):
    return max(u.maximum - u.minimum, abs(u.maximum), 1e-3)


def is_whole(found):
    return found.report.stopped == "ran dry" and not found.candidates and all(u.resolved for u in found)


def regular(found):
    """The resolved solutions with no zero eigenvalue, but for those of free turns."""
    return [u for u in found if u.resolved and u.nullity == u.free_turns]


def check_tiny_term(seed, shape):
    """Every solution survives a term that breaks every symmetry, with its energy, its values and its Morse index."""
    problem, _ = any_problem(np.random.default_rng(seed), shape)
    lopsided = {"ball": "r", "interval": "x", "spheroid": "z + rho^2"}.get(shape, "x + 0.6*y + x*y")
    broken = replace(problem, f=f"{problem.f} + 1e-9*(0.3 + {lopsided} + atan(u - 0.4))")
    assert len(broken.group.elements) == 1 and broken.group.period is None, problem
    solutions = regular(iaobdm.discover(problem, CAP, seed, **SEARCH))
    for u in solutions:
        other, points = iaobdm.solve(broken, u), points_of(problem.domain)
        assert other.energy == pytest.approx(u.energy, rel=1e-7, abs=1e-7 * height(u) ** 2 + 1e-7), (problem, u)
        assert other.morse_index == u.morse_index, (problem, u)
        if not u.nullity:  # one that turned freely may have turned
            assert abs(other(*points) - u(*points)).max() <= 1e-4 * height(u), (problem, u)
    return len(solutions)


def in_other_units(problem, sides, scale, origin, length, shift):
    """The problem for origin + scale·u, on the domain times `length` plus `shift`."""
    x, y = f"((x - {shift})/{length})", f"(y/{length})"
    domain, names = problem.domain, {"u": f"((u - {origin})/{scale})"}
    if isinstance(domain, Interval | Rectangle):
        bounds = {"x": tuple(shift + length * each for each in domain.x)}
        names["r"] = x
        if isinstance(domain, Rectangle):
            bounds["y"], names["r"] = tuple(length * each for each in domain.y), f"hypot({x}, {y})"
        domain = replace(domain, **bounds)
    elif isinstance(domain, StarShaped):
        domain, names["r"] = StarShaped(f"{length}*({domain.radius})"), f"(r/{length})"

    def condition(own):
        if "value" in own:
            return {"value": origin + scale * own["value"]}
        flux, robin = substituted(own.get("flux", 0), **names), own.get("robin", 0)
        return {"flux": f"({scale}*({flux}) + {robin * origin})/{length}", "robin": robin / length}

    boundary = {side: condition(own) for side, own in sides.items()}
    return Problem(f"{scale}*({substituted(problem.f, **names)})", problem.parameters, boundary, length**2, domain)


def check_units(seed, shape):
    """A search finds the same orbits for about the same work, whatever the units and the origins of u and x."""
    random = np.random.default_rng(seed)
    problem, sides = any_problem(random, shape)
    scale = pick(random, [1.0, 10 ** random.uniform(-20, 20)])
    origin = pick(random, [0.0, scale * random.uniform(-300, 300)])
    length, shift = 1.0, 0.0
    if shape in ("interval", "rectangle", "star"):
        length = 10 ** random.uniform(-6, 6)
        shift = length * random.uniform(-100, 100) * (shape != "star")
    other = in_other_units(problem, sides, scale, origin, length, shift)
    assert str(other.group).split(";")[0] == str(problem.group).split(";")[0], (problem, other)
    assert len(other.group.elements) == len(problem.group.elements), (problem, other)

    def roughly(rows):
        return [(index, symmetry, pytest.approx(size, rel=2e-4, abs=1e-6)) for index, symmetry, size in rows]

    def described(found, scale):
        return sorted((u.morse_index, u.symmetry, (u.maximum - u.minimum) / scale) for u in found)

    plain, found = (iaobdm.discover(each, None, seed, **SEARCH) for each in (problem, other))
    ran_dry = is_whole(plain) and is_whole(found)
    if not ran_dry or problem.f in ENDLESS:
        # Each search stopped with its own part of many solutions. Those must still be solutions of the other problem.
        for u in regular(found):
            values = lambda *at, u=u: (u(shift + length * at[0], *(length * y for y in at[1:])) - origin) / scale  # noqa: E731
            again = iaobdm.solve(problem, values, max_resolution=(384, 384))
            assert described([u], scale) == roughly(described([again], 1)), (problem, other)
        if not ran_dry:
            return len(regular(found))
    lists = [described(found, scale), described(plain, 1)]
    if problem.f in ENDLESS:  # the two must agree below the Morse index at which either stopped
        last = min(rows[-1][0] for rows in lists)
        lists = [[row for row in rows if row[0] < last] for rows in lists]
    assert lists[0] == roughly(lists[1]), (problem, other)
    assert found.count_check == plain.count_check and found.report.work < 4 * plain.report.work + 1e4, (problem, other)
    return len(found)


def has_honest_events(branch):
    """A fold changes the Morse index. A branch stalls only where u gets too sharp or degenerate, or meets a pole."""
    for event in branch.events:
        # Several layers, whose interaction is below rounding, have more zero eigenvalues than symmetry explains.
        is_loose = event.solution.nullity > max(1, event.solution.free_turns)
        has_cause = is_loose or re.search("largest allowed|not resolved|f is infinite|drifted", event.note)
        if event.kind == "stalled" and not has_cause:
            return False
        k = branch.index(event.solution)
        if event.kind == "fold" and 0 < k < len(branch) - 1:
            before, after = branch[k - 1], branch[k + 1]
            if before.morse_index == after.morse_index and before.nullity == after.nullity == 0:
                return False
    return True


def check_reverse(seed, shape):
    """A branch that is followed back passes the same events, and returns to where it began."""
    random = np.random.default_rng(seed)
    problem, _ = any_problem(random, shape)
    names = [name for name in ("a", "c", "diffusion", "inner") if problem.uses(name)]
    name = pick(random, [*names, "b"] if getattr(problem.domain, "b", 1) != 1 else names)
    start, checked = problem.value_of(name), 0
    to = start * pick(random, [0.6, 1.5])
    for u in regular(iaobdm.discover(problem, CAP, seed, **SEARCH))[:3]:
        there = iaobdm.trace(u, name, to, max_resolution=SEARCH["max_resolution"])
        assert all(each.resolved for each in there), (problem, u)
        assert has_honest_events(there), (problem, name, to, u)
        if there.status == "reached" and there[-1].nullity == u.nullity:
            back = iaobdm.trace(there[-1], name, start, max_resolution=SEARCH["max_resolution"])
            events = [(event.kind, pytest.approx(event.value, rel=1e-6)) for event in there.events]
            assert [(event.kind, event.value) for event in back.events[::-1]] == events, (problem, name, to, u)
            assert (back.status, back[-1].morse_index) == ("reached", u.morse_index), (problem, name, to, u)
            assert back[-1].energy == pytest.approx(u.energy, rel=1e-8, abs=1e-9), (problem, name, to, u)
            checked += 1
    return checked


def check_reflection(seed, shape):
    """A solution with ∂ₙu = 0 at x = 0 is half of one on the domain that is doubled there."""
    random = np.random.default_rng(seed)
    problem, _ = any_problem(random, shape, CONDITIONS[1:2])
    right = pick(random, CONDITIONS[:3] if shape == "interval" else CONDITIONS[1:3])
    half = replace(problem, boundary=dict.fromkeys(problem.domain.sides, "neumann") | {"right": right})
    doubled = replace(half.domain, x=(-half.domain.x[1], half.domain.x[1]))
    whole = replace(
        half, boundary=dict.fromkeys(doubled.sides, "neumann") | {"left": right, "right": right}, domain=doubled
    )
    solutions = regular(iaobdm.discover(half, CAP, seed, **SEARCH))
    for u in solutions:
        mirrored = iaobdm.solve(whole, lambda x, *y, u=u: u(abs(x), *y), max_resolution=(384, 768))
        assert mirrored.energy == pytest.approx(2 * u.energy, rel=1e-8, abs=1e-9), (half, u)
        assert u.morse_index <= mirrored.morse_index <= 2 * u.morse_index, (half, u)  # the odd modes lie higher
    return len(solutions)


def check_diagram(seed, shape):
    """Where events lie on round values, and symmetries are hidden, every count and every balance that applies holds."""
    random = np.random.default_rng(seed)
    domains = {
        "interval": Interval((0, pick(random, [1, 2]))),
        "rectangle": Rectangle((0, 1), (0, pick(random, [0.5, 1]))),
    }
    domain = domains.get(shape) or Ball(random.integers(1, 11))
    nonlinear = pick(random, ["- u^2", "- u^3", "- u^5", "+ u^2 - u^3", "- sinh(u)*u^2", "- 9*u*atan(u)^2 - u^3"])
    boundary = pick(random, ["dirichlet", "neumann"])
    ends = [0.25, pick(random, [2, 2.5] if shape == "rectangle" else [3, 3.5, 4])][:: pick(random, [1, -1])]
    problem = Problem(f"(p*pi)^2*u {nonlinear}", {"p": ends[0]}, boundary, domain=domain)
    whole = iaobdm.diagram(problem, "p", ends[1], seed=seed, search_at=[1], report_every=0.25, patience=5, budget=10**6)
    assert "fails" not in (whole.balance, whole.count_check), (problem, ends, whole.warnings)
    assert all(map(has_honest_events, whole)), (problem, ends)
    assert all(u.resolved for branch in whole if len(branch) > 1 for u in branch), (problem, ends)
    return len(whole)


def check_spot(seed):
    """A source of any width is felt in full, or refused. By the mean value property it acts on u(0) like a point."""
    random = np.random.default_rng(seed)
    distance, angle, width = random.uniform(0.4, 0.6), random.uniform(0, 2 * np.pi), 10 ** random.uniform(-4, -1)
    x, y = f"(x - {distance * np.cos(angle)})/{width}", f"(y - {distance * np.sin(angle)})/{width}"
    spot, area = pick(
        random,
        [
            (f"exp(-({x})^2 - ({y})^2)", np.pi),
            (f"exp(-({x})^2)*exp(-({y})^2)", np.pi),
            (f"max(0, 1 - ({x})^2 - ({y})^2)^4", np.pi / 5),
            (f"heaviside(1 - hypot({x}, {y}))", np.pi),
            (f"sech(({x})^2 + ({y})^2)", np.pi**2 / 2),
        ],
    )
    mass = 10 ** random.uniform(-3, 0)
    try:
        u = iaobdm.solve(Problem(f"4 + {mass / area / width**2}*{spot}"), 0, tolerance=1e-5, max_resolution=(160, 128))
    except ResolutionError:
        return 0
    assert u(0, 0) - 1 == pytest.approx(-mass * np.log(distance) / (2 * np.pi), abs=u.u_error), u.problem
    # J is the least of all energies.
    assert u.energy + np.pi < -mass * (1 - distance**2 - 2 * width**2) + 1e-4, u.problem
    return 1
