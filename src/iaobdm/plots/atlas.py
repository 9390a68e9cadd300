"""The atlas: one offline page that holds every solution and branch, with Plotly to draw them."""

import base64
import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from ..datasets.branches import branches_from
from ..datasets.files import read_dataset
from ..datasets.store import load
from ..discretisation.series import on_grid
from ..solvers.solution import Solution
from .sheets import equation_of
from .style import COLOURS

# A field is kept as bytes on a polar grid. The page interpolates it, so it is a picture and not data to measure.
_RINGS, _RAYS = 25, 96


def atlas_page(solution_files: Sequence[str], branch_files: Sequence[str]) -> str:
    """Each file lies in the folder of its problem. The paths go into the lines of Python that the page shows."""
    branch_file = {Path(path).parent.name: path for path in branch_files}
    fields: list[bytes] = []
    outlines: dict[str, list[list[float]]] = {}
    problems = []
    for path in solution_files:
        name, catalogue = Path(path).parent.name, load(path)
        entry = {
            "name": name,
            "equation": equation_of(catalogue.problem),
            "summary": catalogue.summary,
            "file": Path(path).as_posix(),
            "solutions": [_point(u, fields, outlines) for u in catalogue],
            "branches": [],
        }
        if name in branch_file:
            dataset = read_dataset(branch_file[name])
            entry |= {"branchFile": Path(branch_file[name]).as_posix(), "parameter": dataset.attrs["parameter"]}
            for branch in branches_from(dataset):
                events = {id(event.solution): event for event in branch.events}
                points = [
                    _point(u, fields, outlines)
                    | {"value": value}
                    | ({"event": e.kind, "note": e.note} if (e := events.get(id(u))) else {})
                    for u, value in zip(branch, branch.values.tolist(), strict=True)
                ]
                entry["branches"].append({"name": branch.name, "points": points})
        problems.append(entry)
    data = {"problems": problems, "outlines": outlines, "rings": _RINGS, "rays": _RAYS, "colours": COLOURS}
    data["fields"] = base64.b64encode(zlib.compress(b"".join(fields))).decode()
    here = Path(__file__).parent
    head, tail = (here / "atlas.html").read_text(encoding="utf-8").split("<!-- scripts -->")
    scripts = [
        # With "<" escaped, no text of a user's can close the element.
        '<script id="data" type="application/json">' + json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        "<script>" + get_plotlyjs(),
        "<script>" + (here / "atlas.js").read_text(encoding="utf-8"),
    ]
    return head + "".join(script + "</script>\n" for script in scripts) + tail


def _point(u: Solution, fields: list[bytes], outlines: dict[str, list[list[float]]]) -> dict[str, Any]:
    values = on_grid(u.coefficients, np.linspace(0, 1, _RINGS), np.arange(_RAYS) * (2 * np.pi / _RAYS))
    height = float(abs(values).max())
    fields.append(np.round(127 * values / (height or 1)).astype(np.int8).tobytes())
    shape = json.dumps(u.problem.domain.describe())
    if shape not in outlines:
        outline = u.problem.domain.outline(_RAYS + 1).round(4)
        outlines[shape] = [outline.real.tolist(), outline.imag.tolist()]
    return {
        "energy": u.energy,
        "index": u.morse_index,
        "nullity": u.nullity,
        "symmetry": u.symmetry,
        "error": float(f"{u.error_estimate:.1e}"),
        "resolved": bool(u.resolved),
        "height": float(f"{height:.5g}"),
        "field": len(fields) - 1,
        "outline": shape,
    }
