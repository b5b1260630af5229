"""The checked input: a portfolio, and its factor model under each approach."""

from collections import Counter
from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.book.currencies import restate, restate_as_parent
from capitool.coded import first_given, numbered
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.approaches import Revenue, Treatment, index_loadings, treatment
from capitool.models.factor_var.backtest import Past, rolling_window
from capitool.models.factor_var.betas import Betas, betas_of
from capitool.models.factor_var.choices import Approach, RevenueTerm
from capitool.models.factor_var.exposures import Exposures, exposures_of
from capitool.models.factor_var.factors import Factors, describe, factors_of
from capitool.models.factor_var.history import History, history_of
from capitool.models.factor_var.risk import FactorModel, Sparse, row_variances, sparse
from capitool.spelling import counted, listed
from capitool.tables.table import Table

# A total volatility typed to four digits may fall this far short of its systematic part.
_ROUNDING = 1e-3


@frozen
class Trades:
    names: list[str]
    # Trades by holdings: the change in value.
    changes: Sparse


@frozen
class Portfolio:
    inputs: Inputs
    holdings: Table
    factors: Factors
    exposures: Exposures
    revenue: Revenue | None
    # Only the baseline when there are revenue models but no index factor.
    treatments: dict[Approach, Treatment]
    trades: Trades | None
    past: Past | None


def portfolio_of(inputs: Inputs) -> Portfolio:
    holdings = inputs.tables["holdings"]
    restate(holdings, inputs)
    holdings.fault(
        holdings.given("specific_volatility") & holdings.given("total_volatility"),
        "total_volatility",
        "a blank, as specific_volatility is given",
    )
    history = history_of(inputs)
    factors = factors_of(inputs, history)
    described = describe(factors, inputs)
    has_debt = holdings.has("revenue_model")
    betas = betas_of(holdings, inputs) if has_debt and described.index is not None else None
    past = _past(history, factors, described.index, inputs)
    exposures = exposures_of(holdings, factors, described, inputs)
    inputs.faults.stop_if_any()
    assert exposures is not None

    specific = np.nan_to_num(holdings.numbers("specific_volatility")) ** 2
    baseline = FactorModel(
        factors.names, described.blocks, exposures.matrix, factors.covariance, specific
    )
    _warn_of_missing_risk(holdings, baseline, inputs)
    revenue = _revenue(holdings, baseline, described.index, betas, inputs)
    approaches = [Approach.BASELINE] if has_debt and revenue is None else list(Approach)
    treatments = {
        approach: _with_residuals(treatment(approach, baseline, revenue), approach, inputs)
        for approach in approaches
    }
    trades = _trades(holdings, inputs)
    return Portfolio(inputs, holdings, factors, exposures, revenue, treatments, trades, past)


def _warn_of_missing_risk(holdings: Table, model: FactorModel, inputs: Inputs) -> None:
    blank = ~holdings.given("specific_volatility") & ~holdings.given("total_volatility")
    if blank.any():
        inputs.notes.assume(
            "No volatility is given, and so no specific risk is counted, for "
            f"{holdings.named(blank, 'holding')}."
        )
    if (riskless := blank & (np.diff(model.loadings.indptr) == 0)).any():
        inputs.notes.warn(
            f"With no exposure and no volatility, {holdings.named(riskless, 'holding')} "
            "would carry no risk. Give a specific_volatility of 0 to confirm."
        )


def _revenue(
    holdings: Table, baseline: FactorModel, index: int | None, betas: Betas | None, inputs: Inputs
) -> Revenue | None:
    model, settings, notes = holdings.codes("revenue_model"), inputs.settings, inputs.notes
    if index is None or betas is None:
        if holdings.has("revenue_model"):
            notes.warn("Only the baseline is shown: the other approaches need index_factor.")
        elif (
            "revenue_models" in inputs.tables
            or settings.choice("approach", Approach) is not Approach.BASELINE
        ):
            notes.warn("No holding has a revenue_model, so the three approaches are the same.")
        return None
    name, on_index = baseline.factors[index], np.abs(index_loadings(baseline, index))
    if (unloaded := (model != BLANK) & (on_index == 0)).any():
        notes.warn(
            f"There is a revenue model but no exposure to {name} for "
            f"{holdings.named(unloaded, 'holding')}."
        )
    if (unmodelled := (model == BLANK) & (on_index > 0)).any():
        notes.warn(
            f"There is an exposure to {name} but no revenue model for "
            f"{holdings.named(unmodelled, 'holding')}: the beta is 1 under every approach."
        )
    loaded = on_index[(model != BLANK) & (on_index > 0)]
    typical = float(np.median(loaded)) if len(loaded) else 1.0
    if not settings.given("revenue_term") and not 0.5 <= typical <= 2:
        notes.warn(
            f"The idiosyncratic terms act on value, as in the thesis, while {name} acts on "
            f"{typical:.2g} times value. Set revenue_term=exposure to put both on one scale, "
            "or revenue_term=value to confirm."
        )
    return Revenue(index, model, betas, settings.choice("revenue_term", RevenueTerm))


def _with_residuals(treated: Treatment, approach: Approach, inputs: Inputs) -> Treatment:
    """Specific variance is total less systematic; section 4.3.2 has them the wrong way round."""
    holdings, model = inputs.tables["holdings"], treated.model
    if not holdings.has("total_volatility"):
        return treated
    total = holdings.numbers("total_volatility")
    systematic: Floats = row_variances(model.loadings, model.covariance)
    short = total * (1 + _ROUNDING) < np.sqrt(systematic)
    if approach is Approach.BASELINE:
        holdings.fault(
            short,
            "total_volatility",
            lambda row: f"at least {np.sqrt(systematic[row]):.4%}, which its exposures explain",
        )
    elif short.any():
        inputs.notes.warn(
            f"Under the {approach.label} approach the factors explain more than the "
            f"total_volatility of {holdings.named(short, 'holding')}; no specific risk is left."
        )
    residual = np.maximum(total**2 - systematic, 0)
    specific = np.where(holdings.given("total_volatility"), residual, model.specific_variance)
    return replace(treated, model=replace(model, specific_variance=specific))


def _trades(holdings: Table, inputs: Inputs) -> Trades | None:
    table = inputs.tables.get("trades")
    if table is None:
        return None
    restate_as_parent(table, "id", holdings, inputs)
    named = table.given("trade")
    trade, _ = numbered(np.where(named, table.text("trade").codes, -1 - np.arange(len(table))))
    first = np.unique(trade, return_index=True)[1]
    names = list(first_given(table.text("trade"), table.text("id"))[first])
    # Two unnamed trades in one holding would otherwise share a name.
    counts = Counter(names)
    for at, row in enumerate(first.tolist()):
        if counts[names[at]] > 1 and not named[row]:
            names[at] = f"{names[at]} (row {table.row_numbers[row]})"
    holding, shape = table.rows_in("id", holdings), (len(first), len(holdings))
    return Trades(names, sparse(table.numbers("value"), trade, holding, shape))


def _past(
    history: History | None, factors: Factors, index: int | None, inputs: Inputs
) -> Past | None:
    if history is None:
        return None
    if missing := [name for name in factors.names if name not in history.table.rest_names]:
        expected = "a column for each factor of table covariance"
        history.table.fault_in_whole(f"without {listed(missing)}", expected)
        return None
    value = inputs.tables["holdings"].numbers("value").sum()
    if history.table.has("portfolio_return") and value <= 0:
        history.table.fault_in_whole(
            "given portfolio_return", "pnl in its place, as the holdings' net value is not above 0"
        )
    profit, window = history.realised_profit(value), rolling_window(history)
    if window is None:
        say = inputs.notes.assume if profit is None else inputs.notes.warn
        say("There is no backtest: returns has too few periods beyond one window.")
        return None
    inputs.notes.assume(
        f"The backtest holds today's portfolio, and estimates each one-period VaR from the "
        f"{counted(window, 'period')} before, with {history.estimator}."
    )
    if profit is None:
        inputs.notes.warn(
            "returns has no portfolio_return or pnl, so the backtest sets each approach's factor "
            "risk against its own factors' moves. That tests the estimate of volatility, and "
            "cannot tell the approaches apart."
        )
    moves = history.moves(factors.names)
    return Past(history.labels(), moves, profit, history.estimator, window, index)
