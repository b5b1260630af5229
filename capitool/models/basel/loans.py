"""Each loan on its own: exposure, the borrower's weight, collateral, guarantees, then factors."""

from functools import cached_property

import numpy as np

from capitool.arrays import Floats, Ints, sum_by
from capitool.frozen import frozen
from capitool.models.basel.exposure import Exposure, exposure_of
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.collateral import Secured, secure
from capitool.models.basel.reliefs.factors import Factors, supporting_factors
from capitool.models.basel.reliefs.guarantors import Guarantors
from capitool.models.basel.reliefs.substitution import Slices, substitute
from capitool.models.basel.weights.borrowers import Borrowers, weigh_borrowers
from capitool.models.basel.weights.standardised import is_well_provisioned


@frozen
class WeighedLoans:
    """The loans before any tranched cover. Each weight is that of the whole exposure."""

    book: Book
    exposure: Exposure
    factors: Factors
    borrowers: Borrowers
    secured: Secured
    slices: Slices
    after_collateral: Floats
    after_guarantees: Floats
    after_factors: Floats
    # Expected loss per unit of exposure.
    loss: Floats

    @cached_property
    def covered(self) -> Floats:
        """The share of each loan that moves to guarantors."""
        return sum_by(self.slices.loan, self.slices.share, len(self.book))


def weigh_loans(book: Book, guarantors: Guarantors) -> WeighedLoans:
    exposure, factors = exposure_of(book), supporting_factors(book)
    borrowers = weigh_borrowers(book, exposure, factors.has_infrastructure)
    secured = secure(book, exposure, borrowers, factors)
    slices = substitute(book, guarantors, exposure, secured, factors)

    # Only the loans with some cover are worked on; the others keep the borrower's weight.
    has_cover = np.zeros(len(book), dtype=bool) if secured.items is None else secured.share > 0
    has_cover[slices.loan] = True
    rows = np.flatnonzero(has_cover)
    position = np.searchsorted(rows, slices.loan)
    covered, theirs, their_loss = (
        sum_by(position, slices.share * rate, len(rows))
        for rate in (1.0, np.nan_to_num(slices.weight), slices.loss)
    )
    in_collateral = secured.secured_weight[rows]
    unsecured = np.maximum(1 - secured.share[rows], 0)
    kept = np.maximum(unsecured - covered, 0)
    theirs += in_collateral
    weight = _weight_of_rest(book, exposure, secured, rows, kept)

    def with_cover(column: Floats, values: Floats) -> Floats:
        column = column.copy()
        column[rows] = values
        return column

    after_collateral = secured.weight
    if secured.items is not None:
        rest = _weight_of_rest(book, exposure, secured, rows, unsecured)
        after_collateral = with_cover(secured.weight, unsecured * rest + in_collateral)
    after_factors = after_guarantees = with_cover(secured.weight, kept * weight + theirs)
    if factors.apply.any():
        lowered = kept * weight * factors.both[rows] + theirs
        after_factors = with_cover(secured.weight * factors.both, lowered)
    return WeighedLoans(
        book,
        exposure,
        factors,
        borrowers,
        secured,
        slices,
        after_collateral,
        after_guarantees,
        after_factors,
        with_cover(secured.loss, kept * secured.loss[rows] + their_loss),
    )


def _weight_of_rest(
    book: Book, exposure: Exposure, secured: Secured, rows: Ints, rest: Floats
) -> Floats:
    """Cover can lift a defaulted loan's provisions to 20 % of what it leaves (CRR Art. 127(1))."""
    weight, rule = secured.weight[rows], book.rules["sa.defaulted"]
    in_default = book.defaulted[rows] & book.is_standardised[rows]
    if not rule.flag("of_unsecured_part") or not in_default.any():
        return weight
    unsecured = exposure.gross_value[rows] - (1 - rest) * exposure.value[rows]
    provided = is_well_provisioned(book.loans.numbers("provisions")[rows], unsecured, rule)
    return np.where(in_default & provided, np.minimum(weight, rule["provisioned_weight"]), weight)
