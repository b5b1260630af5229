"""What tranched cover leaves of each deal's RWA (CRR Art. 247 to 252, 268)."""

from collections.abc import Callable

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.basel.law import TOLERANCE, fill_in_order, in_force
from capitool.models.basel.loans import WeighedLoans
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.guarantors import Guarantors, guarantor_rates
from capitool.models.basel.reliefs.mismatch import maturity_share
from capitool.models.basel.reliefs.reasons import COUNTS, Reason
from capitool.models.basel.securitisation.deals import Deals
from capitool.models.basel.securitisation.pools import Pools, describe_pools
from capitool.models.basel.securitisation.tranches import TrancheWeights, weigh_tranches
from capitool.models.basel.securitisation.transfer import (
    Transfer,
    assess_transfer,
    standardised_loss,
)
from capitool.models.basel.weights.parties import rating_steps


@frozen
class Tranched:
    deals: Deals
    pools: Pools
    weights: TrancheWeights
    transfer: Transfer
    # For each tranche: its size, the bank's share, that share's weight, and the whole one's RWA.
    amount: Floats
    kept: Floats
    kept_weight: Floats
    tranche_rwa: Floats
    # For each span of a layer over a tranche: the amount that moves, and the guarantor's weight.
    covered: Floats
    guarantor_weight: Floats
    # For each deal: the share of the relief that a shorter cover leaves, and the outcome.
    lasting: Floats
    reason: Ints
    rwa: Floats
    expected_loss: Floats

    @property
    def counts(self) -> Bools:
        return self.reason == COUNTS


def weigh_deals(
    loans: WeighedLoans,
    guarantors: Guarantors,
    deals: Deals,
    standardised: Callable[[], Floats],
    real: Tranched | None = None,
) -> Tranched:
    """`real` is the same deals as the bank weighs them, when this is for the output floor."""
    book, terms, deal = loans.book, guarantors.guarantees.terms, deals.tranche_deal
    highest = book.rules["securitisation.method"].number("highest_weight")
    pools = describe_pools(loans, deals, deals.any_layer(terms.flags("sts")), standardised)
    which, tranche = deals.layers.guarantee[deals.span_layer], deals.span_tranche
    step = np.full(len(deal), BLANK)
    np.maximum.at(step, tranche, rating_steps(terms.text("tranche_rating"), book.rules)[which])
    weights = weigh_tranches(book, deals, pools, step, _eased_in_floor(book, deals, real))

    theirs, their_loss = _guarantor_rates(book, guarantors, pools, which, deal[tranche])
    wanted = deals.layers.cover[deals.span_layer]
    sold = fill_in_order(tranche, wanted, 1.0, theirs, their_loss)
    if real is None:
        kept = 1 - sum_by(tranche, sold, len(deal))
        transfer = assess_transfer(book, deals, pools, weights.weight, kept, terms)
    else:
        transfer = real.transfer
    # Without significant risk transfer, the bank may still weigh all that it keeps at 1,250 %.
    ours = np.where(transfer.is_significant[deal], weights.weight, highest)
    sold = np.where(theirs < ours[tranche], sold, 0.0)
    kept = np.maximum(1 - sum_by(tranche, sold, len(deal)), 0)
    amount = (deals.detach - deals.attach) * pools.exposure[deal]
    covered = sold * amount[tranche]
    kept_rwa = _capped(book, deals, pools, kept, kept * amount * ours, transfer.is_significant)
    tranche_rwa = kept_rwa + sum_by(tranche, covered * theirs, len(deal))

    mismatch = book.rules["mismatch.maturity"]
    lasting = maturity_share(deals.cover_years, np.nan, deals.loan_years, mismatch)
    book.rules["securitisation.mismatch"].rely(where=lasting < 1)
    unadjusted = deals.over_tranches(kept_rwa * (ours >= highest - TOLERANCE))
    rwa = lasting * (deals.over_tranches(tranche_rwa) - unadjusted) + unadjusted
    rwa += (1 - lasting) * pools.rwa

    # Cover never raises RWA (Art. 193(1)), and the originator may leave it out (Art. 247(2)).
    is_lower = (rwa < pools.rwa * (1 - TOLERANCE)) & (deals.over_tranches(amount * (1 - kept)) > 0)
    if real is not None:
        is_lower &= real.counts
    else:
        _own_up(book, deals, transfer, is_lower)
    why_not = np.where(transfer.is_significant, Reason.TRANCHES_NO_BETTER, Reason.NO_RISK_TRANSFER)
    why_not[np.isnan(pools.capital)] = Reason.UNKNOWN_CAPITAL
    expected_loss = sum_by(deal[tranche], covered * their_loss, len(deals))
    return Tranched(
        deals,
        pools,
        weights,
        transfer,
        amount,
        kept,
        ours,
        tranche_rwa,
        covered,
        theirs,
        lasting,
        np.where(is_lower, COUNTS, why_not),
        np.where(is_lower, rwa, pools.rwa),
        np.where(is_lower, expected_loss, pools.expected_loss),
    )


def _own_up(book: Book, deals: Deals, transfer: Transfer, counts: Bools) -> None:
    rows, deal, loans = deals.member, deals.member_deal, book.loans
    undrawn = loans.numbers("undrawn")[rows] > 0
    book.rules["securitisation.undrawn"].rely(where=counts[deal] & undrawn)
    by_first_loss = counts & transfer.passes_test & ~transfer.has_mezzanine & ~transfer.is_ruled
    book.rules["securitisation.substantial_margin"].rely(where=by_first_loss)
    unknown = np.zeros(len(book), dtype=bool)
    unknown[rows] = by_first_loss[deal] & np.isnan(standardised_loss(book, rows))
    book.warn(
        unknown,
        "The test of risk transfer sets the first loss against the expected loss, which leaves "
        "out {loans} for want of pd and lgd.",
    )


def _eased_in_floor(book: Book, deals: Deals, real: Tranched | None) -> Bools:
    chosen = book.settings.flag("floor_securitisation")
    if real is None or not chosen or not in_force(book.rules, "floor.securitisation"):
        return np.zeros(len(deals), dtype=bool)
    return real.pools.is_irb


def _guarantor_rates(
    book: Book, guarantors: Guarantors, pools: Pools, which: Ints, deal: Ints
) -> tuple[Floats, Floats]:
    in_cash = guarantors.guarantees.terms.flags("cash_collateralised")[which]
    by_formula = pools.is_irb[deal] & ~np.isnan(guarantors.pd[which]) & ~in_cash
    fixed = in_force(book.rules, "irb.foundation_maturity")
    maturity = pools.maturity[deal[by_formula]]
    if fixed and not book.settings.flag("computed_maturity"):
        maturity = np.full(len(maturity), fixed.number("years"))
    weight, loss = guarantor_rates(book, guarantors, which, by_formula, maturity)
    return np.where(in_cash, 0.0, weight), loss


def _capped(
    book: Book, deals: Deals, pools: Pools, kept: Floats, rwa: Floats, applies: Bools
) -> Floats:
    """The originator holds no more than its largest share of any tranche of the pool's capital."""
    largest = np.zeros(len(deals))
    np.maximum.at(largest, deals.tranche_deal, kept)
    most = largest * pools.capital * pools.exposure / book.rules["capital"].number("ratio")
    total = deals.over_tranches(rwa)
    binds = applies & (total > most)
    book.rules["securitisation.caps"].rely(where=binds)
    return rwa * np.where(binds, share(most, total), 1.0)[deals.tranche_deal]
