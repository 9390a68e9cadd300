"""The proofs' basis, quadrature and ranges, against exact arithmetic and finer grids."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq
from proof_helpers import DOMAINS, SETTINGS, exact, holds, whole_basis

from iaobdm import Problem, solve
from iaobdm.proofs.balls import Balls
from iaobdm.proofs.distance import distance
from iaobdm.proofs.series import Degrees, Grid
from iaobdm.proofs.zernike import radial_profiles

pytestmark = pytest.mark.usefixtures("proof_precision")


def radial_polynomial(dimension, n, m, r):
    if dimension == 1:
        return sympy.legendre(n, r)
    k = (n - abs(m)) // 2
    return sum((-1) ** j * math.comb(n - j, j) * math.comb(n - 2 * j, k - j) * r ** (n - 2 * j) for j in range(k + 1))


@pytest.mark.parametrize(
    ("dimension", "n", "m"), [(1, 0, 0), (1, 41, 0), (2, 0, 0), (2, 7, -3), (2, 60, 0), (2, 61, 9)]
)
def test_profiles_are_zernikes_and_legendres_polynomials(dimension, n, m):
    r = sympy.Symbol("r")
    rest, coefficients = sympy.Poly(radial_polynomial(dimension, n, m, r), r, domain="QQ"), []
    for j in range(n, -1, -1):
        T = sympy.Poly(sympy.chebyshevt(j, r), r)
        coefficients.insert(0, rest.nth(j) / T.LC())
        rest -= T * coefficients[0]
    assert holds(radial_profiles(dimension, [(n, m)])[0], np.array([Fraction(c.p, c.q) for c in coefficients]))


def mean_of_monomial(dimension, i, j):
    """Of XⁱYʲ on the reference domain."""
    if i % 2 or j % 2:
        return Fraction(0)
    odd = lambda k: math.prod(range(k - 1, 0, -2))  # noqa: E731
    return Fraction(1, i + 1) if dimension == 1 else Fraction(odd(i) * odd(j), math.prod(range(i + j + 2, 2, -2)))


@pytest.mark.parametrize(("dimension", "i", "j"), [(1, 14, 0), (1, 7, 0), (2, 14, 0), (2, 6, 8), (2, 8, 7), (2, 0, 0)])
def test_the_grid_is_exact_up_to_its_degrees(dimension, i, j):
    grid = Grid(dimension, Degrees(15, 15 * (dimension - 1)))
    X, Y = grid.coordinates
    mean = grid.mean(math.prod([X] * i + [Y] * j, start=X * 0 + 1))
    assert mean.contains(fmpq(*mean_of_monomial(dimension, i, j).as_integer_ratio())) and mean.rad() < 1e-13
    assert np.all(grid.weights.lows > 0)


def as_sympy(basis, polynomial):
    X, Y = sympy.symbols("X Y", real=True)
    r, total = sympy.Symbol("r"), 0
    for (n, m), coefficient in zip(basis.labels, polynomial, strict=True):
        radial = sympy.expand(radial_polynomial(basis.setting.dimension, n, m, r) / r ** abs(m)) if coefficient else 0
        wave = (sympy.re if m >= 0 else sympy.im)(sympy.expand((X + sympy.I * Y) ** abs(m)))
        radius = X if basis.setting.dimension == 1 else sympy.sqrt(X**2 + Y**2)
        total += sympy.Rational(coefficient) * sympy.sympify(radial).subs(r, radius) * wave
    return sympy.Poly(total, X, Y, domain="QQ")


@pytest.mark.parametrize(("domain", "boundary"), SETTINGS)
def test_the_inner_product_and_the_inverse_laplacian_in_exact_arithmetic(domain, boundary):
    basis = whole_basis(domain, boundary, 6)
    dimension, b = basis.setting.dimension, sympy.Rational(str(getattr(domain, "b", 1)))
    phi = [as_sympy(basis, row) for row in basis.phi.toarray()]
    (X, Y), (along_x, along_y) = phi[0].gens, (max(1, b) ** 2, (max(1, b) / b) ** 2)

    def mean(P):
        return sum(Fraction(c.p, c.q) * mean_of_monomial(dimension, *powers) for powers, c in P.terms())

    def product(v, w):
        gradients = v.diff(X) * w.diff(X) * along_x + v.diff(Y) * w.diff(Y) * along_y
        return mean(gradients) + basis.setting.kappa * mean(v) * mean(w)

    H = np.array([[product(v, w) for w in phi] for v in phi])
    assert holds(basis.inner_product_matrix(), H)

    p = np.random.default_rng(0).integers(-9, 9, len(basis.labels)) * (basis.n <= 4) * 1.0
    P = as_sympy(basis, p)
    c = sympy.Matrix(H).LUsolve(sympy.Matrix([mean(P * v) for v in phi]))
    assert holds(basis.inverse_laplacian(p), np.array([Fraction(x.p, x.q) for x in c]) @ exact(basis.phi.toarray()))

    # Lemma 1: it solves the differential equation, and not only its Galerkin form.
    w = sum((v * x for v, x in zip(phi, c, strict=True)), P * 0)
    assert (w.diff(X).diff(X) * along_x + w.diff(Y).diff(Y) * along_y + P).as_expr() == basis.setting.kappa * mean(w)
    trace = w if boundary == "dirichlet" else X * w.diff(X) * along_x + Y * w.diff(Y) * along_y
    places = [(1, 0), (-1, 0)] + [(sympy.Rational(3, 5), sympy.Rational(4, 5))] * (dimension - 1)
    assert [sympy.Poly(trace, X, Y)(*place) for place in places] == [0] * len(places)


def random_series(dimension, degree, seed):
    basis = whole_basis(DOMAINS[dimension - 1], "neumann", degree)
    return basis.series(Balls.of(np.random.default_rng(seed).standard_normal(len(basis.labels)) * 0.7**basis.n / 2))


@pytest.mark.parametrize(("dimension", "seed"), [(1, 0), (1, 1), (2, 0), (2, 1)])
def test_the_range_holds_the_values_between_its_points(dimension, seed):
    series = random_series(dimension, 9, seed)
    values, claimed = Grid(dimension, series.degrees.times(90)).values(series).mid, series.range()
    assert claimed.contains(values.min()) and claimed.contains(values.max()) and claimed.rad() < 0.6 * np.ptp(values)


@pytest.mark.parametrize("domain", DOMAINS[:3])
def test_the_distance_is_between_the_truth_and_twice_that(domain):
    u, dimension = solve(Problem("exp(u)/9 + x/4", domain=domain), 0), len(domain.arguments)
    series = random_series(dimension, 9, 0)
    grid = Grid(dimension, series.degrees.times(40))
    X, Y = (part.mid for part in grid.coordinates)
    truth = abs((u(X, domain.b * Y) if dimension == 2 else u(1.5 + 1.5 * X)) - grid.values(series).mid).max()
    assert truth <= distance(u.field, series) <= 2 * truth
