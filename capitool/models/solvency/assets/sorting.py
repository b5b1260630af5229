"""The kind that each position counts as, from its type, its CIC and its sign."""

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.inputs import Inputs
from capitool.models.solvency.assets import cic, kinds
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.kinds import AssetType, is_one_of
from capitool.models.solvency.assets.places import places_of
from capitool.models.solvency.assets.positions import Positions
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet

_NEVER_NEGATIVE = (
    *kinds.DEBT,
    AssetType.PROPERTY,
    AssetType.FUND,
    AssetType.INTANGIBLE,
    AssetType.OTHER,
)


def kinds_of(sheet: BalanceSheet, rules: RuleSet, inputs: Inputs) -> Ints:
    positions, notes = sheet.positions, inputs.notes
    kind = positions.codes("type").astype(np.int8)
    if positions.has("cic"):
        codes, by_code = positions.text("cic"), kind == BLANK
        listing, developed = cic.cic_listings(codes), places_of(rules).eea_or_oecd
        is_listed = listing.among(developed) | (
            listing.among([cic.SEVERAL_LISTINGS]) & positions.text("country").among(developed)
        )
        kind = np.where(by_code, cic.cic_types(codes), kind)
        kind[by_code & cic.cic_is(codes, "3") & is_listed] = AssetType.EQUITY_TYPE1
        if (hybrid := by_code & cic.cic_is(codes, "22", "5")).any():
            notes.warn(
                f"Convertibles and structured notes count as plain bonds, without their embedded "
                f"risk: {positions.named(hybrid)}. Add it as a derivative or a valuation."
            )
        if (margin := by_code & cic.cic_is(codes, "79")).any():
            notes.warn(f"CIC 79 is counted as cash at bank; review {positions.named(margin)}.")
    kind[_covered_abroad(positions, kind, rules, notes)] = AssetType.BOND
    kind[positions.from_table("liabilities")] = kinds.LIABILITY
    kind[positions.from_table("cashflows")] = kinds.CASH_FLOWS
    kind[sheet.is_looked_through] = AssetType.FUND
    kind[_owed(sheet, kind, inputs)] = AssetType.BORROWING
    kind[kind == BLANK] = AssetType.UNCLASSIFIED
    if (unknown := kind == AssetType.UNCLASSIFIED).any():
        notes.warn(
            "Counted as type 2 equity, for want of a type or a known CIC (Art. 168(3)): "
            f"{positions.named(unknown)}."
        )
    opaque = (kind == AssetType.FUND) & ~sheet.is_looked_through & ~sheet.inherited("unit_linked")
    opaque &= ~positions.flags("type1_fund") & ~(positions.codes("infrastructure") > 0)
    if opaque.any():
        notes.warn(
            "Counted as type 2 equity, for want of look-through (Art. 168(3)): "
            f"{positions.named(opaque, 'fund')}."
        )
    return kind


def _owed(sheet: BalanceSheet, kind: Ints, inputs: Inputs) -> Bools:
    """The negative lines that would otherwise gain under a shock, and so hide others' losses."""
    positions = sheet.positions
    if not (is_owed := sheet.value < 0).any():
        return is_owed
    is_owed &= is_one_of(kind, *_NEVER_NEGATIVE)
    if sheet.assets is inputs.tables.get("assets"):
        positions.fault(
            is_owed & positions.from_table("assets"),
            "value",
            "zero or more; only equity, cash, derivatives and borrowing may be negative",
        )
    if is_owed.any():
        inputs.notes.warn(
            "Counted as borrowing for a negative value, with no gain from a spread, equity or "
            f"property shock: {positions.named(is_owed)}."
        )
    return is_owed


def _covered_abroad(positions: Positions, kind: Ints, rules: RuleSet, notes: Notes) -> Bools:
    """Art. 180(1) points to Art. 52(4) of Directive 2009/65, which needs a Member State's bank."""
    abroad = (kind == AssetType.COVERED_BOND) & positions.given("country")
    if abroad.any():
        abroad &= ~positions.text("country").among(places_of(rules).eea)
    if abroad.any():
        notes.warn(
            f"Covered bonds from outside the EEA count as ordinary ones: {positions.named(abroad)}."
        )
    return abroad
