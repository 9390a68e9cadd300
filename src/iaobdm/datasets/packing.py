"""Solutions as variables along one dimension, and back. Every kind of file that holds solutions uses this layout."""

import json
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from ..arrays import Array
from ..discretisation.modes import SymmetryClass
from ..errors import SolveError
from ..problem.problem import Problem
from ..solvers.solution import Solution
from .files import described

MEASURES = {
    "energy": (float, "energy J"),
    "morse_index": (np.int32, "negative eigenvalues of J'' in the whole space; -1 if they could not be counted"),
    "nullity": (np.int32, "eigenvalues of J'' that are zero or too small to have a sign; -1 if not counted"),
    "symmetry": (str, "symmetry of the solution"),
    "is_constant": (bool, "whether u is constant"),
    "residual": (float, "Galerkin residual in the dual norm, relative to the norm of u"),
    "error_estimate": (float, "estimated relative error of the energy"),
    "resolved": (bool, "whether the tolerance was met within the largest allowed resolution"),
    "found_by": (str, "the move that found the solution"),
    "strong_residual": (float, "relative residual of the equation itself, by finite differences off the grid"),
}
_CLASS = {
    "class_order": (np.int32, "a turn by 2 pi / order keeps u; 0 for every turn"),
    "class_alternating": (bool, "whether that turn changes the sign of u - offset instead"),
    "class_mirror": (np.int32, "u - offset is even (1) or odd (-1) about the axis, or neither (0)"),
    "class_axis": (float, "angle of the mirror line"),
    "class_offset": (float, "the value about which u changes sign"),
}
_DEFINITION = {"definition": (str, "the problem that this solves, as JSON")}
_SERIES = {
    "modes": (np.int32, "highest Fourier mode M"),
    "degree": (np.int32, "radial degree N"),
    "rows": (np.int32, "number of rows stored; rows that are zero are left out"),
    "row_mode": (np.int32, "m for a row that multiplies cos(m theta), -m for one that multiplies sin(m theta)"),
    "coefficients": (float, "the rows end to end, each with N + 1 coefficients of sqrt(2j + 1) L_j(2r - 1)"),
}


def pack_series(several: Sequence[Array], dimension: str, prefix: str = "") -> dict[str, Any]:
    numbers, rows = [np.empty(0, int)], [np.empty(0)]
    for series in several:
        both = np.concatenate([series.real, -series.imag[1:]])
        kept = abs(both).max(axis=1) > 1e-16 * abs(both).max()
        numbers.append(np.concatenate([np.arange(len(series)), -np.arange(1, len(series))])[kept])
        rows.append(both[kept].ravel())
    sizes = {
        "modes": [len(series) - 1 for series in several],
        "degree": [series.shape[1] - 1 for series in several],
        "rows": [len(kept) for kept in numbers[1:]],
    }
    variables = (
        described(dimension, _SERIES, sizes)
        | described(f"{prefix}row", _SERIES, {"row_mode": np.concatenate(numbers)})
        | described(f"{prefix}coefficient", _SERIES, {"coefficients": np.concatenate(rows)})
    )
    return {prefix + name: variable for name, variable in variables.items()}


def unpack_series(dataset: xr.Dataset, prefix: str = "") -> list[Array]:
    modes, degrees, counts, numbers, values = (dataset[prefix + name].values for name in _SERIES)
    if counts.sum() != len(numbers) or counts.astype(np.int64) @ (degrees + 1) != len(values):
        raise ValueError("the coefficients do not belong to the solutions that are listed")
    result, row, entry = [], 0, 0
    for highest, degree, count in zip(modes.tolist(), degrees.tolist(), counts.tolist(), strict=True):
        own, rows = numbers[row : row + count], values[entry : entry + count * (degree + 1)].reshape(count, degree + 1)
        series = np.zeros((highest + 1, degree + 1), complex)
        series.real[own[own >= 0]], series.imag[-own[own < 0]] = rows[own >= 0], -rows[own < 0]
        result.append(series)
        row, entry = row + count, entry + rows.size
    return result


def _measure(solution: Solution, name: str) -> Any:
    try:
        return getattr(solution, name)
    except SolveError:  # only the spectrum can fail, and the solution is still worth keeping
        vars(solution).update(morse_index=-1, nullity=-1)
        return -1


def pack_solutions(solutions: Sequence[Solution], dimension: str, checked: bool = True) -> dict[str, Any]:
    """`checked=False` leaves out the strong residual, which costs more than a step along a branch does."""
    names = [name for name in MEASURES if checked or name != "strong_residual"]
    classes = {name: [getattr(u.symmetry_class, name.removeprefix("class_")) for u in solutions] for name in _CLASS}
    return (
        described(dimension, MEASURES, {name: [_measure(u, name) for u in solutions] for name in names})
        | described(dimension, _CLASS, classes)
        | described(dimension, _DEFINITION, {"definition": [json.dumps(u.problem.describe()) for u in solutions]})
        | pack_series([u.coefficients for u in solutions], dimension)
    )


def unpack_solutions(dataset: xr.Dataset) -> list[Solution]:
    problem = cache(lambda text: Problem.from_description(json.loads(text)))
    measures = {name: dataset[name].values.tolist() for name in MEASURES if name in dataset and name != "is_constant"}
    classes = zip(*(dataset[name].values.tolist() for name in _CLASS), strict=True)
    rows = zip(dataset["definition"].values.tolist(), unpack_series(dataset), classes, strict=True)
    return [
        Solution(problem(text), series, SymmetryClass(*kind), **{name: column[k] for name, column in measures.items()})
        for k, (text, series, kind) in enumerate(rows)
    ]
