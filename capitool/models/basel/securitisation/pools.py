"""What the formulas need to know of each deal's loans (CRR Art. 255, 257, 259)."""

from collections.abc import Callable

import numpy as np

from capitool.arrays import Bools, Floats, share, sum_by
from capitool.book.loans import obligors_of
from capitool.frozen import frozen
from capitool.models.basel.law import TOLERANCE, in_force
from capitool.models.basel.loans import WeighedLoans
from capitool.models.basel.model import Book
from capitool.models.basel.securitisation.deals import Deals
from capitool.models.basel.weights.irb import own_lgd


@frozen
class Pools:
    """One entry for each deal."""

    # Gross of provisions.
    exposure: Floats
    # The loans' RWA and expected loss without the tranched cover.
    rwa: Floats
    expected_loss: Floats
    is_irb: Bools
    # K_IRB, expected loss included, or K_SA. NaN where a standardised weight is not known.
    capital: Floats
    defaulted_share: Floats
    effective_number: Floats
    lgd: Floats
    maturity: Floats
    is_sts: Bools


def describe_pools(
    loans: WeighedLoans, deals: Deals, claims_sts: Bools, standardised: Callable[[], Floats]
) -> Pools:
    """`standardised` gives every loan's standardised weight, and is called only if needed."""
    book, rows, deal = loans.book, deals.member, deals.member_deal
    rules, size = book.rules, loans.exposure.gross_value[rows]
    exposure, ratio = deals.total(size), rules["capital"].number("ratio")
    modelled = ~book.is_standardised[rows]
    irb_share = share(deals.total(size * modelled), exposure)
    is_irb = irb_share >= rules["securitisation.method"]["irb_share"] - TOLERANCE
    capital = ratio * loans.after_guarantees[rows] + loans.loss[rows]
    if (redone := modelled & ~is_irb[deal]).any():
        capital = np.where(redone, ratio * standardised()[rows], capital)
    rules["securitisation.without_factors"].rely(where=loans.factors.both[rows] < 1)

    lgd = np.where(book.is_slotted[rows], own_lgd(book, rows), loans.secured.lgd[rows])
    presumed = rules["securitisation.slotted_lgd"]
    presumed.rely(where=np.isnan(lgd) & modelled & is_irb[deal])
    lgd = np.nan_to_num(lgd, nan=presumed.number("lgd"))
    number, largest = _concentration(book, deals, size, exposure)
    value = loans.exposure.value[rows]
    return Pools(
        exposure,
        deals.total(value * loans.after_factors[rows]),
        deals.total(value * loans.loss[rows]),
        is_irb,
        share(deals.total(size * capital), exposure),
        share(deals.total(size * book.defaulted[rows]), exposure),
        number,
        share(deals.total(size * modelled * lgd), deals.total(size * modelled), np.nan),
        _tranche_maturity(book, deals, is_irb),
        _is_sts(book, deals, claims_sts, largest, standardised),
    )


def _concentration(book: Book, deals: Deals, size: Floats, total: Floats) -> tuple[Floats, Floats]:
    """The effective number of obligors, and the largest one's share."""
    if len(deals.member) == len(deals):
        return np.ones(len(deals)), np.ones(len(deals))
    obligor = obligors_of(book.loans).codes[deals.member].astype(np.int64)
    pairs, name = np.unique(obligor * len(deals) + deals.member_deal, return_inverse=True)
    deal = pairs % len(deals)
    part, largest = share(sum_by(name, size, len(pairs)), total[deal]), np.zeros(len(deals))
    np.maximum.at(largest, deal, part)
    return share(1.0, sum_by(deal, part**2, len(deals)), 1.0), largest


def _tranche_maturity(book: Book, deals: Deals, is_irb: Bools) -> Floats:
    rule = book.rules["securitisation.maturity"]
    legal = np.fmin(deals.cover_years, deals.loan_years)
    if not book.rules["securitisation.method"].flag("supervisory_formula"):
        rule.rely(where=is_irb)
        if (np.isnan(legal) & is_irb).any():
            book.notes.assume("A tranche of loans with no maturity takes the longest maturity.")
    years = rule["least"] + rule["share"] * (legal - rule["least"])
    return np.clip(np.nan_to_num(years, nan=rule["most"]), rule["least"], rule["most"])


def _is_sts(
    book: Book, deals: Deals, claimed: Bools, largest: Floats, standardised: Callable[[], Floats]
) -> Bools:
    if not claimed.any():
        return claimed
    if (rule := in_force(book.rules, "securitisation.sts")) is None:
        book.notes.warn(
            f"{book.rules.name} has no STS weights for synthetic deals; sts is left out."
        )
        return np.zeros(len(deals), dtype=bool)
    rule.rely("highest_weight", "largest_obligor")
    too_risky = ~(standardised()[deals.member] <= rule["highest_weight"] + TOLERANCE)
    meets = (deals.total(too_risky * 1.0) == 0) & (largest <= rule["largest_obligor"] + TOLERANCE)
    if (claimed & ~meets).any():
        book.notes.warn(
            f"sts is left out where a loan's standardised weight is unknown or above "
            f"{rule['highest_weight']:.0%}, or an obligor is over {rule['largest_obligor']:.0%} "
            f"of the pool ({rule.citation})."
        )
    return claimed & meets
