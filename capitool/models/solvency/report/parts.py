"""What a report adds for a firm with ring-fenced funds or matching portfolios."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from capitool.arrays import Ints
from capitool.coded import coded_text
from capitool.models.solvency.calculation import Outcome
from capitool.models.solvency.nodes import LABELS
from capitool.models.solvency.report import nodes
from capitool.models.solvency.ring_fenced.funds import REMAINING, fund_key
from capitool.models.solvency.ring_fenced.parts import Division, Part
from capitool.result import CorrelationSum, Field, Figure, ResultTable, Step, Unit
from capitool.spelling import counted, money


def stacked(division: Division, by_part: Sequence[Sequence[ResultTable]]) -> list[ResultTable]:
    """Each part's tables under the others' of the same name, with a first column `part`."""
    if not division.is_divided:
        return list(by_part[0])
    by_name: dict[str, dict[int, ResultTable]] = {}
    for number, tables in enumerate(by_part):
        for table in tables:
            by_name.setdefault(table.name, {})[number] = table
    found = []
    for own in by_name.values():
        first, *_ = tables = list(own.values())
        fields = [
            replace(field, values=_joined([table.field(field.name) for table in tables]))
            for field in first.fields
        ]
        part = np.repeat(list(own), [len(table) for table in tables])
        found.append(with_part(replace(first, fields=fields), division, part, at=0))
    return found


def _joined(fields: Sequence[Field]) -> Any:
    if all(isinstance(field.values, np.ndarray) for field in fields):
        return np.concatenate([field.values for field in fields])
    return [value for field in fields for value in field.values]


def with_part(table: ResultTable, division: Division, part: Ints, at: int = 1) -> ResultTable:
    if not division.is_divided:
        return table
    field = Field("part", "Part of the firm", coded_text(part, division.names), Unit.TEXT)
    return replace(table, fields=[*table.fields[:at], field, *table.fields[at:]])


def within_part(steps: list[Step], division: Division, part: Part) -> list[Step]:
    """The steps under the part's name, and pointing at that part's own nodes."""
    if not division.is_divided:
        return steps
    pointer = f"--explain {fund_key(part.name)}/"
    return [
        Step("Part of the firm", part.name, Unit.TEXT, "Art. 217"),
        *(replace(x, source=re.sub("^--explain ", pointer, x.source)) for x in steps),
    ]


def fund_figures(outcome: Outcome) -> list[Figure]:
    """Under `ring_fenced`, by each name as a key that a script can type."""
    restrictions, figures = outcome.position.restrictions, []
    for own in restrictions:
        name = own.fund.name
        for key, label, value in (
            ("scr", "Notional SCR", own.notional_scr),
            ("own_funds", "Own funds", own.own_funds),
            ("deducted", "Own funds deducted", own.deducted),
        ):
            path = ("ring_fenced", fund_key(name), key)
            figures.append(Figure(path, f"{label}, {name}", value, Unit.MONEY, headline=False))
    return figures


def fund_tables(outcome: Outcome) -> list[ResultTable]:
    if not (funds := outcome.position.restrictions):
        return []
    division = outcome.plan.division
    kinds = [REMAINING if x.fund.kind is None else x.fund.kind.label for x in funds]
    is_added = [x.fund.name in division.names for x in funds]
    fields = [
        Field("part", "Fund", [x.fund.name for x in funds], Unit.TEXT),
        Field("kind", "Kind", kinds, Unit.TEXT),
        Field("scr", "Notional SCR", [x.notional_scr for x in funds], Unit.MONEY),
        Field("own_funds", "Own funds", [x.own_funds for x in funds], Unit.MONEY),
        Field("deducted", "Deducted", [x.deducted for x in funds], Unit.MONEY),
    ]
    if not all(is_added):
        fields.insert(3, Field("is_added", "Adds to the SCR", is_added, Unit.FLAG))
    note = (
        "The SCR is the sum of the notional SCRs. What a fund's own funds exceed its notional SCR "
        "by cannot cover the rest of the firm, and is deducted."
    )
    tables = [ResultTable("ring_fenced", "Ring-fenced funds", fields, note, headline=True)]
    if division.is_divided:
        (trees,) = stacked(division, [[nodes.tree_table(part.root)] for part in outcome.parts])
        tables.append(replace(trees, name="notional_trees", title="Each part, node by node"))
    return tables


def fund_sentence(outcome: Outcome) -> str:
    """It follows the sentence that gives the SCR."""
    currency, sentences = outcome.plan.inputs.settings.text("currency"), []
    if count := len(outcome.parts) - 1:
        sentences.append(
            f"Under {outcome.plan.rules.name} it is the sum of the notional SCRs of "
            f"{counted(count, 'fund')} and the remaining part."
        )
    if deducted := sum(x.deducted or 0.0 for x in outcome.position.restrictions):
        sentences.append(f"Restricted own funds of {money(deducted, currency)} do not count.")
    return " ".join(sentences)


def correlation_sums(outcome: Outcome) -> list[CorrelationSum]:
    is_divided = outcome.plan.division.is_divided
    return [
        replace(own, title=f"{own.title}, {part.part.name}") if is_divided else own
        for part in outcome.parts
        for own in nodes.correlation_sums(part.root)
    ]


def explain_node(outcome: Outcome, key: str) -> list[Step] | None:
    """`life` is the firm's node, and `NAME/life` is one part's."""
    name, is_named, node = key.rpartition("/")
    if node not in LABELS:
        return None
    if is_named:
        own = [x for x in outcome.parts if fund_key(x.part.name) == fund_key(name)]
        if not (own and outcome.plan.division.is_divided):
            return None
        steps = nodes.explain_node(own[0].root, node, outcome.down)
        return within_part(steps, outcome.plan.division, own[0].part)
    if not outcome.plan.division.is_divided:
        return nodes.explain_node(outcome.root, key, outcome.down)
    values = {part.part.name: part.root[key].gross for part in outcome.parts}
    total, citation = outcome.root[key].gross, outcome.root.citation
    return [
        *(
            Step(name, _or_missing(value), Unit.MONEY, f"--explain {fund_key(name)}/{key}")
            for name, value in values.items()
        ),
        Step(LABELS[key], _or_missing(total), Unit.MONEY, f"their sum; {citation}"),
    ]


def _or_missing(charge: float | None) -> float | str:
    return nodes.NOT_PROVIDED if charge is None else charge
