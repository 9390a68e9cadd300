"""The gallery of a catalogue: every solution, with its energy, its symmetry and its Morse index."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from ...catalogue import Catalogue
from ...solutions.collection import NOT_COUNTED, count_of
from ...solutions.solution import Solution
from .. import proved
from .fields import less_level, level_of
from .labels import heading_of, wrapped
from .sheet import Panel, sheet
from .style import STYLE, notice, scientific, signed


def gallery(name: str, catalogue: Catalogue, proofs: Sequence[proved.Row] = (), **options: Any) -> Figure:
    """Candidates follow on rows of their own. The options are those of `sheet`."""
    summary = f"{catalogue.summary} Proofs: {proved.of_catalogue(proofs)}." if proofs else catalogue.summary
    heading = "\n".join([heading_of(name, catalogue.problem), *wrapped(summary)])
    count = max(len(catalogue), len(catalogue.candidates))
    if not count:
        return notice(heading, options.get("new", Figure))
    columns = _columns_for(count)
    level = level_of([*catalogue, *catalogue.candidates])
    remarks = {row.position: _remark(row) for row in proofs}
    panels = [Panel(*divmod(k, columns), u, _title(k, u, level) + remarks.get(k, "")) for k, u in enumerate(catalogue)]
    next_row = math.ceil(len(catalogue) / columns)
    for k, u in enumerate(catalogue.candidates, start=next_row * columns):
        title = f"CANDIDATE, not counted\n$J$ ≈ {signed(u.energy, 3)}\nerror {scientific(min(u.error_estimate, 1))}"
        panels.append(Panel(*divmod(k, columns), u, title))
    return sheet(panels, heading, size=7.5 if columns < 5 else 7, **options)


def _columns_for(count: int) -> int:
    if count <= 5:
        return count
    if count == 6:
        return 3
    return 4 if count <= 20 else 5


def _title(position: int, u: Solution, level: float) -> str:
    """Far from u = 0, the constant in J would hide all its other digits."""
    energy = f"$J - J({level:.6g})$ = {signed(u.excess_energy, 6)}" if level else f"$J$ = {signed(u.energy, 9)}"
    height = max(u.maximum - level, level - u.minimum)
    gap = "\n" if level else " "  # the line would be wider than a column
    kind = u.symmetry if u.resolved else "UNRESOLVED"
    index = count_of(u, "morse_index")
    index_in_words = "unknown" if index == NOT_COUNTED else str(index)
    return (
        f"({position})  {energy}\n"
        f"{kind}, index {index_in_words}\n"
        f"$\\|{less_level(level)}\\|_\\infty$ = {height:.3g},{gap}residual {scientific(u.residual)}"
    )


def _remark(proof: proved.Row) -> str:
    return f"\nproved, with index {proof.morse_index}" if proof.is_proved else "\nnot proved"


def plot_catalogue(catalogue: Catalogue, **style: Any) -> Figure:
    """The gallery as a figure of pyplot, which a notebook shows."""
    from matplotlib import pyplot

    pyplot.close(pyplot.figure())  # the first figure sets up a notebook's backend, which leaving the style would undo
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        return gallery("", catalogue, new=pyplot.figure, **style)
