"""A star-shaped domain, as the image of the disk under (s, t) → s·radius(t)·(cos t, sin t).

The map has a corner at the centre, which costs nothing: the basis asks only for smoothness in (s, t).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ....errors import InputError
from ...arrays import GOLDEN_FRACTION, Array
from ...axes.fourier import TURN
from ...formulas.formula import Formula, as_text, read_formula, read_parameters
from ...precision import NOISE, RESIDUAL
from ..domain import MAX_ASPECT, Domain, Proportions, argument

_HIGHEST_MODE = 400  # of the radius: about the highest that the default `max_resolution` can hold
_SAMPLES = 2048  # five to each wave of that mode
_INTERPOLATED = 1e-8  # between its samples, the series must give the radius this well, or a higher mode is aliased
# A mode of the radius matters to the resolution if it reaches this fraction of the strongest, and is above rounding.
_MATTERS = 1e-2


@dataclass(frozen=True)
class StarShaped(Domain):
    """The domain r ≤ radius(theta). Its one side is "outer".

    Parameters
    ----------
    radius : str
        A smooth, positive and periodic formula in theta and the parameters.
    parameters : mapping of str to float, optional
        Each can be continued.

    Examples
    --------
    >>> lobes = iaobdm.StarShaped("1 + e*cos(3*theta)", {"e": 0.1})
    >>> print(iaobdm.Problem("exp(u)", domain=lobes).group)
    D3
    """

    name = "star"
    radius: str = argument("The boundary of a star, as a formula in `theta`.")
    parameters: Mapping[str, float] = argument("", default_factory=dict, hash=False)
    _formula: Formula = field(init=False, repr=False, compare=False)
    _spectrum: Array = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        parameters, radius = read_parameters(self.parameters), as_text("radius", self.radius)
        self.set_checked(
            parameters=parameters, radius=radius, _formula=read_formula("radius", radius, ["theta", *parameters])
        )
        self.set_checked(_spectrum=self._checked_spectrum())

    def _checked_spectrum(self) -> Array:
        """The sizes of the Fourier coefficients of the radius, which is refused unless it is fit to be one."""
        theta = np.arange(_SAMPLES) * (TURN / _SAMPLES)
        radius = self._at(self._formula, theta)
        refusal = f"the radius {self.radius!r:.80}" + "".join(f", {k} = {v:g}" for k, v in self.parameters.items())
        if not np.isfinite(radius).all():
            raise InputError(f"{refusal} is not finite at theta = {theta[~np.isfinite(radius)][0]:.4g}")
        if radius.min() <= 0:
            lowest = f"{radius.min():.4g} at theta = {theta[radius.argmin()]:.4g}"
            raise InputError(f"{refusal} is not positive: it is {lowest}")
        if not np.allclose(self._at(self._formula, theta + TURN), radius, rtol=RESIDUAL, atol=0):
            raise InputError(f"{refusal} is not periodic: it must repeat when theta grows by 2*pi")
        spectrum = np.fft.rfft(radius) / _SAMPLES
        shift = GOLDEN_FRACTION * theta[1]  # to a second grid, on which no aliased mode looks the same
        between = np.fft.irfft(spectrum * np.exp(1j * shift * np.arange(len(spectrum))), _SAMPLES) * _SAMPLES
        aliased = not abs(between - self._at(self._formula, theta + shift)).max() <= _INTERPOLATED * radius.max()
        if aliased or abs(spectrum[_HIGHEST_MODE:]).max() > RESIDUAL * abs(spectrum[0]):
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
        return int(np.flatnonzero(sizes > max(_MATTERS * sizes.max(), NOISE)).max(initial=1)) + 1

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
