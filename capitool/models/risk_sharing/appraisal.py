"""One case, the base or a stress, worked through from the book to the prices."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import share
from capitool.frozen import frozen
from capitool.models.risk_sharing.analytic import Risk, analyse
from capitool.models.risk_sharing.cover.pools import PoolLosses
from capitool.models.risk_sharing.deal import Deal
from capitool.models.risk_sharing.pair import Pair
from capitool.models.risk_sharing.prices import Ledger, Price, lasting, ledger_of, price_of, run_off
from capitool.models.risk_sharing.regulators import BankView
from capitool.models.risk_sharing.years import Years


@frozen
class Appraisal:
    """Each figure is worked out when it is first asked for, and once."""

    deal: Deal
    years: Years
    pool_losses: PoolLosses | None
    bank: BankView

    @cached_property
    def risk(self) -> Risk:
        deal = self.deal
        return analyse(
            deal.book,
            self.years,
            deal.cover,
            deal.guarantors,
            self.pool_losses,
            deal.assumptions.confidence,
        )

    @property
    def expected_loss(self) -> Pair:
        """This and the two kinds of analytic capital are by (loan, year)."""
        return Pair(self.risk.without.expected_loss, self.risk.covered.expected_loss)

    @property
    def standalone(self) -> Pair:
        sd = Pair(self.risk.without.sd, self.risk.covered.sd)
        return sd.times(self.deal.assumptions.multiple)

    @property
    def diversified(self) -> Pair:
        return self.standalone.times(self.deal.assumptions.diversification)

    @cached_property
    def ledger(self) -> Ledger:
        deal = self.deal
        provision = self.bank.provision or Pair(*np.zeros((2, len(deal.loans))))
        yearly = run_off(provision, self.risk)
        return ledger_of(
            self.risk, deal.cover, deal.margin, deal.has_maturity, yearly, deal.assumptions
        )

    @cached_property
    def price(self) -> Price:
        """On diversified capital, which the decision rests on."""
        return price_of(self.ledger, self.diversified)

    def price_on(self, capital: Pair) -> Price:
        """On a capital that is known for today alone."""
        return price_of(self.ledger, run_off(capital, self.risk))

    def simulated_price(self, capital: Pair) -> Price:
        """The simulation gives one year's relief, and for the book as a whole. In later years it
        falls as other relief does, or with the analytic relief if that falls faster, as a
        tranche's may. It is never more than the book's capital in that year.
        """
        years, left = self.years, lasting(self.risk)
        left, analytic = share(left, left[:, :1]), self.diversified.relief.clip(0)
        path = np.minimum(analytic, analytic[:, :1] * left)
        if not path[:, 0].any():
            path = self.risk.per_loan(self.risk.stakes.guaranteed)[:, :1] * left
        without = capital.without[:, None] * years.balance
        relief = capital.relief.sum() * share(path, path[:, 0].sum())
        held, freed = ((years.survival * years.period * x).sum(axis=0) for x in (without, relief))
        relief *= np.where(freed > held.clip(0), share(held.clip(0), freed), 1.0)
        return price_of(self.ledger, Pair(without, without - relief))

    def insurers_price(self, spread_scr: Pair) -> Price:
        """An insurer sets nothing aside for country risk."""
        ledger = replace(self.ledger, provision_cost=self.ledger.provision_cost.times(0.0))
        return price_of(ledger, run_off(spread_scr, self.risk))

    def with_deal(self, deal: Deal) -> "Appraisal":
        """Other cover of the same book. What lies beneath a tranche must be as it was."""
        return replace(self, deal=deal, bank=deal.regulators.bank(deal.guarantees, quiet=True))
