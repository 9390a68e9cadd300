"""How a figure is written: a PDF for a journal, its caption beside it, and a PNG for the screen."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.image import imsave

from ...core.arrays import Array
from ..files import Location, replacing, write_text
from ..page_sizes import HEIGHT_MM, WIDTH_MM
from .style import heading_height, styled, write_heading

_IN_PRINT, _ON_SCREEN = 300, 200  # pixels to the inch. Journals ask for the first in a picture.
_QUICK_COMPRESSION = {"compress_level": 3}


class Plate(NamedTuple):
    """A figure of one page or more. The `heading` says what the `caption` does, in typeset lines that fit a page."""

    pages: Sequence[Figure]
    heading: Sequence[str]
    caption: str


def render(
    draw: Callable[[], Plate], paths: Iterable[Location], width_mm: float = WIDTH_MM, height_mm: float = HEIGHT_MM
) -> None:
    """Draw in the shared style, and write each path: .pdf has the pages, .txt the caption, and .png all in one."""
    with styled(width_mm, height_mm):
        plate = draw()
        for figure in plate.pages:
            figure.set_dpi(_ON_SCREEN)
            if layout := figure.get_layout_engine():  # once for all the files. savefig would draw the figure to do it.
                layout.execute(figure)
                figure.set_layout_engine(None)
        for path in paths:
            _WRITERS[Path(path).suffix](plate, path)


def _write_pdf(plate: Plate, path: Location) -> None:
    """With no date, it is the same on every run."""
    with replacing(path) as temporary, PdfPages(temporary, metadata={"CreationDate": None}) as file:
        for figure in plate.pages:
            file.savefig(figure, dpi=_IN_PRINT)


def _write_caption(plate: Plate, path: Location) -> None:
    write_text(plate.caption + "\n", path)


def _write_png(plate: Plate, path: Location) -> None:
    """The heading, and below it one page after another."""
    top = Figure(figsize=(plate.pages[0].get_figwidth(), heading_height(plate.heading)), dpi=_ON_SCREEN)
    write_heading(top, plate.heading)
    pixels = np.vstack([_pixels(figure) for figure in (top, *plate.pages)])
    with replacing(path) as temporary:
        imsave(temporary, pixels, format="png", dpi=_ON_SCREEN, pil_kwargs=dict(_QUICK_COMPRESSION))


def _pixels(figure: Figure) -> Array:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.array(canvas.buffer_rgba())


_WRITERS = {".pdf": _write_pdf, ".txt": _write_caption, ".png": _write_png}
