"""Counterparts of the figures in the paper's section 4. Solutions are chosen by their energy, never by name."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..continuation.branch import Branch
from ..datasets.tables import points_table
from ..paper.tables import METHOD_NAMES
from ..problem.domain import Ellipse
from ..search.catalogue import Catalogue
from ..solvers.solution import Solution
from .diagram import diagram, draw_branches, draw_timelines, event_key
from .sheets import both_views, strips
from .style import COLOURS, MARKERS, notice, page, scientific, signed


def domains() -> Figure:
    figure = page(3.0, 4.4)
    ax = figure.subplots()
    for b in (1.0, 0.8, 0.6, 0.4):
        outline = Ellipse(b).outline()
        ax.plot(outline.real, outline.imag, label=f"$b$ = {b:g}")
    ax.set(aspect="equal", xlabel="$x$", ylabel="$y$", xticks=[-1, -0.5, 0, 0.5, 1], yticks=[-1, -0.5, 0, 0.5, 1])
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _lowest(catalogue: Catalogue, count: int) -> list[Solution]:
    return [u for u in catalogue if not u.is_constant][:count]


def _title(u: Solution, label: str = "") -> str:
    return f"{label}$J$ = {signed(u.energy, 9)}, {u.symmetry}\nindex {u.morse_index}, residual {scientific(u.residual)}"


def solutions(catalogue: Catalogue, count: int) -> Figure:
    chosen = _lowest(catalogue, count)
    return both_views([(u, _title(u), 0.0) for u in chosen], 3)[0] if chosen else notice(catalogue.summary)


def with_negatives(catalogue: Catalogue) -> Figure:
    panels = [
        (Solution(u.problem, sign * u.coefficients, u.symmetry_class), _title(u, label), 0.0)
        for u in _lowest(catalogue, 3)
        for sign, label in ((1, "$u$:  "), (-1, "$-u$:  "))
    ]
    return both_views(panels, 2)[0] if panels else notice(catalogue.summary)


def with_shifts(catalogue: Catalogue) -> Figure:
    shifts = {"$u$": 0.0, r"$u + 2\pi$": 2 * np.pi, r"$u + 4\pi$": 4 * np.pi}
    panels = [
        (u, f"{label}\n$J$ = {signed(u.energy, 9)}", shift)
        for u in _lowest(catalogue, 4)
        for label, shift in shifts.items()
    ]
    return both_views(panels, 3)[0] if panels else notice(catalogue.summary)


def with_boundary_curvature(catalogue: Catalogue, boundary: xr.Dataset) -> Figure:
    chosen = _lowest(catalogue, 6)
    if not chosen:
        return notice(catalogue.summary)
    figure, spaces = both_views([(u, _title(u), 0.0) for u in chosen], 3, extra=1.3)
    for u, space in zip(chosen, spaces, strict=True):
        profile, left = boundary.isel(solution=catalogue.index(u)), figure.add_axes(space)
        angle, right = np.degrees(profile["theta"]), left.twinx()
        left.plot(angle, profile["u"], color=COLOURS[0])
        right.plot(angle, profile["mean_curvature"], color=COLOURS[1], linewidth=0.9)
        right.plot(angle, profile["boundary_curvature"], "--", color="0.4", linewidth=0.7)
        left.set(xticks=[0, 90, 180, 270, 360], xlim=(0, 360))
        left.set_xlabel(r"$\theta$ (degrees)", labelpad=0, size=8)
        left.set_ylabel("$u$", color=COLOURS[0], labelpad=0)
        right.set_ylabel(r"$H$ (solid), $\kappa$ (dashed)", color=COLOURS[1], labelpad=1, size=7)
        right.spines["right"].set_visible(True)
        for ax in (left, right):
            ax.tick_params(labelsize=7, pad=1, length=2)
    return figure


def _by_orbit(branches: xr.Dataset | Sequence[Branch]) -> list[list[str]]:
    """The names of the branches that start at each non-constant orbit, lowest first."""
    if isinstance(branches, xr.Dataset):
        pairs = list(zip(branches["branch"].values.tolist(), branches["parent"].values.tolist(), strict=True))
    else:
        pairs = [(branch.name, branch.parent) for branch in branches]
    orbits: dict[str, list[str]] = {}
    for name, parent in pairs:
        if not parent and name.startswith("J"):
            orbits.setdefault(name[:2] + name[2:].split("-")[0], []).append(name)
    return list(orbits.values())


def orbit_strips(branches: Sequence[Branch], first: int, count: int = 1) -> Figure:
    names = [name for orbit in _by_orbit(branches)[first : first + count] for name in orbit]
    return strips([branch for branch in branches if branch.name in names])


def orbit_energies(branches: xr.Dataset, *counts: int) -> Figure:
    """One row of panels for each count of orbits."""
    orbits, ends = _by_orbit(branches), np.cumsum([0, *counts])
    return diagram("", branches, [[n for orbit in orbits[a:b] for n in orbit] for a, b in pairwise(ends)])


def both_conditions(dirichlet: xr.Dataset, neumann: xr.Dataset) -> Figure:
    figure = page(5.0)
    tables = [points_table(branches) for branches in (dirichlet, neumann)]
    cases = zip(figure.subplots(2, 2), (dirichlet, neumann), tables, ("Dirichlet", "Neumann"), strict=True)
    for (left, right), branches, table, title in cases:
        if names := [name for orbit in _by_orbit(branches) for name in orbit][:7]:
            draw_branches(left, table, names, "energy")
            draw_timelines(right, table, names)
        left.set_title(f"{title} condition")
    event_key(figure, pd.concat(tables))
    return figure


def convergence(residuals: pd.DataFrame, counts: pd.DataFrame) -> Figure:
    figure = page(6.6)
    grid = figure.add_gridspec(3, 2)
    styles: dict[str, dict[str, Any]] = {
        method: {"color": COLOURS[k], "marker": MARKERS[k], "mfc": "none", "mew": 0.7, "linewidth": 0.9}
        for k, method in enumerate(METHOD_NAMES)
    }
    for k, ((boundary, start), rows) in enumerate(residuals.groupby(["boundary", "start"])):
        ax = figure.add_subplot(grid[k // 2, k % 2])
        for method, history in rows.groupby("method", sort=False):
            ax.semilogy(history["iteration"], history["residual"], **styles[str(method)])
        ax.set(
            title=f"{str(boundary).capitalize()} condition, start {start}",
            xlabel="iteration",
            ylabel=r"$\|F\|_\infty$",
            xlim=(-0.3, 15.3),
            ylim=(3e-16, 50),
        )
        ax.set_xticks(range(0, 16, 5))
    handles = [Line2D([], [], label=name, **styles[method]) for method, name in METHOD_NAMES.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    ax, problems = figure.add_subplot(grid[2, :]), counts["problem"].unique().tolist()
    for k, (method, rows) in enumerate(counts.groupby("method", sort=False)):
        method = f"{method}_finished" if f"{method}_finished" in styles else method  # its orbits are counted on f
        bars = ax.bar(np.arange(len(rows)) + (k - 2.5) * 0.14, rows["orbits"], 0.13, color=styles[str(method)]["color"])
        ax.bar_label(bars, size=7)
    ax.set_xticks(range(len(problems)), problems)
    ax.set(ylabel="distinct non-constant orbits", title="At an equal budget of operator applications")
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    return figure
