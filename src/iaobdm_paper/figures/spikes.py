"""Figures of the spike stage."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from iaobdm import Ellipse, Solution
from iaobdm.results.packing import unpack_solutions
from iaobdm.results.plots.fields import draw_surface, draw_top, sampled
from iaobdm.results.plots.picture import Picture
from iaobdm.results.plots.style import COLOURS, MARKERS, SMALL, notice, page, scientific, signed
from iaobdm.toolkit import location

from ..spikes.asymptotics import boundary_law, fitted_slopes
from .views import both_views


def _rows(spikes: xr.Dataset) -> Any:
    table = spikes[["boundary", "delta", "b", "position", "energy", "height", "width", "curvature"]].to_dataframe()
    return table.assign(live=unpack_solutions(spikes))


def _series_name(boundary: str, b: float, position: str) -> str:
    place = "boundary" if b == 1 and position != "centre" else position.replace("_", " ")
    return f"{boundary.capitalize()}, {place}, $b$ = {b:g}"


def single_spikes(spikes: xr.Dataset) -> Figure:
    """The centre spike on the first domain, as the paper shows it, then a boundary spike on the last."""
    table = _rows(spikes)
    centre = table[(table["boundary"] == "dirichlet") & (table["b"] == table["b"].iloc[0])]
    rim = table[(table["position"] == "long_axis_end") & (table["b"] == table["b"].iloc[-1])]
    figure = page(5.0)
    grid = figure.add_gridspec(3, len(centre), height_ratios=[1, 1, 0.8])
    limit = float(table["height"].max())
    for k, (inner, outer) in enumerate(zip(centre.itertuples(), rim.itertuples(), strict=True)):
        ax = figure.add_subplot(grid[0, k], projection="3d")
        draw_surface(ax, *sampled(inner.live, 60, 48), limit, with_edges=True)
        ax.set_title(rf"$\delta$ = {scientific(inner.delta)}")
        for place, row in ((grid[1, k], inner), (grid[2, k], outer)):
            ax = figure.add_subplot(place)
            mesh = _with_inset(ax, row.live, location(Ellipse(row.b), row.position), row.width, limit)
            ax.set_title(rf"$J/\delta$ = {row.energy / row.delta:.8f}", size=8)
            ax.set_ylabel(
                _series_name(row.boundary, row.b, row.position).replace(", ", ",\n", 1) if k == 0 else "", size=8
            )
    figure.colorbar(mesh, ax=figure.axes, shrink=0.4, label="$u$", pad=0.03)
    return figure


def _with_inset(ax: Any, solution: Solution, top: complex, width: float, limit: float) -> Any:
    domain, values = solution.problem.domain, sampled(solution)[1]
    outline, mesh = domain.outline(3601), draw_top(ax, domain, values, limit)
    reach = 4 * width
    if reach < 0.3:
        inset = ax.inset_axes((0.15, 0.2, 0.4, 0.6) if top else (0.6, 0.6, 0.4, 0.4), xticks=[], yticks=[])
        inset.add_image(magnified := Picture(inset, domain, values, 0, 1, cmap=mesh.cmap, norm=mesh.norm))
        magnified.exact = solution.at
        inset.set(xlim=(top.real - reach, top.real + reach), ylim=(top.imag - reach, top.imag + reach), aspect="equal")
        inset.plot(outline.real, outline.imag, color="0.25", linewidth=0.5, scalex=False, scaley=False)
        inset.spines[:].set_visible(True)
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.3}
        inset.text(0.5, 0.1, f"{2 * reach:.2g}", size=SMALL, ha="center", transform=inset.transAxes, bbox=backing)
        ax.indicate_inset_zoom(inset, edgecolor="0.3", linewidth=0.5)
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    return mesh


def profiles(spikes: xr.Dataset) -> Figure:
    """Rescaled profiles, and how far each is from the narrowest centre spike, which stands for the ground state."""
    table, figure = _rows(spikes), page(2.9)
    left, right = figure.subplots(1, 2)
    rho = np.linspace(0, 6, 121)

    def profile(row: Any) -> Any:
        top = location(Ellipse(row.b), row.position)
        point = top + (-top / abs(top) if top else 1) * rho * row.delta**0.5
        return row.live(point.real, point.imag)

    limit = profile(table[table["position"] == "centre"].sort_values("delta").iloc[0])
    for k, (delta, rows) in enumerate(table[table["b"] == table["b"].iloc[0]].groupby("delta", sort=False)):
        for row in rows.drop_duplicates("position").itertuples():
            colour = COLOURS[k % len(COLOURS)]
            if row.position == "centre":
                left.plot(
                    rho[k * 2 :: 8],
                    profile(row)[k * 2 :: 8],
                    MARKERS[k % len(MARKERS)],
                    color=colour,
                    mfc="none",
                    mew=0.7,
                )
            elif row.position == "long_axis_end":
                left.plot(
                    rho, profile(row), color=colour, linewidth=0.9, label=rf"$\delta$ = {scientific(float(delta))}"
                )
                right.semilogy(rho, abs(profile(row) - limit), color=colour)
    left.legend(title="lines: boundary spike\nmarkers: centre spike", title_fontsize=8)
    left.set(xlabel=r"distance from the peak $/\sqrt{\delta}$", ylabel="$u$")
    right.set(xlabel=left.get_xlabel(), ylabel="deviation of the boundary spike")
    return figure


def curvature_law(spikes: xr.Dataset) -> Figure:
    table, figure = _rows(spikes), page(3.0)
    law = boundary_law(table[table["position"] == "centre"].sort_values("delta")["live"].iloc[0])
    table = table[table["position"] != "centre"].assign(
        x=lambda t: t["curvature"] * t["delta"] ** 0.5, y=lambda t: t["energy"] / t["delta"]
    )
    left, right = figure.subplots(1, 2)
    reach = np.array([0, table["x"].max() * 1.03])
    left.plot(
        reach,
        law.level + law.slope * reach,
        color="0.3",
        linewidth=0.8,
        label=rf"{law.level:.6f} − {-law.slope:.6f} $\kappa\sqrt{{\delta}}$",
    )
    right.axhline(law.slope, color="0.3", linewidth=0.8)
    slopes = fitted_slopes(table)
    for k, ((b, position), rows) in enumerate(table.groupby(["b", "position"], sort=False)):
        style = {"color": COLOURS[k % len(COLOURS)], "marker": MARKERS[k % len(MARKERS)], "mfc": "none"}
        left.plot(
            rows["x"],
            rows["y"],
            linestyle="",
            label=_series_name("neumann", b, position).removeprefix("Neumann, "),
            **style,
        )
        right.semilogx(
            rows["x"],
            (rows["y"] - law.level) / rows["x"],
            linewidth=0.7,
            label=f"fitted slope {signed(slopes[b, position], 5)}",
            **style,
        )
    left.set(xlabel=r"$\kappa\sqrt{\delta}$", ylabel=r"$J/\delta$")
    right.set(xlabel=r"$\kappa\sqrt{\delta}$", ylabel=rf"$(J/\delta - {law.level:.6f})\,/\,\kappa\sqrt{{\delta}}$")
    left.legend()
    right.legend()
    return figure


def multi_spikes(data: xr.Dataset) -> Figure:
    panels = [
        (u, f"{rim} on the boundary, {inside} inside\n$J/\\delta$ = {u.energy / u.problem.typical_diffusion:.6f}", 0.0)
        for u, rim, inside in zip(
            unpack_solutions(data), data["boundary_peaks"].values, data["interior_peaks"].values, strict=True
        )
    ]
    return both_views(panels, 2)[0] if panels else notice("No start with several peaks led to a solution.")


def descent(data: xr.Dataset) -> Figure:
    (solution,), figure = unpack_solutions(data), page(2.2)
    field, angles, energies = figure.subplots(1, 3, width_ratios=[1.35, 1, 1])
    values = sampled(solution)[1]
    mesh = draw_top(field, solution.problem.domain, values, values.max())
    path = solution.problem.domain.position(1.0, data["path_angle"].values)
    field.plot(path.real, path.imag, ".", color="black", markersize=2.5)
    field.annotate("start", (path[0].real, path[0].imag), (4, 4), textcoords="offset points")
    field.set(xlabel="$x$", ylabel="$y$")
    figure.colorbar(mesh, ax=field, label="$u$", shrink=0.6)
    angles.plot(np.degrees(data["path_angle"]))
    angles.set(xlabel="iteration", ylabel="angle of the peak (degrees)")
    energies.plot(data["path_energy"] / solution.problem.typical_diffusion)
    energies.set(xlabel="iteration", ylabel=r"$\max_t J(tu)/\delta$")
    return figure
