"""A function on a domain as an image whose pixels are worked out when it is drawn, at the resolution of the output.

It is as smooth as a Gouraud mesh, and several times faster on a page of many solutions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.image import AxesImage
from matplotlib.transforms import Bbox

from ...core.arrays import Array
from ...core.domains.domain import Domain


class Picture(AxesImage):
    """`values` lie on the cell's grid. The point z of the domain is drawn at origin + scale·z.

    Pixels are interpolated from the values, unless there is an `exact` function of z, as a magnified part needs.
    """

    exact: Callable[[Array], Array] | None = None

    def __init__(self, ax: Any, domain: Domain, values: Array, origin: complex, scale: float, **style: Any) -> None:
        self.domain, self.place = domain.unfocused, (origin, scale)
        self.outlines = [origin + scale * line for line in domain.outlines(241)]
        x, y = self.outlines[0].real, self.outlines[0].imag
        limits = style.pop("vmin", None), style.pop("vmax", None)
        super().__init__(ax, extent=(x.min(), x.max(), y.min(), y.max()), origin="lower", **style)
        self.set_clip_box(ax.bbox)  # or the layout makes room for all of a magnified picture
        self.set_data(values)
        self.set_clim(*limits)
        self.autoscale_None()

    def can_composite(self) -> bool:
        return False  # a picture on its own has few colours, which PDF stores at a byte each

    def get_cursor_data(self, event: Any) -> None:
        return None

    def make_image(self, renderer: Any, magnification: float = 1.0, unsampled: bool = False) -> Any:
        assert self.axes
        box = Bbox.intersection(self.get_window_extent(renderer), self.axes.bbox)
        if box is None:
            return None, 0, 0, None
        pixels = box.get_points() * magnification
        low, high = np.floor(pixels[0] + 1e-6), np.ceil(pixels[1] - 1e-6)
        corners = self.axes.transData.inverted().transform(np.array([low + 0.5, high - 0.5]) / magnification)
        x, y = (np.linspace(corners[0, k], corners[1, k], int(high[k] - low[k])) for k in (0, 1))
        values, inside = self._at((x + 1j * y[:, None] - self.place[0]) / self.place[1])
        colours = self.to_rgba(values, self.get_alpha(), bytes=True)
        colours[..., 3] *= inside
        return colours, *(low / magnification), None

    @np.errstate(all="ignore")
    def _at(self, position: Array) -> tuple[Array, Array]:
        """The values, by bilinear interpolation in the cell, and whether each point is in the domain."""
        if self.exact:
            values = self.exact(position)
            return values, np.isfinite(values)
        cell, grid = self.domain.cell, np.asarray(self.get_array())
        s, t = self.domain.preimage(position)
        t = cell.across.wrapped(t)
        lines = cell.grid(*grid.shape[::-1])
        across, along = (np.interp(q, line, np.arange(len(line))) for q, line in zip((t, s), lines[::-1], strict=True))
        i, j = np.minimum(across.astype(int), len(grid) - 2), np.minimum(along.astype(int), grid.shape[1] - 2)
        first, up, out = i * grid.shape[1] + j, across - i, along - j
        near, far = (grid.take(k) * (1 - out) + grid.take(k + 1) * out for k in (first, first + grid.shape[1]))
        return (near + up * (far - near)).astype(np.float32), cell.contains(s, t)
