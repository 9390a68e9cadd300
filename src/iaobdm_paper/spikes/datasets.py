"""Spikes, and the boundary profiles of a catalogue, as datasets."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from iaobdm import Catalogue, Ellipse, Solution
from iaobdm.results.files import described, stamped
from iaobdm.results.solutions import collection_dataset
from iaobdm.toolkit import POSITIONS, Array, location, peaks

from .asymptotics import along_boundary, half_width
from .multiple import PATTERNS

SPIKE_COLUMNS = {
    "boundary": (str, "boundary condition"),
    "delta": (float, "diffusion"),
    "b": (float, "semi-axis of the ellipse along y"),
    "position": (str, "centre, long_axis_end or short_axis_end"),
    "height": (float, "u at the peak"),
    "width": (float, "distance from the peak at which u has halved: along the inward normal, or along x at the centre"),
    "curvature": (float, "curvature of the boundary at the peak; NaN at the centre"),
    "integral": (float, "integral of u over the domain"),
    "boundary_peaks": (np.int32, "local maxima of u on the boundary"),
    "interior_peaks": (np.int32, "local maxima of u inside"),
}
_PATH = {
    "path_angle": (float, "the peak lies at (cos, b sin) of this angle"),
    "path_energy": (float, "largest J on the ray through the iterate"),
}
_PROFILES = {
    "u": "u on the boundary",
    "mean_curvature": "mean curvature of the graph of u, positive where the graph is convex",
    "boundary_curvature": "curvature of the boundary",
}


def cases(b_values: Iterable[float]) -> Iterator[tuple[float, str, str]]:
    """Each b, boundary condition and position at which there is a different spike."""
    for b in b_values:
        yield b, "dirichlet", "centre"
        yield from ((b, "neumann", position) for position in POSITIONS if b != 1 or position != "short_axis_end")


def _peak_counts(solution: Solution) -> dict[str, int]:
    on_boundary = [peak.on_boundary for peak in peaks(solution.field)]
    return {"boundary_peaks": sum(on_boundary), "interior_peaks": len(on_boundary) - sum(on_boundary)}


def _with_rows(solutions: Sequence[Solution], rows: list[dict[str, Any]], settings: Mapping[str, Any]) -> xr.Dataset:
    columns = {
        name: [row[name] for row in rows] for name in (rows[0] if rows else ("boundary_peaks", "interior_peaks"))
    }
    return collection_dataset(solutions, settings, described("solution", SPIKE_COLUMNS, columns))


def spikes_dataset(spikes: Sequence[tuple[str, Solution]], settings: Mapping[str, Any]) -> xr.Dataset:
    """Each spike comes with its position."""
    rows = []
    for position, u in spikes:
        ellipse = Ellipse(u.problem.value_of("b"))
        top = location(ellipse, position)
        rows.append(
            {"boundary": u.problem.boundary, "delta": u.problem.typical_diffusion, "b": ellipse.b, "position": position}
            | {"height": u(top.real, top.imag), "width": half_width(u, top, -top / abs(top) if top else 1)}
            | {"curvature": ellipse.curvature(np.angle(top)) if top else np.nan, "integral": u.integrate("u")}
            | _peak_counts(u)
        )
    return _with_rows([u for _, u in spikes], rows, settings)


def spikes_table(spikes: xr.Dataset) -> Any:
    names = ["boundary", "delta", "b", "position", "energy", "height", "width", "error_estimate"]
    return spikes[[*names, "curvature", "integral", "morse_index", "nullity"]].to_dataframe()


def multi_spikes_dataset(solutions: Sequence[Solution], settings: Mapping[str, Any]) -> xr.Dataset:
    return _with_rows(
        solutions, [{"delta": u.problem.typical_diffusion} | _peak_counts(u) for u in solutions], settings
    ).assign_attrs(starts=len(PATTERNS))


def descent_dataset(solution: Solution, path: Array, settings: Mapping[str, Any]) -> xr.Dataset:
    steps = described("iteration", _PATH, dict(zip(_PATH, path.T, strict=True)))
    return collection_dataset([solution], settings, steps)


def boundary_dataset(catalogue: Catalogue, count: int = 720) -> xr.Dataset:
    profiles = [along_boundary(solution, count) for solution in catalogue]
    variables = {
        name: (("solution", "theta"), np.array([p[name] for p in profiles]).reshape(-1, count), {"long_name": meaning})
        for name, meaning in _PROFILES.items()
    }
    theta = ("theta", np.arange(count) * (2 * np.pi / count), {"long_name": "angle in the reference disk"})
    return stamped(
        xr.Dataset(variables, {"theta": theta}), "boundary profiles", {"problem": catalogue.problem.describe()}
    )
