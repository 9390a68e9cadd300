"""A symmetry class is a subset of the Fourier modes, and needs only a sector of the angular grid."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..arrays import Array


@dataclass(frozen=True)
class SymmetryClass:
    order: int = 1  # a turn by 2π/order keeps u; 0 stands for every turn
    alternating: bool = False  # that turn changes the sign of u − offset instead
    mirror: int = 0  # u − offset is even (1) or odd (−1) about the axis, or neither (0)
    axis: float = 0.0
    offset: float = 0.0

    def modes(self, highest: int) -> tuple[Array, Array]:
        """The wave numbers, and for each whether it is a sine. Angles count from the axis."""
        if self.order == 0:
            return np.array([0]), np.array([False])
        numbers = range(self.order // 2 if self.alternating else 0, highest + 1, self.order)
        kinds = {1: [False], -1: [True], 0: [False, True]}[self.mirror]
        pairs = [(m, sine) for m in numbers for sine in kinds if m or not sine]
        return np.array([m for m, _ in pairs], int), np.array([sine for _, sine in pairs], bool)

    def blocks(self) -> list["SymmetryClass"]:
        """Classes that span the whole space, and that J″ at a member of this class does not couple."""
        order = 1 if self.order % 2 else 2
        mirrors = (1, -1) if self.mirror or self.order == 0 else (0,)
        return [SymmetryClass(order, turn, m, self.axis) for turn in (False, True)[:order] for m in mirrors]

    @property
    def own_block(self) -> int:
        """Which of `blocks` holds this class."""
        blocks = self.blocks()
        odd_modes = self.alternating and self.order % 4 == 2
        mirror = 1 if self.order == 0 else self.mirror
        return blocks.index(SymmetryClass(blocks[0].order, odd_modes, mirror, self.axis))

    @property
    def name(self) -> str:
        if self.order == 0:
            return "radial"
        if self.order == 1 and not self.mirror:
            return "none"
        sign = " alternating" if self.alternating else " odd" if self.mirror < 0 else ""
        return f"{'D' if self.mirror else 'C'}{self.order}{sign}"


RADIAL = SymmetryClass(order=0)


class AngularBasis:
    """The orthonormal modes of a class, on the midpoints of one sector with `count` or more points to the turn."""

    def __init__(self, symmetry: SymmetryClass, highest: int, count: int) -> None:
        self.numbers, self.sine = symmetry.modes(highest)
        sectors = symmetry.order * (2 if symmetry.mirror else 1)
        points = -(-count // sectors) if sectors else 1
        local = (np.arange(points) + 0.5) * (2 * np.pi / max(sectors, 1) / points)
        self.theta = symmetry.axis + local
        self.weight = 2 * np.pi / points
        # Each mode is Re(amplitude·exp(imθ)).
        amplitude = np.where(self.sine, -1j, 1) / np.sqrt(np.where(self.numbers == 0, 2 * np.pi, np.pi))
        self.amplitude = amplitude * np.exp(-1j * self.numbers * symmetry.axis)
        waves = amplitude * np.exp(1j * np.outer(local, self.numbers))
        self.values, self.slopes = waves.real.copy(), -self.numbers * waves.imag
        self.values_t = np.ascontiguousarray(self.values.T)

    @cached_property
    def derivative(self) -> tuple[Array, Array]:
        """∂/∂θ in a class with no mirror, where each sine follows its cosine: a mode's partner, and its factor."""
        shift = np.where(self.sine, -1, np.sign(self.numbers))
        return np.arange(len(shift)) + shift, (shift * self.numbers)[:, None].astype(float)


angular_basis = lru_cache(maxsize=128)(AngularBasis)
