"""Input that the formula can take, but that is more likely a slip, and would lower a figure."""

from collections.abc import Mapping

import numpy as np

from capitool.arrays import BLANK, Bools, sum_by
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import or_zero
from capitool.models.solvency.capital.declare import Business
from capitool.models.solvency.default.declare import DERIVATIVES, Exposure
from capitool.models.solvency.underwriting.lines import Segment
from capitool.notes import Notes
from capitool.spelling import listed
from capitool.tables.table import Table

# The tables with no unique id: the amount that a repeat doubles, and what tells two rows apart.
_REPEATS = {
    "own_funds": ("value", ("item", "tier", "ancillary", "ring_fenced", "matching", "currency")),
    "mcr": ("best_estimate", ("segment", "activity", "currency")),
}
# A loss given default up to this, on an exposure this many times as large, looks like a rate.
_MOST_RATE, _TIMES = 100, 1000


def check_plausibility(inputs: Inputs) -> None:
    tables, notes = inputs.tables, inputs.notes
    for name, (amount, keys) in _REPEATS.items():
        if name in tables:
            _check_repeats(tables[name], amount, keys, notes)
    if "non_life" in tables:
        _check_signs(tables["non_life"], notes)
    if "non_life" in tables and "mcr" in tables:
        _check_segments(tables["non_life"], tables["mcr"], notes)
    if "operational" in tables:
        _check_operational(tables, notes)
    if "counterparties" in tables:
        _check_counterparties(tables["counterparties"], notes)
    if (table := tables.get("modules")) is not None:
        is_nil = (table.numbers("net") == 0) & (table.numbers("value") > 0)
        _warn(table, is_nil, notes, "a net charge of 0 lets benefits absorb it all; blank is none")


def _warn(table: Table, where: Bools, notes: Notes, text: str) -> None:
    if where.any():
        notes.warn(f"Table {table.spec.name}, {table.named(where, 'row')}: {text}.")


def _check_repeats(table: Table, amount: str, keys: tuple[str, ...], notes: Notes) -> None:
    columns = [list(table.cells[key].values) for key in (amount, *keys) if key in table.cells]
    first: dict[tuple[object, ...], int] = {}
    firsts = [first.setdefault(row, at) for at, row in enumerate(zip(*columns, strict=True))]
    is_again = (np.array(firsts) != np.arange(len(table))) & (or_zero(table, amount) != 0)
    _warn(table, is_again, notes, "the same as an earlier row, and counted again")


def _check_signs(table: Table, notes: Notes) -> None:
    segment = table.codes("segment") + 1
    for name in ("premium", "reserve"):
        is_negative = sum_by(segment, or_zero(table, name), len(Segment) + 1)[segment] < 0
        _warn(table, is_negative, notes, f"the segment's {name} is negative; check the sign")


def _written(table: Table, *amounts: str) -> set[int]:
    is_written = np.any([or_zero(table, name) > 0 for name in amounts], axis=0)
    return set(table.codes("segment")[is_written].tolist()) & set(Segment)


def _check_segments(non_life: Table, mcr: Table, notes: Notes) -> None:
    for one, amounts, other in (
        (non_life, ("premium", "reserve"), mcr),
        (mcr, ("written_premium", "best_estimate"), non_life),
    ):
        if lacking := sorted(_written(one, *amounts) - set(other.codes("segment").tolist())):
            notes.warn(
                f"Table {one.spec.name} has volumes for segments that table {other.spec.name} "
                f"lacks: {listed(Segment(code).label for code in lacking)}."
            )


def _check_operational(tables: Mapping[str, Table], notes: Notes) -> None:
    table = tables["operational"]
    business = table.codes("business")
    life = (Business.LIFE, Business.UNIT_LINKED)
    for name, kinds in (("life", life), ("health", life), ("non_life", (Business.NON_LIFE,))):
        if name in tables and not np.isin(business, kinds).any():
            notes.warn(f"Table operational has no {kinds[0].label} row, though table {name} came.")
    _warn(table, or_zero(table, "earned_premium") < 0, notes, "a negative premium; check the sign")
    is_idle = (or_zero(table, "expenses") > 0) & ~np.isin(business, (Business.UNIT_LINKED, BLANK))
    _warn(table, is_idle, notes, "expenses count only on a unit_linked row")


def _check_counterparties(table: Table, notes: Notes) -> None:
    value, loss = table.numbers("value"), table.numbers("loss_given_default")
    either_sign = (*DERIVATIVES, Exposure.GUARANTEE_GIVEN, Exposure.SECURITIES_FINANCING)
    is_owed = (value < 0) & ~np.isin(table.codes("type"), either_sign)
    _warn(table, is_owed, notes, "a negative value is no exposure; check the sign")
    is_rate = (loss > 0) & (loss <= _MOST_RATE) & (value > _TIMES * loss)
    _warn(table, is_rate, notes, "loss_given_default looks like a rate, but is read as an amount")
