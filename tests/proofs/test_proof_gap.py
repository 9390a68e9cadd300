"""The proved gap in the spectrum, against known eigenvalues and a far higher degree."""

import numpy as np
import pytest
import scipy
from proof_helpers import SETTINGS, tables, whole_basis

from iaobdm import Problem
from iaobdm.proofs import gap
from iaobdm.proofs.balls import Balls
from iaobdm.proofs.series import Degrees, Grid, Series
from iaobdm.proofs.setting import Setting

pytestmark = pytest.mark.usefixtures("proof_precision")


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
