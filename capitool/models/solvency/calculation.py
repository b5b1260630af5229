"""The standard formula under one rule set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency import other_modules
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.book import classify
from capitool.models.solvency.capital.above import charges_above
from capitool.models.solvency.capital.adjustments import check_passed_over
from capitool.models.solvency.capital.position import (
    Capital,
    Position,
    position_of,
    prepare_capital,
)
from capitool.models.solvency.curves.build import Curves, prepare_curves
from capitool.models.solvency.given import given_in_all
from capitool.models.solvency.market.claims import handover_of
from capitool.models.solvency.market.columns import Direction
from capitool.models.solvency.market.module import (
    Market,
    PreparedMarket,
    market_risk,
    prepare_market,
)
from capitool.models.solvency.report.leaves import market_charges
from capitool.models.solvency.ring_fenced.funds import Funds
from capitool.models.solvency.ring_fenced.market import markets_by_part
from capitool.models.solvency.ring_fenced.parts import Division, Part, divide
from capitool.models.solvency.ring_fenced.total import nil_charges, total_of
from capitool.models.solvency.tree import Charge, Node, grow
from capitool.rules.ruleset import RuleSet


@frozen
class Plan:
    """Input that has been checked against one rule set."""

    inputs: Inputs
    rules: RuleSet
    division: Division
    curves: Curves
    market: PreparedMarket | None
    # By part.
    others: Sequence[other_modules.Prepared]
    capital: Capital

    def part_of(self, sheet: BalanceSheet) -> Ints:
        """Each position's part."""
        return self.division.part_of[sheet.ring_fenced]

    @property
    def given_interest(self) -> float:
        charges = (part.given.charges.get("market.interest") for part in self.division.parts)
        return sum(charge.gross for charge in charges if charge is not None)


@frozen
class Notional:
    """The SCR of one part, which is the whole firm unless it has ring-fenced funds."""

    part: Part
    prepared: other_modules.Prepared
    market: Market | None
    others: other_modules.Worked
    # The leaves under the basic SCR, and whether the interest charge is that of a fall.
    charges: dict[str, Charge]
    down: bool
    # The leaves that are 0 unless this part has its own.
    nil: dict[str, Charge]

    @cached_property
    def above(self) -> dict[str, Charge]:
        bscr = grow("bscr", self.nil | self.charges, self.prepared.rules, self.down)
        return charges_above(self.prepared.above, bscr)

    @cached_property
    def root(self) -> Node:
        return grow("scr", self.nil | self.above | self.charges, self.prepared.rules, self.down)

    def root_with(self, changed: Mapping[str, Charge]) -> Node:
        """The whole tree as it would be with some other leaves."""
        return replace(self, charges={**self.charges, **changed}).root


@frozen
class Outcome:
    plan: Plan
    # Every position's own losses. Its charges count only where the firm is one part.
    market: Market | None
    parts: Sequence[Notional]
    root: Node
    position: Position

    @property
    def down(self) -> bool:
        return self.parts[0].down


def plan_under(rules: RuleSet, sheet: BalanceSheet | None, funds: Funds, inputs: Inputs) -> Plan:
    division = divide(inputs, funds, rules)
    curves = prepare_curves(inputs, rules)
    others = other_modules.prepare(inputs, rules, division)
    capital = prepare_capital(inputs, rules, division, curves)
    market = None
    if sheet is not None:
        given, part = [x.given for x in division.parts], division.part_of[sheet.ring_fenced]
        market = prepare_market(classify(sheet, rules, inputs), given, part, curves, inputs)
    return Plan(inputs, rules, division, curves, market, others, capital)


def work_out(plan: Plan) -> Outcome:
    whole, markets = _markets(plan)
    down = _is_down(plan, markets)
    deciding = other_modules.deciding_outcomes(plan.inputs, plan.division)
    parts = [
        _notional(part, prepared, market, down, deciding)
        for part, prepared, market in zip(plan.division.parts, plan.others, markets, strict=True)
    ]
    if plan.division.is_divided:
        parts = _filled(parts)
    root = _total(plan, parts) if plan.division.is_divided else parts[0].root
    position = position_of(plan.capital, root, [(x.prepared.above, x.root) for x in parts])
    return Outcome(plan, whole, parts, root, position)


def _markets(plan: Plan) -> tuple[Market | None, Sequence[Market | None]]:
    """The whole book's, and each part's."""
    given, settings = [part.given for part in plan.division.parts], plan.inputs.settings
    if plan.market is None:
        return None, [None] * len(given)
    whole = market_risk(plan.market, given_in_all(given), plan.curves, plan.inputs)
    if len(given) == 1:
        return whole, [whole]
    stated = settings.optional_choice("interest_direction", Direction)
    stated = stated if plan.given_interest else None
    part, home = plan.part_of(whole.book.sheet), settings.text("currency")
    return whole, markets_by_part(whole, plan.division.parts, part, home, stated)


def _is_down(plan: Plan, markets: Sequence[Market | None]) -> bool:
    stated = plan.inputs.settings.optional_choice("interest_direction", Direction)
    revalued = [market.interest for market in markets if market and market.interest]
    if not revalued:
        return stated is Direction.DOWN
    found = Direction(revalued[0].scenarios.choice[0])
    if plan.given_interest:
        plan.inputs.notes.assume("interest_direction is taken as the worst for the whole firm.")
        losses = sum(risk.scenarios.net_totals.sum(axis=1) for risk in revalued)
        if np.max(losses) > np.take(losses, found) + plan.given_interest:
            plan.inputs.notes.warn(
                "interest_direction looks wrong: the revalued parts lose more the other way, by "
                "more than the interest charges in table modules."
            )
    if stated is not None and stated is not found:
        plan.inputs.notes.warn("interest_direction is not used: revaluation finds the other one.")
    return found is Direction.DOWN


def _notional(
    part: Part,
    prepared: other_modules.Prepared,
    market: Market | None,
    down: bool,
    deciding: other_modules.Deciding,
) -> Notional:
    charges = part.given.charges | ({} if market is None else market_charges(market))
    node = grow("market", charges, prepared.rules, down)
    others = other_modules.charges(prepared, handover_of(market, node, down), deciding)
    charges = others.charges | charges
    if part.fund.kind is None:
        check_passed_over(charges, part.absorbers, part.given, part.inputs.notes)
    return Notional(part, prepared, market, others, charges, down, {})


def _filled(parts: Sequence[Notional]) -> list[Notional]:
    """The parts with 0 for what they have no rows on: first under the basic SCR, then above it."""
    found = [key for part in parts for key, charge in part.charges.items() if not charge.given]
    parts = [replace(part, nil=nil_charges(found)) for part in parts]
    found += [key for part in parts for key in part.above]
    return [replace(part, nil=nil_charges(found)) for part in parts]


def _total(plan: Plan, parts: Sequence[Notional]) -> Node:
    for own in parts:
        if (own.root.gross or 0.0) < 0 and (table := own.part.given.table) is not None:
            found = f"a negative SCR for {own.part.name}"
            table.fault_in_whole(found, "an adjustment no larger than the charges")
    roots = {own.part.name: own.root for own in parts}
    return total_of(roots, plan.rules["ring_fenced.notional_scr"].citation)
