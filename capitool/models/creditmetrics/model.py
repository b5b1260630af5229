"""A book as the model sees it: borrowers who move, and loans whose value follows them."""

from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.book.schedules import Amortisation, Payments, standard_payments
from capitool.coded import Words
from capitool.frozen import frozen
from capitool.models.creditmetrics.inputs import ExposureType, Mode
from capitool.models.creditmetrics.scale import Scale


@frozen
class Obligors:
    """Borrowers, numbered in the order of their names, so that the input's order is nothing."""

    name: Words
    # Today's state. BLANK for one that has only two: performing and default.
    rating: Ints
    # Where the rating stands on the agencies' notched scale, or BLANK.
    notch: Ints
    # Its own one-year PD, which replaces the matrix's while it keeps today's rating; or NaN.
    pd: Floats
    r2: Floats
    # Its row of `Book.mixes`.
    mix: Ints

    def __len__(self) -> int:
        return len(self.rating)

    @property
    def home(self) -> Ints:
        """Today's column among the states. A two-state borrower borrows the first."""
        return np.maximum(self.rating, 0)


@frozen
class Loans:
    """Exposures, in the input's order."""

    obligor: Ints
    # The rows by id. Sums are taken in this order, since rounding depends on it.
    order: Ints
    kind: Ints
    drawn: Floats
    undrawn: Floats
    # The exposure at default: what is drawn, and what would be on the way there.
    ead: Floats
    lgd: Floats
    lgd_sd: Floats
    maturity: Floats
    coupon: Floats
    amortisation: Ints
    margin_resets: Bools
    commitment_fee: Floats
    risk_free_value: Floats
    scheduled: Payments

    def __len__(self) -> int:
        return len(self.obligor)

    @property
    def is_derivative(self) -> Bools:
        return self.kind == ExposureType.DERIVATIVE

    @cached_property
    def payments(self) -> Payments:
        """Per unit of today's balance. A loan with no maturity has none."""
        no_rate = (self.amortisation == Amortisation.ANNUITY) & np.isnan(self.coupon)
        pattern = np.where(no_rate, Amortisation.LINEAR, self.amortisation)
        unscheduled = np.isnan(self.scheduled.last_time(len(self)))
        standard = standard_payments(self.maturity, self.coupon, pattern, unscheduled)
        return standard.joined(self.scheduled) if len(self.scheduled.loan) else standard

    def balance_at(self, years: float) -> Floats:
        """The share of today's balance that is still owed just after that time."""
        if years == 0:
            return np.ones(len(self))
        return np.where(np.isnan(self.maturity), 1.0, self.payments.balance_at(years, len(self)))

    def total(self, values: Floats) -> float:
        return float(values[self.order].sum())

    def sum_by(self, group: Ints, values: Floats, groups: int) -> Floats:
        return sum_by(group[self.order], values[self.order], groups)


@frozen
class Book:
    scale: Scale
    obligors: Obligors
    loans: Loans
    # A row for each distinct mix of factors: its loadings on independent ones, of length 1.
    mixes: Floats
    mode: Mode
    # None for the Gaussian copula.
    copula_df: float | None

    @property
    def migrates(self) -> Bools:
        """The loans that are revalued when their rating changes."""
        return (self.obligors.rating[self.loans.obligor] != BLANK) & (self.mode is Mode.MIGRATION)

    def per_obligor(self, values: Floats) -> Floats:
        """The totals of a value by loan, or of each column of a table by loan."""
        if values.ndim == 2:
            return np.column_stack([self.per_obligor(column) for column in values.T])
        return self.loans.sum_by(self.loans.obligor, values, len(self.obligors))
