"""Every example in a docstring runs, and every public name has one."""

import doctest
import inspect
import re
from importlib import import_module

import pytest
from helpers import ROOT
from matplotlib import pyplot

import iaobdm

WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "src").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_print_what_they_say(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(module), extraglobs={"iaobdm": iaobdm}, optionflags=doctest.ELLIPSIS)
    pyplot.close("all")
    assert tried and not failed


@pytest.mark.parametrize("name", iaobdm.__all__)
def test_a_public_name_has_an_example_and_describes_each_argument(name):
    public = getattr(iaobdm, name)
    text = inspect.cleandoc(public.__doc__)
    assert "Examples\n--------\n" in text and ">>> " in text
    if not (inspect.isclass(public) and issubclass(public, Exception)):
        entries = re.findall(r"^\**(\w+(?:, \w+)*)(?: : .*)?$", text, re.M)
        assert set(inspect.signature(public).parameters) <= {each for entry in entries for each in entry.split(", ")}
