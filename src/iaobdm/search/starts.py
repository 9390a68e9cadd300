"""The moves that propose starts. None knows anything about a particular equation."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np

from ..arrays import Array, norm
from ..discretisation.modes import SymmetryClass
from ..discretisation.operator import Operator
from ..discretisation.orbits import class_of, moved, search_classes
from ..discretisation.series import from_function, on_grid, padded, resized, variation
from ..errors import SolveError
from ..problem.symmetry import Move
from ..solvers.solution import Solution
from ..solvers.stability import spectrum
from ..solvers.trust_region import TrustRegion
from .adaptive_basis import by_bisection, explore_span, iaobdm, scaled
from .coarse import CoarseSpaces
from .collector import Collector
from .projected import Projected

T = TypeVar("T")
_BALANCE = TrustRegion(max_iterations=12, patience=4).to_residual(1e-2)


class Start(NamedTuple):
    operator: Operator
    coordinates: Array
    move: str


class Moves:
    def __init__(self, spaces: CoarseSpaces, collector: Collector, seed: int) -> None:
        self.problem, self.spaces, self.collector = spaces.problem, spaces, collector
        self.group = self.problem.group
        self.random = np.random.default_rng(seed)
        self._soft: dict[Solution, list[list[Array]]] = {}

    def classes(self) -> list[SymmetryClass]:
        """Every class, up to somewhat more symmetry than any known solution has."""
        kinds = [u.symmetry_class for u in self.collector.admitted]
        highest = max((kind.order // (2 if kind.alternating else 1) for kind in kinds), default=0)
        classes = search_classes(self.group, min(max(6, highest + 3), 24))
        return [symmetry for symmetry in classes if self.spaces.holds(symmetry)]

    # Systematic moves

    def eigenfunctions(self, symmetry: SymmetryClass, count: int) -> Iterator[Start]:
        """The lowest Laplace eigenfunctions of a class, scaled by Algorithm 1."""
        operator = self.spaces.operator(symmetry)
        for shape in self.spaces.shapes(symmetry)[:count]:
            for start in scaled(operator, shape, by_bisection(self.spaces.heights), 1 if self._is_odd else 4):
                yield Start(operator, start, "eigenfunction")

    @property
    def _is_odd(self) -> bool:
        return self.group.flips and self.group.centre == 0

    def adaptive_basis(self, symmetry: SymmetryClass) -> Iterator[Start]:
        operator = self.spaces.operator(symmetry)
        for start in iaobdm(operator, self.spaces.shapes(symmetry)[:4], by_bisection(self.spaces.heights), width=5):
            yield Start(operator, start, "adaptive_basis")

    def span_of_finds(self, new: Solution) -> Iterator[Start]:
        """Steps 4 to 7 again, with a new find and two earlier ones as the basis."""
        others = [u for u in self.collector.admitted if u is not new and not u.is_constant]
        if others and not new.is_constant:
            operator = self.spaces.operator(self._class_of_sum(new.coefficients, self._pick(others).coefficients))
            basis = [operator.space.from_series(u.coefficients) for u in (new, self._pick(others), self._pick(others))]
            for start in explore_span(operator, np.array(basis), by_bisection(self.spaces.heights), width=4):
                yield Start(operator, start, "adaptive_basis")

    def soft_modes(self, solution: Solution) -> Iterator[Start]:
        """Scalar searches from a solution along each low eigenvector of its J″."""
        for block in self._soft_modes(solution):
            for direction in block[-4:]:
                operator, base, step = self._line(solution, direction)
                projected = Projected(operator, np.array([base, step]))
                alphas = [a for a in projected.roots_for_last(np.ones(1), self.spaces.heights) if abs(a) > 1e-3]
                for alpha in sorted(alphas, key=abs)[:2]:
                    yield Start(operator, base + alpha * step, "hessian")

    # Random moves

    def random_start(self, classes: list[SymmetryClass]) -> Start | None:
        varying = [k for k, u in enumerate(self.collector.known) if not u.is_constant]
        choice = self.random.random()
        if varying and choice < 0.65:
            # Orbits that are seldom reached lie in the least explored regions.
            rarity = 1 / np.sqrt(1 + np.array(self.collector.hits)[varying])
            solution = self.collector.known[self.random.choice(varying, p=rarity / rarity.sum())]
            if choice < 0.06 and not self.group.continuous:
                return self._turn(solution)
            if choice < 0.16:
                return self._superpose(solution, self.collector.known[self._pick(varying)])
            return self._kick(solution) if choice < 0.34 else self._add_bump(solution)
        # Classes with little symmetry hold the most solutions. Few have no mirror line.
        weights = np.array([(1.0 if c.mirror or not c.order else 0.3) / (c.order or 4) for c in classes])
        symmetry = classes[self.random.choice(len(classes), p=weights / weights.sum())]
        return self._mix_modes(symmetry) if choice > 0.82 else self._bumps(symmetry)

    def _mix_modes(self, symmetry: SymmetryClass) -> Start | None:
        shapes = self.spaces.shapes(symmetry)
        weights = self.random.standard_normal(len(shapes)) * (self.random.random(len(shapes)) < 0.6)
        weights[self.random.integers(2, len(shapes) + 2) :] = 0
        operator = self.spaces.operator(symmetry)
        return self._scaled(operator, self._background(operator), weights @ shapes, "mode_mix")

    def _bumps(self, symmetry: SymmetryClass) -> Start | None:
        operator = self.spaces.operator(symmetry)
        width = self._width()
        bumps = np.array([self._bump(operator, width) for _ in range(self.random.choice([1, 2, 2, 3, 3, 4, 5]))])
        bumps = bumps[abs(bumps).max(axis=1) > 1e-6]
        background = self._background(operator)
        start = self._scaled(operator, background, bumps.sum(axis=0), "bumps")
        if start and len(bumps) > 1 and not background.any():
            # Step 6 on the span of the bumps gives each its own height.
            alpha = np.full(len(bumps), start.coordinates @ bumps.sum(axis=0) / norm(bumps.sum(axis=0)) ** 2)
            with suppress(SolveError):
                balanced = _BALANCE.solve(Projected(operator, bumps), alpha)
                if (balanced / alpha > 0.2).all():
                    return start._replace(coordinates=balanced @ bumps)
        return start

    def _add_bump(self, solution: Solution) -> Start | None:
        own = solution.symmetry_class
        options = [
            own,
            SymmetryClass(1, False, own.mirror if own.order else 1, own.axis, own.offset * (own.mirror < 0)),
        ]
        if own.mirror and own.order > 1:
            other = -own.mirror if own.alternating else own.mirror
            options.append(SymmetryClass(1, False, other, own.axis + np.pi / own.order, own.offset * (other < 0)))
        operator = self.spaces.operator(self._pick([*options, *options, SymmetryClass()]))
        base = operator.space.from_series(solution.coefficients)
        return self._scaled(operator, base, self._bump(operator, self._width()), "added_bump")

    def _kick(self, solution: Solution) -> Start | None:
        blocks = self._soft_modes(solution)
        directions = self._pick(blocks)[-4:] if self.random.random() < 0.8 else [block[-1] for block in blocks]
        weights = self.random.standard_normal(len(directions)) ** 3
        direction = sum(weight * series for weight, series in zip(weights, padded(*directions), strict=True))
        operator, base, step = self._line(solution, np.asarray(direction))
        return self._rescaled(Start(operator, base + step * np.exp(self.random.uniform(-1.8, 0.4)), "hessian"))

    def _superpose(self, solution: Solution, other: Solution) -> Start | None:
        quarter = np.pi / 2 / (other.symmetry_class.order or 1)
        turns = [Move(self.random.integers(4) * quarter, False, self._pick([1, -1]))]
        move = self._pick(turns if self.group.continuous else list(self.group.moves))
        operator, base, step = self._line(solution, moved(other.coefficients, move, self.group))
        return self._rescaled(Start(operator, base + step * self.random.uniform(0.3, 1.3), "superposition"))

    def _rescaled(self, start: Start) -> Start | None:
        """Half the time, the multiple of a start that solves its projected equation."""
        if self.random.random() < 0.5:
            return start
        return self._scaled(start.operator, 0 * start.coordinates, start.coordinates, start.move)

    def _turn(self, solution: Solution) -> Start:
        """A solution turned in the reference disk: without rotational symmetry that is a different start."""
        angle = self._pick([np.pi / 2, np.pi / 2, np.pi / 4, np.pi / 3, np.pi / 6, self.random.uniform(0, 2 * np.pi)])
        series = moved(solution.coefficients, Move(angle, False, 1), self.group)
        operator = self.spaces.operator(class_of(self.group, series, 0.3))
        return Start(operator, operator.space.from_series(series), "rotation")

    # Ingredients

    def _pick(self, options: list[T]) -> T:
        return options[self.random.integers(len(options))]

    def _width(self) -> float:
        size = abs(self.problem.domain.outline(13)).mean()
        return float(size * np.exp(self.random.uniform(np.log(3.5 / self.spaces.resolution[0]), np.log(0.55))))

    def _bump(self, operator: Operator, width: float) -> Array:
        """A Gaussian of either sign, with its images in the class. It often sits on a mirror line or the boundary."""
        symmetry, domain, dirichlet = operator.space.symmetry, self.problem.domain, self.problem.boundary == "dirichlet"
        radius = np.sqrt(self.random.random()) * (0.85 if dirichlet else 1)
        radius = self._pick([radius] * 5 + [0.0] + [1.0] * (0 if dirichlet else 5))
        angle = self.random.uniform(0, 2 * np.pi)
        if symmetry.mirror and self.random.random() < 0.5:
            angle = symmetry.axis + self.random.integers(2 * symmetry.order) * np.pi / symmetry.order
        centre = domain.position(radius, angle)

        def bump(r: Array, theta: Array) -> Array:
            return np.exp(-(abs((domain.position(r, theta) - centre) / width) ** 2)) * (1 - r**6 if dirichlet else 1)

        coordinates = operator.space.from_series(from_function(bump, operator.space.resolution))
        height = abs(operator.space.values(operator.space.table(coordinates))).max()
        return self._pick([1, -1]) * coordinates / height if height > 1e-3 else 0 * coordinates

    def _background(self, operator: Operator) -> Array:
        """Zero, or a constant solution."""
        constants = [u.coefficients for u in self.collector.known if u.is_constant]
        if constants and self.random.random() < 0.4:
            return operator.space.from_series(self._pick(constants))
        return np.zeros(operator.space.size)

    @np.errstate(all="ignore")
    def _scaled(self, operator: Operator, base: Array, shape: Array, move: str) -> Start | None:
        """base + α·shape, at one of the sign changes of the projected equation. A start needs α only roughly."""
        if not shape.any():
            return None
        projected = Projected(operator, np.array([base, shape]))
        grid = projected.grid_for_last(self.spaces.heights)
        omega = projected.omega(np.ones(1))(grid) / grid  # NaN at 0, which keeps that root out
        changes = np.flatnonzero(omega[:-1] * omega[1:] < 0)
        if len(changes):
            i = self._pick(sorted(changes, key=lambda k: abs(grid[k]))[:4])
            alpha = grid[i] + (grid[i + 1] - grid[i]) * omega[i] / (omega[i] - omega[i + 1])
        elif solutions := [u for u in self.collector.known if not u.is_constant]:
            values = on_grid(self._pick(solutions).coefficients, np.linspace(0, 1, 6), np.arange(12) * 0.52)
            alpha = np.ptp(values) * self.random.uniform(0.3, 1) / abs(projected.values[-1]).max()
        else:
            alpha = np.exp(self.random.uniform(-2, 2.5)) / abs(projected.values[-1]).max()
        return Start(operator, base + alpha * shape, move)

    def _soft_modes(self, solution: Solution) -> list[list[Array]]:
        """For each block, the eigenvectors of J″ up to the first positive ones, as series."""
        if solution not in self._soft:
            coarse = resized(solution.coefficients, self.spaces.resolution)
            blocks = spectrum(self.problem, coarse, solution.symmetry_class).blocks
            self._soft[solution] = [[block.space.to_series(vector) for vector in block.vectors] for block in blocks]
        return self._soft[solution]

    def _class_of_sum(self, first: Array, second: Array) -> SymmetryClass:
        first, second = padded(first, second)
        return class_of(self.group, first + 0.37 * second * ((variation(first) or 1) / (variation(second) or 1)), 1e-2)

    def _line(self, solution: Solution, direction: Array) -> tuple[Operator, Array, Array]:
        """The class that a solution and a direction share, and both in it, at the same length."""
        symmetry = self._class_of_sum(resized(solution.coefficients, self.spaces.resolution), direction)
        operator = self.spaces.operator(symmetry)
        base, step = operator.space.from_series(solution.coefficients), operator.space.from_series(direction)
        return operator, base, step * (norm(base) or 1.0) / (norm(step) or 1.0)
