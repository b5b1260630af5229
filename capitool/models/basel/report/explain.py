"""`--explain`: each step from a loan's cells to its RWA, as the calculation kept them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from capitool.arrays import BLANK
from capitool.book.ratings import SCALE
from capitool.book.slots import Slot
from capitool.models.basel.choices import Approach, ExposureClass, Factor, Phase
from capitool.models.basel.exposure import conversion_rule
from capitool.models.basel.maturity import computes_maturity
from capitool.models.basel.model import Book
from capitool.models.basel.report.explain_cover import (
    collateral_steps,
    deal_steps,
    guarantee_steps,
)
from capitool.models.basel.totals.outcome import Outcome
from capitool.models.basel.weigh import Weighed
from capitool.result import Step, Unit, plain_scalar


def explain(chosen: Outcome, others: Sequence[Outcome], key: str) -> list[Step] | None:
    """The steps for a loan's id, or for the name of a tranched pool."""
    weighed, loans = chosen.weighed, chosen.weighed.book.loans
    if (row := loans.row_of(key)) is not None:
        steps = list(_loan_steps(chosen, others, row))
    else:
        pool = loans.text("pool").categories.positions([key])[0]
        found = np.flatnonzero(weighed.tranched.deals.pool == pool)
        if pool == BLANK or not len(found):
            return None
        steps = list(deal_steps(weighed, int(found[0])))
    return [Step(x.label, plain_scalar(x.value), x.unit, x.source) for x in steps]


def _loan_steps(chosen: Outcome, others: Sequence[Outcome], row: int) -> Iterator[Step]:
    weighed, book = chosen.weighed, chosen.weighed.book
    own = weighed.loans.borrowers.weights
    kind, approach = ExposureClass(book.exposure_class[row]), Approach(book.approach[row])
    yield Step("Class", kind.label, Unit.TEXT, _cell(book, row, "class"))
    inferred = _cell(book, row, "approach", "from the slot or PD")
    yield Step("Approach", approach.label, Unit.TEXT, inferred)
    yield from _exposure_steps(weighed, row)
    if book.defaulted[row]:
        yield Step(
            "In default", True, Unit.FLAG, _cell(book, row, "defaulted", "by slot, PD or obligor")
        )
    if book.is_slotted[row]:
        yield from _slotting_steps(book, row)
    elif book.uses_formula[row]:
        yield from _formula_steps(weighed, row)
    else:
        yield from _standardised_steps(book, row)
    case = own.cases[own.case[row]]
    yield Step("Borrower's weight", own.weight[row], Unit.RATE, f"{case.citation}: {case.label}")
    if not book.is_standardised[row]:
        source = "PD × LGD, or the estimate in default"
        if book.is_slotted[row]:
            source = book.rules["slotting.expected_loss"].citation
        yield Step("Borrower's expected loss", own.loss[row], Unit.RATE, source)
    yield from collateral_steps(weighed, row)
    yield from guarantee_steps(weighed, row)
    yield from _factor_steps(weighed, row)
    deals = weighed.tranched.deals
    for deal in deals.member_deal[deals.member == row]:
        yield from deal_steps(weighed, deal)
    yield from _result_steps(chosen, others, row)


def _cell(book: Book, row: int, name: str, otherwise: str = "the default") -> str:
    return str(book.loans.place_of(row, name)) if book.loans.given(name)[row] else otherwise


def _given(book: Book, row: int, unit: Unit, **labels: str) -> Iterator[Step]:
    """Those of these columns that the loan fills."""
    loans = book.loans
    readers: dict[Unit, Callable[[str], Any]] = {Unit.TEXT: loans.text, Unit.FLAG: loans.flags}
    read = readers.get(unit, loans.numbers)
    for name, label in labels.items():
        if loans.given(name)[row]:
            yield Step(label, read(name)[row], unit, _cell(book, row, name))


def _exposure_steps(weighed: Weighed, row: int) -> Iterator[Step]:
    book, factor = weighed.book, weighed.loans.exposure.conversion_factor[row]
    yield from _given(book, row, Unit.MONEY, amount="Drawn")
    formula = "drawn"
    if book.is_standardised[row] and book.loans.numbers("provisions")[row]:
        yield from _given(book, row, Unit.MONEY, provisions="Specific provisions")
        formula += " − provisions"
    if not np.isnan(factor):
        yield from _given(book, row, Unit.MONEY, undrawn="Undrawn")
        yield from _given(book, row, Unit.RATE, ccf="Own conversion factor")
        rule = conversion_rule(book, bool(book.is_standardised[row]))
        source = f"{rule.citation}: {book.loans.labels('commitment')[row]}"
        if book.is_advanced[row] and book.loans.given("ccf")[row]:
            source += f"; {book.rules['conversion.advanced'].citation}"
        yield Step("Conversion factor", factor, Unit.RATE, source)
        formula += " + factor × undrawn"
    yield Step("Exposure value", weighed.exposure[row], Unit.MONEY, formula)


def _years_left(book: Book, row: int) -> Iterator[Step]:
    if not np.isnan(book.maturity[row]):
        source = _cell(book, row, "maturity", _cell(book, row, "maturity_date", "table schedules"))
        yield Step("Years left", book.maturity[row], Unit.YEARS, source)


def _slotting_steps(book: Book, row: int) -> Iterator[Step]:
    source = _cell(book, row, "slot", "in default")
    if (assignment := book.assignment) is not None and assignment.is_scored[row]:
        factors, table = assignment.levels[0], book.inputs.tables["slotting_factors"]
        for at in np.flatnonzero(factors.loan == row):
            place = table.place_of(factors.first_row[at], "score")
            rolled = ", and its other parts" if np.isnan(factors.score[at]) else ""
            label = f"Factor {Factor(factors.factor[at]).label}"
            weight = f"{place}{rolled}; weight {assignment.weight[at]:.1%}"
            yield Step(label, factors.category[at], Unit.COUNT, weight)
        citation = book.rules["assignment.weights"].citation
        yield Step("Weighted mean", assignment.mean[row], Unit.NUMBER, citation)
        source = "in default" if book.defaulted[row] else "the mean, rounded"
    yield Step("Slot", Slot(book.slot[row]).label, Unit.TEXT, source)
    yield from _years_left(book, row)
    yield from _given(book, row, Unit.FLAG, stronger="Substantially stronger")


def _formula_steps(weighed: Weighed, row: int) -> Iterator[Step]:
    book, irb, rules = weighed.book, weighed.loans.borrowers.irb, weighed.book.rules
    at = np.searchsorted(irb.rows, row)
    yield from _given(book, row, Unit.RATE, pd="PD")
    if not book.defaulted[row]:
        yield Step("PD after its floor", irb.pd[at], Unit.RATE, rules["irb.pd_floor"].citation)
    yield from _given(book, row, Unit.TEXT, seniority="Seniority")
    source = f"supervisory, {rules['irb.foundation_lgd'].citation}"
    if book.is_advanced[row]:
        yield from _given(book, row, Unit.RATE, lgd="LGD", lgd_downturn="Downturn LGD", elbe="ELBE")
        source = "own estimate"
        if "irb.lgd_floor" in rules:
            source += f", at least the floor of {rules['irb.lgd_floor'].citation}"
    yield Step("LGD in the formula", irb.lgd[at], Unit.RATE, source)
    if book.defaulted[row]:
        return
    yield from _given(book, row, Unit.MONEY, sales="Group sales", total_assets="Total assets")
    yield from _given(book, row, Unit.FLAG, large_financial="Large financial entity")
    formula = rules["irb.formula"]
    yield Step("Asset correlation", irb.correlation[at], Unit.RATE, formula.citation)
    source = f"fixed, {rules['irb.foundation_maturity'].citation}"
    if computes_maturity(book)[row]:
        yield from _years_left(book, row)
        origin = _cell(book, row, "effective_maturity", "Σ t·CF / Σ CF, else the years left")
        yield Step("Effective maturity", book.effective_maturity[row], Unit.YEARS, origin)
        source = f"within the limits of {rules['irb.maturity'].citation}"
    yield Step("Maturity M", irb.maturity[at], Unit.YEARS, source)
    yield Step("Scaling factor", formula.number("scale"), Unit.NUMBER, formula.citation)


def _standardised_steps(book: Book, row: int) -> Iterator[Step]:
    yield from _given(book, row, Unit.TEXT, seniority="Seniority", rating="Agency ratings")
    if book.notch[row] != BLANK:
        source = book.rules["sa.ratings"].citation
        yield Step("Rating that counts", SCALE[int(book.notch[row])], Unit.TEXT, source)
    elif book.loans.given("phase")[row]:
        phase = Phase(book.loans.codes("phase")[row]).label
        yield Step("Phase", phase, Unit.TEXT, _cell(book, row, "phase"))
    yield from _given(book, row, Unit.FLAG, high_quality="High quality")
    yield from _given(book, row, Unit.TEXT, sovereign_rating="Its state's rating")
    yield from _given(book, row, Unit.RATE, ltv="Exposure to value")


def _factor_steps(weighed: Weighed, row: int) -> Iterator[Step]:
    book, factors = weighed.book, weighed.loans.factors
    if factors.has_sme[row]:
        yield Step("Owed by the client group", factors.owed[row], Unit.MONEY, "its drawn amounts")
    for name, label, applies, values in (
        (
            "infrastructure",
            "Infrastructure factor",
            factors.has_infrastructure,
            factors.infrastructure,
        ),
        ("sme", "SME factor", factors.has_sme, factors.sme),
    ):
        if book.loans.flags(f"{name}_factor")[row]:
            rule = (
                book.rules[f"factors.{name}"].citation if applies[row] else "claimed, and left out"
            )
            source = f"{_cell(book, row, f'{name}_factor')}; {rule}"
            yield Step(label, values[row], Unit.NUMBER, source)
    if factors.both[row] < 1:
        weight = weighed.loans.after_factors[row]
        yield Step("Weight after factors", weight, Unit.RATE, "on the part that is not covered")


def _result_steps(chosen: Outcome, others: Sequence[Outcome], row: int) -> Iterator[Step]:
    weighed, book = chosen.weighed, chosen.weighed.book
    source = "after every relief"
    if weighed.is_securitised[row]:
        source = "the weight so far × the deal's RWA with the cover / without it"
    yield Step("Risk weight", weighed.risk_weight[row], Unit.RATE, source)
    yield Step("RWA", weighed.rwa[row], Unit.MONEY, "exposure value × risk weight")
    if not book.is_standardised[row]:
        loss = weighed.expected_loss[row]
        yield Step("Expected loss", loss, Unit.MONEY, "exposure value × each part's rate")
        if not np.isnan(rwa := chosen.floor.loan_rwa[row]):
            yield Step("RWA if standardised", rwa, Unit.MONEY, "for the output floor")
    if (country := weighed.country_risk) is not None and country.rate[row]:
        rule = book.rules["country_risk.rates"].citation
        source = f"{_cell(book, row, 'country_risk_group')}; {rule}"
        yield Step("Country-risk rate", country.rate[row], Unit.RATE, source)
        source = "on the drawn amount less provisions, after cover"
        yield Step("Country-risk provision", country.provision[row], Unit.MONEY, source)
    for other in others:
        own = other.weighed.loans.borrowers.weights
        case = own.cases[own.case[row]]
        source = f"{other.weighed.risk_weight[row]:.2%}; {case.citation}: {case.label}"
        yield Step(f"RWA under {other.name}", other.weighed.rwa[row], Unit.MONEY, source)
