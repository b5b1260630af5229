"""`scr`: the Solvency II standard formula."""

from collections.abc import Sequence

from capitool.faults import Place
from capitool.inputs import Inputs
from capitool.models.solvency.assets.balance_sheet import read_balance_sheet
from capitool.models.solvency.assets.layouts import adopt_portfolio_currency, own_tables
from capitool.models.solvency.calculation import Plan, plan_under, work_out
from capitool.models.solvency.plausibility import check_plausibility
from capitool.models.solvency.report.findings import findings_of
from capitool.models.solvency.ring_fenced.funds import read_funds
from capitool.result import Findings
from capitool.rules.ruleset import RuleSet


def prepare(inputs: Inputs) -> list[Plan]:
    """One plan for the chosen rule set, then one for each that it is compared with."""
    if not inputs.tables.keys() - {"fx"} and not inputs.published:
        inputs.faults.add(Place(), "the input", "without rows", "a table such as assets or modules")
        inputs.faults.stop_if_any()
    chosen = inputs.rules.chosen("solvency", "eu-2019")
    others = [inputs.rules.named(name, "solvency") for name in inputs.settings.texts("compare")]
    adopt_portfolio_currency(inputs)
    _check_settings(inputs)
    _check_adjustment(inputs, chosen, others)
    assets, lines = own_tables(inputs)
    funds = read_funds(inputs, assets)
    sheet = read_balance_sheet(assets, lines, funds, inputs)
    if sheet is None and "infrastructure" in inputs.tables:
        inputs.tables["infrastructure"].fault_in_whole("given without assets", "the assets too")
    rule_sets = {rules.name: rules for rules in (chosen, *others)}
    plans = [plan_under(rules, sheet, funds, inputs) for rules in rule_sets.values()]
    if plans[0].given_interest and not inputs.settings.given("interest_direction"):
        expected = "up or down, as table modules gives market.interest"
        inputs.settings.fault("interest_direction", expected)
    check_plausibility(inputs)
    return plans


def calculate(prepared: Sequence[Plan]) -> Findings:
    chosen, *others = map(work_out, prepared)
    return findings_of(chosen, others)


def _check_adjustment(inputs: Inputs, chosen: RuleSet, others: Sequence[RuleSet]) -> None:
    """EIOPA publishes the adjustment after the limit, which hides what a wider one would allow."""
    given = inputs.settings.optional_number("symmetric_adjustment") or 0.0
    for other in others:
        limit, wider = (
            rules["market.equity.symmetric_adjustment"].number("limit") for rules in (chosen, other)
        )
        if abs(given) == limit < wider:
            inputs.notes.warn(
                f"symmetric_adjustment is at the limit of {chosen.name}, and {other.name} allows "
                f"up to {wider:.0%}. Give the figure before the limit, or equity_index."
            )


def _check_settings(inputs: Inputs) -> None:
    settings = inputs.settings
    for one, other in ("equity_index", "equity_index_mean"), ("equity_index_mean", "equity_index"):
        if settings.given(one) and not settings.given(other):
            settings.fault(other, f"a value, as {one} is given")
    if settings.given("equity_index") and settings.given("symmetric_adjustment"):
        settings.fault("symmetric_adjustment", "that or equity_index, not both")
