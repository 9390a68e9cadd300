"""Nodal domains, against eigenfunctions and other functions whose signs are known."""

import numpy as np
import pytest
from helpers import ROOT
from scipy.special import jn_zeros, jv

import iaobdm
from iaobdm import Ball, Interval, Problem, discover, solve, spike
from iaobdm.core.fields.cell import CIRCLE, CYLINDER, DISK, RING, SEGMENT, SQUARE
from iaobdm.core.fields.field import Field
from iaobdm.core.fields.nodal import SignPattern


def count(cell, function, resolution=(48, 48), noise=1e-6):
    return SignPattern(Field.sampled(cell, function, resolution), noise).count_domains()


@pytest.mark.parametrize("m", [0, 1, 2, 3, 6, 9])
@pytest.mark.parametrize("k", [1, 2, 4])
def test_an_eigenfunction_of_the_disk_at_any_angle(m, k):
    for angle in (0, *np.random.default_rng(m).uniform(0, 6, 3)):
        found = count(DISK, lambda r, t, angle=angle: jv(m, jn_zeros(m, k)[-1] * r) * np.cos(m * (t - angle)))
        assert found == max(2 * m, 1) * k


@pytest.mark.parametrize(("m", "n"), [(1, 1), (2, 2), (3, 2), (7, 5), (12, 1)])
def test_the_eigenfunctions_of_a_square(m, n):
    assert count(SQUARE, lambda s, t: np.sin(m * np.pi * s) * np.sin(n * np.pi * t)) == m * n
    assert count(SQUARE, lambda s, t: np.cos(m * np.pi * s) * np.cos(n * np.pi * t)) == (m + 1) * (n + 1)


@pytest.mark.parametrize("seed", range(30))
def test_lines_that_cross_anywhere_make_four_domains_and_a_near_miss_three(seed):
    random = np.random.default_rng(seed)
    centre, turn = complex(*random.uniform(0.15, 0.85, 2)), np.exp(1j * random.uniform(0, 6))
    for cell, position in ((SQUARE, lambda s, t: s + 1j * t), (DISK, lambda r, t: 2 * r * np.exp(1j * t))):
        for gap, domains in ((0, 4), (0.01, 3)):
            assert count(cell, lambda s, t: (turn * (position(s, t) - centre) ** 2).real + gap) == domains  # noqa: B023


@pytest.mark.parametrize(
    ("cell", "function", "domains"),
    [
        (SEGMENT, lambda s, t: np.cos(4 * np.pi * s), 5),
        (CIRCLE, lambda s, t: np.cos(2 * t), 4),
        (CIRCLE, lambda s, t: np.sin(t), 2),
        (CYLINDER, lambda s, t: np.cos(2 * t) * np.sin(2 * np.pi * s), 8),
        (CYLINDER, lambda s, t: np.cos(t - 20 * s), 2),  # two bands that wind round three times
        (RING, lambda s, t: np.cos(3 * np.pi * s) + 0 * t, 4),
    ],
)
def test_periodic_sides_are_joined_and_no_others(cell, function, domains):
    assert count(cell, function) == domains


@pytest.mark.parametrize(("signs", "domains"), [((1, 1, 1), 1), ((1, 1, -1), 2), ((1, -1, 1), 3)])
@pytest.mark.parametrize("cell", [SEGMENT, SQUARE])
def test_noise_between_spikes_neither_makes_a_domain_nor_divides_one(cell, signs, domains):
    def spikes(s, t):
        bumps = (sign * np.exp(-900 * (s - place) ** 2) for sign, place in zip(signs, (0.1, 0.5, 0.9), strict=True))
        return sum(bumps) + 1e-7 * np.sin(50 * s + 30 * t)

    assert count(cell, spikes, (48, 256)) == domains


def test_sturms_count_for_solutions_on_an_interval_and_in_a_ball():
    for domain in (Interval(), Ball(3)):
        found = discover(Problem("70*sin(u)" if domain == Interval() else "100*sin(u)", domain=domain), patience=5)
        assert len(found) > 3
        assert [u.nodal_domains for u in found] == [*range(1, len(found)), 0]


def test_a_ball_of_one_dimension_is_counted_whole():
    assert solve(Problem("30*sin(u)", domain=Ball(1)), "cos(3*pi*r/2)").nodal_domains == 3


def test_a_narrow_spike_and_a_constant_have_one_domain():
    assert spike(2e-6, "neumann", "long_axis_end").nodal_domains == 1
    assert solve(Problem("1 - u", boundary="neumann"), 0).nodal_domains == 1


def test_the_count_is_stored_and_tabulated(tmp_path):
    u = solve(Problem("lam*sin(u)", {"lam": 30}), "3*x*y*(1 - r**2)*4")
    iaobdm.save(u, tmp_path / "u.nc")
    assert iaobdm.load(tmp_path / "u.nc")[0].measures.nodal_domains == 4
    assert set(iaobdm.trace(u, "lam", 31).to_dataframe()["nodal_domains"]) == {4}


def test_a_file_of_an_earlier_format_gets_the_count_when_it_is_asked_for():
    found = iaobdm.load(ROOT / "tests/data/format2_solutions.nc")
    assert found[0].measures.nodal_domains is None and found.to_dataframe()["nodal_domains"].max() > 0
