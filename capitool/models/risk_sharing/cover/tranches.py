"""Cover of a band of a pool's accumulated loss."""

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen


@frozen
class Tranches:
    """One entry per covered tranche, in order of payment. Its points are amounts, fixed today."""

    guarantee: Ints
    # The pools that have a tranche are numbered from 0. Other loans' `pool_of_loan` is BLANK.
    pool: Ints
    pool_of_loan: Ints
    share: Floats
    attach: Floats
    detach: Floats
    # The share of defaults that it pays on: below 1 for political-risk cover.
    pays_on: Floats

    def __len__(self) -> int:
        return len(self.guarantee)

    @property
    def pools(self) -> int:
        return int(self.pool.max(initial=-1)) + 1

    @property
    def causes(self) -> Floats:
        """The shares of defaults that some tranche is confined to, each within the next."""
        return np.unique(self.pays_on[self.pays_on < 1])


def amount_outstanding(tranches: Tranches, loss: Floats, balances: list[Floats]) -> Floats:
    """The mean guaranteed amount after the earlier years' losses, as (balance, tranche, year).

    Losses wear the pool down from below and repayments from above. A balance is (pool, year).
    """
    amount = np.empty((len(balances), len(tranches), loss.shape[1]))
    for at, pool in enumerate(tranches.pool):
        attach, detach, lost = tranches.attach[at], tranches.detach[at], np.zeros(loss.shape[2])
        for year, this_year in enumerate(loss[pool]):
            bottom = np.clip(lost, attach, detach).mean()
            for which, balance in enumerate(each[pool, year] for each in balances):
                top = (
                    detach if balance >= detach else np.clip(lost + balance, attach, detach).mean()
                )
                amount[which, at, year] = tranches.share[at] * max(top - bottom, 0)
            lost += this_year
    return amount
