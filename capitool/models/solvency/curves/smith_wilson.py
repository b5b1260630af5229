"""Smith-Wilson interpolation and extrapolation, as EIOPA applies it until 2027."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.rules.ruleset import Provision

# EIOPA publishes alpha to six decimals.
_ALPHA_STEPS = 1_000_000
_COARSE_STEP = 20_000
_LARGEST_ALPHA = 2


@frozen
class Instruments:
    """Market prices, with what each instrument (a row) pays on each date (a column)."""

    dates: Floats
    payments: Floats
    prices: Floats


def zero_coupon_bonds(maturities: Floats, rates: Floats) -> Instruments:
    return Instruments(maturities, np.eye(len(maturities)), (1 + rates) ** -maturities)


def par_swaps(maturities: Floats, rates: Floats, frequency: int) -> Instruments:
    """The fixed legs with their notional. Each maturity is a whole number of periods."""
    periods = np.rint(maturities * frequency)[:, None]
    period = np.arange(1, periods.max() + 1)
    payments = (period <= periods) * rates[:, None] / frequency + (period == periods)
    return Instruments(period / frequency, payments, np.ones(len(maturities)))


@frozen
class SmithWilson:
    """A fitted curve: P(t) = exp(-omega t) (1 + sum of weight x H(t, date))."""

    omega: float
    alpha: float
    dates: Floats
    weights: Floats

    def prices(self, times: Floats) -> Floats:
        bend = _wilson_heart(times, self.dates, self.alpha) @ self.weights
        return np.exp(-self.omega * times) * (1 + bend)

    def gap_to_ufr(self, time: float) -> float:
        """How far the forward intensity is from omega, at a time past the last date."""
        fading = _fading(time, self.dates, self.alpha) @ self.weights
        level = 1 + self.alpha * self.dates @ self.weights - fading
        return float(abs(self.alpha * fading / level)) if level > 0 else np.inf


def fit(instruments: Instruments, ufr: float, alpha: float) -> SmithWilson:
    omega, dates = float(np.log1p(ufr)), instruments.dates
    discounted = instruments.payments * np.exp(-omega * dates)
    kernel = discounted @ _wilson_heart(dates, dates, alpha) @ discounted.T
    solution = np.linalg.solve(kernel, instruments.prices - discounted.sum(axis=1))
    return SmithWilson(omega, alpha, dates, discounted.T @ solution)


def calibrated_alpha(
    instruments: Instruments, ufr: float, convergence_point: float, rule: Provision
) -> float | None:
    """The smallest alpha that brings the forward rate close enough to the UFR, if any does."""

    def converges(steps: int) -> bool:
        curve = fit(instruments, ufr, steps / _ALPHA_STEPS)
        return curve.gap_to_ufr(convergence_point) <= rule.number("tolerance")

    lowest = round(rule.number("lowest_alpha") * _ALPHA_STEPS)
    coarse = range(lowest, _LARGEST_ALPHA * _ALPHA_STEPS, _COARSE_STEP)
    high = next(filter(converges, coarse), None)
    if high is None:
        return None
    low = max(high - _COARSE_STEP, lowest - 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return high / _ALPHA_STEPS


def _wilson_heart(times: Floats, dates: Floats, alpha: float) -> Floats:
    earlier, later = np.minimum.outer(times, dates), np.maximum.outer(times, dates)
    return alpha * earlier - _fading(later, earlier, alpha)


def _fading(later: Floats | float, earlier: Floats, alpha: float) -> Floats:
    """exp(-alpha later) sinh(alpha earlier), in a form that cannot overflow."""
    return (np.exp(-alpha * (later - earlier)) - np.exp(-alpha * (later + earlier))) / 2
