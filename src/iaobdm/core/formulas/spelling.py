"""The ways in which people write a formula (typeset, or as in NumPy, MATLAB, Mathematica or LaTeX), as one."""

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

NAME = r"[^\W\d]\w*"
_GREEK_NAMES = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθκλμνξπρστφχψω", strict=True))

_SYNONYMS = {"lambda": "λ", "π": "pi", "θ": "theta", "ln": "log", "Abs": "abs"} | {
    f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")
}
# Unlike the synonyms, these are tried only for a word that means nothing as it stands.
_ALTERNATIVES = (
    GREEK
    | {letter: name for name, letter in GREEK.items()}
    | {"varepsilon": "epsilon", "maximum": "max", "minimum": "min", "power": "pow", "fabs": "abs", "sgn": "sign"}
)
_TYPOGRAPHY = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅∗", "*") | {"÷": "/", "$": "", "√": " sqrt"})
_DECORATION = (
    r"\b(?:np|numpy|math|sp|sympy|scipy\.special)\.(?=[a-zA-Z])|\\(?:left|right|mathrm|operatorname)\b|\\[,;! ]"
)
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|\\?{NAME}|\*\*|\.[*/^]|\S")
_SYMBOLS = {"^": "**", ".^": "**", ".*": "*", "./": "/", r"\cdot": "*", r"\times": "*", r"\dfrac": "frac"}


class Token(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def is_number(self) -> bool:
        return bool(re.fullmatch(_NUMBER, self.text))


def canonical_name(name: str) -> str:
    """One spelling for each name: `lambda` and `λ` are the same parameter."""
    name = unicodedata.normalize("NFKC", name).strip()
    return _SYNONYMS.get(name, name)


def known_spelling(word: str, known: Collection[str]) -> str | None:
    """The known name that a word stands for. Capitals matter in a name of one letter, but `Sin` is `sin`."""
    spellings = [word, word.lower()] if len(word) > 1 else [word]
    for spelling in spellings:
        for _ in range(3):  # the longest chain of alternatives is varepsilon, epsilon, ε
            if canonical_name(spelling) in known:
                return canonical_name(spelling)
            spelling = _ALTERNATIVES.get(spelling, spelling)
    return None


def tidied(text: str) -> str:
    """The text with ASCII operators and single spaces, and without prefixes such as np. and \\left."""
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵘˣʸ]+", lambda power: f"^({power[0]})", text)
    return " ".join(re.sub(_DECORATION, "", unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)).split())


def tokens_of(text: str) -> list[Token]:
    """The numbers, names and signs of a tidied text, and then an empty token that marks its end."""
    found = [
        Token(_SYMBOLS.get(match[0]) or match[0].removeprefix("\\") or "\\", *match.span())
        for match in _TOKEN.finditer(text)
    ]
    return [*found, Token("", len(text), len(text))]
