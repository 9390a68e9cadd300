"""The Galerkin scheme. Nothing outside this package knows how a function's coefficients are laid out."""

import importlib.util
import sys

# Numba is slow to import, and a job that only draws never runs a kernel. So that module loads when it is first used.
_spec = importlib.util.find_spec(f"{__name__}.kernel")
assert _spec and _spec.loader
_spec.loader = importlib.util.LazyLoader(_spec.loader)
sys.modules[_spec.name] = globals()["kernel"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(globals()["kernel"])
