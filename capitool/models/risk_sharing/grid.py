"""What other shares of cover would be worth, at a range of fees."""

import math

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.frozen import frozen
from capitool.models.risk_sharing.appraisal import Appraisal
from capitool.models.risk_sharing.assumptions import BASIS_POINT
from capitool.models.risk_sharing.axes import Axes
from capitool.models.risk_sharing.cover.terms import shares_no_loss


@frozen
class Grid:
    covers: Floats
    fees_bp: Floats
    # By cover.
    guaranteed: Floats
    capital_relief: Floats
    rwa_relief: Floats
    break_even_fee_bp: Floats
    # By (cover, fee).
    eva_gain: Floats


def grid_of(base: Appraisal, axes: Axes) -> Grid | None:
    """Every guarantee is given each share in turn, and all are charged each fee.

    A B loan keeps its size, and so does cover beneath a tranche, whose pool is not drawn again.
    """
    deal = base.deal
    slices, varies = deal.cover.slices, ~shares_no_loss(deal.guarantees)
    varies[slices.guarantee[deal.cover.tranches.pool_of_loan[slices.loan] != BLANK]] = False
    if not varies.any() or not axes.covers:
        return None
    rows = []
    for share in axes.covers:
        trial = base.with_deal(deal.with_shares(np.where(varies, share, deal.cover.written.cover)))
        rows.append(
            (
                trial.risk.stakes.guaranteed[:, 0].sum(),
                trial.diversified.first_year().relief.sum(),
                trial.bank.rwa.figure.relief.sum(),
                trial.ledger.in_bp(trial.price.worth),
                trial.price.worth.sum(),
                trial.ledger.guaranteed.sum(),
            )
        )
    guaranteed, capital, rwa, break_even, worth, charged = np.array(rows).T
    fees = np.array(axes.fees_bp) if axes.fees_bp else _round_fees(break_even)
    gain = worth[:, None] - charged[:, None] * fees * BASIS_POINT
    return Grid(np.array(axes.covers), fees, guaranteed, capital, rwa, break_even, gain)


def _round_fees(break_even: Floats) -> Floats:
    """Seven fees from nothing, in a round step that passes the highest break-even fee."""
    least = max(float(np.nan_to_num(break_even).max()), 5.0) / 5
    unit = 10.0 ** math.floor(math.log10(least))
    return np.arange(7, dtype=np.float64) * next(
        unit * m for m in (1, 2, 2.5, 5, 10) if unit * m >= least
    )
