"""Each exposure's loss given default (Art. 192) and probability of default (Art. 199)."""

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.frozen import frozen
from capitool.models.solvency.default.declare import DERIVATIVES, Exposure, Standing
from capitool.models.solvency.default.exposures import Exposures
from capitool.rules.ruleset import Provision, RuleSet


@frozen
class Losses:
    # What the collateral takes off the loss.
    collateral_credit: Floats
    loss_given_default: Floats


def formula_for(kind: Exposure, rules: RuleSet) -> Provision | None:
    """The provision with this kind's factors; None if it simply loses its value."""
    name = f"default.loss.{kind.label}"
    if name in rules:
        return rules[name]
    return rules["default.loss.derivative"] if kind in DERIVATIVES else None


def losses_given_default(exposures: Exposures, rules: RuleSet) -> Losses:
    by_formula = np.isnan(exposures.given_loss)
    loss, credit = exposures.value.copy(), np.zeros(len(exposures))
    adjusted = _risk_adjusted_collateral(exposures, rules)
    for kind in Exposure:
        rows = exposures.of(kind) & by_formula
        if not rows.any() or (rule := formula_for(kind, rules)) is None:
            continue
        rule.rely("loss", "mitigation")
        rule.rely("collateral_factor", where=rows & (adjusted > 0) & ~exposures.is_claim_whole)
        at_market = rule.flag("at_market_value") & (exposures.collateral > 0)
        factor = np.where(exposures.is_claim_whole, 1.0, rule.number("collateral_factor"))
        held = np.where(at_market, exposures.collateral, adjusted)
        credit[rows] = (factor * rule.number("collateral_share") * held)[rows]
        at_risk = exposures.value + rule.number("mitigation") * exposures.mitigation
        loss[rows] = (rule.number("loss") * at_risk - credit)[rows]

    if (rows := exposures.of(Exposure.MORTGAGE) & by_formula).any():
        credit[rows] = rules["default.mortgage"].number("property_share") * adjusted[rows]
        loss[rows] = _mortgage_loss(
            exposures.value[rows], credit[rows], exposures.public_guarantee[rows], rules
        )
    if (rows := exposures.of(Exposure.DEFAULTED_LOAN)).any():
        rule = rules["default.defaulted_loan"]
        rule.rely()
        least = rule.number("least_loss") * exposures.value
        loss[rows] = np.maximum(exposures.value - exposures.recoveries, least)[rows]
    # A guarantee given stands in the balance sheet as a liability, of either sign in a ledger.
    rows = exposures.of(Exposure.GUARANTEE_GIVEN)
    loss[rows] = (exposures.nominal - np.abs(exposures.value))[rows]
    return Losses(credit, np.where(by_formula, np.maximum(loss, 0.0), exposures.given_loss))


def _risk_adjusted_collateral(exposures: Exposures, rules: RuleSet) -> Floats:
    simplified, building = rules["default.collateral"], rules["default.property"]
    is_property, is_open = exposures.of(Exposure.MORTGAGE), np.isnan(exposures.adjusted_collateral)
    building.rely(where=is_property & is_open & (exposures.collateral > 0))
    kept = np.select(
        [is_property, exposures.is_protected],
        [building.number("kept"), simplified.number("protected")],
        simplified.number("unprotected"),
    )
    return np.where(is_open, kept * exposures.collateral, exposures.adjusted_collateral)


def _mortgage_loss(loan: Floats, credit: Floats, guarantee: Floats, rules: RuleSet) -> Floats:
    if "default.mortgage_guarantee" in rules:
        rules["default.mortgage_guarantee"].rely(where=guarantee > 0)
        loan = loan - guarantee
    if "default.mortgage_floor" not in rules:
        return loan - credit
    rules["default.mortgage_floor"].rely()
    return np.maximum(loan - credit, rules["default.mortgage_floor"].number("share") * loan)


def default_probabilities(exposures: Exposures, rules: RuleSet) -> Floats:
    rule = rules["default.pd"]
    by_step, ratio = rule.array("by_step"), exposures.solvency_ratio
    own = np.select(
        [
            exposures.standing == Standing.EXEMPT,
            exposures.standing == Standing.BREACHES_MCR,
            exposures.step != BLANK,
            ~np.isnan(ratio),
            exposures.standing == Standing.REGULATED,
        ],
        [
            rule.number("exempt"),
            rule.number("other"),
            by_step[exposures.step],
            np.interp(ratio, rule.array("solvency_ratios"), rule.array("by_solvency_ratio")),
            rule.number("regulated"),
        ],
        rule.number("other"),
    )
    # Looking to the guarantor is a choice, which nobody makes for a worse name.
    probability = np.minimum(own, np.append(by_step, 1.0)[exposures.guarantor_step])
    for kind in Exposure:
        if (formula := formula_for(kind, rules)) is not None and "pd" in formula:
            probability[exposures.of(kind)] = formula.number("pd")
    return probability
