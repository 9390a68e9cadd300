"""One spike, at the centre of an ellipse or at the end of an axis."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ..arguments import one_of, positive
from ..domains.shapes.ellipse import Ellipse
from ..domains.shapes.focused import Focused
from ..errors import InputError, ResolutionError, SolveError
from ..fields.field import Field
from ..fields.peaks import peaks
from ..problem import Problem
from ..solutions.accuracy import TOLERANCE, Accuracy
from ..solutions.refinement import converge, refine
from ..solutions.solution import Solution
from ..symmetry.subgroups import isotropy_of
from .ground_state import ground_state

POSITIONS = ("centre", "long_axis_end", "short_axis_end")
GINZBURG_LANDAU = "u**3 - u"
_LIMIT = (192, 640)
_NARROWEST = 1e-6  # below this decay length, rounding in x and y near the boundary shows in J


def location(domain: Ellipse, position: str) -> complex:
    if position == "centre":
        return 0j
    return 1 + 0j if (position == "long_axis_end") == (domain.b <= 1) else 1j * domain.b


def cases(b_values: Iterable[float]) -> Iterator[tuple[float, str, str]]:
    """Each b, boundary condition and position at which there is a different spike."""
    for b in b_values:
        yield b, "dirichlet", "centre"
        yield from ((b, "neumann", position) for position in POSITIONS if b != 1 or position != "short_axis_end")


def spike(
    delta: float,
    boundary: str = "neumann",
    position: str = "centre",
    domain: Ellipse | None = None,
    *,
    f: str = GINZBURG_LANDAU,
    parameters: Mapping[str, float] | None = None,
    tolerance: float = TOLERANCE,
) -> Solution:
    """The solution of −δΔu = f(u) with one peak at `position`. The map and the resolution choose themselves."""
    domain, delta = domain or Ellipse(), positive("delta", delta)
    position = one_of("position", "centre" if position == "center" else position, POSITIONS)
    if not isinstance(domain, Ellipse):
        raise InputError("spike() works on ellipses. On another shape, call solve() with a peaked guess")
    problem, accuracy = Problem(f, parameters or {}, boundary, delta, domain), Accuracy.read(tolerance, _LIMIT)
    if not isinstance(problem.boundary, str):
        raise InputError(
            "spike() takes the boundary 'dirichlet' or 'neumann'. For another, call solve() with a peaked guess"
        )
    if position != "centre" and problem.boundary != "neumann":
        raise InputError(f"a spike at {position} needs boundary='neumann': the Dirichlet condition makes u = 0 there")
    profile, top = ground_state(problem), location(domain, position)

    width = profile.length / domain.b**0.5  # in the reference disk
    if top:
        resolution = (24, 20)
        if (gap := 4 * width) < 0.8:
            problem = replace(problem, domain=Focused(domain, (1 - gap) * top / abs(top)))
    else:  # Legendre points crowd at r = 0 by themselves
        resolution = (0 if domain.b == 1 else 16, 16 + int(4.5 / width**0.5))
    too_small = f"delta = {delta:g} is too small to resolve at {position}"
    if resolution[1] > _LIMIT[1] or width < _NARROWEST:
        raise ResolutionError(f"{too_small}. Use a larger delta; the spike is already the rescaled ground state")

    field = Field.sampled(
        domain.cell, lambda r, theta: profile(abs(problem.domain.position(r, theta) - top)), resolution
    )
    no_spike = f"no single spike was found at {position} for delta = {delta:g}. It may exist only for a smaller delta"
    try:
        solution = refine(converge(problem, field, isotropy_of(problem.group, field)), accuracy)
    except ResolutionError as error:
        raise ResolutionError(f"{too_small}: {error}") from None
    except SolveError:
        raise SolveError(no_spike) from None
    if not solution.resolved:
        raise ResolutionError(f"{too_small}: the estimated error is still {solution.error_estimate:.1e}")
    found = [] if solution.field.variation < 1e-6 else peaks(solution.field)
    if len(found) != 1 or abs(problem.domain.position(found[0].s, found[0].t) - top) > 0.1 * profile.length:
        raise SolveError(no_spike)
    solution.found_by = "spike"
    return solution
