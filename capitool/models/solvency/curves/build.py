"""A run's risk-free curves under one rule set."""

from collections.abc import Mapping
from dataclasses import field, replace

import numpy as np

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.curves import extrapolation
from capitool.models.solvency.curves.curve import Curve, Rates, Stress
from capitool.models.solvency.curves.declare import Quotes
from capitool.models.solvency.curves.quoted import Quoted, own_rates, with_parameters
from capitool.models.solvency.curves.shocks import GivenStress, LegalStress, smooths
from capitool.models.solvency.curves.smoothing import Smoothing
from capitool.models.solvency.curves.workbook import published_rates
from capitool.rules.ruleset import RuleSet

# EIOPA rounds the adjustment to whole basis points, and a negative one is rare and small.
_LEAST_ADJUSTMENT, _LOWEST_ADJUSTMENT = 0.00005, -0.005


@frozen
class Curves:
    """Curves by currency. Each is built when first asked for, as a workbook holds dozens."""

    quoted: Mapping[str, Quoted]
    inputs: Inputs
    rules: RuleSet
    used: dict[str, Curve] = field(default_factory=dict)

    @property
    def currencies(self) -> list[str]:
        return list(self.quoted)

    def __bool__(self) -> bool:
        return bool(self.quoted)

    def __contains__(self, currency: object) -> bool:
        return currency in self.quoted

    def __getitem__(self, currency: str) -> Curve:
        if currency not in self.used:
            self.build(currency)
            self.inputs.faults.stop_if_any()
        return self.used[currency]

    def build(self, currency: str) -> None:
        """Build this curve, or record why it cannot be built. Faulty input builds none."""
        quoted, faults = self.quoted[currency], self.inputs.faults
        if faults:
            return
        try:
            self.used[currency] = _curve(quoted, self.inputs, self.rules)
        except extrapolation.NoCurveError as error:
            faults.add(quoted.place, f"the {currency} curve", "not extrapolated", str(error))


def prepare_curves(inputs: Inputs, rules: RuleSet) -> Curves:
    quoted: dict[str, Quoted] = {}
    if "curves" in inputs.published:
        quoted = published_rates(inputs.published["curves"], inputs.faults, inputs.notes)
    elif "curves" in inputs.tables:
        quoted = own_rates(inputs.tables["curves"], inputs.notes)
    with_row = set()
    if (parameters := inputs.tables.get("curve_parameters")) is not None:
        quoted = with_parameters(quoted, parameters)
        with_row = set(parameters.text("currency").categories)
    curves = Curves(quoted, inputs, rules)
    # The user's own rates or parameters may be faulty in ways that only building them shows.
    for currency, given in quoted.items():
        if given.published_on is None or currency in with_row:
            curves.build(currency)
    return curves


def _curve(quoted: Quoted, inputs: Inputs, rules: RuleSet) -> Curve:
    quoted = _with_chosen_adjustment(quoted, inputs)
    origin = "Your rates"
    if quoted.published_on is not None:
        origin = f"EIOPA, {quoted.published_on}"
        quoted = _published_under(quoted, inputs, rules)
    smoothing = _smoothing(quoted, inputs, rules) if smooths(rules) else None
    basic, adjusted = quoted.rates, quoted.with_adjustment

    if quoted.quotes is not Quotes.COMPLETE or quoted.adjustment is not None:
        if smoothing is None:
            made = extrapolation.by_smith_wilson(quoted, rules)
        else:
            made = extrapolation.by_smoothing(smoothing, quoted.adjustment, rules)
        if quoted.quotes is not Quotes.COMPLETE:
            basic, origin = made.basic, f"{origin}; {made.method}"
        if made.with_adjustment is not None:
            at = basic.maturities
            adjusted = basic.plus(made.with_adjustment.at(at) - made.basic.at(at))
    if adjusted is not None:
        origin += "; with the volatility adjustment"

    stress: Stress = LegalStress(rules, smoothing, inputs.notes)
    if quoted.up is not None and quoted.down is not None:
        stress, origin = GivenStress(quoted.up, quoted.down), f"{origin}; your stressed curves"
        inputs.notes.warn(
            f"The stressed {quoted.currency} curves are yours, under every rule set of this run: "
            "the shocks of Art. 166 and 167 were not applied."
        )
    inputs.notes.assume(f"{quoted.currency} curve under {rules.name}: {origin}.")
    inputs.notes.assume("The forward rate is constant between two maturities of a curve.")
    return Curve(quoted.currency, origin, basic, adjusted, stress, inputs.notes)


def _with_chosen_adjustment(quoted: Quoted, inputs: Inputs) -> Quoted:
    """The volatility adjustment needs approval, so EIOPA's is applied only when asked for."""
    settings, name = inputs.settings, "volatility_adjustment"
    is_own = quoted.adjustment is not None or quoted.published_on is None
    if not (settings.flag(name) if settings.given(name) else is_own):
        if not settings.given(name):
            inputs.notes.assume(f"EIOPA's volatility adjustment is not applied: set {name}=yes.")
        return replace(quoted, with_adjustment=None, adjustment=None)
    if settings.given(name) and quoted.adjustment is None and quoted.with_adjustment is None:
        inputs.notes.warn(f"{name} is yes, but the {quoted.currency} curve comes without one.")
    _check_adjustment(quoted, inputs)
    is_rebuilt = quoted.quotes is not Quotes.COMPLETE and quoted.published_on is None
    if is_rebuilt and (quoted.with_adjustment or quoted.up):
        raise extrapolation.NoCurveError(
            "quotes=complete in curve_parameters, as you give adjusted or stressed curves too"
        )
    return quoted


def _check_adjustment(quoted: Quoted, inputs: Inputs) -> None:
    if quoted.adjustment and abs(quoted.adjustment) < _LEAST_ADJUSTMENT:
        inputs.notes.warn(
            f"The {quoted.currency} volatility adjustment is under half a basis point. Write 14 "
            "for 0.14%."
        )
    if quoted.with_adjustment is not None and quoted.published_on is None:
        at = quoted.rates.maturities
        if np.median(quoted.with_adjustment.at(at) - quoted.rates.at(at)) < _LOWEST_ADJUSTMENT:
            inputs.notes.warn(
                f"{quoted.currency}_va lies far below {quoted.currency}. It holds the whole curve "
                "with the volatility adjustment, not the adjustment alone."
            )


def _published_under(quoted: Quoted, inputs: Inputs, rules: RuleSet) -> Quoted:
    """A workbook from before the rules applied has the old extrapolation, which is redone."""
    date, run_date = quoted.published_on, inputs.settings.date()
    assert date is not None
    if run_date is not None and run_date != date:
        inputs.notes.warn(f"EIOPA's curves are of {date}, but the reporting date is {run_date}.")
    if smooths(rules) and date < rules.applies_from:
        inputs.notes.warn(
            f"EIOPA's curves of {date} are extrapolated again for {rules.name}, from their last "
            "liquid point. Official curves will differ, as they also weigh longer swaps and have "
            "a new volatility adjustment."
        )
        quoted = replace(quoted, quotes=Quotes.ZERO)
    if quoted.quotes is Quotes.COMPLETE or quoted.with_adjustment is None:
        return quoted
    published = _gap_at_one_year(quoted.with_adjustment, quoted.rates)
    adjustment = published if quoted.adjustment is None else quoted.adjustment
    return replace(quoted, with_adjustment=None, adjustment=adjustment)


def _gap_at_one_year(adjusted: Rates, basic: Rates) -> float:
    return round(float(adjusted.spot[0] - basic.spot[0]), 5)


def _smoothing(quoted: Quoted, inputs: Inputs, rules: RuleSet) -> Smoothing | None:
    if quoted.ufr is None:
        usual = rules["curves.usual"]
        if quoted.up is not None:
            return None
        if quoted.currency not in usual:
            inputs.notes.warn(
                f"Under {rules.name}, every {quoted.currency} maturity is shocked as a liquid one. "
                "Past the first smoothing point the law extrapolates again instead: give the "
                "curve's ufr and last_liquid_point in table curve_parameters."
            )
            return None
        start, ufr = usual[quoted.currency]
        usual.rely(where=bool(quoted.rates.maturities[-1] > start))
        quoted = replace(quoted, ufr=ufr, last_liquid_point=start)
    phased_in = inputs.settings.flag("extrapolation_phase_in")
    return extrapolation.smoothing_of(quoted, rules, phased_in)
