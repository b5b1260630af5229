"""The SCR shared out between the rows of the balance sheet."""

from collections import defaultdict

import numpy as np

from capitool.arrays import BLANK, Floats, sum_by
from capitool.frozen import frozen
from capitool.models.solvency.assets.kinds import AssetType
from capitool.models.solvency.calculation import Notional, Outcome
from capitool.models.solvency.default.allocation import default_parts, type1_without
from capitool.models.solvency.default.charge import TYPE1
from capitool.models.solvency.market.allocation import charge_with, contributions, market_without
from capitool.models.solvency.market.claims import claims_in
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.tree import weights


@frozen
class Allocation:
    """By row of the balance sheet."""

    # Euler's shares of the market module; their total is NaN if that module is given.
    by_sub_module: dict[str, Floats]
    contribution: Floats
    # Euler's shares of the SCR, through each module that the rows bear on.
    by_module: dict[str, Floats]
    scr_contribution: Floats
    # The fall in the basic SCR without the row.
    marginal: Floats


def allocate(outcome: Outcome, market: Market) -> Allocation:
    """A row's shares are those in its own part: the parts' SCRs simply add."""
    if len(outcome.parts) == 1:
        return _allocate(outcome.parts[0], market)
    positions = market.book.positions

    def zeros() -> Floats:
        return np.zeros(positions.holders)

    whole = Allocation(defaultdict(zeros), zeros(), defaultdict(zeros), zeros(), zeros())
    for part in outcome.parts:
        assert part.market is not None
        own, rows = _allocate(part, part.market), positions.holder[part.market.book.in_part]
        for ours, theirs in (
            *((whole.by_sub_module[name], x) for name, x in own.by_sub_module.items()),
            *((whole.by_module[name], x) for name, x in own.by_module.items()),
            (whole.contribution, own.contribution),
            (whole.scr_contribution, own.scr_contribution),
            (whole.marginal, own.marginal),
        ):
            ours[rows] = theirs[rows]
    return whole


def _allocate(notional: Notional, market: Market) -> Allocation:
    root, positions, rules = notional.root, market.book.positions, market.book.rules
    node, bscr, weight = root["market"], root["bscr"], weights(root)
    zeros, blank = np.zeros(positions.holders), np.full(positions.holders, np.nan)
    sub_modules: dict[str, Floats] = {}
    modules: dict[str, Floats] = {}
    without: dict[str, Floats] = {}
    contribution = blank
    if node.children and node.gross is not None:
        sub_modules = contributions(market, node)
        contribution = sum(sub_modules.values(), zeros)
        modules["market"] = contribution * weight["market"]
        without["market"] = market_without(
            market, node, notional.down, positions.holder, positions.holders
        )
    for key, (parts, left) in (_default(notional, market) | _intangible(notional, market)).items():
        if root[key].gross is not None and not root[key].given:
            name = key.partition(".")[0]
            modules[name], without[key] = modules.get(name, zeros) + parts * weight[key], left
    if not modules or bscr.gross is None:
        return Allocation(sub_modules, contribution, modules, blank, blank)
    marginal = bscr.gross - charge_with(bscr, without, rules, notional.down)
    # What is left of subtracting two equal totals is noise, not a figure.
    marginal = np.where(np.abs(marginal) < 1e-13 * bscr.gross, 0.0, marginal)
    return Allocation(sub_modules, contribution, modules, sum(modules.values(), zeros), marginal)


def _default(notional: Notional, market: Market) -> dict[str, tuple[Floats, Floats]]:
    """By leaf: each row's part of the charge, and the charge without the row."""
    risk, positions, rules = notional.others.default, market.book.positions, market.book.rules
    if risk is None or not len(rows := claims_in(market.book)[0]):
        return {}
    # The exposures of the table counterparties come first, and belong to no row.
    owner = np.append(np.full(len(risk.exposures) - len(rows), BLANK), positions.holder[rows])
    found = {}
    for key, by_exposure in default_parts(risk, rules).items():
        parts = sum_by(positions.holder[rows], by_exposure[-len(rows) :], positions.holders)
        if key == TYPE1:
            found[key] = parts, type1_without(risk, owner, positions.holders, rules[TYPE1])
        else:
            found[key] = parts, np.maximum(risk.charges[key].gross - parts, 0.0)
    return found


def _intangible(notional: Notional, market: Market) -> dict[str, tuple[Floats, Floats]]:
    book = market.book
    if not (is_intangible := (book.kind == AssetType.INTANGIBLE) & book.in_part).any():
        return {}
    factor = book.rules["intangible.charge"].number("factor")
    parts = factor * book.positions.by_holder(np.where(is_intangible, book.value, 0.0))
    return {"intangible": (parts, (notional.root["intangible"].gross or 0.0) - parts)}
