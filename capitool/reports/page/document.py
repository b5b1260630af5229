"""Filling the page's template."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from capitool.arrays import Ints
from capitool.frozen import frozen
from capitool.progress import Advance
from capitool.reports.cells import numbers
from capitool.reports.charts import plots
from capitool.reports.display import (
    HEADLINE_ROWS,
    Grid,
    figure_decimals,
    figure_in_words,
    grid_of,
    panels,
    shown,
)
from capitool.reports.page.svg_charts import svg_of
from capitool.reports.record import context_line, detail_tables, figures_table, run_table
from capitool.result import Result, ResultTable, Unit
from capitool.spelling import one_line

# A page stays light however long the book: beyond this, only the largest rows are shown.
MOST_ROWS = 200
# Characters across a landscape A4 sheet, and the length from which a cell's text is folded.
_PAPER_WIDTH, _LONG_TEXT = 170, 40


@frozen
class Section:
    table: ResultTable
    grid: Grid
    # Says which rows are left out, if any.
    pointer: str

    @property
    def names(self) -> list[str]:
        """As in JSON and CSV: a template's codes, and the headers of carried columns."""
        return [one_line(field.name) for field in self.table.fields]

    @property
    def printed(self) -> list[list[int]]:
        """The columns, in panels that each fit the paper."""
        pairs = zip(self.grid.widths(_LONG_TEXT), self.names, strict=True)
        widths = [max(width, min(len(name), _LONG_TEXT) * 5 // 6) for width, name in pairs]
        return panels(widths, _PAPER_WIDTH)

    def has_totals(self, columns: Sequence[int]) -> bool:
        totals = self.grid.totals
        return bool(totals) and any(totals[at] for at in columns if self.grid.is_numeric[at])


def write_page(result: Result, path: Path, advance: Advance) -> None:
    findings, decimals = result.findings, figure_decimals(result.findings.figures)
    environment = Environment(
        loader=PackageLoader("capitool.reports.page", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["one_line"] = one_line
    environment.filters["money"] = lambda value: shown(value, Unit.MONEY, decimals)
    drawn = plots(findings.charts, result.currency)
    tables = [*detail_tables(result), figures_table(result), run_table(result)]
    page = environment.get_template("report.html").render(
        result=result,
        context=context_line(result),
        long_text=_LONG_TEXT,
        figures=[
            (figure.label, *figure_in_words(figure, result.currency, decimals))
            for figure in findings.figures
            if figure.headline
        ],
        # Matplotlib escapes the text that it draws.
        charts=[(plot.chart.title, Markup(svg_of(plot, str(n)))) for n, plot in enumerate(drawn)],
        headlines=[
            _section(table, result, decimals, HEADLINE_ROWS)
            for table in findings.tables
            if table.headline and len(table)
        ],
        sections=[_section(table, result, decimals, MOST_ROWS) for table in tables],
    )
    path.write_bytes(page.encode())
    advance(sum(map(len, findings.tables)))


def _section(table: ResultTable, result: Result, decimals: int, most: int) -> Section:
    rows: Ints = np.arange(len(table))
    pointer = ""
    # The run record is never cut: a warning must not go missing.
    if len(table) > most and table.name not in ("run", "summary", "explanation"):
        movement = result.findings.movement
        sizes = [field for field in table.fields if field.adds_up]
        if movement and movement.table == table.name:
            sizes = [table.field(movement.figure)]
        which = f"first {most}"
        if sizes:
            rows = np.argsort(-np.abs(np.nan_to_num(numbers(sizes[0]))), kind="stable")
            which = f"{most} largest by {sizes[0].name}"
        rows = rows[:most]
        pointer = (
            f"The {which} of {len(table):,} rows; any totals are of them all. The workbook "
            f"(-o report.xlsx) and the CSV folder (-o folder/) hold every row of {table.name}."
        )
    return Section(table, grid_of(table, rows, result.currency, decimals), pointer)
