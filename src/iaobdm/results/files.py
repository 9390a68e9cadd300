"""Files that appear whole or not at all, and that say what made them."""

import json
import os
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import __version__
from ..errors import FormatError, InputError
from . import netcdf

FORMAT_VERSION = 4
Location = str | os.PathLike[str]

# Each is called just before a file takes its name, and may refuse by raising. A job of the workflow adds one.
before_publishing: list[Callable[[], None]] = []


class Results(xr.Dataset):
    """A dataset that holds solutions."""

    __slots__ = ()

    def to_dataframe(self, dim_order: Any = None) -> Any:
        """A row for each solution. A table over the dimensions of the coefficients too would fill any memory."""
        if "coefficients" not in self:
            return super().to_dataframe(dim_order)
        return xr.Dataset({k: v for k, v in self.data_vars.items() if v.dims == self["energy"].dims}).to_dataframe()


def read_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be text or a Path, not a {type(path).__name__}")
    return Path(os.path.expanduser(path))


@contextmanager
def replacing(path: Location) -> Iterator[Path]:
    """A temporary name to write to. It becomes `path` only if the block completes."""
    path = read_path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it")
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        for check in before_publishing:
            check()
        temporary.replace(path)
    except OSError as error:
        if error.strerror and (error.filename is None or temporary.name in str(error)):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None  # by the name that it was to have
        raise
    finally:
        temporary.unlink(missing_ok=True)
    for leftover in path.parent.iterdir():  # of a writer that was killed
        if leftover.name.startswith(f".{path.name}.") and leftover.suffix == ".partial":
            with suppress(OSError):
                leftover.unlink()


def described(
    dimension: str, descriptions: Mapping[str, tuple[Any, str]], columns: Mapping[str, Any]
) -> dict[str, Any]:
    """Variables along one dimension, each with its type and its description."""
    return {
        name: (dimension, np.array(values, dtype=descriptions[name][0]), {"long_name": descriptions[name][1]})
        for name, values in columns.items()
    }


def stamped(dataset: xr.Dataset, kind: str, settings: Mapping[str, Any]) -> xr.Dataset:
    stamp = {"format_version": FORMAT_VERSION, "iaobdm_version": __version__, "kind": kind}
    return Results(dataset.data_vars, dataset.coords, dataset.attrs | stamp | {"settings": json.dumps(settings)})


def write_dataset(dataset: xr.Dataset, path: Location) -> None:
    with replacing(path) as temporary:
        netcdf.write(dataset, temporary)


def write_text(text: str, path: Location) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def write_csv(table: Any, path: Location) -> None:
    write_text(table.to_csv(index=False, lineterminator="\n"), path)


def read_csv(path: Location) -> pd.DataFrame:
    """Names and formulas stay text, since a problem may be called "007" or "NA"."""
    as_text = ("problem", "f", "found_at")
    table = pd.read_csv(path, dtype=dict.fromkeys(as_text, str), keep_default_na=False, na_values=[""])
    return table.fillna(dict.fromkeys(as_text, ""))


def read_dataset(path: Location) -> xr.Dataset:
    if not (path := read_path(path)).is_file():
        raise FileNotFoundError(f"there is no file {os.fspath(path)}")
    with netcdf.opened(path) as file:
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file)).load()
        dataset.set_close(None)
    if not {"format_version", "kind", "iaobdm_version"} <= set(dataset.attrs):
        raise FormatError(f"{path} was not written by iaobdm")
    if int(dataset.attrs["format_version"]) > FORMAT_VERSION:
        raise FormatError(
            f"{path} has format {dataset.attrs['format_version']}, which is newer than this version of iaobdm reads "
            f"(format {FORMAT_VERSION}). Upgrade to iaobdm {dataset.attrs['iaobdm_version']} or later"
        )
    return dataset
