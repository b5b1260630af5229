"""From the basic SCR to the SCR, and from the SCR to the solvency position."""

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money
from capitool.models.solvency.capital import adjustments
from capitool.models.solvency.capital.adjustments import PROVISIONS, TAXES
from capitool.models.solvency.capital.mcr import Minimum, minimum_capital, prepare_mcr
from capitool.models.solvency.capital.operational import (
    OperationalRisk,
    operational_risk,
    prepare_operational,
)
from capitool.models.solvency.capital.own_funds import (
    OwnFunds,
    eligible_own_funds,
    prepare_own_funds,
)
from capitool.models.solvency.capital.risk_margin import RiskMargin, prepare_run_off, risk_margin
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge, Node, grow
from capitool.result import Step
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

_UNDERWRITING_TABLES = ("life", "health", "non_life")
# The modules that a firm which only runs the business off cannot avoid (Art. 38(1)(i)).
_UNAVOIDABLE = ("default", "life", "health", "non_life")


@frozen
class Capital:
    """The checked input."""

    inputs: Inputs
    rules: RuleSet
    given: Given
    curves: Curves
    operational: Table | None
    mcr: Table | None
    own_funds: Table | None
    run_off: Table | None

    def operational_risk(self, bscr: float | None) -> OperationalRisk | None:
        if self.operational is None or bscr is None:
            return None
        return operational_risk(self.operational, bscr, self.rules)


@frozen
class Position:
    """None is whatever the input does not provide."""

    add_on: float | None
    # With the add-on.
    scr: float | None
    discretionary_benefits: float | None
    minimum: Minimum | None
    funds: OwnFunds | None
    margin: RiskMargin | None


def prepare_capital(inputs: Inputs, rules: RuleSet, given: Given, curves: Curves) -> Capital:
    adjustments.check_adjustments(inputs.settings, given)
    return Capital(
        inputs,
        rules,
        given,
        curves,
        prepare_operational(inputs, given),
        prepare_mcr(inputs),
        prepare_own_funds(inputs),
        prepare_run_off(inputs, curves),
    )


def charges_above(capital: Capital, bscr: Node) -> dict[str, Charge]:
    inputs, given, charges = capital.inputs, capital.given, {}
    if bscr.gross is None:
        if capital.operational is not None:
            inputs.notes.warn("Operational risk is capped by the basic SCR, which is not provided.")
        return {}
    if (operational := capital.operational_risk(bscr.gross)) is not None:
        charges["operational"] = operational.charge
    if not given.covering(PROVISIONS) and (benefits := _benefits(capital, bscr)) is not None:
        charges[PROVISIONS] = adjustments.absorbed_by_provisions(bscr, benefits, capital.rules)
    if inputs.settings.given("tax_rate"):
        known = charges | given.charges
        loss = bscr.gross + sum(known[x].gross for x in ("operational", PROVISIONS) if x in known)
        charges[TAXES] = adjustments.absorbed_by_taxes(loss, inputs, capital.rules)
    return charges


def position_of(capital: Capital, root: Node) -> Position:
    inputs, rules = capital.inputs, capital.rules
    add_on = inputs.settings.optional_number("capital_add_on")
    scr = None if root.gross is None else max(root.gross, 0.0) + (add_on or 0.0)
    minimum = None
    if capital.mcr is not None:
        minimum = minimum_capital(capital.mcr, scr, add_on or 0.0, inputs, rules)
    mcr = minimum.overall.mcr if minimum and minimum.overall else None
    funds = None
    if capital.own_funds is not None:
        funds = eligible_own_funds(capital.own_funds, scr, mcr, rules)
    if (minimum or funds) and scr is None:
        inputs.notes.warn("The MCR and the tier limits need an SCR, and no module is provided.")
    benefits = adjustments.discretionary_benefits(inputs)
    return Position(add_on, scr, benefits, minimum, funds, _margin(capital, root))


def _benefits(capital: Capital, bscr: Node) -> float | None:
    """The future discretionary benefits; None leaves their adjustment not provided."""
    inputs = capital.inputs
    benefits = adjustments.discretionary_benefits(inputs)
    if (bscr.net or 0.0) < (bscr.gross or 0.0):
        if not benefits and not inputs.settings.given("future_discretionary_benefits"):
            inputs.notes.warn(
                "Net charges are given, but they absorb nothing without the setting "
                "future_discretionary_benefits."
            )
        return benefits
    if benefits:
        inputs.notes.warn(
            "Future discretionary benefits absorb nothing, as no net charge is given."
        )
    # With no net charge the adjustment is nil, which only a run beyond market risk can say.
    has_taxes = inputs.settings.given("tax_rate") or capital.given.covering(TAXES)
    is_wider = has_taxes or any(name in inputs.tables for name in _UNDERWRITING_TABLES)
    return 0.0 if benefits is None and is_wider else benefits


def _margin(capital: Capital, root: Node) -> RiskMargin | None:
    if (table := capital.run_off) is None:
        return None
    today = [] if table.has("scr") else _reference_scr(capital, root)
    if today is None:
        capital.inputs.notes.warn(
            "The risk margin needs today's SCR: give underwriting risk, or set reference_scr."
        )
        return None
    return risk_margin(table, today, capital.curves, capital.inputs, capital.rules)


def _reference_scr(capital: Capital, root: Node) -> list[Step] | None:
    stated = capital.inputs.settings.optional_number("reference_scr")
    if stated is not None:
        return [money("SCR of the reference undertaking", stated, "setting reference_scr")]
    nodes = [node for key in _UNAVOIDABLE if (node := root[key]).gross is not None]
    if all(node.key == "default" for node in nodes):
        return None
    rule = capital.rules["risk_margin.reference"]
    rule.rely()
    bscr = grow("bscr", {x.key: Charge(x.gross or 0.0, x.net) for x in nodes}, capital.rules)
    own = capital.operational_risk(bscr.gross)
    operational = own.charge.gross if own else root["operational"].gross or 0.0
    benefits = adjustments.discretionary_benefits(capital.inputs) or 0.0
    absorbed = adjustments.absorbed_by_provisions(bscr, benefits, capital.rules).gross
    total = (bscr.gross or 0.0) + operational + absorbed
    return [
        money("Basic SCR without market risk", bscr.gross, rule.citation),
        money("Operational risk", operational),
        money("Absorbed by technical provisions", absorbed),
        money("SCR of the reference undertaking", total, "their sum"),
    ]
