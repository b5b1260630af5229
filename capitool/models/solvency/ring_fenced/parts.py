"""The parts of the firm that each have a notional SCR under one rule set (Art. 217(1))."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from capitool.arrays import Ints
from capitool.book.currencies import restate
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.capital.adjustments import (
    BENEFITS,
    PROVISIONS,
    Absorbers,
    absorbers_of,
)
from capitool.models.solvency.given import Given
from capitool.models.solvency.nodes import UNDERWRITING, ancestors_of
from capitool.models.solvency.ring_fenced.absorbers import absorbers_by_part
from capitool.models.solvency.ring_fenced.declare import FundKind
from capitool.models.solvency.ring_fenced.funds import REMAINING, Fund, Funds
from capitool.models.solvency.ring_fenced.given import given_by_part
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.subset import Subset
from capitool.tables.table import Table

# Worked out part by part from their rows. The balance sheet is valued once, as a whole.
_DIVIDED = (
    *UNDERWRITING,
    *("counterparties", "catastrophe", "catastrophe_zones", "health_catastrophe"),
    "operational",
)
# What a fund can hardly be without: the tables that would hold it, and the nodes in their place.
_EXPECTED = {
    "assets": (("assets", "cashflows"), ("market",)),
    "liabilities": (("liabilities", "cashflows"), ("market.interest",)),
    "underwriting risk": (UNDERWRITING, UNDERWRITING),
    "operational risk": (("operational",), ("operational",)),
}


@frozen
class Part:
    """The whole firm, if it has no fund."""

    fund: Fund
    # With this part's rows alone, and notes that name it.
    inputs: Inputs
    given: Given
    absorbers: Absorbers

    @property
    def name(self) -> str:
        return self.fund.name

    @property
    def most_absorbed(self) -> float:
        """What benefits can take of a loss, when the firm's scenario is chosen (Art. 217(5)(b))."""
        if self.fund.kind is None:
            return math.inf
        if (key := self.given.covering(PROVISIONS)) is not None:
            return -self.given.charges[key].gross
        return self.absorbers.value(BENEFITS) or 0.0


@frozen
class Division:
    funds: Funds
    # The remaining part comes first.
    parts: Sequence[Part]
    # By fund: its part, which is the remaining one if it has none of its own.
    part_of: Ints

    @property
    def is_divided(self) -> bool:
        return len(self.parts) > 1

    @property
    def names(self) -> list[str]:
        return [part.name for part in self.parts]

    def of(self, table: Table) -> Ints:
        """Each row's part."""
        return self.part_of[self.funds.of(table)]


class _PartNotes(Notes):
    def __init__(self, whole: Notes, name: str) -> None:
        super().__init__(whole.warnings, whole.assumptions)
        self.prefix = "In the remaining part" if name == REMAINING else f"In {name}"

    def warn(self, text: str) -> None:
        super().warn(f"{self.prefix}: {text}")

    def assume(self, text: str) -> None:
        super().assume(f"{self.prefix}: {text}")


def divide(inputs: Inputs, funds: Funds, rules: RuleSet) -> Division:
    matching = rules["market.matching_portfolio"]
    matching.rely(where=any(fund.kind is FundKind.MATCHING for fund in funds.all))
    apart = [FundKind.RING_FENCED, *([FundKind.MATCHING] if matching.flag("is_separate") else [])]
    is_apart = np.array([fund.kind in apart for fund in funds.all])
    part_of = np.where(is_apart, is_apart.cumsum(), 0).astype(np.int16)
    heads = [funds.all[0], *(fund for fund in funds.all if fund.kind in apart)]
    absorbers = absorbers_by_part(absorbers_of(inputs), funds, part_of, inputs)
    given = given_by_part(inputs.tables.get("modules"), funds, part_of, rules.name, inputs.notes)
    parts = []
    for number, head in enumerate(heads):
        own = inputs
        if len(heads) > 1:
            tables = _tables_of(inputs, funds, part_of == number, head.name)
            own = replace(inputs, tables=tables, notes=_PartNotes(inputs.notes, head.name))
        parts.append(Part(head, own, given[number], absorbers[number]))
        if number:
            _check_rows(parts[-1], inputs, funds)
    if len(heads) > 1:
        rules["ring_fenced.notional_scr"].rely()
    if merged := [fund.name for fund in funds.all[1:] if fund.kind not in apart]:
        inputs.notes.assume(
            f"Under {rules.name}, these diversify in full with the remaining part: "
            f"{listed(merged, most=len(merged))}."
        )
    return Division(funds, parts, part_of)


def _tables_of(inputs: Inputs, funds: Funds, is_own: np.ndarray, name: str) -> Mapping[str, Table]:
    tables = {key: table for key, table in inputs.tables.items() if key not in _DIVIDED}
    for key in _DIVIDED:
        if (table := inputs.tables.get(key)) is None:
            continue
        if table.spec.declares("currency"):
            restate(table, inputs)
        if len(rows := np.flatnonzero(is_own[funds.of(table)])):
            tables[key] = Subset(table, rows, name)
    return tables


def _check_rows(part: Part, inputs: Inputs, funds: Funds) -> None:
    """Rows left unmarked stay in the remaining part, where they diversify."""
    number, lacking = funds.all.index(part.fund), []
    own = part.given.rows.keys() - part.given.inherited
    for what, (names, nodes) in _EXPECTED.items():
        is_given = any(key.startswith(x) or key in ancestors_of(x) for key in own for x in nodes)
        has_rows = any(number in funds.numbers.get(name, ()) for name in names)
        if inputs.tables.keys() & names and not is_given and not has_rows:
            lacking.append(what)
    if lacking:
        inputs.notes.warn(
            f"No row gives {part.name} any {' or '.join(lacking)}, so its notional SCR has none. "
            "Mark its rows in every table, in ring_fenced or matching."
        )
