"""The JSON schema and the reference page of the configuration, both from its model."""

import json
from typing import Any, get_args

from .config import Config
from .sections import Section


def schema_text() -> str:
    return json.dumps(Config.model_json_schema(), indent=2, ensure_ascii=False) + "\n"


def reference_page() -> str:
    lines = [
        "# Configuration keys",
        "",
        "`iaobdm schema --markdown` writes this page, and `iaobdm schema` [the JSON schema](config.schema.json).",
        "[Configuration](configuration.md) covers formulas, files and limits.",
    ]
    return "\n".join(lines + _section(Config, "")) + "\n"


def _section(model: type[Section], prefix: str) -> list[str]:
    lines = [
        "",
        f"## `{prefix[:-1]}`" if prefix else "## Top level",
        "",
        "| Key | Default | Meaning |",
        "|---|---|---|",
    ]
    nested = []
    for name, field in model.model_fields.items():
        inner = _inner_section(field.annotation)
        if field.is_required():
            default = "required"
        else:
            default = "" if inner or field.default is None else f"`{json.dumps(field.default)}`"
        lines.append(f"| `{name}` | {default} | {field.description} |")
        if inner:
            is_by_name = isinstance(field.default, dict)
            nested += _section(inner, f"{prefix}{name}.<name>." if is_by_name else f"{prefix}{name}.")
    return lines + nested


def _inner_section(annotation: Any) -> type[Section] | None:
    options = (annotation, *get_args(annotation))
    return next((option for option in options if isinstance(option, type) and issubclass(option, Section)), None)
