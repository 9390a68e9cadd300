"""Solutions as variables along one dimension, and back. Every kind of file that holds solutions uses this layout."""

import json
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..core.fields.cell import Cell
from ..core.fields.field import Field
from ..core.problem import Problem
from ..core.solutions.collection import count_of
from ..core.solutions.measures import Measures
from ..core.solutions.solution import Solution
from ..core.symmetry.labels import Generators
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
    "resolved": (bool, "whether the tolerances on J and on u were met within the largest allowed resolution"),
    "found_by": (str, "the strategy that found the solution"),
    "u_error": (float, "estimated largest error of u, relative to half of its range"),
    "gradient_error": (float, "estimated largest error of the gradient of u"),
    "strong_residual": (float, "relative defect of the equation or its boundary condition, point by point"),
    "nodal_domains": (np.int32, "connected sets on which u keeps its sign, as a fine grid shows them"),
}
COSTLY = ("u_error", "gradient_error", "strong_residual")  # each costs more than a step along a branch does
_CLASS = {  # the generators of the isotropy subgroup
    "class_order": (np.int32, "a turn by 2 pi / order keeps u; 0 for every turn"),
    "class_alternating": (bool, "whether that turn changes the sign of u - offset instead"),
    "class_mirror": (np.int32, "u - offset is even (1) or odd (-1) about the axis, or neither (0)"),
    "class_axis": (float, "angle of the mirror line"),
    "class_offset": (float, "the value about which u changes sign"),
    "class_flip": (np.int32, "on a cylinder, u - offset is even (1) or odd (-1) under s -> 1 - s, or neither (0)"),
    "class_flip_with": (
        np.int32,
        "with that goes nothing (0), a turn by pi / order (1), or the mirror in the axis (2)",
    ),
}
_IDENTITY = {
    "definition": (str, "the problem that this solves, as JSON"),
    "checksum": (np.int64, "CRC-32 that ties the coefficients to the definition and the energy"),
}
_OF_A_SOLUTION = MEASURES | _CLASS | _IDENTITY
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
    "pieces": (str, "the knots and paces of each axis that is cut, as JSON. Its terms are then those of its pieces"),
}


def measure_of(solution: Solution, name: str) -> Any:
    return count_of(solution, name) if name in ("morse_index", "nullity") else getattr(solution, name)


def as_words(numbers: Sequence[int]) -> str:
    """Any number of them in one cell of a table, with spaces between."""
    return " ".join(map(str, numbers))


def _offsets(lengths: Any) -> Any:
    """Where each of some pieces starts, if they lie end to end."""
    return np.cumsum(lengths, dtype=np.int64) - lengths


def pack_fields(several: Sequence[Field], dimension: str, prefix: str = "") -> dict[str, Any]:
    """Fields differ in resolution, so their rows lie end to end."""
    stored = [field.rows() for field in several]
    modes, rows = [each for each, _ in stored], [each.ravel() for _, each in stored]
    sizes = {
        "modes": [field.resolution[0] for field in several],
        "degree": [field.resolution[1] for field in several],
        "rows": list(map(len, modes)),
        "first_row": _offsets(list(map(len, modes))),
        "first_coefficient": _offsets(list(map(len, rows))),
        "pieces": [field.cell.pieces for field in several],
    }
    variables = described(dimension, _SERIES, sizes)
    variables |= described(f"{prefix}row", _SERIES, {"row_mode": np.concatenate([[], *modes])})
    variables |= described(f"{prefix}coefficient", _SERIES, {"coefficients": np.concatenate([[], *rows])})
    return {prefix + name: variable for name, variable in variables.items()}


def unpack_fields(dataset: xr.Dataset, cells: Sequence[Cell], prefix: str = "") -> list[Field]:
    def column(name: str) -> Any:
        return dataset[prefix + name].values

    highest, degrees, counts, modes, values = map(column, ("modes", "degree", "rows", "row_mode", "coefficients"))
    sizes = counts.astype(np.int64) * (degrees + 1)
    if prefix + "first_row" in dataset:
        first_rows, first_values = column("first_row"), column("first_coefficient")
    else:  # format 1, where they lie in the order in which the solutions were written
        if counts.sum() != len(modes) or sizes.sum() != len(values):
            raise ValueError("the coefficients do not belong to the solutions that are listed")
        written = np.argsort(dataset[dataset[prefix + "rows"].dims[0]].values)
        first_rows, first_values = (_offsets(each[written])[np.argsort(written)] for each in (counts, sizes))
    if prefix + "pieces" in dataset:  # formats 1 to 3 have none
        cells = [cell.with_pieces(pieces) for cell, pieces in zip(cells, column("pieces"), strict=True)]
    fields = []
    for k, (cell, row, start) in enumerate(zip(cells, first_rows, first_values, strict=True)):
        rows = values[start : start + sizes[k]].reshape(counts[k], degrees[k] + 1)
        fields.append(Field.from_rows(cell, highest[k], modes[row : row + counts[k]], rows))
    return fields


def _checksum(field: Field, definition: str, energy: float) -> int:
    text = f"{definition}{float(energy)!r}{field.cell.pieces}"
    return zlib.crc32((field.rows()[1] + 0.0).astype("<f8").tobytes() + text.encode())


def pack_solutions(
    solutions: Sequence[Solution], dimension: str, leave_out: Sequence[str] = (), prefix: str = ""
) -> dict[str, Any]:
    measures = {name: [measure_of(u, name) for u in solutions] for name in MEASURES if name not in leave_out}
    generators = [Generators.of(u.symmetry_class) for u in solutions]
    classes = {name: [getattr(each, name.removeprefix("class_")) for each in generators] for name in _CLASS}
    definitions = [json.dumps(u.problem.describe()) for u in solutions]
    checksums = [_checksum(u.field, text, u.energy) for u, text in zip(solutions, definitions, strict=True)]
    columns = measures | classes | {"definition": definitions, "checksum": checksums}
    variables = {prefix + name: each for name, each in described(dimension, _OF_A_SOLUTION, columns).items()}
    return variables | pack_fields([u.field for u in solutions], dimension, prefix)


def unpack_solutions(dataset: xr.Dataset, prefix: str = "") -> list[Solution]:
    def column(name: str) -> list[Any]:
        return list(dataset[prefix + name].values.tolist())

    definitions = column("definition")
    by_definition = {text: Problem.from_description(json.loads(text)) for text in set(definitions)}
    problems = [by_definition[text] for text in definitions]
    fields = unpack_fields(dataset, [problem.domain.cell for problem in problems], prefix)
    has_checksums = prefix + "checksum" in dataset  # format 1 has none
    if has_checksums and list(map(_checksum, fields, definitions, column("energy"))) != column("checksum"):
        raise ValueError("some coefficients do not belong to the problem and the energy beside them")
    classes = [column(name) for name in _CLASS if prefix + name in dataset]  # formats 1 and 2 have no flips
    subgroups = [Generators(*values).subgroup for values in zip(*classes, strict=True)]
    known = {name: column(name) for name in ("found_by", "resolved", *vars(Measures())) if prefix + name in dataset}
    return [
        Solution(problems[k], fields[k], subgroups[k], **{name: values[k] for name, values in known.items()})
        for k in range(len(problems))
    ]
