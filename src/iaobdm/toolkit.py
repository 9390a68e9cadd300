"""The parts of the solver from which a client builds methods of its own, as the reproduction of the paper does.

That package imports from here, from `iaobdm` itself and from `iaobdm.results`, and from nowhere else in the solver. So
this list shows all that it depends on. Unlike the names in `iaobdm.__all__`, these may change between releases.
"""

from .arrays import Array, gauss_rule, norm
from .continuation.branch import Branches
from .continuation.branch_set import BranchSet
from .continuation.event import Kind
from .continuation.names import Axis, axis_of_variation
from .continuation.orientations import primary_seeds
from .continuation.settings import Settings
from .degree.check import CountCheck
from .discretisation.operator import Operator, discretise
from .discretisation.spaces import background_decay, make_space
from .domains.boundary_reading import BOUNDARIES
from .fields.field import Field, Resolution
from .fields.peaks import Peak, is_local_maximum, peaks
from .search.adaptive_basis import FULL_SOLVE, HASTY, RootFinder, by_bisection, iaobdm, mixtures, scaled
from .search.collector import Collector
from .search.deflation import Deflated, off_points
from .search.effort import Effort
from .search.minimax import Stopping, local_minimax
from .search.projected import Projected
from .search.search import Search
from .solutions.accuracy import Accuracy
from .solutions.laplace import eigenpairs
from .solutions.measures import FoundBy
from .solutions.refinement import converge, refine, require_resolved, with_full_symmetry
from .solvers.newton import Method, Newton, System
from .solvers.scalar import root_between
from .solvers.trust_region import ExactHessian, TrustRegion
from .spikes.ground_state import ground_state
from .spikes.single import POSITIONS, location
from .symmetry.group import GroupElement
from .symmetry.isotropy import TRIVIAL, Isotropy
from .symmetry.orbits import OrbitSet
from .work import WorkCounter

__all__ = [  # noqa: RUF022
    # Functions and their symmetry
    "Array",
    "gauss_rule",
    "norm",
    "BOUNDARIES",
    "Field",
    "Resolution",
    "Peak",
    "is_local_maximum",
    "peaks",
    "GroupElement",
    "Isotropy",
    "TRIVIAL",
    "OrbitSet",
    # Discrete equations
    "Operator",
    "discretise",
    "background_decay",
    "make_space",
    "WorkCounter",
    # Iterations
    "Method",
    "Newton",
    "System",
    "root_between",
    "ExactHessian",
    "TrustRegion",
    # One solution
    "Accuracy",
    "eigenpairs",
    "FoundBy",
    "converge",
    "refine",
    "require_resolved",
    "with_full_symmetry",
    "ground_state",
    "POSITIONS",
    "location",
    # The search
    "CountCheck",
    "FULL_SOLVE",
    "HASTY",
    "RootFinder",
    "by_bisection",
    "iaobdm",
    "mixtures",
    "scaled",
    "Collector",
    "Deflated",
    "off_points",
    "Stopping",
    "local_minimax",
    "Effort",
    "Projected",
    "Search",
    # Continuation
    "Branches",
    "BranchSet",
    "Kind",
    "Axis",
    "axis_of_variation",
    "primary_seeds",
    "Settings",
]
