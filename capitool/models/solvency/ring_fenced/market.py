"""Each part's market risk, under the scenarios that are worst for the whole firm."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from capitool.arrays import Bools, Ints
from capitool.models.solvency.given import Given
from capitool.models.solvency.market.columns import Direction
from capitool.models.solvency.market.concentration import concentration_risk
from capitool.models.solvency.market.currency import Currency, currency_risk
from capitool.models.solvency.market.equity_risk import by_bucket
from capitool.models.solvency.market.interest import Interest
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.market.scenarios import under_worst_for_all
from capitool.models.solvency.market.spread import by_class
from capitool.models.solvency.ring_fenced.parts import Part

_TwoWay = TypeVar("_TwoWay", Interest, Currency)


def markets_by_part(
    whole: Market, parts: Sequence[Part], part: Ints, home: str, stated: Direction | None
) -> list[Market]:
    """`stated` is the direction of an interest charge that some part gives, which binds all."""
    markets = [_within(whole, part == at, own.given, home) for at, own in enumerate(parts)]
    most = [own.most_absorbed for own in parts]
    credit = under_worst_for_all([market.spread.derivatives for market in markets], most)
    rates = _bound([market.interest for market in markets], most, stated)
    currencies = _bound([market.currency for market in markets], most, None)
    return [
        replace(x, interest=rate, currency=currency, spread=replace(x.spread, derivatives=swaps))
        for x, rate, currency, swaps in zip(markets, rates, currencies, credit, strict=True)
    ]


def _bound(
    risks: Sequence[_TwoWay | None], most: Sequence[float], stated: Direction | None
) -> list[_TwoWay | None]:
    """Each part's risk under the firm's scenario. A part that gives the charge has None."""
    known = {at: risk.scenarios for at, risk in enumerate(risks) if risk is not None}
    if stated is not None:
        known = {at: own.under(np.full(own.groups, stated)) for at, own in known.items()}
    elif known:
        bound = under_worst_for_all(list(known.values()), [most[at] for at in known])
        known = dict(zip(known, bound, strict=True))
    return [None if x is None else replace(x, scenarios=known[at]) for at, x in enumerate(risks)]


def _within(whole: Market, in_part: Bools, given: Given, home: str) -> Market:
    """Each position's losses stay as they are. What depends on its neighbours is done again."""
    book, equity, spread = whole.book.within(in_part), whole.equity, whole.spread
    interest = currency = concentration = None
    if whole.interest is not None and not given.covering("market.interest"):
        interest = replace(whole.interest, scenarios=whole.interest.scenarios.within(in_part))
    if whole.currency is not None and not given.covering("market.currency"):
        currency = currency_risk(book, home)
    if whole.concentration is not None and not given.covering("market.concentration"):
        concentration = concentration_risk(book)
    bonds, securitisations = by_class(book, spread.tabled, spread.loss - spread.offset)
    derivatives = spread.derivatives.within(in_part)
    return Market(
        book,
        interest,
        replace(equity, scenarios=by_bucket(book, equity.bucket, equity.loss)),
        whole.property_loss,
        whole.property_scenarios.within(in_part),
        replace(spread, bonds=bonds, securitisations=securitisations, derivatives=derivatives),
        concentration,
        currency,
        given,
    )
