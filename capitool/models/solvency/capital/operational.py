"""Operational risk (Art. 204) and intangible assets (Art. 203)."""

from capitool.arrays import Floats, sum_by
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money, or_zero, restated, table_steps
from capitool.models.solvency.capital.declare import Business
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge
from capitool.result import Step, Unit
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

# Unit-linked business is charged on its expenses alone.
_ON_VOLUMES = (Business.LIFE, Business.NON_LIFE)
_VOLUMES = ("earned_premium", "prior_earned_premium", "best_estimate", "expenses")


@frozen
class OperationalRisk:
    # Each by `Business`.
    earned: Floats
    prior: Floats
    provisions: Floats
    on_premiums: float
    on_provisions: float
    uncapped: float
    cap: float
    capped: float
    expenses: float
    charge: Charge


def prepare_operational(inputs: Inputs, given: Given) -> Table | None:
    if (table := restated(inputs, "operational")) is not None:
        given.claim("operational", "table operational")
        is_linked = table.codes("business") == Business.UNIT_LINKED
        table.require(is_linked, "expenses", "for unit-linked business")
    return table


def operational_risk(table: Table, bscr: float, rules: RuleSet) -> OperationalRisk:
    rule = rules["operational.charge"]
    earned, prior, provisions, all_expenses = (
        sum_by(table.codes("business"), or_zero(table, name), len(Business)) for name in _VOLUMES
    )
    growth = (earned - rule.number("growth") * prior).clip(min=0)
    on_premiums = float(sum(rule["premium"][x.label] * (earned + growth)[x] for x in _ON_VOLUMES))
    on_provisions = float(
        sum(rule["provisions"][x.label] * max(provisions[x], 0.0) for x in _ON_VOLUMES)
    )
    uncapped, cap = max(on_premiums, on_provisions), rule.number("cap") * bscr
    capped, expenses = min(uncapped, cap), float(all_expenses[Business.UNIT_LINKED])
    factor = rule.number("unit_linked_expenses")
    steps = [
        *table_steps(table, "business", _VOLUMES),
        money("On earned premiums and their growth", on_premiums, _rates(rule["premium"])),
        money("On technical provisions", on_provisions, _rates(rule["provisions"])),
        money("Cap", cap, f"{rule.number('cap'):.0%} of the basic SCR"),
        money("The larger of the two, up to the cap", capped),
        money("On unit-linked expenses", factor * expenses, f"{factor:.0%} of {expenses:,.2f}"),
    ]
    charge = Charge(capped + factor * expenses, None, rule.citation, steps)
    return OperationalRisk(
        earned,
        prior,
        provisions,
        on_premiums,
        on_provisions,
        uncapped,
        cap,
        capped,
        expenses,
        charge,
    )


def _rates(factors: dict[str, float]) -> str:
    return f"{factors['life']:.2%} of life and {factors['non_life']:.2%} of non-life"


def intangible_charges(
    listed: float | None, stated: float | None, rules: RuleSet
) -> dict[str, Charge]:
    """The values of the intangible assets in the asset list and in the setting, if any."""
    values = {"the asset list": listed, "setting intangible_assets": stated}
    known = {source: value for source, value in values.items() if value is not None}
    if not known:
        return {}
    rule = rules["intangible.charge"]
    steps = [money("Intangible assets", value, source) for source, value in known.items()]
    steps.append(Step("Factor", rule.number("factor"), Unit.RATE, rule.citation))
    charge = rule.number("factor") * max(sum(known.values()), 0.0)
    return {"intangible": Charge(charge, None, rule.citation, steps)}
