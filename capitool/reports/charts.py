"""What the workbook's and the page's charts share: colours, scales and the waterfall's steps."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.reports.display import unit_sign
from capitool.result import Chart, ChartKind, Unit
from capitool.spelling import one_line

# Okabe and Ito's colours, which stay apart for colour-blind readers, led by the report's own.
COLOURS = ("#1F4E79", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777", "#B8A800")
MARKER_COLOURS = ("#C00000", "#444444", "#7030A0", "#009E73")
FAN_COLOUR = "#7FA6CC"
STEP_COLOURS = {"Total": COLOURS[0], "Adds": COLOURS[1], "Takes away": COLOURS[2]}

_MULTIPLES = ((1e10, 1e9, "bn"), (5e6, 1e6, "m"), (5e4, 1e3, "thousand"))


@frozen
class Axis:
    title: str
    # What the values were divided by to suit the title.
    divisor: float
    is_rate: bool


@frozen
class Plot:
    """A chart with its values scaled to its axes' titles."""

    chart: Chart
    x: list[str] | Floats
    series: list[Floats]
    markers: dict[str, float]
    x_axis: Axis
    y_axis: Axis

    @property
    def has_categories(self) -> bool:
        return isinstance(self.x, list)

    def is_cloud(self, position: int) -> bool:
        """Many points are the background, and are drawn small and grey."""
        count = int(np.isfinite(self.series[position]).sum())
        return self.chart.series[position].points and count > 60

    def colour(self, position: int) -> str:
        if self.is_cloud(position):
            return "#A6A6A6"
        if self.chart.series[position].points:
            return MARKER_COLOURS[0]
        if self.chart.kind is not ChartKind.FAN:
            return COLOURS[position % len(COLOURS)]
        return COLOURS[0] if position == len(self.series) // 2 else FAN_COLOUR

    def steps(self) -> tuple[Floats, Floats, list[str]]:
        """A waterfall's bars: the foot and head of each, and its key in STEP_COLOURS."""
        level, feet, heads, kinds = 0.0, [], [], []
        for name, value in zip(self.chart.x, np.nan_to_num(self.series[0]), strict=True):
            is_total = name in self.chart.totals
            start = 0.0 if is_total else level
            level = start + value
            feet.append(min(start, level))
            heads.append(max(start, level))
            kinds.append("Total" if is_total else "Adds" if value >= 0 else "Takes away")
        return np.array(feet), np.array(heads), kinds

    def step_labels(self) -> list[str]:
        """The value of each of a waterfall's bars, to three digits of the largest."""
        values = np.nan_to_num(self.series[0])
        decimals = 0 if np.abs(values).max() >= 100 else 1 if np.abs(values).max() >= 10 else 2
        return [f"{value:z,.{decimals}f}" for value in values]


def plots(charts: Sequence[Chart], currency: str) -> list[Plot]:
    """The charts that have something to show."""
    return [plot for chart in charts if (plot := _plot(chart, currency)) is not None]


def _plot(chart: Chart, currency: str) -> Plot | None:
    # A title or a series may be named after a row of the input.
    named = [replace(line, name=_label(line.name, 80)) for line in chart.series]
    chart = replace(chart, title=_label(chart.title, 120), series=named)
    series = [np.array(line.values, dtype=float) for line in chart.series]
    if chart.logarithmic:
        series = [np.where(values > 0, values, np.nan) for values in series]
    if not any(np.nan_to_num(values).any() for values in series):
        return None
    y_axis = _axis(chart.y_title, chart.unit, np.concatenate(series), currency)
    x: list[str] | Floats
    if chart.kind in (ChartKind.LINES, ChartKind.FAN):
        positions = np.array(chart.x, dtype=float)
        x_axis = _axis(chart.x_title, chart.x_unit, positions, currency)
        x = positions / x_axis.divisor
    else:
        x_axis = Axis(chart.x_title, 1, False)
        x = [_label(name) for name in chart.x]
    markers = {name: at / x_axis.divisor for name, at in chart.markers.items()}
    return Plot(chart, x, [values / y_axis.divisor for values in series], markers, x_axis, y_axis)


def _label(name: object, most: int = 40) -> str:
    text = f"{name:g}" if isinstance(name, float) else one_line(str(name))
    return text if len(text) <= most else textwrap.wrap(text, most - 1)[0] + "…"


def _axis(title: str, unit: Unit, values: Floats, currency: str) -> Axis:
    sign, divisor = unit_sign(unit, currency), 1.0
    if unit is Unit.MONEY:
        largest = np.abs(np.nan_to_num(values)).max()
        divisor, word = next(((d, w) for least, d, w in _MULTIPLES if largest >= least), (1, ""))
        sign = f"{sign} {word}".strip()
    if sign and sign.rstrip("s").lower() not in title.lower():
        title = f"{title} ({sign})" if title else sign
    return Axis(title, divisor, unit is Unit.RATE)
