"""What a figure shows, in words: as plain text for its caption, and typeset for its heading."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ...core.formulas.printing import MATHTEXT
from ...core.problem import Problem
from .labels import characters_in_a_line, wrapped
from .output import Plate

_TYPESET = 0.8  # a line holds this fraction of its characters if they are mathematics, with its spaces
_LONGEST = 600  # characters of an equation that a heading shows. The caption has them all.


def captioned(pages: Sequence[Figure], text: str) -> Plate:
    return Plate(pages, wrapped(text), text)


def of_problem(
    pages: Sequence[Figure], name: str, problem: Problem, summary: str, continued: str = "", explanation: str = ""
) -> Plate:
    """The problem and a summary. The caption also explains how to read the figure.

    The parameter that is `continued` gets no value.
    """
    text = f"Domain: {problem.domain.unfocused.in_words(continued)}. {summary.strip()}"
    caption = f"{name}: {problem.on_one_line(continued)}. {text} {explanation}".strip()
    return Plate(pages, [*wrapped(name), *_typeset(problem, continued), *wrapped(text)], caption)


def _typeset(problem: Problem, continued: str) -> list[str]:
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
