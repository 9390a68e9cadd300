"""One root of a scalar function, by SciPy's methods. A failure raises SolveError, as it does in the other solvers."""

import warnings
from collections.abc import Callable
from typing import Any

import scipy

from ...errors import IaobdmError, SolveError

_SECANT_STEPS = 8  # a start that needs more is not near a simple root


def root_between(function: Callable[..., Any], low: float, high: float, *arguments: Any, **tolerances: float) -> float:
    """The root in a bracket, by Brent's method. The tolerances are `xtol` and `rtol` of scipy.optimize.brentq."""
    try:
        return float(scipy.optimize.brentq(function, low, high, arguments, **tolerances))
    except IaobdmError:
        raise
    except (ValueError, RuntimeError) as error:
        raise SolveError(f"no root was found between {low:.6g} and {high:.6g}: {error}") from None


def root_near(function: Callable[[float], float], first: float, second: float, xtol: float, noise: float) -> float:
    """The root near two points, by the secant method. A value below `noise` counts as zero."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # that two values were equal
        result = scipy.optimize.root_scalar(
            function, x0=first, x1=second, method="secant", xtol=xtol, maxiter=_SECANT_STEPS
        )
    if not (result.converged or abs(function(result.root)) < noise):
        raise SolveError("the secant method did not converge")
    return float(result.root)
