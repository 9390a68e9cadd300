"""The comparison as Markdown and as LaTeX, beside the values that the paper prints."""

import re
from typing import NamedTuple

import pandas as pd

METHOD_NAMES = {
    "search_extension": "search-extension",
    "adaptive_orthogonal_basis": "adaptive basis (cubic model)",
    "adaptive_orthogonal_basis_finished": "adaptive basis, finished on f",
    "deflated_newton": "deflated Newton",
    "iaobdm_as_printed": "IAOBDM as printed",
    "iaobdm_gauss_newton": "IAOBDM, Gauss-Newton model",
    "full_search": "full search",
}
CHECKPOINTS = (10, 20, 30)
# The paper's table of ‖F‖∞: for each case and method, both starts at each checkpoint.
PRINTED = {
    ("dirichlet", "search_extension"): ((8.14e5, 1.34e4), (9.05e3, 6.32e2), (1.27e1, 9.75e0)),
    ("dirichlet", "adaptive_orthogonal_basis"): ((9.70e5, 3.71e3), (8.00e3, 1.41e2), (4.21e0, 9.15e-1)),
    ("dirichlet", "iaobdm_as_printed"): ((5.72e1, 4.85e1), (7.92e-3, 9.59e-2), (6.55e-7, 3.57e-5)),
    ("neumann", "search_extension"): ((3.76e4, 5.75e6), (2.78e3, 6.49e4), (5.46e1, 1.57e1)),
    ("neumann", "adaptive_orthogonal_basis"): ((8.49e4, 9.34e7), (6.78e2, 7.57e3), (7.43e-1, 3.92e0)),
    ("neumann", "iaobdm_as_printed"): ((6.55e1, 1.71e0), (7.06e-4, 3.18e-5), (2.76e-8, 4.62e-9)),
}
CONVERGED = 1e-10


class Table(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[str]]


def iterations_needed(residuals: pd.DataFrame) -> pd.Series:
    """For each boundary, method and start, the first iteration with ‖F‖∞ ≤ CONVERGED; infinity if there is none."""
    first = residuals["iteration"].where(residuals["residual"] <= CONVERGED, float("inf"))
    return first.groupby([residuals[key] for key in ("boundary", "method", "start")], sort=False).min()


def comparison_tables(residuals: pd.DataFrame, counts: pd.DataFrame) -> list[Table]:
    sizes, rows = residuals.set_index(["boundary", "method", "start", "iteration"])["residual"], []
    for (boundary, method, start), needed in iterations_needed(residuals).items():
        printed = PRINTED.get((boundary, method))
        cells = [
            f"{sizes[boundary, method, start, iteration]:.1e}" + (f" ({printed[k][start - 1]:.2e})" if printed else "")
            for k, iteration in enumerate(CHECKPOINTS)
        ]
        rows.append(
            [boundary.capitalize(), METHOD_NAMES[method], str(start), *cells, f"{needed:g}".replace("inf", "never")]
        )
    by_iteration = Table(
        "Largest entry of F on the true equation, with the paper's value in brackets. F is tested against a basis that "
        "is orthonormal in H1, at M = N = 25. The starts are the first two non-constant Laplace eigenfunctions. "
        "Only iterations in the full space are counted.",
        ["case", "method", "start", *(f"after {iteration}" for iteration in CHECKPOINTS), f"to {CONVERGED:g}"],
        rows,
    )
    by_orbits = Table(
        "Distinct non-constant orbits at an equal budget of operator applications. A duplicate is a returned solution "
        "in an orbit that the method had returned before. The full search stops early if it runs dry.",
        ["problem", "method", "orbits", "duplicates", "failures", "applications", "seconds"],
        [
            [
                row.problem,
                METHOD_NAMES[row.method].removesuffix(" (cubic model)"),
                f"{row.orbits} of {row.catalogued + row.uncatalogued}",
                str(row.duplicates),
                str(row.failures),
                str(row.applications),
                f"{row.seconds:.1f}",
            ]
            for row in counts.itertuples()
        ],
    )
    return [by_iteration, by_orbits]


def markdown(tables: list[Table]) -> str:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(re.sub(r"([\\|_*`<\[])", r"\\\1", cell) for cell in cells) + " |"

    return "\n".join(
        "\n".join([table.caption, "", line(table.header), "|---" * len(table.header) + "|", *map(line, table.rows), ""])
        for table in tables
    )


def latex(tables: list[Table]) -> str:
    special = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    escapes = str.maketrans(special | {character: "\\" + character for character in "&%$#_{}"})

    def line(cells: list[str]) -> str:
        return " & ".join(cell.translate(escapes) for cell in cells) + r" \\"

    lines = [r"% Needs \usepackage{booktabs}."]
    for caption, header, rows in tables:
        lines += [r"\begin{table}\centering\scriptsize", rf"\caption{{{caption.translate(escapes)}}}"]
        lines += [
            rf"\begin{{tabular}}{{ll{'r' * (len(header) - 2)}}}\toprule",
            line(header),
            r"\midrule",
            *map(line, rows),
        ]
        lines += [r"\bottomrule\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"
