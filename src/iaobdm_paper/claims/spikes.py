"""Checks of Example 3: where peaks lie, and what becomes of them as δ → 0."""

from typing import Any

import numpy as np

from iaobdm import Ellipse, Solution
from iaobdm.results.packing import unpack_solutions
from iaobdm.toolkit import Array, Peak, is_local_maximum, peaks

from ..spikes.asymptotics import half_width
from .evidence import Evidence, Finding, amendable, verdict

_A_PEAK = 0.1  # of the highest: a lower maximum is a ripple
_FLAT = 1e-6  # a radial solution varies less than this along the boundary
_AT_AN_EXTREME = 1e-3  # of the range of a curvature: about what half a degree, the spacing of the profiles, allows
_CHANGED, _UNCHANGED = 2, 0.1  # a height or an integral has changed by this factor, or has stayed within this fraction
_SOUND = 1e-6  # the error in J up to which the peaks of a solution are counted


def _table(evidence: Evidence) -> Any:
    names = ["boundary", "delta", "b", "position", "energy", "height", "width", "integral", "curvature"]
    return evidence.spikes[[*names, "boundary_peaks", "interior_peaks"]].to_dataframe()


def _centre_spikes(evidence: Evidence) -> Any:
    table = _table(evidence)
    return table[(table["boundary"] == "dirichlet") & (table["b"] == table["b"].iloc[0])].sort_values("delta")


def _peaks_of_size(u: Solution) -> list[Peak]:
    """The local maxima of |u|."""
    sides = ((u.field, u.maximum), (-u.field, -u.minimum))
    return [peak for side, top in sides if top > _A_PEAK * max(u.maximum, -u.minimum) for peak in peaks(side)]


def condition(evidence: Evidence) -> Finding:
    """Both catalogues come from the plain search, which knows nothing of where peaks should lie."""
    counts = []
    for catalogue in (evidence.as_printed, evidence.catalogues["example3"]):
        found = [any(peak.on_boundary for peak in _peaks_of_size(u)) for u in catalogue if not u.is_constant]
        counts.append((sum(found), len(found)))
    measured = (
        "A peak lies on the boundary in {} of {} orbits under the Dirichlet condition, and {} of {} under Neumann's"
    )
    amended = "Example 3 has peaks on the boundary under the Neumann condition."
    return amendable(measured.format(*counts[0], *counts[1]), counts[0][0] > 0, amended, counts[1][0] > 0)


def _maxima(values: Array) -> Array:
    """Those round a circle. Of two equal neighbours, the first counts."""
    return np.flatnonzero(is_local_maximum(values[:, None], periodic=True)[:, 0] & (values != np.roll(values, 1)))


def graph_curvature(evidence: Evidence) -> Finding:
    every, highest = list[bool](), list[bool]()
    for u, curvature in zip(evidence.boundary["u"].values, evidence.boundary["mean_curvature"].values, strict=True):
        if np.ptp(u) > _FLAT:
            tops = _maxima(abs(u))
            gaps = np.minimum(curvature.max() - curvature[tops], curvature[tops] - curvature.min()) / np.ptp(curvature)
            every += (gaps <= _AT_AN_EXTREME).tolist()
            highest.append(bool(gaps[abs(u[tops]).argmax()] <= _AT_AN_EXTREME))
    measured = (
        f"{sum(every)} of {len(every)} maxima of |u| along the boundary lie where that curvature is largest or "
        f"smallest, to a thousandth of its range. The highest does in {sum(highest)} of {len(highest)} orbits"
    )
    amended = "The highest boundary peak lies where the mean curvature of the solution's graph is largest or smallest."
    return amendable(measured, bool(every) and all(every), amended, bool(highest) and all(highest))


def boundary_curvature(evidence: Evidence) -> Finding:
    """The theorem holds for the spike of least energy. Other single spikes exist."""
    angles = evidence.descent["path_angle"].values
    ellipse = Ellipse(unpack_solutions(evidence.descent)[0].problem.value_of("b"))
    of_greatest = ellipse.curvature(angles[-1]) / ellipse.curvature(np.array([0, np.pi / 2])).max()
    table = _table(evidence)
    ends = table[(table["position"] != "centre") & (table["b"] != 1)].groupby(["b", "delta"])
    lower = [rows["energy"].idxmin() == rows["curvature"].idxmax() for _, rows in ends]
    elsewhere = sum(len(rows) - 1 for _, rows in ends)
    measured = (
        f"A descent from {np.degrees(angles[0]):.0f} degrees ends at {np.degrees(angles[-1]):.1f}, with "
        f"{of_greatest:.4f} of the greatest curvature. That end has the lower energy in {sum(lower)} of {len(lower)} "
        f"pairs. {elsewhere} single spikes of higher energy sit at the least curvature"
    )
    least_energy = of_greatest > 1 - _AT_AN_EXTREME and bool(lower) and all(lower)
    amended = "The boundary peak of least energy lies where the boundary's curvature is greatest."
    return amendable(measured, least_energy and not elsewhere, amended, least_energy)


def concentration(evidence: Evidence) -> Finding:
    """The solutions come from continuation, which follows whatever shape they take."""
    shown = [u for u, reported in zip(evidence.narrowing, evidence.narrowing.reported, strict=True) if reported]
    found, deltas = [_peaks_of_size(u) for u in shown], [u.problem.typical_diffusion for u in shown]
    widths = [
        half_width(u, complex(u.problem.domain.position(own[0].s, own[0].t)), 1) if own else np.nan
        for u, own in zip(shown, found, strict=True)
    ]
    single, shrinks = sum(len(own) == 1 for own in found), len(shown) > 1 and bool((np.diff(widths) < 0).all())
    measured = (
        f"From delta = {deltas[0]:g} to {deltas[-1]:g}, the Dirichlet solution of least energy has one peak at "
        f"{single} of {len(shown)} values, and its half width goes from {widths[0]:.4f} to {widths[-1]:.4f}"
    )
    return Finding(measured, verdict(single == len(shown) and shrinks))


def delta_function(evidence: Evidence) -> Finding:
    """On the way to a delta function, the height grows and the integral stays."""
    narrowest, widest = (_centre_spikes(evidence).iloc[k] for k in (0, -1))
    growth, mass = narrowest["height"] / widest["height"], narrowest["integral"] / widest["integral"]
    measured = (
        f"From delta = {widest['delta']:g} to {narrowest['delta']:g} the height goes from {widest['height']:.6f} to "
        f"{narrowest['height']:.6f}, and the integral from {widest['integral']:.2e} to {narrowest['integral']:.2e}"
    )
    holds = growth > _CHANGED and 1 / _CHANGED < mass < _CHANGED
    amended = "The spike keeps its height and loses its integral. Divided by that, it tends to a delta function."
    return amendable(measured, holds, amended, abs(growth - 1) < _UNCHANGED and mass < 1 / _CHANGED)


def several(evidence: Evidence) -> Finding:
    """Peaks are counted in whatever each start led to."""
    data = evidence.multi_spikes
    sound = data["error_estimate"].values <= _SOUND
    rim, inside = data["boundary_peaks"].values[sound], data["interior_peaks"].values[sound]
    kinds = [
        int(kind.sum()) for kind in ((rim > 1) & (inside == 0), (rim == 0) & (inside > 1), (rim > 0) & (inside > 0))
    ]
    measured = "Of {} starts, {} led to several peaks on the boundary, {} to several inside, and {} to both"
    return Finding(measured.format(data.attrs["starts"], *kinds), verdict(all(kinds)))
