"""Without the cover, and with it."""

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen


@frozen
class Pair:
    """A figure without the cover and with it. NaN is a value that the input cannot support."""

    without: Floats
    covered: Floats

    @staticmethod
    def of(pairs: "list[Pair]") -> "Pair":
        """Several pairs as one, along a new first axis."""
        return Pair(np.array([p.without for p in pairs]), np.array([p.covered for p in pairs]))

    @property
    def relief(self) -> Floats:
        return self.without - self.covered

    def times(self, factor: Floats | float) -> "Pair":
        return Pair(self.without * factor, self.covered * factor)

    def less(self, other: "Pair") -> "Pair":
        return Pair(self.without - other.without, self.covered - other.covered)

    def over(self, other: "Pair") -> "Pair":
        """NaN where the other is zero."""
        return Pair(
            share(self.without, other.without, np.nan), share(self.covered, other.covered, np.nan)
        )

    def total(self) -> "Pair":
        return Pair(self.without.sum(axis=0), self.covered.sum(axis=0))

    def first_year(self) -> "Pair":
        return Pair(self.without[:, 0], self.covered[:, 0])
