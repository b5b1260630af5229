"""The whole SCR shared out between the positions and the modules that have none."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.coded import Words, coded_text
from capitool.models.solvency.allocation import Allocation
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.calculation import Outcome
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.report.parts import with_part
from capitool.models.solvency.tree import Node, weights
from capitool.result import Field, Movement, ResultTable, Unit

MOVEMENT = Movement("contributions", "capital", "value", ("type", "cqs", "duration"), "The SCR")


def contributions_table(outcome: Outcome, allocation: Allocation | None) -> ResultTable:
    market, division = outcome.market, outcome.plan.division
    rest: dict[str, float] = {}
    part = []
    for number, notional in enumerate(outcome.parts):
        prefix = f"{notional.part.name}/" if number else ""
        own = _rest(notional.root, notional.market, allocation, division.is_divided)
        own = {key: amount for key, amount in own.items() if amount or not number}
        rest |= {prefix + key: amount for key, amount in own.items()}
        part += [number] * len(own)
    owners = np.array(part, dtype=np.int16)
    ids = Words.of([])
    kind = np.empty(0, dtype=np.int8)
    value = step = duration = parts = np.empty(0)
    if market is not None and allocation is not None:
        book, positions = market.book, market.book.positions
        rows = np.flatnonzero(~positions.from_table("lookthrough"))
        if (assets := book.sheet.assets) is not None:
            ids = assets.text("id").words()
        others = [positions.id_of(row) for row in rows[len(ids) :].tolist()]
        ids, kind = ids + others, book.kind[rows]
        value, duration = positions.by_holder(book.value), market.spread.duration[rows]
        step = np.where(book.issuers.step[rows] == BLANK, np.nan, book.issuers.step[rows])
        parts = np.nan_to_num(allocation.scr_contribution)
        owners = np.append(outcome.plan.part_of(book.sheet)[rows], owners)
    types = [*kinds.TYPE_LABELS, "module"]
    kind, blanks = np.append(kind, [len(types) - 1] * len(rest)), np.full(len(rest), np.nan)
    parts = np.append(parts, list(rest.values()))
    table = ResultTable(
        MOVEMENT.table,
        "The SCR by position and module",
        [
            Field("id", "Position or node", ids + rest, Unit.TEXT),
            Field("type", "Type", coded_text(kind.astype(np.intp), types), Unit.TEXT),
            Field("value", "Value to own funds", np.append(value, blanks), Unit.MONEY),
            Field("cqs", "Credit quality step", np.append(step, blanks), Unit.COUNT),
            Field("duration", "Duration", np.append(duration, blanks), Unit.YEARS),
            Field(MOVEMENT.figure, "Contribution to the SCR", parts, Unit.MONEY, adds_up=True),
        ],
        note="Euler's contributions, which add up to the SCR. Positions carry their market, "
        "default and intangible risk; whatever else a module holds has a row of its own.",
    )
    return with_part(table, division, owners)


def _rest(
    root: Node, market: Market | None, allocation: Allocation | None, is_divided: bool
) -> dict[str, float]:
    """By node, the share of one part's SCR that no position carries."""
    weight, shared = weights(root), {} if allocation is None else allocation.by_module
    rows: Ints | slice = slice(None)
    if market is not None and is_divided:
        rows = np.unique(market.book.positions.holder[market.book.in_part])
    rest = {}
    for node in _unallocated(root, set() if market is None else set(market.leaves)):
        whole = weight[node.key] * (node.gross or 0.0)
        carried = float(shared[node.key][rows].sum()) if node.key in shared else 0.0
        if not carried or not np.isclose(carried, whole, rtol=1e-12, atol=0):
            rest[node.key] = whole - carried
    return rest


def _unallocated(node: Node, allocated: set[str]) -> Iterator[Node]:
    """The highest nodes with a charge, outside the parts of market risk that positions share."""
    if node.gross is None or node.key in allocated:
        return
    is_shared = any(inner.key in allocated for inner in node.walk())
    if node.children and (is_shared or node.key in ("scr", "bscr")):
        for child in node.children:
            yield from _unallocated(child, allocated)
    else:
        yield node
