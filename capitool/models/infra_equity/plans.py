"""The insurer's plans with the project and without it, and what stands in their way."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Bools, Floats, share
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.infra_equity.allocation import (
    Balance,
    Decision,
    Limits,
    Market,
    decide,
    year_on,
)
from capitool.models.infra_equity.outlook import Growth, Outlook, Shocks, outlooks
from capitool.models.infra_equity.paths import Model
from capitool.spelling import listed
from capitool.tables.settings import Settings

_ROUNDING = 1e-9


@frozen
class Insurer:
    today: Balance
    stocks: Growth
    liabilities: Growth
    limits: Limits


@frozen
class Plan:
    """A decision at each date from today to a year before the project ends."""

    decisions: list[Decision]

    def held(self, name: str) -> Floats:
        """An item of the balance sheet, by date."""
        return np.array([getattr(decision.balance, name) for decision in self.decisions])

    def weight(self, name: str) -> Floats:
        return self.held(name) / self.held("assets")

    def found(self, name: str) -> Floats:
        return np.array([getattr(decision, name) for decision in self.decisions])

    @property
    def solvency_ratio(self) -> Floats:
        return share(self.held("own_funds"), self.found("scr"), np.nan)


def insurer_of(inputs: Inputs, value: float) -> Insurer | None:
    """None when no allocation is wanted, or when the project's value cannot size the assets."""
    settings = inputs.settings
    if not settings.flag("allocate"):
        return None
    if value <= 0:
        inputs.notes.warn("There is no allocation: a project worth nothing has no weight.")
        return None
    assets = value / settings.number("project_weight")
    stocks = assets * settings.number("stock_weight")
    liabilities = assets * settings.number("liability_weight")
    return Insurer(
        Balance(max(assets - value - stocks, 0.0), stocks, value, liabilities),
        Growth(settings.number("stock_drift"), settings.number("stock_volatility")),
        Growth(settings.number("liability_drift"), settings.number("liability_volatility")),
        Limits(*map(settings.number, ("min_money_market", "max_change", "ruin_limit"))),
    )


def check_weights(settings: Settings) -> None:
    if settings.number("project_weight") + settings.number("stock_weight") > 1 + _ROUNDING:
        name = "project_weight" if settings.given("project_weight") else "stock_weight"
        settings.fault(name, "project_weight and stock_weight that add up to at most 1")


def plans_of(
    insurer: Insurer, model: Model, shocks: Shocks, inputs: Inputs
) -> tuple[Plan, Plan] | None:
    """With the project, and with its value in the money market instead."""
    market, limits = _market(insurer, shocks), insurer.limits
    confidence = inputs.settings.number("confidence")
    held = insurer.today
    free = replace(held, money_market=held.money_market + held.project, project=0.0)
    with_project, without = Plan([]), Plan([])

    def advance(plan: Plan, before: Balance, outlook: Outlook) -> Balance:
        before = replace(before, project=outlook.value)
        plan.decisions.append(decide(before, outlook, market, limits, confidence))
        return year_on(plan.decisions[-1].balance, outlook, market)

    for outlook in outlooks(model, shocks):
        if min(held.liquid, held.liquid + outlook.value) < 0:
            inputs.notes.warn(
                f"There is no allocation: by year {outlook.time} the project's costs exceed the "
                "insurer's other assets. Try a lower project_weight."
            )
            return None
        held = advance(with_project, held, outlook)
        _refuse_if_infeasible(with_project.decisions[-1], outlook.time, inputs)
        nothing = replace(outlook, value=0.0, mean_flow=0.0, worth=np.zeros(1))
        free = advance(without, free, nothing)
    _warn_of_breaches(with_project, "With", limits, inputs)
    _warn_of_breaches(without, "Without", limits, inputs)
    return with_project, without


def _market(insurer: Insurer, shocks: Shocks) -> Market:
    stocks, liabilities = insurer.stocks, insurer.liabilities
    return Market(
        stocks.outcomes(shocks.stocks),
        liabilities.outcomes(shocks.liabilities),
        stocks.mean,
        liabilities.mean,
    )


def _refuse_if_infeasible(decision: Decision, time: int, inputs: Inputs) -> None:
    if decision.lowest_ruin > inputs.settings.number("ruin_limit"):
        inputs.settings.fault(
            "ruin_limit",
            f"a limit that can be met: in year {time}, the safest mix that the weight limits "
            f"allow is ruined with a probability of {decision.lowest_ruin:.3%} "
            "(allocate=no gives the value and the charge alone)",
        )
        inputs.faults.stop_if_any()


def _warn_of_breaches(plan: Plan, side: str, limits: Limits, inputs: Inputs) -> None:
    for name, breached in (
        ("ruin_limit", plan.found("ruin") > limits.ruin),
        ("min_money_market", plan.weight("money_market") < limits.min_money_market - _ROUNDING),
        ("max_change", -plan.found("bought") / plan.held("assets") > limits.max_change + _ROUNDING),
    ):
        if breached.any():
            reason = "no trade can mend it" if breached[1:].any() else "the given weights breach it"
            inputs.notes.warn(
                f"{side} the project, {name} is not met in {years_where(breached)}: {reason}."
            )


def years_where(chosen: Bools) -> str:
    years = np.flatnonzero(chosen)
    return f"year{'s' * (len(years) > 1)} {listed(years, most=8)}"
