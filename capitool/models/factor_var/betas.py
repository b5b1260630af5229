"""Each revenue model's volatility as a multiple of the index's (Bartold, section 5.7)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, share, sum_by
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.choices import RevenueModel
from capitool.tables.table import Table

MODELS = len(RevenueModel)
# Blanc-Brude and Ismail's mean spreads in sample A, as in Bartold's table 5.2.
PUBLISHED_SPREADS_BP = np.array([164.97, 157.10, 150.4])


@frozen
class Betas:
    """By `RevenueModel`; NaN for a model that nothing describes and nothing holds."""

    beta: Floats
    spread_bp: Floats
    sources: list[str]


def betas_of(holdings: Table, inputs: Inputs) -> Betas:
    stated, spread = np.full((2, MODELS), np.nan)
    model = holdings.codes("revenue_model")
    index_spread = inputs.settings.optional_number("index_spread_bp")
    is_published = False
    if (table := inputs.tables.get("revenue_models")) is not None:
        table.require(~table.given("beta"), "spread_bp", "or a beta")
        places = [""] * MODELS
        for row in np.flatnonzero(table.codes("revenue_model") != BLANK).tolist():
            code = table.codes("revenue_model")[row]
            stated[code], spread[code] = table.numbers("beta")[row], table.numbers("spread_bp")[row]
            places[code] = str(table.place_of(row, "beta" if stated[code] >= 0 else "spread_bp"))
        holdings.fault(
            (model != BLANK) & ~np.isin(model, table.codes("revenue_model")),
            "revenue_model",
            "a model that has a row in table revenue_models",
        )
    elif _spreads_suffice(holdings, inputs):
        holdings.require(_in_mean(holdings), "spread_bp", "to give its revenue model a beta")
        spread = _mean_spreads(holdings)
        places = ["the mean of spread_bp in holdings"] * MODELS
        inputs.notes.assume("The betas come from the holdings' mean spreads.")
    else:
        spread, places = PUBLISHED_SPREADS_BP, ["Bartold (2017), table 5.2"] * MODELS
        is_published = True
        inputs.notes.warn(
            "With no revenue_models table, the betas come from Blanc-Brude and Ismail's mean "
            "spreads, which are an illustration and not this portfolio's."
        )

    derived = np.isnan(stated) & ~np.isnan(spread)
    # Spreads of another market and decade over today's index would not be a beta.
    if index_spread is not None and (is_published or not derived.any()):
        index_spread = None
        inputs.notes.warn(
            "The setting index_spread_bp has no effect, as no beta comes from your own spreads."
        )
    if index_spread is None and derived.any():
        index_spread = spread[RevenueModel.REGULATED]
        inputs.notes.assume("The regulated mean spread stands in for the index spread.")
        if not index_spread > 0:
            expected = "the index's spread, as no regulated mean spread can stand in for it"
            inputs.settings.fault("index_spread_bp", expected)
    sources = [
        f"{spread[at]:g} bp ({place}) ÷ {index_spread:g} bp, eq. 5.31" if derived[at] else place
        for at, place in enumerate(places)
    ]
    return Betas(np.where(derived, share(spread, index_spread or np.nan), stated), spread, sources)


def _spreads_suffice(holdings: Table, inputs: Inputs) -> bool:
    model = holdings.codes("revenue_model")
    held = (model != BLANK) & (holdings.numbers("value") != 0)
    has_base = inputs.settings.given("index_spread_bp") or RevenueModel.REGULATED in model[held]
    return bool(has_base and holdings.given("spread_bp")[held].all())


def _mean_spreads(holdings: Table) -> Floats:
    rows = _in_mean(holdings)
    model = holdings.codes("revenue_model")[rows]
    total = sum_by(model, holdings.numbers("spread_bp")[rows], MODELS)
    return share(total, np.bincount(model, minlength=MODELS).astype(float), np.nan)


def _in_mean(holdings: Table) -> Bools:
    """A proposed holding must not move today's VaR, so it counts only for a model not yet held."""
    model, is_held = holdings.codes("revenue_model"), holdings.numbers("value") != 0
    return (model != BLANK) & (is_held | ~np.isin(model, model[is_held]))
