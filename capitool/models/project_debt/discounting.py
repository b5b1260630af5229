"""The risk-free curve, and yield, z-spread and duration (EDHEC 7.2.4 and 7.2.5)."""

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.project_debt.choices import LONGEST_LIFE
from capitool.models.project_debt.drivers import repeated

_ILLUSTRATIVE_RATE = 0.02
# Bisection between these continuous rates ends at the last bit of a float.
_LOWEST, _HIGHEST, _HALVINGS = -3.0, 12.0, 60


def risk_free_discount(inputs: Inputs, horizon: float) -> Floats:
    """The discount factor of years 0, 1, 2, ...: linear in spot rates, and flat beyond them."""
    years = np.arange(LONGEST_LIFE + 1.0)
    rate, table = inputs.settings.optional_number("risk_free_rate"), inputs.tables.get("risk_free")
    if table is None:
        if rate is None:
            rate = _ILLUSTRATIVE_RATE
            inputs.notes.warn(
                f"The risk-free rate is taken as {rate:.0%}, which is only illustrative. Set "
                "risk_free_rate or give a risk_free table: every value and spread rests on it."
            )
        return (1 + rate) ** -years
    if rate is not None:
        inputs.settings.fault("risk_free_rate", "a blank, as there is a risk_free table")
    maturity = table.numbers("maturity")
    table.fault(repeated(np.zeros(len(table), int), maturity), "maturity", "each maturity once")
    if horizon > maturity.max():
        inputs.notes.assume(f"The risk-free curve is held flat past {maturity.max():g} years.")
    order = np.argsort(maturity)
    return (1 + np.interp(years, maturity[order], table.numbers("rate")[order])) ** -years


@frozen
class Quotes:
    """Prices as rates, one for each valuation date. NaN where there is no price."""

    yields: Floats
    z_spreads: Floats
    durations: Floats

    def at(self, dates: Ints) -> "Quotes":
        """Those of these dates; blank once the loan is repaid."""
        known = np.minimum(dates, len(self.yields))
        return Quotes(*(np.append(values, np.nan)[known] for values in vars(self).values()))


def quotes(values: Floats, promised: Floats, discount: Floats, continuous: bool) -> Quotes:
    """What `values[t]`, the worth at time t of the payments promised after it, implies.

    `promised` is for years 1, 2, ... and `discount` for years 0, 1, 2, ...
    """
    dates = np.arange(len(values))[:, None]
    ahead = np.arange(1, len(promised) + 1) - dates
    flows, wait = np.where(ahead > 0, promised, 0), np.maximum(ahead, 1)
    forward = np.log(discount[dates] / discount[dates + wait]) / wait

    def factors(base: Floats | float, spread: Floats) -> Floats:
        """Discount factors at a continuous rate, plus a spread in the loan's convention."""
        if continuous:
            return np.exp(-(base + spread) * wait)
        return np.exp(-np.log(np.maximum(np.exp(base) + spread, 0.05)) * wait)

    def spread_over(base: Floats | float) -> Floats:
        low, high = np.full(dates.shape, _LOWEST), np.full(dates.shape, _HIGHEST)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            too_low = (flows * factors(base, middle)).sum(axis=1, keepdims=True) > values[:, None]
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        return np.where((low > _LOWEST) & (high < _HIGHEST), high, np.nan)

    yields = spread_over(0.0)
    weights = flows * factors(0.0, yields)
    durations = (weights * wait).sum(axis=1) / weights.sum(axis=1)
    return Quotes(yields[:, 0], spread_over(forward)[:, 0], durations)
