"""The insurer's choice between stocks and the money market, year by year (eq. 20 to 29).

Each year starts from the mean outcome of the year before, and is judged on simulated ones.
"""

from dataclasses import replace

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.infra_equity.charge import quantile
from capitool.models.infra_equity.outlook import Outlook

# Stock holdings tried between the bounds: steps of at most 0.01 points of weight.
_GRID = 10_001


@frozen
class Limits:
    min_money_market: float
    max_change: float
    ruin: float


@frozen
class Market:
    """What 1 of stocks and 1 of liabilities grow to in a year: by scenario, and on average."""

    stocks: Floats
    liabilities: Floats
    mean_stocks: float
    mean_liabilities: float


@frozen
class Balance:
    money_market: float
    stocks: float
    project: float
    liabilities: float

    @property
    def liquid(self) -> float:
        return self.money_market + self.stocks

    @property
    def assets(self) -> float:
        return self.liquid + self.project

    @property
    def own_funds(self) -> float:
        return self.assets - self.liabilities

    def with_stocks(self, stocks: float) -> "Balance":
        return replace(self, stocks=stocks, money_market=self.liquid - stocks)


@frozen
class Decision:
    """One date's balance sheet after trading, and the year that it faces."""

    balance: Balance
    bought: float
    # The limit that holds the stocks where they are.
    bound_by: str
    ruin: float
    # The least that the weight limits allow.
    lowest_ruin: float
    shareholder_value: float
    scr: float


@frozen
class Prospects:
    """Own funds a year on, by scenario: `base` plus `slope` for each unit of stocks."""

    base: Floats
    slope: Floats

    def at(self, stocks: float) -> Floats:
        return self.base + stocks * self.slope

    def ruin(self, stocks: Floats) -> Floats:
        """Eq. 28 for each of a rising series of holdings.

        A scenario's outcome is a straight line in the holding, so it crosses zero once at most.
        """
        at_least, at_most = self.at(stocks[0]) < 0, self.at(stocks[-1]) < 0
        falls, rises = at_most & ~at_least, at_least & ~at_most
        fall_at, rise_at = (np.sort(-self.base[x] / self.slope[x]) for x in (falls, rises))
        ruined = at_least.sum() + np.searchsorted(fall_at, stocks, "left")
        return (ruined - np.searchsorted(rise_at, stocks, "right")) / len(self.base)

    def surplus(self, stocks: float) -> float:
        """What the owners can expect, who walk away from a deficit."""
        return float(np.maximum(self.at(stocks), 0).mean())


def decide(
    before: Balance, outlook: Outlook, market: Market, limits: Limits, confidence: float
) -> Decision:
    """Today's weights are given. From year 1 they maximise net shareholder value (eq. 25)."""
    discount = float(outlook.discounts[0])
    base = before.liquid / discount + outlook.worth - before.liabilities * market.liabilities
    prospects = Prospects(base, market.stocks - 1 / discount)
    (least, lower), (most, upper) = _bounds(before, limits)
    grid = np.linspace(least, most, _GRID)
    ruin = prospects.ruin(grid)
    allowed = np.flatnonzero(ruin <= max(limits.ruin, ruin.min()))
    # The objective is convex in the holding, so the best is at one end of what is allowed.
    best = max(allowed[0], allowed[-1], key=lambda at: prospects.surplus(float(grid[at])))
    stocks, bound_by = float(grid[best]), {0: lower, _GRID - 1: upper}.get(best, "ruin_limit")
    if outlook.time == 0:
        stocks, bound_by = before.stocks, "stock_weight"
    later = prospects.at(stocks)
    return Decision(
        before.with_stocks(stocks),
        stocks - before.stocks,
        bound_by,
        float(np.mean(later < 0)),
        float(ruin.min()),
        discount * (prospects.surplus(stocks) - before.own_funds),
        max(float(quantile(before.own_funds - discount * later, confidence)), 0.0),
    )


def year_on(balance: Balance, outlook: Outlook, market: Market) -> Balance:
    """The mean outcome, less the project's new value. Its flow goes through the money market."""
    return Balance(
        balance.money_market / float(outlook.discounts[0]) + outlook.mean_flow,
        balance.stocks * market.mean_stocks,
        0.0,
        balance.liabilities * market.mean_liabilities,
    )


def _bounds(before: Balance, limits: Limits) -> tuple[tuple[float, str], tuple[float, str]]:
    """The least and the most stocks that eq. 27 allows, each with the limit that sets it.

    Weights are shares of all assets, as in table 11. Where the limits conflict, stocks are sold
    as fast as `max_change` lets them be, and in any case as needed to pay the project's costs.
    """
    change = limits.max_change * before.assets
    floor = limits.min_money_market * before.assets
    least = max((before.stocks - change, "max_change"), (0.0, "no_short_sale"))
    least = min(least, (before.liquid, "no_borrowing"))
    most = min((before.stocks + change, "max_change"), (before.liquid - floor, "min_money_market"))
    return least, max(most, least)
