"""What a derivative is exposed to, and how much of a short hedge counts."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.inputs import Inputs
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.cic import cic_underlyings
from capitool.models.solvency.assets.kinds import AssetType, Underlying, is_one_of
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet

# A move in the exchange rate since the trade leaves the legs closer than this.
_UNEVEN_LEGS = 1.25


def exposures_of(sheet: BalanceSheet, kind: Ints, notes: Notes) -> tuple[Ints, Floats]:
    """Each position's underlying and exposure."""
    positions, value = sheet.positions, sheet.value
    underlying = positions.codes("underlying")
    underlying = np.where(underlying == BLANK, cic_underlyings(positions.text("cic")), underlying)
    underlying = np.where(kind == AssetType.DERIVATIVE, underlying, BLANK)
    is_derivative = is_one_of(kind, *kinds.DERIVATIVES)
    is_unclassified = kind == AssetType.UNCLASSIFIED
    if not (is_derivative | is_unclassified).any():
        return underlying, value
    is_valued = _is_valued(sheet, kind, underlying)
    written = positions.money("exposure")
    is_unknown = (kind == AssetType.DERIVATIVE) & (underlying == BLANK) & ~is_valued
    exposure = np.where(is_derivative & ~is_unknown, 0.0, value)
    by_exposure = (is_derivative | is_unclassified) & ~np.isnan(written)
    exposure = np.where(by_exposure, written, exposure)
    if is_unknown.any():
        notes.warn(
            "Counted as long in type 2 equity, for want of an underlying (Art. 168(3)): "
            f"{positions.named(is_unknown, 'derivative')}."
        )
        exposure = np.where(is_unknown, np.abs(exposure), exposure)
    # What cannot be classified cannot be shown to hedge anything.
    exposure = np.where(is_unclassified, np.maximum(exposure, value).clip(min=0), exposure)
    if (linear := is_derivative & by_exposure & ~is_valued).any():
        notes.warn(
            f"No valuation under shock is given for {positions.named(linear, 'derivative')}. The "
            "exposure is shocked instead, which leaves out the curvature of any option."
        )
    if (blind := is_derivative & ~by_exposure & ~is_valued & ~is_unknown).any():
        notes.warn(
            "With neither an exposure nor a valuation under shock, the effect on market risk is "
            f"missing for {positions.named(blind, 'derivative')}."
        )
    return np.where(is_unknown, Underlying.EQUITY_TYPE2, underlying), exposure


def without_open_shorts(
    sheet: BalanceSheet, underlying: Ints, exposure: Floats, notes: Notes
) -> Floats:
    """A short derivative offsets equity or property only as a hedge (EIOPA's Q&A 1568).

    Type 2 mixes unlisted shares, commodities and whatever else is left, so there it must be said.
    """
    positions, is_type2 = sheet.positions, underlying == Underlying.EQUITY_TYPE2
    is_short = is_type2 | is_one_of(underlying, Underlying.EQUITY_TYPE1, Underlying.PROPERTY)
    if not is_short.any():
        return exposure
    is_short &= (exposure < 0) & ~positions.given("value_equity")
    is_short &= ~positions.given("value_property")
    is_unsaid = is_short & ~positions.given("hedge")
    if (presumed := is_unsaid & ~is_type2).any():
        notes.assume(
            "Taken as a hedge with no material basis risk (Art. 210), unless hedge is no: "
            f"{positions.named(presumed, 'short derivative')}."
        )
    if (doubted := is_unsaid & is_type2).any():
        notes.warn(
            f"Type 2 equity is not offset by {positions.named(doubted, 'short derivative')}. Give "
            "hedge=yes for one with no material basis risk (Art. 210)."
        )
    return np.where(is_short & ~presumed & ~positions.flags("hedge"), 0.0, exposure)


def check_hedges(
    sheet: BalanceSheet, kind: Ints, underlying: Ints, exposure: Floats, inputs: Inputs
) -> None:
    positions = sheet.positions
    if positions.has("hedge"):
        is_sold = (kind == AssetType.CREDIT_DERIVATIVE) & (exposure > 0)
        positions.fault(is_sold & positions.flags("hedge"), "hedge", "no, as it sells protection")
    if not (is_leg := underlying == Underlying.CURRENCY).any():
        return
    at_home = is_leg & sheet.currency.among([inputs.settings.text("currency")])
    home, foreign = (np.abs(exposure[rows]).sum() for rows in (at_home, is_leg & ~at_home))
    if home > _UNEVEN_LEGS * foreign:
        inputs.notes.warn(
            "Currency derivatives have more in their legs in the reporting currency than in their "
            f"foreign ones, which alone bear currency risk: {positions.named(at_home, 'leg')}. "
            "Give each foreign leg a row."
        )


def _is_valued(sheet: BalanceSheet, kind: Ints, underlying: Ints) -> Bools:
    """Whether the user values a derivative under the shock of its own underlying."""
    is_credit = kind == AssetType.CREDIT_DERIVATIVE
    is_unsaid = (underlying == BLANK) & ~is_credit
    shocked_by = {
        "interest_up": underlying == Underlying.INTEREST,
        "equity": is_one_of(underlying, Underlying.EQUITY_TYPE1, Underlying.EQUITY_TYPE2),
        "property": underlying == Underlying.PROPERTY,
        "currency_up": underlying == Underlying.CURRENCY,
        "spread": is_credit,
    }
    is_valued = sheet.has_flows & (shocked_by["interest_up"] | is_unsaid)
    for shock, is_its_own in shocked_by.items():
        is_valued |= sheet.positions.given(f"value_{shock}") & (is_its_own | is_unsaid)
    return is_valued


def hedge_shares(sheet: BalanceSheet, kind: Ints, rules: RuleSet, inputs: Inputs) -> Floats | None:
    """The share of each position's gain under a shock that counts; None if all of every one does.

    A hedge that ends within the year counts pro rata, unless it is rolled (Art. 209(2) and (3)).
    """
    positions, rule = sheet.positions, rules["market.hedges"]
    part = sheet.maturity / rule.number("full_from_years")
    is_short = is_one_of(kind, *kinds.DERIVATIVES) & (part < 1)
    is_said = positions.given("rolled")
    is_rolled = np.where(is_said, positions.flags("rolled"), inputs.settings.flag("hedges_rolled"))
    if not (lapses := is_short & ~is_rolled).any():
        return None
    rule.rely()
    if (unsaid := lapses & ~is_said).any() and not inputs.settings.given("hedges_rolled"):
        inputs.notes.warn(
            "With under a year to run, gains under a shock count only pro rata (Art. 209(2)) on "
            f"{positions.named(unsaid, 'derivative')}. If a written policy rolls your hedges as "
            "Art. 209(3) demands, set hedges_rolled=yes."
        )
    return np.where(lapses, part, 1.0)
