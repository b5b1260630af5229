"""What collateral does to a loan: a smaller exposure, a slice at its own weight, or a lower LGD."""

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.basel.choices import CollateralType
from capitool.models.basel.exposure import Exposure
from capitool.models.basel.law import TOLERANCE, among, fill_in_order, in_force
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.factors import Factors
from capitool.models.basel.reliefs.pledges import (
    NON_FINANCIAL,
    Pledges,
    read_pledges,
    uses_simple_method,
)
from capitool.models.basel.reliefs.reasons import COUNTS, Reason
from capitool.models.basel.weights.borrowers import Borrowers
from capitool.models.basel.weights.irb import SECURITY_KINDS, irb_parameters
from capitool.models.basel.weights.parties import by_step


@frozen
class Items:
    """What became of each pledge."""

    pledges: Pledges
    # Its value as counted, and the share of the loan that it secures.
    counted: Floats
    share: Floats
    reason: Ints


@frozen
class Secured:
    """Each loan after its collateral."""

    # The share that no longer takes the borrower's weight, and that share times its own weight.
    share: Floats
    secured_weight: Floats
    # The weight, expected loss and LGD of the rest.
    weight: Floats
    loss: Floats
    lgd: Floats
    lowers_lgd: Bools
    items: Items | None


def secure(book: Book, exposure: Exposure, borrowers: Borrowers, factors: Factors) -> Secured:
    own, count = borrowers.weights, len(book)
    lgd = borrowers.irb.spread(borrowers.irb.lgd, count)
    if (table := book.inputs.tables.get("collateral")) is None:
        nothing = np.broadcast_to(0.0, count)
        return Secured(
            nothing, nothing, own.weight, own.loss, lgd, np.zeros(count, dtype=bool), None
        )
    pledges = read_pledges(book, table)
    loan = pledges.loan
    simple = book.is_standardised[loan] & uses_simple_method(book)
    counted, weight = pledges.adjusted, np.zeros(len(loan))
    if simple.any():
        simple_value, simple_weight = _by_simple_method(book, pledges)
        counted, weight = (
            np.where(simple, simple_value, counted),
            np.where(simple, simple_weight, 0),
        )
    reason = _reasons(book, pledges, counted)
    no_better = simple & ~(weight < own.weight[loan] * factors.both[loan])
    reason[(reason == COUNTS) & no_better] = Reason.NO_BETTER

    by_lgd = book.uses_formula[loan]
    # The position in SECURITY_KINDS, whose order is also that of falling benefit.
    kind = np.where(among(pledges.kind, NON_FINANCIAL), pledges.kind - NON_FINANCIAL[0] + 1, 0)
    foundation = book.rules["collateral.foundation"]
    counted = np.where(reason == COUNTS, counted, 0.0)
    wanted = share(counted, exposure.nominal[loan])
    too_little = by_lgd & _below_minimum(book, loan, kind, wanted) & (reason == COUNTS)
    reason[too_little], wanted[too_little] = Reason.TOO_LITTLE, 0.0
    wanted /= foundation.array("cover", SECURITY_KINDS)[kind]
    granted = fill_in_order(loan, wanted, 1.0, np.nan_to_num(weight), kind)
    reason[(reason == COUNTS) & (granted <= 0)] = Reason.NOTHING_LEFT

    rest_weight, rest_loss, new_lgd = own.weight.copy(), own.loss.copy(), lgd.copy()
    rows, position = np.unique(loan[by_lgd], return_inverse=True)
    secured = np.zeros((len(rows), len(SECURITY_KINDS)))
    np.add.at(secured, (position, kind[by_lgd]), granted[by_lgd])
    found = irb_parameters(book, rows, secured)
    rest_weight[rows], rest_loss[rows], new_lgd[rows] = found.weight, found.loss, found.lgd
    lowers_lgd = new_lgd < lgd - TOLERANCE
    reason[(reason == COUNTS) & book.is_advanced[loan] & ~lowers_lgd[loan]] = Reason.IN_OWN_LGD

    counts = reason == COUNTS
    book.rules["collateral.simple"].rely(where=counts & simple)
    book.rules["collateral.haircuts"].rely(where=counts & ~simple & (kind == 0))
    removed = np.where(by_lgd, 0.0, granted)
    return Secured(
        sum_by(loan, removed, count),
        sum_by(loan, removed * np.nan_to_num(weight), count),
        rest_weight,
        rest_loss,
        new_lgd,
        lowers_lgd,
        Items(pledges, np.where(counts, counted, 0.0), np.where(counts, granted, 0.0), reason),
    )


def _reasons(book: Book, pledges: Pledges, counted: Floats) -> Ints:
    loan, reason = pledges.loan, np.full(len(counted), COUNTS)
    reason[(pledges.lasting == 0) | ((counted == 0) & (pledges.lasting < 1))] = Reason.TOO_SHORT
    physical = among(pledges.kind, NON_FINANCIAL) & ~book.uses_formula[loan]
    reason[np.isnan(counted) | physical] = Reason.INELIGIBLE_COLLATERAL
    in_the_slot = book.is_slotted[loan]
    if cash := in_force(book.rules, "collateral.cash_on_slotting"):
        is_cash = pledges.kind == int(CollateralType.CASH)
        cash.rely(where=in_the_slot & is_cash)
        in_the_slot = in_the_slot & ~is_cash
    book.rules["collateral.in_the_slot"].rely(where=in_the_slot)
    reason[in_the_slot] = Reason.IN_THE_SLOT
    return reason


def _by_simple_method(book: Book, pledges: Pledges) -> tuple[Floats, Floats]:
    """Each item's value and weight (Art. 222). The value is NaN where it is not eligible."""
    rules, rule, kind = book.rules, book.rules["collateral.simple"], pledges.kind
    is_government = kind == int(CollateralType.GOVERNMENT_BOND)
    own = np.select(
        [
            is_government,
            kind == int(CollateralType.OTHER_BOND),
            kind == int(CollateralType.MAIN_INDEX_SHARES),
        ],
        [
            by_step(rules["sa.sovereign"], pledges.step),
            by_step(rules["sa.corporate"], pledges.step),
            rules["sa.equity"].number("ordinary"),
        ],
    )
    is_cash = kind == int(CollateralType.CASH)
    is_free = ~pledges.is_foreign & (is_cash | (is_government & (own == 0)))
    value = pledges.value * np.where(is_free & is_government, rule["government_bond_share"], 1.0)
    eligible = ~np.isnan(pledges.haircut) & (kind != int(CollateralType.LISTED_SHARES))
    # This method allows no maturity mismatch at all (Art. 239(1)).
    ends_first = pledges.table.numbers("pledge_maturity") < book.maturity[pledges.loan] - TOLERANCE
    value = np.where(eligible & ~ends_first, value, np.nan)
    return value, np.where(is_free, 0.0, np.maximum(own, rule["floor"]))


def _below_minimum(book: Book, loan: Ints, kind: Ints, value: Floats) -> Bools:
    """Physical collateral that is too small beside what other collateral leaves (old rules)."""
    rule = book.rules["collateral.foundation"]
    is_physical = kind >= SECURITY_KINDS.index("real_estate")
    secures = value / rule.array("cover", SECURITY_KINDS)[kind]
    left = 1 - sum_by(loan, secures * ~is_physical, len(book))
    physical = sum_by(loan, value * is_physical, len(book))
    return is_physical & (physical < rule["least_share"] * left - TOLERANCE)[loan]
