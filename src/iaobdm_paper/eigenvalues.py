"""The table of Laplace eigenvalues on ellipses."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from iaobdm import Ellipse, eigenvalues
from iaobdm.results.files import stamped
from iaobdm.toolkit import BOUNDARIES


def eigenvalues_dataset(b_values: Sequence[float], count: int) -> xr.Dataset:
    values = [[eigenvalues(Ellipse(b), boundary, count) for b in b_values] for boundary in BOUNDARIES]
    dataset = xr.Dataset(
        {
            "eigenvalue": (
                ("boundary", "b", "index"),
                np.array(values),
                {"long_name": "eigenvalue of minus the Laplacian"},
            )
        },
        coords={
            "boundary": ("boundary", list(BOUNDARIES), {"long_name": "boundary condition"}),
            "b": ("b", list(b_values), {"long_name": "semi-axis of the ellipse along y"}),
            "index": (
                "index",
                np.arange(1, count + 1),
                {"long_name": "position from 1, repeating multiple eigenvalues"},
            ),
        },
    )
    return stamped(dataset, "eigenvalues", {"b": list(b_values), "count": count})
