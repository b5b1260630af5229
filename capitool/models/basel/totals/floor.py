"""The output floor (CRR Art. 92(3) and 465). It binds on totals, never loan by loan."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.basel.law import in_force
from capitool.models.basel.model import Book
from capitool.models.basel.weigh import Weighed
from capitool.models.basel.weights.standardised import lacking

# Each option's setting, and the provision that offers it.
_OPTIONS = {
    "floor_cap": "floor.cap",
    "floor_unrated_corporates": "floor.unrated_corporates",
    "floor_securitisation": "floor.securitisation",
    "floor_adjustment": "floor.adjustment",
}


@frozen
class Floor:
    # Each loan's RWA under the standardised approach; NaN where a column is lacking.
    loan_rwa: Floats
    # None where the rules have no floor.
    share: float | None
    # None where some loan's is not known.
    standardised: float | None
    floored: float | None


def output_floor(weighed: Weighed) -> Floor:
    book, unfloored = weighed.book, float(weighed.rwa.sum())
    for setting, provision in _OPTIONS.items():
        if book.settings.values[setting] and not in_force(book.rules, provision):
            book.notes.warn(f"{setting} is left out: {book.rules.name} does not offer it now.")
    twin = weighed.under_standardised()
    loan_rwa = twin.rwa
    said = {*book.notes.warnings, *book.notes.assumptions}
    for line in [*twin.book.notes.warnings, *twin.book.notes.assumptions]:
        if line not in said:
            book.notes.assume(f"For the standardised RWA: {line}")
    total = float(loan_rwa.sum())
    standardised = None if np.isnan(total) else total
    if standardised is None:
        for column, where in lacking(book).items():
            book.warn(
                where,
                f"The standardised RWA and the output floor of {book.rules.name} are not "
                f"available, as {column} is missing on {{loans}}.",
            )
    if (rule := in_force(book.rules, "output_floor")) is None:
        return Floor(loan_rwa, None, standardised, unfloored)
    rule.rely()
    if standardised is None:
        return Floor(loan_rwa, rule.number("share"), None, None)
    book.rules["floor.supporting_factors"].rely(where=weighed.loans.factors.apply)
    floored = _floored(book, unfloored, rule.number("share") * standardised)
    return Floor(loan_rwa, rule.number("share"), standardised, floored)


def _floored(book: Book, unfloored: float, floor: float) -> float:
    book.notes.assume(
        "The output floor binds on the whole bank, so its figure for this book is indicative."
    )
    if in_force(book.rules, "floor.adjustment"):
        floor += book.settings.number("floor_adjustment")
    if (cap := in_force(book.rules, "floor.cap")) and book.settings.flag("floor_cap"):
        cap.rely()
        floor = min(floor, cap.number("times") * unfloored)
    return max(unfloored, floor)
