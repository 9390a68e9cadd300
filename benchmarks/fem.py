"""High-order finite elements on the curved unit disk, with NGSolve. Meshing is never timed."""

from collections.abc import Callable
from typing import Any

import ngsolve as ng
from netgen.occ import Circle, MoveTo, OCCGeometry, X, Y

ng.SetNumThreads(1)


def disk_space(order: int, size: float) -> Any:
    mesh = ng.Mesh(OCCGeometry(Circle((0, 0), 1).Face(), dim=2).GenerateMesh(maxh=size))
    mesh.Curve(order)
    return ng.H1(mesh, order=order, dirichlet=".*")


def quarter_space(order: int, size: float, odd_in: str = "x") -> Any:
    """Functions that are odd in some of the coordinates, and even in the others."""
    face = Circle((0, 0), 1).Face() * MoveTo(0, 0).Rectangle(2, 2).Face()
    face.edges.name = "fixed"
    for name, direction in (("x", X), ("y", Y)):
        if name not in odd_in:
            face.edges.Min(direction).name = "free"
    mesh = ng.Mesh(OCCGeometry(face, dim=2).GenerateMesh(maxh=size))
    mesh.Curve(order)
    return ng.H1(mesh, order=order, dirichlet="fixed")


class Equation:
    """−Δu = f(u) on the ellipse, mapped to the disk. Newton steps use static condensation and sparse Cholesky."""

    def __init__(
        self,
        space: Any,
        b: float,
        f: Callable[[Any], Any],
        potential: Callable[[Any], Any],
        bonus: int = 2,
        parts: int = 1,
    ) -> None:
        """The mesh covers one of `parts` equal parts of the disk."""
        self.b, self.potential, self.parts, self.u = b, potential, parts, ng.GridFunction(space)
        trial, test = space.TnT()
        self.dx = ng.dx(bonus_intorder=bonus)
        self.form = ng.BilinearForm(space, symmetric=True)
        self.form += (self._product(trial, test) - b * f(trial) * test).Compile() * self.dx
        self.jacobian = ng.BilinearForm(space, symmetric=True, condense=True)
        self.jacobian += (self._product(trial, test) - b * f(self.u).Diff(self.u) * trial * test).Compile() * self.dx
        self.residual, self.step = self.u.vec.CreateVector(), self.u.vec.CreateVector()

    def _product(self, u: Any, v: Any) -> Any:
        return self.b * ng.grad(u)[0] * ng.grad(v)[0] + ng.grad(u)[1] * ng.grad(v)[1] / self.b

    def newton_step(self) -> float:
        """Put Newton's correction in `step`, and return the square root of the change in J that it predicts."""
        self.form.Apply(self.u.vec, self.residual)
        jacobian, right = self.jacobian.Assemble(), self.residual.CreateVector()
        right.data = self.residual + jacobian.harmonic_extension_trans * self.residual
        self.step.data = jacobian.mat.Inverse(self.u.space.FreeDofs(True), inverse="sparsecholesky") * right
        self.step.data += jacobian.harmonic_extension * self.step
        self.step.data += jacobian.inner_solve * self.residual
        return abs(self.parts * ng.InnerProduct(self.step, self.residual)) ** 0.5

    def solve(self, guess: Any) -> float:
        self.u.Set(guess)
        for _ in range(30):
            size = self.newton_step()
            self.u.vec.data -= self.step
            if size < 1e-2:  # the next correction would change J by less than 1e-10 of it
                break
        return self.energy()

    def energy(self) -> float:
        density = self._product(self.u, self.u) / 2 - self.b * self.potential(self.u)
        return self.parts * ng.Integrate(density.Compile(), self.u.space.mesh, order=2 * self.u.space.globalorder + 4)
