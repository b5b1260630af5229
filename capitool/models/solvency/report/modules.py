"""The tables and steps of the modules beyond market risk, and the reporting templates."""

from collections.abc import Sequence
from dataclasses import replace

from capitool.models.solvency.calculation import Notional, Outcome
from capitool.models.solvency.capital.report import position_findings
from capitool.models.solvency.catastrophe.scenarios import scenarios_table
from capitool.models.solvency.curves.report import curve_tables
from capitool.models.solvency.default.report import default_tables, explain_exposure
from capitool.models.solvency.market.template import market_rows
from capitool.models.solvency.qrt import modules as module_sheets
from capitool.models.solvency.qrt.requirements import (
    mcr_sheets,
    notional_sheet,
    ring_fenced_sheet,
    scr_sheet,
)
from capitool.models.solvency.qrt.sheet import Sheet
from capitool.models.solvency.report.parts import stacked, with_part, within_part
from capitool.models.solvency.underwriting.report import explain_segment, segments_table
from capitool.models.solvency.underwriting.stressed import MODULES, stressed_risk
from capitool.result import Findings, ResultTable, Step


def capital_findings(outcome: Outcome) -> Findings:
    currency = outcome.plan.inputs.settings.text("currency")
    return position_findings(outcome.position, not outcome.root.missing(), currency)


def module_findings(outcome: Outcome) -> Findings:
    found, division = capital_findings(outcome), outcome.plan.division
    tables = [
        *stacked(division, [_default_tables(part) for part in outcome.parts]),
        *_stressed_tables(outcome),
        *stacked(division, [_non_life_tables(part) for part in outcome.parts]),
        *found.tables,
        *curve_tables(outcome.plan.curves),
        *_templates(outcome),
    ]

    def explain(key: str) -> Sequence[Step] | None:
        return found.explain(key) or _explain_row(key, outcome)

    return replace(found, tables=tables, explain=explain)


def _default_tables(part: Notional) -> list[ResultTable]:
    return default_tables(part.others.default) if part.others.default else []


def _stressed_tables(outcome: Outcome) -> list[ResultTable]:
    """A group's losses do not depend on its part, so its table keeps the order of the input."""
    plan = outcome.plan
    if not plan.division.is_divided:
        return [risk.result_table() for risk in outcome.parts[0].others.stressed.values()]
    tables = [plan.inputs.tables[name] for name in MODULES if name in plan.inputs.tables]
    return [
        with_part(stressed_risk(table).result_table(), plan.division, plan.division.of(table))
        for table in tables
    ]


def _non_life_tables(part: Notional) -> list[ResultTable]:
    worked = part.others
    return [
        *([segments_table(worked.premium_reserve.segments)] if worked.premium_reserve else []),
        *([scenarios_table(worked.scenarios)] if worked.scenarios else []),
    ]


def _templates(outcome: Outcome) -> list[ResultTable]:
    rules, position, division = outcome.plan.rules, outcome.position, outcome.plan.division

    def tables(sheets: Sequence[Sheet]) -> list[ResultTable]:
        return [sheet.table(rules) for sheet in sheets if sheet.cells]

    minimum = tables(mcr_sheets(position.minimum) if position.minimum else [])
    if not division.is_divided:
        whole = scr_sheet(outcome.root, outcome.root["bscr"], position)
        sheets = [whole, *_module_sheets(outcome.parts[0])]
        return [*tables(sheets), *minimum]
    # A firm with funds reports the modules for each part, and not for the whole.
    by_part = [
        tables([notional_sheet(part.root, part.part.absorbers), *_module_sheets(part)])
        for part in outcome.parts
    ]
    own = [
        replace(table, name=f"SR{table.name[1:]}", title=f"SR{table.title[1:]}, by part")
        for table in sorted(stacked(division, by_part), key=lambda table: table.name)
    ]
    notional = [(part.part.fund.kind, part.root.gross) for part in outcome.parts]
    return [*tables([ring_fenced_sheet(outcome.root, position, notional, rules)]), *own, *minimum]


def _module_sheets(part: Notional) -> list[Sheet]:
    root, worked, prepared = part.root, part.others, part.prepared
    return [
        module_sheets.market_sheet(market_rows(part.market, root["market"]), prepared.rules),
        module_sheets.default_sheet(root, worked.default),
        module_sheets.life_sheet(root, worked.stressed.get("life")),
        module_sheets.health_sheet(root, worked.stressed.get("health"), worked.premium_reserve),
        module_sheets.non_life_sheet(root, worked.premium_reserve),
        module_sheets.operational_sheet(root, prepared.above.operational_risk(root["bscr"].gross)),
    ]


def _explain_row(key: str, outcome: Outcome) -> list[Step] | None:
    """A group of contracts may stand in both `life` and `health`, and a segment in many parts."""
    steps = []
    for part in outcome.parts:
        worked, prepared = part.others, part.prepared
        found = [risk.explain(key) for risk in worked.stressed.values()]
        if worked.default is not None:
            table = prepared.inputs.tables.get("counterparties")
            found.append(explain_exposure(key, worked.default, table, prepared.rules))
        if worked.premium_reserve is not None and prepared.non_life is not None:
            found.append(explain_segment(key, worked.premium_reserve.segments, prepared.non_life))
        if own := [step for some in found for step in some or ()]:
            steps += within_part(own, outcome.plan.division, part.part)
    return steps or None
