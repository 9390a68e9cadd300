"""A user's names and equations as labels. They stay text, and are drawn in a font that has their characters."""

import logging
import textwrap
from functools import cache

import matplotlib
from matplotlib import font_manager

from ...formulas.printing import MATHTEXT
from ...problem import DIFFUSION, Problem
from .style import STYLE

log = logging.getLogger(__name__)

_ON_ONE_LINE, _LONGEST = 100, 150  # characters of an equation that fit across a page, on one line and on two


@cache
def _family_with(character: str) -> str | None:
    """The first installed font that has it, with that of the figures first."""
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname))
    for font in sorted(fonts, key=lambda font: font.name != STYLE["font.family"]):
        is_placeholder = "last" in font.name.lower()  # "Last Resort" has a box for every character
        if font.style != "normal" or is_placeholder:
            continue
        if font_manager.get_font(font.fname).get_char_index(ord(character)):
            return font.name
    log.warning(
        "no installed font has U+%04X, so figures show that code. Install one that does, such as Noto Sans CJK",
        ord(character),
    )
    return None


def literal(text: str) -> str:
    """A user's text, safe from being read as mathematics. A character that no font has is written as its code."""
    drawn = []
    for character in text:
        family = None if character.isascii() else _family_with(character)
        if family and family not in matplotlib.rcParams["font.family"]:
            matplotlib.rcParams["font.family"] = [*matplotlib.rcParams["font.family"], family]
        drawn.append(character if family or character.isascii() else f"[U+{ord(character):04X}]")
    return "".join(drawn).replace("$", r"\$")


def wrapped(text: str) -> list[str]:
    """Lines that fit across a page, with no break beside an equals sign."""
    return [literal(line.replace("\0", " ")) for line in textwrap.wrap(text.replace(" = ", "\0=\0"), 125)]


def symbol(parameter: str) -> str:
    return DIFFUSION if parameter == DIFFUSION else f"${MATHTEXT(parameter)}$"


def heading_of(name: str, problem: Problem) -> str:
    """The name on a line of its own, and the equation typeset below it."""
    equation, parameters, conditions = problem.written(MATHTEXT)
    lines = [
        ",  ".join(f"${part}$" for part in (equation, *parameters)),
        ("on the boundary  " if problem.domain.sides else "") + ",  ".join(f"${part}$" for part in conditions),
    ]
    if len(problem.equation) > _LONGEST:
        lines = [literal(f"{problem.equation:.110}…")]
    elif len(problem.equation) < _ON_ONE_LINE:
        lines = [";  ".join(lines)]
    return "\n".join([literal(name), *lines] if name else lines)
