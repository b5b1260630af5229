"""Everything but market risk, in the four steps that the command takes under one rule set."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.capital.operational import intangible_charges
from capitool.models.solvency.capital.position import (
    Capital,
    Position,
    charges_above,
    position_of,
    prepare_capital,
)
from capitool.models.solvency.capital.report import position_findings
from capitool.models.solvency.catastrophe.health import (
    health_catastrophe_risk,
    prepare_health_catastrophe,
)
from capitool.models.solvency.catastrophe.non_life import (
    Exposed,
    catastrophe_risk,
    prepare_catastrophe,
)
from capitool.models.solvency.catastrophe.scenarios import Scenario, scenarios_table
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.curves.report import curve_tables
from capitool.models.solvency.default.charge import DefaultRisk, default_risk, prepare_default
from capitool.models.solvency.default.exposures import Exposures
from capitool.models.solvency.default.report import default_tables, explain_exposure
from capitool.models.solvency.given import Given
from capitool.models.solvency.handover import Handover, Shocked
from capitool.models.solvency.qrt import modules as module_sheets
from capitool.models.solvency.qrt.requirements import mcr_sheets, scr_sheet
from capitool.models.solvency.tree import Charge, Node
from capitool.models.solvency.underwriting.premium_reserve import (
    PremiumReserveRisk,
    premium_reserve_risk,
    prepare_premium_reserve,
)
from capitool.models.solvency.underwriting.report import explain_segment, segments_table
from capitool.models.solvency.underwriting.stressed import (
    MODULES,
    StressedRisk,
    prepare_stressed,
    stressed_risk,
)
from capitool.result import Findings, ResultTable, Step
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table


@frozen
class Prepared:
    inputs: Inputs
    rules: RuleSet
    given: Given
    exposures: Exposures | None
    # The tables `life` and `health`, as far as they are given.
    stressed: Mapping[str, Table]
    non_life: Table | None
    catastrophe: Exposed | None
    health_catastrophe: Table | None
    capital: Capital


@frozen
class Worked:
    charges: dict[str, Charge]
    default: DefaultRisk | None
    stressed: Mapping[str, StressedRisk]
    premium_reserve: PremiumReserveRisk | None
    scenarios: Sequence[Scenario]


def prepare(inputs: Inputs, rules: RuleSet, given: Given, curves: Curves) -> Prepared:
    return Prepared(
        inputs,
        rules,
        given,
        prepare_default(inputs, rules, given),
        {x: table for x in MODULES if (table := prepare_stressed(x, inputs, given)) is not None},
        prepare_premium_reserve(inputs, rules, given),
        prepare_catastrophe(inputs, rules, given),
        prepare_health_catastrophe(inputs, rules, given),
        prepare_capital(inputs, rules, given, curves),
    )


def charges(prepared: Prepared, handover: Handover) -> Worked:
    inputs, rules, given = prepared.inputs, prepared.rules, prepared.given
    default = default_risk(prepared.exposures, handover.claims, inputs, rules, given)
    stressed = {name: stressed_risk(table) for name, table in prepared.stressed.items()}
    premium_reserve = None
    if prepared.non_life is not None:
        premium_reserve = premium_reserve_risk(prepared.non_life, rules, inputs.notes)
    catastrophes = []
    if prepared.catastrophe is not None:
        catastrophes.append(catastrophe_risk(prepared.catastrophe, rules, inputs.notes))
    if (health := prepared.health_catastrophe) is not None:
        catastrophes.append(health_catastrophe_risk(health, rules, inputs.notes))

    parts = [
        *(risk.charges for risk in (default, *stressed.values(), premium_reserve) if risk),
        *(leaves for leaves, _ in catastrophes),
        intangible_charges(handover.intangibles, inputs, rules),
    ]
    found = {key: leaf for part in parts for key, leaf in part.items() if not given.covering(key)}
    if "unchanged_beyond_market" in rules:
        is_used = bool(found) or prepared.capital.operational is not None
        rules["unchanged_beyond_market"].rely(where=is_used)
    scenarios = [scenario for _, own in catastrophes for scenario in own]
    return Worked(found, default, stressed, premium_reserve, scenarios)


def above_bscr(prepared: Prepared, worked: Worked, bscr: Node) -> dict[str, Charge]:
    return charges_above(prepared.capital, bscr)


def findings(
    prepared: Prepared, worked: Worked, root: Node, market_rows: Mapping[str, Shocked]
) -> Findings:
    position = position_of(prepared.capital, root)
    currency = prepared.inputs.settings.text("currency")
    found = position_findings(position, not root.missing(), currency)
    tables = [
        *(default_tables(worked.default) if worked.default else []),
        *(risk.result_table() for risk in worked.stressed.values()),
        *([segments_table(worked.premium_reserve.segments)] if worked.premium_reserve else []),
        *([scenarios_table(worked.scenarios)] if worked.scenarios else []),
        *found.tables,
        *curve_tables(prepared.capital.curves),
        *_templates(prepared, worked, root, position, market_rows),
    ]

    def explain(key: str) -> Sequence[Step] | None:
        return found.explain(key) or _explain_row(key, prepared, worked)

    return replace(found, tables=tables, explain=explain)


def _templates(
    prepared: Prepared,
    worked: Worked,
    root: Node,
    position: Position,
    market_rows: Mapping[str, Shocked],
) -> list[ResultTable]:
    sheets = [
        scr_sheet(root, position),
        module_sheets.market_sheet(market_rows, prepared.rules),
        module_sheets.default_sheet(root, worked.default),
        module_sheets.life_sheet(root, worked.stressed.get("life")),
        module_sheets.health_sheet(root, worked.stressed.get("health"), worked.premium_reserve),
        module_sheets.non_life_sheet(root, worked.premium_reserve),
        module_sheets.operational_sheet(
            root, prepared.capital.operational_risk(root["bscr"].gross)
        ),
        *(mcr_sheets(position.minimum) if position.minimum else []),
    ]
    return [sheet.table(prepared.rules) for sheet in sheets if sheet.cells]


def _explain_row(key: str, prepared: Prepared, worked: Worked) -> list[Step] | None:
    found = [risk.explain(key) for risk in worked.stressed.values()]
    if worked.default is not None:
        table = prepared.inputs.tables.get("counterparties")
        found.append(explain_exposure(key, worked.default, table, prepared.rules))
    if worked.premium_reserve is not None and prepared.non_life is not None:
        found.append(explain_segment(key, worked.premium_reserve.segments, prepared.non_life))
    # A group of contracts may stand in both `life` and `health`.
    return [step for steps in found for step in steps or ()] or None
