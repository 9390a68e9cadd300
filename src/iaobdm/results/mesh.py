"""Meshes of a domain, for other programs."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.domains.domain import Domain

SECTORS = 48  # round the axis of a solid. Their flat faces leave out 0.3% of its volume.

Elements = dict[str, Array]  # the corners of each line, triangle, quadrilateral or tetrahedron, by meshio's names


class Mesh(NamedTuple):
    """Distinct points (s, t) of the cell, and the elements between them."""

    s: Array
    t: Array
    elements: Elements


def mesh_of(domain: Domain, count: int) -> Mesh:
    """With so many points along each line."""
    cell = domain.cell
    if cell.variables == 1:
        s, t = np.broadcast_arrays(*cell.grid(count, count))
        return Mesh(s, t, {"line": np.stack([np.arange(count - 1), np.arange(1, count)], axis=1)})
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
    return Mesh(
        s[kept % len(s)], t[kept // len(s)], {name: each[:, ::way] for name, each in elements.items() if len(each)}
    )


class Solid(NamedTuple):
    """For each of its points, the point of a meridian mesh that it is a copy of, and its azimuth."""

    originals: Array
    azimuths: Array
    elements: Elements

    def in_space(self, vectors: Array) -> Array:
        """Rows (x, y, z), for a vector ρ + iz at each point of the meridian mesh."""
        own = vectors[self.originals]
        return np.column_stack([own.real * np.cos(self.azimuths), own.real * np.sin(self.azimuths), own.imag])


def revolved(mesh: Mesh, position: Array) -> Solid:
    """The tetrahedra that a meridian mesh, with its points at ρ + iz, sweeps out round the axis."""
    # The solid has a copy of the mesh in each of its meridian planes. A point on the axis lies in all of them, so it is
    # given to the first. `number[k, j]` is the number in the solid of the point j of the plane k.
    plane, point = np.indices((SECTORS, len(position)))
    plane[:, position.real <= 0] = 0
    _, distinct, number = np.unique(plane * len(position) + point, return_index=True, return_inverse=True)
    solid = Solid(point.flat[distinct], plane.flat[distinct] * (2 * np.pi / SECTORS), {})

    corners = _tetrahedra(mesh, number)
    places = solid.in_space(position)
    is_inverted = np.linalg.det(places[corners[:, 1:]] - places[corners[:, :1]]) < 0
    corners[is_inverted] = corners[is_inverted][:, [1, 0, 2, 3]]  # a swap of two corners makes the volume positive
    return solid._replace(elements={"tetra": corners})


def _tetrahedra(mesh: Mesh, number: Array) -> Array:
    """The four corners of each, if the points of the mesh have a row of numbers for each meridian plane.

    From one plane to the next, a triangle abc sweeps out a prism, up to a′b′c′. That is cut into abca′, bca′b′ and
    ca′b′c′. With the corners in the order of their numbers, two prisms cut their common face alike. If a = a′ lies on
    the axis, then abca′ is flat and is left out, and likewise for b and c.
    """
    quads = mesh.elements["quad"]
    triangles = np.sort(np.concatenate([mesh.elements["triangle"], quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]))
    in_next_plane = np.roll(number, -1, axis=0)
    prisms = np.concatenate([number[:, triangles], in_next_plane[:, triangles]], axis=2).reshape(-1, 6)
    corners = np.concatenate([prisms[:, k : k + 4] for k in range(3)])
    return corners[corners[:, 0] != corners[:, 3]]
