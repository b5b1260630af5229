"""What a matching adjustment portfolio's liabilities offset of the spread stress (Art. 181)."""

import numpy as np

from capitool.arrays import Bools, Floats, share, sum_by
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, is_one_of
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.market.debt import Tabled, Treatment
from capitool.models.solvency.market.payments import given_stream
from capitool.models.solvency.market.spread_tables import floored

_INFRASTRUCTURE = (Treatment.INFRASTRUCTURE_PROJECT, Treatment.INFRASTRUCTURE_CORPORATE)
_MISMATCH = 1.25


def matching_offset(
    book: Book, tabled: Tabled, duration: Floats, loss: Floats, curves: Curves
) -> Floats:
    """The fall in the matched liabilities, by the asset whose wider spread causes it.

    An asset's spread widens by its stress over its duration. The part of that which is not
    fundamental spread raises the matching adjustment, which discounts the liabilities.
    """
    rules, sheet = book.rules, book.sheet
    if not (is_asset := sheet.is_matching & (tabled.treatment >= 0)).any():
        return np.broadcast_to(0.0, len(book))
    is_liability = sheet.is_matching & sheet.is_liability
    is_owed = is_liability & ~book.positions.given("value_spread")

    def by_portfolio(amounts: Floats | Bools, where: Bools) -> Floats:
        count = int(sheet.ring_fenced.max()) + 1
        totals = sum_by(sheet.ring_fenced[where], amounts[where].astype(float), count)
        return totals[sheet.ring_fenced]

    owed = by_portfolio(-book.value * _liability_durations(book, curves), is_owed)
    # A matched mortgage takes no spread stress, but has its weight in the portfolio's yield.
    is_other = sheet.is_matching & (book.is_a(AssetType.MORTGAGE) | book.is_defaulted)
    others = np.nan_to_num(np.where(np.isnan(duration), sheet.maturity, duration))
    held = by_portfolio(book.value * floored(duration, rules), is_asset)
    held += by_portfolio(book.value * others, is_other)
    is_offset = is_asset & (owed > 0) & (held > 0)
    is_valued = (by_portfolio(is_owed, is_owed) == 0) & (by_portfolio(~is_owed, is_liability) > 0)
    if (bare := is_asset & ~is_offset & ~is_valued).any():
        book.notes.warn(
            f"In a matching portfolio, {book.positions.named(bare)} take the full spread stress "
            "with no offset: that needs liabilities marked matching, and a duration for each of "
            "them and its assets."
        )
    if (is_offset & (owed > _MISMATCH * held)).any():
        book.notes.warn(
            f"A matching portfolio's liabilities are over {_MISMATCH:g} times its assets, in value "
            "times duration, which overstates the offset of Art. 181. Mark all its assets."
        )
    rule = rules["market.spread.matching"]
    rule.rely(where=is_offset)
    rules["market.spread.matching_liabilities"].rely(where=is_offset)
    fundamental = np.where(
        is_one_of(tabled.treatment, *_INFRASTRUCTURE),
        rule.number("infrastructure_fundamental"),
        rule.array("fundamental")[book.issuers.step],
    )
    # An offset beyond the asset's own loss would relieve the assets outside the portfolio.
    return np.where(is_offset, loss * np.minimum((1 - fundamental) * share(owed, held), 1), 0.0)


def _liability_durations(book: Book, curves: Curves) -> Floats:
    duration, currency = np.array(book.positions.numbers("duration")), book.sheet.currency
    lacking = np.isnan(duration) & book.sheet.has_flows & book.sheet.is_liability
    for code, name in enumerate(currency.categories):
        if name in curves and len(rows := np.flatnonzero(lacking & (currency.codes == code))):
            stream = given_stream(book, rows)
            rates = curves[name].spot(stream.time, adjusted=True)
            duration[rows] = stream.worth_and_duration(1 + rates)[1]
    return duration
