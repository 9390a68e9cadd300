"""What reruns a job: the content of the code that it runs, wherever that is installed and whatever lies beside it."""

import hashlib
import re
from functools import cache
from pathlib import Path

from .study import PACKAGE, TEMPLATE

# Imports point up this list. One that points down is a convenience such as `plot()`, which no job's result depends on.
LAYERS = (
    "kernels",
    "problem",
    "discretisation",
    "solvers",
    "continuation",
    "search",
    "survey",
    "spikes",
    "datasets",
    "paper",
    "plots",
    "pipeline",
)
_IMPORT = re.compile(r"^\s*from (iaobdm\.|\.+)([\w.]*) import (\w*)", re.M)
_NO_EFFECT = {PACKAGE / "__init__.py", PACKAGE / "pipeline" / "job.py"}
# Files that are found by their folder.
_ALSO = {"shapes/__init__.py": "[a-z]*.py", "kernels/__init__.py": "[a-z]*.py", "plots/atlas.py": "atlas.[hj]*[ls]"}


def _rank(path: Path) -> int:
    is_script = path.is_relative_to(TEMPLATE / "workflow")  # in a wheel, that lies inside the package
    layer = "pipeline" if is_script else path.relative_to(PACKAGE).parts[0]
    return LAYERS.index(layer) if layer in LAYERS else -1


@cache
def _needs(path: Path) -> list[Path]:
    found = []
    for dots, module, first in _IMPORT.findall(path.read_text(encoding="utf-8")) if path.suffix == ".py" else []:
        place = (PACKAGE if dots == "iaobdm." else path.parents[len(dots) - 1]).joinpath(*module.split("."))
        options = (
            place / f"{first}.py",
            place / first / "__init__.py",
            place.with_suffix(".py"),
            place / "__init__.py",
        )
        found += [option for option in options if option.is_file()][:1]
    found += [
        each
        for each in path.parent.glob(_ALSO.get("/".join(path.parts[-2:]), "-"))
        if re.fullmatch(r"\w+\.\w+", each.name)
    ]
    return [each for each in found if each not in _NO_EFFECT and _rank(each) <= _rank(path)]


@cache
def fingerprint(script: str, *modules: str) -> str:
    """A digest of a script of the workflow, of some further modules, and of all that they import."""
    pending = [
        TEMPLATE / "workflow" / "scripts" / f"{script}.py",
        *(PACKAGE / f"{m.replace('.', '/')}.py" for m in modules),
    ]
    contents: dict[Path, bytes] = {}
    while pending:
        if (path := pending.pop()) not in contents:
            contents[path] = path.read_bytes().replace(b"\r\n", b"\n")
            pending += _needs(path)
    return hashlib.sha256(b"\0".join(sorted(contents.values()))).hexdigest()[:16]
