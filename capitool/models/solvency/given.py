"""The `modules` table: nodes that were worked out elsewhere."""

from collections.abc import Sequence
from dataclasses import field

from capitool.arrays import Bools, Ints
from capitool.frozen import frozen
from capitool.models.solvency.nodes import LABELS, ancestors_of
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.models.solvency.tree import Charge
from capitool.notes import Notes
from capitool.result import Step, Unit
from capitool.spelling import did_you_mean, fold
from capitool.tables.declare import Column, Kind, TableSpec
from capitool.tables.table import Table

MODULES = TableSpec(
    "modules",
    "Nodes of the tree that were worked out elsewhere. Give a node or its data, not both.",
    (
        Column(
            "module",
            Kind.TEXT,
            "The node's key, such as life, life.lapse, market.spread, operational or adjustment.",
            required=True,
            aliases=("node", "modulo", "submodule", "risk"),
        ),
        Column(
            "value",
            Kind.MONEY,
            "Its gross charge; zero or less for an adjustment. 0 says that there is no such risk.",
            required=True,
            minimum=-1e18,
            maximum=1e18,
            aliases=("gross", "charge", "scr", "amount", "valor", "importe"),
        ),
        Column(
            "net",
            Kind.MONEY,
            "The charge after future discretionary benefits have absorbed what they can.",
            blank_means="the gross charge",
            minimum=0,
            maximum=1e18,
            aliases=("net_value", "neto"),
        ),
        *FUND_COLUMNS,
    ),
    aliases=("modulos",),
)
_KEYS = {fold(key): key for key in LABELS if key != "scr"} | {
    "counterparty": "default",
    "counterparty_default": "default",
    "nonlife": "non_life",
    "intangibles": "intangible",
    "market_interest_rate": "market.interest",
}


@frozen
class Given:
    table: Table | None = None
    rows: dict[str, int] = field(default_factory=dict)
    charges: dict[str, Charge] = field(default_factory=dict)

    def covering(self, key: str) -> str | None:
        """The given node that is this one or stands above it."""
        return next((at for at in (key, *ancestors_of(key)) if at in self.rows), None)

    def denied(self) -> list[str]:
        """The nodes that are given as 0 on a row that names no part of the firm."""
        if self.table is None:
            return []
        is_named = self.table.given("ring_fenced") | self.table.given("matching")
        return [x for x, row in self.rows.items() if not (self.charges[x].gross or is_named[row])]

    def claim(self, key: str, data: str) -> None:
        """Say that `data` ("table life") works this node out: to give it as well is a fault."""
        if self.table is not None and (at := self.covering(key)) is not None:
            self.table.fault(
                self.rows[at], "module", f"the node or its data, not both: {data} gives {key}"
            )


def given_in_all(parts: Sequence[Given]) -> Given:
    """The nodes that no part needs to have worked out."""
    keys = {key for part in parts for key in part.rows}
    return Given(rows={key: 0 for key in keys if all(part.covering(key) for part in parts)})


def read_given(table: Table, fund: Ints, is_merged: Bools, notes: Notes) -> Given:
    """`is_merged` marks the rows of funds that count with the remaining part."""
    given, seen = Given(table), set()
    for row, written in enumerate(table.text("module")):
        if not isinstance(written, str):
            continue
        if (key := _KEYS.get(fold(written))) is None:
            hint = did_you_mean(written, list(_KEYS.values()))
            table.fault(row, "module", f"a node such as life, life.lapse or market.spread{hint}")
            continue
        if (key, fund[row]) in seen:
            table.fault(row, "module", "a node that no earlier row has")
            continue
        seen.add((key, fund[row]))
        charge = _charge(table, row, key)
        # That one fund runs no such risk says nothing of the part that it joins.
        if is_merged[row] and not charge.gross and not charge.net:
            continue
        if key in given.rows:
            charge = _added(key, given.charges[key], charge, notes)
        given.rows[key], given.charges[key] = row, charge
    for key, row in given.rows.items():
        if above := [at for at in ancestors_of(key) if at in given.rows]:
            table.fault(row, "module", f"a node or its parts, not both: {above[0]} is given too")
    return given


def _added(key: str, one: Charge, other: Charge, notes: Notes) -> Charge:
    if one.gross and other.gross:
        notes.warn(
            f"Table modules gives {key} for funds that count as one part. Their charges are added, "
            "which leaves out the diversification between them."
        )
    net = sum(x.gross if x.net is None else x.net for x in (one, other))
    return Charge(one.gross + other.gross, net, "given", (*one.steps, *other.steps), given=True)


def _charge(table: Table, row: int, key: str) -> Charge:
    gross = float(table.numbers("value")[row])
    net = float(table.numbers("net")[row]) if table.given("net")[row] else None
    is_adjustment = key.startswith("adjustment")
    if is_adjustment and gross > 0:
        table.fault(row, "value", "zero or less, as an adjustment lowers the SCR")
    elif not is_adjustment and gross < 0:
        table.fault(row, "value", "a charge of zero or more")
    if net is not None and net != gross and (is_adjustment or key in ("operational", "intangible")):
        table.fault(row, "net", f"a blank, as {key} has no net charge")
    step = Step("Given in the modules table", gross, Unit.MONEY, str(table.place_of(row, "value")))
    return Charge(gross, net, "given", (step,), given=True)
