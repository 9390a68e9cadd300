"""Solutions as variables along one dimension, and back. Every kind of file that holds solutions uses this layout."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from ..domains.cell import Cell
from ..fields.field import Field
from ..problem import Problem
from ..solutions.collection import count_of
from ..solutions.measures import Measures
from ..solutions.solution import Solution
from ..symmetry.isotropy import Isotropy
from .files import described

MEASURES = {
    "energy": (float, "energy J"),
    "morse_index": (np.int32, "negative eigenvalues of J'' in the whole space; -1 if they could not be counted"),
    "nullity": (np.int32, "eigenvalues of J'' that are zero or too small to have a sign; -1 if not counted"),
    "symmetry": (str, "symmetry of the solution"),
    "norm": (float, "L2 norm of u over the domain"),
    "minimum": (float, "least value of u"),
    "maximum": (float, "greatest value of u"),
    "is_constant": (bool, "whether u is constant"),
    "residual": (float, "Galerkin residual in the dual norm, relative to the norm of u"),
    "error_estimate": (float, "estimated relative error of the energy"),
    "resolved": (bool, "whether the tolerance was met within the largest allowed resolution"),
    "found_by": (str, "the move that found the solution"),
    "u_error": (float, "estimated largest error of u, relative to the largest |u|"),
    "strong_residual": (float, "relative defect of the equation or its boundary condition, by finite differences"),
}
COSTLY = ("u_error", "strong_residual")  # each costs more than a step along a branch does
_CLASS = {
    "class_order": (np.int32, "a turn by 2 pi / order keeps u; 0 for every turn"),
    "class_alternating": (bool, "whether that turn changes the sign of u - offset instead"),
    "class_mirror": (np.int32, "u - offset is even (1) or odd (-1) about the axis, or neither (0)"),
    "class_axis": (float, "angle of the mirror line"),
    "class_offset": (float, "the value about which u changes sign"),
}
_IDENTITY = {
    "definition": (str, "the problem that this solves, as JSON"),
    "checksum": (np.int64, "CRC-32 that ties the coefficients to the definition and the energy"),
}
_SERIES = {
    "modes": (np.int32, "highest mode M in t"),
    "degree": (np.int32, "degree N in s"),
    "rows": (np.int32, "number of rows stored; rows that are zero are left out"),
    "first_row": (np.int64, "where the first of them lies in row_mode"),
    "first_coefficient": (np.int64, "where it starts in coefficients"),
    "row_mode": (
        np.int32,
        "m for a row that multiplies cos(m t) or the Legendre term m, -m for one that multiplies sin(m t)",
    ),
    "coefficients": (float, "the rows end to end, each with N + 1 coefficients of sqrt(2j + 1) L_j(2s - 1)"),
}


def measure_of(solution: Solution, name: str) -> Any:
    return count_of(solution, name) if name in ("morse_index", "nullity") else getattr(solution, name)


def _starts(counts: Any) -> Any:
    return np.cumsum(counts, dtype=np.int64) - counts


def pack_fields(several: Sequence[Field], dimension: str, prefix: str = "") -> dict[str, Any]:
    stored = [field.rows() for field in several]
    sizes = {
        "modes": [field.resolution[0] for field in several],
        "degree": [field.resolution[1] for field in several],
        "rows": [len(modes) for modes, _ in stored],
        "first_row": _starts([len(modes) for modes, _ in stored]),
        "first_coefficient": _starts([rows.size for _, rows in stored]),
    }
    variables = (
        described(dimension, _SERIES, sizes)
        | described(f"{prefix}row", _SERIES, {"row_mode": np.concatenate([[], *(modes for modes, _ in stored)])})
        | described(
            f"{prefix}coefficient",
            _SERIES,
            {"coefficients": np.concatenate([[], *(rows.ravel() for _, rows in stored)])},
        )
    )
    return {prefix + name: variable for name, variable in variables.items()}


def unpack_fields(dataset: xr.Dataset, cells: Sequence[Cell], prefix: str = "") -> list[Field]:
    highest, degrees, counts, numbers, values = (
        dataset[prefix + name].values for name in _SERIES if "first" not in name
    )
    sizes = counts.astype(np.int64) * (degrees + 1)
    if prefix + "first_row" in dataset:
        first_rows, first_values = (dataset[prefix + name].values for name in ("first_row", "first_coefficient"))
    else:  # format 1, where they lie in the order in which the solutions were written
        if counts.sum() != len(numbers) or sizes.sum() != len(values):
            raise ValueError("the coefficients do not belong to the solutions that are listed")
        written = np.argsort(dataset[dataset[prefix + "rows"].dims[0]].values)
        first_rows, first_values = (_starts(each[written])[np.argsort(written)] for each in (counts, sizes))
    return [
        Field.from_rows(
            cell,
            highest[k],
            numbers[row : row + counts[k]],
            values[start : start + sizes[k]].reshape(counts[k], degrees[k] + 1),
        )
        for k, (cell, row, start) in enumerate(zip(cells, first_rows, first_values, strict=True))
    ]


def _checksum(field: Field, definition: str, energy: float) -> int:
    return zlib.crc32((field.rows()[1] + 0.0).astype("<f8").tobytes() + f"{definition}{float(energy)!r}".encode())


def pack_solutions(
    solutions: Sequence[Solution], dimension: str, leave_out: Sequence[str] = (), prefix: str = ""
) -> dict[str, Any]:
    measures = {name: [measure_of(u, name) for u in solutions] for name in MEASURES if name not in leave_out}
    classes = {name: [getattr(u.symmetry_class, name.removeprefix("class_")) for u in solutions] for name in _CLASS}
    definitions = [json.dumps(u.problem.describe()) for u in solutions]
    checksums = [_checksum(u.field, text, u.energy) for u, text in zip(solutions, definitions, strict=True)]
    variables = described(
        dimension,
        MEASURES | _CLASS | _IDENTITY,
        measures | classes | {"definition": definitions, "checksum": checksums},
    )
    return {prefix + name: each for name, each in variables.items()} | pack_fields(
        [u.field for u in solutions], dimension, prefix
    )


def unpack_solutions(dataset: xr.Dataset, prefix: str = "") -> list[Solution]:
    def column(name: str) -> list[Any]:
        return list(dataset[prefix + name].values.tolist())

    definitions = column("definition")
    problems = list(map(cache(lambda text: Problem.from_description(json.loads(text))), definitions))
    functions = unpack_fields(dataset, [problem.domain.cell for problem in problems], prefix)
    if prefix + "checksum" in dataset and list(map(_checksum, functions, definitions, column("energy"))) != column(
        "checksum"
    ):
        raise ValueError("some coefficients do not belong to the problem and the energy beside them")
    names = [
        name for name in ("found_by", "resolved", *(each.name for each in fields(Measures))) if prefix + name in dataset
    ]
    rows = zip(
        problems, functions, zip(*map(column, _CLASS), strict=True), zip(*map(column, names), strict=True), strict=True
    )
    return [
        Solution(problem, field, Isotropy(*kind), **dict(zip(names, known, strict=True)))
        for problem, field, kind, known in rows
    ]
