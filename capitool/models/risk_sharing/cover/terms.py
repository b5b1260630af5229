"""From the guarantees as written to what pays on each loan and each pool."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantees import Guarantees
from capitool.frozen import frozen
from capitool.models.risk_sharing.cover.caps import folded
from capitool.models.risk_sharing.cover.slices import Slices
from capitool.models.risk_sharing.cover.tranches import Tranches
from capitool.notes import Notes
from capitool.spelling import counted
from capitool.tables.table import Table

# The usual limits of IFC's facility and of the EIB's junior one (Rosales 2012, section 2.3).
_USUAL_LIMIT = {Instrument.RISK_SHARING_FACILITY: 0.5, Instrument.SUBORDINATED_LIQUIDITY: 0.2}


@frozen
class Cover:
    """All the cover of a book."""

    # The terms as written, and with each cap folded into today's shares.
    written: Guarantees
    guarantees: Guarantees
    slices: Slices
    tranches: Tranches
    # For each guarantee: the share of defaults that it pays on, and the years that it runs.
    pays_on: Floats
    years: Floats
    # NaN where the fee is not known.
    fee_rate: Floats

    def in_force(self, guarantee: Ints, period: Floats) -> Floats:
        """The part of each year's `period` (the last axis) in which these guarantees run."""
        left = self.years[guarantee][:, None] - np.arange(period.shape[-1])
        return share(np.clip(left, 0, period), period)

    def reach(self, period: Floats) -> Floats:
        """(slice, year): the chance that a default falls within the cover's causes and term."""
        guarantee = self.slices.guarantee
        return self.pays_on[guarantee][:, None] * self.in_force(guarantee, period[self.slices.loan])


def shares_no_loss(guarantees: Guarantees) -> Bools:
    """Lending beside a development bank lowers a provision, and is no guarantee."""
    return np.isin(guarantees.instrument, (Instrument.B_LOAN, Instrument.CO_FINANCING))


def is_pool_tranche(guarantees: Guarantees) -> Bools:
    """Capped cover of a pool is one at every share, even where the cap is out of reach."""
    is_capped = guarantees.terms.given("cap") & ~shares_no_loss(guarantees)
    return (guarantees.is_tranche | is_capped) & (guarantees.pool != BLANK)


def check_cover(guarantees: Guarantees, notes: Notes) -> None:
    terms, instrument = guarantees.terms, guarantees.instrument
    political = instrument == Instrument.POLITICAL_RISK
    terms.require(political, "political_share", "as political_risk cover pays on only that share")
    terms.fault(
        shares_no_loss(guarantees) & guarantees.is_tranche,
        "instrument",
        "one that pays on a loss, as the row gives a tranche",
    )
    if ignored := int((terms.given("political_share") & ~political).sum()):
        notes.warn(
            f"political_share is not used on {counted(ignored, 'guarantee')} whose instrument is "
            "not political_risk."
        )
    if (guarantees.cover > 1).any():
        notes.assume(
            "A guarantee_amount above what it covers counts as full cover, for the fee too."
        )
    if (terms.given("guarantee_amount") & ~is_pool_tranche(guarantees)).any():
        notes.assume(
            "A guarantee_amount is today's, and falls in step with the balance. A cap does not."
        )
    if terms.given("guarantee_currency").any():
        notes.assume("The economic figures take no account of guarantee_currency.")
    size = guarantees.cover * np.nan_to_num(guarantees.detach - guarantees.attach, nan=1.0)
    for kind, limit in _USUAL_LIMIT.items():
        if over := int(((instrument == kind) & (size > limit + 1e-9)).sum()):
            notes.warn(
                f"A {kind.label} usually covers at most {limit:.0%} of the amount, and there is "
                f"more on {counted(over, 'guarantee')}. It is priced as written."
            )


def cover_of(written: Guarantees, loans: Table) -> Cover:
    guarantees = folded(written, loans)
    terms, no_loss = guarantees.terms, shares_no_loss(guarantees)
    political = guarantees.instrument == Instrument.POLITICAL_RISK
    fee_bp = terms.numbers("fee_bp")
    pays_on = np.where(political, terms.numbers("political_share"), 1.0 * ~no_loss)
    return Cover(
        written,
        guarantees,
        _slices(written, loans),
        _tranches(guarantees, loans, pays_on),
        pays_on,
        np.where(np.isnan(guarantees.years), np.inf, guarantees.years),
        np.where(no_loss & np.isnan(fee_bp), 0.0, fee_bp / 1e4),
    )


def members(pool: Ints, pool_of_loan: Ints) -> tuple[Ints, Ints]:
    """Each of these pools' loans, as pairs: (position in `pool`, the loan's row)."""
    by_pool = np.argsort(pool_of_loan, kind="stable")
    first, last = (np.searchsorted(pool_of_loan[by_pool], pool, side) for side in ("left", "right"))
    position = np.repeat(np.arange(len(pool)), last - first)
    within = np.arange(len(position)) - np.searchsorted(position, position)
    return position, by_pool[first[position] + within]


def _slices(guarantees: Guarantees, loans: Table) -> Slices:
    """Cover of a pool that is no tranche applies to each of its loans."""
    single = np.flatnonzero(guarantees.loan != BLANK)
    pooled = np.flatnonzero((guarantees.pool != BLANK) & ~is_pool_tranche(guarantees))
    position, member = members(guarantees.pool[pooled], loans.text("pool").codes)
    at, loan = np.append(single, pooled[position]), np.append(guarantees.loan[single], member)
    order = np.lexsort((at, loan))
    at, loan = at[order], loan[order]

    cover, tranche = np.minimum(guarantees.cover[at], 1), guarantees.is_tranche[at]
    first_loss = (guarantees.basis[at] == Basis.FIRST_LOSS) & ~tranche
    thickness = guarantees.detach[at] - guarantees.attach[at]
    return Slices(
        len(loans),
        loan,
        at,
        pro_rata=~first_loss & ~tranche,
        share=np.where(first_loss, 1.0, cover),
        attach=np.where(tranche, guarantees.attach[at], 0.0),
        width=np.select([tranche, first_loss], [thickness, cover], 1.0),
        cap=np.nan_to_num(guarantees.terms.numbers("cap"), nan=np.inf)[at],
    )


def _tranches(guarantees: Guarantees, loans: Table, pays_on: Floats) -> Tranches:
    at = np.flatnonzero(is_pool_tranche(guarantees))
    codes, pool = np.unique(guarantees.pool[at], return_inverse=True)
    number = np.full(len(loans.text("pool").categories) + 1, BLANK)
    number[codes] = np.arange(len(codes))
    pool_of_loan = number[loans.text("pool").codes]
    committed = loans.numbers("amount") + loans.numbers("undrawn")
    size = sum_by(pool_of_loan + 1, committed, len(codes) + 1)[pool + 1]
    return Tranches(
        at,
        pool,
        pool_of_loan,
        np.minimum(guarantees.cover[at], 1),
        np.nan_to_num(guarantees.attach[at]) * size,
        np.nan_to_num(guarantees.detach[at], nan=1.0) * size,
        pays_on[at],
    )
