"""What must hold for any equation, on a few seeded draws."""

import pytest
from families import (
    FAMILIES,
    check_events,
    check_formulas,
    check_mangled_configurations,
    check_mangled_formulas,
    check_search,
    check_shooting,
)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_equation_crashes_a_search_or_gives_a_non_solution(family):
    assert sum(check_search(seed, family, 40_000) for seed in range(3)) > 0


@pytest.mark.parametrize("family", FAMILIES)
def test_radial_solutions_agree_with_shooting(family):
    assert sum(check_shooting(seed, family, 30_000) for seed in range(3)) > 0


@pytest.mark.parametrize("seed", range(8))
def test_events_on_a_constant_branch_agree_with_the_eigenvalues(seed):
    assert check_events(seed) > 0


@pytest.mark.parametrize("seed", range(6))
def test_printing_a_formula_and_reading_it_again_changes_no_value(seed):
    assert check_formulas(seed) > 30


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("check", [check_mangled_formulas, check_mangled_configurations])
def test_mangled_text_is_read_or_refused_in_one_line(check, seed):
    assert check(seed) > 0
