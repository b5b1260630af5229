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
from capitool.models.solvency.market.scenarios import worst_for_all
from capitool.models.solvency.market.spread import by_class

_TwoWay = TypeVar("_TwoWay", Interest, Currency)


def markets_by_part(
    whole: Market, parts: Sequence[Given], part: Ints, home: str, stated: Direction | None
) -> list[Market]:
    """`stated` is the direction of an interest charge that some part gives, which binds all."""
    markets = [_within(whole, part == number, given, home) for number, given in enumerate(parts)]
    credit = worst_for_all([market.spread.derivatives for market in markets])
    markets = [
        replace(x, spread=replace(x.spread, derivatives=x.spread.derivatives.under(credit)))
        for x in markets
    ]
    if rates := [x.interest.scenarios for x in markets if x.interest]:
        choice = worst_for_all(rates) if stated is None else np.full(rates[0].groups, stated)
        markets = [replace(x, interest=_under(x.interest, choice)) for x in markets]
    if currencies := [x.currency.scenarios for x in markets if x.currency]:
        choice = worst_for_all(currencies)
        markets = [replace(x, currency=_under(x.currency, choice)) for x in markets]
    return markets


def _under(risk: _TwoWay | None, choice: Ints) -> _TwoWay | None:
    return None if risk is None else replace(risk, scenarios=risk.scenarios.under(choice))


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
