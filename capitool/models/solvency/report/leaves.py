"""The market module's leaves for the tree, each with the steps behind it."""

from collections.abc import Sequence

import numpy as np

from capitool.models.solvency.market.concentration import Concentration
from capitool.models.solvency.market.module import BONDS, EQUITY_KEYS, Market
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.tree import Charge
from capitool.result import Step, Unit

_PROVISIONS = {
    "market.interest": "market.revaluation",
    **dict.fromkeys(EQUITY_KEYS, "market.equity.shocks"),
    BONDS: "market.spread.rated",
}
_SCENARIOS = {
    "market.interest": ("rates rise", "rates fall"),
    "market.currency": ("it rises", "it falls"),
    "market.spread.credit_derivatives": ("spreads widen", "spreads narrow"),
}
_SHOWN = 5


def market_charges(market: Market) -> dict[str, Charge]:
    charges = {}
    for key, leaf in market.leaves.items():
        steps = _names(leaf) if isinstance(leaf, Concentration) else _losses(market, key, leaf)
        citation = market.book.rules[_PROVISIONS.get(key, key)].citation
        passed_over = leaf.passed_over if isinstance(leaf, Scenarios) else 0.0
        charges[key] = Charge(leaf.gross, leaf.net, citation, steps, passed_over=passed_over)
    return charges


def _losses(market: Market, key: str, leaf: Scenarios) -> list[Step]:
    groups: Sequence[str] = [""]
    steps = []
    if key == "market.interest" and market.interest is not None:
        groups = market.interest.currencies
    elif key == "market.currency" and market.currency is not None:
        groups = market.currency.names
    elif key in EQUITY_KEYS:
        citation = market.book.rules["market.equity.symmetric_adjustment"].citation
        steps.append(Step("Symmetric adjustment", market.equity.adjustment, Unit.RATE, citation))
    names = _SCENARIOS.get(key, ("shocked",))
    for group in np.flatnonzero(leaf.totals.any(axis=0)).tolist():
        for scenario, name in enumerate(names):
            binds = "binds; " if len(names) > 1 and leaf.choice[group] == scenario else ""
            label = f"{groups[group]} loss if {name}".strip()
            total = float(leaf.totals[scenario, group])
            steps.append(
                Step(label[0].upper() + label[1:], total, Unit.MONEY, f"{binds}a gain counts as 0")
            )
    parts = leaf.parts()
    sizes = np.abs(parts)
    largest = np.argpartition(-sizes, _SHOWN)[:_SHOWN] if len(parts) > _SHOWN else range(len(parts))
    positions = market.book.positions
    for at in sorted((at for at in largest if sizes[at]), key=lambda at: (-sizes[at], at)):
        row = int(leaf.rows[at])
        place = str(positions.place_of(row, "id"))
        steps.append(Step(f"of which {positions.id_of(row)}", float(parts[at]), Unit.MONEY, place))
    return steps


def _names(leaf: Concentration) -> list[Step]:
    steps = [Step("Asset base", leaf.assets, Unit.MONEY, "Art. 184(2)")]
    names = leaf.names
    for at in np.argsort(-leaf.charges, kind="stable")[: 2 * _SHOWN]:
        if leaf.charges[at] > 0:
            sum_ = (
                f"{names.factor[at]:.1%} x ({names.exposure[at]:,.2f} - "
                f"{names.threshold[at]:.1%} of the base); names add as a root of squares"
            )
            steps.append(Step(leaf.labels[at], float(leaf.charges[at]), Unit.MONEY, sum_))
    return steps
