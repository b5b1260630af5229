"""From the basic SCR to the SCR, for the firm or for one of its parts."""

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money
from capitool.models.solvency.capital import adjustments
from capitool.models.solvency.capital.adjustments import BENEFITS, PROVISIONS, TAXES, Absorbers
from capitool.models.solvency.capital.operational import (
    OperationalRisk,
    operational_risk,
    prepare_operational,
)
from capitool.models.solvency.given import Given
from capitool.models.solvency.nodes import UNDERWRITING
from capitool.models.solvency.tree import Charge, Node, grow
from capitool.notes import Notes
from capitool.result import Step
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

# The modules that a firm which only runs the business off cannot avoid (Art. 38(1)(i)).
_UNAVOIDABLE = ("default", *UNDERWRITING)
# Given figures are often rounded.
_ROUNDING = 0.01


@frozen
class Above:
    """The checked input."""

    inputs: Inputs
    rules: RuleSet
    given: Given
    absorbers: Absorbers
    operational: Table | None

    def operational_risk(self, bscr: float | None) -> OperationalRisk | None:
        if self.operational is None or bscr is None:
            return None
        return operational_risk(self.operational, bscr, self.rules)


def prepare_above(inputs: Inputs, rules: RuleSet, given: Given, absorbers: Absorbers) -> Above:
    adjustments.claim_adjustments(absorbers, given)
    return Above(inputs, rules, given, absorbers, prepare_operational(inputs, given))


def charges_above(above: Above, bscr: Node) -> dict[str, Charge]:
    notes, given, charges = above.inputs.notes, above.given, {}
    if bscr.gross is None:
        if above.operational is not None:
            notes.warn("Operational risk is capped by the basic SCR, which is not provided.")
        return {}
    if (operational := above.operational_risk(bscr.gross)) is not None:
        charges["operational"] = operational.charge
    if not given.covering(PROVISIONS) and _has_benefits(above, bscr):
        charges[PROVISIONS] = adjustments.absorbed_by_provisions(bscr, above.absorbers, above.rules)
    if PROVISIONS in given.charges and (most := bscr.gross - (bscr.net or 0.0)) > 0:
        _check_absorbed(-given.charges[PROVISIONS].gross, most, notes)
    if "tax_rate" in above.absorbers.amounts and not given.covering(TAXES):
        known = charges | given.charges
        loss = bscr.gross + sum(known[x].gross for x in ("operational", PROVISIONS) if x in known)
        charges[TAXES] = adjustments.absorbed_by_taxes(loss, above.absorbers, above.rules, notes)
    return charges


def has_underwriting(root: Node) -> bool:
    return any(root[key].gross is not None for key in UNDERWRITING)


def reference_scr(above: Above, root: Node) -> list[Step]:
    """Today's SCR of the reference undertaking, which is the last step."""
    rule = above.rules["risk_margin.reference"]
    rule.rely()
    nodes = [node for key in _UNAVOIDABLE if (node := root[key]).gross is not None]
    bscr = grow("bscr", {x.key: Charge(x.gross or 0.0, x.net) for x in nodes}, above.rules)
    own = above.operational_risk(bscr.gross)
    operational = own.charge.gross if own else root["operational"].gross or 0.0
    absorbed = adjustments.absorbed_by_provisions(bscr, above.absorbers, above.rules).gross
    total = (bscr.gross or 0.0) + operational + absorbed
    return [
        money("Basic SCR without market risk", bscr.gross, rule.citation),
        money("Operational risk", operational),
        money("Absorbed by technical provisions", absorbed),
        money("SCR of the reference undertaking", total, "their sum"),
    ]


def _check_absorbed(absorbed: float, most: float, notes: Notes) -> None:
    if absorbed > most * (1 + _ROUNDING):
        notes.warn(
            f"The given {PROVISIONS} is more than the {most:,.2f} by which the net basic SCR is "
            "below the gross one (Art. 206(1))."
        )


def _has_benefits(above: Above, bscr: Node) -> bool:
    """Whether the future discretionary benefits are known, if only to be none."""
    absorbers, notes = above.absorbers, above.inputs.notes
    benefits = absorbers.value(BENEFITS)
    if (bscr.net or 0.0) < (bscr.gross or 0.0):
        if not benefits and not absorbers.is_stated(BENEFITS):
            notes.warn(
                f"Net charges are given, but they absorb nothing without {BENEFITS} "
                f"{absorbers.where}."
            )
        return benefits is not None
    if benefits:
        notes.warn(
            "Future discretionary benefits absorb nothing, as no net charge is below its gross one."
        )
    # With no net charge the adjustment is nil, which only a run beyond market risk can say.
    has_taxes = "tax_rate" in absorbers.amounts or above.given.covering(TAXES) is not None
    is_wider = has_taxes or any(name in above.inputs.tables for name in UNDERWRITING)
    return benefits is not None or is_wider
