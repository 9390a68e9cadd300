"""An independent value for the Lane–Emden ground state on r = 1 + 0.2·cos 3θ, which a test holds the package to."""

import numpy as np
import skfem
from skfem.helpers import dot, grad


def energy(refinements: int) -> float:
    disk = skfem.MeshTri2.init_circle(refinements)
    z = disk.doflocs[0] + 1j * disk.doflocs[1]
    z = z * (1 + 0.2 * (z**3).real)  # a smooth map that is r = 1 + 0.2·cos 3θ on the circle
    basis = skfem.Basis(skfem.MeshTri2(np.array([z.real, z.imag]), disk.t), skfem.ElementTriP2(), intorder=8)
    stiffness, fixed = skfem.BilinearForm(lambda a, v, w: dot(grad(a), grad(v))).assemble(basis), basis.get_dofs()
    u = 4 * np.exp(-4 * (basis.doflocs**2).sum(axis=0))
    u[fixed] = 0
    for _ in range(7):
        mass = skfem.BilinearForm(lambda a, v, w: w.u**2 * a * v).assemble(basis, u=u)
        u = u - skfem.solve(*skfem.condense(stiffness - 3 * mass, stiffness @ u - mass @ u, D=fixed))
    return u @ stiffness @ u / 4


def main() -> None:
    for refinements in (4, 5, 6):
        print(f"{4 ** (refinements + 1)} quadratic cells: J = {energy(refinements):.9f}")
