"""Every change of the Morse index has its event, and an event says what it is."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar
from scipy.special import jn_zeros

import iaobdm
from iaobdm import InputError, Interval, Problem, Rectangle, Spheroid, diagram, solve, trace
from iaobdm.continuation import detecting
from iaobdm.continuation.augmented import Augmented
from iaobdm.continuation.branch_set import BranchSet
from iaobdm.continuation.conditions import ZeroEigenvalue
from iaobdm.continuation.curve import Curve
from iaobdm.continuation.family import Settings
from iaobdm.continuation.orientations import primary_seeds

RING = Interval((-np.pi, np.pi))


def two_layers(diffusion):
    """Its two layers fold almost independently, so a pitchfork lies exponentially near each of two folds."""
    return Problem("u - u^3 + mu + 0.5*cos(pi*x)", {"mu": -2}, "neumann", diffusion, Interval())


def assert_sound(whole):
    assert whole.warnings == [] and whole.balance == "holds"
    for branch in whole:
        at_events = {branch.index(event.solution): event.multiplicity for event in branch.events}
        sure = [k for k, u in enumerate(branch) if u.nullity == u.free_turns and k not in at_events]
        for k, following in pairwise(sure):
            change = abs(branch[following].morse_index - branch[k].morse_index)
            assert change == sum(count for place, count in at_events.items() if k < place < following)


@pytest.mark.parametrize(
    ("problem", "energies"),
    [
        (two_layers(0.01), [-0.9971392348, -0.9745078522, -0.9448291486]),
        (
            Problem("u - u^3 + mu + 0.5*cos(2*x)", {"mu": -2}, "periodic", 0.02, RING),
            [-3.17380308, -3.11501910, -2.98192764],
        ),
    ],
    ids=["neumann", "periodic"],
)
def test_a_pitchfork_beside_a_fold_has_its_branch(problem, energies):
    whole = diagram(problem, "mu", 2, search_at=[], patience=3)
    assert_sound(whole)
    on_sides = sorted((u for branch in whole if branch.parent for u in branch.at(0.2)), key=lambda u: u.energy)
    assert [u.energy for u in on_sides] == pytest.approx(energies, rel=1e-8)
    assert on_sides[0].morse_index == 0 and whole.at(0.2).count_check == "holds"


@pytest.mark.parametrize("diffusion", [0.1, 0.03, 0.002])
def test_it_does_so_however_near_they_lie(diffusion):
    parent, side = whole = diagram(two_layers(diffusion), "mu", 2, search_at=[], patience=3)
    assert_sound(whole)
    first, second = (event for event in parent.events if event.kind == "branch_point")
    assert (side.status, side.events[-1].joins) == ("ended", parent.name)
    assert first.leaving == second.leaving == (side.name,) and first.symmetries == ("none",)
    assert sorted(side.values[[0, -1]]) == pytest.approx(sorted([first.value, second.value]), abs=1e-7)


def test_four_layers_fold_at_once():
    """Of the three eigenvalues beside each fold's, one shares its block, and two are equal by symmetry."""
    problem = Problem("u - u^3 + mu + 0.5*cos(4*x)", {"mu": -2}, "periodic", 0.003, RING)
    whole = trace(solve(problem, -1.5), "mu", to=2)
    assert [sum(e.multiplicity for e in whole.events if e.kind == kind) for kind in ("fold", "branch_point")] == [4, 12]
    assert whole.warnings == [] and max(u.morse_index for u in whole) == 4


def test_a_change_that_no_event_explains_is_a_warning(monkeypatch, tmp_path):
    monkeypatch.setattr(detecting, "locate", lambda arc, zeros, noise: [])
    branch = trace(solve(Problem("lam*sin(u)", {"lam": 1}, domain=Interval()), 0), "lam", to=4)
    ((first, second),) = branch.unexplained
    assert first < np.pi**2 / 4 < second and "no event could be placed" in branch.warnings[0]
    iaobdm.save(branch, tmp_path / "branch.nc")
    assert iaobdm.load(tmp_path / "branch.nc")[0].warnings == branch.warnings


def test_a_diagram_whose_count_fails_between_its_searches_repairs_itself_or_says_so(monkeypatch):
    """No side branch is switched to, and the only searches lie beyond both ends of the one that exists."""
    problem = Problem("(3 - s^2)*u - u^3", {"s": -2}, domain=Interval())
    whole = diagram(problem, "s", 2, search_at=[], depth=0, patience=3)
    assert len(whole) == 2 and whole.warnings == [] and len(whole.at(0)) == 2

    def only_from_constants(branch_set, branches, solutions=()):
        return primary_seeds(branch_set.settings, [u for u in solutions if u.is_constant])

    monkeypatch.setattr(BranchSet, "seeds_from", only_from_constants)
    lacking = diagram(problem, "s", 2, search_at=[], depth=0, patience=3)
    assert len(lacking) == 1 and any("the signed count fails" in warning for warning in lacking.warnings)


def test_a_branch_with_a_flat_energy_takes_ordinary_steps():
    branch = trace(solve(Problem("cos(x - p)", {"p": 0}, domain=Interval((0, 2 * np.pi))), 0), "p", to=7)
    assert branch.status == "reached" and len(branch) < 100
    assert branch.energies == pytest.approx(-np.pi / 2, rel=1e-8)


def test_a_search_that_lands_on_a_branch_point_adds_no_copy():
    whole = diagram(Problem("lam*r^2*exp(u)", {"lam": 9}), "lam", 3, search_at=[5, 6, 7, 8], patience=10)
    assert len(whole) == 2 and whole.warnings == []
    events = sorted((round(event.value, 6), event.kind, event.opens) for event in whole.events)
    assert events[-1] == (8, "fold", "below") and events[0] == (6, "branch_point", "below")


@pytest.mark.parametrize(
    ("diffusion", "limit"), [("1 - k*x^2", 1), ("(k - 1.5)^2 - 0.25*cos(x)", 1)], ids=["for_good", "for_a_while"]
)
def test_a_diagram_ends_where_the_diffusion_stops_being_positive(diffusion, limit, tmp_path):
    whole = diagram(Problem("1", {"k": 0}, diffusion=diffusion, domain=Interval()), "k", 3, search_at=[], patience=3)
    (branch,), (warning,) = whole, whole.warnings
    assert branch.values[-1] == pytest.approx(0.9) and len(whole.at(0.85)) == 1
    assert f"not valid beyond k = {limit}." in warning and "diffusion must be positive" in warning
    iaobdm.save(whole, tmp_path / "whole.nc")
    with pytest.raises(InputError, match=r"covers k from 0 to 0.9"):
        iaobdm.load(tmp_path / "whole.nc").at(2)


def test_a_fold_of_an_f_with_a_kink():
    """Shooting gives h as a function of u′(−1), and the fold is its maximum."""

    def h_of(slope):
        def at_the_right(h):
            def equation(x, y):
                return y[1], -5 * max(y[0], 0) - h - 3 * x

            return solve_ivp(equation, (-1, 1), (0, slope), rtol=1e-9, atol=1e-11).y[0, -1]

        return brentq(at_the_right, -2, 0.5, xtol=1e-8)

    greatest = -minimize_scalar(lambda slope: -h_of(slope), bounds=(-1.6, -0.9), options={"xatol": 1e-3}).fun
    problem = Problem("5*max(u, 0) + h + 3*x", {"h": -2}, domain=Interval())
    (fold,) = trace(solve(problem, 0, tolerance=1e-6), "h", to=5, tolerance=1e-6).events
    assert (fold.kind, fold.value) == ("fold", pytest.approx(greatest, abs=2e-4))


def test_two_curves_of_constants_cross():
    """Neither is straight, and no symmetry holds either in place."""
    problem = Problem("(u - s^2)*(u - cos(s))/20", {"s": 0.2}, "neumann", domain=Interval())
    (event,) = trace(solve(problem, 0.04), "s", to=1.3).events
    assert (event.kind, event.opens) == ("branch_point", "both")
    assert event.value == pytest.approx(brentq(lambda s: s**2 - np.cos(s), 0, 1), abs=1e-8)
    ends = sorted(side[-1](0) for side in event.switch())
    assert ends == pytest.approx([np.cos(1.3), np.cos(0.2)])


def test_the_jacobian_of_the_augmented_system_is_its_derivative():
    u = solve(Problem("lam*exp(u)*(1 + r^2)", {"lam": 1}), 0)
    curve = Curve.through(Settings.read(u.problem, "lam", 2), u, u.symmetry_class, u.resolution)
    z, random = curve.place(u), np.random.default_rng(0)
    for block in u.spectrum().blocks:
        system = Augmented(curve, ZeroEigenvalue(block.space, block.vectors[0], 0))
        step = 1e-5 * random.standard_normal(len(z))
        change = (system.residual(z + step) - system.residual(z - step)) / 2
        system.residual(z)
        predicted = system.jacobian(z)(step)
        assert abs(change[-1]) > 1e-7 and predicted == pytest.approx(change, abs=1e-9)


@pytest.mark.parametrize(("sign", "opens"), [("-", "above"), ("+", "below")])
def test_a_branch_point_has_its_kernel_as_data(sign, opens):
    events = trace(solve(Problem(f"lam*u {sign} u^3", {"lam": 4}), 0), "lam", to=28).events
    assert [event.value for event in events] == pytest.approx([jn_zeros(m, 1)[0] ** 2 for m in range(3)])
    assert [(event.multiplicity, event.angular_modes, event.symmetries, event.opens) for event in events] == [
        (1, (), ("radial",), opens),
        (2, (1,), ("D2 alternating",), opens),
        (2, (2,), ("D4 alternating",), opens),
    ]


def test_switching_gives_the_branches_of_a_diagram(tmp_path):
    problem = Problem("lam*u + u^2 - u^3", {"lam": 1}, domain=Rectangle((0, 3), (0, 2)))
    whole = diagram(problem, "lam", 8, search_at=[], depth=1, patience=3)
    iaobdm.save(whole, tmp_path / "whole.nc")
    for event, stored in zip(whole["u0"].events, iaobdm.load(tmp_path / "whole.nc")["u0"].events, strict=True):
        data = "multiplicity", "symmetries", "opens", "leaving"
        assert [getattr(event, name) for name in data] == [getattr(stored, name) for name in data]
        sides = stored.switch()
        assert tuple(side.name for side in sides) == event.leaving and all(side.parent == "u0" for side in sides)
        assert [side[-1].energy for side in sides] == pytest.approx([whole[name][-1].energy for name in event.leaving])
    assert [event.opens for event in whole["u0"].events] == ["both", "above"]
    assert max(whole["u0"].events[1].switch(between=(6, 7.5))[0].values) == 7.5


def test_what_cannot_be_switched_at_says_why():
    (fold,) = trace(solve(Problem("lam*exp(u)", {"lam": 1}), 0), "lam", to=3).events
    with pytest.raises(InputError, match="of the kind 'fold'"):
        fold.switch()
    first, second = trace(solve(Problem("lam*sin(u)", {"lam": 12}, domain=Spheroid(0.7)), 0), "lam", to=25).events
    with pytest.raises(InputError, match="not axisymmetric"):
        second.switch()
    with pytest.raises(InputError, match="does not lie between 20 and 22"):
        first.switch(between=(20, 22))


def test_no_false_side_branch_leaves_a_weakly_split_double_point():
    """With three lobes and an odd f, only terms of the fifth order choose the directions in which branches leave."""
    problem = Problem("lam*sin(u)", {"lam": 4}, domain=iaobdm.StarShaped("1 + 0.2*cos(3*theta)"))
    double = trace(solve(problem, guess=0), "lam", to=24).events[1]
    assert double.multiplicity == 2 and [side.status for side in double.switch()] == ["reached"] * 2


def test_a_branch_that_only_tends_to_zero_has_no_solution_there():
    branch = trace(solve(Problem("lam*exp(u)", {"lam": 0}, domain=Interval()), guess=0), "lam", to=1)
    assert 0 < branch.values[-1] < 1e-14 and [u.maximum for u in branch.at(0)] == [0]
