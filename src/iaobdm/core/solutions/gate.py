"""The gate: the one test that every solution passes before it is called resolved.

1. Each symmetry of the problem holds all over the domain: for f at the values that this u takes, and for the diffusion.
2. The estimated error of J meets `tolerance` (accuracy.py).
3. The grid misses no narrow feature of the data (between_points.py). Step 2 has seen all else that they do, since it
   takes its estimate in a space that resolves them.
4. The estimated error of u meets its tolerance at every point. That is the larger of two estimates: Newton's correction
   in a finer space, and what the defect of the differential equation itself causes (pointwise_error.py). Step 1 has
   shown that the correction has the symmetry of u, so it can be found in that subspace.

A solution that fails step 1 raises BrokenSymmetry, and the work is done again without that symmetry. One that fails any
other step needs a finer space.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ...errors import IaobdmError
from ..domains.places import UNFOLLOWED, stray_jump
from ..problem import Problem
from ..symmetry.group import Group
from ..symmetry.probes import Probe, counterexample
from .accuracy import Accuracy
from .between_points import BetweenPoints
from .pointwise_error import ROUGH, THOROUGH
from .solution import Solution

T = TypeVar("T")

_MOST_PROBES = 6  # each removes at least half of a finite group, and few groups have more than 2⁶ elements


class BrokenSymmetry(IaobdmError):
    """The equation lacks a symmetry of the problem's group, as its `probe` shows.

    It is no SolveError, because a search passes over those.
    """

    def __init__(self, probe: Probe) -> None:
        place = _place(complex(probe.x, probe.y))
        super().__init__(
            f"the equation was taken to have a symmetry that fails at {place}, u = {probe.u:.6g}. "
            "Add a tiny term that lacks that symmetry"
        )
        self.probe = probe

    def __reduce__(self) -> tuple[Any, ...]:
        return BrokenSymmetry, (self.probe,)


@np.errstate(all="ignore")
def pass_gate(solution: Solution, accuracy: Accuracy, group: Group | None = None, on_branch: bool = False) -> bool:
    """Set `solution.resolved`, and return it.

    Parameters
    ----------
    group
        The symmetries that are relied on. By default they are those of the solution's problem.
    on_branch
        Whether it only has to lie near a branch, and not at a given value of the parameter. Beside a fold or a branch
        point, the least change of that value moves u a long way, but along the branch.
    """
    problem, solution.resolved = solution.problem, False
    between = BetweenPoints(problem, solution.field)
    check_symmetry(problem.group if group is None else group, between)  # 1
    if not solution.error_estimate <= accuracy.tolerance:  # 2
        return False
    forcing = THOROUGH if accuracy.ladder(problem, solution.symmetry_class).is_at_limit(solution.resolution) else ROUGH
    solution.measures.u_error = solution.estimate_u_error(between, forcing, on_branch)  # 3 and 4
    solution.resolved = solution.u_error <= accuracy.tolerance_of_u
    return solution.resolved


def taken_on_trust(root: Solution) -> Solution:
    """A root at a resolution that the user has pinned. It is called resolved on their word, with no test."""
    root.resolved = True
    return root


def check_symmetry(group: Group, between: BetweenPoints) -> None:
    """Step 1."""
    problem, (position, u) = between.problem, between.samples()
    size = float(abs(between.defect.source).max())
    if probe := counterexample(group, problem.nonlinearity(0j), problem.domain, position, u, size):
        raise BrokenSymmetry(probe)
    if (diffusion := problem.coefficient).varies:
        position = between.samples_of_diffusion()
        u = np.full(position.shape, problem.units.origin)
        if probe := counterexample(group, diffusion.function, problem.domain, position, u, 0.0, keeps_sign=True):
            raise BrokenSymmetry(probe)


def within_true_symmetry(problem: Problem, compute: Callable[[Problem], T]) -> T:
    """compute(problem). Whenever the gate finds a symmetry broken, it starts again with a group that lacks that one."""
    while True:
        try:
            return compute(problem)
        except BrokenSymmetry as broken:
            if len(problem.probes) >= _MOST_PROBES:
                raise
            problem = replace(problem, probes=(*problem.probes, broken.probe))


@np.errstate(all="ignore")
def why_unresolved(solution: Solution, accuracy: Accuracy) -> str:
    """The step of the gate that a solution fails at the largest allowed resolution, and what a user can do about it."""
    problem, ladder = solution.problem, accuracy.ladder(solution.problem, solution.symmetry_class)
    limit = f"the largest allowed resolution {ladder.top}"
    formulas = "f, the diffusion or the boundary data" if problem.coefficient.varies else "f or the boundary data"
    misses_energy = not solution.error_estimate <= accuracy.tolerance
    place = BetweenPoints(problem, solution.field).hidden
    # Any f of u alone has narrow features on a wild u, and then they are not the cause.
    if place is not None and (problem.depends_on_position or not misses_energy):
        return f"{formulas} have a feature at {_place(place)} that is too narrow for {limit}"
    if not misses_energy and solution.u_error > 1:
        return "the equation is singular here, as at a resonance, and what was reached may solve nothing"
    if misses_energy:
        left, name, wanted = f"{solution.error_estimate:.1e} in J", "tolerance", accuracy.tolerance
    else:
        left, name, wanted = f"{solution.u_error:.1e} in u", "u_tolerance", accuracy.tolerance_of_u
    cause = f"{limit} leaves an estimated error of {left}, above the {name} {wanted:.2g}"
    if (place := stray_jump(problem.formula, problem.parameters, problem.domain, solution.maximum)) is not None:
        return f"f jumps at {_place(place)}, {UNFOLLOWED}. So {cause}. Raise {name}, or give the jump some width"
    if ladder.limited(needed := ladder.for_data()) != needed:
        cause += f", and {formulas} alone need about {needed}"
    return f"{cause}. Raise max_resolution or {name}"


def _place(position: complex) -> str:
    """To four digits of its distance from 0, so that a coordinate which is rounding reads as 0."""
    x, y = (round(part / (abs(position) or 1), 4) * abs(position) + 0.0 for part in (position.real, position.imag))
    return f"({x:.4g}, {y:.4g})"
