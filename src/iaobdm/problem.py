"""The boundary value problem −diffusion·Δu = f(x, y, u)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from .arguments import positive
from .domains.boundary import Boundary, plain_data, read_boundary
from .domains.domain import Domain, Editable
from .domains.shapes import SHAPES, domain_from
from .domains.shapes.ellipse import Ellipse
from .errors import InputError
from .formulas.formula import COORDINATES, Formula
from .formulas.nonlinearity import Nonlinearity
from .formulas.printing import MATHTEXT, PLAIN, UNICODE, Binding, Plain, assignments
from .formulas.reading import as_text, read_formula, read_number, read_parameters
from .formulas.spelling import canonical_name
from .symmetry.detection import Group, Source, derive_group
from .wording import suggestion


@dataclass(frozen=True)
class Problem(Editable):
    """An equation on a domain.

    `boundary` is "dirichlet" (u = 0), "neumann" (∂ₙu = 0), {"value": ...}, {"flux": ..., "robin": ...} for
    ∂ₙu + robin·u = flux, or a mapping from each side of the domain to one of these.
    """

    f: str
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    boundary: str | Mapping[str, Any] = "dirichlet"
    diffusion: float = 1.0
    domain: Domain = field(default_factory=Ellipse)
    formula: Formula = field(init=False, repr=False, compare=False)
    conditions: Boundary = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.domain, Domain):
            shapes = ", ".join(shape.__name__ for shape in SHAPES.values())
            raise InputError(f"domain must be one of {shapes}, such as Ellipse(b=0.7), not {self.domain!r:.60}")
        parameters, domain, f = read_parameters(self.parameters), self.domain.snapshot(), as_text("f", self.f)
        boundary, conditions = read_boundary(self.boundary, domain, parameters)
        self.remember(
            f=f,
            parameters=parameters,
            formula=read_formula("f", f, ["u", *domain.coordinates, *parameters]),
            boundary=boundary,
            conditions=conditions,
            diffusion=positive("diffusion", read_number("diffusion", self.diffusion)),
        )
        if not conditions.plain:
            conditions.check(domain, parameters)
        if self.formula.divisors:
            self._check_potential()

    @np.errstate(all="ignore")
    def _check_potential(self) -> None:
        f = self.nonlinearity(self.domain.position(*self.domain.cell.scattered(3)))
        near, nearer = (abs(u * f(u)) for u in np.array([1e-7, 1e-14])[:, None, None] * np.array([[1.0], [-1.0]]))
        diverges = (nearer > 0.99 * near) & (near > 1e-6 * abs(f(np.array([[1e-7], [-1e-7]]))) * 1e-7)
        if diverges.any() and (diverges | np.isnan(near)).all(axis=0).any():
            raise InputError(
                f"the energy is infinite for f = {self.f!r:.60}, because V = ∫₀ᵘ f diverges at u = 0. "
                "Shift u so that f is integrable from 0 on, as in 1/(1 + u)"
            )

    def snapshot(self) -> Self:
        twin = super().snapshot()
        vars(twin)["domain"] = self.domain.snapshot()
        return twin

    @property
    def depends_on_position(self) -> bool:
        return not (self.formula.names.isdisjoint(COORDINATES) and self.conditions.names.isdisjoint(COORDINATES))

    @property
    def group(self) -> Group:
        domain = self.domain if self.depends_on_position else self.domain.likeness
        return _group(self.formula, tuple(self.parameters.items()), self.conditions, domain.snapshot())

    @property
    def symmetry_source(self) -> Source:
        return Source(self.nonlinearity(0j), self.domain, self.conditions)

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

    def uses(self, name: str) -> bool:
        """Whether a parameter has any effect."""
        return name == "diffusion" or name in self.formula.names | self.conditions.names or self.domain.uses(name)

    def with_parameter(self, name: str, value: float) -> "Problem":
        self.value_of(name)
        name = canonical_name(name)
        if name == "diffusion":
            return replace(self, diffusion=value)
        if name in self.parameters:
            return replace(self, parameters={**self.parameters, name: value})
        return replace(self, domain=self.domain.with_parameter(name, value))

    def written(self, style: Plain) -> list[str]:
        """The equation, the values of its parameters, and each boundary condition."""
        laplacian, normal = {PLAIN: ("Laplacian(u)", "du/dn"), MATHTEXT: (r"\Delta u", r"\partial_n u")}.get(
            style, ("Δu", "∂ₙu")
        )
        factor = (
            ""
            if self.diffusion == 1
            else (style.bracketed(self.diffusion, Binding.PRODUCT) + style.times(laplacian, False))
        )
        conditions = []
        for _, condition in self.conditions:
            robin = f" + {style(('*', condition.robin.tree, 'u'))}" if condition.robin.tree else ""
            conditions.append(f"{'u' if condition.fixed else normal + robin} = {style(condition.datum.tree)}")
        if len(set(conditions)) > 1:
            names = (rf"\ \mathrm{{({name})}}" if style is MATHTEXT else f" ({name})" for name in self.domain.sides)
            conditions = [condition + name for condition, name in zip(conditions, names, strict=True)]
        equation = f"{style.minus}{factor}{laplacian} = {style(self.formula.tree)}"
        return [equation, *assignments(style, self.parameters), *dict.fromkeys(conditions)]

    @property
    def equation(self) -> str:
        """The problem on one line, typeset in Unicode."""
        parts = self.written(UNICODE)
        split = 1 + len(self.parameters)
        return f"{', '.join(parts[:split])};  on the boundary {', '.join(parts[split:])}"

    def describe(self) -> dict[str, Any]:
        """Plain data that `from_description` turns back into this problem."""
        return {
            "f": self.f,
            "parameters": dict(self.parameters),
            "boundary": plain_data(self.boundary),
            "diffusion": self.diffusion,
            "domain": self.domain.describe(),
        }

    @staticmethod
    def from_description(description: Mapping[str, Any]) -> "Problem":
        return Problem(**{**description, "domain": domain_from(description["domain"])})


def read_problem(function: str, problem: Any) -> Problem:
    """The snapshot that a public function works on."""
    if isinstance(problem, Problem):
        return problem.snapshot()
    example = f"Problem({problem!r:.60})" if isinstance(problem, str) else "Problem('u**3')"
    example = "result.problem" if hasattr(problem, "problem") else example
    raise InputError(f"{function}() takes a Problem, not a {type(problem).__name__}. Write {function}({example}, ...)")


@lru_cache(maxsize=256)
def _group(formula: Formula, parameters: tuple[tuple[str, float], ...], conditions: Boundary, domain: Domain) -> Group:
    return derive_group([Source(Nonlinearity(formula, dict(parameters), 0j), domain, conditions)])
