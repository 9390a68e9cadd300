"""What all the sections of config.yaml share: their kinds of value, and how they treat unknown or empty keys."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from iaobdm.core.arguments import read_range
from iaobdm.core.domains.shapes.ellipses import Ellipse
from iaobdm.core.formulas.formula import read_number
from iaobdm.core.wording import suggestion
from iaobdm.core.work import MOST_JOBS
from iaobdm.errors import InputError

from .reader import BLANK


def _as_number(given: Any, check: Callable[[float], Any]) -> Any:
    """It may be written as text, such as 2e-6 (which YAML takes for text) or 2*pi. A proof needs that text."""
    value = read_number("the value", given)
    checked = check(value)
    return value if isinstance(checked, float) else checked


def _number_or_range(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return read_range("the value", [read_number("each end", end) for end in given])
    return read_number("the value", given)


AS_NUMBER = WrapValidator(_as_number, json_schema_input_type=float | str)
Number = Annotated[float, AS_NUMBER]
Positive = Annotated[float, Field(gt=0), AS_NUMBER]
SemiAxis = Annotated[Positive, AfterValidator(lambda b: Ellipse(b).b)]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Jobs = Annotated[int, Field(ge=1, le=MOST_JOBS), AS_NUMBER]
OneOrSeveral = Annotated[
    list[Text],
    BeforeValidator(
        lambda value: value if isinstance(value, list) else [value], json_schema_input_type=Text | list[Text]
    ),
]
Range = Annotated[tuple[float, float], BeforeValidator(lambda pair: read_range("the value", pair))]
NumberOrRange = Annotated[
    float | tuple[float, float],
    PlainValidator(_number_or_range, json_schema_input_type=float | str | tuple[float | str, float | str]),
]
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
