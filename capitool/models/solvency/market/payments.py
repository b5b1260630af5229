"""Discounting payments: yields, durations and values under shocked rates."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from capitool.arrays import Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.solvency.assets.balance_sheet import Flows
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import DEBT, AssetType

_LOWEST_SPREAD, _HIGHEST_SPREAD = -0.5, 20.0
_SETTLED = 5e-6
# A value outside these multiples of all that is still to be paid suggests a slip of units.
_LOWEST_PRICE, _HIGHEST_PRICE = 0.02, 2.0


@frozen
class Stream:
    """Payments sorted by `owner`, their position's place in `rows`. Each has one at least."""

    rows: Ints
    owner: Ints
    time: Floats
    amount: Floats
    # What each position's payments are worth in the market; NaN if the curve alone prices them.
    price: Floats
    # A first guess at each position's yield.
    guess: Floats | float = 0.0

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.starts, append=len(self.owner))

    @cached_property
    def starts(self) -> Ints:
        return np.searchsorted(self.owner, np.arange(len(self.rows)))

    def total(self, amounts: Floats) -> Floats:
        return np.add.reduceat(amounts, self.starts)

    def on_each(self, by_position: Floats) -> Floats:
        return np.repeat(by_position, self.counts)

    def worth(self, growth: Floats) -> Floats:
        """`growth` is one plus each payment's rate."""
        return self.total(self._discounted(np.log(growth)))

    def worth_and_duration(self, growth: Floats) -> tuple[Floats, Floats]:
        values = self._discounted(np.log(growth))
        worth = self.total(values)
        values *= self.time
        return worth, share(self.total(values / growth), worth)

    def spread_and_worth(self, growth: Floats) -> tuple[Floats, Floats]:
        """What must be added to the rates for each position's payments to make its price."""

        def priced(spread: Floats) -> tuple[Floats, Floats]:
            return self.worth_and_duration(growth + self.on_each(spread))

        last = growth[self.starts + self.counts - 1] - 1
        return solved_rate(priced, self.price, self.guess - last)

    def duration_at_yield(self) -> Floats:
        def priced(rate: Floats) -> tuple[Floats, Floats]:
            return self.worth_and_duration(self.on_each(1 + rate))

        return priced(solved_rate(priced, self.price, self.guess)[0])[1]

    def _discounted(self, log_growth: Floats) -> Floats:
        """It works in place, on an array that the caller has no more use for."""
        log_growth *= self._time_back
        np.exp(log_growth, out=log_growth)
        log_growth *= self.amount
        return log_growth

    @cached_property
    def _time_back(self) -> Floats:
        return -self.time


def solved_rate(
    priced: Callable[[Floats], tuple[Floats, Floats]], price: Floats, guess: Floats | float
) -> tuple[Floats, Floats]:
    """The rate that gives each price, 0 where there is none, and the worth at that rate.

    `priced` gives the worth and the modified duration. This is Newton's method on the logarithm
    of the worth, which is nearly linear in the rate. It converges quadratically, so a step under
    `_SETTLED` leaves an error of about 1e-10.
    """
    rate = np.where(np.isnan(price), 0.0, guess)
    for _ in range(50):
        worth, duration = priced(rate)
        ratio = share(worth, price, np.nan)
        step = share(np.log(np.where(ratio > 0, ratio, 1.0)), duration)
        rate, before = np.clip(rate + step, _LOWEST_SPREAD, _HIGHEST_SPREAD), rate
        if np.abs(rate - before).max(initial=0.0) < _SETTLED:
            return rate, worth * np.exp(duration * (before - rate))
    return rate, priced(rate)[0]


def check_prices(book: Book) -> None:
    """A nominal per 100, or cash flows in thousands, would give an absurd yield and duration."""
    positions, sheet = book.positions, book.sheet
    if not positions.has("nominal") and not len(sheet.flows.time):
        return
    due = positions.money("nominal") * (1 + positions.numbers("coupon") * sheet.maturity)
    due = np.where(
        sheet.has_flows, sum_by(sheet.flows.position, sheet.flows.amount, len(book)), due
    )
    is_odd = (book.value < _LOWEST_PRICE * due) | (book.value > _HIGHEST_PRICE * due)
    if (is_odd := is_odd & (book.value > 0) & book.is_a(*DEBT, AssetType.MORTGAGE)).any():
        book.notes.warn(
            f"The value of {positions.named(is_odd)} is under {_LOWEST_PRICE:.0%} or over "
            f"{_HIGHEST_PRICE:.0%} of the payments due, which distorts duration and interest rate "
            "risk. Check that the nominal or cash flows are in the same units as the value."
        )


def given_stream(book: Book, rows: Ints) -> Stream:
    """The rows of the `cashflows` table. Only a holding with one-way payments has a price."""
    flows: Flows = book.sheet.flows
    place = np.full(len(book), -1)
    place[rows] = np.arange(len(rows))
    here = np.flatnonzero(place[flows.position] >= 0)
    here = here[np.argsort(place[flows.position[here]], kind="stable")]
    owner, amount = place[flows.position[here]], flows.amount[here]
    pays_out = np.bincount(owner, amount < 0, len(rows)) > 0
    is_priced = (book.value[rows] > 0) & ~pays_out & ~book.is_derivative[rows]
    return Stream(
        rows, owner, flows.time[here], amount, np.where(is_priced, book.value[rows], np.nan)
    )
