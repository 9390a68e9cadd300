"""The invariant of a branch: in each block, the number of negative eigenvalues of J″ changes only at events.

It is checked on the stored points, apart from how the events were found.
"""

from itertools import zip_longest

from ..core.solutions.spectrum import Spectrum


class Ledger:
    """Keeps the last sure count of each block, and how many changes the events since then can explain."""

    def __init__(self, first: Spectrum, null: float) -> None:
        """An eigenvalue within `null` of zero has no sign yet, and may take either."""
        self.counts = first.counts_below(-null)
        self.credit = sum(first.counts_below(null)) - sum(self.counts)

    def is_explained(self, spectrum: Spectrum, null: float) -> bool:
        """Take in the next point that is no event. An eigenvalue without a sign keeps the one that it had."""
        least, most = spectrum.counts_below(-null), spectrum.counts_below(null)
        blocks = list(zip_longest(self.counts, least, most, fillvalue=0))
        self.counts = [min(max(old, low), high) for old, low, high in blocks]
        left = self.credit - sum(abs(new - old) for new, (old, _, _) in zip(self.counts, blocks, strict=True))
        self.credit = min(max(left, 0), sum(most) - sum(least))  # only those without a sign can still use any
        return left >= 0
