"""A result table as a filterable sheet, or as several if it is longer than Excel allows."""

import math

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_range

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.progress import Advance
from capitool.reports.cells import longest_text, numbers, scalars, stretches
from capitool.reports.display import heading_of, money_decimals
from capitool.reports.workbook import style
from capitool.reports.workbook.formulas import row_formula
from capitool.reports.workbook.style import Format, Sheet, Styles, lines_needed, put
from capitool.result import Field, ResultTable, Unit

SHEET_ROWS = 1_048_576
# Title, totals, labels, and the names that the JSON and CSV files use.
_TOTALS, _LABELS, _NAMES, FIRST_ROW = 1, 2, 3, 4
# A SHA-256 with its label fits on one line.
_WIDEST = 78
_PAGE_WIDTH = 190
# A workbook is slow to write, so its progress bar moves in short steps.
_ROWS_PER_STEP = 2_000


@frozen
class Part:
    """The rows of a table that stand on one sheet."""

    table: ResultTable
    sheet_name: str
    start: int
    stop: int

    def cells_of(self, name: str) -> str:
        column = [field.name for field in self.table.fields].index(name)
        return xl_range(FIRST_ROW, column, FIRST_ROW + max(self.stop - self.start - 1, 0), column)

    def address_of(self, name: str) -> str:
        return f"{quote_sheetname(self.sheet_name)}!{self.cells_of(name)}"


@frozen
class Layout:
    """How one field is shown."""

    width: float
    # One format, or one for each row where the units differ.
    looks: list[Format]
    total_look: Format
    wraps: bool


def parts_of(table: ResultTable, name: str) -> list[Part]:
    room = SHEET_ROWS - FIRST_ROW
    return [
        Part(table, f"{name[:27]} {n}" if n > 1 else name[:31], at, min(at + room, len(table)))
        for n, at in enumerate(range(0, max(len(table), 1), room), start=1)
    ]


def layout_of(field: Field, styles: Styles, money: int, *looks: dict[str, object]) -> Layout:
    text_width = longest_text(field) + 3
    wrap = style.WRAPPED if text_width > _WIDEST else {}
    values = np.empty(0) if field.unit is Unit.TEXT else np.nan_to_num(numbers(field))
    if isinstance(field.unit, Unit):
        decimals = _decimals(field.unit, values, money)
        shapes = [styles.number(field.unit, decimals)]
        total = np.abs(values).sum() if field.adds_up else np.abs(values).max(initial=0)
        width = _number_width(float(total), field.unit, decimals)
    else:
        pairs = list(zip(field.unit, values.tolist(), strict=True))
        places = [style.decimals_for(unit, value, money) for unit, value in pairs]
        shapes = [styles.number(u, at, True) for (u, _), at in zip(pairs, places, strict=True)]
        widths = [_number_width(v, u, at) + 6 for (u, v), at in zip(pairs, places, strict=True)]
        width = max(widths, default=0)
    longest_word = max(map(len, heading_of(field, styles.currency).split()), default=0)
    return Layout(
        min(max(width, text_width, longest_word + 3, 9), _WIDEST),
        [styles.of(shape, wrap, *looks) for shape in shapes],
        styles.of(*shapes[:1], style.TOTAL),
        bool(wrap),
    )


def write_part(sheet: Sheet, part: Part, styles: Styles, money: int, advance: Advance) -> None:
    table = part.table
    layouts = [layout_of(field, styles, money) for field in table.fields]
    # The filter's button takes about three characters of the name's cell.
    widths = [
        max(layout.width, min(len(field.name) * 0.85 + 4, _WIDEST))
        for field, layout in zip(table.fields, layouts, strict=True)
    ]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    _write_head(sheet, part, layouts, widths, styles)
    _write_rows(sheet, part, layouts, advance)

    sheet.freeze_panes(FIRST_ROW, 1 if widths[0] < 40 else 0)
    sheet.autofilter(_NAMES, 0, _NAMES + part.stop - part.start, len(widths) - 1)
    style.set_up_print(sheet, table.title, math.ceil(sum(widths) / _PAGE_WIDTH))
    sheet.hide_gridlines(1)
    sheet.set_landscape()
    sheet.repeat_rows(_LABELS, _NAMES)
    sheet.repeat_columns(0)
    sheet.ignore_errors({"number_stored_as_text": f"A1:XFD{SHEET_ROWS}"})


def _write_head(
    sheet: Sheet, part: Part, layouts: list[Layout], widths: list[float], styles: Styles
) -> None:
    table = part.table
    put(sheet, 0, 0, table.title, styles.of(style.HEADING))
    if any(field.adds_up for field in table.fields) and part.stop > part.start:
        for column, (field, layout) in enumerate(zip(table.fields, layouts, strict=True)):
            values = numbers(field)[part.start : part.stop] if field.adds_up else np.empty(0)
            if np.isnan(values).all():
                put(sheet, _TOTALS, column, None if column else "Total", layout.total_look)
                continue
            # SUBTOTAL follows the filter, so it totals the rows on show.
            formula = f"=SUBTOTAL(109,{part.cells_of(field.name)})"
            sheet.write_formula(_TOTALS, column, formula, layout.total_look, np.nansum(values))
    labels = [heading_of(field, styles.currency) for field in table.fields]
    lines = max(map(lines_needed, labels, [width - 2 for width in widths]))
    sheet.set_row(_LABELS, style.LINE_HEIGHT * lines + 3)
    for column, (field, label) in enumerate(zip(table.fields, labels, strict=True)):
        put(sheet, _LABELS, column, label, styles.of(style.HEADER, alignment_of(field)))
    name_look = {**style.QUIET, **style.RULED, "font_size": 9, "bg_color": "#E8EFF7"}
    for column, field in enumerate(table.fields):
        # Over figures, the indent keeps the name clear of the filter's button.
        indent = 1 if field.unit in (Unit.TEXT, Unit.FLAG) else 2
        look = styles.of(name_look, alignment_of(field), indent=indent)
        put(sheet, _NAMES, column, field.name, look)


def alignment_of(field: Field) -> dict[str, object]:
    is_text = field.unit in (Unit.TEXT, Unit.FLAG)
    return {"align": "left", "indent": 1} if is_text else {"align": "right"}


def _write_rows(sheet: Sheet, part: Part, layouts: list[Layout], advance: Advance) -> None:
    fields = part.table.fields
    formulas = [row_formula(part.table, field) if field.formula else None for field in fields]
    mixed = [not isinstance(field.unit, Unit) for field in fields]
    columns = list(zip(range(len(fields)), layouts, mixed, formulas, strict=True))
    wrapping = [at for at, layout in enumerate(layouts) if layout.wraps]
    for rows in stretches(part.start, part.stop, _ROWS_PER_STEP):
        values = zip(*(scalars(field, rows) for field in fields), strict=True)
        for index, record in enumerate(values, start=rows.start):
            row = FIRST_ROW + index - part.start
            if wrapping:
                style.fit_height(sheet, row, [(record[at], _WIDEST) for at in wrapping])
            for value, (column, layout, is_mixed, formula) in zip(record, columns, strict=True):
                if value is None:
                    continue
                look = layout.looks[index if is_mixed else 0]
                if formula and formula[1][index]:
                    sheet.write_formula(row, column, formula[0].format(row + 1), look, value)
                else:
                    put(sheet, row, column, value, look)
        advance(rows.stop - rows.start)


def _decimals(unit: Unit, values: Floats, money: int) -> int:
    sizes = np.abs(values[values != 0])
    if not len(sizes):
        return style.decimals_for(unit, 0, money) if unit is not Unit.NUMBER else 0
    if unit is Unit.MONEY:
        return max(money, min(money_decimals([float(sizes.max())]), 2) * bool(sizes.max() < 1000))
    if unit is Unit.RATE:
        return max(style.decimals_for(unit, float(at), money) for at in _typical(sizes))
    most = style.decimals_for(unit, float(np.median(sizes)), money)
    if unit is not Unit.NUMBER:
        return most
    return next(
        (at for at in range(most) if np.allclose(sizes, np.round(sizes, at), 1e-9, 0)), most
    )


def _typical(sizes: Floats) -> Floats:
    return np.quantile(sizes, [0.1, 1.0], method="lower")


def _number_width(size: float, unit: Unit, decimals: int) -> int:
    return len(f"{abs(size) * (100 if unit is Unit.RATE else 1):,.{decimals}f}") + 4
