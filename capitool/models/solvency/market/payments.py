"""Discounting payments: yields, durations and values under shocked rates."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from capitool.arrays import Floats, Ints, share, sum_by
from capitool.book.schedules import Amortisation, standard_payments
from capitool.frozen import frozen
from capitool.models.solvency.assets.balance_sheet import Flows
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import DEBT, AssetType

# Payments discounted at a time, so that a long book stays in the processor's cache.
_BATCH = 30_000
_LOWEST_SPREAD, _HIGHEST_SPREAD = -0.5, 20.0
_SETTLED = 1e-6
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
        return np.bincount(self.owner, minlength=len(self.rows))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    def total(self, amounts: Floats) -> Floats:
        return np.add.reduceat(amounts, self.starts)

    def on_each(self, by_position: Floats) -> Floats:
        return np.repeat(by_position, self.counts)

    def worth(self, rates: Floats) -> Floats:
        return self.total(self.amount * np.exp(-self.time * np.log1p(rates)))

    def worth_and_duration(self, rates: Floats) -> tuple[Floats, Floats]:
        values = self.amount * np.exp(-self.time * np.log1p(rates))
        worth = self.total(values)
        return worth, share(self.total(values * self.time / (1 + rates)), worth)

    def spread(self, rates: Floats) -> Floats:
        """What must be added to these rates for each position's payments to make its price.

        Newton's method on the logarithm of the value, which is nearly linear in the spread. It
        converges quadratically, so a step under `_SETTLED` leaves a far smaller error.
        """
        last = rates[self.starts + self.counts - 1]
        spread = np.where(np.isnan(self.price), 0.0, self.guess - last)
        for _ in range(50 if np.isfinite(self.price).any() else 0):
            worth, duration = self.worth_and_duration(rates + self.on_each(spread))
            ratio = share(worth, self.price, np.nan)
            step = share(np.log(np.where(ratio > 0, ratio, 1.0)), duration)
            spread, before = np.clip(spread + step, _LOWEST_SPREAD, _HIGHEST_SPREAD), spread
            if np.abs(spread - before).max() < _SETTLED:
                break
        return spread

    def duration_at_yield(self) -> Floats:
        return self.worth_and_duration(self.on_each(self.spread(np.zeros(len(self.time)))))[1]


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


def bond_streams(book: Book, rows: Ints) -> Iterator[Stream]:
    """Payments per unit of principal, from each bond's terms. With no nominal it is at par."""
    positions = book.positions
    frequency = np.nan_to_num(positions.numbers("frequency")[rows], nan=1.0)
    periods = book.sheet.maturity[rows] * frequency
    coupon = positions.numbers("coupon")[rows] / frequency
    pattern = np.maximum(positions.codes("amortisation")[rows], Amortisation.BULLET)
    price = share(book.value[rows], positions.money("nominal")[rows], np.nan)
    has_price = price > 0
    # No one holds a zero-coupon bond at par, and a derivative's leg has no price of its own.
    price = np.where(has_price, price, np.where(coupon == 0, np.nan, 1.0))
    price[book.is_derivative[rows]] = np.nan
    cuts = np.flatnonzero(np.diff(np.cumsum(periods + 1) // _BATCH)) + 1
    for at in np.split(np.arange(len(rows)), cuts) if len(rows) else ():
        paid = standard_payments(periods[at], coupon[at], pattern[at], np.ones(len(at), bool))
        interest = paid.interest
        if has_price[at].any():
            # A market value includes accrued interest, so its first coupon is a whole one.
            whole = coupon[at][paid.loan] * paid.balance
            interest = np.where(has_price[at][paid.loan], whole, interest)
        time = paid.time / frequency[at][paid.loan]
        at_par = (1 + coupon[at]) ** frequency[at] - 1
        yield Stream(rows[at], paid.loan, time, paid.principal + interest, price[at], at_par)
