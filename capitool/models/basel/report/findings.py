"""The report: its conclusion, its figures and the order of its tables."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from capitool.models.basel.reliefs.guarantors import named_guarantees
from capitool.models.basel.reliefs.reasons import COUNTS
from capitool.models.basel.report import breakdowns, cover, deals, trail
from capitool.models.basel.report.charts import charts
from capitool.models.basel.report.explain import explain
from capitool.models.basel.report.loans import MOVEMENT, loans_table
from capitool.models.basel.report.templates import supervisory_tables
from capitool.models.basel.totals.outcome import Outcome
from capitool.result import Figure, Findings, ResultTable, Unit
from capitool.spelling import counted, listed, money


def findings(chosen: Outcome, others: Sequence[Outcome]) -> Findings:
    _warn_of_idle_cover(chosen)
    tables = _tables(chosen, others)
    by_name = {table.name: table for table in tables}
    return Findings(
        [*_figures(chosen, by_name["reliefs"]), *(x for other in others for x in _beside(other))],
        tables,
        charts(by_name),
        _conclusion(chosen),
        explain=partial(explain, chosen, others),
        movement=MOVEMENT,
    )


def _tables(chosen: Outcome, others: Sequence[Outcome]) -> list[ResultTable]:
    weighed, book = chosen.weighed, chosen.weighed.book
    effects = cover.effects_of(weighed)
    is_guaranteed = len(book.guarantees) > 0
    tables = [loans_table(chosen, others), *breakdowns.by_category(weighed)]
    if others:
        tables.insert(2, breakdowns.comparison([chosen, *others]))
    tables += [
        cover.by_guarantor(chosen, effects, headline=is_guaranteed and not others),
        breakdowns.by_relief(chosen),
    ]
    if is_guaranteed:
        tables.append(cover.guarantees_table(weighed, effects))
    if len(weighed.tranched.deals):
        tables += [deals.deals_table(weighed), deals.tranches_table(weighed)]
    if (items := weighed.loans.secured.items) is not None:
        tables.append(cover.collateral_table(items))
    if not book.is_standardised.all():
        tables.append(breakdowns.against_provisions(chosen))
    if (assignment := book.assignment) is not None:
        tables += [trail.slots_table(book, assignment), trail.trail_table(book, assignment)]
    return tables + supervisory_tables(chosen)


def _figures(outcome: Outcome, reliefs: ResultTable) -> list[Figure]:
    floor, provisions, weighed = outcome.floor, outcome.provisions, outcome.weighed
    has_floor, country = floor.share is not None, weighed.country_risk_provision
    ratio = weighed.book.rules["capital"].number("ratio")

    def total(key: str, label: str, value: float | None, headline: bool = True) -> Figure:
        source = None if value is None else ("loans", key)
        return Figure(key, label, value, Unit.MONEY, headline, total_of=source)

    def amount(key: str, label: str, value: float | None, headline: bool = False) -> Figure:
        return Figure(key, label, value, Unit.MONEY, headline)

    weight = outcome.rwa / outcome.exposure if outcome.exposure else None
    return [
        total("exposure", "Exposure value", outcome.exposure),
        total("rwa", "Risk-weighted assets (RWA)", outcome.rwa),
        Figure("risk_weight", "Average risk weight", weight, Unit.RATE),
        amount("capital", f"Minimum capital, {ratio * 100:g} % of RWA", outcome.capital, True),
        total("expected_loss", "Expected loss, IRB and slotting", outcome.expected_loss),
        amount("shortfall", "Shortfall of provisions", provisions.shortfall, True),
        total("rwa_standardised", "RWA if wholly standardised", floor.standardised, has_floor),
        amount("rwa_floored", "RWA after the output floor (indicative)", floor.floored, has_floor),
        Figure("floor", "Output floor", floor.share, Unit.RATE, False, when_missing="none"),
        total(
            "country_risk_provision",
            "Country-risk provision",
            None if country is None else float(country.sum()),
            country is not None,
        ),
        amount(
            "capital_with_shortfall", "Capital with the shortfall", outcome.capital_with_shortfall
        ),
        amount("tier1_deduction", "Shortfall deducted from Tier 1", provisions.tier1_deduction),
        amount("excess_provisions", "Excess of provisions", provisions.excess),
        amount("tier2_credit", "Excess that counts as Tier 2", provisions.tier2_credit),
        amount("rwa_before_reliefs", "RWA before reliefs", reliefs.field("rwa").values[0]),
        Figure("loans", "Loans", len(weighed.book), Unit.COUNT, False),
    ]


def _beside(other: Outcome) -> list[Figure]:
    return [
        Figure(("compare", other.name, key), f"{label}, {other.name}", value, Unit.MONEY, False)
        for key, label, value in (
            ("exposure", "Exposure value", other.exposure),
            ("rwa", "RWA", other.rwa),
            ("capital", "Minimum capital", other.capital),
            ("expected_loss", "Expected loss", other.expected_loss),
            ("shortfall", "Shortfall of provisions", other.provisions.shortfall),
            ("rwa_standardised", "RWA if wholly standardised", other.floor.standardised),
            ("rwa_floored", "RWA after the output floor", other.floor.floored),
        )
    ]


def _conclusion(outcome: Outcome) -> str:
    book, floor = outcome.weighed.book, outcome.floor

    amount = partial(money, currency=book.settings.text("currency"))

    text = (
        f"Under {outcome.name}, this book of {counted(len(book), 'loan')} has RWA of "
        f"{amount(outcome.rwa)} and needs {amount(outcome.capital)} of capital"
    )
    if outcome.provisions.shortfall > 0:
        text += f", plus {amount(outcome.provisions.shortfall)} for expected loss not provided for"
    if floor.share is None or floor.floored is None or book.is_standardised.all():
        return text + "."
    if floor.floored > outcome.rwa:
        return f"{text}. On this book alone, the output floor lifts RWA to {amount(floor.floored)}."
    return f"{text}. On this book alone, the output floor does not bind."


def _warn_of_idle_cover(outcome: Outcome) -> None:
    weighed, book = outcome.weighed, outcome.weighed.book
    idle = weighed.guarantee_reason != COUNTS
    if idle.any():
        reasons = weighed.guarantee_no_relief[idle].compacted().categories
        book.notes.warn(
            f"No RWA relief for {named_guarantees(book, book.guarantees, idle)}: "
            f"{'; '.join(reasons)}."
        )
    if (items := weighed.loans.secured.items) is not None:
        pledged = np.zeros(len(book), dtype=bool)
        pledged[items.pledges.loan[items.reason != COUNTS]] = True
        book.warn(pledged, "Some collateral earns no relief on {loans}; table collateral says why.")
    tranched = weighed.tranched
    if (ruled := tranched.transfer.is_ruled).any():
        names = listed(deals.deal_names(weighed)[ruled][:5], total=int(ruled.sum()))
        book.notes.warn(f"risk_transfer overrides the test of risk transfer on {names}.")
    if tranched.counts.any():
        book.notes.assume(
            "Tranched cover is taken to meet the contractual conditions of risk transfer, and the "
            "supervisor not to object."
        )
