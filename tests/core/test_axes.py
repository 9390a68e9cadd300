"""What every axis must do, and the ladder that is built on that. A new kind of axis joins the list below."""

import numpy as np
import pytest

from iaobdm import Annulus, Ball, Ellipse, Interval, Problem, Rectangle, Spheroid
from iaobdm.core.axes.axis import Ends, Move, Needs
from iaobdm.core.axes.fourier import Angle
from iaobdm.core.axes.pieces import Pieces, converted
from iaobdm.core.axes.polar import Polar
from iaobdm.core.axes.polynomial import Line, Radius
from iaobdm.core.discretisation.ladder import Ladder
from iaobdm.core.symmetry.subgroups import isotropy_subgroups

SYMMETRIC_PIECES = Pieces(Line(), (0, 0.3, 0.7, 1), (1, 2, 1))
IN_PIECES = [SYMMETRIC_PIECES, Pieces(Radius(2), (0, 0.6, 1), (3, 2)), Pieces(Angle(), (0, 2, 2 * np.pi), (1, 2))]
AXES = [Angle(), Line(), Radius(2), Radius(3), *IN_PIECES]
each_axis = pytest.mark.parametrize("axis", [*AXES, Polar()], ids=repr)


def series_of(axis, function, highest=None):
    points, to_series = axis.analysis(highest or axis.held(40 if axis.whole is axis else 110))
    return (to_series @ function(points))[:, None]


def values_of(axis, series, points):
    return (axis.table(points, len(series)) @ series).real


def wave(x):
    return np.exp(np.sin(x + 0.4))


@each_axis
def test_a_series_has_the_values_and_the_slopes_of_its_function(axis):
    series, x = series_of(axis, wave), axis.scattered(np.random.default_rng(0).random(20))
    np.testing.assert_allclose(values_of(axis, series, x)[:, 0], wave(x), atol=1e-12)
    np.testing.assert_allclose(values_of(axis, axis.derivative(series), x)[:, 0], np.cos(x + 0.4) * wave(x), atol=1e-9)


@pytest.mark.parametrize(
    ("axis", "move", "preimage"),
    [
        (Angle(), Move(False, 0.7), lambda t: t - 0.7),
        (Angle(), Move(True, 0.7), lambda t: 0.7 - t),
        (Line(), Move(True), lambda s: 1 - s),
        (SYMMETRIC_PIECES, Move(True), lambda s: 1 - s),
    ],
)
def test_a_move_acts_on_a_series_as_it_does_on_the_points(axis, move, preimage):
    image, x = axis.image(series_of(axis, wave), move), axis.line(9)
    np.testing.assert_allclose(values_of(axis, image, x)[:, 0], wave(preimage(x)), atol=1e-12)


@pytest.mark.parametrize("axis", AXES, ids=repr)
@pytest.mark.parametrize("is_fixed", [False, True])
def test_a_basis_is_orthogonal_in_its_energy_and_its_mass(axis, is_fixed):
    ends = Ends(fixed=(False, is_fixed and not axis.is_periodic))
    basis = axis.basis(axis.held(14), Needs(ends, 4.0, 0.0, ((Move(), 1),), False, 0.0, 0, 0))

    def products(functions):
        return functions.T @ (basis.grid.weights[:, None] * functions)

    np.testing.assert_allclose(products(basis.slopes) + 4 * products(basis.values), np.diag(basis.energy), atol=1e-10)
    has_mass = basis.mass > 0  # all but the one function that is not zero at a pole
    np.testing.assert_allclose(products(basis.quotients[:, has_mass]), np.diag(basis.mass[has_mass]), atol=1e-10)
    np.testing.assert_allclose(values_of(axis, basis.synthesis, basis.grid.points), basis.values, atol=1e-10)
    np.testing.assert_allclose((basis.analysis @ basis.synthesis).real, np.eye(len(basis.mass)), atol=1e-9)
    assert (abs(values_of(axis, basis.synthesis, np.ones(1))).max() < 1e-10) == ends.fixed[1]


@pytest.mark.parametrize("m", [0, 1, 2, 5])
def test_the_functions_of_the_polar_angle_have_the_eigenvalues_of_the_sphere(m):
    """Those of the azimuthal number m are l(l + 1), for each l from m on. A unit of t is π radians."""
    basis, degrees = Polar().basis(40, Needs(Ends(), 4.0, 0.0, ((Move(), 1),), False, 0.0, 0, m)), m + np.arange(6)
    values = np.sort(basis.stiffness / basis.mass)[:6] / np.pi**2
    assert values == pytest.approx(degrees * (degrees + 1), abs=1e-9)
    assert basis.grid.weights.sum() == pytest.approx(Polar().measure) and (~basis.varies).sum() == (m == 0)


@each_axis
@pytest.mark.parametrize("wave_number", [3, 20, 100])
def test_the_size_for_a_wave_holds_it(axis, wave_number):
    error = 1e-8 if axis.whole is axis else 1e-4  # each piece has few terms to spare. An eigenvalue has the square.
    highest = axis.highest_for(np.full((1, 6), float(wave_number)), harmonics=0)
    series, x = series_of(axis, lambda x: np.cos(wave_number * x + 1), highest), axis.line(301)
    np.testing.assert_allclose(values_of(axis, series, x)[:, 0], np.cos(wave_number * x + 1), atol=error)


@pytest.mark.parametrize("axis", IN_PIECES, ids=repr)
def test_a_series_goes_to_other_pieces_and_back(axis):
    series, x = series_of(axis.whole, wave), axis.scattered(np.random.default_rng(0).random(20))
    cut = converted(series, axis.whole, axis, axis.held(110))
    np.testing.assert_allclose(values_of(axis, cut, x)[:, 0], wave(x), atol=1e-11)
    np.testing.assert_allclose(converted(cut, axis, axis.whole, 40), series, atol=1e-11)


@pytest.mark.parametrize(
    "domain", [Ellipse(), Ellipse(0.7), Annulus(0.4), Rectangle(), Interval(), Ball(3), Spheroid()], ids=repr
)
def test_a_ladder_rises_to_its_limit_in_every_subspace_and_ends_there(domain):
    problem = Problem("u^3", domain=domain)
    for isotropy in isotropy_subgroups(problem.group, 3):
        ladder = Ladder(problem, isotropy, (50, 70))
        rungs = np.array(list(ladder.rungs(ladder.fitted((6, 6)))))
        rises = np.diff(rungs, axis=0)
        assert (rises >= 0).all() and rises.any(axis=1).all()
        assert tuple(rungs[-1]) == ladder.limited((1000, 1000)) and rungs[-1, 1] in (50, 70)


def test_only_the_axis_that_carries_the_error_rises():
    problem = Problem("u^3 + x + 2*y^2 + y", domain=Ellipse(0.7))
    ladder = Ladder(problem, isotropy_subgroups(problem.group, 1)[0])
    assert ladder.above((16, 16), errors=(1e-8, 1e-14), tolerance=1e-9) == (20, 16)
    assert ladder.above((16, 16), errors=(1e-14, 1e-2), tolerance=1e-9) == (16, 25), "far above it, so twice"
