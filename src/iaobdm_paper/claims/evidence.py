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
INCONCLUSIVE = "inconclusive"  # the difference lies within the spread over seeds, or changes its sign with the solver


class Basis(StrEnum):
    """What a verdict rests on."""

    COMPUTATION = "computation"
    PROOF = "proof"


class Finding(NamedTuple):
    measured: str
    verdict: str
    basis: Basis = Basis.COMPUTATION


def verdict(holds: bool, amended_holds: bool = False) -> str:
    """`corrected` means that the statement fails as printed, and that the data support the amended one."""
    if holds:
        return CONFIRMED
    return CORRECTED if amended_holds else NOT_REPRODUCED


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
