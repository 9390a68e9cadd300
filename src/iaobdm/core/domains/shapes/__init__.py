"""The shapes. Each module here defines one, and `SHAPES` finds it by its name."""

import pkgutil
from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module
from typing import Any

from ....errors import InputError
from ...arguments import one_of
from ...wording import suggestion
from ..domain import Domain
from .ellipses import Focused

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

SHAPES: dict[str, Any] = dict(sorted((shape.name, shape) for shape in Domain.__subclasses__() if shape is not Focused))


def domain_from(description: Mapping[str, Any]) -> Domain:
    """The inverse of `describe`. An ellipse and a star need no `shape`."""
    keys = dict(description)
    focus = keys.pop("focus", None)
    name = one_of("shape", keys.pop("shape", "star" if "radius" in keys else "ellipse"), SHAPES)
    known = [key.name for key in fields(SHAPES[name]) if key.init]
    if unknown := keys.keys() - known:
        key = min(unknown)
        owners = [other for other, shape in SHAPES.items() if key in shape.__dataclass_fields__]
        hint = f"It belongs to shape: {' or '.join(owners)}." if owners else suggestion(key, known)
        raise InputError(f"the {name} has no '{key}', only {' and '.join(known)}. {hint}")
    if name == "star" and "radius" not in keys:
        raise InputError("a star needs its radius, such as radius: 1 + 0.1*cos(3*theta)")
    domain = SHAPES[name](**keys)
    return Focused(domain, complex(*focus)) if focus else domain
