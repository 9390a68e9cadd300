"""Values, gradients and integrals of a function on its true domain."""

from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ..arrays import Array
from ..domains.diffusion import DIFFUSION
from ..domains.domain import Domain
from ..fields.field import Field
from ..formulas.formula import Formula, coordinates, read_formula
from ..precision import NOISE
from ..problem import Problem

_POINTS_PER_TERM = (2, 3, 6)  # the first integrates a cubic in u exactly, and the last one of degree 11


@np.errstate(all="ignore")
def inside(domain: Domain, position: Array, function: Callable[[Array, Array], Array]) -> Array:
    """function(s, t) at points x + iy, and NaN outside the domain."""
    s, t = map(np.asarray, domain.preimage(position))
    is_inside = domain.cell.contains(s, t)
    found = function(s[is_inside], t[is_inside])
    values = np.full(position.shape, np.nan if np.isrealobj(found) else complex(np.nan, np.nan))
    values[is_inside] = found
    return values


def gradient(domain: Domain, field: Field, position: Array) -> Array:
    """u_x + i·u_y."""
    u_s, u_t = field.slopes()
    return inside(domain, position, lambda s, t: gradient_from(domain, s, t, u_s.at(s, t), u_t.at(s, t)))


def gradient_from(domain: Domain, s: Array, t: Array, u_s: Array, u_t: Array) -> Array:
    """The g whose inner products with the z_s and z_t of the domain's frame are u_s and u_t."""
    _, z_s, z_t = domain.frame(s, t)
    return 1j * (u_t * z_s - u_s * z_t) / (z_s.conj() * z_t).imag


def steepest_slope(domain: Domain, field: Field) -> float:
    """The largest |∇u| on a fine grid that includes the boundary."""
    s, t, _ = field.on_fine_grid()
    u_s, u_t = (each.on_grid(s, t) for each in field.slopes())
    return float(abs(gradient_from(domain, s, t[:, None], u_s, u_t)).max())


def l2_norm(domain: Domain, field: Field) -> float:
    s, t, weights = field.quadrature()
    return float((weights * domain.metric(s, t[:, None]).area * field.on_grid(s, t) ** 2).sum() ** (1 / 2))


def _parts_of_gradient(domain: Domain) -> dict[str, Callable[[Array], Array]]:
    """By their names in an integrand, such as ux and u_x."""
    parts = zip(domain.arguments, (np.real, np.imag), strict=False)
    return {prefix + argument: part for argument, part in parts for prefix in ("u", "u_")}


def read_integrand(problem: Problem, integrand: str) -> Formula:
    """A formula in u, its derivatives, the coordinates, the diffusion and all parameters."""
    domain = problem.domain
    names = ["u", *_parts_of_gradient(domain), DIFFUSION, *domain.coordinates, *domain.shape_parameters]
    return read_formula("the integrand", integrand, [*names, *problem.parameters])


@np.errstate(all="ignore")
def integral(problem: Problem, field: Field, integrand: str) -> float:
    """On finer grids, until it settles."""
    named = problem.domain.shape_parameters | dict(problem.parameters)
    formula, parts = read_integrand(problem, integrand), _parts_of_gradient(problem.domain)
    previous = np.nan
    for points_per_term in _POINTS_PER_TERM:
        s, t, weights = field.quadrature(points_per_term)
        position, metric = problem.domain.position(s, t[:, None]), problem.domain.metric(s, t[:, None])
        functions = {"u": field.on_grid(s, t), DIFFUSION: problem.coefficient.at(position)}
        if not formula.names.isdisjoint(parts):
            slope = gradient_from(problem.domain, s, t[:, None], *(each.on_grid(s, t) for each in field.slopes()))
            functions |= {name: part(slope) for name, part in parts.items()}
        terms = weights * metric.area * formula.evaluate(coordinates(position) | functions | named)
        if abs(terms.sum() - previous) <= NOISE * abs(terms).sum():
            break
        previous = terms.sum()
    if not np.isfinite(terms).all():
        raise InputError(f"the integrand {integrand!r:.60} is not finite everywhere in the domain")
    return float(terms.sum())
