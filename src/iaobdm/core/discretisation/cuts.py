"""Where a problem's axes are cut into pieces, so that its data are smooth on each.

1. The formulas give the places at which they may do something (domains/places.py).
2. A place gets a knot unless the data are smooth on every window round it, from a wide one down to a tiny one.
3. If they are not smooth on the windows to one side of a knot, or of an end, further knots close in on it. Pieces that
   shrink geometrically keep the convergence exponential at a singularity such as |x|^l (Gui and Babuška, 1986).
4. The axis stays whole if that needs hardly more terms.
5. The knots are made as symmetric as the problem, and each piece gets a pace that follows its needs.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import GOLDEN_FRACTION, TINY, Array, gauss_rule
from ..axes.axis import SAME_PLACE, Axis, Move
from ..axes.legendre import exact_table
from ..axes.pieces import Pieces
from ..axes.piecewise import LEAST_DEGREE
from ..domains.places import Places, arguments_in, places_of
from ..fields.cell import Cell
from ..precision import SOLVED
from ..problem import Problem
from .data import RESOLVED, SOME_U, Datum, Tails, data_without_f, datum_of_f, tails_of, values_of

# Each graded piece ends this fraction of the way to its point, which is near the best ratio for any power. The least is
# so wide that its points keep seven digits.
_RATIO, _NARROWEST = 0.15, 1e-9
_DEPTHS = _RATIO ** np.arange(11)
# The data are smooth on a window if the last few of so many Legendre terms, times its width, are below the second.
# The error of a quadrature there is a tenth of that.
_WINDOW_TERMS, _LAST_TERMS, _NEGLIGIBLE = 16, 3, 10 * RESOLVED
_USUAL_WINDOWS, _UNUSUAL = 7, 100  # they are rough at a place only if this many times more so than on most of those
_LINES_PER_PIECE = 3  # of the other axis, graded to the full depth
_MOST_PLACES = 200  # with the least degree, their pieces come near the highest resolution
# A whole axis is kept if it resolves the data with the first number of terms, or with the second times those of pieces.
_FEW_TERMS, _HARDLY_MORE = 64, 1.5
_PIECE_TERMS, _SMALL_TERM = 128, SOLVED  # the degree that the data need on a piece is read off so many terms
_FOR_THE_SOLUTION = 24  # degrees are shared out beyond that, by the number of waves that fit in each piece
# A piece keeps up with the fastest to within these factors: any piece, and one that only closes in on a point.
_SLOWEST, _SLOWEST_IF_GRADED = 4, 8
_FIRST_SAMPLE = 32


class Layout(NamedTuple):
    """A problem's cell, and how fast the series of its data converge on that.

    If it `has_rough_points`, the data may be singular at the end of a piece. Convergence is then algebraic at last.
    """

    cell: Cell
    tails: Tails = Tails()
    has_rough_points: bool = False


def layout_of(problem: Problem) -> Layout:
    if not problem.depends_on_position or problem.domain.unfocused is not problem.domain:
        return Layout(problem.domain.cell)
    values = (*problem.parameters.values(), *problem.domain.shape_parameters.values())
    return _layout(problem.snapshot(), (values, problem.units, problem.probes))


def places_in(problem: Problem) -> Places:
    """Step 1. The diffusion is the argument of a steep function too: of its reciprocal."""
    parameters = problem.parameters
    arguments = arguments_in(problem.formula, parameters) + arguments_in(problem.coefficient.reciprocal, parameters)
    for side, condition in problem.conditions if problem.domain.cell.variables == 2 else ():
        arguments += arguments_in(condition.datum, parameters, side) + arguments_in(condition.robin, parameters, side)
    return places_of(tuple(arguments), problem.domain.snapshot(), tuple(problem.units.value(SOME_U)))


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _layout(problem: Problem, what_its_hash_lacks: object) -> Layout:
    data, cell = data_without_f(problem), problem.domain.cell
    if problem.f_depends_on_position:
        data += [datum_of_f(problem, order, u) for order in (0, 1) for u in problem.units.value(SOME_U)]
    if not data:
        return Layout(cell)
    places = [each if len(each) <= _MOST_PLACES else () for each in places_in(problem)]
    surveys = [_Survey(data, cell, places, axis) for axis in (0, 1) if cell.can_be_cut(axis)]
    cuts = [_Cut(), _Cut()]
    for survey in surveys:
        cuts[survey.number] = survey.cut()
    cell = _symmetric(problem, surveys, cuts)
    tails = tails_of(data, cell, (_FIRST_SAMPLE, _FIRST_SAMPLE))
    if not tails.is_resolved and any(cut.graded and not cut.is_singular for cut in cuts):
        # The data are rough along a line that no axis follows, and closing in on a point of it gains nothing.
        cuts = [_Cut(tuple(set(cut.knots) - set(cut.graded))) for cut in cuts]
        cell = _symmetric(problem, surveys, cuts)
        tails = tails_of(data, cell, (_FIRST_SAMPLE, _FIRST_SAMPLE))
    return Layout(cell, tails, any(cut.graded or cut.is_singular for cut in cuts))


class _Cut(NamedTuple):
    """The knots of one axis, but for its ends. Those that only close in on a point are `graded` too."""

    knots: tuple[float, ...] = ()
    graded: tuple[float, ...] = ()
    is_singular: bool = False


def _with_ends(axis: Axis, knots: Sequence[float] | Array) -> Array:
    if axis.is_periodic and len(knots):
        return np.append(np.sort(knots), min(knots) + axis.length)
    return np.array([0, *sorted(knots), axis.length])


def _rule(axis: Axis, edges: Array, count: int) -> tuple[Array, Array]:
    """Gauss points between each two edges, with weights whose sum is 1."""
    (fractions, weights), spans = gauss_rule(count), np.diff(edges)[:, None]
    return axis.wrapped(edges[:-1, None] + spans * fractions).ravel(), (spans * weights).ravel() / axis.length


def _fully_graded(axis: Axis, places: Sequence[float]) -> tuple[Array, Array]:
    """A quadrature that misses no narrow feature at these places."""
    if not axis.length:
        return np.zeros(1), np.ones(1)
    if not places:
        points, weights = axis.quadrature(_WINDOW_TERMS)
        return points, weights / weights.sum()
    edges = _with_ends(axis, places)
    fractions = np.union1d(_DEPTHS / 2, 1 - _DEPTHS / 2)
    return _rule(axis, np.union1d(edges, edges[:-1, None] + np.diff(edges)[:, None] * fractions), _LINES_PER_PIECE)


class _Survey:
    """The data along one axis, on lines that are weighted by their share of the cell, and relative to their means."""

    def __init__(self, data: list[Datum], cell: Cell, places: Sequence[Sequence[float]], axis: int) -> None:
        self.data, self.number, self.axis = data, axis, cell.axes[axis]
        self.places = np.array([0.0, *places[axis]] if self.axis.is_periodic else places[axis])
        self.lines, self.weights = _fully_graded(cell.axes[1 - axis], places[1 - axis])
        points, weights = _fully_graded(self.axis, places[axis])
        self.sizes = np.ones(len(data))
        means = abs(self.at(points)) @ weights @ self.weights
        self.sizes = np.maximum(means, [datum.least_size + TINY for datum in data])

    def at(self, points: Array) -> Array:
        """By the datum, the line, and then as the points are."""
        along = self.axis.wrapped(points).ravel()
        if self.number:
            values = values_of(self.data, along, self.lines[:, None])
        else:
            values = values_of(self.data, self.lines, along[:, None]).swapaxes(1, 2)
        return (values / self.sizes[:, None, None]).reshape(*values.shape[:2], *points.shape)

    def terms(self, starts: Array, spans: Array, count: int) -> Array:
        """The size of each Legendre term on each of some windows, times the window's share of the axis."""
        fractions, weights = gauss_rule(count + count % 2)  # an even number, since f may be undefined in the middle
        values = self.at(starts[..., None] + spans[..., None] * fractions)
        series = abs(values @ (exact_table(fractions, count - 1) * weights[:, None]))
        return np.tensordot(self.weights, series, (0, 1)).max(axis=0) * abs(spans[..., None]) / self.axis.length

    def _roughness(self, starts: Array, spans: Array) -> Array:
        return self.terms(starts, spans, _WINDOW_TERMS)[..., -_LAST_TERMS:].max(axis=-1)

    @cached_property
    def _usual_roughness(self) -> Array:
        """That of a window with each of the `_DEPTHS` as its share of the axis, somewhere."""
        starts = (1 - _DEPTHS[:, None]) * (np.arange(1, _USUAL_WINDOWS + 1) * GOLDEN_FRACTION % 1)
        windows = self.axis.length * starts, self.axis.length * _DEPTHS[:, None] + 0 * starts
        return np.median(self._roughness(*windows), axis=1)

    def is_rough(self, starts: Array, spans: Array) -> Array:
        """Whether the data are so on each window. A wave is as rough on any other, and no knot would help with it."""
        depths = np.log(abs(spans) / self.axis.length) / np.log(_RATIO)
        usual = np.exp(np.interp(depths, np.arange(len(_DEPTHS)), np.log(self._usual_roughness + TINY)))
        return self._roughness(starts + 0 * spans, spans) > np.maximum(_NEGLIGIBLE, _UNUSUAL * usual)

    def cut(self) -> _Cut:
        """Steps 2 to 4."""
        axis, knots = self.axis, self._rough_among(self.places, self.places)
        # Several places in one narrow feature may each look smooth as far as the next.
        knots = np.union1d(knots, self._rough_among(self.places, knots))
        if axis.is_periodic and not len(knots):
            return _Cut()
        graded, is_singular = self._closing_in(_with_ends(axis, knots))
        cut = _Cut((*knots.tolist(), *graded), graded, is_singular)
        return cut if cut.knots and self._pays(cut) else _Cut()

    def _rough_among(self, places: Array, neighbours: Array) -> Array:
        """Step 2, with windows that keep off the `neighbours` and the ends."""
        if not len(places):
            return places
        length, distances = self.axis.length, abs(places[:, None] - neighbours)
        if self.axis.is_periodic:
            distances = np.minimum(distances, length - distances)
        room = np.full(len(places), length / 2) if self.axis.is_periodic else np.minimum(places, length - places)
        room = np.minimum(room, distances.min(axis=1, where=distances > 0, initial=np.inf))
        reach = room[:, None] * _DEPTHS[1:]
        return places[self.is_rough(places[:, None] - reach, 2 * reach).any(axis=1)]

    def _closing_in(self, edges: Array) -> tuple[tuple[float, ...], bool]:
        """Step 3: the further knots, and whether the narrowest pieces still leave something rough."""
        points = np.append(edges[:-1], edges[1:])[:, None]
        spans = np.outer([1, -1], np.diff(edges)).reshape(-1, 1) * _DEPTHS[1:]
        is_rough = self.is_rough(points, spans)
        # A window gets its knot if it, or the one before it, holds something rough. What only the widest one holds is
        # not at the point, and the polynomials of a piece crowd enough towards its ends to resolve it.
        holds_rough = np.logical_or.accumulate(is_rough[:, ::-1], axis=1)[:, ::-1]
        is_needed = np.column_stack([holds_rough[:, 1], holds_rough[:, 1], holds_rough[:, 1:-1]])
        is_allowed = abs(spans) > _NARROWEST * self.axis.length
        knots = self.axis.wrapped((points + spans)[is_needed & is_allowed])
        return tuple(knots.tolist()), bool(is_rough[:, -1].any() or (is_needed & ~is_allowed).any())

    def degrees(self, edges: Array) -> Array:
        """Those that the data need on each piece."""
        is_large = self.terms(edges[:-1], np.diff(edges), _PIECE_TERMS) > _SMALL_TERM
        return np.maximum((is_large * np.arange(_PIECE_TERMS)).max(axis=1), LEAST_DEGREE)

    def _pays(self, cut: _Cut) -> bool:
        """Step 4. The series of the whole axis is put to the test on the pieces, where no feature can hide."""
        edges = _with_ends(self.axis, cut.knots)
        terms = max(_FEW_TERMS, int(_HARDLY_MORE * (self.degrees(edges) + 1).sum())) // self.axis.functions_per_term
        samples, to_series = self.axis.analysis(min(terms, 2 * _PIECE_TERMS))
        points, weights = _rule(self.axis, edges, _WINDOW_TERMS)
        series = self.at(samples) @ to_series.T
        misses = self.at(points) - (series @ self.axis.table(points, len(to_series)).T).real
        return bool((abs(misses) @ weights @ self.weights).max() > _SMALL_TERM)


def _symmetric(problem: Problem, surveys: list[_Survey], cuts: list[_Cut]) -> Cell:
    """Step 5. If a symmetry swaps the axes, they are cut alike."""
    cell = problem.domain.cell
    if not any(cut.knots for cut in cuts):
        return cell
    actions = [cell.action(element) for element in problem.group.elements]
    axes = list(cell.axes)
    for alike in [surveys] if any(action.swaps for action in actions) else [[each] for each in surveys]:
        moves = {action.moves[survey.number] for action in actions for survey in alike}
        if knots := [knot for survey in alike for knot in cuts[survey.number].knots]:
            graded = [knot for survey in alike for knot in cuts[survey.number].graded]
            pieces = _pieces(
                problem, alike, _images(alike[0].axis, knots, moves), _images(alike[0].axis, graded, moves), moves
            )
            for survey in alike:
                axes[survey.number] = pieces
    return cell.with_axes(*axes)


def _images(axis: Axis, points: list[float], moves: set[Move]) -> Array:
    """Each once, in order."""
    images = np.sort(np.concatenate([axis.preimage(np.array(points), move) for move in moves]))
    before = images[-1:] - axis.length if axis.is_periodic else 0.0
    return images[np.diff(images, prepend=before) > SAME_PLACE * axis.length]


def _pieces(problem: Problem, surveys: list[_Survey], knots: Array, graded: Array, moves: set[Move]) -> Pieces:
    axis = surveys[0].axis
    edges = _with_ends(axis, knots)
    middles = (edges[:-1] + edges[1:]) / 2
    waves = np.diff(edges) * np.max([_wave_numbers(problem, survey, middles) for survey in surveys], axis=0)
    needs = np.max([survey.degrees(edges) for survey in surveys], axis=0) + _FOR_THE_SOLUTION * waves / waves.sum()
    images = [
        edges.searchsorted(edges[0] + (axis.preimage(middles, move) - edges[0]) % axis.length) - 1 for move in moves
    ]
    is_graded = abs(edges[:, None] - graded).min(axis=1, initial=np.inf) <= SAME_PLACE
    slowest = np.where(is_graded[:-1] | is_graded[1:], _SLOWEST_IF_GRADED, _SLOWEST)
    paces = np.maximum(needs - LEAST_DEGREE, (needs.max() - LEAST_DEGREE) / slowest)
    return Pieces(axis, tuple(edges.tolist()), tuple(np.ceil(paces[images].max(axis=0)).astype(int).tolist()))


def _wave_numbers(problem: Problem, survey: _Survey, points: Array) -> Array:
    """Those of the equation at some points of an axis, roughly."""
    along, lines = survey.axis.wrapped(points), survey.lines[:, None]
    position = problem.domain.position(*((along, lines) if survey.number else (lines, along)))
    slopes = problem.nonlinearity(position).derivative(problem.units.value(SOME_U)[:, None, None] + 0 * position.real)
    least = problem.typical_diffusion / problem.domain.size**2
    slopes = np.nan_to_num(abs(slopes), posinf=0).mean(axis=0) + least
    return survey.weights @ np.sqrt(slopes / problem.coefficient.at(position))
