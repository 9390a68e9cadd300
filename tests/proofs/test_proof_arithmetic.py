"""Arrays of balls, against exact rational arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
import scipy
from flint import fmpq
from proof_helpers import exact, holds

from iaobdm.proofs.balls import Balls, is_positive_definite
from iaobdm.proofs.series import chebyshev_sum

pytestmark = pytest.mark.usefixtures("proof_precision")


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
