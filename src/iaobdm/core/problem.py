"""The boundary value problem −∇·(diffusion·∇u) = f(x, y, u)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from ..errors import InputError
from .arguments import Editable
from .arrays import Array
from .domains.boundary import Boundary, read_boundary
from .domains.diffusion import DIFFUSION, UNIFORM, Diffusion, read_diffusion
from .domains.domain import Domain, Metric, plain_data
from .domains.shapes import SHAPES, domain_from
from .domains.shapes.ellipses import Ellipse
from .formulas.formula import COORDINATES, Formula, as_text, read_formula, read_parameters
from .formulas.nonlinearity import Nonlinearity
from .formulas.parser import canonical_name, known_spelling
from .formulas.printing import UNICODE, Binding, Names, Plain, assignments, is_among
from .formulas.typed import with_texts, without_texts
from .symmetry.detection import derive_group, is_continuous
from .symmetry.group import Group
from .symmetry.probes import Probe
from .units import Equation, Units, derive_units
from .wording import suggestion

# ∫₀ᵘ f diverges if u·f does not shrink on the way to u = 0. It is compared at two values on each side, in units of u,
# seven decades apart. Over those, even |u|^(−0.999) makes it shrink by more than a hundredth.
_NEAR_ZERO, _NEARER_ZERO = np.array([[1e-7], [-1e-7]]), np.array([[1e-14], [-1e-14]])
_UNSHRUNK = 0.99


class Written(NamedTuple):
    """A problem as text."""

    equation: str
    parameters: list[str]
    conditions: list[str]


@dataclass(frozen=True)
class Problem(Editable):
    """The equation −∇·(diffusion·∇u) = f(x, y, u) on a domain, with its boundary conditions.

    Its solutions are the critical points of the energy

        J(u) = ∫ (diffusion/2·|∇u|² − V) + ∮ diffusion·(robin/2·u² − flux·u),   where V = ∫₀ᵘ f.

    Parameters
    ----------
    f : str
        A formula in u, the parameters, and the coordinates: x, y, r and theta, or on a spheroid rho, z and r.
    parameters : mapping of str to float, optional
        Named numbers in `f`, `boundary` and `diffusion`. Each can be continued.
    boundary : str or mapping, default "dirichlet"
        "dirichlet" for u = 0, "neumann" for ∂ₙu = 0, {"value": ...}, {"flux": ..., "robin": ...} for
        ∂ₙu + robin·u = flux, or a mapping from each side of the domain to one of these. An interval may be "periodic",
        and so may the left and right sides of a rectangle.
    diffusion : float or str, default 1
        A positive number, or a positive formula in the coordinates and the parameters. The formula may jump, as in
        layers, and may vanish on a side with the Neumann condition.
    domain : Ellipse, StarShaped, Annulus, Rectangle, Interval, Ball or Spheroid, optional
        The default is the unit disk.
    probes : sequence of (x, y, u), optional
        Further places at which the symmetries of f are tested. The solver adds one wherever it sees a symmetry fail.

    Raises
    ------
    InputError
        If a formula cannot be read, the diffusion is not positive, or the energy would be infinite.

    Examples
    --------
    >>> problem = iaobdm.Problem("lam*sin(u)", {"lam": 30}, boundary="neumann", domain=iaobdm.Ellipse(0.7))
    >>> problem.equation
    '−Δu = λ sin(u), λ = 30;  on the boundary ∂ₙu = 0'
    >>> print(problem.group)
    D2; u -> -u; u -> u + 6.28319
    >>> problem.with_parameter("b", 0.5).domain
    Ellipse(b=0.5)
    """

    f: str
    parameters: Mapping[str, float] = field(default_factory=dict, hash=False)
    boundary: str | Mapping[str, Any] = "dirichlet"
    diffusion: float | str = 1.0
    domain: Domain = field(default_factory=Ellipse)
    probes: tuple[Probe, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    formula: Formula = field(init=False, repr=False, compare=False)  # f, parsed
    conditions: Boundary = field(init=False, repr=False, compare=False)  # the boundary, parsed
    coefficient: Diffusion = field(init=False, repr=False, compare=False)  # the diffusion, parsed

    def __post_init__(self) -> None:
        if not isinstance(self.domain, Domain):
            shapes = ", ".join(shape.__name__ for shape in SHAPES.values())
            raise InputError(f"domain must be one of {shapes}, such as Ellipse(b=0.7), not {self.domain!r:.60}")
        parameters, f = read_parameters(self.parameters), as_text("f", self.f)
        for name in parameters:
            if known_spelling(name, self.domain.arguments):
                raise InputError(
                    f"{name!r} cannot name a parameter, because it is a coordinate of the {self.domain.name}"
                )
        boundary, conditions, editable_domain = read_boundary(self.boundary, self.domain, parameters)
        domain = editable_domain.snapshot()
        diffusion, coefficient = read_diffusion(self.diffusion, domain, parameters, conditions.insulated)
        self.set_checked(
            f=f,
            probes=tuple(Probe(*map(float, probe)) for probe in self.probes),
            parameters=parameters,
            formula=read_formula("f", f, ["u", *domain.coordinates, *parameters]),
            boundary=boundary,
            domain=editable_domain,
            conditions=conditions,
            diffusion=diffusion,
            coefficient=coefficient,
        )
        if not conditions.plain:
            conditions.check(domain, parameters)
        if self.formula.divisors:
            self._check_potential()

    @np.errstate(all="ignore")
    def _check_potential(self) -> None:
        """Refuse an f whose V diverges at u = 0, on every side of 0 where f is defined."""
        f = self.nonlinearity(self.domain.position(*self.domain.cell.scattered(3)))
        near, nearer = (abs(u * f(u)) for u in map(self.units.times, (_NEAR_ZERO, _NEARER_ZERO)))
        diverges = (nearer > _UNSHRUNK * near) & (near > 0)
        if diverges.any() and (diverges | np.isnan(near)).all(axis=0).any():
            raise InputError(
                f"the energy is infinite for f = {self.f!r:.60}, because V = ∫₀ᵘ f diverges at u = 0. "
                "Shift u so that f is integrable from 0 on, as in 1/(1 + u)"
            )

    def snapshot(self) -> Self:
        twin = super().snapshot()
        vars(twin)["domain"] = self.domain.snapshot()
        if self.coefficient.varies:  # the domain's parameters may have been edited too
            where = twin.domain.snapshot(), twin.parameters, twin.conditions.insulated
            vars(twin)["coefficient"] = read_diffusion(twin.diffusion, *where)[1]
        return twin

    def nonlinearity(self, position: Any) -> Nonlinearity:
        """f as a function of u, at points x + iy."""
        return Nonlinearity(self.formula, self.parameters, position)

    @property
    def typical_diffusion(self) -> float:
        """The solver divides the equation by this."""
        return self.coefficient.typical

    def metric(self, s: Array, t: Array) -> Metric:
        """That of the domain, with the diffusion over its typical value as a factor of ∫|∇u|²."""
        metric = self.domain.metric(s, t)
        if not self.coefficient.varies:
            return metric
        factor = self.coefficient.relative(self.domain.position(s, t))
        return Metric(metric.area, factor * metric.along, factor * metric.mixed, factor * metric.across)

    @property
    def f_depends_on_position(self) -> bool:
        return not self.formula.names.isdisjoint(COORDINATES)

    @property
    def depends_on_position(self) -> bool:
        """Whether f, the diffusion or a boundary condition does."""
        return self.f_depends_on_position or self.coefficient.varies or self.conditions.depend_on_position

    @cached_property
    def units(self) -> Units:
        """The origin and the unit of u, to which all tolerances refer."""
        domain = self.domain
        if not self.depends_on_position and domain.representative.proportions == domain.proportions:
            domain = domain.representative  # so that a whole family of shapes shares them
        return _units(
            self.formula, tuple(self.parameters.items()), self.conditions, domain.snapshot(), self.coefficient
        )

    def with_units(self, units: Units) -> "Problem":
        """The same problem, with the units of another. Along a branch they must not jump."""
        twin = self.snapshot()
        vars(twin)["units"] = units
        return twin

    @property
    def group(self) -> Group:
        """The symmetries that map solutions to solutions."""
        return _group(self._for_symmetry)

    @property
    def keeps_every_turn(self) -> bool:
        """Whether its group is continuous. A branch asks only that of most of its problems."""
        return _keeps_every_turn(self._for_symmetry)

    @property
    def _for_symmetry(self) -> "_ForSymmetry":
        domain = self.domain if self.depends_on_position or self.probes else self.domain.representative
        varying = self.snapshot().coefficient if self.coefficient.varies else UNIFORM
        parameters = tuple(self.parameters.items())
        return _ForSymmetry(
            self.formula, parameters, self.conditions, domain.snapshot(), varying, self.units, self.probes
        )

    # Parameters

    def value_of(self, name: str) -> float:
        """The value of a parameter of f, of a parameter of the shape, or of `diffusion`."""
        name, shape = canonical_name(name), self.domain.shape_parameters
        if name in shape and name in self.parameters:
            raise InputError(f"'{name}' names both a parameter of f and one of the domain. Rename the one in f")
        if name == DIFFUSION and isinstance(self.diffusion, str):
            raise InputError("the diffusion is a formula here. To vary it, give it a factor, as in k*(...), and use k")
        values = {**shape, **self.parameters, DIFFUSION: self.typical_diffusion}
        if name not in values:
            raise InputError(f"the problem has no parameter '{name}'. {suggestion(name, values)}")
        return values[name]

    def uses(self, name: str) -> bool:
        """Whether a parameter has any effect."""
        in_formulas = self.formula.names | self.conditions.names | self.coefficient.formula.names
        return name == DIFFUSION or name in in_formulas or self.domain.uses(name)

    def with_parameter(self, name: str, value: float) -> "Problem":
        """The problem with another value of any parameter that `value_of` knows."""
        return self.with_parameters({name: value})

    def with_parameters(self, values: Mapping[str, float]) -> "Problem":
        """The same for several at once."""
        diffusion, parameters, domain = self.diffusion, dict(self.parameters), self.domain
        for name, value in values.items():
            self.value_of(name)  # refuses any other
            if (name := canonical_name(name)) == DIFFUSION:
                diffusion = value
            elif name in parameters:
                parameters[name] = value
            else:
                domain = domain.with_parameter(name, value)
        return replace(self, diffusion=diffusion, parameters=parameters, domain=domain)

    # As text and as data

    def written(self, style: Plain, continued: Names = "") -> Written:
        """A parameter that is `continued` keeps its name, and gets no value."""
        factor, left_side = style.bracketed(self.coefficient.formula.tree, Binding.PRODUCT), style.laplacian
        if self.coefficient.varies:
            left_side = f"{style.divergence}({factor}{style.times(style.gradient, False)}{style.gradient})"
        elif is_among(DIFFUSION, continued):
            left_side = style(DIFFUSION) + style.times(left_side, True) + left_side
        elif self.diffusion != 1:
            left_side = factor + style.times(left_side, False) + left_side
        conditions = []
        for _, condition in self.conditions:
            left = "u" if condition.fixed else style.normal_derivative
            if condition.robin.tree:
                left += f" + {style(('*', condition.robin.tree, 'u'))}"
            conditions.append(f"{left} = {style(condition.datum.tree)}")
        if len(set(conditions)) == 1:
            conditions = conditions[:1]
        else:
            conditions = [text + style.remark(side) for text, side in zip(conditions, self.domain.sides, strict=True)]
        if self.domain.has_periodic_sides:
            conditions.append(style.periodic_in_x)
        equation = f"{style.minus}{left_side} = {style(self.formula.tree)}"
        return Written(equation, assignments(style, self.parameters, leave_out=continued), conditions)

    @property
    def equation(self) -> str:
        """The problem on one line, typeset in Unicode."""
        return self.on_one_line()

    def on_one_line(self, continued: Names = "") -> str:
        equation, parameters, conditions = self.written(UNICODE, continued)
        where = "on the boundary " if self.domain.sides else ""
        return f"{', '.join([equation, *parameters])};  {where}{', '.join(conditions)}"

    def describe(self) -> dict[str, Any]:
        """Plain data that `from_description` turns back into this problem."""
        description = {
            "f": self.f,
            "parameters": dict(self.parameters),
            "boundary": plain_data(self.boundary),
            "diffusion": self.diffusion,
            "domain": self.domain.describe(),
        }
        texts: dict[str, str] = {}
        further = {"probes": list(map(list, self.probes)), "typed": texts}
        return dict(without_texts(description, texts)) | {key: each for key, each in further.items() if each}

    @staticmethod
    def from_description(description: Mapping[str, Any]) -> "Problem":
        arguments = dict(description)
        arguments = with_texts(arguments, arguments.pop("typed", {}))
        return Problem(**{**arguments, "domain": domain_from(arguments["domain"])})


def read_problem(function: str, problem: Any) -> Problem:
    """The snapshot that a public function works on."""
    if isinstance(problem, Problem):
        snapshot = problem.snapshot()
        vars(snapshot).pop("units", None)  # it may have those of a branch that it came from
        return snapshot
    if hasattr(problem, "problem"):
        example = "result.problem"
    else:
        example = f"Problem({problem!r:.60})" if isinstance(problem, str) else "Problem('u**3')"
    raise InputError(f"{function}() takes a Problem, not a {type(problem).__name__}. Write {function}({example}, ...)")


def common_group(problems: list[Problem]) -> Group:
    """The symmetries that some problems share."""
    equations = [Equation(each.nonlinearity(0j), each.domain, each.conditions, each.coefficient) for each in problems]
    return derive_group(equations, problems[0].units, problems[0].probes)


_Parameters = tuple[tuple[str, float], ...]


@lru_cache(maxsize=256)
def _units(
    formula: Formula, parameters: _Parameters, conditions: Boundary, domain: Domain, diffusion: Diffusion
) -> Units:
    return derive_units(Equation(Nonlinearity(formula, dict(parameters), 0j), domain, conditions, diffusion))


class _ForSymmetry(NamedTuple):
    """All that decides the group of a problem."""

    formula: Formula
    parameters: _Parameters
    conditions: Boundary
    domain: Domain
    diffusion: Diffusion
    units: Units
    probes: tuple[Probe, ...]

    @property
    def equation(self) -> Equation:
        f = Nonlinearity(self.formula, dict(self.parameters), 0j)
        return Equation(f, self.domain, self.conditions, self.diffusion)


@lru_cache(maxsize=256)
def _group(of: _ForSymmetry) -> Group:
    return derive_group([of.equation], of.units, of.probes)


@lru_cache(maxsize=256)
def _keeps_every_turn(of: _ForSymmetry) -> bool:
    return is_continuous(of.equation, of.units, of.probes)
