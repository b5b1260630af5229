"""The risk margin: the cost of holding capital until the business has run off (Art. 37-39)."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money
from capitool.models.solvency.curves.build import Curves
from capitool.result import Field, ResultTable, Step, Unit
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table


@frozen
class RiskMargin:
    """Each by year, from 0."""

    scr: Floats
    taper: Floats
    discount: Floats
    cost_of_capital: float
    costs: Floats
    steps: list[Step]

    @property
    def total(self) -> float:
        return float(self.costs.sum())

    def result_table(self) -> ResultTable:
        formula = f"{self.cost_of_capital}*{{scr}}*{{taper}}*{{discount_factor}}"
        fields = [
            Field("year", "Year", np.arange(len(self.scr)), Unit.COUNT),
            Field("scr", "SCR at the start", self.scr, Unit.MONEY),
            Field("taper", "Weight", self.taper, Unit.RATE),
            Field("discount_factor", "Discount to the year's end", self.discount, Unit.NUMBER),
            Field("cost", "Present cost", self.costs, Unit.MONEY, formula, adds_up=True),
        ]
        return ResultTable("risk_margin", "Risk margin by year", fields)


def prepare_run_off(inputs: Inputs, curves: Curves) -> Table | None:
    if (table := inputs.tables.get("run_off")) is None:
        return None
    year, everywhere = table.numbers("year"), np.ones(len(table), dtype=bool)
    if missing := sorted(set(range(int(np.nanmax(year, initial=0)) + 1)) - set(year.tolist())):
        table.fault_in_whole(f"without year {missing[0]}", "every year from 0")
    if table.has("scr") or not table.has("best_estimate"):
        table.require(everywhere, "scr", "in every year; or else best_estimate in every year")
        if inputs.settings.given("reference_scr"):
            inputs.settings.fault("reference_scr", "none, as table run_off gives each year's SCR")
    else:
        table.require(everywhere, "best_estimate", "in every year")
        is_empty = (year == 0) & (table.numbers("best_estimate") == 0)
        table.fault(is_empty, "best_estimate", "more than 0 today, to scale the later years by")
    if (currency := inputs.settings.text("currency")) not in curves:
        table.fault_in_whole("without a curve to discount on", f"{currency} rates in table curves")
    return table


def risk_margin(
    table: Table, today: list[Step], curves: Curves, inputs: Inputs, rules: RuleSet
) -> RiskMargin:
    """For a run-off of best estimates, `today` leads to today's SCR, which is its last step."""
    order, steps = np.argsort(table.numbers("year")), list(today)
    if table.has("scr"):
        scr = table.numbers("scr")[order]
    else:
        rules["risk_margin.run_off"].rely()
        left = table.numbers("best_estimate")[order]
        scr = float(today[-1].value or 0.0) * left / left[0]
    cost, rule, years = rules["risk_margin.cost"], rules["risk_margin.taper"], np.arange(len(scr))
    rule.rely()
    taper = np.maximum(rule.number("yearly") ** years, rule.number("floor"))
    # Capital held from year t is paid for at t + 1, on the basic curve with no adjustment.
    discount = curves[inputs.settings.text("currency")].discount(years.astype(float) + 1)
    rate, held = cost.number("cost_of_capital"), scr * taper * discount
    inputs.notes.assume("The risk margin is reported apart: it does not change the own funds.")
    inputs.notes.assume(f"The run-off ends with year {years[-1]}: no capital is held after it.")
    steps += [
        money("Discounted future SCRs", held.sum(), f"{table.place}; {rule.citation}"),
        Step("Cost of capital", rate, Unit.RATE, cost.citation),
        money("Risk margin", (rate * held).sum(), "their product"),
    ]
    return RiskMargin(scr, taper, discount, rate, rate * held, steps)
