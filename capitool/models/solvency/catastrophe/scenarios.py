"""A catastrophe scenario's loss, before and after its reinsurance."""

from collections.abc import Iterable, Sequence

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share
from capitool.coded import is_repeat
from capitool.frozen import frozen
from capitool.models.solvency.amounts import in_words, money, or_zero
from capitool.models.solvency.catastrophe.declare import COVER_COLUMNS
from capitool.result import Field, ResultTable, Step, Unit
from capitool.tables.table import Table

_TERMS = [column.name for column in COVER_COLUMNS]


@frozen
class Scenario:
    peril: str
    # The country or the risk, where a peril has several.
    subject: str
    gross: float
    net: float
    # How the gross loss came about, and from which cells.
    basis: str

    def steps(self) -> list[Step]:
        name = f"{in_words(self.peril)} {self.subject}".strip()
        why = "no reinsurance" if self.net == self.gross else "with any reinstatement premium"
        return [
            money(f"{name}: gross loss", self.gross, self.basis),
            money(f"{name}: after reinsurance", self.net, why),
        ]


def steps_of(scenarios: Iterable[Scenario]) -> list[Step]:
    return [step for scenario in scenarios for step in scenario.steps()]


def has_cover(table: Table) -> Bools:
    return np.any([table.given(name) for name in _TERMS], axis=0)


def check_cover(table: Table, scenario: Ints) -> None:
    """`scenario` numbers the rows so that those of one scenario share a number."""
    for name in ("limit", "reinstatements", "reinstatement_premium"):
        table.require(table.given(name), "retention", f"as {name} is given")
    table.require(or_zero(table, "reinstatement_premium") > 0, "limit", "to reinstate")
    table.require(table.given("reinstatement_premium"), "reinstatements", "as they have a premium")
    has_terms = table.given("ceded_share") | table.given("retention")
    table.fault(has_terms & table.given("net_loss"), "net_loss", "the terms or this, not both")
    repeated = np.zeros(len(table), dtype=bool)
    repeated[has_cover(table)] = is_repeat(scenario[has_cover(table)])
    for name in ("ceded_share", "retention", "net_loss"):
        table.fault(repeated & table.given(name), name, "reinsurance on one row of a scenario")


def net_losses(table: Table, rows: Ints, events: Floats, claims: float = 1) -> Floats:
    """What is kept of each row's events (a column each), which each occur `claims` times."""

    def term(name: str, blank: float) -> Floats:
        values = table.numbers(name)[rows]
        return np.where(np.isnan(values), blank, values)

    kept = events * (1 - term("ceded_share", 0))[:, None]
    limit = term("limit", np.inf)
    in_layer = np.clip(kept - term("retention", np.inf)[:, None], 0, limit[:, None])
    reinstatable = term("limit", 0) * term("reinstatements", 0)
    recovery = np.minimum(claims * in_layer.sum(axis=1), limit + reinstatable)
    premium = term("reinstatement_premium", 0) * share(np.minimum(recovery, reinstatable), limit)
    net = claims * kept.sum(axis=1) - recovery + premium
    return np.where(table.given("net_loss")[rows], table.numbers("net_loss")[rows], net)


def net_loss(table: Table | None, rows: Bools, events: Sequence[float], claims: float = 1) -> float:
    """The same for one scenario, whose reinsurance stands on at most one of these rows."""
    if table is None or not (covered := rows & has_cover(table)).any():
        return claims * sum(events)
    return float(net_losses(table, np.flatnonzero(covered), np.array([events]), claims)[0])


def cells_of(table: Table, rows: Bools, name: str) -> str:
    """Where a scenario's input stands: its first cell, and how many more."""
    first, *more = np.flatnonzero(rows)
    return f"{table.place_of(int(first), name)}" + (f" and {len(more):,} more" if more else "")


def scenarios_table(scenarios: Sequence[Scenario]) -> ResultTable:
    fields = [
        Field("peril", "Scenario", [x.peril for x in scenarios], Unit.TEXT),
        Field("subject", "Country or risk", [x.subject or None for x in scenarios], Unit.TEXT),
        Field("gross_loss", "Before reinsurance", [x.gross for x in scenarios], Unit.MONEY),
        Field("net_loss", "After reinsurance", [x.net for x in scenarios], Unit.MONEY),
        Field("basis", "Basis", [x.basis for x in scenarios], Unit.TEXT),
    ]
    return ResultTable("catastrophe", "Catastrophe scenarios", fields)
