"""A configuration file as plain data. Scalars stay text, so that YAML's guesses (010, 1:30, no) decide nothing."""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from iaobdm.errors import InputError

BLANK = ""
MAX_BYTES = 250_000
MAX_DEPTH = 12
MAX_VALUES = 50_000  # with aliases expanded
_MOST_REPAIRS = 20
_FORMULA_KEY = r"(?:f|diffusion|radius|value|flux|robin): +"


def decode(data: bytes) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encodings = [encoding for mark, encoding in marks.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        try:
            return data.decode(encoding).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
    raise InputError("it is not text in UTF-8, UTF-16 or cp1252. Save it as UTF-8")


def read_yaml(path: Path) -> Any:
    """A key that is left blank has the value BLANK, and one that says `null` has None."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than {MAX_BYTES} bytes, which is the limit")
    text = re.sub(r"[ \t]+(?=\r|\n|$)", "", decode(data))
    try:
        root = _composed(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        cause = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        raise InputError(f"line {line}: this is not valid YAML: {cause}") from None
    except yaml.YAMLError as error:
        raise InputError(f"this is not valid YAML: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise InputError(f"it is nested more than {MAX_DEPTH} levels deep, which is the limit") from None
    return _Builder().build(root, ()) if root and root.value else {}


def _composed(text: str) -> Any:
    """A line that YAML cannot read is mended where it has one meaning, and otherwise keeps its error."""
    lines = text.split("\n")
    for _ in range(_MOST_REPAIRS):
        try:
            return yaml.compose("\n".join(lines), yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            places = [mark.line for mark in (error.problem_mark, error.context_mark) if mark and mark.line < len(lines)]
            if (
                k := next((k for k in (*places, *(k - 1 for k in places if k)) if _mended(lines[k]) != lines[k]), None)
            ) is None:
                raise
            lines[k] = _mended(lines[k])
    return yaml.compose("\n".join(lines), yaml.SafeLoader)


def _mended(line: str) -> str:
    """With a space after its key's colon, and quotes round a formula that starts with one of YAML's own signs."""
    line = re.sub(r"^( *\w+):(?=[^\s:])", r"\1: ", line)
    if match := re.fullmatch(rf"( *{_FORMULA_KEY})((?:\|.*\||- |\[|\{{[^:]*\}})[^#'\r]*?)(\s*(?:#.*)?)", line):
        return f"{match[1]}'{match[2]}'{match[3]}"
    return re.sub(rf"([{{,] *{_FORMULA_KEY})((?:\||- )(?:[^,{{}}()']|\([^()']*\)|\{{[^{{}}']*\}})*)", r"\1'\2'", line)


class _Builder:
    def __init__(self) -> None:
        self.values = 0

    def build(self, node: yaml.Node, keys: tuple[str, ...], depth: int = 0) -> Any:
        self.values += 1
        if self.values > MAX_VALUES:
            raise InputError(f"its aliases expand to more than {MAX_VALUES} values, which is the limit")
        if depth > MAX_DEPTH:
            raise _error(node, keys[:3], f"this is nested more than {MAX_DEPTH} levels deep, which is the limit")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise _error(node, keys, "YAML tags are not allowed")
        if isinstance(node, yaml.ScalarNode):
            return None if node.value and node.tag.endswith(":null") else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, keys, depth + 1) for item in node.value]
        return self._mapping(node, keys, depth)

    def _mapping(self, node: Any, keys: tuple[str, ...], depth: int) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise _error(key_node, keys, "a key must be a plain name")
            key = key_node.value
            value = self.build(value_node, (*keys, key), depth + 1)
            if value == BLANK and node.flow_style and (glued := re.fullmatch(r"(\w+):(\S.*)", key)):  # as in {lam:30}
                key, value = glued.groups()
            if key == "<<":
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise _error(key_node, keys, "'<<' can only merge mappings")
                    inherited = source | inherited
            elif key in own:
                raise _error(key_node, (*keys, key), "this key is a duplicate. Remove or rename one of the two")
            elif node.flow_style and own and value == BLANK and (key[:1].isdigit() or ")" in key):
                last, before = list(own.items())[-1]
                mended = f"'{before}, {key}', in quotes" if ")" in key else f"{before}.{key}, with a decimal point"
                cause = f"write {last}: {mended}"
                raise _error(key_node, (*keys, list(own)[-1]), f"a comma cuts this value in two: {cause}")
            else:
                own[key] = value
        return inherited | own


def _error(node: yaml.Node, keys: tuple[str, ...], cause: str) -> InputError:
    return InputError(f"line {node.start_mark.line + 1}: {'.'.join(keys) or 'top level'}: {cause}")
