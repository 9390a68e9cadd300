"""The words of a figure: labels, a heading and a caption.

A user's names and equations stay text, and are drawn in a font that has their characters.
"""

import logging
import textwrap
from collections.abc import Sequence
from functools import cache

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path

from ...core.domains.diffusion import DIFFUSION
from ...core.formulas.printing import MATHTEXT, Names
from ...core.problem import Problem
from .output import Plate
from .style import POINT, SMALL, STYLE, page_size

log = logging.getLogger(__name__)

_CHARACTERS_PER_INCH = 17  # of a heading, with a little to spare
_LONGEST_LABEL = 22  # characters of a branch's name on one line, which is about an inch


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


def characters_in_a_line() -> int:
    return int(_CHARACTERS_PER_INCH * page_size().width)


def wrapped(text: str) -> list[str]:
    """Lines that fit across a page, with no break beside an equals sign."""
    lines = textwrap.wrap(text.replace(" = ", "\0=\0"), characters_in_a_line())
    return [literal(line.replace("\0", " ")) for line in lines]


def broken(name: str) -> str:
    """The name of a branch, on several lines if it is long."""
    return "\n".join(textwrap.wrap(name, _LONGEST_LABEL))


def width_of(text: str) -> float:
    """In inches, in the smallest type."""
    font = font_manager.FontProperties(size=SMALL)
    widths = [text_to_path.get_text_width_height_descent(literal(line), font, False)[0] for line in text.split("\n")]
    return POINT * max(widths)


def symbol(parameter: str) -> str:
    return DIFFUSION if parameter == DIFFUSION else f"${MATHTEXT(parameter)}$"


def formula_label(f: str) -> str:
    """A right-hand side with no parameters, typeset."""
    return f"${MATHTEXT(Problem(f).formula.tree)}$"


# What a figure shows, in words: as plain text for its caption, and typeset for its heading.

_TYPESET = 0.8  # a line holds this fraction of its characters if they are mathematics, with its spaces
_LONGEST = 600  # characters of an equation that a heading shows. The caption has them all.


def captioned(pages: Sequence[Figure], text: str) -> Plate:
    return Plate(pages, wrapped(text), text)


def of_problem(
    pages: Sequence[Figure], name: str, problem: Problem, summary: str, continued: Names = "", explanation: str = ""
) -> Plate:
    """The problem and a summary. The caption also explains how to read the figure.

    The parameter that is `continued` gets no value.
    """
    text = f"Domain: {problem.domain.unfocused.in_words(continued)}. {summary.strip()}"
    caption = f"{name}: {problem.on_one_line(continued)}. {text} {explanation}".strip()
    return Plate(pages, [*wrapped(name), *_typeset(problem, continued), *wrapped(text)], caption)


def _typeset(problem: Problem, continued: Names) -> list[str]:
    """The equation on one line or two. One that is too long for that stays plain text, which can be wrapped."""
    equation, parameters, conditions = problem.written(MATHTEXT, continued)
    lines = [
        ",  ".join(f"${part}$" for part in (equation, *parameters)),
        ("on the boundary  " if problem.domain.sides else "") + ",  ".join(f"${part}$" for part in conditions),
    ]
    plain, room = problem.on_one_line(continued), _TYPESET * characters_in_a_line()
    if len(plain) <= room:
        return [";  ".join(lines)]
    if max(map(len, plain.split(";"))) <= room:
        return lines
    return wrapped(plain if len(plain) <= _LONGEST else f"{plain[:_LONGEST]}…")
