"""Many solutions of −diffusion·Δu = f(x, y, u), followed as the domain changes shape."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from .continuation.branch import Branch as Branch
    from .continuation.branch import Event as Event
    from .continuation.trace import trace as trace
    from .datasets.store import load as load
    from .datasets.store import save as save
    from .errors import FormatError as FormatError
    from .errors import IaobdmError as IaobdmError
    from .errors import InputError as InputError
    from .errors import ResolutionError as ResolutionError
    from .errors import SolveError as SolveError
    from .problem.problem import Problem as Problem
    from .problem.shapes.annulus import Annulus as Annulus
    from .problem.shapes.ball import Ball as Ball
    from .problem.shapes.ellipse import Ellipse as Ellipse
    from .problem.shapes.interval import Interval as Interval
    from .problem.shapes.rectangle import Rectangle as Rectangle
    from .problem.shapes.star import StarShaped as StarShaped
    from .search.catalogue import Catalogue as Catalogue
    from .search.discover import discover as discover
    from .solvers.laplace import eigenvalues as eigenvalues
    from .solvers.solution import Solution as Solution
    from .solvers.solve import solve as solve
    from .spikes.single import spike as spike
    from .survey.driver import diagram as diagram
    from .survey.result import Diagram as Diagram

# Names load on first use, so that a pipeline job imports only what it runs.
_EXPORTS = {
    "continuation.branch": ("Branch", "Event"),
    "continuation.trace": ("trace",),
    "datasets.store": ("load", "save"),
    "errors": ("FormatError", "IaobdmError", "InputError", "ResolutionError", "SolveError"),
    "problem.problem": ("Problem",),
    "problem.shapes.annulus": ("Annulus",),
    "problem.shapes.ball": ("Ball",),
    "problem.shapes.ellipse": ("Ellipse",),
    "problem.shapes.interval": ("Interval",),
    "problem.shapes.rectangle": ("Rectangle",),
    "problem.shapes.star": ("StarShaped",),
    "search.catalogue": ("Catalogue",),
    "search.discover": ("discover",),
    "solvers.laplace": ("eigenvalues",),
    "solvers.solution": ("Solution",),
    "solvers.solve": ("solve",),
    "spikes.single": ("spike",),
    "survey.driver": ("diagram",),
    "survey.result": ("Diagram",),
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'iaobdm' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_MODULE_OF[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
