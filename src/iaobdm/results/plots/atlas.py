"""The atlas: one offline page that holds every solution and branch, with Plotly to draw them."""

import base64
import json
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from ...arrays import Array
from ...domains.domain import Domain
from ...formulas.printing import UNICODE
from ...solutions.solution import Solution
from ..store import load
from .style import COLOURS


class _Pictures:
    """A field is kept as bytes on a grid of its cell. The page interpolates it, so it is a picture and not data."""

    def __init__(self) -> None:
        self.fields = bytearray()
        self.meshes: list[dict[str, Any]] = []
        self._numbers: dict[str, int] = {}

    def _grid(self, domain: Domain) -> tuple[Array, Array]:
        cell = domain.cell
        if cell.periodic:
            return np.linspace(0, 1, 25), np.linspace(0, 2 * np.pi, 97)
        return (np.linspace(0, 1, 49),) * 2 if cell.planar else (np.linspace(0, 1, 401), np.zeros(1))

    def _mesh(self, domain: Domain) -> int:
        """Each line of constant t is straight, so its two ends and one list of shares along it give the whole grid."""
        if (key := json.dumps(domain.describe())) not in self._numbers:
            s, t = self._grid(domain)
            position, digits = (
                domain.position(s, t[:, None]),
                4 - int(np.log10(abs(domain.outline(9) - domain.middle).max())),
            )
            ends = [
                part.round(digits).tolist() if part.any() else 0
                for z in position.T[[0, -1]]
                for part in (z.real, z.imag)
            ]
            shares = abs((position[0] - position[0, 0]) / (position[0, -1] - position[0, 0])).round(4).tolist()
            outlines = len(domain.outlines(9)) if domain.cell.periodic else 0
            self._numbers[key] = len(self.meshes)
            self.meshes.append(
                {"ends": ends, "shares": shares, "lines": len(t), "rims": outlines, "axis": domain.arguments[0]}
            )
        return self._numbers[key]

    def point(self, u: Solution) -> dict[str, Any]:
        domain, offset, height = u.problem.domain, len(self.fields), max(u.maximum, -u.minimum)
        self.fields += np.round(127 * u.field.on_grid(*self._grid(domain)) / (height or 1)).astype(np.int8).tobytes()
        measures = {name: float(f"{getattr(u, name):.7g}") for name in ("norm", "minimum", "maximum")}
        return measures | {
            "energy": u.energy,
            "index": -1 if u.measures.morse_index is None else u.measures.morse_index,
            "nullity": u.measures.nullity,
            "symmetry": u.symmetry,
            "error": float(f"{min(u.error_estimate, 1e99):.1e}"),
            "resolved": bool(u.resolved),
            "field": offset,
            "mesh": self._mesh(domain),
        }


def atlas_page(solution_files: Sequence[str], branch_files: Sequence[str], folder: str = "") -> str:
    """Each file lies in the folder of its problem. The paths, under `folder`, go into the page's Python."""
    branch_file = {Path(path).parent.name: path for path in branch_files}
    pictures, problems = _Pictures(), []
    for path in solution_files:
        name, catalogue = Path(path).parent.name, load(path)
        entry = {
            "name": name,
            "equation": catalogue.problem.equation,
            "summary": catalogue.summary,
            "countCheck": catalogue.count_check,
            "file": Path(folder, path).as_posix(),
            "solutions": [pictures.point(u) for u in catalogue],
            "candidates": [pictures.point(u) for u in catalogue.candidates],
            "branches": [],
        }
        if name in branch_file:
            whole = load(branch_file[name])
            entry |= {"branchFile": Path(folder, branch_file[name]).as_posix(), "parameter": UNICODE(whole.parameter)}
            entry |= {
                "diagram": " ".join([whole.summary, *(f"Warning: {note}." for note in whole.warnings)]),
                "start": whole.searches[0].value,
            }
            for branch in whole:
                events = {e.solution: {"event": e.kind, "note": e.note, "balance": e.balance} for e in branch.events}
                points = [
                    pictures.point(u) | {"value": value} | events.get(u, {})
                    for u, value in zip(branch, branch.values.tolist(), strict=True)
                ]
                entry["branches"].append({"name": branch.name, "points": points, "reachesStart": branch.reaches_start})
        problems.append(entry)
    data = {"problems": problems, "meshes": pictures.meshes, "colours": COLOURS}
    data["fields"] = base64.b64encode(zlib.compress(pictures.fields, 4)).decode()
    here = Path(__file__).parent
    head, tail = (here / "atlas.html").read_text(encoding="utf-8").split("<!-- scripts -->")
    scripts = [
        # With "<" escaped, no text of a user's can close the element.
        '<script id="data" type="application/json">' + json.dumps(data, separators=(",", ":")).replace("<", r"\u003c"),
        "<script>" + get_plotlyjs(),
        "<script>" + (here / "atlas.js").read_text(encoding="utf-8"),
    ]
    return head + "".join(script + "</script>\n" for script in scripts) + tail
