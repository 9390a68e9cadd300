import numpy as np
import pytest
from helpers import reference

import iaobdm
from iaobdm import Ellipse, InputError, Problem, ResolutionError, SolveError, solve, spike
from iaobdm.core.fields.peaks import peaks
from iaobdm.results.plots.labels import captioned
from iaobdm.results.plots.output import render
from iaobdm_paper.figures.spikes import single_spikes
from iaobdm_paper.spikes.asymptotics import along_boundary, boundary_law, fitted_slopes
from iaobdm_paper.spikes.datasets import spikes_dataset, spikes_table
from iaobdm_paper.spikes.descent import descend
from iaobdm_paper.spikes.multiple import PATTERNS, multi_spike


@pytest.mark.parametrize("row", reference("spikes"), ids=lambda row: "-".join(list(row.values())[:4]))
def test_reference_spikes(row):
    delta = float(row["delta"])
    u = spike(delta, row["boundary"], row["position"], Ellipse(float(row["b"])))
    assert u.energy / delta == pytest.approx(float(row["energy_over_delta"]), rel=1e-8)


def test_the_narrowest_centre_spike_is_the_ground_state():
    u = spike(2e-6, "dirichlet", "centre")
    assert u(0, 0) == pytest.approx(2.2062008646507, rel=1e-5)
    assert (u.morse_index, u.nullity) == (1, 2)  # two translations, whose sign no computation could tell
    assert boundary_law(u) == pytest.approx((2.925224, -1.395996), abs=2e-6)


def test_the_curvature_law_holds_at_both_ends():
    spikes = [
        (end, spike(delta, "neumann", end, Ellipse(0.6)))
        for end in ("long_axis_end", "short_axis_end")
        for delta in (2e-3, 2e-4, 2e-6)
    ]
    assert list(fitted_slopes(spikes_table(spikes_dataset(spikes, {}))).values()) == pytest.approx(
        [-1.396] * 2, rel=1e-2
    )
    assert [u.morse_index for _, u in spikes[::3]] == [1, 2]


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning")  # Matplotlib only warns when it gives up on a layout
def test_a_magnified_spike_leaves_the_layout_whole(tmp_path):
    cases = [("dirichlet", "centre"), ("neumann", "long_axis_end")]
    spikes = [(position, spike(2e-6, boundary, position, Ellipse(1))) for boundary, position in cases]
    figure = single_spikes(spikes_dataset(spikes, {}))
    render(lambda: captioned([figure], "Spikes."), [tmp_path / "single.png"])
    panel = figure.axes[1]
    assert len(panel.child_axes) == 1 and panel.get_position().height > 0.2


def test_a_tall_ellipse_has_its_long_axis_along_y():
    tall, flat = spike(2e-3 / 0.36, "neumann", "long_axis_end", Ellipse(1 / 0.6)), 2.74701362285
    assert tall.energy / tall.problem.diffusion == pytest.approx(flat, rel=1e-8)


def test_a_focused_spike_is_an_ordinary_solution(tmp_path):
    u = spike(delta=2e-6, boundary="neumann", position="long_axis_end", domain=Ellipse(b=0.6))
    iaobdm.save(u, tmp_path / "spike.nc")
    (again,) = iaobdm.load(tmp_path / "spike.nc")
    assert again(0.999, 0.001) == pytest.approx(u(0.999, 0.001)) and abs(u(0, 0)) < 1e-6
    assert again.plot().collections[0].get_array().max() == pytest.approx(u(1, 0), rel=1e-6)  # the peak is drawn
    moved = iaobdm.trace(again, "b", to=0.62)[-1]
    assert moved.energy == pytest.approx(spike(2e-6, "neumann", "long_axis_end", Ellipse(0.62)).energy, rel=1e-8)


def test_another_nonlinearity_obeys_its_own_law():
    law = boundary_law(spike(1e-4, "neumann", "centre", f="u**2 - u"))
    energy = spike(1e-6, "neumann", "long_axis_end", f="u**2 - u").energy / 1e-6
    assert (energy - law.level) / 1e-3 == pytest.approx(law.slope, rel=5e-3)


def test_multiple_peaks_are_counted_from_the_field():
    problem = Problem("u**3 - u", boundary="neumann", diffusion=2e-3)
    for pattern in PATTERNS:
        u = multi_spike(problem, pattern)
        rim = sum(peak.on_boundary for peak in peaks(u.field))
        inside = len(peaks(u.field)) - rim
        assert (rim, inside) == (
            pattern.peaks * pattern.on_boundary,
            pattern.peaks * (not pattern.on_boundary) + pattern.centre,
        )
        assert u.error_estimate < 1e-8
        assert u.energy / 2e-3 == pytest.approx(rim * 2.8620060547 + inside * 5.85044826228, rel=1e-8 if rim else 1e-3)


def test_descent_ends_at_the_greatest_curvature():
    u, path = descend(Problem("u**3 - u", boundary="neumann", diffusion=2e-2, domain=Ellipse(0.6)), 1.0)
    assert (path[0, 0], path[-1, 0], u.morse_index) == (pytest.approx(1, abs=0.01), pytest.approx(0, abs=0.01), 1)
    assert u.energy == pytest.approx(spike(2e-2, "neumann", "long_axis_end", Ellipse(0.6)).energy, rel=1e-8)


def test_mean_curvature_of_a_known_dirichlet_graph():
    """u = 1 − x² − 4y² on the ellipse b = 0.5."""
    profile = along_boundary(solve(Problem("10", domain=Ellipse(0.5)), 0))
    u_x, u_y = -2 * np.cos(profile["theta"]), -4 * np.sin(profile["theta"])
    exact = (-2 * (1 + u_y**2) - 8 * (1 + u_x**2)) / (2 * (1 + u_x**2 + u_y**2) ** 1.5)
    np.testing.assert_allclose(profile["mean_curvature"], exact, atol=1e-8)
    np.testing.assert_allclose(profile["boundary_curvature"], Ellipse(0.5).curvature(profile["theta"]), rtol=1e-9)


def test_mean_curvature_of_a_known_neumann_graph():
    """u = 3x − x·r² on the disk."""
    profile = along_boundary(solve(Problem("8*x + 3*x - x*r**2 - u", boundary="neumann"), 0))
    x, y = np.cos(profile["theta"]), np.sin(profile["theta"])
    u_x, u_y = 3 - 3 * x**2 - y**2, -2 * x * y
    exact = (-6 * x * (1 + u_y**2) + 4 * y * u_x * u_y - 2 * x * (1 + u_x**2)) / (2 * (1 + u_x**2 + u_y**2) ** 1.5)
    np.testing.assert_allclose(profile["mean_curvature"], exact, atol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"delta": 1e-12, "position": "centre"}, ResolutionError, "too small to resolve"),
        ({"delta": 1e-30, "position": "long_axis_end"}, ResolutionError, "too small to resolve"),
        ({"delta": 5, "position": "long_axis_end"}, SolveError, "no single spike"),
        ({"delta": 1e-2, "position": "long_axis_end", "boundary": "dirichlet"}, InputError, "needs boundary='neumann'"),
        ({"delta": 1e-2, "f": "u**3"}, InputError, r"f'\(0\) < 0"),
        ({"delta": 1e-2, "f": "-u - u**3"}, SolveError, "no spikes"),
        ({"delta": -1}, InputError, "delta must be positive"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        spike(**arguments)
