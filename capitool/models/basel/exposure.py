"""Exposure value: the drawn amount, and the undrawn one times its conversion factor."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.basel.choices import Commitment
from capitool.models.basel.law import in_force
from capitool.models.basel.model import Book
from capitool.rules.ruleset import Provision


@frozen
class Exposure:
    # NaN where nothing is undrawn.
    conversion_factor: Floats
    # The exposure value, and the same before provisions.
    value: Floats
    gross_value: Floats
    # What cover is set against: undrawn amounts in full (CRR Art. 235(1)).
    nominal: Floats


def exposure_of(book: Book) -> Exposure:
    """Net of provisions if standardised (CRR Art. 111), gross under IRB and slotting (166(1))."""
    loans = book.loans
    drawn, undrawn = loans.numbers("amount"), loans.numbers("undrawn")
    factor, gross = np.broadcast_to(np.nan, len(book)), drawn
    if loans.has("undrawn"):
        factor = _conversion_factors(book)
        gross = drawn + np.nan_to_num(factor) * undrawn
    if not loans.has("provisions"):
        return Exposure(factor, gross, gross, book.committed)
    netted = np.where(book.is_standardised, loans.numbers("provisions"), 0.0)
    net_drawn = np.maximum(drawn - netted, 0)
    net_undrawn = np.maximum(undrawn - np.maximum(netted - drawn, 0), 0)
    value = net_drawn + np.nan_to_num(factor) * net_undrawn
    return Exposure(factor, value, gross, net_drawn + net_undrawn)


def conversion_rule(book: Book, is_standardised: bool) -> Provision:
    foundation = in_force(book.rules, "conversion.foundation")
    if is_standardised or foundation is None:
        return book.rules["conversion.standardised"]
    return foundation


def _conversion_factors(book: Book) -> Floats:
    loans = book.loans
    item, committed = loans.codes("commitment"), loans.numbers("undrawn") > 0
    factor = np.full(len(book), np.nan)
    for is_standardised in (True, False):
        rule = conversion_rule(book, is_standardised)
        rows = np.flatnonzero(committed & (book.is_standardised == is_standardised))
        factor[rows] = np.array([rule[label] for label in Commitment.labels()])[item[rows]]
        for code in np.flatnonzero(np.bincount(item[rows])).tolist():
            rule.rely(Commitment(code).label)
    return _with_own_estimates(book, factor) if loans.has("ccf") else factor


def _with_own_estimates(book: Book, factor: Floats) -> Floats:
    loans, rule = book.loans, book.rules["conversion.advanced"]
    offered = loans.given("ccf") & ~np.isnan(factor)
    allowed = offered & book.is_advanced & (factor < 1)
    if rule.flag("revolving_only"):
        allowed &= loans.flags("revolving")
    rule.rely(where=allowed)
    book.warn(
        offered & ~allowed,
        f"{book.rules.name} does not allow the bank's own ccf ({rule.citation}), so the law's is "
        "used on {loans}.",
    )
    return np.where(allowed, np.maximum(loans.numbers("ccf"), rule["floor_share"] * factor), factor)
