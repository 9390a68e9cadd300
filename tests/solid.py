"""A second opinion on a spheroid: Galerkin's method in the polynomials of x, y and z. It knows of no symmetry."""

import itertools

import numpy as np
import scipy


class Solid:
    """The polynomials up to a degree, times 1 − ρ² − z²/b² if u is fixed, on a product rule of the whole solid."""

    def __init__(self, b, degree, is_fixed):
        self.b, self.degree, self.is_fixed = b, degree, is_fixed
        count = 2 * (degree // 2 + 3)
        points, weights = np.polynomial.legendre.leggauss(count)
        heights, azimuths = points[:, None], np.arange(2 * count) * np.pi / count
        ring = np.sqrt(1 - heights**2) * np.exp(1j * azimuths)
        self.surface = np.reshape([ring.real, ring.imag, heights + 0 * azimuths], (3, -1))
        on_sphere, radii = np.repeat(weights, len(azimuths)) * np.pi / count, (points + 1) / 2
        self.areas = on_sphere * np.sqrt(b**2 * (1 - self.surface[2] ** 2) + self.surface[2] ** 2)
        self.inside = np.hstack([radius * self.surface for radius in radii])
        self.volumes = b * np.outer(weights * radii**2 / 2, on_sphere).ravel()

    def _functions(self, points):
        """Their values, and then the three components of their gradients. The points are those of the unit ball."""
        powers = np.array(
            [each for each in itertools.product(range(self.degree + 1), repeat=3) if sum(each) <= self.degree]
        )
        x, y, z = points[:, None] ** np.arange(self.degree + 1)[:, None]

        def monomials(exponents):
            i, j, k = np.maximum(exponents, 0).T
            return x[i] * y[j] * z[k]

        values = monomials(powers)
        slopes = [powers[:, [k]] * monomials(powers - np.eye(3, dtype=int)[k]) for k in range(3)]
        if self.is_fixed:
            bubble = 1 - (points**2).sum(axis=0)
            values, slopes = bubble * values, [bubble * slopes[k] - 2 * points[k] * values for k in range(3)]
        return values, slopes[0], slopes[1], slopes[2] / self.b

    def eigenvalues(self, diffusion=lambda rho, z: 1, potential=lambda rho, z: 0, robin=lambda rho, z: 0):
        """Those of −∇·(diffusion·∇) − potential in L², from above."""
        inside, surface = ((np.hypot(x, y), self.b * z) for x, y, z in (self.inside, self.surface))
        values, *slopes = self._functions(self.inside)
        to_orthonormal = np.linalg.inv(np.linalg.qr((values * np.sqrt(self.volumes)).T, mode="r")).T

        def form(functions, weights):
            functions = to_orthonormal @ functions
            return (functions * weights) @ functions.T

        matrix = sum(form(each, self.volumes * diffusion(*inside)) for each in slopes)
        matrix -= form(values, self.volumes * potential(*inside))
        matrix += form(self._functions(self.surface)[0], self.areas * diffusion(*surface) * robin(*surface))
        return scipy.linalg.eigvalsh(matrix)
