"""Flat tables over the branches of all problems, and the table of Laplace eigenvalues."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from ..continuation.branch import Branch
from ..domains.boundary_reading import BOUNDARIES
from ..domains.shapes.ellipse import Ellipse
from ..solutions.laplace import eigenvalues
from ..solutions.solution import Solution
from .files import described, stamped
from .packing import MEASURES, measure_of

_ENERGIES = {
    "problem": (str, "name of the problem"),
    "branch": (str, "name of the branch"),
    "b": (float, "the shape parameter b; NaN if the domain has none"),
    "energy": MEASURES["energy"],
    "relative_energy": (float, "J over the J of the lowest non-constant solution at the same value of the parameter"),
    **{name: MEASURES[name] for name in ("morse_index", "nullity", "is_constant", "error_estimate")},
    "parameter": (str, "the continuation parameter"),
    "value": (float, "its value"),
    **{name: MEASURES[name] for name in ("norm", "minimum", "maximum")},
    "reaches_start": (bool, "whether the branch has a solution at the starting value of the parameter"),
}
_EVENTS = [
    "problem",
    "branch",
    "kind",
    "b",
    "energy",
    "parameter",
    "value",
    "note",
    "error",
    "balance",
    "norm",
    "minimum",
    "maximum",
]


def solutions_table(solutions: Sequence[Solution]) -> pd.DataFrame:
    return pd.DataFrame({name: [measure_of(u, name) for u in solutions] for name in MEASURES}).rename_axis("solution")


def points_table(branches: Sequence[Branch]) -> pd.DataFrame:
    """Every point of some branches. Between reported values, J* uses a reference that is interpolated."""
    names, rows = (
        ["energy", "norm", "minimum", "maximum", "morse_index", "nullity", "is_constant", "error_estimate"],
        [],
    )
    for branch in branches:
        events = {event.solution: event for event in branch.events}
        for u, value, reported in zip(branch, branch.values, branch.reported, strict=True):
            b, event = u.problem.domain.shape_parameters.get("b", np.nan), events.get(u)
            place = branch.name, branch.parameter, value, b, *(measure_of(u, name) for name in names)
            rows.append((*place, reported, str(event.kind) if event else "", branch.reaches_start))
    table = pd.DataFrame(
        rows, columns=["branch", "parameter", "value", "b", *names, "reported", "event", "reaches_start"]
    )
    table = table.astype({"value": float, "energy": float, "reported": bool, "is_constant": bool})
    lowest = table[table["reported"] & ~table["is_constant"]].groupby("value")["energy"].min()
    reference = table["value"].map(lowest)
    if len(lowest) > 1:
        from scipy.interpolate import PchipInterpolator

        between = PchipInterpolator(lowest.index, lowest.to_numpy(), extrapolate=False)(table["value"])
        reference = reference.where(table["reported"], between)
    table["relative_energy"] = table["energy"] / reference.replace(0.0, np.nan) + 0.0
    return table


def energies_table(problems: Mapping[str, Sequence[Branch]]) -> pd.DataFrame:
    tables = [points_table(branches).assign(problem=name) for name, branches in problems.items()]
    return _joined([table[table["reported"]] for table in tables], list(_ENERGIES))


def energies_dataset(table: pd.DataFrame, settings: Mapping[str, object]) -> xr.Dataset:
    columns = {name: table[name].tolist() for name in _ENERGIES}
    return stamped(xr.Dataset(described("row", _ENERGIES, columns)), "energies", settings)


def events_table(problems: Mapping[str, Sequence[Branch]]) -> pd.DataFrame:
    rows = [
        (
            name,
            branch.name,
            str(e.kind),
            e.b,
            e.energy,
            branch.parameter,
            e.value,
            e.note,
            e.error,
            str(e.balance),
            u.norm,
            u.minimum,
            u.maximum,
        )
        for name, branches in problems.items()
        for branch in branches
        for e in branch.events
        for u in [e.solution]
    ]
    return pd.DataFrame(rows, columns=_EVENTS)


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
