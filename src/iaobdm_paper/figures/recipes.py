"""The named figures: what each reads, what draws it, and its caption. Importing this does not load Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

LEAST_WIDTH_MM = 160  # these figures have the paper's panels side by side, which one column cannot hold
_OF_STRIPS = "The number above each solution is its energy J."
_OF_VIEWS = "Each is seen from the top and as a surface."
_OF_J_STAR = "J* is J over that of the lowest solution."
_OF_ENERGIES = "The last column is the key. It gives each branch a line, with its events and its Morse index."


@dataclass(frozen=True)
class Recipe:
    function: str  # module.name in this folder
    sources: tuple[str, ...]  # files under data/, where a folder stands for one of the paper's examples
    caption: str
    arguments: tuple[int, ...] = ()

    @property
    def module(self) -> str:
        return f"{__package__}.{self.function.split('.')[0]}"

    def draw(self, paths: Sequence[str]) -> Any:
        """The function returns a figure, or a list of its pages."""
        from iaobdm.results.plots.labels import captioned

        function = getattr(import_module(self.module), self.function.split(".")[1])
        drawn = function(*map(_read, paths), *self.arguments)
        return captioned(drawn if isinstance(drawn, list) else [drawn], self.caption)


def _read(path: str) -> Any:
    """A table, a catalogue or a diagram, or else the dataset as it is."""
    from iaobdm.results.files import read_csv, read_dataset
    from iaobdm.results.store import restored

    if Path(path).suffix == ".csv":
        return read_csv(path)
    dataset = read_dataset(path)
    return restored(dataset, path) if dataset.attrs["kind"] in ("solutions", "branches") else dataset


def _strip(example: str, label: str, rank: int) -> Recipe:
    caption = f"{label}: the {('lowest', 'second lowest')[rank]} non-constant solution along b, in each orientation."
    return Recipe("examples.orbit_strips", (f"{example}/branches.nc",), f"{caption} {_OF_STRIPS}", (rank,))


_DIRICHLET, _NEUMANN = "Example 1 with the Dirichlet condition", "Example 1 with the Neumann condition"

_DOMAINS = {"domains": Recipe("examples.domains", (), "The ellipses x² + y²/b² ≤ 1.")}

_EXAMPLE_1 = {
    "example1_dirichlet_solutions": Recipe(
        "examples.with_negatives",
        ("example1_dirichlet/solutions.nc",),
        f"{_DIRICHLET}: each solution and its negative. {_OF_VIEWS}",
    ),
    "example1_dirichlet_strip_1": _strip("example1_dirichlet", _DIRICHLET, 0),
    "example1_dirichlet_strip_2": _strip("example1_dirichlet", _DIRICHLET, 1),
    "example1_neumann_solutions": Recipe(
        "examples.with_shifts",
        ("example1_neumann/solutions.nc",),
        f"{_NEUMANN}: each solution, shifted by 2π and 4π. {_OF_VIEWS}",
    ),
    "example1_energies": Recipe(
        "examples.both_conditions",
        ("example1_dirichlet/branches.nc", "example1_neumann/branches.nc"),
        f"Example 1: J against b under both conditions. {_OF_ENERGIES}",
    ),
    "example1_neumann_strip_1": _strip("example1_neumann", _NEUMANN, 0),
    "example1_neumann_strip_2": _strip("example1_neumann", _NEUMANN, 1),
}

_EXAMPLE_2 = {
    "example2_solutions": Recipe(
        "examples.solutions",
        ("example2/solutions.nc",),
        f"Example 2: the fifteen lowest non-constant solutions. {_OF_VIEWS}",
        (15,),
    ),
    "example2_energies": Recipe(
        "examples.orbit_energies",
        ("example2/branches.nc",),
        f"Example 2: J and J* against b for the nine lowest solutions, in each orientation. {_OF_J_STAR} "
        + _OF_ENERGIES,
        (3, 3, 3),
    ),
    "example2_strips": Recipe(
        "examples.orbit_strips",
        ("example2/branches.nc",),
        f"Example 2: the nine lowest solutions along b. {_OF_STRIPS}",
        (0, 9),
    ),
}

_EXAMPLE_3 = {
    "example3_solutions": Recipe(
        "examples.with_boundary_curvature",
        ("example3/solutions.nc", "example3/boundary.nc"),
        "Example 3: the six lowest solutions. Below each are u along the boundary, the mean curvature H of its graph "
        "there, and the boundary's own curvature κ.",
    ),
    "example3_strip_1": _strip("example3", "Example 3", 0),
    "example3_strip_2": _strip("example3", "Example 3", 1),
    "example3_energies": Recipe(
        "examples.orbit_energies",
        ("example3/branches.nc",),
        f"Example 3: J and J* against b for the six lowest solutions. {_OF_J_STAR} {_OF_ENERGIES}",
        (3, 3),
    ),
}

_COMPARISON = {
    "comparison": Recipe(
        "comparison.orbits_by_work",
        ("comparison.csv",),
        "The orbits that each method has found against the work that it has spent, with each inner solver. Lines are "
        "means and bands span the seeds. The dotted line is the number in the catalogue.",
    ),
    "comparison_residuals": Recipe(
        "comparison.convergence",
        ("comparison_residuals.csv",),
        "Each method’s residual on the true equation of Example 1, from the same start, with each inner solver.",
    ),
}

SPIKE_FIGURES = {
    "single": Recipe(
        "spikes.single_spikes",
        ("spikes.nc",),
        "Single spikes at the centre and on the boundary. Insets magnify the narrow ones, and give their own width.",
    ),
    "multiple": Recipe("spikes.multi_spikes", ("multi_spikes.nc",), "Neumann solutions with several peaks."),
    "profiles": Recipe(
        "spikes.profiles",
        ("spikes.nc",),
        "Rescaled by √δ, the spikes collapse onto one profile. Deviations are from the narrowest centre spike.",
    ),
    "curvature": Recipe(
        "spikes.curvature_law",
        ("spikes.nc",),
        "The energy of boundary spikes against curvature, with the asymptotic law that the centre spike gives.",
    ),
    "descent": Recipe(
        "spikes.descent",
        ("descent.nc",),
        "A descent with no symmetry carries the spike to the point of greatest curvature.",
    ),
}

PAPER_FIGURES = _DOMAINS | _EXAMPLE_1 | _EXAMPLE_2 | _EXAMPLE_3 | _COMPARISON


def _in_folder(folder: str, figures: dict[str, Recipe]) -> dict[str, Recipe]:
    return {f"{folder}/{name}": recipe for name, recipe in figures.items()}


FIGURES = _in_folder("paper", PAPER_FIGURES) | _in_folder("spikes", SPIKE_FIGURES)
# Starting Python and Matplotlib costs as much as drawing a figure, so one job draws all those of one subject.
BATCHES = {
    "domains": list(_in_folder("paper", _DOMAINS)),
    "example1": list(_in_folder("paper", _EXAMPLE_1)),
    "example2": list(_in_folder("paper", _EXAMPLE_2)),
    "example3": list(_in_folder("paper", _EXAMPLE_3)),
    "comparison": list(_in_folder("paper", _COMPARISON)),
    "spikes": list(_in_folder("spikes", SPIKE_FIGURES)),
}
