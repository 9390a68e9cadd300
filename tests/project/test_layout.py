"""The rules of docs/development.md, as far as a program can check them."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT

from iaobdm_workflow.code import imported_files, is_convenience

SOURCE = ROOT / "src"
FILES = sorted(SOURCE.rglob("*.py"))
# From the bottom up. Each may import itself, and what stands before it.
CORE = """errors precision wording arguments arrays work team kernels solvers formulas axes fields domains units
symmetry problem discretisation solutions degree""".split()
LAYERS = [
    *CORE,
    "continuation",
    "search",
    "diagrams",
    "loci",
    "phases",
    "flows",
    "landscapes",
    "spikes",
    "proofs",
    "completeness",
    "results",
    "toolkit",
]


def layer_of(path):
    package, name, *_ = (part for part in path.relative_to(SOURCE).with_suffix("").parts if part != "core")
    return name if package == "iaobdm" else package


def imports_of(path):
    """Without the thin methods, such as `plot`, that hand a result to the package `results`."""
    at_the_top = re.search(r"^from \.+results", path.read_text(encoding="utf-8"), re.M)
    return [each for each in imported_files(path) if at_the_top or not is_convenience(path, each)]


SOLVER = [path for path in FILES if layer_of(path) in LAYERS[: LAYERS.index("results")]]


def test_no_imports_form_a_circle():
    graph = {path: imports_of(path) for path in FILES if path != SOURCE / "iaobdm/__init__.py"}
    order = list(TopologicalSorter(graph).static_order())  # raises CycleError
    assert order.index(SOURCE / "iaobdm/core/solvers/newton.py") < order.index(SOURCE / "iaobdm/diagrams/driver.py")


def test_each_layer_imports_only_from_below():
    assert {layer_of(path) for path in FILES} == {*LAYERS, "__init__", "pipeline", "iaobdm_paper", "iaobdm_workflow"}
    for path in (path for path in FILES if layer_of(path) in LAYERS):
        allowed = {"__init__", *LAYERS[: LAYERS.index(layer_of(path)) + 1]}
        assert set(map(layer_of, imports_of(path))) <= allowed, path


def test_the_search_does_without_continuation():
    used = {layer_of(each) for path in FILES if layer_of(path) == "search" for each in imports_of(path)}
    assert "solutions" in used and "continuation" not in used


def test_the_solver_knows_nothing_of_files_or_figures_and_nothing_knows_snakemake():
    for path in FILES:
        libraries = "snakemake|xarray|netCDF4|matplotlib|pydantic" if path in SOLVER else "snakemake"
        assert not re.search(rf"(import|from) ({libraries})", path.read_text(encoding="utf-8")), path


def test_the_reproduction_uses_only_what_the_solver_offers():
    for path in (SOURCE / "iaobdm_paper").rglob("*.py"):
        modules = re.findall(r"^\s*(?:from|import) iaobdm\.(\w+)", path.read_text(encoding="utf-8"), re.M)
        assert set(modules) <= {"toolkit", "results"}, path


def test_no_job_reaches_a_table_by_a_method_that_its_fingerprint_cannot_see():
    drawing = [path for path in FILES if "plots" in path.parts or layer_of(path) == "iaobdm_paper"]
    for path in [*drawing, *(ROOT / "workflow/scripts").glob("*.py")]:
        # Only some variables of an xarray.Dataset, as in dataset[["a", "b"]], may be made a table so.
        assert not re.search(r"(?<!\]\])\.to_dataframe\(", path.read_text(encoding="utf-8")), path


def files_with(pattern, layers):
    texts = {path: path.read_text(encoding="utf-8") for path in FILES if layer_of(path) in layers}
    assert {layer_of(path) for path in texts} == set(layers)
    return {path.name for path, text in texts.items() if re.search(pattern, text)}


def test_no_client_of_the_core_indexes_coefficients_or_asks_for_a_shape():
    layers = "degree", "continuation", "search", "diagrams", "loci", "phases", "flows", "landscapes", "results"
    assert files_with(r"\.coefficients|isinstance\([\w.]*domain", layers) == set()


def test_nothing_above_the_discretisation_asks_for_the_kind_of_an_axis_or_of_a_cell():
    classes = "Absent|Sphere|Angle|Line|Radius|Pieces|Tube|Box|Radial|DISK|RING|CYLINDER|CIRCLE|SQUARE|SEGMENT"
    asks = rf"\.is_periodic|\.flip\b|(?m:^from \S*(axes|cell)\S* import .*\b({classes})\b)"
    assert files_with(asks, ["discretisation"]) >= {"cuts.py", "ladder.py"}
    assert files_with(asks, LAYERS[LAYERS.index("solutions") :]) == set()


def test_u_is_scaled_in_one_place():
    assert files_with(r"units(\.unit\b|\[)", LAYERS) == set()
    assert (
        files_with(r"units\.origin", ["continuation", "search", "diagrams", "loci", "phases", "flows", "landscapes"])
        == set()
    )


def test_only_the_gate_calls_a_root_resolved():
    assert files_with(r"resolved(=| = )True|\.resolved = (?!resolved|False)", LAYERS) == {"gate.py"}
    # A Solution that a user builds is resolved by default. So the solver states it each time, or copies a verdict.
    for path in SOLVER:
        calls = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.Call)]
        for call in (call for call in calls if ast.unparse(call.func) == "Solution"):
            stated = [ast.unparse(each.value) for each in call.keywords if each.arg == "resolved"]
            assert stated in (["False"], ["self.resolved"]), path


def test_a_proof_shares_no_numerics_with_the_solver():
    used = {layer_of(each) for path in FILES if layer_of(path) == "proofs" for each in imports_of(path)}
    assert "formulas" in used and used.isdisjoint(["kernels", "solvers", "symmetry", "discretisation"])


def bare_numbers(text):
    """The decimal fractions and the huge numbers inside functions. An exact fraction is written as one, like 1 / 2."""
    statements = [s for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef) for s in node.body]
    numbers = [node for statement in statements for node in ast.walk(statement) if isinstance(node, ast.Constant)]
    return [n.value for n in numbers if type(n.value) in (int, float) and (n.value % 1 or abs(n.value) > 100)]


def test_bare_numbers_are_recognised():
    assert bare_numbers("LIMIT = 1e-9\ndef f(x, y=0.1):\n    return x / 2 < 1e-9 or x > 1e6") == [1e-9, 1e6]


@pytest.mark.parametrize("layer", LAYERS[: LAYERS.index("results")])
def test_every_tolerance_of_the_solver_has_a_name(layer):
    for path in (path for path in SOLVER if layer_of(path) == layer):
        assert bare_numbers(path.read_text(encoding="utf-8")) == [], path
