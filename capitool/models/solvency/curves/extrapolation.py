"""From a currency's quotes to a whole curve, by the method of the rule set."""

import numpy as np

from capitool.frozen import frozen
from capitool.models.solvency.curves import smith_wilson
from capitool.models.solvency.curves.curve import Rates
from capitool.models.solvency.curves.declare import LONGEST_MATURITY, Quotes
from capitool.models.solvency.curves.quoted import Quoted
from capitool.models.solvency.curves.shocks import smoothing_speed, with_usual_weights
from capitool.models.solvency.curves.smoothing import Smoothing, bootstrap
from capitool.rules.ruleset import RuleSet

# Monthly points leave the interpolation between them under a hundredth of a basis point.
_GRID = np.arange(1, 12 * LONGEST_MATURITY + 1) / 12
_MOST_QUOTES = 600
_WEIGHT_ROUNDING = 0.015


class NoCurveError(Exception):
    """The quotes give no curve. The message says what was expected."""


@frozen
class Extrapolated:
    basic: Rates
    # Only where the adjustment was given as a number.
    with_adjustment: Rates | None
    # The parameters, in words.
    method: str


def by_smith_wilson(quoted: Quoted, rules: RuleSet) -> Extrapolated:
    last = quoted.last_liquid_point
    assert last is not None
    liquid = quoted.rates.up_to(last)
    if len(liquid.maturities) > _MOST_QUOTES:
        raise NoCurveError(f"at most {_MOST_QUOTES} rates up to the last liquid point")
    if quoted.quotes is Quotes.SWAP:
        frequency = quoted.coupon_frequency
        instruments = smith_wilson.par_swaps(liquid.maturities, liquid.spot, frequency)
    else:
        instruments = smith_wilson.zero_coupon_bonds(liquid.maturities, liquid.spot)
    basic, alpha = _fitted(instruments, quoted, rules)
    adjusted = None
    if quoted.adjustment is not None:
        years = np.unique(np.append(np.arange(1.0, last), last))
        lifted = smith_wilson.zero_coupon_bonds(years, basic.at(years) + quoted.adjustment)
        adjusted, _ = _fitted(lifted, quoted, rules)
    method = f"Smith-Wilson from {last:g} years, UFR {quoted.ufr:.2%}, alpha {alpha:g}"
    return Extrapolated(basic, adjusted, method)


def _fitted(
    instruments: smith_wilson.Instruments, quoted: Quoted, rules: RuleSet
) -> tuple[Rates, float]:
    assert quoted.ufr is not None
    alpha = quoted.alpha
    if alpha is None:
        rule = rules["curves.alpha"]
        rule.rely()
        last = float(instruments.dates[-1])
        usual = max(rule.number("convergence"), rule.number("earliest_convergence_point") - last)
        years = quoted.convergence or rule["convergence_by_currency"].get(quoted.currency, usual)
        alpha = smith_wilson.calibrated_alpha(instruments, quoted.ufr, last + years, rule)
    if alpha is None:
        raise NoCurveError("rates that some alpha brings to the UFR")
    maturities = np.union1d(_GRID, instruments.dates)
    prices = smith_wilson.fit(instruments, quoted.ufr, alpha).prices(maturities)
    if (prices <= 0).any():
        raise NoCurveError("rates and an alpha that keep every discount factor above zero")
    return Rates(maturities, prices ** (-1 / maturities) - 1), alpha


def smoothing_of(quoted: Quoted, rules: RuleSet, phased_in: bool) -> Smoothing:
    start, market = quoted.last_liquid_point, quoted.rates
    assert start is not None
    assert quoted.ufr is not None
    if quoted.quotes is Quotes.SWAP:
        bootstrapped = bootstrap(market.maturities, market.spot, quoted.coupon_frequency)
        if bootstrapped is None:
            raise NoCurveError("swap rates that give positive discount factors")
        market = bootstrapped
    if any(at < start or weight < 0 for at, weight in quoted.weights.items()):
        raise NoCurveError(f"weights of zero or more, none before {start:g} years")
    # Published weights are rounded, so a small gap is shared out; a larger one is a slip.
    if quoted.weights and abs(sum(quoted.weights.values()) - 1) > _WEIGHT_ROUNDING:
        raise NoCurveError("weights that add up to 1")
    if any(at > market.maturities[-1] for at in quoted.weights):
        raise NoCurveError("a rate at each maturity that has a weight")
    speed = smoothing_speed(rules, quoted.currency, phased_in)
    quoted_at = quoted.rates.maturities
    previous = float(quoted_at[quoted_at <= start - 1].max(initial=0))
    smoothing = Smoothing(market, start, quoted.ufr, speed, previous, quoted.weights, quoted.llfr)
    if quoted.quotes is Quotes.COMPLETE or quoted.published_on is not None:
        return with_usual_weights(smoothing, quoted.currency, rules)
    return smoothing


def by_smoothing(smoothing: Smoothing, adjustment: float | None, rules: RuleSet) -> Extrapolated:
    def whole(market: Rates) -> Rates:
        liquid, later = market.up_to(smoothing.start), _GRID[smoothing.start < _GRID]
        spot = np.append(liquid.spot, smoothing.spot(later, market))
        return Rates(np.append(liquid.maturities, later), spot)

    rules["curves.usual_weights"].rely(where=smoothing.is_assumed)
    rules["curves.smoothed_adjustment"].rely(where=bool(adjustment))
    return Extrapolated(
        whole(smoothing.market),
        None if adjustment is None else whole(smoothing.with_adjustment(adjustment)),
        f"smoothed from {smoothing.start:g} years, UFR {smoothing.ufr:.2%}, "
        f"speed {smoothing.speed:.1%}",
    )
