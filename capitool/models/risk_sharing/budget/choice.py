"""Choosing the cover shares, and testing the choice on scenarios that it has not seen."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.creditmetrics.measures import Sample
from capitool.models.creditmetrics.simulation import Events, Simulator
from capitool.models.risk_sharing.appraisal import Appraisal
from capitool.models.risk_sharing.budget.offer import Offer
from capitool.models.risk_sharing.budget.programmes import evenly, least_risk, most_gain
from capitool.models.risk_sharing.cover.settlement import Settler
from capitool.models.risk_sharing.inputs import Objective
from capitool.models.risk_sharing.simulation import OneYear, Simulation

# The search has a seed that no user can give, so every reported figure is out of its sample.
_SEARCH_SEEDS = 2**58
_MOST_PAYMENTS = 5_000_000
_STEPS = 10
_PLACES = 6


@frozen
class Placing:
    """One way to place the budget, on the run's own scenarios."""

    amount: float
    appraisal: Appraisal
    one_year: OneYear


@frozen
class Choice:
    offer: Offer
    shares: Floats
    # No new cover; the same share of every loan; and the shares chosen.
    nothing: Placing
    pro_rata: Placing
    chosen: Placing


def choose(offer: Offer, base: Appraisal, simulator: Simulator, simulation: Simulation) -> Choice:
    """`base` is the book with only the guarantees that it has already."""
    if not len(offer.loan):
        shares = np.zeros(0)
    elif offer.objective is Objective.CAPITAL:
        shares = _least_shortfall(offer, simulator, simulation)
    else:
        steps = np.arange(_STEPS + 1)[:, None] / _STEPS * offer.room.most
        values = [_value(base.with_deal(offer.at(step)), offer) for step in steps]
        shares = most_gain(offer.room, np.diff(values, axis=0)[:, offer.loan])
    # Rounded down, so that the written table is the choice itself and passes no limit.
    shares = np.floor(np.round(shares * 10**_PLACES, 4)) / 10**_PLACES

    ways = (0 * shares, evenly(offer.room), shares)
    deals = [offer.at(way) for way in ways]
    years = simulation.one_year_of_each(simulator, [d.cover for d in deals], offer.deal.guarantors)
    placings = (
        Placing(float(way @ offer.size), base.with_deal(deal), one_year)
        for way, deal, one_year in zip(ways, deals, years, strict=True)
    )
    return Choice(offer, shares, *placings)


def _value(trial: Appraisal, offer: Offer) -> Floats:
    """By loan. One loan's cover leaves these figures of the others as they are."""
    if offer.objective is Objective.RWA:
        return trial.bank.rwa.figure.relief
    if offer.objective is Objective.DIVERSIFIED_CAPITAL:
        return trial.diversified.first_year().relief
    return eva_added(trial, offer)


def eva_added(trial: Appraisal, offer: Offer) -> Floats:
    """By loan: what all its cover is worth, less the fee of the new cover alone."""
    stakes = trial.risk.stakes
    rate = np.where(stakes.guarantee >= offer.first, trial.deal.cover.fee_rate[stakes.guarantee], 0)
    fees = trial.ledger.weights * trial.risk.per_loan(stakes.charged * rate[:, None])
    return trial.price.worth - fees.sum(axis=1)


def _least_shortfall(offer: Offer, simulator: Simulator, simulation: Simulation) -> Floats:
    """Minimises the expected shortfall less the mean loss, which unlike the VaR is convex."""
    confidence = offer.deal.assumptions.confidence
    search = replace(simulator, seed=simulator.seed + _SEARCH_SEEDS)
    loss, weight, payments = _scenarios(offer, search, simulation)
    mean_payment = weight @ payments / len(loss)
    # A scenario that loses less than the VaR under the fullest cover is in no choice's tail.
    floor = Sample(loss - payments @ offer.room.most, weight).var(confidence)
    bad = np.flatnonzero(loss >= floor)
    loss, weight, payments = loss[bad], weight[bad] * len(bad) / len(loss), payments[bad]

    def risk(shares: Floats) -> tuple[float, Floats]:
        net = loss - payments @ shares
        tail = Sample(net, weight).es_weights(confidence)
        return float((tail * net).sum() + mean_payment @ shares), mean_payment - tail @ payments

    shares, gap = least_risk(offer.room, risk)
    freed = risk(0 * shares)[0] - risk(shares)[0]
    if gap > 0.01 * freed > 0:
        offer.deal.inputs.notes.warn(
            f"The search was cut short: another choice might free up to {gap / freed:.0%} more."
        )
    return shares


def _scenarios(
    offer: Offer, simulator: Simulator, simulation: Simulation
) -> tuple[Floats, Floats, sparse.csr_array]:
    """Each scenario's loss with no new cover, its weight, and what full cover of each loan pays."""
    guarantors, most = offer.deal.guarantors, offer.room.most
    least, fullest = (Settler(simulator, offer.at(x).cover, guarantors) for x in (0 * most, most))

    def block(events: Events) -> tuple[Floats, Floats, sparse.csr_array]:
        before = least.settle(events)
        paid = before.totals.kept - fullest.settle(events).totals.kept
        shape = (len(events.loss), len(offer.deal.loans))
        by_loan = sparse.csr_array((paid, events.default_loan, events.default_start), shape)
        per_share = sparse.csr_array(by_loan[:, offer.loan] @ sparse.diags_array(1 / most))
        return events.loss - least.paid(before), events.weight, per_share

    blocks, held = [], 0
    for part in simulator.map_events(block, np.arange(simulation.scenarios), simulation.workers):
        blocks.append(part)
        if (held := held + part[2].nnz) > _MOST_PAYMENTS:
            break
    loss, weight, payments = zip(*blocks, strict=True)
    return np.concatenate(loss), np.concatenate(weight), sparse.csr_array(sparse.vstack(payments))
