"""The book, the offer and the bank's assumptions, read and checked."""

from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Floats
from capitool.book.guarantees import Guarantees, loan_guarantees
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.model import Book
from capitool.models.creditmetrics.reading import read_book
from capitool.models.risk_sharing.assumptions import BASIS_POINT, Assumptions, read_assumptions
from capitool.models.risk_sharing.cover.caps import as_written
from capitool.models.risk_sharing.cover.terms import Cover, check_cover, cover_of
from capitool.models.risk_sharing.guarantors import Guarantors, read_guarantors
from capitool.models.risk_sharing.regulators import Regulators, read_regulators
from capitool.spelling import counted
from capitool.tables.table import Table


@frozen
class Deal:
    inputs: Inputs
    book: Book
    cover: Cover
    guarantors: Guarantors
    regulators: Regulators
    assumptions: Assumptions

    @property
    def loans(self) -> Table:
        return self.inputs.tables["loans"]

    @property
    def guarantees(self) -> Guarantees:
        return self.cover.guarantees

    @property
    def margin(self) -> Floats:
        """A year's income for each unit of exposure; NaN where there is no margin."""
        return (self.loans.numbers("margin_bp") + self.loans.numbers("loan_fee_bp")) * BASIS_POINT

    @property
    def has_maturity(self) -> Bools:
        return ~np.isnan(self.book.loans.maturity)

    @property
    def matrix_name(self) -> str:
        is_own = "transitions" in self.inputs.tables
        return "table transitions" if is_own else "the illustrative 1997 matrix"

    def with_shares(self, shares: Floats) -> "Deal":
        """The same guarantees, each with another `cover`."""
        return replace(self, cover=cover_of(replace(self.cover.written, cover=shares), self.loans))

    def with_guarantees(self, written: Guarantees) -> "Deal":
        guarantors = read_guarantors(written, self.book.scale, self.inputs)
        return replace(self, cover=cover_of(written, self.loans), guarantors=guarantors)


def read_deal(inputs: Inputs) -> Deal:
    """Raises DataError if the input has any fault, whoever found it."""
    loans = inputs.tables["loans"]
    guarantees = loan_guarantees(loans, inputs)
    check_cover(guarantees, inputs.notes)
    regulators = read_regulators(inputs)
    book = read_book(replace(inputs, settings=inputs.settings.but(horizon=1.0)))
    deal = Deal(
        inputs,
        book,
        cover_of(as_written(guarantees, loans), loans),
        read_guarantors(guarantees, book.scale, inputs),
        regulators,
        read_assumptions(inputs.settings),
    )
    _own_up(deal)
    return deal


def _own_up(deal: Deal) -> None:
    loans, notes = deal.loans, deal.inputs.notes

    def lacking(where: Bools, column: str) -> str:
        return f"{column} is " + (
            "not given" if where.all() else f"blank on {loans.named(where, 'loan')}"
        )

    if (unpriced := ~loans.given("margin_bp")).any():
        notes.warn(f"RAROC and EVA are not available: {lacking(unpriced, 'margin_bp')}.")
    if not deal.has_maturity.all():
        notes.warn(
            f"Lifetime figures are not available: {lacking(~deal.has_maturity, 'maturity')}."
        )
    if unknown := int(np.isnan(deal.cover.fee_rate).sum()):
        notes.warn(
            "RAROC and EVA with the cover are not available: fee_bp is not given for "
            f"{counted(unknown, 'guarantee')}. The break-even fee does not need it."
        )
    if not deal.inputs.settings.given("average_correlation"):
        notes.assume(
            f"The average correlation is taken as {deal.assumptions.average_correlation:g}."
        )
    if len(deal.guarantors):
        notes.assume(
            "A guarantor that has defaulted pays nothing. A rated one has its rating's PD in "
            f"{deal.matrix_name}."
        )
    if (deal.book.obligors.rating != BLANK).any():
        notes.assume(f"A rated borrower's PD in later years follows {deal.matrix_name}.")
    if loans.numbers("undrawn").any():
        notes.assume(
            "Margin and funding run on the exposure at default; the guarantee fee on the "
            "covered share of drawn and undrawn together."
        )
