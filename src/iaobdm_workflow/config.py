"""The one model of config.yaml. It validates a configuration, and yields the JSON schema and the reference page."""

import re
from dataclasses import fields
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    WithJsonSchema,
    create_model,
    model_validator,
)

from iaobdm.continuation.family import LAST_B, STEP, STEPS, Settings
from iaobdm.core.arguments import energy_cap, read_range
from iaobdm.core.discretisation.ladder import read_resolution
from iaobdm.core.domains.diffusion import is_formula
from iaobdm.core.domains.domain import Domain
from iaobdm.core.domains.shapes import SHAPES, domain_from
from iaobdm.core.domains.shapes.ellipses import Ellipse
from iaobdm.core.formulas.formula import read_number
from iaobdm.core.precision import TOLERANCE
from iaobdm.core.problem import Problem
from iaobdm.core.solutions.accuracy import MAX_RESOLUTION, TOLERANCES, U_TOLERANCES
from iaobdm.core.solutions.laplace import MAX_COUNT
from iaobdm.core.wording import suggestion
from iaobdm.diagrams.driver import MAX_DEPTH
from iaobdm.errors import InputError
from iaobdm.results.page_sizes import HEIGHT_MM, HEIGHTS_MM, WIDTH_MM, WIDTHS_MM
from iaobdm.search.schedule import BUDGET, LARGEST_BUDGET, LARGEST_CATALOGUE, LARGEST_SEED, MAX_SOLUTIONS, PATIENCE
from iaobdm.spikes import GINZBURG_LANDAU

from .reader import BLANK

# A number may be written as text, such as 2e-6 (which YAML takes for text) or 2*pi.
_AS_NUMBER = BeforeValidator(lambda value: read_number("the value", value), json_schema_input_type=float | str)
Number = Annotated[float, _AS_NUMBER]
Positive = Annotated[float, Field(gt=0), _AS_NUMBER]
SemiAxis = Annotated[Positive, AfterValidator(lambda b: Ellipse(b).b)]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
_POSITIVE = TypeAdapter(Positive)
Jobs = Annotated[int, Field(ge=1, le=64), _AS_NUMBER]
OneOrSeveral = Annotated[
    list[Text],
    BeforeValidator(
        lambda value: value if isinstance(value, list) else [value], json_schema_input_type=Text | list[Text]
    ),
]
Range = Annotated[tuple[float, float], BeforeValidator(lambda pair: read_range("the value", pair))]
# These keys hold further keys. They may be left empty, and then take their defaults.
_SECTIONS = {
    "problems",
    "parameters",
    "domain",
    "search",
    "continuation",
    "show",
    "figures",
    "eigenvalues",
    "spikes",
    "paper",
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            if isinstance(data, cls):
                return data
            raise InputError(f"this must hold keys such as '{next(iter(cls.model_fields))}: ...', not {data!r:.40}")
        for key, value in data.items():
            if key not in cls.model_fields:
                raise InputError(f"unknown key {key!r:.60}. {suggestion(str(key), cls.model_fields)}")
            is_missing = value == BLANK or (value is None and cls.model_fields[key].default is not None)
            if is_missing and key not in _SECTIONS:
                raise InputError(f"the key '{key}' has no value. Give it one, or delete it")
        return {key: value for key, value in data.items() if value not in (None, BLANK)}


class _Shape(Section):
    def build(self) -> Domain:
        given = self.model_dump(exclude_none=True)
        if {"radius", "b"} <= given.keys():
            raise InputError("give the domain either b or radius, not both")
        if not given.get("parameters", True):
            del given["parameters"]
        if "parameters" in given and not given.keys() & {"shape", "radius"}:
            raise InputError("the domain's parameters need a radius or a shape. For an ellipse, write domain: {b: 0.7}")
        return domain_from(given)

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        self.build()
        return self


def _shape_keys() -> dict[str, Any]:
    """The arguments of every shape. Each shape checks its own."""
    keys: dict[str, Any] = {
        "shape": (
            str | None,
            Field(None, description=f"One of `{'`, `'.join(SHAPES)}`. An ellipse and a star need none."),
        )
    }
    types: dict[Any, Any] = {float: Positive | None, int: Positive | None, str: Text | None}
    for key in (key for shape in SHAPES.values() for key in fields(shape) if key.metadata.get("meaning")):
        owners = ", ".join(name for name, shape in SHAPES.items() if key.name in shape.__dataclass_fields__)
        kind = dict[str, Number] | None if key.name == "parameters" else types.get(key.type, Any)
        keys[key.name] = kind, Field(None, description=f"{key.metadata['meaning']} For: {owners}.")
    return keys


DomainSettings: Any = create_model("DomainSettings", __base__=_Shape, **_shape_keys())


class SearchSettings(Section):
    seed: Annotated[int, Field(ge=0, le=LARGEST_SEED), _AS_NUMBER] | None = Field(
        None, description="Seed of this problem's search, in place of the top-level one."
    )
    method: Literal["full", "iaobdm"] = Field(
        "full", description="`iaobdm` makes the starts by the paper's Algorithms 1 to 3 alone."
    )
    budget: Annotated[int, Field(ge=1, le=LARGEST_BUDGET), _AS_NUMBER] = Field(
        BUDGET, description="Work, in small operator applications, at which the search stops: about half a minute."
    )
    patience: Positive = Field(PATIENCE, description="Fruitless starts per known orbit before the search has run dry.")
    max_solutions: Annotated[int, Field(ge=1, le=LARGEST_CATALOGUE), _AS_NUMBER] = Field(
        MAX_SOLUTIONS, description="The search stops at this many orbits."
    )
    jobs: Jobs = Field(1, description="Jobs that share the search. Like the seed, it decides which starts are tried.")


class ContinuationSettings(Section):
    enabled: bool = Field(True, description="`continuation: false` is short for `enabled: false`.")
    parameter: str | None = Field(
        None,
        description="A parameter of the problem or the domain, or `diffusion`. By default `b`, if the domain has one.",
    )
    to: Number | None = Field(None, description="Where to stop. For `b` the default is 0.4.")
    report_every: Positive | None = Field(
        None,
        description="Spacing of the reported values: 0.02 for the semi-axis `b`, or else one that gives 20 to 50.",
    )
    step: Annotated[float, Field(ge=STEPS[0], le=STEPS[1]), _AS_NUMBER] = Field(
        STEP,
        description="Longest step, relative to the interval and the size of the solution. Where nothing happens, one "
        "step may pass several reported values and be three times as long.",
    )
    depth: Annotated[int, Field(ge=0, le=MAX_DEPTH), _AS_NUMBER] | None = Field(
        None, description="Generations of side branches. By default there is no limit."
    )
    search_at: Annotated[list[Number], Field(max_length=200)] | None = Field(
        None, description="Values at which to search, besides both ends. By default five, at even distances."
    )
    jobs: Jobs = Field(1, description="Jobs that share each round of the diagram. The result does not depend on it.")
    ordinate: Literal["norm", "energy", "minimum", "maximum"] = Field(
        "norm", description="What the diagram's figure shows: `norm`, `energy`, `minimum` or `maximum`."
    )


class ShowSettings(Section):
    branches: Annotated[OneOrSeveral, Field(min_length=1)] | None = Field(
        None, description="The names of the branches to draw, in which `*` stands for any text."
    )
    xlim: Range | None = Field(None, description="The range of the parameter, such as `[0.6, 0.8]`.")
    ylim: Range | None = Field(None, description="The range of the diagram's ordinate.")


def _cap(value: Any) -> float | None:
    return energy_cap(value) if "inf" in str(value).lower() else read_number("the value", value)


def _diffusion(value: Any) -> float | str:
    """A formula is left to the problem, which knows its names."""
    return value.strip() if is_formula(value) else _POSITIVE.validate_python(value)


class ProblemSettings(Section):
    f: Text = Field(description="The right-hand side, a formula in `u`, the coordinates and the parameters.")
    parameters: dict[str, Number] = Field({}, description="Named numbers in `f`, `boundary` and `diffusion`.")
    boundary: Annotated[Any, WithJsonSchema({"type": ["string", "object"]})] = Field(
        "dirichlet",
        description="`dirichlet`, `neumann`, `periodic`, `{value: …}`, `{flux: …, robin: …}`, or one for each side.",
    )
    diffusion: Annotated[float | str, BeforeValidator(_diffusion)] = Field(
        1.0,
        description="The a of −∇·(a∇u): a positive number, or a formula in the coordinates and parameters.",
    )
    domain: DomainSettings = Field(DomainSettings.model_construct(), description="The default is the unit disk.")
    max_energy: Annotated[float | None, BeforeValidator(_cap, json_schema_input_type=float | str | None)] = Field(
        None, description="Catalogue solutions, and switch branches, only up to this J."
    )
    tolerance: Annotated[float, Field(ge=TOLERANCES[0], le=TOLERANCES[1]), _AS_NUMBER] = Field(
        TOLERANCE, description="Relative error of J at which refinement stops."
    )
    u_tolerance: Annotated[float, Field(ge=U_TOLERANCES[0], le=U_TOLERANCES[1]), _AS_NUMBER] | None = Field(
        None,
        description="The largest error of u, relative to half of its range. By default it is 3*sqrt(tolerance).",
    )
    max_resolution: Annotated[tuple[int, int], BeforeValidator(lambda pair: read_resolution("the value", pair))] = (
        Field(MAX_RESOLUTION, description="Largest [M, N] that refinement may use, up to 1024 each.")
    )
    prove: bool = Field(False, description="Try to prove that each solution exists, with its Morse index.")
    search: SearchSettings = Field(SearchSettings.model_construct(), description="How hard to search.")
    continuation: Annotated[
        ContinuationSettings,
        BeforeValidator(
            lambda value: value if isinstance(value, dict) else {"enabled": value},
            json_schema_input_type=ContinuationSettings | bool,
        ),
    ] = Field(ContinuationSettings.model_construct(), description="How to follow the solutions.")
    show: ShowSettings = Field(
        ShowSettings.model_construct(), description="The part that the diagram and the strips show. By default, all."
    )

    def build(self) -> Problem:
        return Problem(self.f, self.parameters, self.boundary, self.diffusion, self.domain.build())

    def continuation_settings(self) -> Settings | None:
        """None if nothing is to be continued."""
        own, problem = self.continuation, self.build()
        is_default = own.parameter is None and own.to is None
        if not own.enabled or (is_default and not problem.domain.continues_in_b):
            return None
        parameter = own.parameter or "b"
        try:
            problem.value_of(parameter)
            if own.to is None and parameter not in problem.domain.shape_parameters.keys() & {"b"}:
                raise InputError(f"'to' is missing: say how far {parameter} should go")
            to = LAST_B if own.to is None else own.to
            return Settings.read(
                problem,
                parameter,
                to,
                own.report_every,
                own.step,
                self.tolerance,
                self.max_resolution,
                self.u_tolerance,
                own.search_at,
                may_end_early=True,
            )
        except InputError as error:
            raise InputError(f"continuation: {error}") from None

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        self.build()
        self.continuation_settings()
        return self


class FigureSettings(Section):
    width_mm: Annotated[float, Field(ge=WIDTHS_MM[0], le=WIDTHS_MM[1]), _AS_NUMBER] = Field(
        WIDTH_MM, description="The printed width. One column of a journal is about 85."
    )
    height_mm: Annotated[float, Field(ge=HEIGHTS_MM[0], le=HEIGHTS_MM[1]), _AS_NUMBER] = Field(
        HEIGHT_MM, description="The greatest height of a diagram, and of a page of a gallery or of strips."
    )


class EigenvalueSettings(Section):
    b: list[SemiAxis] = Field([1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4], min_length=1, max_length=200, description="Ellipses.")
    count: Annotated[int, Field(ge=2, le=MAX_COUNT), _AS_NUMBER] = Field(6, description="Eigenvalues of each.")


class SpikeSettings(Section):
    f: Text = Field(GINZBURG_LANDAU, description="A formula in `u` with f(0) = 0 and f′(0) < 0.")
    delta: list[Positive] = Field([2e-2, 2e-3, 2e-4, 2e-6], min_length=1, max_length=20, description="Diffusions.")
    b: list[SemiAxis] = Field([1, 0.6], min_length=1, max_length=10, description="Ellipses.")
    multi_peak_delta: Positive = Field(2e-3, description="Diffusion of the solutions with several peaks.")
    descent_delta: Positive = Field(2e-2, description="Diffusion of the descent to the least-energy spike.")
    descent_b: SemiAxis = Field(0.6, description="Its ellipse.")

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        Problem(self.f)
        return self


EXAMPLES = ("example1_dirichlet", "example1_neumann", "example2", "example3")


class PaperSettings(Section):
    example1_dirichlet: str = Field(description="The problem that stands for the paper's Example 1, Case 1.")
    example1_neumann: str = Field(description="Example 1, Case 2.")
    example2: str = Field(description="Example 2.")
    example3: str = Field(description="Example 3.")
    comparison_budget: Annotated[int, Field(ge=100, le=10**9), _AS_NUMBER] = Field(
        40_000, description="Operator applications that each method gets on each problem."
    )
    comparison_seeds: Annotated[int, Field(ge=3, le=100), _AS_NUMBER] = Field(
        3, description="How many seeds each method runs with, from the top-level one up."
    )
    non_polynomial: OneOrSeveral = Field(
        ["70*u**3/(1 + u**4)", "45*tanh(u)", "45*u/(1 + u**2)", "45*u*exp(-u**2)"],
        min_length=1,
        max_length=20,
        description="One f or several that are far from a polynomial. The methods are also compared on these, on the "
        "disk with u = 0.",
    )
    theorems_to: Annotated[float, Field(ge=16, le=200), _AS_NUMBER] = Field(
        40, description="The λ up to which the theorems on sine-Gordon are tested."
    )

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        for f in self.non_polynomial:
            Problem(f)
        return self

    @property
    def examples(self) -> dict[str, str]:
        return {role: getattr(self, role) for role in EXAMPLES}


def _safe_names(problems: Any) -> Any:
    if not isinstance(problems, dict):
        raise InputError("this must map names to problems, such as 'mine: {f: u**3}'")
    seen: dict[str, str] = {}
    for name in map(str, problems):
        if not re.fullmatch(r"\w[\w-]{0,59}", name) or re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", name):
            raise InputError(f"the name {name!r:.70} is not safe as a path. Use up to 60 letters, digits, '_' and '-'")
        if seen.setdefault(name.casefold(), name) != name:
            raise InputError(f"the names '{seen[name.casefold()]}' and '{name}' are one folder on some file systems")
    return {str(name): problem for name, problem in problems.items()}


def _safe_folder(folder: str) -> str:
    path = PurePosixPath(folder)
    if path.is_absolute() or not path.parts or not all(re.fullmatch(r"\w[\w .-]*", part) for part in path.parts):
        raise InputError(f"{folder!r:.70} must be a folder below this one, such as studies/mine")
    return str(path)


class Config(Section):
    problems: Annotated[dict[str, ProblemSettings], BeforeValidator(_safe_names)] = Field(
        {}, max_length=1000, description="The problems, by name. A name becomes a folder."
    )
    folder: Annotated[str, AfterValidator(_safe_folder)] | None = Field(
        None, description="Where `data`, `figures` and `logs` go, so that two studies do not overwrite each other."
    )
    seed: Annotated[int, Field(ge=0, le=LARGEST_SEED), _AS_NUMBER] = Field(0, description="Seed of every search.")
    figures: FigureSettings = Field(FigureSettings.model_construct(), description="The size of the figures.")
    eigenvalues: EigenvalueSettings | None = Field(
        None, description="If present, the run tabulates Laplace eigenvalues."
    )
    spikes: SpikeSettings | None = Field(None, description="If present, the run computes spikes.")
    paper: PaperSettings | None = Field(None, description="If present, the run reproduces the paper.")

    @model_validator(mode="before")
    @classmethod
    def _bare_sections(cls, data: Any) -> Any:
        """A bare `spikes:` or `eigenvalues:` asks for that stage with its defaults."""
        if not isinstance(data, dict):
            return data
        return data | {key: {} for key in ("eigenvalues", "spikes") if key in data and data[key] in (None, BLANK)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.problems or self.eigenvalues or self.spikes):
            raise InputError("there is nothing to run. Add a problem under 'problems:', such as 'mine: {f: u**3}'")
        if self.paper and self.eigenvalues and 1 not in self.eigenvalues.b:
            raise InputError("eigenvalues.b must hold 1, because the paper's claims are about the disk")
        for role, name in self.paper.examples.items() if self.paper else ():
            if name not in self.problems:
                raise InputError(
                    f"paper.{role}: there is no problem {name!r}. To run only your own, delete the section 'paper'"
                )
            if isinstance(self.problems[name].diffusion, str):
                raise InputError(f"paper.{role}: the diffusion of '{name}' must be a number, as it is in the paper")
            continuation = self.problems[name].continuation_settings()
            family = continuation.family if continuation else None
            if not (family and family.parameter == "b" and family.problem.domain == Ellipse()):
                raise InputError(f"paper.{role}: '{name}' must start on the disk and continue in b, or 'paper' must go")
        return self
