"""A box: the ranges of two parameters."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ..continuation.family import STEPS, TYPICAL, Family, Settings
from ..core.arguments import number_within, positive, read_range
from ..core.formulas.parser import canonical_name
from ..core.problem import Problem
from ..core.solutions.accuracy import Accuracy
from ..core.work import WorkCounter
from ..errors import InputError
from ..loci.plane import Plane, in_words

_PLACES = 7  # along each side, at which the problem must be valid. A formula may fail between valid corners.
_NARROWEST = 1e-4  # of its values. Difference quotients over a millionth of a narrower range would be mostly rounding.


def read_box(
    problem: Problem, box: Any, step: float, accuracy: Accuracy, counter: WorkCounter | None = None
) -> Settings:
    """The settings of the plane, in which each parameter rises from τ = 0 to τ = 1."""
    ranges = _ranges(problem, box)
    for place in product(*(np.linspace(low, high, _PLACES).tolist() for low, high in ranges.values())):
        try:
            problem.with_parameters(dict(zip(ranges, place, strict=True)))
        except InputError as error:
            raise InputError(f"the box holds {in_words(ranges, place)}, where {error}") from None
    (first, (left, right)), (second, (bottom, top)) = ranges.items()
    # The unit of u is that of this problem, so it must not be one whose f vanishes, as it may on an edge.
    problem = problem.with_parameters({first: left, second: bottom + TYPICAL * (top - bottom)})
    plane = Plane(Family(problem, first, right, [left, right]), Family(problem, second, top, [bottom, top], bottom))
    return Settings(plane, number_within("step", positive("step", step), *STEPS), accuracy, counter or WorkCounter())


def _ranges(problem: Problem, box: Any) -> dict[str, list[float]]:
    if not isinstance(box, Mapping) or len(box) != 2:
        raise InputError(
            f"the box must give two parameters a range each, as in {{'lam': (5, 30), 'b': (0.4, 1)}}, not {box!r:.60}"
        )
    ranges = {}
    for given, pair in box.items():
        name = canonical_name(str(given))
        problem.value_of(name)  # refuses an unknown one
        if name in ranges:
            raise InputError(f"the box names {name} twice")
        if not problem.uses(name):
            raise InputError(f"nothing depends on '{name}', so it cannot be a side of the box. Write it into a formula")
        low, high = ranges[name] = sorted(read_range(f"the range of {name}", () if pair is None else pair) or ())
        if high - low < _NARROWEST * max(abs(low), abs(high)):
            raise InputError(f"the range of {name} is too narrow: its ends must differ by {_NARROWEST:g} of their size")
    return ranges
