"""Expected loss and its spread, loan by loan and year by year, without and with the cover."""

from dataclasses import fields

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.creditmetrics.model import Book
from capitool.models.risk_sharing.cover.pools import (
    PoolBalance,
    PoolLosses,
    TrancheShares,
    tranche_shares,
)
from capitool.models.risk_sharing.cover.recovery import Moments, covered_loss, uncovered_loss
from capitool.models.risk_sharing.cover.terms import Cover, members
from capitool.models.risk_sharing.guarantors import Guarantors, failure_chances
from capitool.models.risk_sharing.years import Years, default_sd


@frozen
class Side:
    """The lender's risk without the cover, or with it, by (loan, year)."""

    lgd: Floats
    expected_loss: Floats
    sd: Floats


@frozen
class Stakes:
    """A guarantor's part in each loan that it covers: arrays by (stake, year)."""

    guarantee: Ints
    loan: Ints
    # The amount at the start of the year, and the part of the loan's year for which it runs.
    guaranteed: Floats
    running: Floats
    # What the fee is charged on, were the loan to last the year.
    charged: Floats
    # The mean payment per unit of exposure on a default, and the year's claims in money.
    paid: Floats
    claims: Floats
    claims_sd: Floats

    def joined(self, other: "Stakes") -> "Stakes":
        names = [field.name for field in fields(self)]
        return Stakes(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


@frozen
class Risk:
    years: Years
    without: Side
    covered: Side
    stakes: Stakes
    # (slice, year): the chance that the guarantor cannot pay when the loan defaults.
    failure: Floats

    def per_loan(self, values: Floats) -> Floats:
        """Totals of an array by (stake, year), as (loan, year)."""
        return total_by(self.stakes.loan, values, len(self.years.pd))


def total_by(group: Ints, values: Floats, groups: int) -> Floats:
    """Each year's total for each group. Rows of no group (BLANK) are left out."""
    return np.column_stack([sum_by(group + 1, year, groups + 1)[1:] for year in values.T])


def analyse(
    book: Book,
    years: Years,
    cover: Cover,
    guarantors: Guarantors,
    pool_losses: PoolLosses | None,
    confidence: float,
) -> Risk:
    slices, count = cover.slices, years.pd.shape[1]
    lgd, lgd_sd = book.loans.lgd, book.loans.lgd_sd
    failure = failure_chances(book, guarantors, slices.loan, slices.guarantee, count)
    reach = cover.reach(years.period)
    kept, claims = covered_loss(slices, lgd, lgd_sd, years.exposure, reach, failure)
    stakes = _loan_stakes(cover, years, claims)
    mean, spread = kept.mean, np.ones_like(kept.mean)
    if pool_losses is not None:
        tranches = cover.tranches
        opening = years.survival * years.committed
        balance = PoolBalance(
            total_by(tranches.pool_of_loan, opening, tranches.pools),
            total_by(tranches.pool_of_loan, opening * years.period, tranches.pools),
        )
        shares = tranche_shares(cover, pool_losses, balance, confidence)
        stakes = stakes.joined(_pool_stakes(cover, years, kept, shares, balance))
        taken = np.minimum(total_by(tranches.pool, shares.expected, tranches.pools), 1)
        pooled: Bools = (tranches.pool_of_loan != BLANK)[:, None]
        mean = np.where(pooled, mean * (1 - taken[tranches.pool_of_loan]), mean)
        spread = np.where(pooled, shares.kept[tranches.pool_of_loan], spread)

    def side(loss: Moments, mean: Floats, spread: Floats | float) -> Side:
        sd = years.sd(loss.mean * spread, loss.variance * spread**2)
        return Side(mean, years.exposure * years.pd * mean, sd)

    whole = uncovered_loss(lgd, lgd_sd, count)
    return Risk(years, side(whole, whole.mean, 1.0), side(kept, mean, spread), stakes, failure)


def _loan_stakes(cover: Cover, years: Years, claims: Moments) -> Stakes:
    slices = cover.slices
    exposure, pd = years.exposure[slices.loan], years.pd[slices.loan]
    running = cover.in_force(slices.guarantee, years.period[slices.loan])
    amount = (slices.share * slices.width)[:, None] * years.committed[slices.loan]
    amount = np.minimum(amount, slices.cap[:, None])
    return Stakes(
        slices.guarantee,
        slices.loan,
        amount * (running > 0),
        running,
        amount * running,
        claims.mean,
        exposure * pd * claims.mean,
        default_sd(exposure, pd, claims.mean, claims.variance),
    )


def _pool_stakes(
    cover: Cover, years: Years, kept: Moments, shares: TrancheShares, balance: PoolBalance
) -> Stakes:
    """A tranche takes the same share of each of its pool's loans."""
    tranches = cover.tranches
    at, loan = members(tranches.pool, tranches.pool_of_loan)
    exposure, pd = years.exposure[loan], years.pd[loan]
    paid = shares.expected[at] * kept.mean[loan]
    return Stakes(
        tranches.guarantee[at],
        loan,
        share(shares.amount, balance.opening[tranches.pool])[at] * years.committed[loan],
        cover.in_force(tranches.guarantee[at], years.period[loan]),
        share(shares.charged, balance.mean[tranches.pool])[at] * years.committed[loan],
        paid,
        exposure * pd * paid,
        shares.unexpected[at] * default_sd(exposure, pd, kept.mean[loan], kept.variance[loan]),
    )
