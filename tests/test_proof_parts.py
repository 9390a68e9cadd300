"""Each part of a proof against exact arithmetic, a closed form, or the best constant that can be computed."""

import math
from fractions import Fraction

import numpy as np
import pytest
import scipy
import sympy
from flint import acb, arb, ctx, fmpq

from iaobdm import Ellipse, Interval, Problem, ProofError, solve
from iaobdm.formulas.trees import DEFINED, FUNCTIONS
from iaobdm.proofs import composition, gap, terms
from iaobdm.proofs.balls import PRECISION, Balls, is_positive_definite
from iaobdm.proofs.distance import distance
from iaobdm.proofs.holomorphic import Function, constant
from iaobdm.proofs.interpolant import interpolant
from iaobdm.proofs.series import Degrees, Grid, Series, chebyshev_sum
from iaobdm.proofs.setting import Setting
from iaobdm.proofs.zernike import Basis, radial_profiles

DOMAINS = [Interval((0, 3)), Ellipse(), Ellipse(0.6), Ellipse(2.5)]
SETTINGS = [(domain, boundary) for domain in DOMAINS for boundary in ("dirichlet", "neumann")]
exact = np.vectorize(Fraction, otypes=[object])


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(PRECISION):
        yield


def holds(balls, values):
    return bool(np.all(abs(exact(balls.mid) - values) <= exact(balls.rad)))


def whole_basis(domain, boundary, degree, f="u"):
    setting = Setting.of(Problem(f, boundary=boundary, domain=domain))
    return Basis(setting, degree, range(-degree, degree + 1) if setting.dimension == 2 else [0])


def function(text):
    return Function(terms.as_typed(text, {}))


# Arithmetic


def random_balls(rng, shape, spread):
    """Balls of very different sizes, and an exact corner of them."""
    mid = rng.standard_normal(shape) * 10.0 ** rng.integers(-3, 4, shape)
    rad = spread * abs(mid) * rng.random(shape)
    return Balls(mid, rad), exact(mid) + exact(rad) * rng.choice([-1, 1], shape).astype(object)


@pytest.mark.parametrize("spread", [0, 1e-15, 1e-3, 2])
def test_ball_arithmetic_holds_the_exact_rational_result(spread):
    rng = np.random.default_rng(0)
    (a, x), (b, y), (c, z) = (random_balls(rng, shape, spread) for shape in ((9, 60), (9, 60), (60, 7)))
    assert holds(a + b, x + y) and holds(a - b, x - y) and holds(a * b, x * y) and holds(a @ c, x @ z)
    assert holds(Balls(*map(scipy.sparse.csr_array, (a.mid, a.rad))) @ c, x @ z)
    assert np.all(exact(a.lows) <= x) and np.all(x <= exact(a.highs)) and np.all(abs(x) <= exact(a.sizes))
    assert a.total().contains(fmpq(*x.sum().as_integer_ratio()))
    assert not holds(Balls((a @ c).mid, np.zeros((9, 7))), x @ z)  # so the radii are needed


def test_a_product_holds_its_result_after_cancellation_underflow_and_overflow():
    for left, right in (([1e16, 1.0, -1e16], [1.0, 1.0, 1.0]), ([1e-200, 3e-170], [1e-200, 1e-160])):
        assert holds(Balls.of(np.array([left])) @ np.array(right), exact([left]) @ exact(right))
    with np.errstate(all="ignore"):
        overflowed = Balls.of(np.array([[1e200]])) @ np.array([[1e200]])
        assert not overflowed.total() > 0 and not is_positive_definite(overflowed)


def test_gershgorin_refuses_balls_that_hold_a_singular_matrix():
    matrix = np.array([[1.0, 0.9], [0.9, 1.0]])
    assert is_positive_definite(Balls(matrix, np.full((2, 2), 0.049)))
    assert not is_positive_definite(Balls(matrix, np.full((2, 2), 0.05)))


@pytest.mark.parametrize("spread", [0, 1e-9])
def test_clenshaw_holds_the_exact_sum(spread):
    rng = np.random.default_rng(1)
    coefficients, c = random_balls(rng, 80, spread)
    points = np.append(rng.uniform(-1, 1, 20), [1.0, 1 - 1e-7])
    t = exact(points) - Fraction(spread)
    polynomials = [t**0, t]
    while len(polynomials) < 80:
        polynomials.append(2 * t * polynomials[-1] - polynomials[-2])
    assert holds(chebyshev_sum(coefficients, Balls(points, np.full(22, spread))), c @ np.array(polynomials))


# Polynomials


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
    assert holds(basis.potential(p), np.array([Fraction(x.p, x.q) for x in c]) @ exact(basis.phi.toarray()))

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


# The constants


def squeeze(domain):
    """An ellipse borrows the constants of the disk round it, so they are sharp only up to powers of this."""
    b = getattr(domain, "b", 1)
    return max(b, 1 / b)


def tables(basis, degrees):
    """The values of each φ, with a row for each point, and the weights of the points."""
    grid = Grid(basis.setting.dimension, Degrees(degrees, degrees * (basis.setting.dimension - 1)))
    values = np.array([grid.values(basis.series(Balls.of(row))).mid.ravel() for row in basis.phi.toarray()]).T
    return values, np.tile(grid.weights.mid, grid.angles)


@pytest.mark.parametrize(("domain", "boundary"), SETTINGS)
def test_each_constant_is_above_the_computed_best_one_and_not_far_above(domain, boundary):
    basis = whole_basis(domain, boundary, 20)
    setting, H = basis.setting, basis.inner_product_matrix().mid
    values, weights = tables(basis, 80)
    mass = values.T @ (weights[:, None] * values)
    best_C2 = math.sqrt(scipy.linalg.eigvalsh(mass, H)[-1])
    slack = squeeze(domain) ** 2
    assert best_C2 * (1 - 1e-12) <= setting.C2 <= 1.2 * squeeze(domain) * best_C2

    for n in (4, 10):
        tail = scipy.linalg.null_space(H[abs(basis.phi.toarray()) @ (basis.n > n) == 0])
        best_tau = scipy.linalg.eigvalsh(tail.T @ mass @ tail, tail.T @ H @ tail)[-1]
        assert best_tau <= setting.tau(n) <= 3 * slack * best_tau

    best_C4_squared, inverse = 0, np.linalg.inv(H)
    for point in (0, len(values) // 2, len(values) - 1):  # each start climbs to a local maximum
        c = inverse @ values[point]
        for _ in range(60):
            c = inverse @ (values.T @ (weights * (values @ c) ** 3))
            c /= math.sqrt(c @ H @ c)
        best_C4_squared = max(best_C4_squared, math.sqrt(weights @ (values @ c) ** 4))
    assert best_C4_squared <= setting.C4_squared <= 3 * slack * best_C4_squared


@pytest.mark.parametrize(("domain", "boundary"), SETTINGS)
def test_the_bound_of_the_maximum_against_the_worst_functions(domain, boundary):
    """Those have the greatest value at a point, for a given ‖v‖² + ε·‖Δv‖₂²."""
    basis = whole_basis(domain, boundary, 22)
    loads = np.eye(len(basis.labels))[basis.n <= 20]
    potentials, squares = np.array([basis.approximate_potential(p) for p in loads]), basis.squares.mid
    H = (loads * squares) @ potentials.T
    laplacian = np.diag((loads * squares) @ (basis.n > 0 if boundary == "neumann" else np.ones(len(squares))))
    grid = Grid(basis.setting.dimension, Degrees(80, 1))
    values = np.array([grid.values(basis.series(Balls.of(w))).mid.ravel() for w in potentials]).T
    ratios = []
    for epsilon in (1e-6, 1e-3, 1):
        for at_point, c in zip(values, np.linalg.solve(H + epsilon * laplacian, values.T).T, strict=True):
            bound = basis.setting.largest_value(arb(c @ H @ c).sqrt(), arb(c @ laplacian @ c).sqrt())
            ratios.append(at_point @ c / float(bound))
    assert 1 / 20 / squeeze(domain) < max(ratios) < 1


# f


def test_numbers_are_as_they_were_typed():
    assert terms.as_typed("0.7 + k/3 - 2^-2", {"k": 0.1}) == fmpq(7, 10) + fmpq(1, 30) - fmpq(1, 4)
    assert terms.as_typed("(1 + 1e-17) - 1", {}) == fmpq(1, 10**17)
    assert constant(terms.as_typed("2*pi", {})).rad() < 1e-30 and constant(terms.as_typed(0.7, {})).rad() < 1e-30
    for value, meant in ((2 * math.pi, 2 * arb.pi()), (1 / 3, arb(1) / 3), (1 - 0.9, arb(1) / 10)):
        assert constant(terms.as_typed(value, {})).contains(meant)
    assert constant(terms.as_typed("log10(1000) + log2(8) + cbrt(27) - 9", {})).abs_upper() < 1e-30


@pytest.mark.parametrize("name", sorted({*FUNCTIONS, *DEFINED} - {"atan2"}))
def test_every_function_agrees_with_the_solvers(name):
    at = 1.6 if name == "acosh" else 0.6
    text = f"{name}(u, 0.3)" if name in ("min", "max", "pow", "hypot") else f"{name}(u)"
    h = interpolant(function(text), arb(at, 0.1))
    formula = Problem(text.replace("(u", f"(u + {at}")).nonlinearity(0j)
    for order, each in enumerate([h, h.derivative(), h.derivative().derivative()]):
        value = each(Balls.of(np.array([[at + 0.05]])))
        assert value.mid.item() == pytest.approx(formula.derivative(np.array([0.05]), order).item(), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        *((text, 0) for text in ("abs(u)", "sign(u)", "sqrt(u)", "log(u)", "u^1.5", "1/u", "max(u, 0)", "cbrt(u)")),
        *((text, 1) for text in ("asin(u)", "acos(u)", "acosh(u)", "atanh(u)", "log1p(-u)", "min(u, 1)")),
        *((text, 1j) for text in ("atan(u)", "asinh(u)", "1/(1 + u^2)", "tanh(pi*u/2)", "sin(1/(1 + u^2))")),
        *((text, -2) for text in ("sqrt(u)", "log(u)", "u^u", "0*log(u)", "log(u)^0", "tan(pi*u/4)")),
    ],
)
def test_a_box_with_a_singularity_or_a_cut_is_refused(text, place):
    assert function(text).largest([acb(place) + acb(arb(0.01, 0.1), arb(0.02, 0.1))]) is None


@pytest.mark.parametrize("degree_for", [1e-3, 1e-16])
def test_the_remainder_of_the_interpolant_holds(degree_for, monkeypatch):
    """At the first level, the remainder is far above rounding, and it decides the test."""
    monkeypatch.setattr("iaobdm.proofs.interpolant.UNIT_ROUNDOFF", degree_for)
    h = interpolant(function("1/(1 + u^2)"), arb(0, 3))
    points = np.linspace(-3, 3, 41)[None]
    u = exact(points)
    assert holds(h(Balls.of(points)), 1 / (1 + u**2)) and holds(
        h.derivative()(Balls.of(points)), -2 * u / (1 + u**2) ** 2
    )
    assert h.derivative().derivative().largest >= 2 and h(Balls.of(points)).rad.max() < max(degree_for, 1e-13)
    integrals = h.antiderivative()(Balls.of(points))
    assert all(
        arb(m, r).contains(arb(x).atan()) for x, m, r in zip(points[0], *integrals.mid, *integrals.rad, strict=True)
    )


@pytest.mark.parametrize("highest", [4, 8, 16, 1000])
def test_the_quadrature_of_a_composition_holds_however_short_its_sums(highest, monkeypatch):
    """With û = 6x on the disk, the mean of exp(û) is 2·I₁(6)/6, and that of its square is 2·I₁(12)/12."""
    monkeypatch.setitem(composition._HIGHEST_DEGREE, 2, highest)
    u_hat = Series(2, np.array([1]), Balls.of(np.array([[0.0, 6.0]])))
    composed = composition.compose(Setting.of(Problem("exp(u)")), u_hat, arb(1e-3))
    mean, zero = arb(6).bessel_i(1) / 3, Series(2, np.array([0]), Balls.of(np.zeros((1, 1))))
    assert all(composed.mean(each).contains(mean - shift) for each, shift in ((composed.g, 0), (composed.G, 1)))
    assert composed.distance(composed.q, zero).upper() >= (arb(12).bessel_i(1) / 6).sqrt()
    assert composed.M > math.exp(6) < composed.Q and (composed.mean(composed.g).rad() < 1e-9) == (highest == 1000)


@pytest.mark.parametrize(
    ("f", "can_turn"),
    [
        ("(0.7*x^2 + y^2*7/10)*sin(u) + r^4", True),
        ("(x + y*u)^2 + (y - x*u)^2", True),
        ("(x^2 + (1 + 1e-17)*y^2)*u", False),
        ("u^3 + 1e-300*x", False),
    ],
)
def test_whether_solutions_can_turn_is_decided_exactly(f, can_turn):
    assert Setting.of(Problem(f)).can_turn == can_turn
    assert not Setting.of(Problem(f, domain=Ellipse(1 + 2**-52))).can_turn


def test_a_nested_power_is_refused_before_it_fills_the_memory():
    with pytest.raises(ProofError, match="degree over 64"):
        Setting.of(Problem("(((x + y)^60)^60)^60*u"))
    assert constant(terms.as_typed("((1.0000001^60)^60)^600", {})).overlaps(arb("1.24110236559 +/- 1e-9"))


# The gap


@pytest.mark.parametrize("boundary", ["dirichlet", "neumann"])
@pytest.mark.parametrize("q", [3.0, 14.6, 14.7, 31.0, 150.0])
def test_the_gap_of_a_constant_against_bessels_zeros(boundary, q):
    zeros = scipy.special.jn_zeros if boundary == "dirichlet" else scipy.special.jnp_zeros
    eigenvalues = [1 - q / z**2 for m in range(-20, 21) for z in zeros(abs(m), 9)] + [-q / 3] * (boundary == "neumann")
    setting = Setting.of(Problem("u", boundary=boundary))
    found = gap.spectral_gap(setting, Series(2, np.array([0]), Balls.of(np.array([[q]]))), {}, 1e-6)
    truth = min(map(abs, eigenvalues))
    assert found.morse_index == sum(each < 0 for each in eigenvalues) and min(truth, 1 / 8) / 3 < found.eta < truth


@pytest.mark.parametrize(("domain", "boundary"), SETTINGS[:6])
@pytest.mark.parametrize("seed", range(3))
def test_the_gap_of_a_rough_q_against_a_far_higher_degree(domain, boundary, seed, monkeypatch):
    """q has as many terms as the matrices, so the term in T matters."""
    monkeypatch.setattr(gap, "_is_affordable", lambda bases: bases[0].degree <= 20)
    basis = whole_basis(domain, boundary, 32)
    low = whole_basis(domain, "neumann", 12)
    q = low.series(Balls.of(np.random.default_rng(seed).standard_normal(len(low.labels)) * 4 + 25 * (low.n == 0)))
    values, weights = tables(basis, 76)
    weights *= Grid(q.dimension, Degrees(76, 76 * (q.dimension - 1))).values(q).mid.ravel()
    A = basis.gradient_matrix().mid - values.T @ (weights[:, None] * values)
    truth = scipy.linalg.eigvalsh(A, basis.inner_product_matrix().mid)
    found = gap.spectral_gap(basis.setting, q, {}, 1e-6)
    assert 0 < found.eta < abs(truth).min() and found.morse_index == (truth < 0).sum()


def test_a_gap_is_not_claimed_on_the_word_of_the_computed_eigenvalues(monkeypatch):
    monkeypatch.setattr(gap, "_MARGIN", 2.5)
    for q in (14.6, 14.7):  # on each side of an eigenvalue
        series = Series(2, np.array([0]), Balls.of(np.array([[q]])))
        assert gap.spectral_gap(Setting.of(Problem("u")), series, {}, 1e-6).eta == 0
