"""From the SCR to the solvency position of the whole firm."""

from collections.abc import Sequence

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money
from capitool.models.solvency.capital.above import Above, has_underwriting, reference_scr
from capitool.models.solvency.capital.adjustments import BENEFITS, check_tax_rate
from capitool.models.solvency.capital.mcr import Minimum, minimum_capital, prepare_mcr
from capitool.models.solvency.capital.own_funds import (
    OwnFunds,
    eligible_own_funds,
    prepare_own_funds,
)
from capitool.models.solvency.capital.risk_margin import RiskMargin, prepare_run_off, risk_margin
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.ring_fenced.own_funds import Restriction, restrictions
from capitool.models.solvency.ring_fenced.parts import Division
from capitool.models.solvency.tree import Node
from capitool.result import Step
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table


@frozen
class Capital:
    """The checked input."""

    inputs: Inputs
    rules: RuleSet
    division: Division
    curves: Curves
    mcr: Table | None
    own_funds: Table | None
    run_off: Table | None


@frozen
class Position:
    """None is whatever the input does not provide."""

    add_on: float | None
    # With the add-on.
    scr: float | None
    discretionary_benefits: float | None
    minimum: Minimum | None
    funds: OwnFunds | None
    restrictions: Sequence[Restriction]
    margin: RiskMargin | None


def prepare_capital(inputs: Inputs, rules: RuleSet, division: Division, curves: Curves) -> Capital:
    check_tax_rate(inputs.settings)
    tables = prepare_mcr(inputs), prepare_own_funds(inputs), prepare_run_off(inputs, curves)
    return Capital(inputs, rules, division, curves, *tables)


def position_of(capital: Capital, root: Node, parts: Sequence[tuple[Above, Node]]) -> Position:
    """`parts` are those of `Capital.division`, each with its own tree."""
    inputs, rules = capital.inputs, capital.rules
    add_on = inputs.settings.optional_number("capital_add_on")
    scr = None if root.gross is None else max(root.gross, 0.0) + (add_on or 0.0)
    minimum = None
    if capital.mcr is not None:
        minimum = minimum_capital(capital.mcr, scr, add_on or 0.0, inputs, rules)
    mcr = minimum.overall.mcr if minimum and minimum.overall else None
    notional = [own.gross for _, own in parts]
    restricted = restrictions(capital.own_funds, capital.division, notional, rules, inputs.notes)
    funds = None
    if capital.own_funds is not None:
        deductions = [x.step() for x in restricted if x.deducted is not None]
        funds = eligible_own_funds(capital.own_funds, deductions, scr, mcr, rules)
    if (minimum or funds) and scr is None:
        inputs.notes.warn("The MCR and the tier limits need an SCR, and no module is provided.")
    known = [x for above, _ in parts if (x := above.absorbers.value(BENEFITS)) is not None]
    benefits = sum(known) if known else None
    margin = _margin(capital, root, parts)
    return Position(add_on, scr, benefits, minimum, funds, restricted, margin)


def _margin(capital: Capital, root: Node, parts: Sequence[tuple[Above, Node]]) -> RiskMargin | None:
    if (table := capital.run_off) is None:
        return None
    stated = capital.inputs.settings.optional_number("reference_scr")
    if table.has("scr"):
        today = []
    elif stated is not None:
        today = [money("SCR of the reference undertaking", stated, "setting reference_scr")]
    elif has_underwriting(root):
        today = _reference_scr(capital.division, parts)
    else:
        capital.inputs.notes.warn(
            "The risk margin needs today's SCR: give underwriting risk, or set reference_scr."
        )
        return None
    return risk_margin(table, today, capital.curves, capital.inputs, capital.rules)


def _reference_scr(division: Division, parts: Sequence[tuple[Above, Node]]) -> list[Step]:
    found = [reference_scr(above, root) for above, root in parts]
    if not division.is_divided:
        return found[0]
    totals = [float(steps[-1].value or 0.0) for steps in found]
    source = "its notional SCR without market risk and tax relief"
    return [
        *(money(name, total, source) for name, total in zip(division.names, totals, strict=True)),
        money("SCR of the reference undertaking", sum(totals), "their sum"),
    ]
