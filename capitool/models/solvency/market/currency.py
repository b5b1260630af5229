"""Currency risk: each foreign currency's worse shock, added up (Art. 188)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Bools, Floats, share, sum_by
from capitool.frozen import frozen
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import Underlying
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.rules.ruleset import RuleSet

SHOCKS = ("currency_up", "currency_down")


@frozen
class Currency:
    # By currency. The reporting currency has no shock.
    names: list[str]
    shocks: Floats
    net_positions: Floats
    is_foreign: Bools
    # A rise of the foreign currency, then a fall.
    scenarios: Scenarios


def currency_shock(currency: str, home: str, rules: RuleSet, is_held: bool = True) -> float:
    if currency == home:
        return 0.0
    pegs = rules["market.currency.pegs"]
    for one, other in ((currency, home), (home, currency)):
        if one in pegs and other in pegs[one]:
            pegs.rely(one, where=is_held)
            return float(pegs[one][other])
    return rules["market.currency"].number("shock")


def is_foreign(book: Book, home: str) -> Bools:
    return ~book.sheet.currency.among([home]) & (book.borne > 0)


def currency_risk(book: Book, home: str) -> Currency:
    currency, foreign = book.sheet.currency, is_foreign(book, home)
    names = list(currency.categories)
    # A future or a swap in a foreign currency puts only its value at risk there.
    amount = np.where(book.underlying == Underlying.CURRENCY, book.exposure, book.value)
    net_positions = sum_by(currency.codes, amount * book.borne, len(names))
    shocks = np.array(
        [
            currency_shock(name, home, book.rules, bool(held))
            for name, held in zip(names, net_positions, strict=True)
        ]
    )
    move = amount * shocks[currency.codes]
    losses = [book.own_loss(SHOCKS[0], -move) * foreign, book.own_loss(SHOCKS[1], move) * foreign]
    absorbed = [book.absorbed(shock) for shock in SHOCKS]
    scenarios = Scenarios.of(losses, absorbed, currency.codes, len(names), each_chooses=True)
    return Currency(names, shocks, net_positions, foreign, _absorbing(scenarios, shocks == 0))


def _absorbing(scenarios: Scenarios, is_home: Bools) -> Scenarios:
    """Benefits in the reporting currency absorb the foreign currencies' losses, pro rata."""
    at_home = is_home[scenarios.group]
    if not at_home.any():
        return scenarios
    pooled = scenarios.absorbed[:, at_home].sum(axis=1, keepdims=True)
    # Benefits that rise take their share of the gains.
    losses = np.maximum(scenarios.totals * np.where(pooled < 0, -1, 1), 0)
    groups = np.arange(scenarios.groups)
    shared = pooled * share(losses, losses.sum(axis=1, keepdims=True))
    return replace(
        scenarios,
        rows=np.append(scenarios.rows[~at_home], np.full(len(groups), scenarios.rows[at_home][0])),
        losses=np.hstack([scenarios.losses[:, ~at_home], np.zeros_like(shared)]),
        absorbed=np.hstack([scenarios.absorbed[:, ~at_home], shared]),
        group=np.append(scenarios.group[~at_home], groups),
    )
