"""Concentration risk: exposures to a single name above its threshold (Art. 182 to 187)."""

from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.coded import numbered
from capitool.frozen import frozen
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, IssuerType
from capitool.models.solvency.assets.names import is_named
from capitool.models.solvency.market.spread_tables import has_row
from capitool.rules.ruleset import RuleSet
from capitool.tables.declare import Choice

# A mean of steps that is 3 but for rounding error must not be rounded up to 4.
_ROUNDING = 1e-9


class NameClass(Choice):
    ORDINARY = 0
    COVERED_BONDS = 1
    PROPERTY = 2


@frozen
class Names:
    """Single names, from the sums of `_features` over their positions."""

    exposure: Floats
    step: Ints
    threshold: Floats
    factor: Floats

    @classmethod
    def of(cls, sums: Floats, kind: Ints, rules: RuleSet) -> "Names":
        exposure, weight, steps, sovereign, fixed, fixed_factors = sums
        rule = rules["market.concentration"]
        step = np.clip(np.ceil(share(steps, weight) - _ROUNDING), 0, 6).astype(np.intp)
        factors = (
            (weight - sovereign - fixed) * rule.array("factor")[step]
            + sovereign * rules["market.concentration.sovereign"].array("factor")[step]
            + fixed_factors
        )
        threshold = np.select(
            [kind == NameClass.COVERED_BONDS, kind == NameClass.PROPERTY],
            [rule.number("covered_threshold"), rule.number("property_threshold")],
            rule.array("threshold")[step],
        )
        return cls(exposure, step, threshold, share(factors, weight))

    def charges(self, assets: Floats | float, at: Ints | slice = slice(None)) -> Floats:
        return self.factor[at] * np.maximum(self.exposure[at] - self.threshold[at] * assets, 0.0)

    def sum_of_squares(self, assets: Floats) -> Floats:
        """Over all the names, for each of many asset bases: a quadratic between breakpoints."""
        breakpoints = share(self.exposure, self.threshold, np.inf)
        order = np.argsort(-breakpoints)
        level, slope = (self.factor * self.exposure)[order], (self.factor * self.threshold)[order]
        a, b, c = (np.append(0.0, np.cumsum(x)) for x in (level**2, level * slope, slope**2))
        above = np.searchsorted(-breakpoints[order], -assets)
        return a[above] - assets * (2 * b[above] - assets * c[above])


@frozen
class Concentration:
    rules: RuleSet
    # The positions in the asset base, and their values.
    rows: Ints
    values: Floats
    # The positions of the names large enough to matter, each with its name and `_features`.
    members: Ints
    name: Ints
    features: Floats
    labels: list[str]
    kind: Ints
    absorbed: float

    @cached_property
    def assets(self) -> float:
        return max(float(self.values.sum()), 0.0)

    @cached_property
    def sums(self) -> Floats:
        return np.stack([sum_by(self.name, row, len(self.kind)) for row in self.features])

    @cached_property
    def names(self) -> Names:
        return Names.of(self.sums, self.kind, self.rules)

    @cached_property
    def charges(self) -> Floats:
        return self.names.charges(self.assets)

    @property
    def gross(self) -> float:
        return float(np.sqrt(np.sum(self.charges**2)))

    @property
    def net(self) -> float:
        return max(self.gross - self.absorbed, 0.0)

    def parts(self) -> Floats:
        """Euler's: every asset also lifts the thresholds, and so takes a little off the charge."""
        slope = share(self.charges, self.gross) * self.names.factor
        parts = -self.values * float(np.sum(slope * self.names.threshold)) * (self.assets > 0)
        parts[np.searchsorted(self.rows, self.members)] += self.features[0] * slope[self.name]
        return parts

    def without(self, owner: Ints, owners: int) -> tuple[Floats, Ints]:
        """The charge if each owner's positions were gone, from its names and from the base."""
        scenario = np.zeros(1, dtype=np.intp)
        if not len(self.kind):
            return np.zeros(owners), scenario
        held = sum_by(owner[self.rows] + 1, self.values, owners + 1)[1:]
        assets = np.maximum(self.assets - held, 0.0)
        is_owned = owner[self.members] != BLANK
        pair, keys = numbered((owner[self.members] * len(self.kind) + self.name)[is_owned])
        whose, name = np.divmod(keys, len(self.kind))
        gone = np.stack([sum_by(pair, row[is_owned], len(keys)) for row in self.features])
        after = Names.of(self.sums[:, name] - gone, self.kind[name], self.rules)
        change = after.charges(assets[whose]) ** 2 - self.names.charges(assets[whose], name) ** 2
        squares = self.names.sum_of_squares(assets) + sum_by(whose, change, owners)
        return np.sqrt(np.maximum(squares, 0.0)), scenario


def in_asset_base(book: Book) -> Bools:
    """Art. 184(2): not unit-linked, and not in the counterparty default module."""
    inside = book.is_a(*kinds.DEBT, *kinds.EQUITY, AssetType.PROPERTY, AssetType.BORROWING)
    inside &= book.in_part & ~book.is_unit_linked & ~book.is_defaulted
    inside &= ~book.sheet.inherited("outside_concentration")
    if book.rules["market.equity.negative"].flag("absolute"):
        inside &= ~(book.is_a(*kinds.SHARES) & (book.value < 0))
    return inside


def concentration_risk(book: Book) -> Concentration:
    rules, issuers, positions = book.rules, book.issuers, book.positions
    inside, rule = in_asset_base(book), rules["market.concentration"]
    rule.rely(where=inside)
    rows = np.flatnonzero(inside)
    # A guaranteed bond stays in the base, though it is no exposure to any name.
    is_exposure = inside & ~(issuers.is_exempt & book.is_a(*kinds.DEBT))
    is_exposure &= (book.kind != AssetType.BORROWING) & ~positions.flags("grouped")
    is_exposure &= (book.value >= 0) | positions.flags("hedge")
    if (unnamed := is_exposure & _is_unnamed(book)).any():
        book.notes.warn(
            f"No issuer is given for {positions.named(unnamed)}. Each counts as a name of its "
            "own, which understates concentration risk if any share an issuer."
        )
    members = np.flatnonzero(is_exposure)
    is_covered = book.kind == AssetType.COVERED_BOND
    is_covered &= has_row(rules["market.spread.covered"], issuers.step)
    kind = np.where(book.kind == AssetType.PROPERTY, NameClass.PROPERTY, NameClass.ORDINARY)
    kind[is_covered] = NameClass.COVERED_BONDS
    key = issuers.name.codes[members].astype(np.intp) * len(NameClass) + kind[members]

    # Only a name that could pass its threshold once any one holding is sold needs more work.
    held = positions.by_holder(np.where(inside, book.value, 0.0))
    lowest = min(*rule["threshold"], rule["covered_threshold"], rule["property_threshold"])
    least = lowest * max(held.sum() - held.max(initial=0.0), 0.0)
    is_large = (np.bincount(key, np.maximum(book.value[members], 0.0)) > least)[key]
    members = members[is_large]
    keys, name = np.unique(key[is_large], return_inverse=True)
    absorbed = book.absorbed("concentration")
    return Concentration(
        rules,
        rows,
        book.value[rows],
        members,
        name,
        _features(book, members),
        list(issuers.name.categories[keys // len(NameClass)]),
        keys % len(NameClass),
        0.0 if absorbed is None else float(absorbed.sum()),
    )


def _is_unnamed(book: Book) -> Bools:
    return ~is_named(book.positions) & book.is_a(*kinds.DEBT, *kinds.SHARES)


def _features(book: Book, rows: Ints) -> Floats:
    """What adds up over a name: the value, the weight in its means, the weighted step, the
    weight on the sovereign factors, and the weight with a factor of its own, bare and times it.
    """
    rules, issuers, value = book.rules, book.issuers, book.value[rows]
    rule = rules["market.concentration"]
    is_unrated = issuers.step[rows] == BLANK
    step = np.where(is_unrated, rule.number("unrated_step"), issuers.step[rows])
    factor = np.where(book.kind[rows] == AssetType.PROPERTY, rule.number("property_factor"), np.nan)

    insurer, ratio = rules["market.concentration.unrated_insurer"], issuers.solvency_ratio[rows]
    has_ratio, ratios = ~np.isnan(ratio), insurer.array("solvency_ratios")
    in_breach = is_unrated & (issuers.kind[rows] == IssuerType.INSURER_BELOW_MCR)
    breach = rules["market.concentration.insurer_below_mcr"]
    insurer.rely(where=has_ratio)
    breach.rely(where=in_breach)
    step = np.where(in_breach, breach.number("step"), step)
    if insurer.flag("by_step"):
        step = np.where(has_ratio, np.interp(ratio, ratios, insurer.array("steps")), step)
    else:
        factor = np.where(has_ratio, np.interp(ratio, ratios, insurer.array("factors")), factor)

    regional, is_regional = rules["market.concentration.regional"], issuers.is_regional[rows]
    regional.rely(where=is_regional)
    if regional.flag("by_step"):
        step = np.where(is_regional, regional.number("step"), step)
    else:
        factor = np.where(is_regional, regional.number("factor"), factor)

    sovereign = rules["market.concentration.sovereign"]
    is_sovereign = issuers.is_sovereign[rows] & ~is_unrated & np.isnan(factor)
    if sovereign.flag("by_step"):
        moves = is_sovereign & (sovereign.array("factor")[issuers.step[rows]] > 0)
        sovereign.rely(where=moves)
        step, is_sovereign = step - moves * sovereign["steps_better"], is_sovereign & ~moves
    weight = np.maximum(value, 0.0)
    shares = (step, is_sovereign, ~np.isnan(factor), np.nan_to_num(factor))
    return np.stack([value, weight, *(weight * part for part in shares)])
