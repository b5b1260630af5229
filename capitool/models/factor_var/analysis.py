"""Every figure of a run, worked out once for the report and for `--explain`."""

import numpy as np
from scipy.special import ndtri

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.factor_var.backtest import Backtest, backtest
from capitool.models.factor_var.choices import Approach
from capitool.models.factor_var.portfolio import Portfolio
from capitool.models.factor_var.risk import Parts, Risk, risk_of

SPECIFIC = "specific"


@frozen
class Analysis:
    portfolio: Portfolio
    approach: Approach
    confidence: float
    horizon: float
    # VaR over one period's volatility: √T Φ⁻¹(confidence), eq. 5.27.
    multiple: float
    risks: dict[Approach, Risk]
    backtests: dict[Approach, Backtest]
    # The rest is under the chosen approach.
    factors: Parts
    block_names: list[str]
    blocks: Parts
    holdings: Parts
    trades: Parts | None

    @property
    def risk(self) -> Risk:
        return self.risks[self.approach]

    @property
    def var(self) -> float:
        return self.multiple * self.risk.volatility

    @property
    def factor_names(self) -> list[str]:
        return [*self.risk.model.factors, SPECIFIC]

    def marginal_var(self, covariance: Floats) -> Floats:
        """The VaR's slope (eq. 4.9), which a riskless portfolio does not have."""
        return self.multiple * share(covariance, self.risk.volatility, np.nan)


def analyse(portfolio: Portfolio) -> Analysis:
    settings, value = portfolio.inputs.settings, portfolio.holdings.numbers("value")
    approach = settings.choice("approach", Approach)
    confidence, horizon = settings.number("confidence"), settings.number("horizon")
    quantile = float(ndtri(confidence))
    risks = {key: risk_of(each.model, value) for key, each in portfolio.treatments.items()}
    backtests = {
        key: backtest(portfolio.past, each, risks[key], quantile, confidence)
        for key, each in portfolio.treatments.items()
        if portfolio.past is not None
    }
    risk = risks[approach]
    block_names, blocks = risk.by_block()
    return Analysis(
        portfolio,
        approach,
        confidence,
        horizon,
        quantile * horizon**0.5,
        risks,
        backtests,
        risk.by_factor(),
        [*block_names, SPECIFIC],
        blocks,
        risk.by_holding(),
        None if portfolio.trades is None else risk.of_trades(portfolio.trades.changes),
    )
