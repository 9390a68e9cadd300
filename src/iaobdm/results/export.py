"""One solution on a mesh, for other programs."""

from typing import Any

import numpy as np
import pandas as pd

from ..arguments import integer
from ..arrays import Array
from ..errors import InputError
from ..solutions.solution import Solution
from .files import Location, read_path, replacing, write_csv

_LEAST_POINTS, _LEAST_POINTS_ON_A_LINE = 65, 257  # along each line, so that a viewer draws u smoothly
_MOST_POINTS = 4000  # a mesh of a disk then takes gigabytes


def _mesh(solution: Solution, count: int) -> tuple[Array, Array, list[tuple[str, Array]]]:
    """Distinct points (s, t) of the cell, and the cells between them."""
    cell = solution.field.cell
    s, t = cell.grid(count, 2 * count - 1 if cell.periodic else count)
    number = np.arange(len(t) * len(s)).reshape(len(t), len(s))
    if cell.periodic:  # the seam is one line, and a pole one point
        number[-1] = number[0]
        number[:, 0] = 0 if cell.pole else number[:, 0]
    kept, number = np.unique(number, return_inverse=True)
    if not cell.planar:
        return s, 0 * s, [("line", np.stack([number[0, :-1], number[0, 1:]], axis=1))]
    quads = np.stack([number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]], axis=2)
    cells = [("triangle", quads[:, 0, :3])] if cell.pole else []
    quads = quads[:, len(cells) :].reshape(-1, 4)
    return s[kept % len(s)], t[kept // len(s)], [*cells, ("quad", quads if cell.periodic else quads[:, ::-1])]


def export(solution: Solution, path: Location, points: int | None = None) -> None:
    path, domain = read_path(path), solution.problem.domain
    if (kind := path.suffix.lower()) not in (".csv", ".npz", ".vtu"):
        raise InputError(
            f"export() writes .csv, .npz or .vtu, not {path.name!r}. For netCDF, write iaobdm.save(u, 'u.nc')"
        )
    if points is None:
        count = max(_LEAST_POINTS if domain.cell.planar else _LEAST_POINTS_ON_A_LINE, 2 * solution.resolution[1] + 1)
    else:
        count = integer("points", points, 3, _MOST_POINTS)
    s, t, cells = _mesh(solution, count)
    position = domain.position(s, t)
    columns: dict[str, Any] = dict(zip(domain.arguments, (position.real, position.imag), strict=False))
    slopes = np.atleast_2d(solution.gradient(*columns.values()))
    columns |= {"u": solution.field.at(s, t)} | {
        f"u_{name}": slope for name, slope in zip(domain.arguments, slopes, strict=True)
    }
    if kind == ".csv":
        return write_csv(pd.DataFrame(columns), path)
    with replacing(path) as temporary:
        if kind == ".npz":
            with temporary.open("wb") as file:
                np.savez_compressed(
                    file, **columns | {f"{name}s": each for name, each in cells}, energy=solution.energy
                )
            return None
        try:
            import meshio
        except ImportError:
            raise InputError("writing .vtu needs the package meshio. Install it with: pip install meshio") from None
        places, gradient = (
            np.pad(np.transpose(rows), ((0, 0), (0, 3 - len(rows))))
            for rows in ([position.real, position.imag], slopes)
        )
        meshio.write(temporary, meshio.Mesh(places, cells, {"u": columns["u"], "gradient": gradient}), "vtu")
