"""When the signed count of all solutions is known, and whether a list of solutions gives it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import SolveError
from ..problem import Problem
from ..solutions.singularities import ALL_U, has_jump, poles_anywhere
from ..solutions.solution import Solution
from .signed_count import ClassSum, Count, CountCheck, Orbit, counted_classes

_FAR = np.geomspace(1.13e6, 1e12, 41)[:, None]  # where f is taken to have its form at infinity


class Census:
    """The conditions are tested at scattered points and values of u. They are not proved."""

    def __init__(self, problem: Problem, max_energy: float | None) -> None:
        self.problem, self.max_energy, self.group = problem, max_energy, problem.group
        s, t = problem.domain.cell.grid(9, 24)
        self._f = problem.nonlinearity(problem.domain.position(s, t[:, None]).ravel())
        self._orbits: dict[Solution, Orbit] = {}
        with np.errstate(all="ignore"):
            self.expected, self.obstacle = self._degree()
            if not self.obstacle and max_energy is not None and not max_energy >= self._highest_energy:
                self.obstacle = "max_energy may leave solutions out"

    @cached_property
    def _values(self) -> Array:
        return self._f(ALL_U[:, None])

    def _degree(self) -> tuple[int, str]:
        """The sum over the whole space, or why it is not known."""
        problem, conditions = self.problem, self.problem.conditions
        samples = conditions.samples(problem.domain, problem.parameters) if conditions.loaded else []
        if any(robin.min() < 0 for _, _, robin in samples):
            return 0, "a Robin coefficient is negative"
        if poles_anywhere(problem, problem.formula) or np.isnan(self._values[abs(ALL_U) < 100]).any():
            return 0, "f is not finite for every u"
        if has_jump(problem):
            return 0, "f jumps"
        if self.group.period:
            return 0, ""
        right, left = self._f(_FAR), self._f(-_FAR)
        growth = np.concatenate([right, -left]) / np.concatenate([_FAR, _FAR])  # f/u
        held = conditions.fixed or any(robin.any() for _, _, robin in samples)  # then −Δ alone is positive
        if held and (growth[[len(_FAR) - 1, -1]] < 1e-5).all() and (growth < 0.02).all():
            return 1, ""
        if (growth < (-1e-9 if conditions.loaded else 0)).all():
            return 1, ""
        squares = np.concatenate([right, left]) / np.concatenate([_FAR, _FAR]) ** 2
        like_square = np.isfinite(squares).all() and abs(squares / squares[len(_FAR) - 1] - 1).max() < 0.5
        if like_square and abs(np.sign(squares).mean()) == 1 and problem.domain.cell.pole <= 2:
            return 0, ""
        return 0, "no bound on the solutions is known for this f"

    @property
    def _highest_energy(self) -> float:
        """A solution has J = ∫ u·f/2 − V, and by the maximum principle it lies where u·f can be positive."""
        if not self.problem.conditions.plain or self.group.period:
            return np.inf
        outward = abs(ALL_U[(ALL_U[:, None] * self._values >= 0).any(axis=1)]).max(initial=0.0)
        if outward > 1e6:
            return np.inf
        u = np.linspace(-1.2, 1.2, 401)[:, None] * outward + np.zeros(self._values.shape[1])
        density = (u * self._f(u) / 2 - self._f.potential(u)).max()
        s, t = self.problem.domain.cell.grid(9, 24)
        return 1.1 * float(
            density * self.problem.domain.metric(s, t[:, None]).area.max() * self.problem.domain.cell.width
        )

    def count(self, solutions: Sequence[Solution]) -> Count:
        if self.obstacle:
            return Count(CountCheck.NOT_APPLICABLE, f"The signed count does not apply: {self.obstacle}.")
        try:
            for solution in solutions:
                if solution not in self._orbits:
                    self._orbits[solution] = Orbit(self.group, solution)
        except SolveError as error:
            return Count(CountCheck.NOT_APPLICABLE, f"The signed count does not apply: {error}.")
        orbits = [self._orbits[solution] for solution in solutions]
        # A class that reflects u has no constants to drift along, so a periodic f is merely bounded in it.
        sums = [
            ClassSum(each, sum(orbit.share(each) for orbit in orbits), 1 if each.changes_sign else self.expected)
            for each in counted_classes(self.group, orbits)
        ]
        if wrong := [each for each in sums if each.found != each.expected]:
            shown = "; ".join(f"{w.symmetry.label(self.group)}: {w.found} for {w.expected}" for w in wrong[:3])
            more = f"; and {len(wrong) - 3} more" if len(wrong) > 3 else ""
            return Count(
                CountCheck.FAILS,
                f"The signed count fails, so a solution is missing (by symmetry, {shown}{more}).",
                sums,
            )
        return Count(CountCheck.HOLDS, "The signed count holds, though a missing pair would cancel in it.", sums)
