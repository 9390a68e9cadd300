"""Bratu's fold from the disk to b = 0.4, against the fold tracking of pyoomph.

Both start from the fold on the disk, and give its λ at b = 0.8, 0.6 and 0.4 to 1e-8. pyoomph has its highest order,
which is 2, a quarter of the domain, and the coarsest mesh that will do. The equation is mapped to the disk and scaled,
so that the mesh stays and Newton's method goes from each b straight to the next. Meshing and compiling are not timed.
"""

import csv
import tempfile
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pyoomph as po
from pyoomph.expressions import exp, grad, partial_t, var_and_test, weak

import iaobdm

from .timing import in_turns

with (Path(__file__).parents[1] / "tests/reference/loci.csv").open() as file:
    ROWS = [row for row in csv.DictReader(file) if row["problem"] == "bratu_ellipse"]
FOLDS = {float(row["second"]): float(row["first"]) for row in ROWS[1:]}
ERROR = 1e-8
CORE = 0.42  # the side of the mesh's inner square. From 0.25 to 0.6, the error is least near this.
NEWTON_TOLERANCE = 1e-12  # the default of 1e-8 leaves an error of 1e-6 in λ on a fine mesh


class Quarter(po.MeshTemplate):
    """A square and two curved blocks, each of n by n quadratic elements."""

    def __init__(self, n: int) -> None:
        super().__init__()
        self.n = n

    def define_geometry(self) -> None:
        s, t = np.meshgrid(*[np.linspace(0, 1, 2 * self.n + 1)] * 2)
        curved = (1 - s) * CORE * (1 + 1j * t) + s * np.exp(1j * np.pi / 4 * t)
        domain = self.new_domain("domain")
        for block in (CORE * (s + 1j * t), curved, (1j * curved.conj())[::-1]):
            nodes = np.array(
                [[self.add_node_unique(round(z.real, 14), round(z.imag, 14)) for z in row] for row in block]
            )
            for i, j in product(range(0, 2 * self.n, 2), repeat=2):
                domain.add_quad_2d_C2(*nodes[i : i + 3, j : j + 3].ravel().tolist())
                if abs(block[i, j + 2]) > 1 - 1e-12:
                    self.add_facet_to_boundary(
                        "arc", nodes[i : i + 3, j + 2].tolist(), nodes[[i, i + 2], j + 2].tolist()
                    )


class Bratu(po.Equations):
    """Its parameter is λ over (1 + 1/b²)/2, which hardly changes along the fold."""

    def __init__(self, scaled: object, b: object) -> None:
        super().__init__()
        self.scaled, self.b = scaled, b

    def define_fields(self) -> None:
        self.define_scalar_field("u", "C2")

    def define_residuals(self) -> None:
        (u, v), b = var_and_test("u"), self.b
        stiffness = weak(b * grad(u)[0], grad(v)[0]) + weak(grad(u)[1] / b, grad(v)[1])
        self.add_residual(weak(partial_t(u), v) + stiffness - weak(self.scaled * (b + 1 / b) / 2 * exp(u), v))


class Tracker(po.Problem):
    def __init__(self, n: int, solver: str, folder: str) -> None:
        super().__init__()
        self.n, self.scaled, self.b = n, self.define_global_parameter(scaled=1.9), self.define_global_parameter(b=1)
        self.set_output_directory(folder)
        self.set_linear_solver(solver)
        self.set_c_compiler("system").optimize_for_max_speed()
        self.newton_solver_tolerance = NEWTON_TOLERANCE
        self.max_refinement_level = self.initial_adaption_steps = 0
        self.quiet()

    def define_problem(self) -> None:
        self.add_mesh(Quarter(self.n))
        self.add_equations((Bratu(self.scaled, self.b) + po.DirichletBC(u=0) @ "arc") @ "domain")

    def find_the_fold(self) -> "Tracker":
        self.solve()
        self.solve_eigenproblem(1, quiet=True)
        self.activate_bifurcation_tracking("scaled", "fold")
        self.solve()
        self.on_the_disk = self.get_current_dofs()[0]
        return self

    def folds(self) -> np.ndarray:
        self.set_current_dofs(self.on_the_disk)
        values = []
        for self.b.value in FOLDS:
            self.solve()
            values.append(self.scaled.value * (1 + 1 / self.b.value**2) / 2)
        return np.array(values)


def extrapolated(coarse: Tracker, fine: Tracker) -> np.ndarray:
    """By Richardson's rule, for an error that falls like h⁴."""
    ratio = (fine.n / coarse.n) ** 4
    return (ratio * fine.folds() - coarse.folds()) / (ratio - 1)


def ours(fold: iaobdm.Event, **options: float) -> np.ndarray:
    curve = iaobdm.locus(fold, "b", to=min(FOLDS), **options)
    return np.array([curve.at(b)[0].value for b in FOLDS])


def error_of(values: np.ndarray) -> float:
    return float(abs(values / list(FOLDS.values()) - 1).max())


def main() -> None:
    (fold,) = iaobdm.trace(iaobdm.solve(iaobdm.Problem("lam*exp(u)", {"lam": 1}), guess=0), "lam", to=3).events
    with ExitStack() as stack:

        def tracker(n: int, solver: str = "pardiso") -> Tracker:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            return stack.enter_context(Tracker(n, solver, folder)).find_the_fold()

        n = next(n for n in range(20, 30) if error_of(tracker(n).folds()) <= ERROR)
        pairs = ((tracker(m - 2), tracker(m)) for m in range(4, 12))
        coarse, fine = next(pair for pair in pairs if error_of(extrapolated(*pair)) <= ERROR)
        tasks = {
            "iaobdm, with step=0.5 and report_every=0.2": partial(ours, fold, step=0.5, report_every=0.2),
            "iaobdm, by default": partial(ours, fold),
            **{f"pyoomph, n = {n}, {solver}": tracker(n, solver).folds for solver in ("pardiso", "superlu")},
            f"pyoomph, extrapolated from n = {coarse.n} and {fine.n}": partial(extrapolated, coarse, fine),
        }
        for name, timing in in_turns(tasks, turns=7, repeats=1).items():
            print(f"{name}: {timing}, error {error_of(timing.result):.0e}")
