"""The systematic moves that propose starts. None knows anything about a particular equation."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..fields.field import Field
from ..solutions.solution import Solution
from ..solutions.spectrum import spectrum
from ..symmetry.isotropy import Isotropy
from ..symmetry.orbits import same_orbit
from ..symmetry.subgroups import HIGHEST_ORDER, isotropy_of, isotropy_subgroups
from .adaptive_basis import by_bisection, explore_span, iaobdm, scaled
from .coarse import CoarseSpaces
from .collector import Collector
from .descent import downhill, over_the_pass
from .projected import Projected
from .trajectory import crossings
from .turning import turned

T = TypeVar("T")

_TRAJECTORIES = 10
_SOFT = 1e-3  # a rough eigenvalue this near zero may have either sign


class Start(NamedTuple):
    operator: Operator
    coordinates: Array
    move: str
    parent: Array | None = None  # the known solution that it was made from, to which it need not be followed back


class Moves:
    def __init__(self, spaces: CoarseSpaces, collector: Collector, random: np.random.Generator) -> None:
        self.problem, self.spaces, self.collector, self.random = spaces.problem, spaces, collector, random
        self.group, self.counter = collector.group, collector.counter
        self._soft: dict[Solution, list[list[tuple[float, Field]]]] = {}
        self._lengths: list[float] = []

    def classes(self) -> list[Isotropy]:
        """Every class, up to somewhat more symmetry than any known solution has."""
        kinds = [u.symmetry_class for u in self.collector.admitted]
        highest = max((kind.order // (2 if kind.alternating else 1) for kind in kinds), default=0)
        classes = isotropy_subgroups(self.group, min(max(6, highest + 3), HIGHEST_ORDER))
        return [symmetry for symmetry in classes if self.spaces.holds(symmetry)]

    def eigenfunctions(self, symmetry: Isotropy) -> Iterator[Start]:
        """The lowest Laplace eigenfunctions of a class, scaled by Algorithm 1."""
        operator = self.spaces.operator(symmetry)
        is_odd = self.group.has_negation and self.group.centre == 0
        for shape in self.spaces.shapes(symmetry)[: 1 if self.group.continuous else 3]:
            for start in scaled(operator, shape, by_bisection(self.spaces.heights), 1 if is_odd else 4):
                yield Start(operator, start, "eigenfunction")

    def adaptive_basis(self, symmetry: Isotropy) -> Iterator[Start]:
        operator = self.spaces.operator(symmetry)
        for start in iaobdm(operator, self.spaces.shapes(symmetry)[:4], by_bisection(self.spaces.heights), width=5):
            yield Start(operator, start, "adaptive_basis")

    def descents(self, symmetry: Isotropy) -> Iterator[Start]:
        """Down to a minimum of J within a class, and over its lowest pass, from each multiple of its first shape."""
        operator, shape = self.spaces.operator(symmetry), self.spaces.shapes(symmetry)[0]
        alphas = Projected(operator, shape[None]).rough_roots(np.empty(0), self.spaces.heights)[:4].tolist()
        for alpha in [a for a in alphas if a > 0 or not self.group.has_negation] or [0.0]:
            end = over_the_pass(operator, alpha * shape) if alpha else None
            if end is not None or (end := downhill(operator, alpha * shape)) is not None:
                yield Start(operator, end, "descent")

    def turns(self, solution: Solution) -> Iterator[Start]:
        """A pattern often has a solution in several orientations that no symmetry of the domain relates."""
        if solution.field.cell.planar and not (self.group.continuous or solution.is_constant):
            yield from (self.turned(solution, np.pi * share) for share in (1 / 2, 1 / 4, 1 / 3, 1 / 6, -1 / 4))

    def turned(self, solution: Solution, angle: float) -> Start:
        field = turned(solution.field.truncated(self.spaces.resolution), angle)
        operator = self.spaces.operator(isotropy_of(self.group, field, 0.3))
        return Start(operator, operator.coordinates(field), "rotation")

    def nestings(self, solution: Solution) -> Iterator[Start]:
        """In a ball, a solution shrunk towards the centre, inside a shell. No eigenfunction has so sharp a core."""
        if solution.field.cell.spherical and not solution.is_constant:
            for radius in (0.2, 0.35, 0.5, 0.7):
                yield from self._nested(self.spaces.operator(solution.symmetry_class), solution.field, radius)

    def _nested(self, operator: Operator, field: Field, radius: float) -> Iterator[Start]:
        def part(function: Callable[[Array, Array], Array]) -> list[Array]:
            shape = operator.space.from_field(Field.sampled(field.cell, function, operator.space.resolution))
            return scaled(operator, shape, by_bisection(self.spaces.heights))

        cores = part(lambda s, t: field.at(np.minimum(s / radius, 1), t))
        shells = part(lambda s, t: np.maximum(1 - radius / s, 0) * (1 - s))
        for core, shell, sign in product(cores, shells, (1, -1)):
            yield Start(operator, core + sign * shell, "nesting")

    def slides(self, solution: Solution) -> Iterator[Start]:
        """Down both sides of a saddle of index 1. Such saddles join the minima."""
        unstable = [mode for block in self.soft_modes(solution) for value, mode in block if value < -_SOFT]
        for mode in unstable if len(unstable) == 1 else []:
            operator, base, step = self.line(solution, mode)
            for sign in (0.1, -0.1):
                if (end := downhill(operator, base + sign * step)) is not None:
                    yield Start(operator, end, "descent")

    def trajectories(self, solution: Solution) -> Iterator[Start]:
        """From a solution along each of the eigenvectors of J″ whose eigenvalues are nearest to zero."""
        softest = sorted((pair for block in self.soft_modes(solution) for pair in block), key=lambda pair: abs(pair[0]))
        for _, mode in softest[:_TRAJECTORIES]:
            operator, base, step = self.line(solution, mode)
            step *= (norm(base) or self.reach / 4) / norm(step)
            here, shift = solution.field.truncated(mode.resolution), operator.space.to_field(0.2 * step)
            for way in (1,) if same_orbit(self.group, here + shift, here - shift, 1e-2) else (1, -1):
                for start in islice(crossings(operator, base, way * step, self.reach), 3):
                    yield Start(operator, start, "trajectory")

    @property
    def reach(self) -> float:
        """A length of coordinates that is well beyond those of the known solutions."""
        for solution in self.collector.admitted[len(self._lengths) :]:
            operator = self.spaces.operator(solution.symmetry_class)
            self._lengths.append(norm(operator.coordinates(solution.field)))
        return 1.4 * max(self._lengths, default=0.0) or 10.0

    def span_of_finds(self, new: Solution) -> Iterator[Start]:
        """Steps 4 to 7 again, with a new find and two earlier ones as the basis."""
        others = [u for u in self.collector.admitted if u is not new and not u.is_constant]
        if others and not new.is_constant:
            operator = self.spaces.operator(self._class_of_sum(new.field, self.pick(others).field))
            basis = [operator.coordinates(u.field) for u in (new, self.pick(others), self.pick(others))]
            for start in explore_span(operator, np.array(basis), by_bisection(self.spaces.heights), width=4):
                yield Start(operator, start, "adaptive_basis")

    def along_soft_modes(self, solution: Solution) -> Iterator[Start]:
        """Scalar searches from a solution along each low eigenvector of its J″."""
        for block in self.soft_modes(solution):
            for _, direction in block[-3:]:
                operator, base, step = self.line(solution, direction)
                alphas = Projected(operator, np.array([base, step])).rough_roots(np.ones(1), self.spaces.heights)
                for alpha in alphas[abs(alphas) > 1e-3][:2]:
                    yield Start(operator, base + alpha * step, "hessian")

    # Ingredients

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.random.random() * len(options))]

    def soft_modes(self, solution: Solution) -> list[list[tuple[float, Field]]]:
        """For each block that the search can use, the eigenpairs of J″ up to the first positive ones, roughly."""
        if solution not in self._soft:
            coarse = solution.field.truncated(self.spaces.resolution_for(solution.symmetry_class))
            blocks = spectrum(self.problem, coarse, solution.symmetry_class, counter=self.counter, rough=True).blocks
            self._soft[solution] = [
                list(zip(b.values.tolist(), b.modes, strict=True)) for b in blocks if not b.space.isotropy.harmonic
            ]
        return self._soft[solution]

    def _class_of_sum(self, first: Field, second: Field) -> Isotropy:
        first, second = (each.truncated([n + 8 for n in self.spaces.resolution]) for each in (first, second))
        return isotropy_of(self.group, first + second * (0.37 * (first.variation or 1) / (second.variation or 1)), 1e-2)

    def line(self, solution: Solution, direction: Field) -> tuple[Operator, Array, Array]:
        """The class that a solution and a direction share, and both in it, at the same length."""
        operator = self.spaces.operator(self._class_of_sum(solution.field, direction))
        base, step = operator.coordinates(solution.field), operator.space.from_field(direction)
        return operator, base, step * (norm(base) or 1.0) / (norm(step) or 1.0)
