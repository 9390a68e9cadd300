"""Each constant of the theorem, against the best one that can be computed."""

import math

import numpy as np
import pytest
import scipy
from flint import arb
from proof_helpers import SETTINGS, tables, whole_basis

from iaobdm.proofs.balls import Balls
from iaobdm.proofs.series import Degrees, Grid

pytestmark = pytest.mark.usefixtures("proof_precision")


def squeeze(domain):
    """An ellipse borrows the constants of the disk round it, so they are sharp only up to powers of this."""
    b = getattr(domain, "b", 1)
    return max(b, 1 / b)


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
    potentials, squares = np.array([basis.approximate_inverse_laplacian(p) for p in loads]), basis.squares.mid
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
