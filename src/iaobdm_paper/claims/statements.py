"""The paper's checkable statements. Each verdict is computed from stored results."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from . import branches, counts, methods, sine_gordon, spikes
from .evidence import Evidence, Finding

CLAIMS: dict[str, tuple[str, Callable[[Evidence], Finding]]] = {
    "dirichlet_first_eigenvalue": (
        "The first Dirichlet eigenvalue of the disk is 0.",
        partial(sine_gordon.eigenvalue, "dirichlet", 1, 0.0),
    ),
    "dirichlet_second_eigenvalue": (
        "The second Dirichlet eigenvalue of the disk is about 14.22.",
        partial(sine_gordon.eigenvalue, "dirichlet", 2, sine_gordon.PRINTED_THRESHOLD),
    ),
    "neumann_second_eigenvalue": (
        "The second Neumann eigenvalue of the disk is about 9.43.",
        partial(sine_gordon.eigenvalue, "neumann", 2, 9.43),
    ),
    "theorem_1": (
        "Dirichlet sine-Gordon has at least four non-trivial solutions at each computed lambda "
        "above the second eigenvalue.",
        partial(sine_gordon.existence, "dirichlet", 4),
    ),
    "theorem_1_printed_threshold": (
        "Those four solutions exist at each computed lambda above 14.22.",
        sine_gordon.printed_threshold,
    ),
    "theorem_2": (
        "Neumann sine-Gordon has at least two non-constant solutions at each computed lambda "
        "above the second eigenvalue.",
        partial(sine_gordon.existence, "neumann", 2),
    ),
    "theorem_2_shifts": ("If u solves the Neumann problem, so does u + 2 k pi.", sine_gordon.shifts),
    "theorem_3": (
        "No computed non-constant Neumann solution lies strictly between 2 k pi and (2 k + 1) pi.",
        sine_gordon.no_confined_solution,
    ),
    "example_1_dirichlet_many": (
        "At the configured lambda, Dirichlet sine-Gordon has at least four non-trivial solutions.",
        partial(counts.with_copies, "example1_dirichlet", 4),
    ),
    "example_1_neumann_many": (
        "At the configured lambda, Neumann sine-Gordon has at least the two different solutions that are drawn.",
        partial(counts.at_least, "example1_neumann", 2),
    ),
    "lane_emden_symmetries": (
        "Quarter turns and u -> -u map solutions of Example 2 to solutions.",
        branches.symmetries,
    ),
    "lane_emden_many": (
        "Example 2 has at least the nine different solutions that are drawn.",
        partial(counts.at_least, "example2", 9),
    ),
    "short_axis_energy": (
        "Oscillation along the short axis costs more energy than the same oscillation along the long axis.",
        branches.short_axis,
    ),
    "sharp_changes": (
        "For some solutions J changes dramatically as the disk becomes an ellipse.",
        branches.sharp_change_of_energy,
    ),
    "sharp_changes_instability": ("Those solutions may become unstable on the ellipse.", branches.instability),
    "example_3_condition": ("Example 3 has u = 0 on the boundary, and peaks on the boundary.", spikes.condition),
    "example_3_many": (
        "Example 3, with the Neumann condition, has at least the six different solutions that are drawn.",
        partial(counts.at_least, "example3", 6),
    ),
    "peaks_at_curvature_extrema": (
        "Boundary peaks lie where the mean curvature of the solution's graph is largest or smallest.",
        spikes.graph_curvature,
    ),
    "peak_at_greatest_curvature": (
        "A single boundary peak lies where the boundary's curvature is greatest.",
        spikes.boundary_curvature,
    ),
    "concentration": ("As delta -> 0 the solution has one peak, which becomes sharper.", spikes.concentration),
    "delta_function": ("The spike tends to a delta function.", spikes.delta_function),
    "multiple_peaks": (
        "For small delta there are solutions with several peaks, on the boundary or inside.",
        spikes.several,
    ),
    "comparison_residuals": (
        "After 10, 20 and 30 iterations IAOBDM has far smaller residuals than both earlier methods.",
        methods.residual_ranking,
    ),
    "comparison_efficiency": ("IAOBDM is more efficient than both earlier methods.", methods.efficiency),
    "comparison_non_polynomial": (
        "Wherever f is far from a polynomial, IAOBDM finds more than the adaptive basis does with a cubic model.",
        methods.beyond_polynomials,
    ),
}


def judge(evidence: Evidence) -> pd.DataFrame:
    rows = [(name, statement, *check(evidence)) for name, (statement, check) in CLAIMS.items()]
    return pd.DataFrame(rows, columns=["claim", "statement", *Finding._fields])
