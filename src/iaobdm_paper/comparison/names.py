"""The names of the methods and of the inner solvers, as the comparison's tables hold them."""

import pandas as pd

PAPER, ADAPTIVE_BASIS, FULL_SEARCH = "iaobdm", "adaptive_orthogonal_basis", "full_search"
EARLIER = ("search_extension", ADAPTIVE_BASIS)
METHOD_NAMES = {
    "search_extension": "search-extension",
    ADAPTIVE_BASIS: "adaptive basis",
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


def non_polynomial_name(position: int) -> str:
    """That of a further problem, whose f is far from a polynomial."""
    return f"non_polynomial_{position + 1}" if position else "non_polynomial"
