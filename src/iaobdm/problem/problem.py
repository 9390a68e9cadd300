"""The boundary value problem −diffusion·Δu = f(x, y, u)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

from ..errors import InputError, one_of, positive, suggestion
from .domain import Domain, Ellipse, Focused
from .formula import COORDINATES, Formula, read_formula, read_parameters
from .nonlinearity import Nonlinearity
from .parser import canonical_name
from .star import StarShaped
from .symmetry import Group, derive_group

BOUNDARIES = ("dirichlet", "neumann")


@dataclass(frozen=True)
class Problem:
    """An equation on a domain, with u = 0 (`dirichlet`) or ∂ₙu = 0 (`neumann`) on the boundary."""

    f: str
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    boundary: str = "dirichlet"
    diffusion: float = 1.0
    domain: Domain = field(default_factory=Ellipse)
    formula: Formula = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.domain, Domain):
            raise InputError(f"domain must be an Ellipse or a StarShaped, not {self.domain!r:.60}")
        object.__setattr__(self, "parameters", read_parameters(self.parameters))
        object.__setattr__(self, "formula", read_formula("f", self.f, ["u", *COORDINATES, *self.parameters]))
        object.__setattr__(self, "boundary", one_of("boundary", self.boundary, BOUNDARIES))
        object.__setattr__(self, "diffusion", positive("diffusion", self.diffusion))

    @cached_property
    def group(self) -> Group:
        if isinstance(self.domain, Ellipse) and not self.nonlinearity(0j).depends_on_position:
            is_disk = abs(self.domain.b - 1) < 1e-12
            return _group_on_ellipses(self.formula, tuple(self.parameters.items()), self.boundary, is_disk)
        return derive_group([self.symmetry_source])

    @property
    def symmetry_source(self) -> tuple[Nonlinearity, Domain, bool]:
        return self.nonlinearity(0j), self.domain, self.boundary == "neumann"

    def nonlinearity(self, position: Any) -> Nonlinearity:
        return Nonlinearity(self.formula, self.parameters, position)

    def value_of(self, name: str) -> float:
        """The value of a parameter of f, of a parameter of the shape, or of `diffusion`."""
        name, shape = canonical_name(name), self.domain.shape_parameters
        if name in shape and name in self.parameters:
            raise InputError(f"'{name}' names both a parameter of f and one of the domain. Rename the one in f")
        values = {**shape, **self.parameters, "diffusion": self.diffusion}
        if name not in values:
            raise InputError(f"the problem has no parameter '{name}'. {suggestion(name, values)}")
        return values[name]

    def with_parameter(self, name: str, value: float) -> "Problem":
        self.value_of(name)
        name = canonical_name(name)
        if name == "diffusion":
            return replace(self, diffusion=value)
        if name in self.parameters:
            return replace(self, parameters={**self.parameters, name: value})
        return replace(self, domain=self.domain.with_parameter(name, value))

    def describe(self) -> dict[str, Any]:
        """Plain data that `from_description` turns back into this problem."""
        return {
            "f": self.f,
            "parameters": dict(self.parameters),
            "boundary": self.boundary,
            "diffusion": self.diffusion,
            "domain": self.domain.describe(),
        }

    @staticmethod
    def from_description(description: Mapping[str, Any]) -> "Problem":
        shape = dict(description["domain"])
        focus = shape.pop("focus", None)
        domain: Domain = StarShaped(**shape) if "radius" in shape else Ellipse(**shape)
        return Problem(**{**description, "domain": Focused(domain, complex(*focus)) if focus else domain})


@lru_cache(maxsize=256)
def _group_on_ellipses(
    formula: Formula, parameters: tuple[tuple[str, float], ...], boundary: str, is_disk: bool
) -> Group:
    """An f of u alone has the same group on every ellipse but the disk."""
    f = Nonlinearity(formula, dict(parameters), 0j)
    return derive_group([(f, Ellipse(1.0 if is_disk else 0.5), boundary == "neumann")])
