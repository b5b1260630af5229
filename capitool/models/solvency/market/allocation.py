"""What each holding adds to market risk: Euler's contribution, and the change if it were sold."""

from collections.abc import Mapping

import numpy as np

from capitool.arrays import Bools, Floats, Ints, sum_by
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.tree import Node, weights
from capitool.rules.ruleset import RuleSet


def contributions(market: Market, node: Node) -> dict[str, Floats]:
    """By sub-module, each holder's part of the market charge."""
    positions, weight = market.book.positions, weights(node)
    found: dict[str, Floats] = {}
    for key, leaf in market.leaves.items():
        if weight[key] and leaf.gross:
            holder, name = positions.holder[leaf.rows], key.split(".")[1]
            parts = sum_by(holder, leaf.parts() * weight[key], positions.holders)
            found[name] = found[name] + parts if name in found else parts
    return found


def market_without(
    market: Market, node: Node, down: bool, owner: Ints, owners: int, firm_chooses: bool = False
) -> Floats:
    """The market charge with each owner's positions gone, exactly and all at once.

    One part of a firm keeps the firm's scenarios, unless the `firm_chooses` them again.
    """
    changed, falls = {}, np.array(down)
    for key, leaf in market.leaves.items():
        if len(leaf.rows):
            without = leaf.without
            if firm_chooses and isinstance(leaf, Scenarios):
                without = leaf.without_in_firm
            changed[key], scenario = without(owner, owners)
            if key == "market.interest":
                falls = scenario == 1
    return np.broadcast_to(charge_with(node, changed, market.book.rules, falls), owners)


def charge_with(
    node: Node, changed: Mapping[str, Floats], rules: RuleSet, down: Bools | bool
) -> Floats:
    """The node's gross charge for each of many values of the nodes under it."""
    if node.key in changed:
        return changed[node.key]
    if not any(inner.key in changed for inner in node.walk()):
        return np.array(node.gross or 0.0)
    charges = [charge_with(child, changed, rules, down) for child in node.children]
    if node.key == "market":
        provision = rules["market.correlation"]
        if np.all(down) or not np.any(down):
            return _root(charges, provision.array("matrix_down" if np.all(down) else "matrix"))
        falling, rising = (_root(charges, provision.array(x)) for x in ("matrix_down", "matrix"))
        return np.where(down, falling, rising)
    count = len(node.correlations)
    return sum(charges[count:], _root(charges[:count], node.correlations))


def _root(charges: list[Floats], correlations: Floats) -> Floats:
    """sqrt(x'Cx) term by term, since most of the charges are one number and not an array."""
    by_size = sorted(range(len(charges)), key=lambda at: -charges[at].size)
    total = np.array(0.0)
    for place, row in reversed(list(enumerate(by_size))):
        later = [at for at in by_size[:place:-1] if correlations[row, at] and charges[at].any()]
        weighted = sum((2 * correlations[row, at] * charges[at] for at in later), np.array(0.0))
        total = total + charges[row] * (weighted + charges[row])
    return np.sqrt(np.maximum(total, 0.0))
