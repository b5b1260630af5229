"""The balance sheet classified under one rule set, and checked."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.columns import VALUATIONS
from capitool.models.solvency.assets.derivatives import (
    check_hedges,
    exposures_of,
    hedge_shares,
    without_open_shorts,
)
from capitool.models.solvency.assets.issuers import Issuers, read_issuers
from capitool.models.solvency.assets.kinds import AssetType, is_one_of
from capitool.models.solvency.assets.positions import Positions
from capitool.models.solvency.assets.qualifying import Qualification, qualify
from capitool.models.solvency.assets.sorting import kinds_of
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet

_OF_ONE_HOLDING = ("programme_shock", *(column.name for column in VALUATIONS))


@frozen
class Book:
    sheet: BalanceSheet
    rules: RuleSet
    notes: Notes
    # An `AssetType`, or `kinds.LIABILITY` or `kinds.CASH_FLOWS`.
    kind: Ints
    # Of a derivative; BLANK for the rest.
    underlying: Ints
    value: Floats
    # What a shock to its price acts on: its value, or a derivative's exposure.
    exposure: Floats
    # The share of its gain under a shock that counts; None unless some hedge lapses.
    hedge_share: Floats | None
    # The share of its market risk that the insurer bears.
    borne: Floats
    is_unit_linked: Bools
    # Defaulted loans that the rules move from spread risk to the default module.
    is_defaulted: Bools
    issuers: Issuers
    infrastructure: Qualification
    # All the positions, or those of one part of a firm with ring-fenced funds.
    in_part: Bools

    def within(self, in_part: Bools) -> "Book":
        """The book of one part. The whole book has said all that there is to say of its rows."""
        return replace(self, notes=Notes(), borne=self.borne * in_part, in_part=in_part)

    @property
    def positions(self) -> Positions:
        return self.sheet.positions

    def __len__(self) -> int:
        return len(self.kind)

    def is_a(self, *types: int) -> Bools:
        return is_one_of(self.kind, *types)

    @cached_property
    def is_derivative(self) -> Bools:
        return self.is_a(*kinds.DERIVATIVES)

    @cached_property
    def has_terms(self) -> Bools:
        """Whether a coupon and a maturity give its payments."""
        return ~np.isnan(self.positions.numbers("coupon")) & ~np.isnan(self.sheet.maturity)

    def own_loss(self, shock: str, loss: Floats) -> Floats:
        """The insurer's part of these losses, or of those that the user's valuations give."""
        if self.positions.has(name := f"value_{shock}"):
            after = self.positions.money(name)
            loss = np.where(np.isnan(after), loss, self.value - after)
        if self.hedge_share is not None:
            # An early end limits the protection that a derivative gives, never its own risk.
            loss = np.where(loss < 0, loss * self.hedge_share, loss)
        return self._limited(loss) * self.borne

    def absorbed(self, shock: str) -> Floats | None:
        """What future discretionary benefits take of a shock."""
        if not self.positions.has(name := f"absorbs_{shock}"):
            return None
        return np.nan_to_num(self.positions.numbers(name)) * self.in_part

    def _limited(self, loss: Floats) -> Floats:
        """A geared fund can lose no more than the holding is worth."""
        positions = self.positions
        if positions.holders == len(positions):
            return loss
        total, worth = positions.by_holder(loss), positions.by_holder(self.value)
        is_fund = np.bincount(positions.holder, self.sheet.is_looked_through) > 0
        is_over = is_fund & (total > worth)
        is_over &= (worth >= 0) & ~np.isclose(total, worth)
        self.rules["market.lookthrough.limited_liability"].rely(where=is_over)
        return loss * np.where(is_over, share(worth, total), 1.0)[positions.holder]


def classify(sheet: BalanceSheet, rules: RuleSet, inputs: Inputs) -> Book:
    positions, notes = sheet.positions, inputs.notes
    kind = kinds_of(sheet, rules, inputs)
    positions.fault((kind == AssetType.BORROWING) & (sheet.value > 0), "value", "zero or less")
    for shock in ("interest", "currency"):
        up, down = f"value_{shock}_up", f"value_{shock}_down"
        positions.require(positions.given(up), down, f"as {up} is given")
        positions.require(positions.given(down), up, f"as {down} is given")

    positions.fault(
        positions.given("value_currency_up")
        & sheet.currency.among([inputs.settings.text("currency")]),
        "currency",
        "the foreign currency that value_currency_up is about",
    )

    _check_funds(sheet, notes)
    underlying, exposure = exposures_of(sheet, kind, notes)
    exposure = without_open_shorts(sheet, underlying, exposure, notes)
    check_hedges(sheet, kind, underlying, exposure, inputs)
    is_unit_linked, borne = sheet.inherited("unit_linked"), np.broadcast_to(1.0, len(kind))
    if is_unit_linked.any():
        kept = inputs.settings.number("unit_linked_share")
        borne = np.where(is_unit_linked, kept, 1.0)
        notes.assume(f"The insurer bears {kept:.1%} of the market risk of unit-linked business.")
    is_defaulted = positions.flags("defaulted") & is_one_of(
        kind, AssetType.LOAN, AssetType.MORTGAGE
    )
    rules["market.spread.defaulted"].rely(where=is_defaulted)
    issuers = read_issuers(sheet, kind, rules, inputs)
    return Book(
        sheet,
        rules,
        notes,
        kind,
        underlying,
        sheet.value,
        exposure,
        hedge_shares(sheet, kind, rules, inputs),
        borne,
        is_unit_linked,
        is_defaulted & rules["market.spread.defaulted"].flag("in_default_module"),
        issuers,
        qualify(sheet, kind, issuers, rules, inputs),
        np.broadcast_to(True, len(kind)),
    )


def _check_funds(sheet: BalanceSheet, notes: Notes) -> None:
    """What describes a fund as one holding is lost once its lines stand in for it."""
    positions = sheet.positions
    if not sheet.is_looked_through.any():
        return
    marks = {
        "infrastructure": positions.codes("infrastructure") > 0,
        "strategic": positions.flags("strategic"),
        "cash flows": sheet.has_flows,
        **{name: positions.given(name) for name in _OF_ONE_HOLDING},
    }
    for name, is_marked in marks.items():
        if (lost := is_marked & sheet.is_looked_through).any():
            notes.warn(
                f"Look-through replaces {positions.named(lost, 'fund')}, so only the lines' own "
                f"{name} can count, and not the fund's."
            )
