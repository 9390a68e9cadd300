"""∫f du by panels that are halved until they isolate a kink or a steep part of f.

A plain Gauss rule serves any other f. Each panel is tested with Lobatto's rule, whose points include its ends: a kink
close to an end would escape two Gauss rules alike.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Array, gauss_rule

_GAUSS = gauss_rule(12)
_INNER = legendre.Legendre.basis(12).deriv().roots().real
_NODES = np.concatenate([[-1], _INNER, [1]])
_LOBATTO = (_NODES + 1) / 2, 1 / (12 * 13 * legendre.Legendre.basis(12)(_NODES) ** 2)  # of the same degree, 23
_PANEL_ERROR = 1e-13  # of the whole integral: the least `tolerance`
_FIRST_PANELS, _MOST_HALVINGS = 8, 40  # 40 halvings narrow a kink down to 1e-12 of the range
_MOST_PANELS, _MOST_FOR_EACH_POINT = 400, 30  # that are halved at once. Beyond these f is all noise, or all waves.


def _by_rule(f: Callable[[Array], Array], low: Array, high: Array, rule: tuple[Array, Array] = _GAUSS) -> Array:
    points, weights = rule
    return (high - low) * (f(low[..., None] + (high - low)[..., None] * points) @ weights)


def _with_error(f: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """The integral over each panel, and its error. That is infinite if f is so at an end."""
    integrals = _by_rule(f, low, high)
    return integrals, np.nan_to_num(abs(_by_rule(f, low, high, _LOBATTO) - integrals), nan=np.inf)


def by_shared_panels(f: Callable[[Array], Array], start: float, u: Array, landmarks: Sequence[float]) -> Array:
    """From `start` to each u, for an f of u alone. One set of panels covers the range of u."""
    low, high = min(u.min(), start), max(u.max(), start)
    edges = np.unique(np.append(np.linspace(low, high, _FIRST_PANELS + 1), np.clip([start, *landmarks], low, high)))
    for _ in range(_MOST_HALVINGS):
        integrals, errors = _with_error(f, edges[:-1], edges[1:])
        is_rough = (errors > _PANEL_ERROR * abs(integrals).sum()) & np.isfinite(integrals)
        if not is_rough.any() or len(edges) > _MOST_PANELS:
            break
        edges = np.unique(np.append(edges, (edges[:-1] + edges[1:])[is_rough] / 2))
    up_to_edge = np.append(0.0, np.cumsum(_by_rule(f, edges[:-1], edges[1:])))
    panel, first = np.searchsorted(edges, u, "right") - 1, np.searchsorted(edges, start)
    return up_to_edge[panel] - up_to_edge[first] + np.nan_to_num(_by_rule(f, edges[panel], u))


def by_own_panels(
    f_at: Callable[[Array], Callable[[Array], Array]], start: float, u: Array, landmarks: Sequence[Array]
) -> Array:
    """The same for a flat array of u, each at a point with its own f and its own landmarks.

    f_at(points) takes the numbers of some points, and gives a function of u with a row for each.
    """
    least, greatest = np.minimum(u, start), np.maximum(u, start)
    edges = np.sort([least, greatest, *(np.clip(np.nan_to_num(each), least, greatest) for each in landmarks)], axis=0)
    points, low, high = np.tile(np.arange(len(u)), len(edges) - 1), edges[:-1].ravel(), edges[1:].ravel()
    points, low, high = (each[low < high] for each in (points, low, high))
    total, allowed = np.zeros(len(u)), None
    for halvings in range(_MOST_HALVINGS + 1):
        integrals, errors = _with_error(f_at(points), low, high)
        allowed = allowed or _PANEL_ERROR * abs(integrals).max(initial=0.0)
        is_rough = (errors > allowed) & np.isfinite(integrals)
        if halvings == _MOST_HALVINGS or is_rough.sum() > _MOST_FOR_EACH_POINT * len(u):
            is_rough[:] = False
        total += np.bincount(points[~is_rough], integrals[~is_rough], len(u))
        if not is_rough.any():
            break
        points, low, high = np.tile(points[is_rough], 2), low[is_rough], high[is_rough]
        low, high = np.append(low, (low + high) / 2), np.append((low + high) / 2, high)
    return np.where(u < start, -total, total)
