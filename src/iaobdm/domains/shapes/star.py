from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...formulas.formula import Formula
from ...formulas.reading import as_text, read_formula, read_parameters
from ..cell import TURN
from ..domain import MAX_ASPECT, Domain, Proportions, argument

_SAMPLES = 2048
_HIGHEST_MODE = 400
_STAGGER = 0.3819660112501051  # of a spacing. It is irrational, so no mode looks the same on both grids.


@dataclass(frozen=True)
class StarShaped(Domain):
    """The image of the disk under (r, θ) → r·radius(θ)·exp(iθ).

    The map has a corner at the centre, which costs nothing: the basis asks only for smoothness in (r, θ).
    """

    name = "star"
    radius: str = argument("The boundary of a star, as a formula in `theta`.")
    parameters: Mapping[str, float] = argument("", default_factory=dict, hash=False)
    _formula: Formula = field(init=False, repr=False, compare=False)
    _spectrum: Array = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        parameters, radius = read_parameters(self.parameters), as_text("radius", self.radius)
        self.remember(
            parameters=parameters, radius=radius, _formula=read_formula("radius", radius, ["theta", *parameters])
        )
        self.remember(_spectrum=self._checked_spectrum())

    def _checked_spectrum(self) -> Array:
        theta = np.arange(_SAMPLES) * (TURN / _SAMPLES)
        radius = self._at(self._formula, theta)
        refusal = f"the radius {self.radius!r:.80}" + "".join(f", {k} = {v:g}" for k, v in self.parameters.items())
        if not np.isfinite(radius).all():
            raise InputError(f"{refusal} is not finite at theta = {theta[~np.isfinite(radius)][0]:.4g}")
        if radius.min() <= 0:
            lowest = f"{radius.min():.4g} at theta = {theta[radius.argmin()]:.4g}"
            raise InputError(f"{refusal} is not positive: it is {lowest}")
        if not np.allclose(self._at(self._formula, theta + TURN), radius, rtol=1e-11, atol=0):
            raise InputError(f"{refusal} is not periodic: it must repeat when theta grows by 2*pi")
        spectrum, shift = np.fft.rfft(radius) / _SAMPLES, _STAGGER * theta[1]
        between = np.fft.irfft(spectrum * np.exp(1j * shift * np.arange(len(spectrum))), _SAMPLES) * _SAMPLES
        aliased = not abs(between - self._at(self._formula, theta + shift)).max() <= 1e-8 * radius.max()
        if aliased or abs(spectrum[_HIGHEST_MODE:]).max() > 1e-11 * abs(spectrum[0]):
            raise InputError(
                f"{refusal} is not smooth: its Fourier series has not died out by mode {_HIGHEST_MODE}. "
                "Round off its corners"
            )
        if radius.max() > MAX_ASPECT * radius.min():
            raise InputError(f"{refusal} varies by a factor of more than {MAX_ASPECT:g}, which is the limit")
        return abs(spectrum)

    def _at(self, formula: Formula, theta: Array) -> Array:
        return formula.evaluate({**self.parameters, "theta": theta}) + np.zeros(theta.shape)

    @property
    def harmonics(self) -> int:
        sizes = self._spectrum[1:] / self._spectrum[0]
        return int(np.flatnonzero(sizes > max(1e-2 * sizes.max(), 1e-12)).max(initial=1)) + 1

    @property
    def proportions(self) -> Proportions:
        return Proportions(area=float(self._spectrum[0] ** 2))

    def frame(self, s: Array, t: Array) -> tuple[Array, Array, Array]:
        direction = np.exp(1j * t)
        outward = self._at(self._formula, t) * direction
        return s * outward, outward, self._at(self._formula.derivative("theta"), t) * direction + 1j * outward

    def preimage(self, position: Array) -> tuple[Array, Array]:
        theta = np.angle(position)
        return abs(position) / self._at(self._formula, theta), theta

    def uses(self, name: str) -> bool:
        return name in self._formula.names

    def describe(self) -> dict[str, Any]:
        return {"radius": self.radius, "parameters": dict(self.parameters)}
