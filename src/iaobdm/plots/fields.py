"""One solution, from the top or as a surface."""

from typing import Any

import numpy as np
from matplotlib.colors import LightSource
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from ..arrays import Array
from ..discretisation.series import on_grid
from ..errors import one_of
from ..problem.domain import Focused
from ..solvers.solution import Solution
from .style import FIELD_COLOURS, signed


def sampled(solution: Solution, rings: int = 40, rays: int = 120) -> tuple[Array, Array]:
    """Positions and values on a polar grid that is fine enough for this solution."""
    modes, degree = solution.resolution
    r = np.sin(np.linspace(0, np.pi / 2, max(rings, min(degree, 3 * rings)))) ** 2
    theta = np.linspace(0, 2 * np.pi, rays * int(np.clip(modes / 80, 1, 3)) + 1)
    domain = solution.problem.domain
    if isinstance(domain, Focused):  # its own grid is too sparse on the far side to draw on
        position = domain.base.position(r, theta[:, None])
        return position, solution(position.real, position.imag)
    return domain.position(r, theta[:, None]), on_grid(solution.coefficients, r, theta)


def draw_top(ax: Any, position: Array, values: Array, limit: float, outline: Array) -> Any:
    """Colours are centred on zero, and reach their ends at ±limit."""
    colours = {"cmap": FIELD_COLOURS, "vmin": -limit or -1, "vmax": limit or 1}
    mesh = ax.pcolormesh(position.real, position.imag, values, shading="gouraud", zorder=-1, **colours)
    ax.plot(outline.real, outline.imag, color="0.25", linewidth=0.5, clip_on=False)
    ax.set_rasterization_zorder(0)
    ax.set_aspect("equal")
    return mesh


def draw_surface(ax: Any, position: Array, values: Array, limit: float) -> None:
    colours = FIELD_COLOURS(0.5 + values / (2 * limit or 1))
    light = LightSource(300, 60)
    # Facets are lit by their slope as drawn, so that a flat, white part still stands out against the page.
    scale = 0.75 * np.ptp(position.real) / (np.ptp(values) or 1)
    points = np.stack([position.real, position.imag, scale * values], axis=-1)
    normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
    normals /= np.linalg.norm(normals, axis=-1, keepdims=True) + 1e-300
    normals[:, 0] = normals[:, 1]
    colours[..., :3] *= (0.78 + 0.17 * normals @ light.direction)[..., None] + 0.03
    # plot_surface draws the same, but handles each facet and its colour on its own.
    points[..., 2] = values
    facets = np.stack([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]], axis=2).reshape(-1, 4, 3)
    style = {"edgecolors": "none", "antialiased": False, "rasterized": True}
    ax.add_collection(Poly3DCollection(facets, facecolors=colours[:-1, :-1].reshape(-1, 4), **style))
    ax.auto_scale_xyz(position.real, position.imag, values, had_data=False)
    ax.set_facecolor("none")
    width, depth = np.ptp(position.real), np.ptp(position.imag)
    ax.set_box_aspect((width, depth, 0.75 * max(width, depth)), zoom=0.92)
    for axis in (ax.xaxis, ax.yaxis, ax.zaxis):
        axis.set_major_locator(MaxNLocator(3 if axis is ax.zaxis else 2))
        axis.line.set_linewidth(0.4)
    ax.tick_params(labelsize=6.5, pad=-3)
    ax.tick_params(axis="z", pad=-1)


def plot_solution(solution: Solution, ax: Any = None, view: str = "top") -> Any:
    view = one_of("view", view, ("top", "surface"))
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure().add_subplot(projection="3d" if view == "surface" else None)
    position, values = sampled(solution)
    if view == "surface":
        draw_surface(ax, position, values, abs(values).max())
    else:
        mesh = draw_top(ax, position, values, abs(values).max(), solution.problem.domain.outline())
        ax.figure.colorbar(mesh, ax=ax, label="$u$")
    ax.set(xlabel="$x$", ylabel="$y$", title=f"$J$ = {signed(solution.energy, 10)}")
    return ax
