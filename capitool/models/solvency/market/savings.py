"""The capital that qualifying as infrastructure saves, asset by asset."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.solvency.market.allocation import charge_with
from capitool.models.solvency.market.module import BONDS, EQUITY_KEYS, Market
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.tree import Charge, Node


@frozen
class Savings:
    """By entry of `Book.infrastructure`."""

    ordinary: Floats
    qualifying: Floats
    # What qualifying takes, or would take, off the basic SCR, all else as it is.
    diversified: Floats
    # The leaves as they would be if nothing qualified.
    leaves_if_none: dict[str, Charge]


def savings_of(market: Market, bscr: Node, charges: dict[str, Charge], down: bool) -> Savings:
    """In one part of a firm, the effects on the tree are those of that part's assets."""
    equity, qualifies = market.equity, market.book.infrastructure.qualifies
    # By leaf: what each asset's loss there gains by qualifying.
    gains = {BONDS: market.spread.losses_if[1] - market.spread.losses_if[0]}
    for bucket, key in enumerate(EQUITY_KEYS):
        before, after = (
            np.where(buckets == bucket, losses, 0.0)
            for buckets, losses in zip(equity.buckets_if, equity.losses_if, strict=True)
        )
        gains[key] = after - before
    in_part = market.book.in_part[market.book.infrastructure.rows]
    gains = {key: gain * in_part for key, gain in gains.items()}
    flipped, if_none = {}, {}
    for key, gain in gains.items():
        if isinstance(leaf := market.leaves.get(key), Scenarios):
            gross, net, lost = leaf.totals.item(), leaf.net_totals.item(), gain[qualifies].sum()
            flipped[key] = np.maximum(gross + np.where(qualifies, -gain, gain), 0.0)
            if_none[key] = replace(
                charges[key], gross=max(gross - lost, 0.0), net=max(net - lost, 0.0)
            )
    change = charge_with(bscr, flipped, market.book.rules, down) - (bscr.gross or 0.0)
    return Savings(
        market.spread.losses_if[0] + equity.losses_if[0],
        market.spread.losses_if[1] + equity.losses_if[1],
        np.where(np.any(list(gains.values()), axis=0), np.where(qualifies, change, -change), 0.0),
        if_none,
    )
