"""Lifetime returns, and the fees at which each side breaks even (Rosales 2012, 3.13-3.19)."""

import numpy as np

from capitool.arrays import Bools, Floats, share, sum_by
from capitool.frozen import frozen
from capitool.models.risk_sharing.analytic import Risk
from capitool.models.risk_sharing.assumptions import BASIS_POINT, Assumptions
from capitool.models.risk_sharing.cover.terms import Cover
from capitool.models.risk_sharing.pair import Pair


@frozen
class Ledger:
    """Lifetime totals by loan: each year's figure, discounted and weighted by survival."""

    assumptions: Assumptions
    # By (loan, year). NaN for a loan with no maturity.
    weights: Floats
    is_covered: Bools
    # Margin and fees, less funding and operating costs.
    income: Floats
    expected_loss: Pair
    provision_cost: Pair
    # The amount that the fees are charged on, and the fees.
    guaranteed: Floats
    fees: Floats

    def lifetime(self, yearly: Pair) -> Pair:
        weighted = yearly.times(self.weights)
        return Pair(weighted.without.sum(axis=1), weighted.covered.sum(axis=1))

    def in_bp(self, amount: Floats) -> float:
        """A lifetime amount, as a yearly rate on what is guaranteed."""
        return float(share(amount.sum(), self.guaranteed.sum(), np.nan)) / BASIS_POINT


@frozen
class Price:
    """What the cover is worth when capital is measured in one way. By loan, over its life."""

    capital: Pair
    returns: Pair
    eva: Pair
    # What the cover adds to EVA before its fee.
    worth: Floats

    @property
    def raroc(self) -> Pair:
        return self.returns.over(self.capital)

    @property
    def book_raroc(self) -> Pair:
        return self.returns.total().over(self.capital.total())


def ledger_of(
    risk: Risk,
    cover: Cover,
    margin: Floats,
    dated: Bools,
    provision: Pair,
    assumptions: Assumptions,
) -> Ledger:
    """`margin` is each loan's yearly income per unit, and `provision` is by (loan, year)."""
    years, stakes = risk.years, risk.stakes
    weights = np.where(dated[:, None], years.weights(assumptions.discount_rate), np.nan)
    is_covered = np.bincount(stakes.loan, minlength=len(dated)) > 0

    def lifetime(yearly: Floats) -> Floats:
        return (weights * yearly).sum(axis=1)

    def on_cover(yearly: Floats) -> Floats:
        return np.where(is_covered, lifetime(risk.per_loan(yearly)), 0.0)

    net_margin = margin * (1 - assumptions.operating_cost) - assumptions.funding_bp * BASIS_POINT
    # A provision for country risk is equity set aside, and costs what capital costs.
    cost = provision.times(assumptions.capital_charge)
    return Ledger(
        assumptions,
        weights,
        is_covered,
        net_margin * lifetime(years.exposure),
        Pair(lifetime(risk.without.expected_loss), lifetime(risk.covered.expected_loss)),
        Pair(lifetime(cost.without), lifetime(cost.covered)),
        on_cover(stakes.charged),
        on_cover(stakes.charged * cover.fee_rate[stakes.guarantee, None]),
    )


def price_of(ledger: Ledger, yearly_capital: Pair) -> Price:
    assumptions, capital = ledger.assumptions, ledger.lifetime(yearly_capital)
    loss, provision = ledger.expected_loss, ledger.provision_cost
    earned = capital.times(assumptions.capital_return)
    returns = Pair(
        ledger.income - loss.without - provision.without + earned.without,
        ledger.income - loss.covered - provision.covered + earned.covered - ledger.fees,
    )
    eva = returns.less(capital.times(assumptions.cost_of_capital))
    worth = loss.relief + provision.relief + assumptions.capital_charge * capital.relief
    # A loan that the cover leaves as it is need not have a known life.
    untouched = ~ledger.is_covered & ~(np.abs(yearly_capital.relief) > 0).any(axis=1)
    return Price(capital, returns, eva, np.where(untouched, 0.0, worth))


def lasting(risk: Risk) -> Floats:
    """(loan, year): how much of today's relief is left, over that year.

    It falls with the amount guaranteed, and at least as fast as the balance: a tranche or a cap
    that is fixed in money cannot free capital that the loans no longer need.
    """
    balance, stakes = risk.years.balance, risk.stakes
    guaranteed = risk.per_loan(stakes.guaranteed)
    running = share(risk.per_loan(stakes.guaranteed * stakes.running), guaranteed)
    return np.minimum(share(guaranteed, guaranteed[:, :1]), balance) * running


def run_off(today: Pair, risk: Risk) -> Pair:
    """A figure of today, by (loan, year): it follows the balance, and its relief the cover."""
    without = today.without[:, None] * risk.years.balance
    return Pair(without, without - today.relief[:, None] * lasting(risk))


@frozen
class Offers:
    """By guarantee, from the guarantor's side: lifetime totals, and its capital now."""

    guaranteed: Floats
    claims: Floats
    capital_today: Floats
    # Claims and the cost of the capital: what its fees must come to.
    cost: Floats


def offers_of(risk: Risk, ledger: Ledger, guarantees: int) -> Offers:
    stakes, assumptions = risk.stakes, ledger.assumptions

    def lifetime(yearly: Floats) -> Floats:
        by_stake = (ledger.weights[stakes.loan] * yearly).sum(axis=1)
        return sum_by(stakes.guarantee, by_stake, guarantees)

    claims = lifetime(stakes.claims)
    capital = stakes.claims_sd * assumptions.multiple * assumptions.diversification
    charge = assumptions.guarantor_cost_of_capital - assumptions.capital_return
    today = sum_by(stakes.guarantee, capital[:, 0], guarantees)
    return Offers(lifetime(stakes.charged), claims, today, claims + charge * lifetime(capital))


def attributed(by_loan: Floats, risk: Risk, deserving: Bools) -> Floats:
    """A loan's figure shared among its `deserving` guarantees, by guarantee.

    They share by what they pay on a default or, where none pays, by their amounts.
    """
    stakes, loans = risk.stakes, len(by_loan)
    counts = deserving[stakes.guarantee]
    parts = np.zeros(len(stakes.loan))
    for key in (stakes.guaranteed * counts[:, None], stakes.paid * counts[:, None]):
        total = sum_by(stakes.loan, key.sum(axis=1), loans)[stakes.loan]
        parts = np.where(total > 0, share(key.sum(axis=1), total), parts)
    return sum_by(stakes.guarantee, parts * by_loan[stakes.loan], len(deserving))


def new_lending(capital: Pair, exposure: float) -> float:
    """How much more of the same book the freed capital would carry."""
    return float(share(capital.relief.sum(), capital.without.sum(), np.nan)) * exposure
