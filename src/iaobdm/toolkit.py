"""The parts of the solver from which a client builds methods of its own, as the reproduction of the paper does.

That package imports from here, from `iaobdm` itself and from `iaobdm.results`, and from nowhere else in the solver. So
this list shows all that it depends on. Unlike the names in `iaobdm.__all__`, these may change between releases.
"""

from .continuation.branch import Branches
from .continuation.branch_set import BranchSet
from .continuation.event import Kind
from .continuation.family import Settings
from .continuation.names import EllipseAxis, axis_of_variation
from .continuation.orientations import primary_seeds
from .core.arrays import Array, gauss_rule, norm
from .core.degree.check import CountCheck
from .core.discretisation.operator import Operator, discretise
from .core.discretisation.preconditioner import background_decay
from .core.discretisation.spaces import make_space
from .core.domains.boundary import BOUNDARIES
from .core.fields.cell import Resolution
from .core.fields.elements import GroupElement
from .core.fields.field import Field
from .core.fields.peaks import Peak, is_local_maximum, peaks
from .core.solutions.acceptance import refine, require_resolved
from .core.solutions.accuracy import Accuracy
from .core.solutions.laplace import eigenpairs
from .core.solutions.measures import FoundBy
from .core.solutions.roots import converge
from .core.solvers.newton import Method, Newton, System
from .core.solvers.scalar import root_between
from .core.solvers.trust_region import ExactHessian, TrustRegion
from .core.symmetry.isotropy import TRIVIAL, dihedral
from .core.symmetry.orbits import OrbitSet
from .core.work import WorkCounter
from .search.adaptive_basis import FULL_SOLVE, HASTY, RootFinder, by_bisection, iaobdm, mixtures, scaled
from .search.collector import Collector
from .search.deflation import Deflated, off_points
from .search.descents import Stopping, local_minimax
from .search.projected import Projected
from .search.schedule import Effort
from .search.search import Search
from .spikes import POSITIONS, ground_state, location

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
    "dihedral",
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
    "EllipseAxis",
    "axis_of_variation",
    "primary_seeds",
    "Settings",
]
