"""Cases beside the base case: from the `stresses` table, or the three of Rosales (2012)."""

from dataclasses import replace

import numpy as np

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics import stress as variations
from capitool.models.creditmetrics.model import Book
from capitool.models.risk_sharing.assumptions import Assumptions, read_assumptions

TERMS = ("notches", "funding_bp", "correlation", "confidence", "cost_of_capital", "recovery_shift")


@frozen
class Shock:
    """What a stress does to the borrowers. Stresses with the same shock share a simulation."""

    notches: int = 0
    correlation: float | None = None
    recovery_shift: float = 0.0

    def applied_to(self, book: Book) -> Book:
        if self.notches:
            book = variations.downgraded(book, self.notches)
        if self.correlation is not None:
            book = variations.with_correlation(book, self.correlation)
        if self.recovery_shift:
            book = variations.with_lgd(book, book.loans.lgd - self.recovery_shift)
        return book


@frozen
class Stress:
    name: str
    shock: Shock
    assumptions: Assumptions


# Section 4.4. The paper does not say how far its borrowers fall; here it is one letter grade.
_BANK = {"confidence": 0.997, "funding_bp": 100.0}
_BORROWERS = {"notches": 3.0, "correlation": 0.30, "cost_of_capital": 0.12}
_USUAL = {"Bank cut to BBB": _BANK, "Borrowers downgraded": _BORROWERS, "Both": _BANK | _BORROWERS}


def read_stresses(inputs: Inputs) -> list[Stress]:
    base, table = read_assumptions(inputs.settings), inputs.tables.get("stresses")
    if table is None:
        wanted = _USUAL if inputs.settings.flag("default_stresses") else {}
        return [_stress(name, terms, base) for name, terms in wanted.items()]
    table.fault(
        ~np.any([table.given(term) for term in TERMS], axis=0),
        "stress",
        f"a row that changes at least one of {', '.join(TERMS)}",
    )
    return [
        _stress(
            str(table.text("stress")[row]) if table.given("stress")[row] else f"Stress {row + 1}",
            {term: value for term in TERMS if not np.isnan(value := table.numbers(term)[row])},
            base,
        )
        for row in range(len(table))
    ]


def _stress(name: str, terms: dict[str, float], base: Assumptions) -> Stress:
    shock = Shock(
        int(terms.get("notches", 0)), terms.get("correlation"), terms.get("recovery_shift", 0.0)
    )
    changed = replace(
        base,
        confidence=terms.get("confidence", base.confidence),
        average_correlation=terms.get("correlation", base.average_correlation),
        cost_of_capital=terms.get("cost_of_capital", base.cost_of_capital),
        funding_bp=terms.get("funding_bp", base.funding_bp),
    )
    return Stress(name, shock, changed)
