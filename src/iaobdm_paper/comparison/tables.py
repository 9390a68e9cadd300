"""The comparison as Markdown and as LaTeX, beside the values that the paper prints."""

import re
from typing import NamedTuple

import pandas as pd

from .names import METHOD_NAMES, SOLVER_NAMES, with_family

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


def iterations_needed(residuals: pd.DataFrame) -> pd.DataFrame:
    """For each run, the iteration and the applications at which ‖F‖∞ ≤ CONVERGED; infinity if it never is."""
    first = residuals[["iteration", "applications"]].where(residuals["residual"] <= CONVERGED, float("inf"))
    return first.groupby([residuals[key] for key in ("boundary", "solver", "method", "start")], sort=False).min()


def spread(values: pd.Series) -> str:
    low, high = values.min(), values.max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"


def comparison_tables(residuals: pd.DataFrame, counts: pd.DataFrame) -> list[Table]:
    sizes, rows = residuals.set_index(["boundary", "solver", "method", "start", "iteration"])["residual"], []
    family = dict(with_family(residuals)[["method", "family"]].values)
    for (boundary, solver, method, start), needed in iterations_needed(residuals).iterrows():
        printed = PRINTED.get((boundary, method)) if solver == "printed" else None
        cells = [
            f"{sizes[boundary, solver, method, start, iteration]:.1e}"
            + (f" ({printed[k][start - 1]:.2e})" if printed else "")
            for k, iteration in enumerate(CHECKPOINTS)
        ]
        names = boundary.capitalize(), f"{METHOD_NAMES[family[method]]}, {SOLVER_NAMES[solver]}", str(start)
        rows.append([*names, *cells, *(f"{value:g}".replace("inf", "never") for value in needed)])
    by_iteration = Table(
        "Largest entry of F on the true equation, with the paper's value in brackets. F is tested against a basis that "
        "is orthonormal in H1, at M = N = 25. Every method starts from the same multiple of the first or the second "
        "non-constant Laplace eigenfunction. Iterations in a subspace count like any other.",
        [
            "case",
            "method",
            "start",
            *(f"after {iteration}" for iteration in CHECKPOINTS),
            f"to {CONVERGED:g}",
            "applications",
        ],
        rows,
    )
    labels = counts["f"].where(counts["f"] != "", counts["problem"])  # a further problem is known by its f
    runs = with_family(counts).groupby([labels, "family", "solver"], sort=False)
    by_orbits = Table(
        f"Distinct non-constant orbits at an equal budget of applications, over {counts['seed'].nunique()} seeds. "
        "A duplicate is a returned solution in an orbit that the method had returned before. A run stops early if "
        "it has every orbit of a catalogue whose signed count holds, and the full search if it runs dry.",
        ["problem", "method", "orbits", "known", "duplicates", "failures", "applications", "seconds"],
        [
            [
                problem,
                f"{METHOD_NAMES[method]}, {SOLVER_NAMES[solver]}",
                spread(own["orbits"]),
                str((own["catalogued"] + own["uncatalogued"]).max()),
            ]
            + [spread(own[column]) for column in ("duplicates", "failures", "applications")]
            + [f"{own['seconds'].mean():.1f}"]
            for (problem, method, solver), own in runs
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
