"""The contributions, and the backtest's exceptions."""

from collections.abc import Iterator, Sequence

import numpy as np

from capitool.coded import Coded
from capitool.models.factor_var.analysis import Analysis
from capitool.models.factor_var.risk import Parts
from capitool.result import Chart, ChartKind, Series, Unit

_MOST_BARS = 12
_MOST_POINTS = 500


def charts(analysis: Analysis) -> Iterator[Chart]:
    yield _largest("factor", analysis.factor_names, analysis.factors, analysis)
    if analysis.backtests:
        yield _exceptions(analysis)
    yield _largest("holding", analysis.portfolio.holdings.text("id"), analysis.holdings, analysis)
    yield _largest("block", analysis.block_names, analysis.blocks, analysis)
    yield Chart(
        ChartKind.COLUMNS,
        "VaR under each treatment of revenue risk",
        [key.label for key in analysis.risks],
        [Series("VaR", [analysis.multiple * risk.volatility for risk in analysis.risks.values()])],
        Unit.MONEY,
    )


def _largest(noun: str, names: Sequence[str] | Coded, parts: Parts, analysis: Analysis) -> Chart:
    component, standalone = parts.contribution, parts.standalone
    rows = np.argsort(-np.abs(component), kind="stable")[:_MOST_BARS]
    rows = rows[standalone[rows] > 0] if standalone[rows].any() else rows
    is_cut = np.count_nonzero(standalone) > len(rows)
    return Chart(
        ChartKind.BARS,
        f"VaR by {noun}" + (f": the {len(rows)} largest" if is_cut else ""),
        [names[row] for row in rows],
        [
            Series("Component", analysis.multiple * component[rows]),
            Series("Stand-alone", analysis.multiple * standalone[rows]),
        ],
        Unit.MONEY,
    )


def _exceptions(analysis: Analysis) -> Chart:
    chosen = analysis.backtests[analysis.approach]
    periods = np.arange(len(chosen.loss))
    # A long history shows the worst period of each stretch, judged against its VaR.
    stretch = periods * min(len(periods), _MOST_POINTS) // len(periods)
    order = np.lexsort((chosen.var - chosen.loss, stretch))
    shown = order[np.unique(stretch, return_index=True)[1]]
    loss, is_exception = chosen.loss[shown], chosen.exception[shown]
    series = [Series(f"VaR, {key.label}", t.var[shown]) for key, t in analysis.backtests.items()]
    for name, where in (("Loss", ~is_exception), ("Exception", is_exception)):
        if where.any():
            series.append(Series(name, np.where(where, loss, np.nan), points=True))
    return Chart(
        ChartKind.LINES,
        f"Backtest, with the {analysis.approach.label} exceptions",
        (shown + 1).astype(float),
        series,
        Unit.MONEY,
        y_title="Loss",
        x_title="Period" if len(shown) == len(periods) else "Period (the worst of each stretch)",
        x_unit=Unit.COUNT,
    )
