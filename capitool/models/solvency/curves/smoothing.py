"""The extrapolation from a first smoothing point (Directive Art. 77a and Art. 46, from 2027)."""

from dataclasses import field

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.solvency.curves.curve import Rates


def extrapolated_spot(
    times: Floats, start: float, start_rate: Floats, llfr: Floats, ufr: float, speed: float
) -> Floats:
    """Annual spot rates past the first smoothing point `start`. `llfr` is continuous."""
    horizon, omega = times - start, np.log1p(ufr)
    growth = omega * horizon - (llfr - omega) * np.expm1(-speed * horizon) / speed
    return np.expm1((start * np.log1p(start_rate) + growth) / times)


@frozen
class Smoothing:
    """A currency's market rates, and the parameters that carry them on to the UFR."""

    market: Rates
    start: float
    ufr: float
    speed: float
    # The liquid maturity before `start`, where the first of the weighted forward rates begins.
    previous: float
    # Weights of the last liquid forward rate by maturity; with none, all is on `start`.
    weights: dict[float, float] = field(default_factory=dict)
    given_llfr: float | None = None
    # Whether the weights are the usual ones, for want of the user's.
    is_assumed: bool = False

    @property
    def forward_maturities(self) -> Floats:
        """The maturities whose rates set the last liquid forward rate."""
        return np.unique([self.previous, self.start, *self.weights])

    def spot(self, times: Floats, moved: Rates | None = None, ufr_move: float = 0.0) -> Floats:
        """Rates past `start`, from the market's rates or from these `moved` ones."""
        moved = moved or self.market
        llfr = self._weighted_forward(moved)
        if self.given_llfr is not None:
            llfr += self.given_llfr - self._weighted_forward(self.market)
        start_rate = moved.at(np.array([self.start]))
        ufr = self.ufr + ufr_move
        return extrapolated_spot(times, self.start, start_rate, llfr, ufr, self.speed)

    def with_adjustment(self, adjustment: float) -> Rates:
        """The volatility adjustment lifts the forward rates up to `start`, and no later one."""
        liquid = self.market.up_to(self.start)
        liquid = liquid.plus(adjustment * (1 + liquid.spot))
        later = self.forward_maturities[self.forward_maturities > self.start]
        growth = self.start * np.log1p(liquid.spot[-1])
        growth += (later - self.start) * self.market.forward(self.start, later)
        return Rates(
            np.append(liquid.maturities, later), np.append(liquid.spot, np.expm1(growth / later))
        )

    def _weighted_forward(self, rates: Rates) -> Floats:
        weights = self.weights or {self.start: 1.0}
        ends = np.array(list(weights))
        starts = np.where(ends == self.start, self.previous, self.start)
        forwards = rates.forward(starts, ends)
        return np.average(forwards, -1, list(weights.values()), keepdims=True)


def bootstrap(maturities: Floats, swap_rates: Floats, frequency: int) -> Rates | None:
    """Spot rates from par swaps, with one forward rate between two quotes; None if none fit."""
    from scipy.optimize import brentq

    prices = np.ones(1)
    for maturity, rate in zip(maturities, swap_rates, strict=True):
        steps = np.arange(1, round(maturity * frequency) - len(prices) + 2)
        known = (steps, prices[-1], prices[1:].sum(), rate / frequency)
        if _above_par(0.3, *known) * _above_par(1.2, *known) > 0:
            return None
        prices = np.append(prices, prices[-1] * brentq(_above_par, 0.3, 1.2, known, 1e-15) ** steps)
    dates = np.arange(1, len(prices)) / frequency
    return Rates(dates, prices[1:] ** (-1 / dates) - 1)


def _above_par(factor: float, steps: Floats, last: float, annuity: float, coupon: float) -> float:
    """A swap's fixed leg less par, if each further period discounts by `factor`."""
    further = last * factor**steps
    return float(coupon * (annuity + further.sum()) + further[-1] - 1)
