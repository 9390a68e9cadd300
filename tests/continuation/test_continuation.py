import numpy as np
import pytest
from helpers import LANE_EMDEN, PAPER, bratu, reference, trace_all
from scipy.special import jn_zeros

from iaobdm import Ellipse, InputError, Problem, SolveError, StarShaped, eigenvalues, solve, trace
from iaobdm.continuation.arc import Arc
from iaobdm.continuation.arclength import check_energy
from iaobdm.continuation.curve import Curve, Point
from iaobdm.continuation.family import STEP, Settings
from iaobdm.continuation.orientations import orientations, primary_seeds
from iaobdm.continuation.tracer import trace_branch
from iaobdm.core.domains.shapes.boxes import Interval


def outline(branches):
    """All that must not depend on the step."""
    exact = [
        (
            b.name,
            b.status,
            [e.kind for e in b.events],
            [u.morse_index for u, flag in zip(b, b.reported, strict=True) if flag],
        )
        for b in branches
    ]
    return exact, [x for b in branches for x in (*b.energies[b.reported], *(e.value for e in b.events))]


@pytest.mark.xdist_group("paper")
@pytest.mark.parametrize("name", ["sine_gordon_dirichlet", "sine_gordon_neumann", "lane_emden"])
def test_reference_branches(catalogue, name):
    branches = trace_all(
        Settings.read(PAPER[name].build(), "b", 0.4), [u for u in catalogue(name) if u.energy < 210], depth=0
    )
    assert all(branch.status != "stalled" for branch in branches)
    for row in reference("branches", problem=name):
        matches = [
            (b, u) for b in branches for u in b.at(float(row["b"])) if abs(u.energy / float(row["energy"]) - 1) < 1e-8
        ]
        ((branch, u),) = matches
        assert u.morse_index == int(row["morse_index"])
        assert all((f"{word} axis" in row["branch"]) == branch.name.endswith(word) for word in ("long", "short"))
    for row in reference("events", problem=name):
        ((branch, event),) = [
            (b, e) for b in branches for e in b.events if e.kind == row["kind"] and abs(e.b - float(row["b"])) < 1e-8
        ]
        if event.kind == "fold":
            assert event.energy == pytest.approx(210.94822216, rel=1e-8)
            assert (branch.status, branch.values[-1], branch[-1].energy) == ("returned", 1, pytest.approx(207.35738785))
            assert "J207.357-long" not in [b.name for b in branches]  # it is this branch, from its other end


@pytest.mark.xdist_group("paper")
def test_a_crowded_diagram_is_traced_once_whatever_the_step(catalogue):
    solutions = [u for u in catalogue("ginzburg_landau") if u.energy < 1 or 3.5 < u.energy < 3.8]
    full, half = (
        trace_all(Settings.read(solutions[0].problem, "b", 0.54, step=step), solutions) for step in (STEP, STEP / 2)
    )
    assert outline(full)[0] == outline(half)[0]
    assert outline(full)[1] == pytest.approx(outline(half)[1], rel=1e-7)
    assert {e.kind for b in full for e in b.events} == {"fold", "branch_point", "end"}
    # Every end lies on a branch point of the branch that it joins, and no solution is stored twice.
    crossings = np.array([e.value for b in full for e in b.events if e.kind == "branch_point"])
    assert all(abs(crossings - e.value).min() < 1e-6 for b in full for e in b.events if e.kind == "end")
    stored = [
        (v, round(u.energy, 9))
        for b in full
        for v, u, flag in zip(b.values, b, b.reported, strict=True)
        if flag and v < 1
    ]
    assert len(stored) == len(set(stored))
    # The index changes at events and nowhere else.
    for branch in full:
        marked = {branch.index(e.solution) for e in branch.events} | {0, len(branch) - 1}
        assert all(
            branch[k].morse_index == branch[k + 1].morse_index
            for k in range(len(branch) - 1)
            if not {k, k + 1} & marked
        )


@pytest.mark.parametrize("report_every", [None, 0.3])  # the first puts a reported value on the fold itself
def test_the_bratu_branch_goes_round_its_fold(report_every):
    branch = trace(solve(Problem("lam*exp(u)", {"lam": 1}), 0), "lam", to=3, report_every=report_every)
    (fold,) = branch.events
    assert (fold.kind, fold.value) == ("fold", pytest.approx(2, abs=1e-9))
    assert [u(0, 0) for u in branch.at(1.5)] == pytest.approx([bratu(1.5, 0, False), bratu(1.5, 0, True)], abs=1e-5)
    assert (branch.status, branch[-1].morse_index) == ("returned", 1)


def test_continuing_in_diffusion_rescales_lane_emden(two_peaks):
    branch = trace(two_peaks, "diffusion", to=0.01)
    np.testing.assert_allclose(branch.energies, two_peaks.energy * branch.values**2, rtol=1e-8)
    assert not branch.events and {(u.morse_index, u.nullity) for u in branch} == {(2, 1)}


def test_side_branches_leave_zero_at_bessel_zeros():
    problem = Problem("lam*sin(u)", {"lam": 4})
    branches = trace_all(Settings.read(problem, "lam", 30), [solve(problem, 0)])
    assert [e.value for e in branches["u0"].events] == pytest.approx(
        [jn_zeros(m, 1)[0] ** 2 for m in range(3)], rel=1e-8
    )
    energies = [float(row["energy"]) for row in reference("solutions", problem="sine_gordon_dirichlet")]
    assert [branches[f"u0.{k}"][-1].energy for k in (1, 2, 3)] == pytest.approx(energies, rel=1e-8)
    assert len(branches) == 4


def test_an_eigenvalue_that_crosses_and_returns_within_one_step_is_caught():
    top = jn_zeros(0, 1)[0] ** 2 + 1e-3
    problem = Problem("(top - 10*(s - 0.437)**2)*u - u**3", {"top": top, "s": 0})
    branches = trace_all(Settings.read(problem, "s", 1, report_every=1), [solve(problem, 0)])
    assert [e.value for e in branches["u0"].events] == pytest.approx([0.427, 0.447], abs=1e-7)
    (bubble,) = branches[1:]  # one branch joins the two points, and is traced from only one of them
    assert [(e.kind, e.value) for e in bubble.events] == [("end", pytest.approx(0.447, abs=1e-7))]


def test_a_closed_loop_of_side_branches_is_traced_once():
    """The constants u = 0 and the circle (u − 0.5)² + s² = 1 cross twice."""
    problem = Problem("u*(1 - (u - 0.5)**2 - s**2)/20", {"s": -2}, "neumann")
    branches = trace_all(Settings.read(problem, "s", 2), [solve(problem, 0)])
    (loop,) = branches[1:]
    assert loop.status == "closed"
    assert sorted(e.value for e in loop.events if e.kind == "fold") == pytest.approx([-1, 1], abs=1e-8)
    assert sorted(u(0, 0) for u in loop.at(0)) == pytest.approx([-0.5, 1.5])


def test_the_energy_slope_has_its_closed_form_and_guards_against_jumps(two_peaks):
    settings, points = Settings.read(LANE_EMDEN, "b", 0.9), {}
    for seed in primary_seeds(settings, [two_peaks]):
        last = trace_branch(settings, seed).branch[-1]
        curve = Curve.through(settings, last, seed.isotropy, last.resolution)
        points[seed.name] = curve.point(curve.place(last), curve.along_parameter)
    long, short = points["J60.049-long"], points["J60.049-short"]
    operator, _ = long.solution.discretised()
    z, h = long.solution.problem.domain.position(operator.space.s, operator.space.t), 1e-7
    x, y = z.real, z.imag
    u_y = (long.solution(x, y + h) - long.solution(x, y - h)) / (2 * h)
    closed_form = (long.solution.energy - (operator.weights * u_y**2).sum()) / long.solution.problem.domain.b
    assert long.energy_slope / (0.9 - 1) == pytest.approx(closed_form, rel=1e-5)

    onward = long.curve.point(long.curve.correct(long.z + 0.05 * long.tangent, long.tangent), long.tangent)
    check_energy(Arc(long, onward))
    jumped = Point(long.curve, onward.z, onward.tangent)
    jumped.solution = short.solution
    with pytest.raises(SolveError, match="jumped"):
        check_energy(Arc(long, jumped))


def test_a_turned_solution_goes_to_the_nearest_orientation():
    u = solve(LANE_EMDEN, "22*(0.3*x + 0.95*y)*(1 - r**2)**2")
    assert trace(u, "b", to=0.9)[-1].energy == pytest.approx(71.9446900985, rel=1e-8)


def test_orientations_survive_on_a_shape_with_no_mirror_line(two_peaks):
    shape = StarShaped("1 + e*(cos(2*theta + 0.3) + sin(3*theta))", {"e": 0})
    u = solve(Problem("u**3", domain=shape), two_peaks)
    settings = Settings.read(u.problem, "e", 0.04, report_every=0.02)
    assert len(orientations(settings, u)) == 2
    assert sorted((b.status, b[-1].morse_index) for b in trace_all(settings, [u], depth=0)) == [
        ("reached", 2),
        ("reached", 3),
    ]


def test_the_error_in_rotations_eigenvalue_is_no_branch_point():
    """With an f that is not smooth, quadrature moves that eigenvalue well away from zero."""
    for axis, index in [("x", 2), ("y", 3)]:
        u = solve(Problem("abs(u)**1.5*u"), f"35*{axis}*(1 - r**2)**2", tolerance=1e-7)
        branch = trace(u, "b", to=0.96, tolerance=1e-7)
        assert (branch.events, branch[-1].morse_index) == ([], index)


def test_a_tall_ellipse_passes_through_the_disk():
    branch = trace(solve(Problem("u**3", domain=Ellipse(1.1)), "22*x*(1 - x**2 - y**2/1.21)**2"), "b", to=0.9)
    assert branch[-1].energy == pytest.approx(62.407472227, rel=1e-8)
    assert [(e.kind, e.value) for e in branch.events] == [("branch_point", pytest.approx(1))]


def test_an_ellipse_given_by_its_radius_follows_the_reference(two_peaks):
    shape = StarShaped("b/sqrt(b**2*cos(theta)**2 + sin(theta)**2)", {"b": 1})
    branch = trace(solve(Problem("u**3", domain=shape), two_peaks), "b", to=0.5, report_every=0.1)
    for row in reference("branches", problem="lane_emden", branch="two peaks on the long axis"):
        (u,) = branch.at(float(row["b"]))
        assert (u.energy, u.morse_index) == (pytest.approx(float(row["energy"]), rel=1e-8), int(row["morse_index"]))


def test_an_end_is_where_the_laplace_eigenvalue_meets_lambda():
    (end,) = trace(solve(Problem("16*sin(u)"), "3*y*(1 - r**2)"), "b").events
    assert end.kind == "end" and end.solution.is_constant
    assert eigenvalues(Ellipse(end.b), "dirichlet", 3)[2] == pytest.approx(16, rel=1e-8)


def test_the_peanut_makes_a_non_constant_solution_stable():
    problem = Problem("u - u**3", boundary="neumann", diffusion=0.1, domain=StarShaped("1 + e*cos(2*theta)", {"e": 0}))
    branch = trace(solve(problem, "tanh(2*x)"), "e", to=0.4, report_every=0.1)
    (event,) = branch.events
    assert (branch[0].morse_index, branch[-1].morse_index, branch[-1].is_constant) == (1, 0, False)
    assert event.kind == "branch_point" and event.value > 0.2  # up to e = 0.2 the shape is convex


def test_a_branch_that_cannot_go_on_is_kept_with_the_reason(two_peaks):
    branch = trace(two_peaks, "b", to=0.2, max_resolution=(24, 24))
    assert branch.status == "stalled" and 0.2 < branch.values[-1] < 0.98
    assert "largest allowed resolution" in branch.events[-1].note


def test_bad_requests(two_peaks):
    with pytest.raises(InputError, match="no parameter 'lam'"):
        trace(two_peaks, "lam", to=1)
    with pytest.raises(InputError, match="b must be positive"):
        trace(two_peaks, "b", to=0)


@pytest.mark.parametrize(
    "problem", [Problem("b*sin(u)", {"b": 1}, domain=Interval()), Problem("1", domain=Interval((0, "b"), {"b": 1}))]
)
def test_only_a_semi_axis_has_the_spacing_of_ellipses(problem):
    assert Settings.read(problem, "b", 4).family.output_values == pytest.approx(np.linspace(1, 4, 31))
