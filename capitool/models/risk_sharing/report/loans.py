"""The tables by loan, by guarantee and by tranche."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantees import Guarantees
from capitool.coded import Coded
from capitool.models.risk_sharing.analysis import Analysis
from capitool.models.risk_sharing.assumptions import BASIS_POINT
from capitool.models.risk_sharing.cover.pools import TrancheLife
from capitool.models.risk_sharing.cover.terms import shares_no_loss
from capitool.models.risk_sharing.deal import Deal
from capitool.models.risk_sharing.guarantors import names_of
from capitool.models.risk_sharing.prices import attributed
from capitool.models.risk_sharing.regulators import View
from capitool.models.risk_sharing.report.measures import Measure, is_whole, side_by_side
from capitool.result import Field, ResultTable, Unit
from capitool.tables.table import choice_labels


def loans_table(analysis: Analysis, measures: list[Measure]) -> ResultTable:
    base, ledger = analysis.base, analysis.base.ledger
    risk, years = base.risk, base.years
    guaranteed = risk.per_loan(risk.stakes.guaranteed)[:, 0]
    fields = [
        Field("id", "Loan", analysis.deal.loans.text("id"), Unit.TEXT),
        _amount("exposure", "Exposure", years.exposure[:, 0]),
        Field("pd", "PD", years.pd[:, 0], Unit.RATE),
        _amount("guaranteed_amount", "Amount guaranteed", guaranteed),
        _fee("fee_bp", "Fee", ledger.fees, ledger.guaranteed),
        _fee("break_even_fee_bp", "Break-even fee", base.price.worth, ledger.guaranteed),
        Field(
            "recovery_uplift",
            "Recovery uplift",
            risk.without.lgd[:, 0] - risk.covered.lgd[:, 0],
            Unit.RATE,
            "{recovery_with}-{recovery_without}",
        ),
    ]
    for m in measures:
        if m.by_loan is not None:
            fields += side_by_side(m.key, m.label, m.by_loan, m.unit, m.adds_up)
    note = "A tranche's effect is shared over its pool; simulated capital by the shortfall."
    return ResultTable("loans", "Each loan, without and with", fields, note, rows_of="loans")


def covered_by(deal: Deal) -> tuple[Coded, Coded]:
    """Each guarantee's loan, or its pool."""

    def names(column: str, codes: Ints) -> Coded:
        return Coded(codes, deal.loans.text(column).categories)

    loan = np.append(deal.loans.text("id").codes, BLANK)[deal.guarantees.loan]
    return names("id", loan), names("pool", deal.guarantees.pool)


def cover_table(analysis: Analysis) -> ResultTable:
    base, deal, offers = analysis.base, analysis.deal, analysis.offers
    guarantees, stakes = deal.cover.written, base.risk.stakes
    everyone = np.ones(len(guarantees), dtype=bool)

    def today(yearly: Floats) -> Floats:
        return sum_by(stakes.guarantee, yearly[:, 0], len(guarantees))

    def part(by_loan: Floats, deserving: Bools = everyone) -> Floats:
        return attributed(by_loan, base.risk, deserving)

    def earned(view: View) -> Floats:
        return part(view.figure.relief, view.no_relief.codes == BLANK)

    loan, pool = covered_by(deal)
    worth, rwa = part(base.price.worth), earned(base.bank.rwa)
    other = part(base.ledger.expected_loss.relief + base.ledger.provision_cost.relief)
    on_rwa = analysis.bases["rwa"].price.capital.relief * deal.assumptions.capital_charge
    on_rwa = other + part(on_rwa, base.bank.rwa.no_relief.codes == BLANK)
    fields = [
        Field("guarantee", "No.", np.arange(1, len(guarantees) + 1), Unit.COUNT),
        Field("loan", "Loan", loan, Unit.TEXT),
        Field("pool", "Pool", pool, Unit.TEXT),
        Field("guarantor", "Guarantor", names_of(guarantees), Unit.TEXT),
        Field(
            "instrument", "Instrument", choice_labels(guarantees.instrument, Instrument), Unit.TEXT
        ),
        Field("basis", "Basis", basis_labels(guarantees), Unit.TEXT),
        Field("cover", "Cover", guarantees.cover, Unit.RATE),
        Field("attach", "From", guarantees.attach, Unit.RATE),
        Field("detach", "To", guarantees.detach, Unit.RATE),
        Field("cap", "Cap", guarantees.terms.numbers("cap"), Unit.MONEY),
        _amount("guaranteed_amount", "Amount guaranteed", today(stakes.guaranteed)),
        Field("fee_bp", "Fee", deal.cover.fee_rate / BASIS_POINT, Unit.BASIS_POINTS),
        _fee("break_even_fee_bp", "Break-even fee", worth, offers.guaranteed),
        _fee("break_even_fee_rwa_bp", "Break-even on Basel capital", on_rwa, offers.guaranteed),
        _fee("lowest_fee_bp", "Guarantor's lowest fee", offers.cost, offers.guaranteed),
        _amount("eva_gain", "EVA added", worth - deal.cover.fee_rate * offers.guaranteed),
        _amount(
            "capital_relief",
            "Diversified capital freed",
            part(base.diversified.first_year().relief),
        ),
        _amount("rwa_relief", "RWA freed", rwa),
        _amount("spread_scr_relief", "Spread SCR freed", earned(analysis.insurer)),
        _amount("expected_claims", "Expected claims in a year", today(stakes.claims)),
        _amount("lifetime_claims", "Lifetime expected claims", offers.claims),
        _amount("guarantor_capital", "Guarantor's capital", offers.capital_today),
        Field("no_rwa_relief", "Why no RWA is freed", base.bank.rwa.no_relief, Unit.TEXT),
        Field("no_scr_relief", "Why no SCR is freed", analysis.insurer.no_relief, Unit.TEXT),
    ]
    note = "Guarantees of one loan share its relief by what each pays on a default."
    return ResultTable("cover", "Each guarantee, for both sides", fields, note)


def basis_labels(guarantees: Guarantees) -> Coded:
    """Blank where a basis means nothing."""
    has_none = guarantees.is_tranche | shares_no_loss(guarantees)
    return choice_labels(np.where(has_none, BLANK, guarantees.basis), Basis)


def tranches_table(deal: Deal, life: TrancheLife) -> ResultTable:
    tranches = deal.cover.tranches
    at = tranches.guarantee
    fields = [
        Field("guarantee", "No.", at + 1, Unit.COUNT),
        Field("pool", "Pool", covered_by(deal)[1][at], Unit.TEXT),
        Field("attach_amount", "From a loss of", tranches.attach, Unit.MONEY),
        Field("detach_amount", "To a loss of", tranches.detach, Unit.MONEY),
        Field("cover", "Guarantor's share", tranches.share, Unit.RATE),
        Field("years", "Life of the cover", life.years, Unit.YEARS),
        Field("pool_expected_loss", "Pool's expected loss", life.pool_loss, Unit.MONEY),
        _amount("expected_claims", "Expected claims", life.claims),
        Field("expected_claims_se", "Standard error", life.claims_se, Unit.MONEY),
        Field("chance_reached", "Chance of being reached", life.chance_reached, Unit.RATE),
        Field("chance_exhausted", "Chance of exhaustion", life.chance_exhausted, Unit.RATE),
    ]
    note = f"Over the whole life of the cover, undiscounted, on {life.scenarios:,} scenarios."
    return ResultTable("tranches", "Tranches over their life", fields, note)


def _amount(name: str, label: str, values: Floats) -> Field:
    return Field(name, label, values, Unit.MONEY, adds_up=is_whole(values))


def _fee(name: str, label: str, lifetime: Floats, guaranteed: Floats) -> Field:
    return Field(name, label, share(lifetime, guaranteed, np.nan) / BASIS_POINT, Unit.BASIS_POINTS)
