"""Each loan year by year, before any cover (Rosales 2012, section 3.3.3)."""

import math

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.creditmetrics import migration, valuation
from capitool.models.creditmetrics.model import Book

_SAME_DAY = 1e-9


@frozen
class Years:
    """Arrays by (loan, year). Chances and values are those of a loan that reaches that year."""

    # The balance at the start of the year, per unit of today's.
    balance: Floats
    # The same in money: what a default would put at risk, and what cover is a share of.
    exposure: Floats
    committed: Floats
    # The part of the year before the loan matures.
    period: Floats
    survival: Floats
    pd: Floats
    # If it does not default: the mean of its year-end value above par, and that value's variance.
    premium: Floats
    migration_variance: Floats

    def weights(self, discount_rate: float) -> Floats:
        """What a year's figure counts for in a lifetime total."""
        return self.survival * self.period * (1 + discount_rate) ** -np.arange(self.pd.shape[1])

    def sd(self, lgd: Floats, lgd_variance: Floats) -> Floats:
        """The standard deviation of the year-end value (equation 3.9, by total variance)."""
        pd, gap = self.pd, self.premium + lgd * self.exposure
        within = (1 - pd) * self.migration_variance + pd * lgd_variance * self.exposure**2
        return np.sqrt(within + pd * (1 - pd) * gap**2)


def default_sd(exposure: Floats, pd: Floats, mean: Floats, variance: Floats) -> Floats:
    """The standard deviation of an amount that is paid or lost on default alone."""
    return exposure * np.sqrt(pd * variance + pd * (1 - pd) * mean**2)


def loan_life(book: Book) -> Floats:
    """Years to maturity. A loan with none, or past it, is followed for the one year."""
    maturity = book.loans.maturity
    return np.where(maturity > 0, maturity, 1.0)


def periods(book: Book, count: int) -> Floats:
    """(loan, year): the part of the year before the loan matures."""
    period = np.clip(loan_life(book)[:, None] - np.arange(count), 0, 1)
    period[:, 1:][period[:, 1:] <= _SAME_DAY] = 0
    return period


def whole_years(years: float) -> int:
    return max(math.ceil(years - _SAME_DAY), 1)


def years_of(book: Book, most: int) -> Years:
    loans, count = book.loans, min(most, whole_years(loan_life(book).max()))
    period = periods(book, count)
    balance = np.column_stack([loans.balance_at(year) for year in range(count)]).clip(0)
    balance *= period > 0
    survival, pd, premium, variance = np.zeros((4, *period.shape))
    alive, defaulted = np.ones(len(period)), np.zeros(len(period))
    for year, by_obligor in enumerate(migration.distributions(book, [*range(1, count + 1)])):
        states = by_obligor[loans.obligor]
        survival[:, year] = alive
        pd[:, year] = np.clip(share(states[:, -1] - defaulted, alive), 0, 1)
        alive, defaulted = states[:, :-1].sum(axis=1), states[:, -1]
        if book.migrates.any():
            value = _above_par(book, year, balance[:, year])
            chance = share(states[:, :-1], alive[:, None])
            premium[:, year] = (chance * value).sum(axis=1)
            variance[:, year] = (chance * (value - premium[:, year, None]) ** 2).sum(axis=1)
    return Years(
        balance,
        loans.ead[:, None] * balance,
        (loans.drawn + loans.undrawn)[:, None] * balance,
        period,
        survival,
        pd,
        premium,
        variance,
    )


def _above_par(book: Book, year: int, balance: Floats) -> Floats:
    """(loan, rating): the year's cash and the value of what follows, less the opening balance."""
    payments = book.loans.payments
    due = (payments.time > year + _SAME_DAY) & (payments.time <= year + 1 + _SAME_DAY)
    cash = payments.per_loan(np.where(due, payments.principal + payments.interest, 0), len(balance))
    per_unit = valuation.prices(book, at=year + 1) + (cash - balance)[:, None]
    return np.where(book.migrates[:, None], per_unit * book.loans.drawn[:, None], 0.0)
