"""What must hold for any equation, on a few seeded draws."""

import pytest
from families import FAMILIES, check_events, check_search, check_shooting


@pytest.mark.parametrize("family", FAMILIES)
def test_no_equation_crashes_a_search_or_gives_a_non_solution(family):
    assert sum(check_search(seed, family, 40_000) for seed in range(3)) > 0


@pytest.mark.parametrize("family", FAMILIES)
def test_radial_solutions_agree_with_shooting(family):
    assert sum(check_shooting(seed, family, 30_000) for seed in range(3)) > 0


@pytest.mark.parametrize("seed", range(8))
def test_events_on_a_constant_branch_agree_with_the_eigenvalues(seed):
    assert check_events(seed) > 0
