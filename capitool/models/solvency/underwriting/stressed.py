"""Life and similar-to-life health risk, from stressed best estimates (Art. 136-143, 151-159)."""

from collections.abc import Mapping

import numpy as np

from capitool.arrays import Bools, Floats, Ints, sum_by
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import cell_steps, money, restated
from capitool.models.solvency.given import Given
from capitool.models.solvency.handover import Shocked
from capitool.models.solvency.tree import Charge
from capitool.notes import Notes
from capitool.result import Field, ResultTable, Step, Unit
from capitool.spelling import listed
from capitool.tables.subset import Subset
from capitool.tables.table import Table

# These shocks strike only the policies whose provisions they raise; the others strike all.
_ONE_WAY = ("mortality", "longevity", "lapse_up", "lapse_down", "lapse_mass", "catastrophe")
_NEVER_GAIN = ("expense", "revision")
_LAPSES = ("lapse_up", "lapse_down", "lapse_mass")


@frozen
class SubModule:
    article: str
    # Added up. Each part is the worst of its scenarios, which are columns of the table.
    parts: tuple[tuple[str, ...], ...]

    @property
    def scenarios(self) -> list[str]:
        return [scenario for part in self.parts for scenario in part]


def _single(name: str, article: int) -> dict[str, SubModule]:
    return {name: SubModule(f"Art. {article}", ((name,),))}


# Table: (its node, its sub-modules).
MODULES = {
    "life": (
        "life",
        {
            **_single("mortality", 137),
            **_single("longevity", 138),
            **_single("disability", 139),
            **_single("expense", 140),
            **_single("revision", 141),
            "lapse": SubModule("Art. 142", (_LAPSES,)),
            **_single("catastrophe", 143),
        },
    ),
    "health": (
        "health.slt",
        {
            **_single("mortality", 152),
            **_single("longevity", 153),
            "disability": SubModule(
                "Art. 154 to 156", (("medical_up", "medical_down"), ("disability",))
            ),
            **_single("expense", 157),
            **_single("revision", 158),
            "lapse": SubModule("Art. 159", (_LAPSES,)),
        },
    ),
}


@frozen
class Outcome:
    """One scenario: the groups that it strikes, and what each loses."""

    struck: Bools
    gross_losses: Floats
    net_losses: Floats

    @property
    def gross(self) -> float:
        return max(float(self.gross_losses.sum()), 0.0)

    @property
    def net(self) -> float:
        return max(float(self.net_losses.sum()), 0.0)


@frozen
class StressedRisk:
    table: Table
    outcomes: Mapping[str, Outcome]
    charges: Mapping[str, Charge]
    # The whole firm's, which choose between scenarios for each of its parts (Art. 217(6)).
    deciding: Mapping[str, Outcome]

    def worst(self, *scenarios: str) -> Outcome:
        return self.outcomes[_worst(scenarios, self.deciding)]

    def shocked(self, scenario: str) -> Shocked:
        outcome = self.outcomes[scenario]
        before = float(self.table.numbers("best_estimate")[outcome.struck].sum())
        return Shocked(
            liabilities=before,
            liabilities_after_net=before + float(outcome.net_losses.sum()),
            liabilities_after_gross=before + float(outcome.gross_losses.sum()),
            net=outcome.net,
            gross=outcome.gross,
        )

    def result_table(self) -> ResultTable:
        name, base = self.table.spec.name, self.table.numbers("best_estimate")
        fields = [
            Field("id", "Group of contracts", self.table.text("id"), Unit.TEXT),
            Field("best_estimate", "Best estimate", base, Unit.MONEY, adds_up=True),
        ]
        for scenario, outcome in self.outcomes.items():
            for suffix, losses in (("", outcome.gross_losses), ("_net", outcome.net_losses)):
                if self.table.has(scenario + suffix):
                    label = f"Loss: {scenario}{suffix}".replace("_", " ")
                    key = f"{scenario}_loss{suffix}"
                    fields.append(Field(key, label, losses, Unit.MONEY, adds_up=True))
        title = f"{name.capitalize()} losses by group of contracts"
        return ResultTable(name, title, fields, rows_of=name)

    def explain(self, key: str) -> list[Step] | None:
        if (row := self.table.row_of(key)) is None:
            return None
        steps = cell_steps(self.table, row, ["best_estimate"])
        for scenario, outcome in self.outcomes.items():
            if cells := cell_steps(self.table, row, [scenario, f"{scenario}_net"]):
                why = "less the best estimate" if outcome.struck[row] else "no rise, so not struck"
                steps += [*cells, money("  Loss", outcome.gross_losses[row], why)]
                if len(cells) > 1:
                    steps.append(money("  Net loss", outcome.net_losses[row], why))
        return steps


def prepare_stressed(name: str, inputs: Inputs, given: Given) -> Table | None:
    if (table := restated(inputs, name)) is None:
        return None
    node, sub_modules = MODULES[name]
    for leaf, sub_module in sub_modules.items():
        for scenario in sub_module.scenarios:
            table.require(table.given(f"{scenario}_net"), scenario, "as its net value is given")
            _check_values(table, scenario, inputs.notes)
        if any(map(table.has, sub_module.scenarios)):
            given.claim(f"{node}.{leaf}", f"table {name}")
    if not any(table.has(x) for sub_module in sub_modules.values() for x in sub_module.scenarios):
        table.fault_in_whole("without stressed values", "a column such as mortality or expense")
    for part in (part for sub_module in sub_modules.values() for part in sub_module.parts):
        if (absent := [x for x in part if not table.has(x)]) and len(absent) < len(part):
            effect = "the worst scenario is chosen among the others"
            if isinstance(table, Subset):
                effect = "it loses nothing if that is the firm's worst scenario"
            inputs.notes.warn(
                f"Table {name} has no values for {listed(absent)}, so {effect}. Repeat the best "
                "estimate for one that costs nothing."
            )
    return table


def _check_values(table: Table, scenario: str, notes: Notes) -> None:
    """A loss, or a 0, in place of the value after the shock would pass for a large gain."""
    name, base, net = table.spec.name, table.numbers("best_estimate"), f"{scenario}_net"
    for column in (scenario, net):
        table.fault(
            (table.numbers(column) == 0) & (base > 0),
            column,
            "the best estimate after the shock, or a blank if the shock leaves it as it is",
        )
    rows, gross = table.given(scenario), table.numbers(scenario)
    if rows.any() and 0 <= gross[rows].sum() < base[rows].sum() / 2:
        notes.warn(
            f"{name}: {scenario} is under half of the best estimate. The column holds the best "
            "estimate after the shock, not the loss."
        )
    elif scenario in _NEVER_GAIN and (gains := gross < base).any():
        notes.warn(
            f"{name}: {scenario} lowers the best estimate of {table.named(gains, 'group')}. The "
            "column holds the best estimate after the shock, in which a loss is a rise."
        )
    if (is_over := (gross > base) & (table.numbers(net) < base)).any():
        notes.warn(
            f"{name}: {net} is under the best estimate of {table.named(is_over, 'group')}, so "
            "benefits absorb more than the whole loss. It holds a value, not a loss."
        )


def firm_outcomes(table: Table, part: Ints, most: Floats) -> dict[str, Outcome]:
    """With a row for each part, whose benefits absorb no more than its `most` (Art. 217(5)(b))."""
    found = {}
    for scenario, own in _outcomes(table).items():
        gross, net = (sum_by(part, x, len(most)) for x in (own.gross_losses, own.net_losses))
        found[scenario] = Outcome(gross != 0, gross, np.maximum(net, gross - most))
    return found


def stressed_risk(table: Table, deciding: Mapping[str, Outcome] | None = None) -> StressedRisk:
    node, sub_modules = MODULES[table.spec.name]
    outcomes = _outcomes(table)
    deciding = deciding or outcomes
    # A shock with no value at all was not run, which is not to say that it costs nothing.
    charges = {
        f"{node}.{leaf}": _charge(sub_module, outcomes, deciding, table)
        for leaf, sub_module in sub_modules.items()
        if any(map(table.has, sub_module.scenarios))
    }
    return StressedRisk(table, outcomes, charges, deciding)


def _outcomes(table: Table) -> dict[str, Outcome]:
    sub_modules = MODULES[table.spec.name][1].values()
    return {x: _outcome(table, x) for sub_module in sub_modules for x in sub_module.scenarios}


def _outcome(table: Table, scenario: str) -> Outcome:
    base, gross = table.numbers("best_estimate"), table.numbers(scenario)
    net = np.where(table.given(f"{scenario}_net"), table.numbers(f"{scenario}_net"), gross)
    struck = gross > base if scenario in _ONE_WAY else table.given(scenario)
    return Outcome(struck, np.where(struck, gross - base, 0.0), np.where(struck, net - base, 0.0))


def _worst(scenarios: tuple[str, ...], outcomes: Mapping[str, Outcome]) -> str:
    """The net charges choose the scenario, whose gross charge then stands (Art. 142(7))."""

    def severity(name: str) -> tuple[float, ...]:
        outcome = outcomes[name]
        return outcome.net, outcome.gross, float(outcome.net_losses.sum())

    return max(scenarios, key=severity)


def _charge(
    sub_module: SubModule,
    outcomes: Mapping[str, Outcome],
    deciding: Mapping[str, Outcome],
    table: Table,
) -> Charge:
    steps, chosen, passed_over = [], [], 0.0
    why = "the largest net loss" + ("" if deciding is outcomes else " of the whole firm, Art. 217")
    for part in sub_module.parts:
        for name in part:
            outcome, words = outcomes[name], name.replace("_", " ")
            struck = table.named(outcome.struck, "group") if outcome.struck.any() else "no group"
            steps.append(money(f"Loss under {words}", outcome.gross, f"{table.place}: {struck}"))
            if outcome.net != outcome.gross:
                steps.append(money(f"Net loss under {words}", outcome.net, "Art. 206"))
        chosen.append(worst := _worst(part, deciding))
        larger = [outcomes[x] for x in part if outcomes[x].gross > outcomes[worst].gross]
        passed_over = max([passed_over, *(x.gross - x.net for x in larger)])
        if len(part) > 1:
            steps.append(Step("Scenario that counts", worst, Unit.TEXT, why))
    return Charge(
        sum(outcomes[name].gross for name in chosen),
        sum(outcomes[name].net for name in chosen),
        f"Delegated Regulation (EU) 2015/35, {sub_module.article}",
        steps,
        passed_over=passed_over,
    )
