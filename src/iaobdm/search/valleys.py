"""A strategy that leaves a known solution along its soft modes, the eigenvectors of J″ that move a peak or a layer.

It walks along the floor of the valley, to the next critical point of J on it. Each step goes on in the direction of the
last one, and then relaxes within the plane that is normal to it. What is left of F is the slope of J along the way, and
where that changes its sign a solution is near. This is reduced gradient following with a tangent search (Quapp, Hirsch
and Heidrich, 2000). In a sharp bend of the valley the walk may pass beside a solution, and ‖F‖ then only dips.

If the eigenvalue λ is tiny, the next critical point may be a *twin* that a fold or a branch point has only just parted
from this one. The reduced equation is λ·s + a·s² + b·s³ = 0, and the twin is a second root at a small s. A coarse space
moves λ by more than its size, so it seldom has both roots. So a twin is sought in a finer space. From beyond its
outermost root, Newton's method comes to that one first.
"""

from collections.abc import Callable, Iterator
from itertools import islice

from ..core.arrays import Array, norm
from ..core.discretisation.operator import Operator
from ..core.fields.field import Field, larger
from ..core.precision import SAME_ORBIT
from ..core.solutions.measures import FoundBy
from ..core.solutions.roots import converge
from ..core.solutions.solution import Solution
from ..core.solvers.sliding import SOFT, Sliding
from .starts import GENTLE, FromEachSolution, Proposal, Start

_MODES, _CROSSINGS = 6, 3  # the softest of each solution, along which it walks; and the starts from each walk
# A step changes u by this fraction of its height, so it moves a peak by a small part of its width, and all the steps
# together move it by several widths. The first is shorter, since it has no step before it to go by.
_STEP, _STEPS = 0.18, 32
_RELAXATIONS, _FORCING, _LINEAR_ITERATIONS = 2, 0.1, 25  # with one, the sign of the slope is lost in the stiff residual
# The next step turns by this part of the last turn. With none, the walk falls out of a valley in which a peak moves.
# With all of it, it keeps to closed valleys of layers, and meets fewer orbits.
_BEND = 0.5
# On a flat floor, what is left of the stiff residual makes the slope and ‖F‖ jitter. So ‖F‖ must dip to this fraction,
# and starts lie so many steps apart. Otherwise a walk would use up its starts on the spot.
_DIP, _APART = 0.5, 4
_OUT_OF_THE_VALLEY = 0.5  # a residual, relative to the solution, from which the way only leads up

_TINY = 0.01  # an eigenvalue. With a and b of order 1, its twin lies within the push.
_PUSH = 0.1  # of the solution's variation
_LEFT_OUT = 1e-7  # of its squared gradient, in the finer space. That moves λ by about as much.
_SLIDING = Sliding(tolerance=1e-8, step_tolerance=SAME_ORBIT / 4, max_slides=20, stall_slides=2, forcing=0.05)


class Valleys(FromEachSolution):
    labels, share = (FoundBy.TRAJECTORY, FoundBy.HESSIAN), 25.0

    def starts_from(self, solution: Solution) -> Iterator[Proposal]:
        pairs = [pair for block in self.bench.soft_modes(solution) for pair in block]
        softest = sorted(pairs, key=lambda pair: abs(pair.value))[:_MODES]
        if softest and abs(softest[0].value) < SOFT:  # walks that deform a peak are long, and then seldom pay
            softest = [pair for pair in softest if abs(pair.value) < GENTLE]
        for value, mode in softest:
            for way in self.bench.ways_along(solution, mode):
                if abs(value) < _TINY:
                    yield self._twin(solution, way)
                yield from self._walk(*self.bench.line(solution, way))

    def _walk(self, operator: Operator, base: Array, step: Array) -> Iterator[Start]:
        """It ends once a start reaches an orbit that lies ahead, since that orbit's own walks go on from there."""
        for x in islice(critical_points(operator, base, step, self.collector.may_lie_below_cap), _CROSSINGS):
            yield Start(operator, x, parent=base)
            root = self.bench.last_root
            if root is not None and norm(root - x) < norm(root - base):
                return

    def _twin(self, solution: Solution, direction: Field) -> Solution | None:
        isotropy = self.bench.shared_isotropy(solution.field, direction)
        resolution = larger(solution.field.sufficient_resolution(_LEFT_OUT), self.spaces.resolution_for(isotropy))
        size = self.bench.problem.units.scale_of(solution.field)
        pushed = (solution.field + direction * (_PUSH * size / direction.size)).resized(resolution)
        with self.collector.counter.attempt("twin"):
            root = converge(self.bench.problem, pushed, isotropy, _SLIDING, self.collector.counter)
            root.found_by = FoundBy.HESSIAN
            return root
        return None


def critical_points(
    operator: Operator, solution: Array, direction: Array, is_low: Callable[[float], bool]
) -> Iterator[Array]:
    """Starts near those that the walk passes. `direction` has the length of the solution.

    The walk ends where its excess energy no longer `is_low`.
    """
    size, u = norm(direction), operator.values(solution)
    height = operator.problem.units.scale_of(operator.field(solution), abs(u - u.mean()).max())
    step = _STEP * size * height / abs(operator.space.values(direction)).max()
    here, length, slope = solution, step / 2, 0.0
    heading = aim = direction / size
    left, was_falling = 0.0, False  # ‖F‖ here, and whether that fell on the way here with no change of sign
    highest, last_start = 0.0, -_APART  # the largest ‖F‖ since the last start, and the step of that
    for number in range(_STEPS):
        there, residual = _relaxed(operator, here + length * aim, aim, length / 2)
        chord = there - here
        if not (norm(residual) < _OUT_OF_THE_VALLEY * size and chord @ aim > length / 2):
            return
        before, heading = heading, chord / norm(chord)
        aim = heading + _BEND * (heading - before)
        aim /= norm(aim)
        slope_there = float(residual @ (heading + aim))  # along the floor, which lies between the two
        has_crossed, is_falling = slope * slope_there < 0, norm(residual) < left
        has_dipped = was_falling and not is_falling and left < _DIP * highest
        if (has_crossed or has_dipped) and number >= last_start + _APART:
            if has_crossed:
                # The chord cuts a bend of the valley. From off the floor, Newton's step would overshoot along it.
                yield _relaxed(operator, here + chord * slope / (slope - slope_there), heading, length / 2)[0]
            else:
                yield here
            highest, last_start = 0.0, number
        if not is_low(operator.energy(there)):
            return
        here, slope, length = there, slope_there, step
        left, was_falling = norm(residual), is_falling and not has_crossed
        highest = max(highest, left)


def _relaxed(operator: Operator, x: Array, normal: Array, longest: float) -> tuple[Array, Array]:
    """Newton's steps in the stiff directions of a plane, and F after them."""
    residual = operator.residual(x)
    for _ in range(_RELAXATIONS):
        limit = min(norm(residual) / SOFT, longest)
        x, residual = operator.step_within(limit, x, residual, _FORCING, _LINEAR_ITERATIONS, held=normal[None])[:2]
    return x, residual
