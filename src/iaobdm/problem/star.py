"""Domains whose boundary is r = radius(θ)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .domain import MAX_ASPECT, Domain
from .formula import Formula, read_formula, read_parameters

_SAMPLES = 2048
_HIGHEST_MODE = 400


@dataclass(frozen=True)
class StarShaped(Domain):
    """The image of the disk under (r, θ) → r·radius(θ)·exp(iθ).

    The map has a corner at the centre, which costs nothing: the basis asks only for smoothness in (r, θ).
    """

    radius: str
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    _formula: Formula = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", read_parameters(self.parameters))
        object.__setattr__(self, "_formula", read_formula("radius", self.radius, ["theta", *self.parameters]))
        self._check()

    def _check(self) -> None:
        theta = np.arange(_SAMPLES) * (2 * np.pi / _SAMPLES)
        radius = self._at(self._formula, theta)
        refusal = f"the radius {self.radius!r:.80}" + "".join(f", {k} = {v:g}" for k, v in self.parameters.items())
        if not np.isfinite(radius).all():
            raise InputError(f"{refusal} is not finite at theta = {theta[~np.isfinite(radius)][0]:.4g}")
        if radius.min() <= 0:
            lowest = f"{radius.min():.4g} at theta = {theta[radius.argmin()]:.4g}"
            raise InputError(f"{refusal} is not positive: it is {lowest}")
        if not np.allclose(self._at(self._formula, theta + 2 * np.pi), radius, rtol=1e-11, atol=0):
            raise InputError(f"{refusal} is not periodic: it must repeat when theta grows by 2*pi")
        if self._spectrum[_HIGHEST_MODE:].max() > 1e-11:
            raise InputError(
                f"{refusal} is not smooth: its Fourier series has not died out by mode {_HIGHEST_MODE}. "
                "Round off its corners"
            )
        if radius.max() > MAX_ASPECT * radius.min():
            raise InputError(f"{refusal} varies by a factor of more than {MAX_ASPECT:g}, which is the limit")

    def _at(self, formula: Formula, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return formula.evaluate({**self.parameters, "theta": theta}) + np.zeros(theta.shape)

    @cached_property
    def _spectrum(self) -> Array:
        sizes = abs(np.fft.rfft(self._at(self._formula, np.arange(_SAMPLES) * (2 * np.pi / _SAMPLES))))
        return sizes / sizes[0]

    @property
    def harmonics(self) -> int:
        sizes = self._spectrum[1:]
        return int(np.flatnonzero(sizes > max(1e-2 * sizes.max(), 1e-12)).max(initial=1)) + 1

    def frame(self, r: Array, theta: Array) -> tuple[Array, Array, Array]:
        direction = np.exp(1j * theta)
        outward = self._at(self._formula, theta) * direction
        return r * outward, outward, self._at(self._formula.derivative("theta"), theta) * direction + 1j * outward

    def preimage(self, position: Array) -> Array:
        return position / self._at(self._formula, np.angle(position))

    def with_parameter(self, name: str, value: float) -> "StarShaped":
        return StarShaped(self.radius, {**self.parameters, name: value})

    def describe(self) -> dict[str, Any]:
        return {"radius": self.radius, "parameters": dict(self.parameters)}

    @property
    def shape_parameters(self) -> dict[str, float]:
        return dict(self.parameters)
