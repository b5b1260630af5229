"""The `modules` table: nodes that were worked out elsewhere."""

from collections.abc import Sequence
from dataclasses import field

from capitool.frozen import frozen
from capitool.models.solvency.nodes import LABELS, ancestors_of
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.models.solvency.tree import Charge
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
class Entry:
    row: int
    key: str
    charge: Charge


@frozen
class Given:
    table: Table | None = None
    rows: dict[str, int] = field(default_factory=dict)
    charges: dict[str, Charge] = field(default_factory=dict)
    # Of a fund: the nodes that it has only because the whole firm gives them as 0.
    inherited: frozenset[str] = frozenset()
    # Ends a fault's text, where the part is made of several.
    remark: str = ""

    def covering(self, key: str) -> str | None:
        """The given node that is this one or stands above it."""
        return next((at for at in (key, *ancestors_of(key)) if at in self.rows), None)

    def claim(self, key: str, data: str) -> None:
        """Say that `data` ("table life") works this node out: to give it as well is a fault."""
        if self.table is None or (at := self.covering(key)) is None:
            return
        expected = f"the node or its data, not both: {data} gives {key}"
        if at in self.inherited:
            expected += " for a fund. A 0 holds for every part, unless ring_fenced is remaining"
        self.table.fault(self.rows[at], "module", expected + self.remark)


def given_in_all(parts: Sequence[Given]) -> Given:
    """The nodes that no part needs to have worked out."""
    keys = {key for part in parts for key in part.rows}
    return Given(rows={key: 0 for key in keys if all(part.covering(key) for part in parts)})


def read_entries(table: Table) -> list[Entry]:
    entries = []
    for row, written in enumerate(table.text("module")):
        if not isinstance(written, str):
            continue
        if (key := _KEYS.get(fold(written))) is None:
            hint = did_you_mean(written, list(_KEYS.values()))
            table.fault(row, "module", f"a node such as life, life.lapse or market.spread{hint}")
        else:
            entries.append(Entry(row, key, _charge(table, row, key)))
    return entries


def given_of(
    table: Table, entries: Sequence[Entry], inherited: Sequence[Entry] = (), remark: str = ""
) -> Given:
    """No node may stand twice among them."""
    rows = {entry.key: entry.row for entry in (*entries, *inherited)}
    for key, row in rows.items():
        if above := [at for at in ancestors_of(key) if at in rows]:
            expected = f"a node or its parts, not both: {above[0]} is given too{remark}"
            table.fault(row, "module", expected)
    charges = {entry.key: entry.charge for entry in (*entries, *inherited)}
    return Given(table, rows, charges, frozenset(entry.key for entry in inherited), remark)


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
