"""The comparison of methods: residuals by iteration, and orbits against the work spent."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from iaobdm.results.plots.labels import formula_label, literal
from iaobdm.results.plots.style import COLOURS, MARKERS, page
from iaobdm.toolkit import Array

from ..comparison.names import FULL_SEARCH, METHOD_NAMES, SOLVER_NAMES, with_family

_PROBLEMS_ON_A_PAGE = 4  # as many as the paper has
_STYLES: dict[str, dict[str, Any]] = {
    method: {"color": colour, "marker": marker, "mfc": "none", "mew": 0.7, "linewidth": 0.9, "ms": 3.5}
    for method, colour, marker in zip(
        METHOD_NAMES, (*COLOURS[:2], COLOURS[4], *COLOURS[2:4], COLOURS[6]), MARKERS, strict=False
    )
}


def _key(figure: Figure, methods: Any) -> None:
    handles = [
        Line2D([], [], label=name, **_STYLES[method]) for method, name in METHOD_NAMES.items() if method in set(methods)
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)


def convergence(residuals: pd.DataFrame) -> Figure:
    """A row for each case and start, and a column for each inner solver."""
    table, figure = with_family(residuals[residuals["method"] != FULL_SEARCH]), page(7.0)
    cases = table.groupby(["boundary", "start"])
    grid = figure.subplots(len(cases), len(SOLVER_NAMES), sharex=True, sharey=True, squeeze=False)
    for row, ((boundary, start), runs) in zip(grid, cases, strict=True):
        for ax, solver in zip(row, SOLVER_NAMES, strict=True):
            for method, history in runs[runs["solver"] == solver].groupby("family", sort=False):
                ax.semilogy(history["iteration"], history["residual"], **_STYLES[str(method)])
            ax.set(xlim=(-0.4, 20.4), ylim=(1e-16, 1e3), xticks=range(0, 21, 5))
        row[0].set_ylabel(f"{str(boundary).capitalize()}, start {start}\n" + r"$\|F\|_\infty$")
    for top, bottom, name in zip(grid[0], grid[-1], SOLVER_NAMES.values(), strict=True):
        top.set_title(name)
        bottom.set_xlabel("iteration")
    _key(figure, table["family"])
    return figure


def orbits_by_work(counts: pd.DataFrame) -> list[Figure]:
    """The paper's problems on one page, and the further ones on the next."""
    table = with_family(counts)
    problems = [runs for _, runs in table.groupby("problem", sort=False)]
    work = np.geomspace(100, max(table["applications"].max(), 200), 241)
    return [_page_of(problems[k : k + _PROBLEMS_ON_A_PAGE], work) for k in range(0, len(problems), _PROBLEMS_ON_A_PAGE)]


def _page_of(problems: list[pd.DataFrame], work: Array) -> Figure:
    """A row for each problem, and a column for each inner solver."""
    figure = page(1.55 * len(problems) + 0.7)
    grid = figure.subplots(len(problems), len(SOLVER_NAMES), sharex=True, sharey="row", squeeze=False)
    for row, runs in zip(grid, problems, strict=True):
        for ax, solver in zip(row, SOLVER_NAMES, strict=True):
            ax.axhline(runs["catalogued"].max(), color="0.6", linewidth=0.5, linestyle=":")
            _draw_methods(ax, runs[runs["solver"] == solver], work)
        name, f = runs[["problem", "f"]].iloc[0]
        row[0].set_ylabel(f"{formula_label(f) if f else literal(name)}\norbits")
        row[0].yaxis.get_major_locator().set_params(integer=True, nbins=5)
    for top, bottom, name in zip(grid[0], grid[-1], SOLVER_NAMES.values(), strict=True):
        top.set_title(name)
        bottom.set_xlabel("operator applications")
    _key(figure, pd.concat(problems)["family"])
    return figure


def _draw_methods(ax: Any, runs: pd.DataFrame, work: Array) -> None:
    """Lines are means, and bands span the seeds."""
    for k, (method, own) in enumerate(runs.groupby("family", sort=False)):
        found = np.array([np.searchsorted(np.array(each.split(), float), work, "right") for each in own["found_at"]])
        style = _STYLES[str(method)]
        ax.fill_between(work, found.min(axis=0), found.max(axis=0), color=style["color"], alpha=0.2, lw=0)
        ax.semilogx(work, found.mean(axis=0), markevery=(8 * k, 40), **style)
    ax.minorticks_off()
