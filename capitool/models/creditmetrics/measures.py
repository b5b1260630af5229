"""Risk measures of a weighted sample of losses, each with its standard error."""

import math
from functools import cached_property

import numpy as np
from scipy.special import bdtr

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen

# Half the width of a 95 % band, in standard errors.
BAND = 1.959963984540054
# With fewer scenarios than this in the tail, the normal approximation of a band is poor.
FEW_IN_TAIL = 20
_BATCHES = 50
# Equal losses that were summed in different orders differ by about this share of the largest.
_SAME_LOSS = 1e-12
# (1 - 0.99) x 1000 is 10.000000000000009, and 10 is meant.
_SAME_MASS = 1e-9


@frozen
class Tail:
    confidence: float
    var: float
    es: float
    var_se: float
    es_se: float
    # The 95 % band of the VaR, which need not be symmetric.
    var_low: float
    var_high: float
    # How many scenarios lose at least the VaR.
    scenarios: int


@frozen
class Sample:
    """One loss per scenario. A weight is the true density over the sampled one: 1 if plain."""

    loss: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.loss)

    def mean(self) -> float:
        return float((self.weight * self.loss).mean())

    def mean_se(self) -> float:
        return float((self.weight * self.loss).std() / math.sqrt(len(self)))

    def sd(self, mean: float) -> tuple[float, float]:
        """The standard deviation about a known mean, and its error from 50 batches."""
        squares = self.weight * (self.loss - mean) ** 2
        sd = math.sqrt(squares.mean())
        batches = [batch.mean() for batch in np.array_split(squares, _BATCHES)]
        return sd, float(np.std(batches, ddof=1) / math.sqrt(_BATCHES) / (2 * sd)) if sd else 0.0

    def exceedance(self, levels: Floats) -> Floats:
        """The chance of losing more than each level."""
        count = np.searchsorted(self._gains, -levels - self._tolerance)
        return np.where(count > 0, self._mass[count - 1], 0.0) / len(self)

    def nth_worst(self, count: int) -> float:
        """The loss that so many scenarios reach, with room for rounding above it."""
        return self._loss_at(count - 1) + self._tolerance

    def var(self, confidence: float) -> float:
        """The smallest loss that is exceeded with a chance of at most 1 - confidence."""
        return self._loss_at(self._rank(1 - confidence))

    def tail(self, confidence: float) -> Tail:
        mass, var = 1 - confidence, self.var(confidence)
        above, reached = self._atom(var)
        weight = self.weight[self._worst_first[:above]]
        excess = weight * (-self._gains[:above] - var)
        low, high = self._band(mass, self._error(weight))
        return Tail(
            confidence,
            var,
            var + float(excess.sum()) / (len(self) * mass),
            (high - low) / (2 * BAND),
            self._error(excess) / mass,
            low,
            high,
            reached,
        )

    def es_weights(self, confidence: float) -> Floats:
        """What each scenario counts for in the shortfall. Those at the VaR count in part."""
        above, reached = self._atom(self.var(confidence))
        beyond, at = self._worst_first[:above], self._worst_first[above:reached]
        weights = np.zeros(len(self))
        weights[beyond] = self.weight[beyond] / (len(self) * (1 - confidence))
        if total := self.weight[at].sum():
            weights[at] = self.weight[at] / total * max(1 - weights[beyond].sum(), 0.0)
        return weights

    def var_weights(self, confidence: float) -> Floats:
        """The same for the VaR: the scenarios at it, or a window about it scaled to fit."""
        var = self.var(confidence)
        above, reached = self._atom(var)
        half = min(above, max(10, 4 * math.isqrt(above)))
        window = self._worst_first[above:reached]
        if reached - above <= half:
            wider = self._worst_first[above - half : reached + half]
            # Scaling is sound only while the window's losses have the sign of the VaR.
            if (self.weight[wider] * self.loss[wider]).sum() * var > 0:
                window = wider
        weights = np.zeros(len(self))
        total = (self.weight[window] * self.loss[window]).sum()
        if total * var > 0:
            weights[window] = self.weight[window] * (var / total)
        return weights

    @cached_property
    def _worst_first(self) -> Ints:
        return np.argsort(-self.loss, kind="stable")

    @cached_property
    def _gains(self) -> Floats:
        return -self.loss[self._worst_first]

    @cached_property
    def _mass(self) -> Floats:
        return np.cumsum(self.weight[self._worst_first])

    @cached_property
    def _tolerance(self) -> float:
        return _SAME_LOSS * float(max(abs(self._gains[0]), abs(self._gains[-1])))

    @cached_property
    def _is_plain(self) -> bool:
        return bool((self.weight == 1).all())

    def _rank(self, mass: float) -> int:
        """How many of the worst scenarios fit into this much probability."""
        return int(np.searchsorted(self._mass, mass * len(self) * (1 + _SAME_MASS), side="right"))

    def _loss_at(self, rank: int) -> float:
        return 0.0 - float(self._gains[min(max(rank, 0), len(self) - 1)])

    def _atom(self, loss: float) -> tuple[int, int]:
        """How many scenarios lose more than this, and how many lose at least as much."""
        above = np.searchsorted(self._gains, -loss - self._tolerance, side="left")
        return int(above), int(np.searchsorted(self._gains, -loss + self._tolerance, side="right"))

    def _error(self, values: Floats) -> float:
        """The standard error of the mean of these values, with zeros for the other scenarios."""
        count = len(self)
        variance = (values**2).sum() / count - (values.sum() / count) ** 2
        return math.sqrt(max(variance, 0.0) / count)

    def _band(self, mass: float, error: float) -> tuple[float, float]:
        count = len(self)
        if not self._is_plain:
            most, fewest = self._rank(mass + BAND * error) + 1, self._rank(mass - BAND * error) - 1
        elif count * mass < FEW_IN_TAIL:
            chances = bdtr(np.arange(min(5 * FEW_IN_TAIL, count)), count, mass)
            most = int(np.searchsorted(chances, 0.975))
            fewest = int(np.searchsorted(chances, 0.025)) - 1
        else:
            spread = BAND * math.sqrt(count * mass * (1 - mass))
            most, fewest = math.ceil(count * mass + spread), math.floor(count * mass - spread)
        return self._loss_at(most), self._loss_at(fewest)
