"""The factors' past moves, and the variances estimated from them."""

import numpy as np
import pandas as pd

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.choices import Weighting
from capitool.spelling import listed
from capitool.tables.table import Table

# Names of periods that show their order: 17, 202403, 2024-03, 2024Q1, 2024-W09, 2024-03-31.
_YEAR_FIRST = r"^(\d+$|\d{4}(?=\D))(?:\D{1,2}(\d{1,2}))?(?:\D(\d{1,2})(?:[ T][0:]+)?)?$"
# 03/2024, Q1 2024, 1T 2024.
_YEAR_LAST = r"^[A-Za-z]?(\d{1,2})\D{1,2}(\d{4})$"
# A factor that rose in every one of this many periods is a level, not a move.
_LONG_RUN = 20


@frozen
class Estimator:
    """Equal weights give the sample covariance. Exponential weights take the mean as zero."""

    weighting: Weighting
    decay: float

    def __str__(self) -> str:
        if self.weighting is Weighting.EQUAL:
            return "equal weights"
        return f"exponential weights (decay {self.decay:g})"

    def covariance(self, moves: Floats) -> Floats:
        """From a row per period, oldest first."""
        if self.weighting is Weighting.EQUAL:
            return np.atleast_2d(np.cov(moves, rowvar=False))
        return (moves.T * self._weights(len(moves))[::-1]) @ moves

    def rolling_variance(self, moves: Floats, window: int) -> Floats:
        """For each period after the first `window`, the estimate from the periods before it."""
        if self.weighting is Weighting.EQUAL:
            return pd.Series(moves[:-1]).rolling(window).var().to_numpy()[window - 1 :]
        return np.convolve(moves[:-1] ** 2, self._weights(window), mode="valid")

    def _weights(self, periods: int) -> Floats:
        """Newest first."""
        weights = self.decay ** np.arange(periods)
        return weights / weights.sum()


@frozen
class History:
    """The `returns` table, oldest period first."""

    table: Table
    rows: Ints
    estimator: Estimator
    window: int | None

    def moves(self, factors: list[str]) -> Floats:
        return np.column_stack([self.table.numbers(name) for name in factors])[self.rows]

    def labels(self) -> list[str]:
        if self.table.has("date"):
            return [str(day) for day in self.table.dates("date")[self.rows]]
        if self.table.has("period"):
            return list(self.table.text("period")[self.rows])
        return [str(row + 1) for row in self.rows]

    def realised_profit(self, value: float) -> Floats | None:
        """Each period's profit on a portfolio of this value, if the table records one."""
        if self.table.has("pnl"):
            return self.table.numbers("pnl")[self.rows]
        if self.table.has("portfolio_return"):
            return value * self.table.numbers("portfolio_return")[self.rows]
        return None


def history_of(inputs: Inputs) -> History | None:
    table, settings = inputs.tables.get("returns"), inputs.settings
    if table is None:
        for name in filter(settings.given, ("weighting", "decay", "window")):
            inputs.notes.warn(f"The setting {name} has no effect, as there is no table returns.")
        return None
    for name in ("date", "period", "portfolio_return", "pnl"):
        if table.has(name):
            table.require(np.ones(len(table), dtype=bool), name, "as other rows have one")
    if table.has("pnl") and table.has("portfolio_return"):
        table.fault_in_whole("given both pnl and portfolio_return", "one of them")
    if len(table) < 2:
        table.fault_in_whole("one period long", "at least two")
    levels = [name for name in table.rest_names if (table.numbers(name) > 0).all()]
    if levels and len(table) >= _LONG_RUN:
        inputs.notes.warn(
            f"Table returns shows a rise in every period for {listed(levels)}. It must hold each "
            "period's move, not the level of a price or a rate."
        )
    window = settings.optional_integer("window")
    if window is not None and window > len(table):
        settings.fault("window", f"at most {len(table):,}, the number of rows in table returns")

    weighting = settings.choice("weighting", Weighting)
    if settings.given("decay") and weighting is Weighting.EQUAL:
        inputs.notes.warn("The setting decay has no effect, as weighting is not exponential.")
    estimator = Estimator(weighting, settings.number("decay"))
    return History(table, _oldest_first(table, inputs), estimator, window)


def _oldest_first(table: Table, inputs: Inputs) -> Ints:
    if table.has("date"):
        if np.isnat(table.dates("date")).all():
            expected = "months or counts under the header period (--column period=date)"
            table.fault_in_whole("without one full date", expected)
        return np.argsort(table.dates("date"), kind="stable")
    names = table.text("period").series()
    for pattern, minor_first in ((_YEAR_FIRST, [2, 1, 0]), (_YEAR_LAST, [0, 1])):
        parts = names.str.extract(pattern).astype(float)
        if parts[0].notna().all():
            return np.lexsort(parts[minor_first].fillna(0).to_numpy().T)
    if table.has("period"):
        inputs.notes.warn(
            "The periods of returns are not written like 17, 2024-03 or Q1 2024, so the last "
            f"row, {names.iloc[-1]}, is taken as the newest."
        )
    else:
        inputs.notes.assume("returns has no dates, so its last row is taken as the newest.")
    return np.arange(len(table))
