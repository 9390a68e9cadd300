"""Random narrow, wavy and layered media against finite elements, on a few seeded draws."""

import pytest
from media import KINDS, check_eigenvalues, check_solution


@pytest.mark.parametrize("kind", KINDS)
def test_a_resolved_solution_has_the_energy_and_the_index_of_finite_elements(kind):
    assert sum(check_solution(seed, kind) for seed in range(6)) >= 4


@pytest.mark.parametrize("kind", KINDS)
def test_eigenvalues_agree_with_finite_elements(kind):
    assert all(check_eigenvalues(seed, kind) for seed in range(4))
