"""The points of a locus at which something more happens. Each is the zero of a further function along the curve.

Near an event, the equation reduces to one for the amplitude a of the kernel (Golubitsky and Schaeffer, chapter I):

    (the parameter's term) + quadratic·a² + cubic·a³ + … = 0.

| Kind          | On a locus of | What vanishes                                                               |
|---------------|---------------|-----------------------------------------------------------------------------|
| `cusp`        | folds         | the quadratic term. Both parameters stand still there, and turn back.       |
| `criticality` | pitchforks    | the cubic term, so the side branch changes its direction. Folds end there.  |
| `double_zero` | either        | a further eigenvalue. Another locus crosses there, and more may end there.  |
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..continuation.arc import Arc
from ..continuation.augmented import Augmented
from ..continuation.conditions import BORDERED_RESIDUAL, ZeroEigenvalue, eigenspace_like, held_along
from ..continuation.locating import exact_block
from ..continuation.modes import ROUGH, isotropy_along
from ..core.arrays import Array, norm
from ..core.discretisation.ladder import Ladder
from ..core.discretisation.operator import discretise
from ..core.fields.field import larger
from ..core.precision import NULL
from ..core.solutions.spectrum import SURELY_SIGNED, Block
from ..core.solvers.scalar import root_between
from ..core.wording import Word
from .curve import pace, system_of

_AT_A_ZERO = 1e-3  # a function is below this fraction of its values at the ends of the step. Otherwise it has a pole.


class Special(Word):
    CUSP = "cusp"
    CRITICALITY = "criticality"
    DOUBLE_ZERO = "double_zero"


class Mark(NamedTuple):
    fraction: float
    kind: Special


def cubic_term(system: Augmented, z: Array) -> float:
    """That of a pitchfork. It is NaN if there is a quadratic term, or if the solver cannot hold the side branch.

    With the kernel w, the side branch is u + a·w + a²·y + …, where F′·y = −F″[w, w]/2. Then the force along w is
    a³·w·(F″[w, y] + F‴[w, w, w]/6).
    """
    condition, curve = system.condition, system.curve
    if not isinstance(condition, ZeroEigenvalue) or condition.space.harmonic:
        return np.nan
    problem, field, mode = curve.problem(z), curve.field(z), condition.renewed(curve, z).mode
    isotropy, resolution = isotropy_along(curve.family.group, field, mode), larger(field.resolution, mode.resolution)
    operator, x = discretise(problem, field, isotropy, resolution, curve.settings.counter)
    operator, w = operator.galerkin, operator.space.from_field(mode * (problem.units.times(1.0) / mode.size))
    u, on_grid = operator.values(x), operator.space.values(w)
    second, third = (
        operator.mass(-operator.f.derivative(u, order) * on_grid ** (order - 1) / problem.typical_diffusion)(w)
        for order in (2, 3)
    )
    if not abs(w @ second) <= norm(w) * (ROUGH * norm(second) + NULL * norm(w)):
        return np.nan
    y = held_along(operator.jacobian(x), w / norm(w)).solve(np.append(-second / 2, 0.0), BORDERED_RESIDUAL).x[:-1]
    return float(second @ y + w @ third / 6)


def standstill(arc: Arc) -> float | None:
    """The fraction of a step at which both parameters turn back, if they do."""
    first, second = pace(arc.first), pace(arc.second)
    if first @ second >= 0:
        return None
    return root_between(lambda fraction: arc.velocity(fraction)[-2:] @ (second - first), 0, 1)


def _zero_of(function: Callable[[Array], float], arc: Arc, before: float, after: float) -> float | None:
    """The fraction at which a function of z, with these values at the ends of a step, passes through zero."""
    known = {0.0: before, 1.0: after}

    def value_at(fraction: float) -> float:
        if fraction not in known:
            known[fraction] = function(arc.corrected(fraction))
        return known[fraction]

    if not before * after < 0:
        return None
    fraction = root_between(value_at, 0.0, 1.0, xtol=NULL)
    return fraction if abs(value_at(fraction)) <= _AT_A_ZERO * max(abs(before), abs(after)) else None


def criticality(arc: Arc, before: float, after: float) -> Iterator[Mark]:
    """Given the cubic term at both ends. It has a pole where the side branch's subspace has a further zero."""
    system = system_of(arc.first)
    if (fraction := _zero_of(lambda z: cubic_term(system, z), arc, before, after)) is not None:
        yield Mark(fraction, Special.CRITICALITY)


def double_zeros(arc: Arc) -> Iterator[Mark]:
    """In a block, the eigenvalues that stay zero change places with one that crosses. Their sum with it is smooth."""
    first, second = arc.first.spectrum, arc.second.spectrum
    assert first and second
    for ends in zip(first.blocks, second.blocks, strict=False):
        negative = [int((block.values < -SURELY_SIGNED).sum()) for block in ends]
        staying = min(int((abs(block.values) <= SURELY_SIGNED).sum()) for block in ends)
        for lowest in range(min(negative), max(negative)):
            summed = slice(lowest, lowest + staying + 1)
            before, after = (float(block.values[summed].sum()) for block in ends)
            if min(abs(before), abs(after)) > SURELY_SIGNED:
                function = _sum_of_eigenvalues(arc, max(ends, key=lambda block: len(block.values)), summed)
                if (fraction := _zero_of(function, arc, before, after)) is not None:
                    yield Mark(fraction, Special.DOUBLE_ZERO)


def _sum_of_eigenvalues(arc: Arc, start: Block, summed: slice) -> Callable[[Array], float]:
    """A spectrum's space need only settle signs, so this one is finer."""
    assert arc.first.spectrum
    solution, free_turns = arc.first.solution, arc.first.spectrum.free_turns
    ladder = Ladder(solution.problem, start.space.isotropy)
    space = eigenspace_like(start.space, ladder.finer(larger(start.space.resolution, solution.resolution)), solution)

    def total(z: Array) -> float:
        nonlocal start
        start = exact_block(arc.curve, z, start, space, summed.start, free_turns)
        return float(start.values[summed].sum())

    return total
