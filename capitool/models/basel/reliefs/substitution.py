"""Pro-rata guarantees: the covered part takes the guarantor's weight (CRR Art. 235 to 236)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.book.guarantee_columns import Instrument
from capitool.book.ratings import second_best_notch
from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.exposure import Exposure
from capitool.models.basel.law import TOLERANCE, among, fill_in_order
from capitool.models.basel.maturity import formula_maturity
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.collateral import Secured
from capitool.models.basel.reliefs.factors import Factors
from capitool.models.basel.reliefs.guarantors import Guarantors, guarantor_rates, takes_guarantor_pd
from capitool.models.basel.reliefs.mismatch import (
    currency_haircut,
    in_other_currency,
    maturity_share,
)
from capitool.models.basel.reliefs.reasons import COUNTS, Reason
from capitool.models.basel.weights.borrowers import weigh_borrowers
from capitool.notes import Notes


@frozen
class Slices:
    """One entry for each pro-rata guarantee and each loan that it covers."""

    guarantee: Ints
    loan: Ints
    # The amount promised, and what is left of it after each haircut.
    promised: Floats
    after_currency: Floats
    after_maturity: Floats
    # The share of the loan that moves to the guarantor, at this weight and expected loss.
    share: Floats
    weight: Floats
    loss: Floats
    by_formula: Bools
    # Political-risk cover that lets the borrower's local-currency rating count (Art. 141).
    by_local_rating: Bools
    reason: Ints


def substitute(
    book: Book, guarantors: Guarantors, exposure: Exposure, secured: Secured, factors: Factors
) -> Slices:
    pro_rata = ~guarantors.is_tranched[guarantors.link_guarantee]
    which, loan = guarantors.link_guarantee[pro_rata], guarantors.link_loan[pro_rata]
    reason = guarantors.reason[which]
    modelled = takes_guarantor_pd(book, loan)
    by_formula = modelled & ~np.isnan(guarantors.pd[which]) & (reason == COUNTS)
    reason[(reason == COUNTS) & guarantors.needs_pd[which] & ~by_formula] = Reason.GUARANTOR
    maturity = formula_maturity(book, loan[by_formula])
    weight, loss = guarantor_rates(book, guarantors, which, by_formula, maturity)
    by_local_rating = _covers_transfer_risk(book, guarantors, which, loan, reason)
    if by_local_rating.any():
        weight[by_local_rating] = _local_weights(book, exposure, factors)[loan[by_local_rating]]
        reason[by_local_rating] = COUNTS

    promised, after_currency, after_maturity, wanted = _amounts(
        book, guarantors, exposure, which, loan, reason == COUNTS
    )
    reason[(reason == COUNTS) & (after_maturity == 0) & (promised > 0)] = Reason.TOO_SHORT
    # A defaulted IRB loan costs its expected loss, though its weight may be nothing.
    in_default = book.defaulted[loan] & ~book.is_standardised[loan]
    loss_as_weight = in_default / book.rules["capital"].number("ratio")
    theirs = weight + loss_as_weight * loss
    ours = secured.weight[loan] * factors.both[loan] + loss_as_weight * secured.loss[loan]
    book.rules["guarantees.defaulted"].rely(where=in_default & (reason == COUNTS))
    reason[(reason == COUNTS) & ~(theirs < ours - TOLERANCE)] = Reason.NO_BETTER

    wanted = np.where(reason == COUNTS, wanted, 0.0)
    granted = fill_in_order(loan, wanted, 1 - secured.share[loan], np.nan_to_num(theirs), loss)
    reason[(reason == COUNTS) & (granted <= 0)] = Reason.NOTHING_LEFT
    slices = Slices(
        which,
        loan,
        promised,
        after_currency,
        after_maturity,
        granted,
        weight,
        loss,
        by_formula,
        by_local_rating,
        reason,
    )
    _own_up(book, slices, secured, factors)
    return slices


def _amounts(
    book: Book, guarantors: Guarantors, exposure: Exposure, which: Ints, loan: Ints, counts: Bools
) -> tuple[Floats, Floats, Floats, Floats]:
    """The amount at each stage, then the last as a share of the loan. The cap comes after."""
    guarantees, rules, terms = guarantors.guarantees, book.rules, guarantors.guarantees.terms
    committed, nominal = book.committed[loan], exposure.nominal[loan]
    gross_up = share(committed, nominal, 1.0)
    cover = guarantees.cover[which]
    promised = cover * committed
    if (narrow := terms.flags("restructuring_excluded")[which]).any():
        rule = rules["guarantees.no_restructuring"]
        rule.rely(where=narrow & counts)
        cover = np.where(narrow, rule["share"] * np.minimum(cover, share(1.0, gross_up)), cover)
    is_foreign = in_other_currency(book, terms.text("guarantee_currency")[which], loan)
    after_currency = cover * (1 - currency_haircut(book, is_foreign & counts))
    years = np.where(counts, guarantees.years[which], np.nan)
    original = terms.numbers("guarantee_original_maturity")[which]
    rule = rules["mismatch.maturity"]
    after_maturity = after_currency * maturity_share(years, original, book.maturity[loan], rule)
    if (
        np.isnan(original) & (years < np.minimum(book.maturity[loan], rule["shortest_original"]))
    ).any():
        book.notes.assume("Cover with no guarantee_original_maturity first ran for a year or more.")
    return (
        promised,
        after_currency * committed,
        after_maturity * committed,
        after_maturity * gross_up,
    )


def _covers_transfer_risk(
    book: Book, guarantors: Guarantors, which: Ints, loan: Ints, reason: Ints
) -> Bools:
    instrument = guarantors.guarantees.instrument[which]
    return (
        book.loans.given("local_currency_rating")[loan]
        & book.is_standardised[loan]
        & among(instrument, (Instrument.POLITICAL_RISK, Instrument.B_LOAN))
        & among(reason, (Reason.POLITICAL_RISK, Reason.NO_GUARANTEE))
        & (guarantors.exposure_class[which] == int(ExposureClass.MDB_ZERO))
    )


def _local_weights(book: Book, exposure: Exposure, factors: Factors) -> Floats:
    """The claim stays on the borrower, so it keeps its supporting factors."""
    local = second_best_notch(book.loans.text("local_currency_rating"))
    rerated = replace(book, notch=np.where(local == BLANK, book.notch, local), notes=Notes())
    borrowers = weigh_borrowers(rerated, exposure, factors.has_infrastructure)
    return borrowers.weights.weight * factors.both


def _own_up(book: Book, slices: Slices, secured: Secured, factors: Factors) -> None:
    loan, counts = slices.loan, slices.reason == COUNTS
    moved = counts & ~slices.by_local_rating
    to_standardised = moved & ~slices.by_formula
    for name, where in (
        ("guarantees.substitution", to_standardised),
        ("guarantees.local_currency_rating", counts & slices.by_local_rating),
        ("guarantees.on_slotting", to_standardised & book.is_slotted[loan]),
        ("guarantees.no_expected_loss", to_standardised & ~book.is_standardised[loan]),
        ("guarantees.irb_guarantor_on_slotting", moved & slices.by_formula & book.is_slotted[loan]),
        ("guarantees.undrawn", counts & (book.loans.numbers("undrawn")[loan] > 0)),
        ("factors.covered_part", moved & (factors.both[loan] < 1) & (slices.weight > 0)),
        ("collateral.with_guarantee", counts & secured.lowers_lgd[loan]),
    ):
        book.rules[name].rely(where=where)
