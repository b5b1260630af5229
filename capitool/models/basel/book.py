"""Reading the loans into a `Book`: approach, default, seniority and maturity."""

from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.book.currencies import currencies_of
from capitool.book.guarantees import loan_guarantees
from capitool.book.loans import obligors_of
from capitool.book.ratings import DEFAULT_NOTCH, second_best_notch
from capitool.book.schedules import loan_maturities, scheduled_payments
from capitool.book.slots import Slot
from capitool.faults import Faults
from capitool.inputs import Inputs
from capitool.models.basel import checks
from capitool.models.basel.assignment import assign_slots
from capitool.models.basel.choices import Approach, ExposureClass
from capitool.models.basel.maturity import effective_maturities
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.pledges import check_collateral
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet
from capitool.spelling import fold
from capitool.tables.table import Table

__all__ = ["Book", "missing_columns", "read_book"]

_JUNIOR_WORDS = {"subordinated", "subordinate", "subordinada", "subordinado", "junior", "mezzanine"}
_SENIOR_WORDS = {"senior", "secured", "unsecured", "preferente"}


def read_book(inputs: Inputs, rules: RuleSet | None = None) -> Book:
    """The book under these rules, or the run's own. It records every fault and does not stop."""
    book = _read(inputs, rules or inputs.rules.chosen("basel", "crr3"))
    checks.check(book)
    check_collateral(book)
    return book


def missing_columns(inputs: Inputs) -> list[str]:
    """Columns that the weights need and the loans wholly lack. Nothing is recorded."""
    faults = Faults()
    tables = {
        name: replace(
            table,
            cells={key: replace(cells, faulty=None) for key, cells in table.cells.items()},
            faults=faults,
        )
        for name, table in inputs.tables.items()
    }
    settings = replace(inputs.settings, faults=faults)
    trial = replace(inputs, tables=tables, settings=settings, faults=faults, notes=Notes())
    book = _read(trial, inputs.rules.chosen("basel", "crr3"))
    needed = (need.column for need in checks.needs(book) if need.where.any())
    return [name for name in dict.fromkeys(needed) if not book.loans.has(name)]


def _read(inputs: Inputs, rules: RuleSet) -> Book:
    loans = inputs.tables["loans"]
    guarantees = loan_guarantees(loans, inputs)
    scheduled = scheduled_payments(loans, loans.numbers("coupon"), inputs)
    defaulted = _defaulted(loans, inputs.notes)
    assignment = assign_slots(loans, defaulted, rules, inputs)
    slot, has_slot = loans.codes("slot"), loans.given("slot")
    if assignment is not None:
        slot = np.where(assignment.is_scored, assignment.slot, slot)
        has_slot = has_slot | assignment.is_scored
    approach = _approaches(loans, has_slot, inputs.notes)
    slot = np.where(defaulted, np.int16(Slot.DEFAULT), slot)
    maturity = loan_maturities(loans, scheduled, inputs)
    book = Book(
        inputs,
        rules,
        inputs.notes,
        loans,
        guarantees,
        currencies_of(loans, inputs),
        loans.codes("class"),
        approach,
        np.where(approach == int(Approach.SLOTTING), slot, BLANK),
        defaulted,
        _subordinated(loans, inputs),
        second_best_notch(loans.text("rating")),
        loans.numbers("pd"),
        maturity,
        maturity,
        assignment,
    )
    book.warn(
        (book.notch == DEFAULT_NOTCH) & ~defaulted,
        "Weighed as performing though rated D, since defaulted does not say yes: {loans}.",
    )
    if "article_numbers" in rules:
        rules["article_numbers"].rely()
    return replace(book, effective_maturity=effective_maturities(book, scheduled))


def _approaches(loans: Table, has_slot: Bools, notes: Notes) -> Ints:
    written, given = loans.codes("approach"), loans.given("approach")
    if given.all():
        return written
    has_pd = loans.given("pd") & (loans.codes("class") != int(ExposureClass.EQUITY))
    inferred = np.full(len(loans), Approach.STANDARDISED, dtype=np.int16)
    inferred[has_pd] = Approach.FIRB
    inferred[has_slot] = Approach.SLOTTING
    approach = np.where(given, written, inferred)
    counts = np.bincount(inferred[~given], minlength=len(Approach))
    found = [each for each in Approach if counts[each]]
    tally = ", ".join(f"{counts[each]:,} {each.label}" for each in found)
    fewest = min(found, key=lambda each: counts[each])
    if len(found) > 1 or (approach != int(fewest)).any():
        named = loans.named(~given & (inferred == int(fewest)), "loan")
        notes.warn(
            f"Where approach is blank it is taken from the slot or PD, and the book is a mix: "
            f"{tally}. Check the fewest, {fewest.label}: {named}."
        )
    else:
        notes.assume(f"Where approach is blank it is taken from the slot or PD: {tally}.")
    return approach


def _defaulted(loans: Table, notes: Notes) -> Bools:
    """Default is the obligor's, so it reaches all its loans (CRR Art. 178(1))."""
    marked = (loans.codes("slot") == int(Slot.DEFAULT)) | (loans.numbers("pd") == 1)
    marked |= loans.flags("defaulted")
    if not loans.has("obligor") or not marked.any():
        return marked
    obligor = obligors_of(loans)
    in_default = np.zeros(len(obligor.categories) + 1, dtype=bool)
    in_default[obligor.codes[marked]] = True
    in_default[BLANK] = False
    reached = in_default[obligor.codes] & ~marked
    if reached.any():
        notes.warn(
            f"Taken as defaulted, since another loan of the same obligor is: "
            f"{loans.named(reached, 'loan')}."
        )
    return marked | reached


def _subordinated(loans: Table, inputs: Inputs) -> Bools:
    """The law knows two ranks, so a finer name is read by its words."""
    seniority = loans.text("seniority")
    words = [set(fold(name).split("_")) for name in seniority.categories]
    junior = [bool(name & _JUNIOR_WORDS) for name in words]
    known = [bool(name & (_JUNIOR_WORDS | _SENIOR_WORDS)) for name in words]
    if not all(known):
        strange = ~np.array([*known, True])[seniority.codes]
        recoveries = inputs.tables.get("recoveries")
        listed = seniority.among(
            [] if recoveries is None else recoveries.text("seniority").categories
        )
        loans.fault(strange & ~listed, "seniority", "senior, subordinated, or a row of recoveries")
        if (strange & listed).any():
            inputs.notes.warn(
                f"The seniority of {loans.named(strange & listed, 'loan')} is taken as senior: "
                "its name has none of the words subordinated, junior or mezzanine."
            )
    return np.array([*junior, False])[seniority.codes]
