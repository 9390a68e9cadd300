"""The errors that the package raises on purpose."""


class IaobdmError(Exception):
    """The base of every error whose message is written for the user.

    Examples
    --------
    >>> try:
    ...     iaobdm.Problem("u**3", diffusion=-1)
    ... except iaobdm.IaobdmError as error:
    ...     print(error)
    diffusion must be positive, not -1
    """


class InputError(IaobdmError, ValueError):
    """An equation, a domain, an argument or a configuration is not valid.

    Examples
    --------
    >>> iaobdm.Problem("2u")
    Traceback (most recent call last):
    iaobdm.errors.InputError: cannot read f = '2u': an operator is missing before 'u', so write 2*u
    """


class SolveError(IaobdmError, RuntimeError):
    """An iteration did not reach a solution.

    Examples
    --------
    Bratu's equation has no solution on the disk for λ > 2.

    >>> iaobdm.solve(iaobdm.Problem("3*exp(u)"), guess=0)
    Traceback (most recent call last):
    iaobdm.errors.SolveError: no solution was reached from this guess: ...
    """


class ResolutionError(SolveError):
    """The largest allowed resolution does not resolve the answer.

    Examples
    --------
    >>> iaobdm.solve(iaobdm.Problem("u**3"), "4*(1 - r**2)", max_resolution=(0, 6))
    Traceback (most recent call last):
    iaobdm.errors.ResolutionError: the largest allowed resolution (0, 6) leaves an estimated error of ...
    """


class ProofError(IaobdmError, RuntimeError):
    """A solution was not proved to exist. That does not show that it does not.

    Examples
    --------
    >>> iaobdm.prove(iaobdm.solve(iaobdm.Problem("exp(u)", domain=iaobdm.Rectangle((0, 1), (0, 1))), guess=0))
    Traceback (most recent call last):
    iaobdm.errors.ProofError: out of scope: the domain must be an Ellipse or an Interval, not Rectangle
    """


class FormatError(IaobdmError, ValueError):
    """A file is not one that this version can read.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("notes.nc").write_text("not netCDF")
    >>> iaobdm.load("notes.nc")
    Traceback (most recent call last):
    iaobdm.errors.FormatError: notes.nc is not a readable netCDF file ...
    """
