"""What each loan is worth at the horizon, in each rating and in default."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from capitool.arrays import Floats, Ints, share
from capitool.frozen import frozen
from capitool.models.creditmetrics.inputs import ExposureType
from capitool.models.creditmetrics.migration import cumulative_pd, distributions, thresholds
from capitool.models.creditmetrics.model import Book

_SAME_DAY = 1e-9


@frozen
class Portfolio:
    """A book valued at a horizon.

    The outcomes run from best to worst: the ratings, then default in the last year, and so back
    to default in the first. Where no rating matters, one outcome stands for all the ratings.
    """

    book: Book
    horizon: float
    # Whether each year has its own draw, or one draw decides the whole horizon.
    yearly: bool
    # By obligor: the outcome in which nothing changes, and the chance of each.
    home: Ints
    probabilities: Floats
    # By loan: the value with no change of rating, and the loss in each outcome at the mean LGD.
    unchanged: Floats
    loss: Floats
    # By loan and year of default.
    ead: Floats

    @property
    def surviving(self) -> int:
        """How many outcomes are not default."""
        return self.loss.shape[1] - self.ead.shape[1]

    @cached_property
    def thresholds(self) -> Floats:
        return thresholds(self.probabilities, self.book.copula_df)

    @cached_property
    def obligor_loss(self) -> Floats:
        return self.book.per_obligor(self.loss)

    @cached_property
    def expected_loss(self) -> Floats:
        return (self.probabilities[self.book.loans.obligor] * self.loss).sum(axis=1)

    @property
    def pd(self) -> Floats:
        """Each obligor's chance of default by the horizon."""
        return self.probabilities[:, self.surviving :].sum(axis=1)


def value_book(book: Book, horizon: float = 1.0, yearly: bool = False) -> Portfolio:
    loans, migrates = book.loans, book.migrates
    starts = range(math.ceil(horizon))
    yearly = yearly and len(starts) > 1
    states = distributions(book, [min(start + 1.0, horizon) for start in starts])
    defaults = np.diff([state[:, -1] for state in states], axis=0, prepend=0).T.clip(0)
    surviving, home = states[-1][:, :-1], book.obligors.home
    if not (migrates.any() or yearly):
        surviving, home = surviving.sum(axis=1, keepdims=True), np.zeros_like(home)

    balance = np.column_stack([loans.balance_at(start) for start in starts]).clip(0)
    ead = loans.ead[:, None] * balance
    unchanged = np.where(loans.is_derivative, loans.risk_free_value, loans.drawn)
    change, forgone = np.zeros((len(loans), surviving.shape[1])), np.zeros_like(ead)
    if migrates.any():
        values = _surviving_values(book, horizon)
        at_home = values[np.arange(len(loans)), home[loans.obligor]]
        unchanged = np.where(migrates, at_home, unchanged)
        change = np.where(migrates[:, None], at_home[:, None] - values, 0)
        before = np.column_stack([_value_before_default(book, start) for start in starts])
        # A loan that has been repaid loses nothing, whatever becomes of its borrower.
        forgone = np.where(migrates[:, None] & (balance > 0), at_home[:, None] - before, 0)
    return Portfolio(
        book,
        horizon,
        yearly,
        home,
        np.hstack([surviving, defaults[:, ::-1]]),
        unchanged,
        np.hstack([change, (forgone + ead * loans.lgd[:, None])[:, ::-1]]),
        ead,
    )


def prices(book: Book, at: float = 1.0) -> Floats:
    """Per unit of today's balance: the flows after that time, on each rating's curve."""
    loans, payments = book.loans, book.loans.payments
    later = np.flatnonzero(payments.time > at + _SAME_DAY)
    loan, flow = payments.loan[later], (payments.principal + payments.interest)[later]
    position, times = pd.factorize(payments.time[later] - at)
    by_rating = [
        np.bincount(loan, flow * book.scale.discount(state, times, at)[position], len(loans))
        for state in range(len(book.scale.ratings))
    ]
    at_par = loans.balance_at(at)[:, None]
    return np.where(loans.margin_resets[:, None], at_par, np.column_stack(by_rating))


def drawn_by_rating(book: Book) -> Floats:
    """The undrawn part is drawn on a downgrade, in step with average usage.

    On an upgrade a revolving commitment is repaid likewise; a term loan keeps to its schedule.
    """
    loans, usage = book.loans, book.scale.usage
    home = book.obligors.home[loans.obligor][:, None]
    drawn, undrawn = loans.drawn[:, None], loans.undrawn[:, None]
    if np.isnan(usage).any():
        return np.broadcast_to(drawn, (len(loans), len(usage)))
    more = drawn + undrawn * (1 - (1 - usage) / (1 - usage[home]))
    revolves = (loans.kind == ExposureType.COMMITMENT)[:, None]
    less = drawn * np.where(revolves, share(usage, usage[home], otherwise=1.0), 1.0)
    return np.where(usage > usage[home], more, less)


def _surviving_values(book: Book, horizon: float) -> Floats:
    loans = book.loans
    paid = _received(book, horizon, loans.payments.principal + loans.payments.interest)
    price, par = prices(book, horizon), loans.balance_at(horizon)[:, None]
    is_running = loans.maturity[:, None] > horizon + _SAME_DAY
    extra = np.where(is_running, drawn_by_rating(book) - loans.drawn[:, None], 0)
    fees = (loans.undrawn[:, None] - extra) * _fee(book, horizon)[:, None]
    # Extra drawing is cash paid out at the horizon. It has earned no coupon by then, so it adds
    # only what its later flows are worth above par.
    values = loans.drawn[:, None] * (paid[:, None] + price) + extra * (price - par) + fees
    if (swaps := loans.is_derivative & book.migrates).any():
        life = np.maximum(loans.maturity[swaps] - horizon, 0)
        expected = cumulative_pd(book.scale.matrix, life) * (loans.ead * loans.lgd)[swaps, None]
        values[swaps] = loans.risk_free_value[swaps, None] - expected
    return values


def _value_before_default(book: Book, years: float) -> Floats:
    """Par, and the income of the years before the one of default, which pays none."""
    loans = book.loans
    interest = _received(book, years, loans.payments.interest) if years else 0.0
    lent = loans.drawn * (1 + interest) + loans.undrawn * _fee(book, years)
    return np.where(loans.is_derivative, loans.risk_free_value, lent)


def _received(book: Book, years: float, flows: Floats) -> Floats:
    payments = book.loans.payments
    due = payments.time <= years + _SAME_DAY
    return payments.per_loan(np.where(due, flows, 0), len(book.loans))


def _fee(book: Book, years: float) -> Floats:
    return book.loans.commitment_fee * np.fmin(book.loans.maturity, years)
