"""What a fund holds beyond its own needs cannot cover the rest of the firm (Art. 80 and 81)."""

from collections.abc import Sequence

from capitool.frozen import frozen
from capitool.models.solvency.amounts import money
from capitool.models.solvency.ring_fenced.declare import FundKind
from capitool.models.solvency.ring_fenced.funds import Fund
from capitool.models.solvency.ring_fenced.parts import Division
from capitool.notes import Notes
from capitool.result import Step
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.table import Table


@frozen
class Restriction:
    """None is whatever the input does not provide, or the fund does not have."""

    fund: Fund
    notional_scr: float | None
    own_funds: float | None
    deducted: float | None

    def step(self) -> Step:
        source = f"all of its {self.own_funds:,.2f}, as its notional SCR is not provided"
        if self.fund.kind is FundKind.IMMATERIAL:
            source = f"all of its {self.own_funds:,.2f}, as it is immaterial; Art. 81(2)"
        elif self.notional_scr is not None:
            source = (
                f"the excess of its {self.own_funds:,.2f} over a notional SCR of "
                f"{self.notional_scr:,.2f}, if any; Art. 81(1)"
            )
        return money(f"Deducted for {self.fund.name}", self.deducted, source)


def restrictions(
    table: Table | None,
    division: Division,
    notional: Sequence[float | None],
    rules: RuleSet,
    notes: Notes,
) -> list[Restriction]:
    """One for each fund, after one for the remaining part. `notional` is by part."""
    funds, found, silent = division.funds, [], []
    if len(funds.all) == 1:
        return []
    for number, fund in enumerate(funds.all):
        part = division.part_of[number]
        scr = notional[part] if part or not number else funds.stated(fund, "notional_scr")
        is_restricted = bool(part) or fund.kind in (FundKind.IMMATERIAL, FundKind.ARTICLE_304)
        held = deducted = None
        if table is not None and (rows := funds.of(table) == number).any():
            held = float(table.numbers("value")[rows & ~table.flags("ancillary")].sum())
            if is_restricted:
                rules["ring_fenced.own_funds"].rely()
                deducted = max(held - (scr or 0.0), 0.0)
        elif table is not None and is_restricted:
            silent.append(fund.name)
        found.append(Restriction(fund, scr, held, deducted))
    if silent:
        notes.warn(
            f"No row of own_funds belongs to {listed(silent)}, so nothing is deducted under "
            "Art. 81. Mark the restricted own funds, unless you have made that deduction already."
        )
    return found
