"""Rolling VaR against realised losses, with Kupiec's and Christoffersen's tests."""

import numpy as np
from scipy.special import chdtrc, xlogy

from capitool.arrays import Bools, Floats, share
from capitool.frozen import frozen
from capitool.models.factor_var.approaches import Treatment
from capitool.models.factor_var.history import Estimator, History
from capitool.models.factor_var.risk import Risk

SIGNIFICANCE = 0.05
_LONGEST_WINDOW = 250
_SHORTEST_WINDOW = 20


@frozen
class Ratio:
    """A likelihood-ratio test."""

    statistic: float
    degrees: int = 1

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.degrees, self.statistic))


@frozen
class Past:
    """What a backtest runs on."""

    labels: list[str]
    # Periods by the input's factors.
    moves: Floats
    # None when only the factors' moves are known.
    profit: Floats | None
    estimator: Estimator
    window: int
    index: int | None


@frozen
class Backtest:
    """One approach, over the periods after the first window."""

    loss: Floats
    var: Floats
    exception: Bools
    kupiec: Ratio
    independence: Ratio

    @property
    def coverage(self) -> Ratio:
        """Christoffersen's conditional coverage: the right count, and no clustering."""
        return Ratio(self.kupiec.statistic + self.independence.statistic, 2)

    @property
    def rejected(self) -> bool:
        return min(self.kupiec.p_value, self.coverage.p_value) < SIGNIFICANCE


def rolling_window(history: History) -> int | None:
    """None when the history leaves nothing to test."""
    periods = len(history.rows)
    if history.window is not None:
        return history.window if history.window < periods else None
    window = min(periods // 2, _LONGEST_WINDOW)
    return window if window >= _SHORTEST_WINDOW else None


def backtest(
    past: Past, treatment: Treatment, risk: Risk, quantile: float, confidence: float
) -> Backtest:
    """Today's holdings, with each period's VaR estimated from the window that ends before it.

    The variance of the portfolio's past factor profit is e'Σe, so no Σ need be re-estimated.
    """
    explained = past.moves @ (risk.exposure @ treatment.mix)
    variance = past.estimator.rolling_variance(explained, past.window)
    # A profit made up from the factors has no other risk, so its VaR must not either.
    if past.profit is not None:
        variance = variance + risk.specific_variance
        if past.index is not None:
            of_index = past.estimator.rolling_variance(past.moves[:, past.index], past.window)
            variance += of_index * np.sum((risk.exposure * treatment.noise) ** 2)
    loss = -(explained if past.profit is None else past.profit)[past.window :]
    var = quantile * np.sqrt(np.maximum(variance, 0))
    exception = loss > var
    return Backtest(
        loss, var, exception, kupiec(exception, 1 - confidence), independence(exception)
    )


def kupiec(exception: Bools, probability: float) -> Ratio:
    """Is the share of exceptions what the confidence level promises?"""
    counts = np.array([exception.sum(), (~exception).sum()], dtype=float)
    return _ratio(counts, len(exception) * np.array([probability, 1 - probability]))


def independence(exception: Bools) -> Ratio:
    """Christoffersen: is an exception as likely after an exception as after a calm period?"""
    counts = (
        np.bincount(2 * exception[:-1] + exception[1:], minlength=4).reshape(2, 2).astype(float)
    )
    return _ratio(counts, share(np.outer(counts.sum(axis=1), counts.sum(axis=0)), counts.sum()))


def _ratio(counts: Floats, expected: Floats) -> Ratio:
    return Ratio(max(2 * float(xlogy(counts, share(counts, expected, 1.0)).sum()), 0.0))
