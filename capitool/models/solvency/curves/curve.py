"""One currency's risk-free rates, before and after the shocks."""

from collections.abc import Callable, Iterable
from enum import Enum

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.notes import Notes


class Scenario(Enum):
    BASE = "base"
    UP = "up"
    DOWN = "down"


@frozen
class Rates:
    """Annual spot rates: a constant forward rate between two maturities, flat outside them.

    `spot` may hold a row for each of many curves.
    """

    maturities: Floats
    spot: Floats

    def at(self, times: Floats | float) -> Floats:
        within = np.clip(times, self.maturities[0], self.maturities[-1])
        growth = self.maturities * np.log1p(self.spot)
        if growth.ndim == 1:
            return np.expm1(np.interp(within, self.maturities, growth) / within)
        weights = [np.interp(within, self.maturities, unit) for unit in np.eye(growth.shape[-1])]
        return np.expm1(growth @ np.array(weights) / within)

    def up_to(self, last: float) -> "Rates":
        """The part of the curve that ends exactly at this maturity."""
        maturities = np.append(self.maturities[self.maturities < last], last)
        return Rates(maturities, self.at(maturities))

    def plus(self, shift: Floats | float) -> "Rates":
        return Rates(self.maturities, self.spot + shift)

    def forward(self, start: Floats | float, end: Floats | float) -> Floats:
        """The continuously compounded forward rate between two maturities."""
        growth = end * np.log1p(self.at(end)) - start * np.log1p(self.at(start))
        return growth / np.subtract(end, start)


# (times, basic rates, scenario, rates with the volatility adjustment) gives the stressed rates.
# The adjustment itself is never shocked: it goes back on afterwards.
Stress = Callable[[Floats, Floats, Scenario, Floats], Floats]


@frozen
class Curve:
    currency: str
    # Where the rates come from, in words.
    origin: str
    basic: Rates
    with_adjustment: Rates | None
    stress: Stress
    notes: Notes

    def spot(
        self, times: Floats, scenario: Scenario = Scenario.BASE, adjusted: bool = False
    ) -> Floats:
        """Annually compounded rates. `adjusted` adds the volatility adjustment, if there is one."""
        return self.spots(times, [scenario], adjusted)[0]

    def spots(self, times: Floats, scenarios: Iterable[Scenario], adjusted: bool) -> list[Floats]:
        """The same under several scenarios, which share the interpolation."""
        times = np.asarray(times, dtype=float)
        last = self.basic.maturities[-1]
        if times.size and times.max() > last:
            self.notes.warn(
                f"The {self.currency} curve ends at {last:g} years, and its last rate is used for "
                "later cash flows. Extend it, or extrapolate it with a row in curve_parameters."
            )
        basic = rates = self.basic.at(times)
        if adjusted and self.with_adjustment is not None:
            rates = self.with_adjustment.at(times)
        return [
            rates if scenario is Scenario.BASE else self.stress(times, basic, scenario, rates)
            for scenario in scenarios
        ]

    def discount(
        self, times: Floats, scenario: Scenario = Scenario.BASE, adjusted: bool = False
    ) -> Floats:
        return np.exp(-np.asarray(times) * np.log1p(self.spot(times, scenario, adjusted)))
