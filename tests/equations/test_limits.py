"""The table of limits in docs/configuration.md: what is just inside works, and what is beyond is refused."""

import numpy as np
import pytest
from helpers import ROOT

from iaobdm import Annulus, Ball, Ellipse, InputError, Interval, Problem, Rectangle, Spheroid, StarShaped, solve, trace
from iaobdm_workflow.loading import load_config


def torsion(domain, **keywords):
    return solve(Problem("1", domain=domain), 0, **keywords)


def refused(words):
    return pytest.raises(InputError, match=words)


def test_every_row_of_the_table_is_tested_here():
    page = (ROOT / "docs" / "configuration.md").read_text(encoding="utf-8")
    rows = [line for line in page.split("## Limits")[1].split("\n## ")[0].splitlines() if line.startswith("| ")]
    assert len(rows) - 1 == sum(name.startswith("test_") for name in globals()) - 1


def test_a_formula():
    for f in ("1", "1" + "+0*u" * 499 + "+00", "abs(" * 29 + "1 + 0*u" + ")" * 29, "1e308/1e308"):
        assert solve(Problem(f), 0)(0, 0) == pytest.approx(1 / 4)
    for f, words in [
        ("", "a value should follow"),
        ("1" + "+0*u" * 500, "2000"),
        ("(" * 31 + "u" + ")" * 31, "30"),
        ("1e309", "large"),
    ]:
        with refused(words):
            Problem(f)


def test_a_file(tmp_path):
    def read(text):
        (tmp_path / "c.yaml").write_text(text)
        return load_config([tmp_path / "c.yaml"], {})

    smallest = "problems: {a: {f: u}}\n"
    assert read(smallest).problems == read(smallest.ljust(250_000, "#")).problems
    with refused("250"):
        read(smallest.ljust(250_001, "#"))
    # No valid file is so deep or so large. So just inside the limit it is read, and then refused for its content.
    for inside, beyond, words in [
        ("[" * 12 + "]" * 12, "[" * 13 + "]" * 13, "12"),
        (f"[{'1,' * 49_980}]", f"[{'1,' * 50_000}]", "50"),
    ]:
        with refused("seed"):
            read(f"{smallest}seed: {inside}")
        with refused(f"more than {words}|{words}.* limit"):
            read(f"{smallest}seed: {beyond}")


def test_a_problems_name(tmp_path):
    for length in (1, 60):
        (tmp_path / "c.yaml").write_text(f"problems: {{{'a' * length}: {{f: u}}}}")
        assert list(load_config([tmp_path / "c.yaml"], {}).problems) == ["a" * length]
    (tmp_path / "c.yaml").write_text(f"problems: {{{'a' * 61}: {{f: u}}}}")
    with refused("60"):
        load_config([tmp_path / "c.yaml"], {})


def test_the_resolution():
    for resolution in [(0, 3), (1024, 3), (0, 1024)]:
        u = torsion(Ellipse(0.5), resolution=resolution) if resolution[0] else torsion(Ellipse(), resolution=resolution)
        assert u.resolution == resolution and u(0, 0) == pytest.approx(1 / 10 if resolution[0] else 1 / 4)
    for resolution in [(-1, 3), (0, 2), (1025, 3), (0, 1025)]:
        with refused("to 1024"):
            torsion(Ellipse(), resolution=resolution)


def test_the_tolerances():
    problem, guess, exact = Problem("1.5*exp(u)"), "3*(1 - r^2)", np.log(16)
    for tolerance in (1e-13, 1e-3):
        assert solve(problem, guess, tolerance=tolerance)(0, 0) == pytest.approx(exact, rel=3 * tolerance**0.5)
    for tolerance in (1e-11, 1e-2):
        assert solve(problem, guess, u_tolerance=tolerance)(0, 0) == pytest.approx(exact, rel=tolerance)
    for name, value in [("tolerance", 9e-14), ("tolerance", 2e-3), ("u_tolerance", 9e-12), ("u_tolerance", 2e-2)]:
        with refused(f"{name} must lie between"):
            solve(problem, guess, **{name: value})


def test_the_semi_axis():
    for b in (0.01, 100):
        u = torsion(Ellipse(b))
        assert (u(0, 0), u.morse_index) == (pytest.approx(b**2 / (2 + 2 * b**2)), 0)
        assert torsion(Spheroid(b))(0, 0) == pytest.approx(b**2 / (2 + 4 * b**2))
    for b in (0.0099, 101):
        with refused("between 0.01 and 100"):
            Ellipse(b)
        with refused("between 0.01 and 100"):
            Spheroid(b)


def test_the_hole_of_an_annulus():
    for inner in (0.01, 0.99):
        u, r = torsion(Annulus(inner)), np.sqrt(inner)
        assert (u(r, 0), u.morse_index) == (pytest.approx((1 - inner) ** 2 / 8), 0)
    for inner in (0.0099, 0.9901):
        with refused("between 0.01 and 0.99"):
            Annulus(inner)


def test_the_sides_of_a_rectangle():
    for x, y in [(100, 1), (1, 100)]:
        assert torsion(Rectangle((0, x), (0, y)))(x / 2, y / 2) == pytest.approx(1 / 8, rel=1e-4)
        with refused("more than 100"):
            Rectangle((0, x**1.01), (0, y**1.01))


def test_the_dimension_of_a_ball():
    for dimension in (1, 10):
        u = torsion(Ball(dimension))
        assert (u(0), u.morse_index) == (pytest.approx(1 / (2 * dimension)), 0)
    for dimension in (0, 11):
        with refused("from 1 to 10"):
            Ball(dimension)


def test_a_radius():
    """u = 1 − r²/4 is known on any shape, once its values are given on the boundary."""
    for radius in ("1", "1 + 1e-6*cos(399*theta)", "1 + 0.98*cos(theta)"):
        problem = Problem("1", boundary={"value": "1 - r^2/4"}, domain=StarShaped(radius))
        assert solve(problem, 0, max_resolution=(1024, 256))(0, 0) == pytest.approx(1, rel=1e-6)
    for radius, words in [("1 + 1e-6*cos(400*theta)", "mode 400"), ("1 + 0.981*cos(theta)", "more than 100")]:
        with refused(words):
            StarShaped(radius)


def test_the_units():
    for scale in (1e-20, 1e20):
        for origin in (0, 1000 * scale):
            problem = Problem(f"{scale}*1.5*exp((u - {origin})/{scale})", boundary={"value": origin})
            assert (solve(problem, origin)(0, 0) - origin) / scale == pytest.approx(np.log(16 / 9), rel=1e-7)


def test_the_reported_values():
    u = solve(Problem("lam", {"lam": 0}, domain=Interval()), 0)
    assert [sum(trace(u, "lam", 1, report_every=every).reported) for every in (1, 1 / 2000)] == [2, 2001]
    with refused("more than 2000"):
        trace(u, "lam", 1, report_every=1 / 2001)
