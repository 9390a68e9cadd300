"""The energy of every orbit of an ordinary differential equation, found without the package.

A solution on an interval or a radial one in a ball is fixed by one number at the left end. So a fine scan of that
number lists them all, unless the equation is stiff. Two stiff families have closed forms.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import ellipe, ellipkm1

SHOTS, SCAN_STEPS = 20001, 1000  # the scan only brackets, by the classical Runge–Kutta rule
OFF_THE_CENTRE = 1e-7  # where a shot in a ball begins. Its error in u is the square of this, times f.
NODES, WEIGHTS = np.polynomial.legendre.leggauss(40)  # for V = ∫f du


class Shooting(NamedTuple):
    """−u″ − (dimension − 1)·u′/x = f(x, u) between two `ends`. A side has u = 0 if it is `fixed`, and else u′ = 0.

    The `scan` is the range of u′ at a fixed left end, or else of u there.
    """

    f: Callable
    ends: tuple[float, float]
    scan: tuple[float, float]
    fixed: tuple[bool, bool] = (True, True)
    dimension: int = 1

    def slope(self, x, state):
        u, du = state[:2]
        return np.array([du, -self.f(x, u) - (self.dimension - 1) * du / (x or 1)])

    def left_state(self, shot):
        return np.array([0 * shot, shot] if self.fixed[0] else [shot, 0 * shot])

    def grid(self):
        if self.dimension > 1:  # a sharp core needs short steps
            return np.geomspace(OFF_THE_CENTRE, self.ends[1], 4 * SCAN_STEPS)
        return np.linspace(*self.ends, SCAN_STEPS)

    def miss(self, state):
        return state[0] if self.fixed[1] else state[1]

    @np.errstate(all="ignore")
    def brackets(self):
        shots, grid = np.linspace(*self.scan, SHOTS), self.grid()
        state = self.left_state(shots)
        for x, h in zip(grid[:-1], np.diff(grid), strict=True):
            first = self.slope(x, state)
            second = self.slope(x + h / 2, state + h / 2 * first)
            third = self.slope(x + h / 2, state + h / 2 * second)
            state = state + h / 6 * (first + 2 * second + 2 * third + self.slope(x + h, state + h * third))
        misses = self.miss(state)
        return [shots[k : k + 2] for k in np.flatnonzero(misses[:-1] * misses[1:] < 0)]

    def shoot(self, shot):
        """u and u′ at the right end, J, and a moment of u² that reflection and negation keep."""
        sphere = {1: 1.0, 2: 2 * np.pi, 3: 4 * np.pi, 6: np.pi**3, 7: 16 * np.pi**3 / 15}[self.dimension]
        middle = np.mean(self.ends)

        def with_integrals(x, state):
            u, du = state[:2]
            potential = u / 2 * WEIGHTS @ self.f(x, u * (NODES + 1) / 2)
            density = sphere * x ** (self.dimension - 1) * (du**2 / 2 - potential)
            return [*self.slope(x, state), density, (u * (x - middle)) ** 2]

        start = [*self.left_state(shot), 0, 0]
        return solve_ivp(with_integrals, self.grid()[[0, -1]], start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]

    def energies(self):
        """One for each orbit, constants included. Copies within an orbit share J and the moment."""
        orbits = []
        for bracket in self.brackets():
            invariants = self.shoot(brentq(lambda shot: self.miss(self.shoot(shot)), *bracket, xtol=1e-13))[2:]
            if not any(np.allclose(invariants, other, rtol=1e-6, atol=1e-9) for other in orbits):
                orbits.append(invariants)
        return sorted(float(energy) for energy, _ in orbits)


def spikes(length):
    """−u″ = u³ − u on [0, length], with u′ = 0 at both ends: the lowest 60 of its endless energies.

    A solution has n monotone pieces of √2·β·dn(βx, m) or of √(2m)·β·cn(βx, m), and J = ∫u⁴/4. A positive one with an
    even n has both ends at peaks or both in troughs, which are two orbits.
    """
    energies = [0.0, length / 4]
    for n in range(1, 60):
        if positive := _modulus(length / n, lambda m: np.sqrt(2 - m)):
            m, big_k, big_e = positive
            dn_4 = (2 * (2 - m) * big_e - (1 - m) * big_k) / 3
            energies += [n * (2 - m) ** -1.5 * dn_4] * (2 - n % 2)
        m, big_k, big_e = _modulus(length / n, lambda m: 2 * np.sqrt(max(2 * m - 1, 0)))
        m_2_cn_4 = ((2 - 3 * m) * (1 - m) * big_k + 2 * (2 * m - 1) * big_e) / 3
        energies.append(2 * n * (2 * m - 1) ** -1.5 * m_2_cn_4)
    return sorted(energies)[:60]


def layers(lam):
    """−u″ = lam·u − u³ on [0, 1], with u = 0 at both ends: n arches of √(2m)·β·sn(βx, m), with J = −∫u⁴/4."""
    energies = [0.0]
    for n in count(1):
        if not (arch := _modulus(1 / n, lambda m: 2 * np.sqrt((1 + m) / lam))):
            return sorted(energies)
        m, big_k, big_e = arch
        m_2_sn_4 = ((2 + m) * big_k - 2 * (1 + m) * big_e) / 3
        energies.append(-2 * n * (lam / (1 + m)) ** 1.5 * m_2_sn_4)


def _modulus(length, factor):
    """m, K(m) and E(m), where factor(m)·K(m) is this length; or None. m can round to 1, so log(1 − m) is sought."""

    def excess(log):
        return factor(-np.expm1(log)) * ellipkm1(np.exp(log)) - length

    if excess(0) >= 0:
        return None
    log = brentq(excess, -600, 0, xtol=1e-14)
    return -np.expm1(log), ellipkm1(np.exp(log)), ellipe(-np.expm1(log))
