"""The upward and downward shocks to the basic risk-free rates (Art. 166 and 167)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.solvency.curves.curve import Rates, Scenario
from capitool.models.solvency.curves.smoothing import Smoothing
from capitool.notes import Notes
from capitool.rules.ruleset import Provision, RuleSet


def shocked_up(times: Floats, rates: Floats, rule: Provision) -> Floats:
    rise = _factor(times, rule, "relative") * rates + _factor(times, rule, "absolute")
    if rule.flag("minimum_applies"):
        rise = np.maximum(rise, rule.number("minimum_rise"))
    return rates + rise


def shocked_down(times: Floats, rates: Floats, rule: Provision) -> Floats:
    """Before any floor, which comes after the extrapolation and the volatility adjustment."""
    fall = _factor(times, rule, "relative") * rates + _factor(times, rule, "absolute")
    if not rule.flag("negative_rates_fall"):
        fall = np.where(rates > 0, fall, 0.0)
    return rates - fall


def smooths(rules: RuleSet) -> bool:
    """Whether these rules extrapolate from a first smoothing point, and again after a shock."""
    return rules["curves.method"].flag("first_smoothing_point")


def smoothing_speed(rules: RuleSet, currency: str, phased_in: bool = False) -> float:
    rule = rules["curves.phase_in" if phased_in else "curves.smoothing"]
    key = currency if currency in rule else "speed"
    rule.rely(key)
    rules["curves.own_speed"].rely(where=key == currency)
    return rule.number(key)


def with_usual_weights(smoothing: Smoothing, currency: str, rules: RuleSet) -> Smoothing:
    """A finished curve does not show which of its maturities were liquid, nor their weights."""
    usual = rules["curves.usual_weights"].values.get(currency)
    if smoothing.weights or usual is None or usual["maturities"][0] != smoothing.start:
        return smoothing
    weights = dict(zip(usual["maturities"], usual["weights"], strict=True))
    return replace(smoothing, previous=usual["previous"], weights=weights, is_assumed=True)


@frozen
class LegalStress:
    """The table's shocks and, past a first smoothing point, a new extrapolation."""

    rules: RuleSet
    smoothing: Smoothing | None
    notes: Notes

    def __call__(
        self, times: Floats, rates: Floats, scenario: Scenario, adjusted: Floats
    ) -> Floats:
        rule = self.rules[f"curves.{scenario.value}"]
        rule.rely()
        shocked = self._tabulated(times, rates, scenario)
        if self.smoothing is not None and (beyond := times > self.smoothing.start).any():
            shocked = np.array(shocked)
            move = self._move(self.smoothing, times[beyond], scenario)
            shocked[..., beyond] = rates[..., beyond] + move
        # With a first smoothing point, the adjustment compounds with the rate instead of adding.
        gap = adjusted - rates
        basic = shocked
        shocked = basic + (gap * (1 + basic) / (1 + rates) if smooths(self.rules) else gap)
        if scenario is Scenario.UP or "floor" not in rule:
            return shocked
        binds = np.minimum(basic, shocked) < _factor(times, rule, "floor")
        self.rules["curves.floor_after_adjustment"].rely(where=binds & (gap != 0))
        self.rules["curves.floor_under_a_year"].rely(where=binds & (times > 0) & (times < 1))
        if (_floored(times, adjusted, rule) > adjusted).any():
            self.notes.warn(
                "Some risk-free rates are already under the floor of the downward shock, which "
                f"therefore raises them to it ({rule.citation})."
            )
        return _floored(times, shocked, rule)

    def _tabulated(self, times: Floats, rates: Floats, scenario: Scenario) -> Floats:
        shock = shocked_up if scenario is Scenario.UP else shocked_down
        return shock(times, rates, self.rules[f"curves.{scenario.value}"])

    def _move(self, smoothing: Smoothing, times: Floats, scenario: Scenario) -> Floats:
        """The stressed extrapolation less the base one.

        Added to the base curve, this is the stressed extrapolation itself. Where the user's
        base curve was extrapolated otherwise, the difference of method stays out of the shock.
        """
        for name in ("stressed_ufr", "stressed_forward"):
            self.rules[f"curves.{name}"].rely()
        self.rules["curves.usual_weights"].rely(where=smoothing.is_assumed)
        maturities = smoothing.forward_maturities
        maturities = maturities[maturities > 0]
        shocked = self._tabulated(maturities, smoothing.market.at(maturities), scenario)
        ufr_move = self.rules["curves.stressed_ufr"].number(scenario.value)
        return smoothing.spot(times, Rates(maturities, shocked), ufr_move) - smoothing.spot(times)


@frozen
class GivenStress:
    """Stressed basic curves that the user worked out elsewhere."""

    up: Rates
    down: Rates

    def __call__(
        self, times: Floats, rates: Floats, scenario: Scenario, adjusted: Floats
    ) -> Floats:
        return (self.up if scenario is Scenario.UP else self.down).at(times) + (adjusted - rates)


def shocked_spot(
    maturities: Floats, rates: Floats, rules: RuleSet, ufr: float | None = None
) -> tuple[Floats, Floats]:
    """The up and down curves of plain euro spot rates, in rising order of maturity.

    `rates` may have a row per path. Rules that extrapolate again need the `ufr`, which is
    otherwise the rule set's own.
    """
    maturities, rates = np.asarray(maturities, dtype=float), np.asarray(rates, dtype=float)
    smoothing = None
    if smooths(rules):
        start, usual_ufr = rules["curves.usual"]["EUR"]
        rules["curves.usual"].rely(where=ufr is None and bool((maturities > start).any()))
        market = Rates(maturities[maturities > 0], rates[..., maturities > 0])
        speed = smoothing_speed(rules, "EUR")
        smoothing = Smoothing(market, start, usual_ufr if ufr is None else ufr, speed, start - 1)
        smoothing = with_usual_weights(smoothing, "EUR", rules)
    stress = LegalStress(rules, smoothing, Notes())
    up, down = (stress(maturities, rates, way, rates) for way in (Scenario.UP, Scenario.DOWN))
    return up, down


def _factor(times: Floats, rule: Provision, name: str) -> Floats:
    if not (values := rule.array(name)).any():
        return np.broadcast_to(0.0, np.shape(times))
    return np.interp(times, rule.array(f"{name}_years"), values)


def _floored(times: Floats, rates: Floats, rule: Provision) -> Floats:
    return np.maximum(rates, _factor(times, rule, "floor"))
