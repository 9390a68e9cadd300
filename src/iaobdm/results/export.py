"""One solution on a mesh, for other programs."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arguments import integer
from ..core.arrays import Array
from ..core.domains.domain import Domain
from ..core.solutions.solution import Solution
from ..errors import InputError
from .files import Location, read_path, replacing, write_csv

_LEAST_POINTS, _LEAST_POINTS_ON_A_LINE = 65, 257  # along each line, so that a viewer draws u smoothly
_MOST_POINTS = 4000  # a mesh of a disk then takes gigabytes


class _Mesh(NamedTuple):
    """Distinct points (s, t). `elements` has the corners of each line, triangle or quadrilateral, by meshio's names."""

    s: Array
    t: Array
    elements: dict[str, Array]


def _mesh(domain: Domain, count: int) -> _Mesh:
    cell = domain.cell
    if cell.variables == 1:
        s, t = np.broadcast_arrays(*cell.grid(count, count))
        return _Mesh(s, t, {"line": np.stack([np.arange(count - 1), np.arange(1, count)], axis=1)})
    s, t = cell.grid(count, (count - 1) * cell.across.functions_per_term + 1)
    position, number = domain.position(s, t[:, None]), np.arange(len(t) * len(s)).reshape(len(t), len(s))
    if domain.coincide(position[0], position[-1]):  # a seam is one line
        number[-1] = number[0]
    if domain.coincide(position[:, 0], position[0, 0]):  # and a pole is one point
        number[:, 0] = 0
    kept, number = np.unique(number, return_inverse=True)
    quads = np.stack([number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]], axis=2).reshape(-1, 4)
    is_triangle = quads[:, 0] == quads[:, 3]
    elements = {"triangle": quads[is_triangle, :3], "quad": quads[~is_triangle]}
    _, z_s, z_t = domain.frame(*cell.scattered(1))
    way = 1 if (z_s.conj() * z_t).imag > 0 else -1  # so that the corners run anticlockwise in the plane
    return _Mesh(
        s[kept % len(s)], t[kept // len(s)], {name: each[:, ::way] for name, each in elements.items() if len(each)}
    )


def export(solution: Solution, path: Location, points: int | None = None) -> None:
    path, domain = read_path(path), solution.problem.domain
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".npz", ".vtu"):
        raise InputError(
            f"export() writes .csv, .npz or .vtu, not {path.name!r}. For netCDF, write iaobdm.save(u, 'u.nc')"
        )
    if points is None:
        least = _LEAST_POINTS if domain.cell.variables == 2 else _LEAST_POINTS_ON_A_LINE
        modes, degree = solution.resolution
        count = max(least, 2 * max(modes // domain.cell.variables, degree) + 1)
    else:
        count = integer("points", points, 3, _MOST_POINTS)

    mesh = _mesh(domain, count)
    position, u = domain.position(mesh.s, mesh.t), solution.field.at(mesh.s, mesh.t)
    coordinates = dict(zip(domain.arguments, (position.real, position.imag), strict=False))
    gradient = np.atleast_2d(solution.gradient(*coordinates.values()))
    slopes = {f"u_{name}": slope for name, slope in zip(coordinates, gradient, strict=True)}
    columns: dict[str, Any] = {**coordinates, "u": u, **slopes}

    if suffix == ".csv":
        write_csv(pd.DataFrame(columns), path)
    elif suffix == ".npz":
        columns |= {f"{name}s": corners for name, corners in mesh.elements.items()}
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, **columns, energy=solution.energy)
    else:
        _write_vtu(path, mesh, position, u, gradient)


def _write_vtu(path: Path, mesh: _Mesh, position: Array, u: Array, gradient: Array) -> None:
    try:
        import meshio
    except ImportError:
        raise InputError("writing .vtu needs the package meshio. Install it with: pip install meshio") from None

    def in_three_dimensions(components: Any) -> Array:
        return np.pad(np.transpose(components), ((0, 0), (0, 3 - len(components))))

    places = in_three_dimensions([position.real, position.imag])
    data = {"u": u, "gradient": in_three_dimensions(gradient)}
    with replacing(path) as temporary:
        meshio.write(temporary, meshio.Mesh(places, mesh.elements, data), "vtu")
