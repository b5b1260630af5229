"""The standard formula under one rule set."""

from collections.abc import Mapping

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency import other_modules
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.book import classify
from capitool.models.solvency.curves.build import Curves, prepare_curves
from capitool.models.solvency.given import Given
from capitool.models.solvency.market.claims import handover_of
from capitool.models.solvency.market.columns import Direction
from capitool.models.solvency.market.module import (
    Market,
    PreparedMarket,
    market_risk,
    prepare_market,
)
from capitool.models.solvency.report.leaves import market_charges
from capitool.models.solvency.tree import Charge, Node, grow
from capitool.rules.ruleset import RuleSet


@frozen
class Plan:
    """Input that has been checked against one rule set."""

    inputs: Inputs
    rules: RuleSet
    given: Given
    curves: Curves
    market: PreparedMarket | None
    others: other_modules.Prepared


@frozen
class Outcome:
    plan: Plan
    market: Market | None
    others: other_modules.Worked
    # The leaves under the basic SCR, and whether the interest charge is that of a fall.
    charges: dict[str, Charge]
    down: bool
    root: Node

    def root_with(self, changed: Mapping[str, Charge]) -> Node:
        """The whole tree as it would be with some other leaves."""
        return _tree(self.plan, self.others, {**self.charges, **changed}, self.down)


def plan_under(rules: RuleSet, sheet: BalanceSheet | None, given: Given, inputs: Inputs) -> Plan:
    curves = prepare_curves(inputs, rules)
    others = other_modules.prepare(inputs, rules, given, curves)
    market = None
    if sheet is not None:
        market = prepare_market(classify(sheet, rules, inputs), given, curves, inputs)
    return Plan(inputs, rules, given, curves, market, others)


def work_out(plan: Plan) -> Outcome:
    inputs, given = plan.inputs, plan.given
    market, charges = None, dict(given.charges)
    down = inputs.settings.optional_choice("interest_direction", Direction) is Direction.DOWN
    if plan.market is not None:
        market = market_risk(plan.market, given, plan.curves, inputs)
        charges |= market_charges(market)
    if market is not None and market.interest is not None:
        stated, down = down, bool(market.interest.scenarios.choice[0] == Direction.DOWN)
        if inputs.settings.given("interest_direction") and stated != down:
            inputs.notes.warn("interest_direction is not used: revaluation finds the other one.")
    node = grow("market", charges, plan.rules, down)
    others = other_modules.charges(plan.others, handover_of(market, node, down))
    charges = {**others.charges, **charges}
    return Outcome(plan, market, others, charges, down, _tree(plan, others, charges, down))


def _tree(
    plan: Plan, others: other_modules.Worked, charges: Mapping[str, Charge], down: bool
) -> Node:
    bscr = grow("bscr", charges, plan.rules, down)
    above = other_modules.above_bscr(plan.others, others, bscr)
    return grow("scr", {**above, **charges}, plan.rules, down)
