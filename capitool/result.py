"""The one result type: what a model found, and the record of the run that found it."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from capitool.arrays import Floats
from capitool.coded import Coded, Words
from capitool.faults import UsageError
from capitool.frozen import frozen

if TYPE_CHECKING:
    import pandas as pd

Scalar = float | int | bool | str | None


class Unit(Enum):
    """How a value is shown. Rates are fractions everywhere, and per cent only on display."""

    MONEY = "money"
    RATE = "rate"
    YEARS = "years"
    BASIS_POINTS = "basis points"
    # A multiple, such as a cover ratio of 1.4.
    TIMES = "times"
    NUMBER = "number"
    COUNT = "count"
    FLAG = "flag"
    TEXT = "text"


@frozen
class Figure:
    """One entry of the summary. None means not available, never zero."""

    # Its key in the summary; a tuple nests it: ("with", "rwa").
    key: str | tuple[str, ...]
    label: str
    value: Scalar
    unit: Unit
    # Headline figures go on the terminal and the first page; the rest on a sheet of their own.
    headline: bool = True
    # (table, field) that adds up to this figure, which the workbook turns into a live sum.
    total_of: tuple[str, str] | None = None
    # Shown in place of a missing value.
    when_missing: str = "not available"

    @property
    def path(self) -> tuple[str, ...]:
        return (self.key,) if isinstance(self.key, str) else self.key

    @property
    def dotted(self) -> str:
        return ".".join(self.path)


@frozen
class Field:
    """One column of a result table. NaN or None is a blank."""

    name: str
    # What the column means, in a few words. It heads the column on the first page.
    label: str
    # An array, a list or (best for text in a long table) `Coded` or `Words`.
    values: Any
    # One unit, or one for each row of a short table that mixes them.
    unit: Unit | Sequence[Unit]
    # The same value from the row's other fields, as a live formula: "{exposure}*{risk_weight}".
    formula: str = ""
    # Whether a total of the column means something.
    adds_up: bool = False


@frozen
class ResultTable:
    # The key in JSON, and the name of the sheet and CSV file: at most 28 characters.
    name: str
    title: str
    fields: Sequence[Field]
    note: str = ""
    # Also shown on the terminal and the first page. For a few rows of at most six fields.
    headline: bool = False
    # The input table with the same rows in the same order, whose unused columns come along.
    rows_of: str = ""

    def __len__(self) -> int:
        return len(self.fields[0].values)

    def field(self, name: str) -> Field:
        return next(column for column in self.fields if column.name == name)

    def frame(self) -> "pd.DataFrame":
        import pandas as pd

        def plain(values: Any) -> Any:
            values = values.words() if isinstance(values, Coded) else values
            if isinstance(values, Words):
                return pd.array(values.texts, dtype="str")
            return values

        return pd.DataFrame({column.name: plain(column.values) for column in self.fields})


class ChartKind(Enum):
    # Horizontal bars, one per category and series.
    BARS = "bars"
    # Vertical bars, side by side or stacked.
    COLUMNS = "columns"
    STACKED = "stacked"
    # One series of steps; the categories in `totals` stand on the axis.
    WATERFALL = "waterfall"
    # Series against a numeric x.
    LINES = "lines"
    # The same, for nested quantiles from lowest to highest, with the middle one stressed.
    FAN = "fan"


@frozen
class Series:
    name: str
    values: Sequence[float] | Floats
    # In a line chart, draw points and no line. NaN leaves a gap.
    points: bool = False


@frozen
class Chart:
    """A chart as data. The first two go on the first page."""

    kind: ChartKind
    title: str
    # Category names, or numbers for LINES and FAN. At most a few hundred.
    x: Sequence[str] | Sequence[float] | Floats
    series: Sequence[Series]
    unit: Unit
    y_title: str = ""
    x_title: str = ""
    x_unit: Unit = Unit.NUMBER
    # Labelled vertical lines on a numeric x, such as the VaR.
    markers: Mapping[str, float] = field(default_factory=dict)
    totals: Sequence[str] = ()
    logarithmic: bool = False


@frozen
class CorrelationSum:
    """sqrt(x'Cx), which the workbook lays out as a live formula."""

    title: str
    labels: Sequence[str]
    charges: Sequence[float] | Floats
    correlations: Floats
    total: float
    citation: str


@dataclass(frozen=True)
class Step:
    """One step from an input cell to a figure, for `--explain`."""

    label: str
    value: Scalar
    unit: Unit
    # The input cell, the article, or the arithmetic that gave the value.
    source: str = ""


@frozen
class Movement:
    """How `diff` splits the change in a figure between two results."""

    table: str
    # The field that adds up to the figure, and the field that measures a row's size.
    figure: str
    amount: str
    # Fields that describe a row's own risk. A change with none of them moving, between
    # different rule sets, is the rules'.
    risk: Sequence[str] = ()
    # The figure in words; by default its field's label.
    label: str = ""


@frozen
class Findings:
    """What a model returns."""

    figures: Sequence[Figure]
    # The main table first.
    tables: Sequence[ResultTable]
    charts: Sequence[Chart] = ()
    # The answer in a sentence or two, at the head of every report.
    conclusion: str = ""
    correlation_sums: Sequence[CorrelationSum] = ()
    # The steps behind one id, read from what the calculation kept; None for an unknown id.
    explain: Callable[[str], Sequence[Step] | None] = lambda key: None
    movement: Movement | None = None

    def __getstate__(self) -> dict[str, Any]:
        """`explain` holds on to the whole calculation, so it stays behind in a pickle."""
        return {**vars(self), "explain": _left_behind}


def _left_behind(key: str) -> None:
    raise UsageError("a pickled result keeps no steps; call explain in the process that made it")


@dataclass(frozen=True)
class RunRecord:
    """What it takes to repeat the run and to trust it."""

    version: str
    rules: Sequence[str] = ()
    # The SHA-256 of each rule set's values, by name.
    rule_hashes: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    # {"name": ..., "sha256": ...} for each input.
    inputs: Sequence[Mapping[str, str]] = ()
    assumptions: Sequence[str] = ()


@dataclass(frozen=True)
class Result:
    """A finished run: see `summary`, `tables`, `warnings`, `explain` and `write`."""

    command: str
    title: str
    findings: Findings
    run: RunRecord
    warnings: list[str]
    # Supplied from above, since the writers depend on this module.
    writer: Callable[["Result", str], None] = field(repr=False)
    # The files that were read, which no output may overwrite.
    input_paths: Sequence[Path] = field(default=(), repr=False)
    # The steps that were asked for with `--explain`, by id.
    explanations: Mapping[str, Sequence[Step]] = field(default_factory=dict, repr=False)

    @property
    def currency(self) -> str:
        return str(self.run.settings.get("currency") or "")

    @cached_property
    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = {}
        for figure in self.findings.figures:
            branch = summary
            for key in figure.path[:-1]:
                branch = branch.setdefault(key, {})
            branch[figure.path[-1]] = plain_scalar(figure.value)
        return summary

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        return {table.name: table.frame() for table in self.findings.tables}

    def explain(self, key: str | int) -> Sequence[Step]:
        """How the figure of this row or node came about. Raises KeyError for an unknown id."""
        if (steps := self.findings.explain(str(key))) is None:
            raise KeyError(key)
        return steps

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write `.xlsx`, `.html`, `.json`, `.csv`, or `folder/` with a CSV file per table."""
        # A Path drops the final slash that marks a folder.
        is_folder = isinstance(path, Path) and not path.suffix
        self.writer(self, os.fspath(path) + ("/" if is_folder else ""))

    def __repr__(self) -> str:
        return f"<capitool {self.command} result: {self.summary}>"


def plain_scalar(value: Any) -> Any:
    """A NumPy scalar as Python's own; NaN as None, and minus zero as zero."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if value != value else value + 0.0
    return value
