"""The whole calculation, and all that it keeps for the report."""

from dataclasses import replace

import numpy as np

from capitool.frozen import frozen
from capitool.models.creditmetrics.measures import FEW_IN_TAIL
from capitool.models.creditmetrics.workers import open_workers
from capitool.models.risk_sharing.appraisal import Appraisal
from capitool.models.risk_sharing.axes import Axes
from capitool.models.risk_sharing.budget.choice import Choice, choose
from capitool.models.risk_sharing.budget.offer import Offer
from capitool.models.risk_sharing.cover.pools import TrancheLife, tranche_life
from capitool.models.risk_sharing.deal import Deal
from capitool.models.risk_sharing.grid import Grid, grid_of
from capitool.models.risk_sharing.pair import Pair
from capitool.models.risk_sharing.prices import Offers, Price, offers_of, price_of
from capitool.models.risk_sharing.regulators import BankView, View
from capitool.models.risk_sharing.simulation import OneYear, Simulation
from capitool.models.risk_sharing.stresses import Shock, Stress
from capitool.models.risk_sharing.years import years_of

# A tranche's claims are rough if their standard error is this share of them, or more.
_ROUGH = 0.10


@frozen
class Case:
    stress: Stress
    appraisal: Appraisal
    one_year: OneYear
    insurer: View


@frozen
class Basis:
    """One way to measure capital: today's by loan, and the price of the cover on it."""

    key: str
    label: str
    capital: Pair
    price: Price

    @property
    def capital_name(self) -> str:
        return f"{self.label if self.key in ('rwa', 'scr') else self.label.lower()} capital"


@frozen
class Analysis:
    base: Appraisal
    one_year: OneYear
    insurer: View
    bases: dict[str, Basis]
    offers: Offers
    life: TrancheLife | None
    # The base case, then each stress.
    cases: list[Case]
    grid: Grid | None
    choice: Choice | None

    @property
    def deal(self) -> Deal:
        return self.base.deal


def analyse(deal: Deal, stresses: list[Stress], axes: Axes, offer: Offer | None) -> Analysis:
    settings, confidence = deal.inputs.settings, deal.assumptions.confidence
    with open_workers(settings.optional_integer("threads")) as workers:
        simulation = Simulation(
            settings.integer("seed"), settings.integer("scenarios"), workers, deal.inputs.progress
        )
        simulator = (
            simulation.tilted(deal.book, confidence)
            if settings.flag("importance_sampling")
            else simulation.simulator(deal.book)
        )
        choice = None
        if offer is not None:
            before = offer.at(0 * offer.room.most)
            bank = deal.regulators.bank(before.guarantees, quiet=True)
            choice = choose(offer, _appraise(before, bank, simulation), simulator, simulation)
            deal = offer.taken_up(choice.shares)
        base = _appraise(deal, deal.regulators.bank(deal.guarantees), simulation)
        one_year = simulation.one_year(simulator, deal.cover, deal.guarantors)
        relief = base.expected_loss.first_year().relief
        simulated = simulation.capital_by_loan(one_year, confidence, relief)
        insurer = deal.regulators.insurer(deal.guarantees)
        first = Case(Stress("Base case", Shock(), deal.assumptions), base, one_year, insurer)
        cases = _stressed(first, stresses, simulation)

    analysis = Analysis(
        base,
        one_year,
        insurer,
        _bases(base, simulated, insurer),
        offers_of(base.risk, base.ledger, len(deal.guarantees)),
        None if base.pool_losses is None else tranche_life(deal.cover, base.pool_losses),
        cases,
        grid_of(base, axes),
        choice,
    )
    _own_up(analysis)
    return analysis


def _appraise(deal: Deal, bank: BankView, simulation: Simulation) -> Appraisal:
    return Appraisal(
        deal,
        years_of(deal.book, deal.inputs.settings.integer("years")),
        simulation.pool_losses(deal.book, deal.cover, deal.guarantors),
        bank,
    )


def _stressed(base: Case, stresses: list[Stress], simulation: Simulation) -> list[Case]:
    """Every stress has the base case's draws of the factors."""
    cases, deal = [base], base.appraisal.deal
    for stress in stresses:
        shock = stress.shock
        if same := next((case for case in cases if case.stress.shock == shock), None):
            appraisal, one_year, insurer = same.appraisal, same.one_year, same.insurer
        else:
            book, bank = shock.applied_to(deal.book), base.appraisal.bank
            insurer = base.insurer
            if shock.notches:
                insurer = deal.regulators.insurer(deal.guarantees, shock.notches)
                bank = deal.regulators.bank_downgraded(
                    deal.guarantees, shock.notches, deal.book, book
                )
            appraisal = _appraise(replace(deal, book=book), bank, simulation)
            simulator = simulation.simulator(book, base.one_year.simulator.tilt)
            one_year = simulation.one_year(simulator, deal.cover, deal.guarantors)
        stressed = replace(appraisal.deal, assumptions=stress.assumptions)
        cases.append(Case(stress, replace(appraisal, deal=stressed), one_year, insurer))
    return cases


def _bases(base: Appraisal, simulated: Pair, insurer: View) -> dict[str, Basis]:
    regulatory = base.bank.rwa.figure.times(base.deal.regulators.capital_ratio)
    standalone = price_of(base.ledger, base.standalone)
    bases = (
        Basis("diversified", "Diversified", base.diversified.first_year(), base.price),
        Basis("standalone", "Stand-alone", base.standalone.first_year(), standalone),
        Basis("simulated", "Simulated", simulated, base.simulated_price(simulated)),
        Basis("rwa", "Basel", regulatory, base.price_on(regulatory)),
        Basis("scr", "Solvency II", insurer.figure, base.insurers_price(insurer.figure)),
    )
    return {basis.key: basis for basis in bases}


def _own_up(analysis: Analysis) -> None:
    deal, one_year = analysis.deal, analysis.one_year
    notes, confidence = deal.inputs.notes, deal.assumptions.confidence
    count = len(one_year.without)
    if one_year.simulator.tilt is None and round(count * (1 - confidence), 6) < FEW_IN_TAIL:
        notes.warn(
            f"Fewer than {FEW_IN_TAIL} of the {count:,} scenarios fall in the tail, so the "
            "simulated capital is rough. Raise --scenarios."
        )
    if not len(deal.guarantees):
        notes.warn(
            "The budget buys no cover, so both sides are the same."
            if analysis.choice
            else "The book has no guarantees, so both sides are the same. --budget places some."
        )
    is_downgraded = any(case.stress.shock.notches for case in analysis.cases)
    if is_downgraded and not np.isnan(deal.book.obligors.pd).all():
        notes.assume(
            "In a downgrade, a loan's own pd grows as PDs do on average over a notch of "
            f"{deal.matrix_name}."
        )
    if (life := analysis.life) is None:
        return
    if life.scenarios < count:
        notes.assume(f"The life of the tranches is simulated on {life.scenarios:,} scenarios.")
    if (life.claims_se >= _ROUGH * life.claims).any():
        notes.warn(
            f"Few or none of the {life.scenarios:,} scenarios bring a claim on a tranche, so its "
            "price is rough: see the table tranches. More --scenarios may help."
        )
    if (longest := life.years.max()) > (counted := deal.inputs.settings.integer("years")):
        notes.warn(
            f"A tranche is covered for {longest:g} years, but fees and EVA count {counted}. Its "
            "later claims are in the table tranches; the setting years brings them into the price."
        )
