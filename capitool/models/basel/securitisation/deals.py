"""The structure of tranched cover: which loans form each deal, and where it is cut."""

import numpy as np
import pandas as pd

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.law import among_named, spans
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.guarantors import Guarantors
from capitool.models.basel.reliefs.mismatch import (
    currency_haircut,
    in_other_currency,
    maturity_share,
)
from capitool.models.basel.reliefs.reasons import COUNTS, Reason
from capitool.models.basel.weights.parties import rating_steps

# Two points of a pool that are closer than this are one.
_GRID = 10**9


@frozen
class Layers:
    """One entry for each guarantee that counts and each deal that it covers."""

    guarantee: Ints
    deal: Ints
    attach: Floats
    detach: Floats
    # The guarantor's share of the layer, after the currency haircut.
    cover: Floats


@frozen
class Deals:
    """A deal is a tranched pool or a tranched loan (CRR Art. 234)."""

    # For each deal: its pool's code and its loan's row, one of them BLANK.
    pool: Ints
    loan: Ints
    # The longest life among its loans, and that of its shortest cover; NaN if not known.
    loan_years: Floats
    cover_years: Floats
    # The loans in deals, and the deal of each.
    member: Ints
    member_deal: Ints
    layers: Layers
    # The tranches, by deal and then from first loss to senior.
    tranche_deal: Ints
    attach: Floats
    detach: Floats
    # Each layer with each tranche that it spans.
    span_layer: Ints
    span_tranche: Ints
    # For each link of `Guarantors` to a tranched guarantee: why it cannot count, else its deal.
    link: Ints
    link_reason: Ints
    link_deal: Ints

    def __len__(self) -> int:
        return len(self.pool)

    def total(self, values: Floats) -> Floats:
        """Each deal's sum of a column over the members."""
        return sum_by(self.member_deal, values, len(self))

    def over_tranches(self, values: Floats) -> Floats:
        return sum_by(self.tranche_deal, values, len(self))

    def any_layer(self, where: Bools) -> Bools:
        """The deals with a layer whose guarantee is among these."""
        return sum_by(self.layers.deal, where[self.layers.guarantee].astype(float), len(self)) > 0


def form_deals(book: Book, guarantors: Guarantors) -> Deals:
    guarantees = guarantors.guarantees
    link = np.flatnonzero(guarantors.is_tranched[guarantors.link_guarantee])
    which, loan = guarantors.link_guarantee[link], guarantors.link_loan[link]
    reason = _reasons(book, guarantors, which, loan)
    on_pool = (guarantees.is_tranche & (guarantees.loan == BLANK))[which]
    reason[(reason == COUNTS) & ~on_pool & np.isin(loan, loan[on_pool & (reason == COUNTS)])] = (
        Reason.IN_TRANCHED_POOL
    )
    counts = reason == COUNTS
    key = np.where(on_pool, -1 - guarantees.pool[which], loan)
    keys, deal = np.unique(key[counts], return_inverse=True)
    link_deal = np.full(len(link), BLANK)
    link_deal[counts] = deal
    member, first = np.unique(loan[counts], return_index=True)

    layers = _layers(book, guarantors, which[counts], loan[counts], deal)
    loan_years, cover_years = np.zeros(len(keys)), np.full(len(keys), np.nan)
    np.maximum.at(loan_years, deal[first], np.nan_to_num(book.maturity[member], nan=np.inf))
    covering = layers.cover > 0
    np.fmin.at(cover_years, layers.deal[covering], guarantees.years[layers.guarantee[covering]])
    return Deals(
        np.where(keys < 0, -1 - keys, BLANK),
        np.where(keys < 0, BLANK, keys),
        np.where(np.isinf(loan_years), np.nan, loan_years),
        cover_years,
        member,
        deal[first],
        layers,
        *_cut(layers, len(keys)),
        link,
        reason,
        link_deal,
    )


def _reasons(book: Book, guarantors: Guarantors, which: Ints, loan: Ints) -> Ints:
    """A private guarantor needs a better rating on a tranche than on a loan (Art. 249(3))."""
    guarantees, rule = guarantors.guarantees, book.rules["securitisation.guarantors"]
    terms, step, classes = guarantees.terms, guarantors.step, guarantors.exposure_class
    initial = rating_steps(terms.text("guarantor_initial_rating"), book.rules)
    initial = np.where(terms.given("guarantor_initial_rating"), initial, step)
    is_sound = (initial != BLANK) & (initial < rule["initial_step"])
    is_sound &= (step != BLANK) & (step < rule["current_step"])
    private = among_named(classes, ExposureClass, rule["private"])
    private &= ~terms.flags("cash_collateralised") & ~terms.flags("guarantee_eligible")
    rule.rely(where=private[which])
    refused = private & (~is_sound | among_named(classes, ExposureClass, rule["barred"]))
    reason = guarantors.reason[which]
    reason[(reason == COUNTS) & refused[which]] = Reason.TRANCHE_GUARANTOR

    longest = np.zeros(len(guarantees))
    on_pool = guarantees.is_tranche[which]
    np.fmax.at(longest, which[on_pool], book.maturity[loan[on_pool]])
    lasting = maturity_share(
        np.where(reason == COUNTS, guarantees.years[which], np.nan),
        terms.numbers("guarantee_original_maturity")[which],
        np.where(on_pool, longest[which], book.maturity[loan]),
        book.rules["mismatch.maturity"],
    )
    reason[lasting == 0] = Reason.TOO_SHORT
    return reason


def _layers(book: Book, guarantors: Guarantors, which: Ints, loan: Ints, deal: Ints) -> Layers:
    guarantees, terms = guarantors.guarantees, guarantors.guarantees.terms
    pairs, layer = np.unique(deal * max(len(guarantees), 1) + which, return_inverse=True)
    layer_deal, guarantee = np.divmod(pairs, max(len(guarantees), 1))
    is_foreign = in_other_currency(book, terms.text("guarantee_currency")[which], loan)
    size = book.committed[loan]
    haircut = share(
        sum_by(layer, currency_haircut(book, is_foreign) * size, len(pairs)),
        sum_by(layer, size, len(pairs)),
    )
    is_tranche, cover = guarantees.is_tranche[guarantee], guarantees.cover[guarantee]
    attach, detach = guarantees.attach[guarantee], guarantees.detach[guarantee]
    attach[~is_tranche], detach[~is_tranche] = _stacked(layer_deal[~is_tranche], cover[~is_tranche])
    cover = np.where(is_tranche, cover, 1.0)
    if (narrow := terms.flags("restructuring_excluded")[guarantee]).any():
        rule = book.rules["guarantees.no_restructuring"]
        rule.rely()
        cover = np.where(narrow, rule["share"] * np.minimum(cover, 1), cover)
    return Layers(guarantee, layer_deal, attach, detach, cover * (1 - haircut))


def _stacked(deal: Ints, cover: Floats) -> tuple[Floats, Floats]:
    """First-loss covers of one loan pay in turn, so each attaches where the last one ends."""
    if (np.diff(deal) > 0).all():
        return np.zeros(len(deal)), cover
    detach = pd.Series(cover).groupby(deal).cumsum().clip(upper=1)
    attach = detach.groupby(deal).shift(fill_value=0.0)
    return np.asarray(attach, np.float64), np.asarray(detach, np.float64)


def _cut(layers: Layers, deals: int) -> tuple[Ints, Floats, Floats, Ints, Ints]:
    """Every attachment and detachment point of a deal cuts it."""

    def mark(deal: Ints, point: Floats | float) -> Ints:
        return deal * (_GRID + 1) + np.rint(np.multiply(point, _GRID)).astype(np.int64)

    every = np.arange(deals)
    starts, ends = mark(layers.deal, layers.attach), mark(layers.deal, layers.detach)
    marks = np.unique(np.concatenate([starts, ends, mark(every, 0.0), mark(every, 1.0)]))
    deal, point = np.divmod(marks, _GRID + 1)
    opens = np.flatnonzero(point < _GRID)
    first, last = np.searchsorted(marks[opens], starts), np.searchsorted(marks[opens], ends)
    return deal[opens], point[opens] / _GRID, point[opens + 1] / _GRID, *spans(first, last - first)


def refuse_ratings_based(book: Book) -> None:
    """A rated tranche falls under a ratings-based method, unless another one comes first."""
    guarantees = book.guarantees
    if not (rated := guarantees.terms.given("tranche_rating")).any():
        return
    is_old = book.rules["securitisation.method"].flag("supervisory_formula")
    concerned = book.is_standardised != is_old
    pools = book.loans.text("pool").codes[concerned]
    touches = np.where(
        guarantees.loan == BLANK, np.isin(guarantees.pool, pools), concerned[guarantees.loan]
    )
    method = "the IRB ratings-based method" if is_old else "SEC-ERBA"
    guarantees.terms.fault(
        rated & touches, "tranche_rating", f"a blank, as {method} is not implemented"
    )
