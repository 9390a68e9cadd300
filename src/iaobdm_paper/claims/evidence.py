"""The stored results that the claims are judged on, and the form of a verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import pandas as pd
import xarray as xr

from iaobdm import Branch, Catalogue, Solution
from iaobdm.toolkit import Branches

CONFIRMED, CORRECTED, NOT_REPRODUCED = "confirmed", "corrected", "not reproduced"
INCONCLUSIVE = "inconclusive"  # the verdict would change if one seed were left out


class Basis(StrEnum):
    """What a verdict rests on."""

    COMPUTATION = "computation"
    PROOF = "proof"


class Finding(NamedTuple):
    """What was measured, and the verdict. One that is "corrected" comes with the `amended` statement."""

    measured: str
    verdict: str
    basis: Basis = Basis.COMPUTATION
    amended: str = ""


def verdict(holds: bool) -> str:
    return CONFIRMED if holds else NOT_REPRODUCED


def amendable(measured: str, holds: bool, amended: str, amended_holds: bool) -> Finding:
    """A statement that fails as printed is corrected only if the data support the amended one."""
    if amended_holds and not holds:
        return Finding(measured, CORRECTED, amended=amended)
    return Finding(measured, verdict(holds))


@dataclass
class Evidence:
    eigenvalues: xr.Dataset
    catalogues: Mapping[str, Catalogue]  # by the paper's example
    branches: Mapping[str, Branches]
    thresholds: list[Solution]
    ranges: Branches  # of sine-Gordon along λ
    as_printed: Catalogue  # Example 3 under the Dirichlet condition
    narrowing: Branch  # its lowest solution along δ
    spikes: xr.Dataset
    multi_spikes: xr.Dataset
    descent: xr.Dataset
    boundary: xr.Dataset  # of Example 3
    residuals: pd.DataFrame
    counts: pd.DataFrame
    proofs: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # of the catalogues that have any

    def eigenvalue(self, boundary: str, index: int) -> float:
        return float(self.eigenvalues["eigenvalue"].sel(boundary=boundary, b=1.0, index=index))
