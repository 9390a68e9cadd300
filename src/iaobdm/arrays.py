"""Array types, Gauss quadrature, and two tools that cost less than the general ones in an inner loop."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import IaobdmError, SolveError

Array = NDArray[Any]
LinearMap = Callable[[Array], Array]
Tables = tuple[Any, ...]  # arrays, as the compiled kernels take them
T = TypeVar("T")


class lazy(Generic[T]):
    """functools.cached_property, without the lock that it takes before Python 3.12."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self.compute.__name__] = self.compute(instance)
        return value


def norm(vector: Array) -> float:
    """The length of a real vector, at a third of the cost of numpy.linalg.norm on short ones."""
    return math.sqrt(vector.dot(vector))


@cache
def gauss_rule(count: int) -> tuple[Array, Array]:
    """Gauss–Legendre points and weights on [0, 1]."""
    points = -np.cos(np.pi * (np.arange(count) + 0.75) / (count + 0.5))
    for step in range(5):  # Newton's method on the Legendre polynomial, from a start that is right to 1/count²
        previous, current = np.ones(count), points
        for k in range(2, count + 1):
            previous, current = current, (2 - 1 / k) * points * current - (1 - 1 / k) * previous
        slope = count * (previous - points * current) / (1 - points**2)
        points = points - current / slope if step < 4 else points
    return (points + 1) / 2, 1 / ((1 - points**2) * slope**2)


def root_between(function: Callable[..., Any], low: float, high: float, *arguments: Any, **tolerances: float) -> float:
    """Brent's method. A bracket that holds no root, or a value that is no number, raises SolveError."""
    from scipy.optimize import brentq

    try:
        return float(brentq(function, low, high, arguments, **tolerances))
    except IaobdmError:
        raise
    except (ValueError, RuntimeError) as error:
        raise SolveError(f"no root was found between {low:.6g} and {high:.6g}: {error}") from None
