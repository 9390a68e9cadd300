"""Flat tables over the branches of all problems, and the table of Laplace eigenvalues."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..problem.domain import Ellipse
from ..problem.problem import BOUNDARIES
from ..solvers.laplace import eigenvalues
from .files import described, stamped
from .packing import MEASURES

_ENERGIES = {
    "problem": (str, "name of the problem"),
    "branch": (str, "name of the branch"),
    "b": (float, "the shape parameter b; NaN if the domain has none"),
    "energy": MEASURES["energy"],
    "relative_energy": (float, "J over the J of the lowest non-constant solution at the same value of the parameter"),
    **{name: MEASURES[name] for name in ("morse_index", "nullity", "is_constant", "error_estimate")},
    "parameter": (str, "the continuation parameter"),
    "value": (float, "its value"),
}
_EVENTS = ["problem", "branch", "kind", "b", "energy", "parameter", "value", "note"]


def points_table(branches: xr.Dataset) -> pd.DataFrame:
    """Every point of a branches file. Between reported values, J* uses a reference that is interpolated."""
    names = [
        "point_branch",
        "b",
        "value",
        "reported",
        "energy",
        "morse_index",
        "nullity",
        "is_constant",
        "error_estimate",
    ]
    table = pd.DataFrame({name.removeprefix("point_"): branches[name].values for name in names})
    table["parameter"] = branches.attrs["parameter"]
    table["event"] = ""
    table.loc[branches["event_point"].values, "event"] = branches["event_kind"].values
    lowest = table[table["reported"] & ~table["is_constant"]].groupby("value")["energy"].min()
    reference = table["value"].map(lowest)
    if len(lowest) > 1:
        from scipy.interpolate import PchipInterpolator

        between = PchipInterpolator(lowest.index, lowest.to_numpy(), extrapolate=False)(table["value"])
        reference = reference.where(table["reported"], between)
    table["relative_energy"] = table["energy"] / reference.replace(0.0, np.nan) + 0.0
    return table


def energies_table(problems: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    tables = [points_table(branches).assign(problem=name) for name, branches in problems.items()]
    return _joined([table[table["reported"]] for table in tables], list(_ENERGIES))


def energies_dataset(table: pd.DataFrame, settings: Mapping[str, object]) -> xr.Dataset:
    columns = {name: table[name].tolist() for name in _ENERGIES}
    return stamped(xr.Dataset(described("row", _ENERGIES, columns)), "energies", settings)


def events_table(problems: Mapping[str, xr.Dataset]) -> pd.DataFrame:
    tables = [
        points_table(data)
        .iloc[data["event_point"].values]
        .assign(problem=name, kind=data["event_kind"].values, note=data["event_note"].values)
        for name, data in problems.items()
    ]
    return _joined(tables, _EVENTS)


def _joined(tables: Sequence[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    filled = [table[columns] for table in tables if len(table)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=columns)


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
