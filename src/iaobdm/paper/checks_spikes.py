"""Checks of Example 3: where peaks lie, and what becomes of them as δ → 0."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..datasets.packing import unpack_solutions
from ..problem.domain import Ellipse
from .evidence import Evidence, Finding, verdict


def _table(evidence: Evidence) -> Any:
    names = ["boundary", "delta", "b", "position", "energy", "height", "width", "integral", "curvature"]
    return evidence.spikes[[*names, "boundary_peaks", "interior_peaks"]].to_dataframe()


def _centre_spikes(evidence: Evidence) -> Any:
    table = _table(evidence)
    return table[(table["boundary"] == "dirichlet") & (table["b"] == table["b"].iloc[0])].sort_values("delta")


def condition(evidence: Evidence) -> Finding:
    peaks = _table(evidence).groupby("boundary")["boundary_peaks"].sum()
    measured = f"Boundary peaks: {peaks['dirichlet']} under the Dirichlet condition, {peaks['neumann']} under Neumann's"
    return Finding(measured, verdict(peaks["dirichlet"] > 0, peaks["neumann"] > 0))


def _maxima(values: Array) -> Array:
    return np.flatnonzero((values > np.roll(values, 1)) & (values >= np.roll(values, -1)))


def graph_curvature(evidence: Evidence) -> Finding:
    offsets, count = [], evidence.boundary.sizes["theta"]
    for u, curvature in zip(evidence.boundary["u"].values, evidence.boundary["mean_curvature"].values, strict=True):
        if np.ptp(u) > 1e-6:
            extrema = np.concatenate([_maxima(curvature), _maxima(-curvature)])
            for peak in _maxima(abs(u)):
                steps = abs((extrema - peak + count // 2) % count - count // 2).min(initial=count // 2)
                offsets.append(steps * 360 / count)
    within = sum(offset <= 1 for offset in offsets)
    measured = (
        f"{within} of {len(offsets)} maxima of |u| along the boundary lie within 1 degree of a local extremum of that "
        f"curvature; the largest offset is {max(offsets, default=np.nan):g} degrees"
    )
    return Finding(measured, verdict(0 < len(offsets) == within, len(offsets) > 0 and max(offsets) <= 5))


def boundary_curvature(evidence: Evidence) -> Finding:
    """The theorem holds for the spike of least energy. Other single spikes exist."""
    angles = evidence.descent["path_angle"].values
    ellipse = Ellipse(unpack_solutions(evidence.descent)[0].problem.value_of("b"))
    share = ellipse.curvature(angles[-1]) / ellipse.curvature(np.array([0, np.pi / 2])).max()
    table = _table(evidence)
    ends = table[(table["position"] != "centre") & (table["b"] != 1)].groupby(["b", "delta"])
    lower = [rows["energy"].idxmin() == rows["curvature"].idxmax() for _, rows in ends]
    elsewhere = sum(len(rows) - 1 for _, rows in ends)
    measured = (
        f"A descent from {np.degrees(angles[0]):.0f} degrees ends at {np.degrees(angles[-1]):.1f}, with {share:.4f} "
        f"of the greatest curvature. That end has the lower energy in {sum(lower)} of {len(lower)} pairs. "
        f"{elsewhere} single spikes of higher energy sit at the least curvature"
    )
    least_energy = share > 0.999 and bool(lower) and all(lower)
    return Finding(measured, verdict(least_energy and not elsewhere, least_energy))


def concentration(evidence: Evidence) -> Finding:
    rows = _centre_spikes(evidence)
    power = np.polyfit(np.log(rows["delta"]), np.log(rows["width"]), 1)[0] if len(rows) > 1 else np.nan
    single = int((rows["boundary_peaks"] + rows["interior_peaks"] == 1).sum())
    measured = f"{single} of {len(rows)} centre spikes have one peak. The width goes as delta^{power:.4f}"
    return Finding(measured, verdict(single == len(rows) and power > 0.1))


def delta_function(evidence: Evidence) -> Finding:
    narrowest, widest = (_centre_spikes(evidence).iloc[k] for k in (0, -1))
    growth, mass = narrowest["height"] / widest["height"], narrowest["integral"] / widest["integral"]
    measured = (
        f"From delta = {widest['delta']:g} to {narrowest['delta']:g} the height goes from {widest['height']:.6f} to "
        f"{narrowest['height']:.6f}, and the integral from {widest['integral']:.2e} to {narrowest['integral']:.2e}. "
        "A delta function keeps its integral; here only u divided by its integral concentrates in that way"
    )
    return Finding(measured, verdict(growth > 2 and 0.5 < mass < 2, abs(growth - 1) < 0.1 and mass < 0.5))


def several(evidence: Evidence) -> Finding:
    data = evidence.multi_spikes
    sound = data["error_estimate"].values <= 1e-6
    rim, inside = data["boundary_peaks"].values[sound], data["interior_peaks"].values[sound]
    kinds = [
        int(kind.sum()) for kind in ((rim > 1) & (inside == 0), (rim == 0) & (inside > 1), (rim > 0) & (inside > 0))
    ]
    return Finding(
        "{} with peaks only on the boundary, {} only inside, {} with both".format(*kinds), verdict(all(kinds))
    )
