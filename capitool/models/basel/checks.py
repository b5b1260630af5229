"""Faults that span cells or depend on the rule set."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import BLANK, Bools
from capitool.book.currencies import exchange_rate
from capitool.book.slots import Slot
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.models.basel.choices import (
    COMPANIES,
    FINANCIAL,
    SOVEREIGN_LIKE,
    SPECIALISED,
    Approach,
    ExposureClass,
)
from capitool.models.basel.law import TOLERANCE, among, among_named, in_force, threshold
from capitool.models.basel.maturity import computes_maturity
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.guarantors import guarantor_classes
from capitool.models.basel.securitisation.deals import refuse_ratings_based
from capitool.models.basel.weights.slotting import takes_short_weights
from capitool.models.basel.weights.standardised import lacking

# Towards a PD of 0.0003 % the maturity term 1 − 1.5·b reaches zero and the weight explodes.
_LOWEST_PD = 1e-5
_SOUND_PD = "0, or at least 0.001%, as the IRB formula breaks down below that and no floor applies"


@frozen
class Need:
    """Loans that lack a value on which their weight depends."""

    where: Bools
    column: str
    reason: str


def check(book: Book) -> None:
    loans = book.loans
    # What a loan needs depends on its class, so nothing is asked of one whose class is unknown.
    unknown = loans.cells["class"].faulty if "class" in loans.cells else None
    for need in needs(book):
        if (where := need.where if unknown is None else need.where & ~unknown).any():
            column = need.column
            if column == "maturity" and not loans.has(column) and loans.has("maturity_date"):
                column = "maturity_date"
            loans.require(where, column, need.reason)
    if loans.has("provisions"):
        too_much = loans.numbers("provisions") > book.committed * (1 + TOLERANCE)
        loans.fault(too_much, "provisions", "no more than the drawn and undrawn amounts")
    _check_approaches(book)
    _check_low_pds(book)
    _check_exchange_rates(book)
    _check_country_groups(book)
    refuse_ratings_based(book)


def needs(book: Book) -> Iterator[Need]:
    loans, name = book.loans, book.rules.name
    performing = book.uses_formula & ~book.defaulted
    unscored = True if book.assignment is None else ~book.assignment.is_scored
    yield Need(
        book.is_slotted & (book.slot == BLANK) & unscored,
        "slot",
        "or rows in table slotting_factors, as the approach is slotting",
    )
    yield Need(performing & np.isnan(book.pd), "pd", "as the approach is IRB")
    if (advanced := book.is_advanced & book.uses_formula).any():
        no_lgd = ~loans.given("lgd_downturn") & ~loans.given("lgd")
        yield Need(advanced & no_lgd, "lgd", "as the approach is airb")
        no_estimate = book.defaulted & ~loans.given("elbe")
        yield Need(advanced & no_estimate, "elbe", "as the loan is defaulted under airb")
    if (undated := np.isnan(book.maturity) & ~loans.given("maturity_date")).any():
        yield from _maturity_needs(book, undated, performing)
    for column, where in lacking(book).items():
        yield Need(where & book.is_standardised, column, f"as it sets the weight under {name}")


def _maturity_needs(book: Book, undated: Bools, performing: Bools) -> Iterator[Need]:
    if takes_short_weights(book):
        banded = among(book.slot, (Slot.STRONG, Slot.GOOD))
        yield Need(undated & banded, "maturity", "as it sets the slotting weight")
    cover = book.guarantees
    by_formula = performing | _covered(book, cover.terms.given("guarantor_pd"))
    no_maturity = undated & np.isnan(book.effective_maturity) & computes_maturity(book)
    yield Need(
        no_maturity & by_formula, "maturity", f"as the IRB formula of {book.rules.name} uses it"
    )
    ending = _covered(book, ~np.isnan(cover.years))
    if (pledges := book.inputs.tables.get("collateral")) is not None:
        pledged = pledges.rows_in("loan", book.loans)[pledges.given("pledge_maturity")]
        ending[pledged[pledged != BLANK]] = True
    yield Need(undated & ending, "maturity", "to compare with that of its cover")


def _covered(book: Book, which: Bools) -> Bools:
    """The loans that any of these guarantees covers, alone or in a pool."""
    loan, pool = book.guarantees.loan[which], book.guarantees.pool[which]
    covered = np.isin(book.loans.text("pool").codes, pool[pool != BLANK])
    covered[loan[loan != BLANK]] = True
    return covered


def _check_approaches(book: Book) -> None:
    loans, name = book.loans, book.rules.name

    def bar(where: Bools, expected: str) -> None:
        if where.any():
            loans.fault(where, "approach", expected)

    bar(
        book.is_slotted & ~book.of(*SPECIALISED),
        "another approach, as slotting is for specialised lending only",
    )
    if (barred := in_force(book.rules, "irb.barred")) is None:
        return
    for approach in (Approach.FIRB, Approach.AIRB):
        chosen = book.approach == int(approach)
        if not chosen.any():
            continue
        for label in barred[approach.label]:
            bar(
                chosen & among_named(book.exposure_class, ExposureClass, [label]),
                f"another approach, as {name} bars {approach.label} for class {label} "
                f"({barred.citation})",
            )
    bar(
        book.is_advanced & loans.flags("large_financial"),
        f"another approach, as {name} bars airb for a financial entity ({barred.citation})",
    )
    if loans.has("sales"):
        large = book.rules["irb.large_corporate"]
        is_large = loans.numbers("sales") > threshold(large, "sales", book.inputs)
        bar(
            book.is_advanced & book.of(ExposureClass.CORPORATE) & is_large,
            f"another approach, as {name} bars airb for a corporate with sales above "
            f"{large['currency']} {large['sales']:,.0f} ({large.citation})",
        )


def _check_low_pds(book: Book) -> None:
    if (unfloored := book.uses_formula & book.of(*SOVEREIGN_LIKE) & ~book.defaulted).any():
        book.loans.fault(unfloored & (book.pd > 0) & (book.pd < _LOWEST_PD), "pd", _SOUND_PD)
    terms = book.guarantees.terms
    if terms.given("guarantor_pd").any():
        pd = terms.numbers("guarantor_pd")
        unfloored = among(guarantor_classes(book, book.guarantees), SOVEREIGN_LIKE)
        terms.fault(unfloored & (pd > 0) & (pd < _LOWEST_PD), "guarantor_pd", _SOUND_PD)


def _check_exchange_rates(book: Book) -> None:
    """The law states its size thresholds in its own currency."""
    loans, uses = book.loans, {}
    if loans.has("sales"):
        sales, corporate = loans.given("sales"), book.of(ExposureClass.CORPORATE)
        uses["irb.size"] = sales & book.uses_formula & book.of(*COMPANIES)
        uses["irb.large_corporate"] = sales & book.is_advanced & corporate
        uses["sa.small_corporate"] = sales & corporate
    if loans.has("total_assets") and in_force(book.rules, "irb.financial"):
        sized = loans.given("total_assets") & ~loans.given("large_financial")
        uses["irb.large_financial"] = sized & book.uses_formula & book.of(*FINANCIAL)
    if loans.has("sme_factor"):
        uses["factors.sme"] = loans.flags("sme_factor")
    for name, where in uses.items():
        rule = in_force(book.rules, name)
        if rule and where.any() and exchange_rate(book.inputs, rule["currency"]) is None:
            book.inputs.faults.add(
                Place(),
                f"the exchange rate of {rule['currency']}",
                "not given",
                f"a row in table fx, as {rule.citation} sets a threshold in that currency",
            )


def _check_country_groups(book: Book) -> None:
    loans = book.loans
    if loans.has("country_risk_group"):
        first_group = loans.text("country").among(book.rules["country_risk.rates"]["first_group"])
        loans.require(
            ~first_group & ~loans.flags("local_lending"),
            "country_risk_group",
            "as other loans have one and the country is not of the first group",
        )
