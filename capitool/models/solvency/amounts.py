"""What the tables of the modules beyond market risk have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from capitool.arrays import Floats
from capitool.book.currencies import CURRENCY, restate
from capitool.inputs import Inputs
from capitool.result import Step, Unit
from capitool.tables.declare import Column, Kind
from capitool.tables.subset import Subset
from capitool.tables.table import Table

# Far above any balance sheet, and small enough to square.
_LARGEST = 1e18
_ROWS_EXPLAINED = 30
_SPELT_OUT = {
    "np": "non-proportional",
    "adc": "adverse development cover",
    **{f"tier{n}": f"tier {n}" for n in (1, 2, 3)},
}

ROW_CURRENCY = CURRENCY.but(
    help="The currency of the row's amounts. Currency risk comes from assets and liabilities."
)


def amount(name: str, help: str, *aliases: str, signed: bool = False, **more: Any) -> Column:
    """A column or setting that holds money."""
    lowest = -_LARGEST if signed else 0
    return Column(name, Kind.MONEY, help, minimum=lowest, maximum=_LARGEST, aliases=aliases, **more)


def restated(inputs: Inputs, name: str) -> Table | None:
    """The table in the reporting currency, if it was given."""
    if (table := inputs.tables.get(name)) is None:
        return None
    # A subset is taken from a table that has been restated.
    if not isinstance(table, Subset):
        restate(table, inputs)
    return table


def or_zero(table: Table, name: str) -> Floats:
    """A column whose blank is documented as none."""
    return np.nan_to_num(table.numbers(name))


def money(label: str, value: float | None, source: str = "") -> Step:
    return Step(label, None if value is None else float(value), Unit.MONEY, source)


def table_steps(table: Table, key: str, names: Sequence[str]) -> list[Step]:
    """The cells of a short table, each named after its row's choice in column `key`."""
    labels = table.labels(key)
    steps = [
        replace(step, label=f"{in_words(str(labels[row]))}: {step.label.lower()}")
        for row in range(min(len(table), _ROWS_EXPLAINED))
        for step in cell_steps(table, row, names)
    ]
    if (more := len(table) - _ROWS_EXPLAINED) > 0:
        steps.append(Step("Further rows", more, Unit.COUNT, str(table.place)))
    return steps


def in_words(name: str) -> str:
    first, *rest = name.split("_")
    words = " ".join([_SPELT_OUT.get(first, first), *rest])
    return words[:1].upper() + words[1:]


def cell_steps(table: Table, row: int, names: Iterable[str]) -> list[Step]:
    """The numbers that the user wrote in these columns of a row, each with its cell."""
    units = {Kind.MONEY: Unit.MONEY, Kind.RATE: Unit.RATE}
    return [
        Step(
            in_words(name),
            float(table.numbers(name)[row]),
            units.get(table.spec.column(name).kind, Unit.NUMBER),
            str(table.place_of(row, name)),
        )
        for name in names
        if table.given(name)[row]
    ]
