"""A few seeded draws of each invariance, on every shape."""

import pytest
from invariances import SHAPES, check_diagram, check_reflection, check_reverse, check_spot, check_tiny_term, check_units


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("check", [check_tiny_term, check_units, check_reverse])
def test_a_change_that_should_not_matter_does_not(check, shape):
    assert sum(check(seed, shape) for seed in range(2)) > 0


@pytest.mark.parametrize("shape", ["interval", "rectangle"])
def test_a_neumann_solution_reflects_into_a_larger_domain(shape):
    assert sum(check_reflection(seed, shape) for seed in range(3)) > 0


@pytest.mark.parametrize(
    ("seed", "shape"),
    [
        (2440, "interval"),
        (3082, "interval"),
        (4432, "interval"),
        (3197, "ball"),
        (2469, "rectangle"),
        (2481, "rectangle"),
    ],
)
def test_every_event_is_named_for_what_it_is_and_every_balance_holds(seed, shape):
    """The first two land on a crossing. The others have very flat side branches, at simple and at double points."""
    assert check_diagram(seed, shape) > 1


def test_a_spot_of_any_width_is_felt_or_refused():
    assert 0 < sum(map(check_spot, range(16))) < 16
