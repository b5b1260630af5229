"""Eligible own funds: the tier limits of Art. 82."""

from collections.abc import Sequence

import numpy as np

from capitool.arrays import Floats, sum_by
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money, or_zero, restated, table_steps
from capitool.models.solvency.capital.declare import Tier
from capitool.result import Field, ResultTable, Step, Unit
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table


@frozen
class OwnFunds:
    """Each by `Tier`. What is eligible is None while its requirement is unknown."""

    available: Floats
    for_scr: Floats | None
    for_mcr: Floats | None
    steps: list[Step]

    def result_table(self) -> ResultTable:
        blank = np.full(len(Tier), np.nan)
        columns = {
            "available": ("Available", self.available),
            "eligible_scr": ("Eligible for the SCR", self.for_scr),
            "eligible_mcr": ("Eligible for the MCR", self.for_mcr),
        }
        fields = [
            Field(name, label, blank if tiers is None else tiers, Unit.MONEY, "", tiers is not None)
            for name, (label, tiers) in columns.items()
        ]
        tier = Field("tier", "Tier", Tier.labels(), Unit.TEXT)
        return ResultTable("own_funds", "Own funds by tier", [tier, *fields])


def prepare_own_funds(inputs: Inputs) -> Table | None:
    if (table := restated(inputs, "own_funds")) is None:
        return None
    tier, value = table.codes("tier"), or_zero(table, "value")
    is_tier1 = np.isin(tier, (Tier.TIER1_UNRESTRICTED, Tier.TIER1_RESTRICTED))
    table.fault(is_tier1 & table.flags("ancillary"), "ancillary", "no, as tier 1 is paid in")
    for lower in list(Tier)[1:]:
        if value[(tier == lower) & ~table.flags("ancillary")].sum() < 0:
            table.fault((tier == lower) & (value < 0), "value", "no more than the tier holds")
    table.fault(table.flags("ancillary") & (value < 0), "value", "zero or more, as it is ancillary")
    return table


def eligible_own_funds(
    table: Table, deductions: Sequence[Step], scr: float | None, mcr: float | None, rules: RuleSet
) -> OwnFunds:
    """`deductions` come off the reconciliation reserve, which is unrestricted (Art. 70(1))."""
    rule, tier, value = rules["own_funds.limits"], table.codes("tier"), table.numbers("value")
    available = sum_by(tier, value, len(Tier))
    available[Tier.TIER1_UNRESTRICTED] -= sum(float(step.value or 0.0) for step in deductions)
    unrestricted, restricted, tier2, tier3 = available
    # The limit is a share of all tier 1, the restricted part included.
    limit = rule.number("restricted_of_tier1")
    most = limit / (1 - limit) * max(unrestricted, 0.0) if limit < 1 else restricted
    excess = max(restricted - most, 0.0)
    rules["own_funds.excess_restricted"].rely(where=bool(excess))
    rules["own_funds.less_than"].rely(where=bool(excess and most))
    tier1 = [unrestricted, restricted - excess]
    steps = [
        *table_steps(table, "tier", ["value"]),
        *deductions,
        money("Unrestricted tier 1", unrestricted, "in full"),
        money("Restricted tier 1", tier1[1], f"{restricted:,.2f}, up to {limit:.0%} of tier 1"),
    ]
    for_scr = for_mcr = None
    if scr is not None:
        lower, lowest = rule.number("tiers_2_and_3_of_scr"), rule.number("tier3_of_scr")
        second = min(tier2 + excess, lower * scr)
        third = min(tier3, lowest * scr, lower * scr - second)
        rules["own_funds.less_than"].rely(where=bool(0 < third == lowest * scr))
        for_scr = np.array([*tier1, second, third])
        steps += [
            money("Tier 2", second, f"{tier2 + excess:,.2f}, up to {lower:.0%} of the SCR"),
            money("Tier 3", third, f"{tier3:,.2f}, up to {lowest:.0%} and what tier 2 leaves"),
            money("Eligible for the SCR", for_scr.sum(), rule.citation),
        ]
    if mcr is not None:
        basic = value[(tier == Tier.TIER2) & ~table.flags("ancillary")].sum() + excess
        limit = rule.number("tier2_of_mcr")
        for_mcr = np.array([*tier1, min(basic, limit * mcr), 0.0])
        source = f"tier 1, and basic tier 2 up to {limit:.0%} of the MCR"
        steps.append(money("Eligible for the MCR", for_mcr.sum(), source))
    return OwnFunds(available, for_scr, for_mcr, steps)
