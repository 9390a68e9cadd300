"""The names of the methods and of the inner solvers, as the comparison's tables hold them."""

import pandas as pd

PAPER, EARLIER = "iaobdm", ("search_extension", "adaptive_orthogonal_basis")
FULL_SEARCH = "full_search"
NON_POLYNOMIAL = "non_polynomial"  # the problem on which the cubic model is a poor guide
METHOD_NAMES = {
    "search_extension": "search-extension",
    "adaptive_orthogonal_basis": "adaptive basis",
    "adaptive_orthogonal_basis_finished": "adaptive basis, finished on f",
    "deflated_newton": "deflation",
    PAPER: "IAOBDM",
    FULL_SEARCH: "full search",
}
SOLVER_NAMES = {"printed": "printed dogleg", "gauss_newton": "Gauss-Newton dogleg", "newton": "Newton"}


def method_name(family: str, solver: str) -> str:
    """The paper's method has a name for each solver."""
    if family != PAPER:
        return family
    return f"{PAPER}_as_printed" if solver == "printed" else f"{PAPER}_{solver}"


def with_family(table: pd.DataFrame) -> pd.DataFrame:
    """With a column in which the paper's method has one name."""
    return table.assign(family=table["method"].replace({method_name(PAPER, solver): PAPER for solver in SOLVER_NAMES}))
