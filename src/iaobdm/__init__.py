"""Many solutions of −diffusion·Δu = f(x, y, u), followed as the domain changes shape."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from .catalogue import Catalogue as Catalogue
    from .continuation.branch import Branch as Branch
    from .continuation.branch import Event as Event
    from .continuation.diagram import Diagram as Diagram
    from .continuation.trace import trace as trace
    from .diagram_driver import diagram as diagram
    from .domains.shapes.annulus import Annulus as Annulus
    from .domains.shapes.ball import Ball as Ball
    from .domains.shapes.ellipse import Ellipse as Ellipse
    from .domains.shapes.interval import Interval as Interval
    from .domains.shapes.rectangle import Rectangle as Rectangle
    from .domains.shapes.star import StarShaped as StarShaped
    from .errors import FormatError as FormatError
    from .errors import IaobdmError as IaobdmError
    from .errors import InputError as InputError
    from .errors import ResolutionError as ResolutionError
    from .errors import SolveError as SolveError
    from .problem import Problem as Problem
    from .results.store import load as load
    from .results.store import save as save
    from .search.discover import discover as discover
    from .solutions.laplace import eigenvalues as eigenvalues
    from .solutions.solution import Solution as Solution
    from .solutions.solve import solve as solve
    from .spikes.single import spike as spike

# Names load on first use, so that a pipeline job imports only what it runs.
_EXPORTS = {
    "continuation.branch": ("Branch", "Event"),
    "continuation.trace": ("trace",),
    "results.store": ("load", "save"),
    "errors": ("FormatError", "IaobdmError", "InputError", "ResolutionError", "SolveError"),
    "problem": ("Problem",),
    "domains.shapes.annulus": ("Annulus",),
    "domains.shapes.ball": ("Ball",),
    "domains.shapes.ellipse": ("Ellipse",),
    "domains.shapes.interval": ("Interval",),
    "domains.shapes.rectangle": ("Rectangle",),
    "domains.shapes.star": ("StarShaped",),
    "catalogue": ("Catalogue",),
    "search.discover": ("discover",),
    "solutions.laplace": ("eigenvalues",),
    "solutions.solution": ("Solution",),
    "solutions.solve": ("solve",),
    "spikes.single": ("spike",),
    "diagram_driver": ("diagram",),
    "continuation.diagram": ("Diagram",),
}
MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in MODULE_OF:
        raise AttributeError(f"module 'iaobdm' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{MODULE_OF[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
