"""The one style of every figure, and how figures are written."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from ..files import Location, replacing

WIDTH = 7.2  # inches: a journal's full text width
FIELD_COLOURS = matplotlib.colormaps["RdBu_r"].resampled(255)  # an odd count gives zero a colour of its own
LINE = 0.17  # inches between two lines of a heading
SPACING = 1.25  # between lines of text, in font sizes
# Okabe and Ito's palette, less its yellow: readers with any common colour blindness can tell these apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "x")
STYLE = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.linewidth": 0.3,
    "axes3d.xaxis.panecolor": "white",
    "axes3d.yaxis.panecolor": "white",
    "axes3d.zaxis.panecolor": "white",
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "pdf.compression": 3,
    "savefig.dpi": 200,
}
# A PDF with no date is the same on every run. A light compression writes a PNG faster.
_OPTIONS: dict[str, Any] = {"pdf": {"metadata": {"CreationDate": None}}, "png": {"pil_kwargs": {"compress_level": 3}}}


def render(draw: Callable[[], Figure], paths: Iterable[Location]) -> None:
    """Draw in the shared style, and write one file for each path."""
    with matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        figure = draw()
        figure.set_dpi(matplotlib.rcParams["savefig.dpi"])
        if layout := figure.get_layout_engine():  # once for all the files. savefig would draw the figure to do it.
            layout.execute(figure)
            figure.set_layout_engine(None)
        for path in paths:
            kind = Path(path).suffix[1:]
            with replacing(path) as temporary:
                figure.savefig(temporary, format=kind, **_OPTIONS[kind])


def page(height: float, width: float = WIDTH) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def notice(message: str, new: Any = Figure) -> Figure:
    """What stands in for a figure that has nothing to show."""
    lines = message.split("\n")
    height = LINE * len(lines) + 0.5
    figure = new(figsize=(WIDTH, height))
    for k, line in enumerate(lines):
        figure.text(0.5, 1 - (0.37 + LINE * k) / height, line, ha="center")
    return figure


def signed(value: float, digits: int = 6) -> str:
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def scientific(value: float, digits: int = 0) -> str:
    if not value:
        return "0"
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return rf"${mantissa}{{\times}}10^{{{int(exponent)}}}$"
