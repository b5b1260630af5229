"""The cover's payments on simulated defaults, a block of scenarios at a time."""

from typing import Any

import numpy as np

from capitool.arrays import Floats, Ints, share
from capitool.frozen import frozen
from capitool.models.compiled import compiled
from capitool.models.creditmetrics.simulation import Events, Simulator
from capitool.models.risk_sharing.cover import waterfall
from capitool.models.risk_sharing.cover.pools import PoolLosses
from capitool.models.risk_sharing.cover.terms import Cover
from capitool.models.risk_sharing.guarantors import Guarantors
from capitool.models.risk_sharing.years import periods


@frozen
class Settled:
    totals: waterfall.Totals
    pools: PoolLosses


class Settler:
    """Applies the cover to a simulator's defaults. Its own draws are apart from the simulator's,
    so the scenarios stay as `creditmetrics` has them.
    """

    def __init__(self, simulator: Simulator, cover: Cover, guarantors: Guarantors) -> None:
        self.portfolio, self.seed, self.cover = simulator.portfolio, simulator.seed, cover
        book, tranches = self.portfolio.book, cover.tranches
        period = periods(book, self.portfolio.ead.shape[1])
        self._standing = guarantors.standing(book, period.shape[1])
        self._terms = waterfall.terms_of(cover.slices)
        self._exposures = waterfall.Exposures(
            np.array(self.portfolio.ead, order="C"),
            period,
            book.loans.obligor.astype(np.int64),
            tranches.pool_of_loan,
            np.array(cover.reach(period), order="C"),
            guarantors.of_guarantee[cover.slices.guarantee],
            tranches.causes,
        )
        self._tranche_guarantor = guarantors.of_guarantee[tranches.guarantee]
        longest = np.zeros((tranches.pools + 1, period.shape[1]))
        np.maximum.at(longest, tranches.pool_of_loan + 1, period)
        self._pool_period = longest[1:]

    def settle(self, events: Events) -> Settled:
        count, failed_in = len(events.scenarios), self._failed_in(events)
        totals = waterfall.Totals(
            np.empty(len(events.default_loan)),
            np.empty(count),
            np.empty(count),
            np.zeros((*self._pool_period.shape, count)),
            np.zeros((len(self._exposures.causes), *self._pool_period.shape, count)),
        )
        defaults = (
            events.default_start,
            events.default_loan,
            events.default_year,
            events.default_lgd,
        )
        waterfall.settle(
            self._terms, self._exposures, self.seed, events.scenarios, defaults, failed_in, totals
        )
        pools = PoolLosses(
            totals.pool_loss, totals.caused, failed_in[self._tranche_guarantor], self._pool_period
        )
        return Settled(totals, pools)

    def paid(self, settled: Settled) -> Floats:
        """All that the guarantors pay, by scenario."""
        return settled.totals.paid + settled.pools.payments(self.cover).sum(axis=(0, 1))

    def losses_by_loan(self, weights: Floats, events: Events) -> Floats:
        """(side, loan): the year's loss without and with the cover, over these scenarios at each
        side's weights. A tranche's payment is shared by the losses in its pool.
        """
        settled, tranches, portfolio = self.settle(events), self.cover.tranches, self.portfolio
        paid = np.zeros_like(settled.pools.loss)
        np.add.at(paid, tranches.pool, settled.pools.payments(self.cover))
        # A last row serves the loans of no pool.
        borne = np.vstack([1 - share(paid, settled.pools.loss)[:, 0], np.ones(len(events.loss))])
        loans = portfolio.book.loans
        chances = np.zeros((*portfolio.probabilities.shape, 2))
        surprises = np.zeros((len(loans), 2))
        _add_up(
            np.array(weights[:, events.scenarios].T, order="C"),
            (events.move_start, events.move_obligor, events.move_outcome),
            (events.default_start, events.default_loan, events.default_lgd, settled.totals.kept),
            (self._exposures.ead, np.array(loans.lgd), tranches.pool_of_loan, borne),
            chances,
            surprises,
        )
        return np.einsum("los,lo->sl", chances[loans.obligor], portfolio.loss) + surprises.T

    def _failed_in(self, events: Events) -> Ints:
        """(guarantor, scenario): its year of default. A last row serves those that have none."""
        guarantors, years = self._standing.thresholds.shape
        luck = waterfall.guarantors_luck(self.seed, events.scenarios, guarantors)
        survived = self._standing.years_survived(events.factors[:, 0], events.scale[:, 0], luck)
        return np.vstack([survived, np.full(len(events.scenarios), years)]).astype(np.int16, "C")


@compiled
def _add_up(
    weights: Floats, moves: Any, defaults: Any, book: Any, chances: Floats, surprises: Floats
) -> None:
    """The weight of each borrower's outcomes, and each loan's loss beyond that at its mean LGD."""
    move_start, obligors, outcomes = moves
    default_start, loans, lgds, kept = defaults
    ead, mean_lgd, pool, borne = book
    for scenario in range(len(weights)):
        without, covered = weights[scenario, 0], weights[scenario, 1]
        for move in range(np.uint64(move_start[scenario]), np.uint64(move_start[scenario + 1])):
            obligor, outcome = np.uint32(obligors[move]), np.uint32(outcomes[move])
            chances[obligor, outcome, 0] += without
            chances[obligor, outcome, 1] += covered
        for at in range(np.uint64(default_start[scenario]), np.uint64(default_start[scenario + 1])):
            loan = np.uint32(loans[at])
            usual = ead[loan, 0] * mean_lgd[loan]
            surprises[loan, 0] += without * (ead[loan, 0] * lgds[at] - usual)
            surprises[loan, 1] += covered * (kept[at] * borne[pool[loan], scenario] - usual)
