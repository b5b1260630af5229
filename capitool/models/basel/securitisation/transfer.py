"""The quantitative test of significant risk transfer (CRR Art. 245)."""

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share
from capitool.book.guarantees import Terms
from capitool.frozen import frozen
from capitool.models.basel.law import TOLERANCE
from capitool.models.basel.model import Book
from capitool.models.basel.securitisation.deals import Deals
from capitool.models.basel.securitisation.pools import Pools


@frozen
class Transfer:
    """One entry for each deal."""

    has_mezzanine: Bools
    # The bank's share of the mezzanine's RWA or, with no mezzanine, of the first loss.
    kept: Floats
    most_kept: Floats
    # The first-loss tranche over the pool's expected loss; NaN where that is not known.
    margin: Floats
    passes_test: Bools
    # The supervisor's ruling, where the user gives one, and otherwise the test.
    is_ruled: Bools
    is_significant: Bools


def assess_transfer(
    book: Book, deals: Deals, pools: Pools, weight: Floats, kept: Floats, terms: Terms
) -> Transfer:
    """`weight` and `kept` are each tranche's risk weight and the bank's share of it."""
    rule = book.rules["securitisation.risk_transfer"]
    thickness, is_first = deals.detach - deals.attach, deals.attach == 0
    highest = book.rules["securitisation.method"].number("highest_weight")
    mezzanine = ~is_first & (deals.detach < 1) & (weight < highest - TOLERANCE)
    mezzanine_rwa = mezzanine * thickness * weight
    has_mezzanine = deals.over_tranches(mezzanine * 1.0) > 0
    of_mezzanine = share(
        deals.over_tranches(mezzanine_rwa * kept), deals.over_tranches(mezzanine_rwa)
    )
    share_kept = np.where(has_mezzanine, of_mezzanine, kept[is_first])
    most = np.where(has_mezzanine, rule["mezzanine_kept"], rule["first_loss_kept"])
    sold = share_kept <= most + TOLERANCE

    margin = share(thickness[is_first] * pools.exposure, _expected_loss(book, deals, pools), np.nan)
    enough = book.rules["securitisation.substantial_margin"]
    passes = sold & (has_mezzanine | ~(margin <= enough["times_expected_loss"]))
    is_ruled = deals.any_layer(terms.given("risk_transfer"))
    refused = deals.any_layer(terms.given("risk_transfer") & ~terms.flags("risk_transfer"))
    rule.rely(where=~is_ruled)
    is_significant = np.where(is_ruled, ~refused, passes)
    return Transfer(has_mezzanine, share_kept, most, margin, passes, is_ruled, is_significant)


def standardised_loss(book: Book, rows: Ints) -> Floats:
    """A standardised loan has no regulatory expected loss: pd × lgd stands in, NaN if not given.

    In default it is the lgd or the provisions, whichever is more. Other loans have 0.
    """
    loans, defaulted = book.loans, book.defaulted[rows]
    loss = np.where(defaulted, 1.0, book.pd[rows]) * loans.numbers("lgd")[rows]
    provided = loans.numbers("provisions")[rows]
    at_least = np.where(defaulted & (provided > 0), provided, np.nan)
    loss = np.fmax(loss * book.committed[rows], at_least)
    return np.where(book.is_standardised[rows], loss, 0.0)


def _expected_loss(book: Book, deals: Deals, pools: Pools) -> Floats:
    return pools.expected_loss + deals.total(np.nan_to_num(standardised_loss(book, deals.member)))
