"""The maturities, coupons and durations of a TPT file's lines."""

import numpy as np

from capitool.arrays import Bools, Floats, Ints
from capitool.book.maturity import years_between
from capitool.inputs import Inputs
from capitool.models.solvency.assets import cic
from capitool.models.solvency.assets.kinds import (
    DEBT,
    AssetType,
    is_one_of,
)
from capitool.models.solvency.assets.translation import Translation, says
from capitool.spelling import listed
from capitool.tables.table import Table

# A later maturity stands for a perpetual.
_LONGEST = 150
# Coupons are in per cent, so a file in which none reaches this probably has fractions.
_SMALL_COUPON = 0.15


def put_terms(own: Translation, kind: Ints, inputs: Inputs) -> None:
    source = own.source
    term, percent = _terms(source, inputs), source.numbers("tpt_33")
    is_debt, is_credit = is_one_of(kind, *DEBT), kind == AssetType.CREDIT_DERIVATIVE
    if (percent[is_debt] > 0).any() and np.nanmax(percent[is_debt]) < _SMALL_COUPON:
        own.warn(
            is_debt & (percent > 0),
            "bond",
            "the coupon is so small that it may be a fraction; it is read as per cent",
        )
    is_floating = source.text("tpt_32").matching("(?i)^(float|var|frn)")
    rate_duration = np.abs(source.numbers("tpt_90"))
    # The template has no repayment schedule, and no index for an inflation-linked nominal.
    is_opaque = says(source.text("tpt_40"), "sinkable") | says(
        source.text("tpt_32"), "inflation_linked"
    )
    is_opaque |= term < 0
    has_no_terms = (is_opaque & ~np.isnan(rate_duration)) | (np.abs(percent) > 100) | is_credit
    # Field 39 of a future, an option or a forward is its expiry, not its underlying's maturity.
    has_no_terms |= cic.cic_is(own.cells["cic"].values, "A", "B", "C", "E1")
    coupon = np.where(has_no_terms, np.nan, percent / 100)
    frequency = source.numbers("tpt_38")
    own.put_terms("tpt_39", term)
    term = np.maximum(term, 0.0)
    own.put("coupon", "tpt_33", coupon)
    own.put("spread_bp", "tpt_33", np.where(is_credit, np.abs(percent) * 100, np.nan))
    own.put("frequency", "tpt_38", np.where(frequency >= 1, np.minimum(frequency, 12), np.nan))
    own.put("floating", "tpt_32", is_floating)
    own.put("interest_duration", "tpt_90", rate_duration)
    duration = _spread_durations(own, is_debt | is_credit, term)
    duration = np.where(np.isnan(duration) & ~is_floating & ~is_credit, rate_duration, duration)
    duration = np.where(np.isnan(duration) & is_credit, term, duration)
    own.put_durations("tpt_92", duration, ~np.isnan(coupon + term), source.given("tpt_39"))


def _terms(source: Table, inputs: Inputs) -> Floats:
    """Years from each line's own valuation date; NaN for a perpetual."""
    valued, ends = source.dates("tpt_6"), source.dates("tpt_39")
    if (date := inputs.settings.date()) is not None:
        today = np.datetime64(date, "D")
        if len(others := np.unique(valued[~np.isnat(valued) & (valued != today)])):
            inputs.notes.warn(f"TPT: valued on {listed(others)}, not on the reporting date {date}.")
        valued = np.where(np.isnat(valued), today, valued)
    term = np.full(len(source), np.nan)
    for start in np.unique(valued[~np.isnat(valued)]):
        rows = (valued == start) & (ends - start < np.timedelta64(_LONGEST * 365, "D"))
        term[rows] = years_between(start, ends[rows])
    return term


def _spread_durations(own: Translation, is_credit_risk: Bools, term: Floats) -> Floats:
    """Field 92, unless it outlasts the bond, or does so on most of the portfolio's bonds."""
    duration, fund = np.abs(own.source.numbers("tpt_92")), own.source.text("tpt_1")
    # A 0 fills the field where the manager has no figure.
    duration = np.where((duration == 0) & (term > 1), np.nan, duration)
    is_stated = is_credit_risk & ~np.isnan(duration)
    # A negative yield can take a modified duration a little past the term.
    is_impossible = is_stated & (duration > 1.05 * term + 0.1)
    owner, funds = fund.codes.astype(np.int64) + 1, len(fund.categories) + 1
    mostly = 2 * np.bincount(owner, is_impossible, funds) > np.bincount(owner, is_stated, funds)
    is_refused = is_impossible | (is_stated & mostly[owner])
    own.warn(
        is_refused,
        "line",
        "the spread duration in field 92 is not used, as it exceeds the remaining term "
        f"(on {is_impossible.sum():,}); field 90 or the bond's terms give it instead",
    )
    return np.where(is_refused, np.nan, duration)
