"""The charges for type 1 (Art. 200 and 201) and type 2 exposures (Art. 202)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.coded import coded_text
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money, restated
from capitool.models.solvency.default.declare import Exposure
from capitool.models.solvency.default.exposures import Exposures, from_assets, from_table
from capitool.models.solvency.default.losses import (
    Losses,
    default_probabilities,
    formula_for,
    losses_given_default,
)
from capitool.models.solvency.default.variance import band_of, type1_charge, variance_parts
from capitool.models.solvency.given import Given
from capitool.models.solvency.handover import Claim, Claims
from capitool.models.solvency.tree import Charge
from capitool.result import Step, Unit
from capitool.rules.ruleset import Provision, RuleSet
from capitool.spelling import counted, fold

TYPE1, TYPE2 = "default.type1", "default.type2"
_ALWAYS_TYPE1 = (Exposure.CASH_AT_BANK, Exposure.GUARANTEE_GIVEN, Exposure.POOL)
_ALWAYS_TYPE2 = tuple(kind for kind in Exposure if kind >= Exposure.INTERMEDIARY)
_TYPE1_IF_FEW = (Exposure.DEPOSIT_WITH_CEDANT, Exposure.UNPAID_COMMITMENT)


@frozen
class SingleNames:
    """The type 1 exposures by name, the largest loss first."""

    name: np.ndarray
    loss: Floats
    probability: Floats
    # The name that each type 1 exposure belongs to.
    of_exposure: Ints


@frozen
class DefaultRisk:
    # The rows of the table come first.
    exposures: Exposures
    is_type1: Bools
    losses: Losses
    probability: Floats
    names: SingleNames
    # Type 2 losses given default: overdue, defaulted and other.
    type2_losses: dict[str, float]
    charges: dict[str, Charge]


def read_exposures(inputs: Inputs, rules: RuleSet) -> Exposures | None:
    if (table := restated(inputs, "counterparties")) is None:
        if inputs.settings.given("reinsurance_mitigation"):
            inputs.settings.fault("reinsurance_mitigation", "reinsurance in table counterparties")
        return None
    return from_table(table, inputs, rules)


def claim_default(exposures: Exposures, inputs: Inputs, rules: RuleSet, given: Given) -> None:
    is_type1 = _is_type1(exposures, _name_numbers(exposures), inputs, rules)
    for key, rows in ((TYPE1, is_type1), (TYPE2, ~is_type1)):
        if rows.any():
            given.claim(key, "table counterparties")


def default_risk(
    listed: Exposures | None, claims: Claims | None, inputs: Inputs, rules: RuleSet, given: Given
) -> DefaultRisk | None:
    exposures = listed
    if claims is not None and len(claims):
        exposures = from_assets(claims)
        if listed is not None:
            exposures = _in_groups(listed, claims) + exposures
        if defaulted := int(np.sum(claims.kind == Claim.DEFAULTED_LOAN)):
            inputs.notes.warn(
                f"Under {rules.name}, no recoveries are counted on "
                f"{counted(defaulted, 'defaulted loan')} in the asset list. Table counterparties "
                "has a column for them."
            )
        if covered := given.covering(TYPE1) or given.covering(TYPE2):
            inputs.notes.assume(
                f"The given {covered} is taken to cover its part of the asset list: "
                f"{counted(len(claims), 'position')} with counterparty default risk."
            )
        elif listed is None:
            inputs.notes.warn(
                "Counterparty default risk covers only the asset list. Give reinsurance and "
                "receivables in a table counterparties."
            )
    if not exposures or (given.covering(TYPE1) and given.covering(TYPE2)):
        return None
    numbers = _name_numbers(exposures)
    is_type1 = _is_type1(exposures, numbers, inputs, rules)
    losses = losses_given_default(exposures, rules)
    probability, loss = default_probabilities(exposures, rules), losses.loss_given_default
    names = _single_names(
        exposures.name[is_type1], numbers[is_type1], loss[is_type1], probability[is_type1]
    )
    is_overdue = exposures.of(Exposure.OVERDUE_INTERMEDIARY)
    is_defaulted = exposures.of(Exposure.DEFAULTED_LOAN)
    type2 = {
        "overdue": float(loss[is_overdue].sum()),
        "defaulted": float(loss[is_defaulted].sum()),
        "other": float(loss[~(is_type1 | is_overdue | is_defaulted)].sum()),
    }
    charges = {TYPE1: _type1_charge(names, rules[TYPE1]), TYPE2: _type2_charge(type2, rules)}
    return DefaultRisk(exposures, is_type1, losses, probability, names, type2, charges)


def _in_groups(listed: Exposures, claims: Claims) -> Exposures:
    """A counterparty that the asset list puts in a group is in that group in the table too."""
    rows = np.isin(claims.kind, (Claim.CASH_AT_BANK, Claim.DEPOSIT_WITH_CEDANT, Claim.DERIVATIVE))
    pairs = set(zip(claims.issuer[rows], claims.name[rows], strict=True))
    groups = {_name_key(x): name for x, name in sorted(p for p in pairs if p[0] and p[0] != p[1])}
    if not groups:
        return listed
    names = [groups.get(_name_key(name), name) for name in listed.name]
    return replace(listed, name=np.array(names, dtype=object))


def _type1_charge(names: SingleNames, rule: Provision) -> Charge:
    total = float(names.loss.sum())
    sigma = float(np.sqrt(variance_parts(names.loss, names.probability, rule).sum()))
    charge, band = float(type1_charge(sigma, total, rule)), int(band_of(sigma, total, rule))
    reason = "the whole loss given default"
    if band < len(rule["multiples"]):
        multiple, limit = rule["multiples"][band], rule["sigma_limits"][band]
        reason = f"{multiple} x the deviation, which is at most {limit:.0%} of the total"
    steps = [
        Step("Single names", len(names.loss), Unit.COUNT, "result table single_names"),
        money("Total loss given default", total),
        money("Standard deviation of the loss", sigma, rule.citation),
        money("Charge", charge, reason),
    ]
    return Charge(charge, citation=rule.citation, steps=steps)


def _type2_charge(losses: dict[str, float], rules: RuleSet) -> Charge:
    rule = rules[TYPE2]
    parts = [
        ("Intermediaries over three months late", losses["overdue"], rule.number("overdue")),
        ("Other type 2 exposures", losses["other"], rule.number("other")),
    ]
    if losses["defaulted"]:
        factor = rules["default.defaulted_loan"].number("charge")
        parts.append(("Defaulted and forborne loans", losses["defaulted"], factor))
    steps = [
        money(label, factor * loss, f"{factor:.0%} of a loss given default of {loss:,.2f}")
        for label, loss, factor in parts
    ]
    return Charge(sum(f * loss for _, loss, f in parts), citation=rule.citation, steps=steps)


def _name_key(name: str) -> str:
    """`Banco Sur` in one table and `BANCO SUR` in another are one name."""
    return fold(name) or name


def _name_numbers(exposures: Exposures) -> Ints:
    # Names do not matter in type 2, which may be a whole book of mortgages.
    numbers, rows = np.full(len(exposures), BLANK), ~exposures.of(*_ALWAYS_TYPE2)
    spelt = coded_text(np.arange(rows.sum()), exposures.name[rows])
    numbers[rows] = coded_text(spelt.codes, map(_name_key, spelt.categories)).codes
    return numbers


def _is_type1(exposures: Exposures, names: Ints, inputs: Inputs, rules: RuleSet) -> Bools:
    kinds = [kind for kind in Exposure if kind in _ALWAYS_TYPE1 or formula_for(kind, rules)]
    for kind in _TYPE1_IF_FEW:
        count = len(np.unique(names[exposures.of(kind)]))
        is_few = count <= rules["default.names"].number("most_for_type1")
        if is_few or inputs.settings.flag("many_names_as_type1"):
            kinds.append(kind)
    return exposures.of(*kinds)


def _single_names(
    spelt: np.ndarray, numbers: Ints, loss: Floats, probability: Floats
) -> SingleNames:
    """Losses add, and the probability is their weighted mean (Art. 190 and 199(1))."""
    _, first, group = np.unique(numbers, return_index=True, return_inverse=True)
    total = sum_by(group, loss, len(first))
    mean = share(sum_by(group, loss * probability, len(first)), total)
    order = np.argsort(-total, kind="stable")
    mean = np.where(total > 0, mean, probability[first])
    return SingleNames(spelt[first][order], total[order], mean[order], np.argsort(order)[group])
