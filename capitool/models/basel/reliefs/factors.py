"""The infrastructure and SME supporting factors (CRR Art. 501a and 501)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, share, sum_by
from capitool.book.loans import obligors_of
from capitool.coded import numbered
from capitool.frozen import frozen
from capitool.models.basel.choices import COMPANIES
from capitool.models.basel.law import in_force, threshold
from capitool.models.basel.model import Book
from capitool.rules.ruleset import Provision, is_phased


@frozen
class Factors:
    """What multiplies each loan's RWA, and never its exposure or expected loss."""

    has_infrastructure: Bools
    has_sme: Bools
    infrastructure: Floats
    sme: Floats
    # What the client group owes; NaN where the SME factor does not apply.
    owed: Floats
    both: Floats

    @property
    def apply(self) -> Bools:
        return self.has_infrastructure | self.has_sme


def supporting_factors(book: Book) -> Factors:
    infrastructure = sme = np.broadcast_to(1.0, len(book))
    owed = np.broadcast_to(np.nan, len(book))
    has_infrastructure = _granted(book, "infrastructure", book.subordinated, "subordinated")
    if has_infrastructure.any():
        rule = book.rules["factors.infrastructure"]
        rule.rely("factor")
        infrastructure = np.where(has_infrastructure, rule.number("factor"), 1.0)

    rule, barred = book.rules["factors.sme"], np.zeros(len(book), dtype=bool)
    if book.loans.has("sme_factor"):
        barred = book.loans.numbers("sales") > threshold(rule, "sales", book.inputs)
        if in_force(book.rules, "factors.sme_development"):
            barred |= book.is_development & book.is_standardised
    has_sme = _granted(book, "sme", barred, "for development or to a large group")
    if has_sme.any():
        rule.rely("threshold", "below", "above")
        book.rules["factors.together"].rely(where=has_sme & has_infrastructure)
        owed = np.where(has_sme, _amount_owed(book), np.nan)
        sme = np.where(
            has_sme, sme_factor(owed, threshold(rule, "threshold", book.inputs), rule), 1
        )
    both = infrastructure * sme if has_sme.any() else infrastructure
    return Factors(has_infrastructure, has_sme, infrastructure, sme, owed, both)


def sme_factor(owed: Floats, limit: float, rule: Provision) -> Floats:
    under_limit = share(np.minimum(owed, limit), owed, 1.0)
    return rule.number("below") * under_limit + rule.number("above") * (1 - under_limit)


def _granted(book: Book, name: str, barred: Bools, barred_as: str) -> Bools:
    """The loans that claim the factor and may have it."""
    column, claimed = f"{name}_factor", book.loans.flags(f"{name}_factor")
    if not claimed.any():
        return claimed
    if (rule := in_force(book.rules, f"factors.{name}")) is None:
        is_early = is_phased(book.rules[f"factors.{name}"].values["applies"])
        when = f" yet on {book.settings.date()}" if is_early else ""
        book.warn(claimed, f"{book.rules.name} has no {column}{when}; it is left out on {{loans}}.")
        return np.zeros(len(book), dtype=bool)
    granted = claimed & book.of(*COMPANIES) & ~book.defaulted & ~barred
    book.warn(
        claimed & ~granted,
        f"{column} ({rule.citation}) is left out where the loan is defaulted, {barred_as}, or "
        "neither corporate nor specialised lending: {loans}.",
    )
    return granted


def _amount_owed(book: Book) -> Floats:
    """The threshold is the connected group's, so a loan's factor depends on its fellows."""
    loans = book.loans
    obligor, named = obligors_of(loans).codes.astype(np.int64), loans.text("client_group").codes
    # One row that names the obligor's group speaks for its other loans.
    group_of_obligor = np.full(obligor.max() + 1, BLANK)
    np.maximum.at(group_of_obligor, obligor, named)
    known = group_of_obligor[obligor]
    group, groups = numbered(np.where(known == BLANK, obligor, -1 - known))
    in_book = sum_by(group, loans.numbers("amount"), len(groups))
    np.fmax.at(in_book, group, loans.numbers("group_amount_owed"))
    return in_book[group]
