"""Values in words, the same on the terminal and the page."""

import math
from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from capitool.arrays import Ints
from capitool.frozen import frozen
from capitool.reports.cells import numbers, scalars
from capitool.result import Field, Figure, ResultTable, Scalar, Unit, plain_scalar
from capitool.spelling import one_line

# The most rows of a table that the terminal and the first page show.
HEADLINE_ROWS = 24
# Characters between two columns.
_GAP = 2


def money_decimals(amounts: Sequence[Scalar]) -> int:
    """Whole units for a real book; decimals for one kept in millions or per 100 of face."""
    sizes = [abs(amount) for amount in amounts if isinstance(amount, int | float)]
    largest = max((size for size in sizes if size == size), default=0)
    return 0 if largest >= 100_000 or largest == 0 else 2 if largest >= 200 else 4


def figure_decimals(figures: Sequence[Figure]) -> int:
    return money_decimals([plain_scalar(f.value) for f in figures if f.unit is Unit.MONEY])


def heading_of(field: Field, currency: str) -> str:
    """The field's label with its unit."""
    sign = unit_sign(field.unit, currency) if isinstance(field.unit, Unit) else ""
    is_said = sign.rstrip("s").lower() in field.label.lower().replace("(", " ").rstrip("s)").split()
    return one_line(field.label + ("" if is_said or not sign else f" ({sign})"))


def unit_sign(unit: Unit, currency: str) -> str:
    """What follows a value of this unit. A rate carries its own sign."""
    signs = {Unit.MONEY: currency, Unit.YEARS: "years", Unit.BASIS_POINTS: "bp"}
    return signs.get(unit, "")


def shown(value: object, unit: Unit, decimals: int) -> str:
    """The value without its currency or `years`; nothing for a blank."""
    value = plain_scalar(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if unit is Unit.TEXT or not isinstance(value, int | float):
        return one_line(str(value))
    if unit is Unit.RATE:
        return f"{value:z,.{rate_decimals(value)}%}"
    if unit is Unit.NUMBER:
        return f"{value:z,.0f}" if abs(value) >= 1e5 else f"{value:z,.5g}"
    places = {Unit.MONEY: decimals, Unit.COUNT: 0, Unit.BASIS_POINTS: 1}.get(unit, 2)
    return f"{value:z,.{places}f}" + ("x" if unit is Unit.TIMES else "")


def rate_decimals(rate: float) -> int:
    """Two places of per cent, and more where they would hide a small PD or round 99.995 %."""
    distance = min(abs(rate), abs(1 - rate))
    if distance < 1e-9 or distance >= 1e-3:
        return 2
    return min(6, -math.floor(math.log10(distance)) - (1 if abs(rate) < 0.5 else 2))


def figure_in_words(figure: Figure, currency: str, decimals: int) -> tuple[str, str]:
    """The value, and the unit that follows it."""
    value = shown(figure.value, figure.unit, decimals)
    return (value, unit_sign(figure.unit, currency)) if value else (figure.when_missing, "")


def with_unit(value: Scalar, unit: Unit, currency: str, decimals: int) -> str:
    text = shown(value, unit, decimals)
    return (
        text if isinstance(value, str) else text and f"{text} {unit_sign(unit, currency)}".strip()
    )


@frozen
class Grid:
    """Some rows of a table, in words."""

    headings: list[str]
    is_numeric: list[bool]
    rows: list[tuple[str, ...]]
    # Totals of the whole table; empty if no field adds up.
    totals: list[str]

    def widths(self, text: int) -> list[int]:
        """The least that each column needs. Headings fold, and text past `text`; no figure does."""
        widths = []
        for at, heading in enumerate(self.headings):
            cells = [row[at] for row in (*self.rows, *([self.totals] if self.totals else []))]
            needed = max(map(cell_len, [*cells, *heading.split()]), default=0)
            widths.append(needed if self.is_numeric[at] else min(needed, text))
        return widths


def panels(widths: list[int], room: int) -> list[list[int]]:
    """Columns that do not fit go in a further panel, which repeats the first."""
    groups = [[0]]
    for at, width in enumerate(widths[1:], start=1):
        if len(groups[-1]) > 1 and sum(widths[n] + _GAP for n in groups[-1]) + width > room:
            groups.append([0])
        groups[-1].append(at)
    return groups


def grid_of(table: ResultTable, rows: Ints, currency: str, decimals: int) -> Grid:
    columns, totals = [], []
    for field in table.fields:
        values, total = scalars(field, rows), ""
        if isinstance(field.unit, Unit):
            columns.append([shown(value, field.unit, decimals) for value in values])
            if field.adds_up and not np.isnan(amounts := numbers(field)).all():
                total = shown(np.nansum(amounts), field.unit, decimals)
        else:
            pairs = zip(values, rows, strict=True)
            columns.append([with_unit(v, field.unit[row], currency, decimals) for v, row in pairs])
        totals.append(total)
    return Grid(
        [heading_of(field, currency) for field in table.fields],
        [field.unit not in (Unit.TEXT, Unit.FLAG) for field in table.fields],
        list(zip(*columns, strict=True)),
        [totals[0] or "Total", *totals[1:]] if any(totals) and len(table) > 1 else [],
    )
