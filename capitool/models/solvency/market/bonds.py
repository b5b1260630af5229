"""A bond's payments and duration from its terms, per unit of principal."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share
from capitool.book.schedules import Amortisation, payment_counts, standard_payments
from capitool.frozen import frozen
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.market.payments import Stream, solved_rate

# Numbers worked on at a time, so that a long book stays in the processor's cache.
_BATCH = 30_000
# The geometric sums divide by the rate. Nearer to 0 than this, rounding would outweigh it.
_LEAST_RATE = 1e-9


@frozen
class Bonds:
    rows: Ints
    frequency: Floats
    # The term and the coupon, both by the period between two payments.
    periods: Floats
    coupon: Floats
    pattern: Ints
    price: Floats
    # A market value includes accrued interest, so its first coupon is a whole one.
    is_quoted: Bools

    @classmethod
    def of(cls, book: Book, rows: Ints) -> "Bonds":
        """With no nominal a bond is at par."""
        positions = book.positions
        frequency = np.nan_to_num(positions.numbers("frequency")[rows], nan=1.0)
        coupon = positions.numbers("coupon")[rows] / frequency
        pattern = np.maximum(positions.codes("amortisation")[rows], Amortisation.BULLET)
        price = share(book.value[rows], positions.money("nominal")[rows], np.nan)
        is_quoted = price > 0
        # No one holds a zero-coupon bond at par, and a derivative's leg has no price of its own.
        price = np.where(is_quoted, price, np.where(coupon == 0, np.nan, 1.0))
        price[book.is_derivative[rows]] = np.nan
        periods = book.sheet.maturity[rows] * frequency
        return cls(rows, frequency, periods, coupon, pattern, price, is_quoted)

    @property
    def yield_at_par(self) -> Floats:
        return np.expm1(self.frequency * np.log1p(self.coupon))

    def batches(self, where: Bools, sizes: Floats) -> Iterator["Bonds"]:
        chosen = np.flatnonzero(where)
        cuts = np.flatnonzero(np.diff(np.cumsum(sizes[chosen]) // _BATCH)) + 1
        for at in np.split(chosen, cuts) if len(chosen) else ():
            yield Bonds(*(values[at] for values in vars(self).values()))

    def stream(self) -> Stream:
        everywhere = np.ones(len(self.rows), dtype=bool)
        paid = standard_payments(self.periods, self.coupon, self.pattern, everywhere)
        interest, time = paid.interest, paid.time
        if self.is_quoted.any():
            whole = self.coupon[paid.loan] * paid.balance
            interest = np.where(self.is_quoted[paid.loan], whole, interest)
        if (self.frequency != 1).any():
            time = time / self.frequency[paid.loan]
        amount = paid.principal + interest
        return Stream(self.rows, paid.loan, time, amount, self.price, self.yield_at_par)

    def bullet_duration(self) -> Floats:
        """At one yield, a bullet's coupons are a geometric series: no payment need be listed."""
        later = payment_counts(self.periods) - 1
        stub = self.periods - later
        first = self.coupon * np.where(self.is_quoted, 1.0, np.minimum(stub, 1.0))

        def priced(rate: Floats) -> tuple[Floats, Floats]:
            force = np.log1p(rate) / self.frequency
            last = np.exp(-later * force)
            apart = np.where(np.abs(force) < _LEAST_RATE, _LEAST_RATE, force)
            periodic, gone = np.expm1(apart), -np.expm1(-later * apart)
            annuity = gone / periodic
            timed = (annuity + gone - later * (1 - gone)) / periodic
            at_first = first + self.coupon * annuity + last
            mean_time = stub + share(self.coupon * timed + later * last, at_first)
            return at_first * np.exp(-stub * force), mean_time / (self.frequency * (1 + rate))

        return priced(solved_rate(priced, self.price, self.yield_at_par)[0])[1]


def bond_streams(book: Book, rows: Ints) -> Iterator[Stream]:
    bonds = Bonds.of(book, rows)
    return map(Bonds.stream, bonds.batches(np.ones(len(rows), dtype=bool), bonds.periods + 1))


def bond_durations(book: Book, rows: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Some of the rows at a time, with their modified durations at their own yields."""
    bonds = Bonds.of(book, rows)
    is_bullet = bonds.pattern == Amortisation.BULLET
    for batch in bonds.batches(is_bullet, np.broadcast_to(4.0, len(rows))):
        yield batch.rows, batch.bullet_duration()
    for batch in bonds.batches(~is_bullet, bonds.periods + 1):
        yield batch.rows, batch.stream().duration_at_yield()
