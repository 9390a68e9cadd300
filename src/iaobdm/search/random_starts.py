"""The random moves: mixtures of modes, bumps, and changes to the solutions that are known."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from typing import TypeVar

import numpy as np

from ..arrays import Array, norm
from ..discretisation.operator import Operator
from ..domains.cell import TURN
from ..fields.field import Field, Resolution
from ..solutions.solution import Solution
from ..solvers.trust_region import TrustRegion
from ..symmetry.group import GroupElement
from ..symmetry.isotropy import TRIVIAL, Isotropy
from .projected import Projected
from .systematic_starts import Moves, Start

T = TypeVar("T")

_BALANCE = TrustRegion(max_iterations=12, stall_iterations=4).to_residual(1e-2)


class RandomMoves:
    def __init__(self, moves: Moves) -> None:
        self.moves, self.pick, self.random = moves, moves.pick, moves.random
        self.problem, self.group, self.spaces, self.collector = (
            moves.problem,
            moves.group,
            moves.spaces,
            moves.collector,
        )
        self.cell, domain = self.problem.domain.cell, self.problem.domain
        self._grids: dict[
            Resolution, tuple[Array, Array | int]
        ] = {}  # positions, and how bumps fade towards fixed sides
        self.reach = float(abs(domain.outline(14) - domain.middle).mean())

    def start(self, classes: Sequence[Isotropy], wanted: Sequence[Isotropy] = ()) -> Start | None:
        """A start in any class. If some are `wanted`, it is made in one of those."""
        varying = [u for u in self.collector.known if not u.is_constant]
        choice = self.random.random()
        if varying and choice < 0.68:
            # Orbits that are seldom reached lie in the least explored regions.
            solution = self._weighted(varying, [(1 + self.collector.hits[u]) ** -0.5 for u in varying])
            if choice < 0.03 and self.cell.planar and not self.group.continuous:
                start: Start | None = self.moves.turned(solution, self.random.uniform(0, TURN))
            elif choice < 0.14:
                start = self._superpose(solution, self.pick(varying))
            else:
                start = self._kick(solution) if choice < 0.24 else self._add_bump(solution)
            return self._moved_into(start, self.pick(wanted)) if start and wanted else start
        # Classes with little symmetry hold the most solutions. Few have no mirror line.
        classes = wanted or classes
        symmetry = self._weighted(
            classes, [(1.0 if c.mirror or not c.order else 0.3) / (c.order or 4) for c in classes]
        )
        return self._mix_modes(symmetry) if choice > 0.83 else self._bumps(symmetry)

    def _weighted(self, options: Sequence[T], weights: list[float]) -> T:
        totals = list(accumulate(weights))
        return options[bisect_left(totals, self.random.random() * totals[-1])]

    def _moved_into(self, start: Start, symmetry: Isotropy) -> Start:
        """The part of a start in a class, unless that is only a small part of it."""
        operator = self.spaces.operator(symmetry)
        part = operator.coordinates(start.operator.field(start.coordinates))
        return Start(operator, part, start.move) if norm(part) > 0.5 * norm(start.coordinates) else start

    def _mix_modes(self, symmetry: Isotropy) -> Start | None:
        shapes = self.spaces.shapes(symmetry)
        weights = self.random.standard_normal(len(shapes)) * (self.random.random(len(shapes)) < 0.6)
        weights[self.random.integers(2, len(shapes) + 2) :] = 0
        operator = self.spaces.operator(symmetry)
        return self._scaled(operator, self._background(operator), weights @ shapes, "mode_mix")

    def _bumps(self, symmetry: Isotropy) -> Start | None:
        operator, width = self.spaces.operator(symmetry), self._width()
        bumps = np.array([self._bump(operator, width) for _ in range(self.pick([1, 2, 2, 3, 3, 4, 5]))])
        bumps = bumps[abs(bumps).max(axis=1) > 1e-6]
        background = self._background(operator)
        start = self._scaled(operator, background, bumps.sum(axis=0), "bumps")
        if start and len(bumps) > 1 and not background.any():
            # Step 6 on the span of the bumps gives each its own height.
            alpha = np.full(len(bumps), start.coordinates @ bumps.sum(axis=0) / norm(bumps.sum(axis=0)) ** 2)
            with self.moves.counter.attempt("projected system"):
                balanced = _BALANCE.solve(Projected(operator, bumps), alpha)
                if (balanced / alpha > 0.2).all():
                    return start._replace(coordinates=balanced @ bumps)
        return start

    def _add_bump(self, solution: Solution) -> Start | None:
        own = solution.symmetry_class
        options = [
            own,
            Isotropy(1, False, own.mirror if own.order else 1, own.axis, own.offset * (own.mirror < 0)),
        ]
        if own.mirror and own.order > 1:
            other = -own.mirror if own.alternating else own.mirror
            options.append(Isotropy(1, False, other, own.axis + np.pi / own.order, own.offset * (other < 0)))
        operator = self.spaces.operator(self.pick([*options, *options[1:], *options[1:], TRIVIAL]))
        base = operator.coordinates(solution.field)
        start = self._scaled(operator, base, self._bump(operator, self._width()), "added_bump")
        return start and start._replace(parent=base)

    def _kick(self, solution: Solution) -> Start | None:
        blocks = [[mode for _, mode in block] for block in self.moves.soft_modes(solution)]
        modes = self.pick(blocks)[-4:] if self.random.random() < 0.9 else [block[-1] for block in blocks]
        weights = self.random.standard_normal(len(modes)) ** 3
        direction = sum(
            (mode * weight for mode, weight in zip(modes[1:], weights[1:], strict=True)), modes[0] * weights[0]
        )
        operator, base, step = self.moves.line(solution, direction)
        return self._rescaled(Start(operator, base + step * np.exp(self.random.uniform(-1.2, 0.4)), "hessian", base))

    def _superpose(self, solution: Solution, other: Solution) -> Start | None:
        quarter = np.pi / 2 / (other.symmetry_class.order or 1)
        turns = [GroupElement(self.pick(range(4)) * quarter, False, self.pick([1, -1]))]
        move = self.pick(turns if self.group.continuous else self.group.elements)
        operator, base, step = self.moves.line(solution, self.group.image(other.field, move, 0.0))
        return self._rescaled(Start(operator, base + step * self.random.uniform(0.4, 1.3), "superposition", base))

    def _rescaled(self, start: Start) -> Start | None:
        """Half the time, the multiple of a start that solves its projected equation."""
        if self.random.random() < 0.5:
            return start
        scaled = self._scaled(start.operator, 0 * start.coordinates, start.coordinates, start.move)
        return scaled and scaled._replace(parent=start.parent)

    # Ingredients

    def _width(self) -> float:
        finest = 3.5 / (self.spaces.resolution[0] if self.cell.planar else 2 * self.spaces.resolution[1])
        return self.reach * finest * (max(0.55, finest) / finest) ** self.random.random()

    def _bump(self, operator: Operator, width: float) -> Array:
        """A Gaussian of either sign, with its images in the class. It often sits on a mirror line or a free side."""
        symmetry, domain, fixed = operator.space.isotropy, self.problem.domain, self.problem.conditions.fixed
        is_free = len(fixed) < len(domain.sides)
        rho = self.random.random() ** (0.5 if self.cell.planar else 1) * (1 if is_free else 0.85)
        rho = self.pick([rho] * 5 + [0.0] + [1.0] * (5 * is_free))
        on_a_line = symmetry.mirror and self.cell.planar and self.random.random() < 0.5
        angle = self.pick(symmetry.mirror_lines) if on_a_line else self.random.uniform(0, TURN)
        centre = domain.position(*self.cell.point(rho, angle))

        if (resolution := operator.space.resolution) not in self._grids:
            s, t = Field.sample_points(self.cell, resolution)
            fade = [
                1 - (1 - abs((s if side.axis else t) - side.end)) ** (6 if self.cell.pole else 12) for side in fixed
            ]
            self._grids[resolution] = domain.position(s, t), math.prod(fade)
        position, fading = self._grids[resolution]
        values = fading * np.exp(-((abs(position - centre) / width) ** 2))
        coordinates = operator.space.from_field(Field.sampled(self.cell, lambda s, t: values, resolution))
        height = abs(operator.space.values(coordinates)).max()
        return self.pick([1, -1]) * coordinates / height if height > 1e-3 else 0 * coordinates

    def _background(self, operator: Operator) -> Array:
        """Zero, a constant solution, or the lowest one if none is constant."""
        known = self.collector.known
        grounds = [u for u in known if u.is_constant] or sorted(known, key=lambda u: u.energy)[:1]
        if grounds and self.random.random() < 0.4:
            return operator.coordinates(self.pick(grounds).field)
        return np.zeros(operator.space.size)

    def _scaled(self, operator: Operator, base: Array, shape: Array, move: str) -> Start | None:
        """base + α·shape, at one of the sign changes of the projected equation."""
        if not shape.any():
            return None
        projected = Projected(operator, np.array([base, shape]))
        if len(roots := projected.rough_roots(np.ones(1), self.spaces.heights)):
            return Start(operator, base + self.pick(roots[:4].tolist()) * shape, move)
        if solutions := [u for u in self.collector.known if not u.is_constant]:
            height = 4 * self.pick(solutions).field.variation * self.random.uniform(0.3, 1)
        else:
            height = np.exp(self.random.uniform(-2, 2.5))
        return Start(operator, base + height / abs(projected.values[-1]).max() * shape, move)
