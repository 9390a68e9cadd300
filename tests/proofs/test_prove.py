"""Whole proofs: what they enclose, and what they refuse."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import arb, ctx
from helpers import LANE_EMDEN, TWO_PEAKS, bratu, reference

from iaobdm import Ball, Ellipse, InputError, Interval, Problem, ProofError, Solution, discover, prove, solve, trace
from iaobdm.core.fields.elements import GroupElement
from iaobdm.core.symmetry.isotropy import TRIVIAL
from iaobdm.proofs import approximation
from iaobdm.results.files import write_csv
from iaobdm.results.proved import of_catalogue, read_proofs, warnings_of
from iaobdm.results.proving import branch_proofs_table, proofs_table

BRATU_GUESS = "log(8*{mu}/({lam}*(1 + {mu}*r^2)^2))"


def meets(proof, value, accuracy):
    """Whether the enclosure meets a value that has this relative accuracy."""
    return proof.energy[0] - accuracy * abs(value) <= value <= proof.energy[1] + accuracy * abs(value)


def width(proof):
    return (proof.energy[1] - proof.energy[0]) / abs(proof.energy[0])


def as_solution_of(problem, u):
    return Solution(problem, u.field, TRIVIAL)


def check_bratu(lam, upper):
    with ctx.workprec(200):
        exact = arb(lam)
        mu = (4 - exact + (1 if upper else -1) * (16 - 8 * exact).sqrt()) / exact
        energy = arb.pi() * (8 * (1 + mu).log() - 16 * mu / (1 + mu) + exact)
    u = solve(Problem(f"{lam}*exp(u)"), BRATU_GUESS.format(mu=float(mu), lam=lam))
    proof, r = prove(u), np.linspace(0, 1, 500)
    assert proof.energy[0] < energy < proof.energy[1] and (proof.morse_index, proof.nullity) == (upper, 0)
    assert abs(u(r, 0) - bratu(float(lam), r, upper)).max() < proof.radius
    return proof


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("lam", ["0.3", "1", "1.7", "1.9999"])
def test_the_closed_form_of_bratus_problem(lam, upper):
    proof = check_bratu(lam, upper)
    assert width(proof) < 1e-10 and proof.radius < 1e-6


@pytest.mark.parametrize("degree", [44, 48, 52])
def test_a_poor_approximation_gives_a_wide_enclosure_that_still_holds(degree, monkeypatch):
    monkeypatch.setitem(approximation._DEGREES, 2, (degree,))
    assert check_bratu("1", upper=True).bounds.delta > 1e-7


@pytest.mark.parametrize("domain", [Ellipse(), Interval((0, 1))])
def test_the_radius_holds_the_error_of_a_coarse_solution(domain):
    """On the interval, u = 2·log(cosh(c/2)/cosh(c·(x − 1/2))) has λ = 2c²/cosh²(c/2). Here c = 4."""
    s = np.linspace(0, 1, 500)
    if domain == Ellipse():
        u = solve(Problem("exp(u)"), "4*(1 - r^2)", resolution=(0, 14))
        error = abs(u(s, 0) - bratu(1, s, True)).max()
    else:
        u = solve(Problem("32/cosh(2)^2*exp(u)", domain=domain), "10*x*(1 - x)", resolution=(0, 10))
        error = abs(u(s) - 2 * np.log(np.cosh(2) / np.cosh(4 * (s - 0.5)))).max()
    assert 1e-6 < error < prove(u).radius < 2 * error


@pytest.mark.parametrize("zeros", [0, 7, 8, 9, 10, 11, 12, 13])
def test_the_elliptic_function_solutions_with_layers(zeros):
    """With fewer zeros, the layers hardly feel each other. Sturm's theory makes the index the number of zeros."""
    problem = Problem("2000*u - u^3", domain=Interval((0, 1)))
    height = math.sqrt(2000 - (math.pi * (zeros + 1)) ** 2)
    proof = prove(solve(problem, f"{height}*tanh({14 / (zeros + 1)}*sin({zeros + 1}*pi*x))"))
    (row,) = reference("line", problem="layers_2000", kind=f"{zeros} inner zeros")
    assert meets(proof, float(row["energy"]), 1e-12) and width(proof) < 1e-9 and proof.morse_index == zeros


def test_the_elliptic_function_solutions_with_spikes(tmp_path):
    found = discover(Problem("u^3 - u", boundary="neumann", domain=Interval((0, 20))), 4.8)
    table = proofs_table(found)
    proved = table[table["proved"] & (table["gradient_norm_low"] > 0)]
    energies = np.array([float(row["energy"]) for row in reference("line", problem="spikes_20")])
    for row in proved.itertuples():
        assert ((row.energy_low - 1e-12 <= energies) & (energies <= row.energy_high + 1e-12)).sum() == 1
    assert len(proved) >= 8 and (proved["morse_index"] == proved["computed_morse_index"]).all()
    # A spike that is 7 or 10 away from both ends can slide almost freely.
    refused = table[~table["proved"]]
    assert len(refused) >= 2 and refused["reason"].str.contains("η").all() and refused["energy_low"].isna().all()
    write_csv(table, tmp_path / "proofs.csv")
    rows = read_proofs(tmp_path / "proofs.csv")
    assert of_catalogue(rows).startswith(f"{table['proved'].sum()} of 14 orbits proved to exist")
    for row in (row for row in rows if row.is_proved):
        low, high = map(float, row.in_words.split("[")[1][:-1].split(","))
        assert low <= table["energy_low"][row.position] and table["energy_high"][row.position] <= high


@pytest.mark.parametrize(("boundary", "lam"), [("dirichlet", 30), ("neumann", 20)])
def test_sine_gordon_against_the_reference(boundary, lam):
    found = discover(Problem(f"{lam}*sin(u)", boundary=boundary), patience=5)
    proofs = [prove(u) for u in found]
    for row in reference("solutions", problem=f"sine_gordon_{boundary}"):
        assert [p.morse_index for p in proofs if meets(p, float(row["energy"]), 1e-8)] == [int(row["morse_index"])]
    assert [proof.nullity for proof in proofs] == [u.nullity for u in found]
    assert all(first.differs_from(second) for k, first in enumerate(proofs) for second in proofs[:k])


def test_a_solution_is_proved_however_it_is_turned_and_is_then_no_new_orbit(tmp_path):
    u = solve(LANE_EMDEN, TWO_PEAKS)
    turned = as_solution_of(LANE_EMDEN, u)
    turned.field = -u.field.mapped(GroupElement(0.4))
    table = proofs_table([u, turned])
    assert table[["proved", "different", "morse_index", "nullity"]].values.tolist() == [[1, 1, 2, 1], [1, 0, 2, 1]]
    table.loc[0, "computed_morse_index"] = 3
    write_csv(table, tmp_path / "proofs.csv")
    assert warnings_of(read_proofs(tmp_path / "proofs.csv")) == [
        "solution 0 has the proved Morse index 2, not 3",
        "the proof of solution 1 does not tell it from an earlier orbit",
    ]


def test_a_shifted_solution_is_no_new_orbit_though_its_energy_differs():
    problem = Problem("8*sin(u) + 0.3", boundary="neumann")
    first, second = (prove(solve(problem, guess)) for guess in (3, 3 + 2 * math.pi))
    assert second.energy[1] < first.energy[0] and not first.differs_from(second)
    wells = Problem("u*(1 - u)*(u - 0.3)", boundary="neumann")
    assert prove(solve(wells, 0)).differs_from(prove(solve(wells, 1)))  # by J alone


def test_one_solution_is_proved_on_a_branch_that_misses_the_start_and_away_from_its_fold():
    lower = solve(Problem("lam*exp(u)", {"lam": 1.5}), 0)
    reaching = trace(lower, "lam", 2.5, report_every=0.1)
    table = branch_proofs_table([reaching, replace(reaching, name="other", reaches_start=False)])
    assert table[["branch", "value", "proved"]].values.tolist() == [["other", 1.5, True]]


NEUMANN = {"boundary": "neumann"}
OTHER_EQUATIONS = {
    "hénon": (Problem("r^2*u^3"), "40*(1 + x)^2*(1 - r^2)/6"),
    "saturable": (Problem("40*u/(1 + u^2)", domain=Ellipse(0.8)), "3*x*(1 - x^2 - y^2/0.64)"),
    "membrane": (Problem("0.3/(1 - u)^2", domain=Ellipse(0.9)), 0),
    "nagumo": (
        Problem("u*(1 - u)*(u - 0.4)", diffusion=0.01, domain=Ellipse(1.4), **NEUMANN),
        "0.8*exp(-(x^2 + (y - 1.4)^2)/0.2)",
    ),
    "erf": (Problem("20*erf(u) + x*atan(u) - y^2*asinh(u)", domain=Ellipse(0.9)), "2*y*(1 - x^2 - y^2/0.81)"),
    "fractional": (
        Problem("u^1.5 - u", diffusion=0.05, domain=Ellipse(0.7), **NEUMANN),
        "2.2*exp(-((x - 1)^2 + y^2)/0.7)",
    ),
    "kelvin": (Problem("(u - 300) - (u - 300)^3", diffusion=0.1, **NEUMANN), "300 + x"),
    "nanometres": (Problem("1e18*sinh(u)/3", domain=Interval((1e-9, "pi*1e-9"))), "4*sin(1.467e9*(x - 1e-9))"),
    "forced": (Problem("15.8 + 22.78*x + 10.41*atan(u)", domain=Ellipse(1.5), **NEUMANN), "6*x - 19"),
    "thin": (Problem("u^3 + 500*x*y", domain=Ellipse(0.1)), 0),
    "far away": (Problem("(x - 1000)^3 - |u|^2*u", domain=Interval((1000, 1003)), **NEUMANN), 1),
    "duffing": (Problem("u^p - k*x*u", {"p": 5, "k": "1/3"}, domain=Interval((0, "a"), {"a": 2})), "2*sin(pi*x)"),
    "2^u": (Problem("2^u - 3*u", diffusion=0.5, domain=Ellipse(2), **NEUMANN), "1 + 4*exp(-(x^2 + (y - 2)^2))"),
}


@pytest.mark.parametrize("name", OTHER_EQUATIONS)
def test_other_equations(name):
    u = solve(*OTHER_EQUATIONS[name])
    proof = prove(u)
    assert meets(proof, u.energy, 1e-8) and width(proof) < 1e-6 and proof.gradient_norm[0] > 0
    assert (proof.morse_index, proof.nullity) == (u.morse_index, u.nullity)
    assert proof.radius < 1e-4 * (u.maximum - u.minimum)


@pytest.mark.parametrize("seed", range(10))
def test_the_proof_and_the_solver_agree_on_a_random_equation(seed):
    """The two share no numerics. Since f/u tends to −∞, there is always a solution."""
    rng = np.random.default_rng(seed)
    terms = rng.choice(["u", "u^2", "sin(u)", "tanh(u/2)", "x*u", "r^2*u", "cos(u)*x^2"], 3, replace=False)
    f = " + ".join(f"{rng.uniform(-5, 20):.2f}*{term}" for term in terms) + " + 1 - 9*u^3"
    domain = [Interval((-0.5, 1.3)), Ellipse(), Ellipse(0.6), Ellipse(1.2)][seed % 4]
    found = discover(
        Problem(f, boundary=rng.choice(["dirichlet", "neumann"]), domain=domain), max_solutions=2, patience=2
    )
    proofs = [prove(u) for u in found]
    assert proofs and all(meets(proof, u.energy, 1e-8) for proof, u in zip(proofs, found, strict=True))
    assert [(proof.morse_index, proof.nullity) for proof in proofs] == [(u.morse_index, u.nullity) for u in found]


def test_existence_is_proved_even_where_the_potential_has_no_enclosure():
    proof = prove(solve(Problem("u*log(u)", diffusion=0.1, domain=Interval((0, 2)), **NEUMANN), 1))
    assert proof.energy == (-math.inf, math.inf) and proof.morse_index == 3  # 0.1·(kπ/2)² < 1 for k = 0, 1 and 2


# Refusals


def test_a_coarse_root_just_past_a_fold_is_refused():
    """Bratu's problem has no solution for λ > 2, but a coarse space has its fold a little later."""
    u = solve(Problem("2.000001*exp(u)"), "1.3*(1 - r^2)", resolution=(0, 4))
    assert u.residual < 1e-9
    with pytest.raises(ProofError):
        prove(u)


@pytest.mark.parametrize("beyond", ["0", "1e-13", "1e-10", "1e-7"])
def test_the_fold_itself_is_refused_and_so_is_all_beyond_it(beyond):
    at_the_fold = solve(Problem("1.999999999*exp(u)"), BRATU_GUESS.format(mu=0.9999, lam=2), resolution=(0, 40))
    with pytest.raises(ProofError):
        prove(as_solution_of(Problem(f"(2 + {beyond})*exp(u)"), at_the_fold))


@pytest.mark.parametrize(
    "problem",
    [
        Problem("pi^2*u - u^3", domain=Interval((0, 1))),
        Problem("4*sin(u)", domain=Interval((0, "pi")), **NEUMANN),
        Problem("14.681970642123893*u + u^3"),  # j₁,₁²
        Problem("u^3", **NEUMANN),
    ],
)
def test_a_solution_at_a_branch_point_is_refused(problem):
    zero = solve(replace(problem, f="-u"), 0)
    with pytest.raises(ProofError, match="no gap in the spectrum"):
        prove(as_solution_of(problem, zero))


@pytest.mark.parametrize("f", ["1.01*u^3", "u^3 + 0.5*y", "u^3 - u", "sin(u)", "exp(u)"])
def test_a_wrong_f_is_refused(f):
    with pytest.raises(ProofError, match=r"not near a solution|δ = 0\.25"):  # that is ‖y/2‖₂
        prove(as_solution_of(Problem(f), solve(LANE_EMDEN, "4*(1 - r^2)")))


@pytest.mark.parametrize(("degree", "inequality"), [(24, "2·L·C₂·δ < η²"), (32, r"max \|e\| < ρ")])
def test_a_failed_inequality_is_named_with_its_factor(degree, inequality, monkeypatch):
    monkeypatch.setitem(approximation._DEGREES, 2, (degree,))
    with pytest.raises(ProofError, match=rf"{inequality} fails by a factor of \d"):
        check_bratu("1", upper=True)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem("exp(u)", domain=Ball(3)), "not Ball"),
        (Problem("exp(u)", boundary={"value": 0.1}), "must be u = 0"),
        (Problem("exp(u)/9", boundary={"robin": 2}), "must be u = 0"),
        (Problem("1", boundary={"left": "dirichlet", "right": "neumann"}, domain=Interval()), "must be u = 0"),
        (Problem("u + sin(x)"), r"sin\(x\) is none"),
        (Problem("exp(x*u)"), "polynomial in x and y"),
        (Problem("1 + r^3*u"), "odd power of r"),
        (Problem("1 + u/(2 + x)"), "polynomial in x and y"),
        (Problem("1 + |u|"), "must be analytic"),
        (Problem("1 + max(u, 0.1)"), "must be analytic"),
        (Problem("1 + atan2(u, 1)"), "atan2"),
    ],
)
def test_what_is_out_of_scope_is_named(problem, cause):
    u = solve(problem, 0, resolution=(8, 12))
    with pytest.raises(ProofError, match=f"out of scope.*{cause}"):
        prove(u)


def test_only_a_solution_is_taken():
    with pytest.raises(InputError, match="takes one Solution"):
        prove(LANE_EMDEN)
