"""The Galerkin basis on an axis of polynomials: they are recombined so that the reference operator is diagonal.

Two symmetric forms can be diagonalised together. With the profile p of the diffusion, they are here

    energy(φ, ψ) = ∫p·(φ′ψ′ + shift·density·φψ)   and   mass(φ, ψ) = ∫p·φψ/radius².

With an azimuthal number, the energy has the gradient's component round the axis of revolution too.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .axis import AtPole, Axis, Basis, Edge, Ends, Grid, Needs


class Rule(NamedTuple):
    """A quadrature on a whole axis, and the terms of the axis's series at its points."""

    axis: Axis
    points: Array
    weights: Array
    terms: Array

    def with_slopes(self, divided_by: int) -> tuple[Array, Array]:
        """The terms over this power of the radius, and the derivatives of those."""
        slopes = self.terms @ self.axis.derivative(np.eye(self.terms.shape[1]))
        if not divided_by:
            return self.terms, slopes
        radii = self.axis.radius(self.points)[:, None]
        return self.terms / radii**divided_by, (slopes - divided_by * self.terms / radii) / radii**divided_by


class Polynomials(NamedTuple):
    """Functions that are orthonormal in the energy, and orthogonal in the mass. The first four have a row for each.

    Round a pole, the last one alone is not zero there. It has no finite mass, and only the mode m = 0 may use it.
    """

    to_series: Array  # its coefficients
    from_series: Array  # takes a series to the coefficient of each, in the nearest combination
    from_series_vanishing: Array  # the same, among the combinations that vanish at the pole
    mass: Array
    profile: Array  # at the points of the rule


def recombined(rule: Rule, parts: list[Array], needs: Needs) -> Polynomials:
    """From the columns of series that span the space, in `parts` that symmetry makes orthogonal to each other."""
    axis, points = rule.axis, rule.points
    terms, slopes = rule.with_slopes(needs.divided_by)
    profile = needs.profile(points) if needs.profile else np.ones(len(points))
    roots, density = np.sqrt(rule.weights * profile)[:, None], np.exp(needs.grading * (points - 1))
    potential = needs.shift * density + (needs.harmonic * axis.azimuthal_rate(points)) ** 2
    root_of_energy = np.concatenate([roots * slopes, roots * np.sqrt(potential)[:, None] * terms])
    root_of_mass = roots * terms / axis.radius(points)[:, None]
    diagonalised = [_diagonalised(part, root_of_energy, root_of_mass, bool(axis.pole)) for part in parts]
    to_series, from_series, from_series_vanishing, mass = map(np.concatenate, zip(*diagonalised, strict=True))
    return Polynomials(to_series, from_series, from_series_vanishing, mass, profile)


def _diagonalised(plain: Array, root_of_energy: Array, root_of_mass: Array, pole: bool) -> tuple[Array, ...]:
    """Each form is given as a matrix R with Rᵀ·R = form. Forming that product would cost half the digits in a ball.

    A QR factorisation makes the functions orthonormal in the energy. It keeps their order, so those that vanish at a
    pole still do. A singular value decomposition then turns those into functions that are orthogonal in the mass.
    """
    count = plain.shape[1]
    vanishing = slice(count - 1 if pole else count)
    triangle = np.asarray(np.linalg.qr(root_of_energy @ plain, mode="r"))
    orthonormal = plain @ np.linalg.inv(triangle)
    _, singular_values, turn = np.linalg.svd(root_of_mass @ orthonormal[:, vanishing], full_matrices=False)
    rotation, mass, from_series_vanishing = np.eye(count), np.zeros(count), np.zeros((count, len(plain)))
    rotation[vanishing, vanishing], mass[vanishing] = turn, singular_values**2
    from_series_vanishing[vanishing] = turn @ triangle[vanishing, vanishing] @ left_inverse(plain[:, vanishing])
    from_series = rotation @ triangle @ left_inverse(plain) if pole else from_series_vanishing
    return rotation @ orthonormal.T, from_series, from_series_vanishing, mass


def left_inverse(columns: Array) -> Array:
    orthogonal, triangle = np.linalg.qr(columns)
    return np.linalg.solve(triangle, orthogonal.T)


def tabulated_basis(rule: Rule, functions: Polynomials, needs: Needs, nodes: Array, is_halved: bool = False) -> Basis:
    """With their values at the points of the rule, or at the upper half of those."""
    axis, synthesis, mass = rule.axis, functions.to_series.T, functions.mass
    terms, slopes = rule.with_slopes(needs.divided_by)
    grid, kept = _grid(rule.points, rule.weights, needs.ends, is_halved)
    at_ends = axis.table(grid.points[grid.interior :], len(synthesis))
    return Basis(
        axis,
        grid,
        values=np.concatenate([terms[kept], at_ends]) @ synthesis,
        slopes=np.concatenate([slopes[kept], 0 * at_ends]) @ synthesis,
        mass=mass,
        stiffness=np.maximum(1 - needs.shift * mass, 0.0),
        energy=np.ones(len(mass)),
        synthesis=synthesis,
        analysis=functions.from_series,
        nodes=nodes,
        varies=np.ones(len(mass), bool),
        at_pole=AtPole(len(mass) - 1, functions.from_series_vanishing) if axis.pole else None,
        profile=np.append(functions.profile[kept], np.ones(len(at_ends))) if needs.profile else np.ones(1),
    )


def _grid(points: Array, weights: Array, ends: Ends, is_halved: bool) -> tuple[Grid, Array]:
    """The grid of a Gauss rule, and which of the rule's points it has."""
    kept, copies = (points > 1 / 2, 2.0) if is_halved else (points > 0, 1.0)
    loaded_ends = [end for end in ((1,) if is_halved else (0, 1)) if ends.loaded[end]]
    interior = int(kept.sum())
    grid = Grid(
        np.append(points[kept], loaded_ends),
        np.append(copies * weights[kept], np.zeros(len(loaded_ends))),
        interior,
        {end: Edge(interior + k, copies) for k, end in enumerate(loaded_ends)},
    )
    return grid, kept
