"""The loss distribution before and after, and the relief by guarantee."""

import numpy as np

from capitool.coded import first_given
from capitool.models.risk_sharing.analysis import Analysis
from capitool.result import Chart, ChartKind, ResultTable, Series, Unit

_POINTS = 121
_MOST_BARS = 10


def charts_of(analysis: Analysis, tables: dict[str, ResultTable]) -> list[Chart]:
    charts = [_distribution(analysis)]
    if "cover" in tables:
        charts += _by_guarantee(tables["cover"])
    if "stresses" in tables:
        table = tables["stresses"]
        series = [
            Series(side.capitalize(), table.field(f"diversified_capital_{side}").values)
            for side in ("without", "with")
        ]
        names = table.field("stress").values
        charts.append(
            Chart(ChartKind.BARS, "Diversified capital under stress", names, series, Unit.MONEY)
        )
    if (grid := analysis.grid) is not None:
        lines = zip(grid.covers, grid.eva_gain, strict=True)
        charts.append(
            Chart(
                ChartKind.LINES,
                "EVA added, by cover and fee",
                grid.fees_bp,
                [Series(f"{100 * cover:g}% cover", gain) for cover, gain in lines],
                Unit.MONEY,
                x_title="Fee",
                x_unit=Unit.BASIS_POINTS,
            )
        )
    return [c for c in charts if any(np.nan_to_num(series.values).any() for series in c.series)]


def _distribution(analysis: Analysis) -> Chart:
    year, confidence = analysis.one_year, analysis.deal.assumptions.confidence
    var = year.var(confidence)
    furthest = max(year.without.var(1 - (1 - confidence) / 10), 0) or year.without.loss.max()
    levels = np.linspace(0, max(furthest, 0), _POINTS)
    series = []
    for name, sample in (("Without the cover", year.without), ("With it", year.covered)):
        chance = sample.exceedance(levels)
        # A logarithmic axis has no zero, and the far tail would only squeeze the rest.
        series.append(Series(name, np.where(chance > (1 - confidence) / 100, chance, np.nan)))
    return Chart(
        ChartKind.LINES,
        "The year's loss, before and after",
        levels,
        series,
        Unit.RATE,
        y_title="Chance of a greater loss",
        x_title="Loss",
        x_unit=Unit.MONEY,
        markers={"VaR without": float(var.without), "VaR with": float(var.covered)},
        logarithmic=True,
    )


def _by_guarantee(cover: ResultTable) -> list[Chart]:
    largest = np.argsort(-cover.field("guaranteed_amount").values, kind="stable")[:_MOST_BARS]
    loan, pool, guarantor = (
        cover.field(name).values[largest] for name in ("loan", "pool", "guarantor")
    )
    names = [f"{a}, {b}" for a, b in zip(first_given(loan, pool), guarantor, strict=True)]
    which = "guarantee" if len(cover) <= _MOST_BARS else f"guarantee: the {_MOST_BARS} largest"

    def bars(title: str, unit: Unit, labels: dict[str, str]) -> Chart:
        columns = {label: cover.field(name).values[largest] for name, label in labels.items()}
        series = [Series(*item) for item in columns.items() if not np.isnan(item[1]).all()]
        return Chart(ChartKind.BARS, f"{title}, by {which}", names, series, unit)

    fees = {
        "fee_bp": "Fee",
        "break_even_fee_bp": "Break-even",
        "lowest_fee_bp": "Guarantor's lowest",
    }
    relief = {
        "capital_relief": "Diversified capital",
        "rwa_relief": "RWA",
        "spread_scr_relief": "Spread SCR",
    }
    return [
        bars("Fee against break-even", Unit.BASIS_POINTS, fees),
        bars("Relief", Unit.MONEY, relief),
    ]
