"""Premium, reserve and lapse risk of non-life and like health (Art. 115-118 and 146-150)."""

from collections.abc import Mapping

import numpy as np

from capitool.arrays import Bools, Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import in_words, money, or_zero, restated
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge, correlated
from capitool.models.solvency.underwriting.lines import REGION, Segment
from capitool.notes import Notes
from capitool.result import Step, Unit
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.table import Table

# The node of each family of segments.
NODES = {"non_life": "non_life", "health": "health.nslt"}
_LAPSE_ARTICLE = {"non_life": "Art. 118", "health": "Art. 150"}
_COUNT = len(Segment)
_REGIONS = int(REGION.maximum or 0) + 1
_COVER = ("nominal_reserve", "adc_attachment", "adc_limit", "adc_share", "adc_premium")
# A nominal reserve is at least this share of the discounted one, even at negative rates.
_WHOLE_SEGMENT = 0.95


@frozen
class Segments:
    """One entry for each `Segment`, whether the insurer writes it or not."""

    is_written: Bools
    premium_volume: Floats
    reserve_volume: Floats
    diversification: Floats
    premium_sigma: Floats
    reserve_sigma: Floats
    volume: Floats
    sigma: Floats


@frozen
class PremiumReserveRisk:
    segments: Segments
    # By family: its total volume and its combined standard deviation.
    totals: Mapping[str, tuple[float, float]]
    charges: Mapping[str, Charge]


def members(family: str, rules: RuleSet) -> list[Segment]:
    order = rules[f"premium_reserve.{family}.correlation"]["order"]
    return [Segment[name.upper()] for name in order]


def prepare_premium_reserve(inputs: Inputs, rules: RuleSet, given: Given) -> Table | None:
    if (table := restated(inputs, "non_life")) is None:
        return None
    segment = table.codes("segment")

    def in_segment_with(name: str) -> Bools:
        return np.isin(segment, segment[table.given(name)])

    table.require(in_segment_with("region"), "region", "as other rows of the segment have one")
    table.fault(
        table.given("diversification") & table.given("region"),
        "diversification",
        "a blank, as the regions give it",
    )
    table.fault(
        table.numbers("diversification") < 1 / (_REGIONS - 1) - 1e-3,
        "diversification",
        f"1/{_REGIONS - 1} or more, which an even spread over all regions gives",
    )
    for name in ("diversification", "premium_capped", "non_proportional_cover"):
        is_number = name == "diversification"
        values = or_zero(table, name) if is_number else table.flags(name)
        _, first, group = np.unique(segment, return_index=True, return_inverse=True)
        table.fault(values != values[first][group], name, "the same in every row of the segment")
    is_covered = np.any([table.given(name) for name in _COVER], axis=0)
    for name in _COVER[:2]:
        table.require(is_covered, name, "for an adverse development cover")
    is_second = is_covered & (np.bincount(segment + 1, is_covered)[segment + 1] > 1)
    table.fault(is_second, "adc_attachment", "one row with such a cover in each segment")

    for family, node in NODES.items():
        if not (rows := np.isin(segment, members(family, rules))).any():
            continue
        given.claim(f"{node}.premium_reserve", "table non_life")
        if table.given("lapse_loss")[rows].any():
            given.claim(f"{node}.lapse", "table non_life")
    return table


def premium_reserve_risk(table: Table, rules: RuleSet, notes: Notes) -> PremiumReserveRisk:
    segments = _segments(table, rules, notes)
    formula, totals, charges = rules["premium_reserve.formula"], {}, {}
    for family, node in NODES.items():
        own = members(family, rules)
        if not (written := [x for x in own if segments.is_written[x]]):
            continue
        rules[f"premium_reserve.{family}.sigma"].rely(*(x.label for x in written))
        matrix = rules[f"premium_reserve.{family}.correlation"]
        deviations = segments.sigma * segments.volume
        deviation = float(correlated(deviations[own], matrix.array("matrix")))
        volume, multiple = float(segments.volume[own].sum()), formula.number("multiple")
        totals[family] = volume, float(share(deviation, volume))
        steps = [
            *(money(in_words(x.label), deviations[x], "deviation x volume") for x in written),
            money("Correlated sum", deviation, matrix.citation),
            Step("Multiple", multiple, Unit.NUMBER, formula.citation),
        ]
        charges[f"{node}.premium_reserve"] = Charge(
            multiple * deviation, None, formula.citation, steps
        )
        if not (rows := np.isin(table.codes("segment"), own) & table.given("lapse_loss")).any():
            continue
        lapse = table.numbers("lapse_loss")[rows].sum()
        charges[f"{node}.lapse"] = Charge(
            float(lapse),
            citation=f"Delegated Regulation (EU) 2015/35, {_LAPSE_ARTICLE[family]}",
            steps=[money("Sum of lapse_loss", lapse, str(table.place))],
        )
    return PremiumReserveRisk(segments, totals, charges)


def _segments(table: Table, rules: RuleSet, notes: Notes) -> Segments:
    segment = table.codes("segment")
    is_written = np.isin(np.arange(_COUNT), segment)
    premium, reserve = _volumes(table, segment, _COUNT, rules)
    if not (table.given("prior_premium") | table.flags("premium_capped")).all():
        notes.assume("non_life: prior_premium is taken as premium where it is not given.")
    sigmas = np.zeros((_COUNT, 2))
    for family in NODES:
        own = members(family, rules)
        sigmas[own] = [rules[f"premium_reserve.{family}.sigma"][x.label] for x in own]
    premium_sigma = sigmas[:, 0] * _non_proportional_factor(table, rules, notes)
    reserve_sigma = sigmas[:, 1] * _adverse_development_factor(table, sigmas[:, 1], rules, notes)
    on_premium, on_reserve = premium_sigma * premium, reserve_sigma * reserve
    # The two risks have a correlation of one half, so the cross term has no factor of 2.
    deviation = np.sqrt(on_premium**2 + on_premium * on_reserve + on_reserve**2)
    diversification = _diversification(table, rules)
    weight = rules["premium_reserve.formula"].number("diversifiable")
    volume = (premium + reserve) * (1 - weight + weight * diversification)
    sigma = share(deviation, premium + reserve)
    return Segments(
        is_written, premium, reserve, diversification, premium_sigma, reserve_sigma, volume, sigma
    )


def _volumes(table: Table, group: Ints, count: int, rules: RuleSet) -> tuple[Floats, Floats]:
    """The premium and reserve volumes of each group of rows (Art. 116(3) to (6))."""
    coming, multi_year = table.numbers("premium"), rules["premium_reserve.multi_year"]
    counts = table.given("prior_premium") & ~table.flags("premium_capped")
    past = np.where(counts, table.numbers("prior_premium"), coming)
    longer = or_zero(table, "future_premium_multi_year")
    multi_year.rely(where=longer > 0)
    future = or_zero(table, "future_premium_existing") + or_zero(table, "future_premium_new")
    future = sum_by(group, future + multi_year.number("share") * longer, count)
    premium = np.maximum(sum_by(group, coming, count), sum_by(group, past, count)) + future
    reserve = sum_by(group, table.numbers("reserve"), count)
    return np.maximum(premium, 0.0), np.maximum(reserve, 0.0)


def _diversification(table: Table, rules: RuleSet) -> Floats:
    segment, rule = table.codes("segment"), rules["premium_reserve.regions"]
    cell = segment.astype(int) * _REGIONS + or_zero(table, "region").astype(int)
    by_region = np.add(*_volumes(table, cell, _COUNT * _REGIONS, rules)).reshape(_COUNT, -1)
    factor = share((by_region**2).sum(axis=1), by_region.sum(axis=1) ** 2, otherwise=1.0)
    is_given = table.given("diversification")
    factor[segment[is_given]] = table.numbers("diversification")[is_given]
    rule.rely(where=factor < 1)
    return np.where(np.isin(Segment.labels(), rule["undiversified"]), 1.0, factor)


def _non_proportional_factor(table: Table, rules: RuleSet, notes: Notes) -> Floats:
    rule, segment = rules["premium_reserve.non_proportional"], table.codes("segment")
    applies = np.isin(Segment.labels(), rule["segments"])
    rule.rely(where=applies[segment])
    if rule.flag("needs_cover"):
        stated = segment[table.given("non_proportional_cover")]
        if len(silent := np.setdiff1d(segment[applies[segment]], stated)):
            notes.warn(
                f"Under {rules.name}, premium risk is lower only with non-proportional reinsurance "
                f"in place. Say in non_proportional_cover whether there is any for: "
                f"{listed(Segment(code).label for code in silent)}."
            )
        applies &= np.isin(np.arange(_COUNT), segment[table.flags("non_proportional_cover")])
    return np.where(applies, rule.number("factor"), 1.0)


def _adverse_development_factor(
    table: Table, sigmas: Floats, rules: RuleSet, notes: Notes
) -> Floats:
    factor, rows = np.ones(_COUNT), table.given("adc_attachment")
    if not rows.any():
        return factor
    if "premium_reserve.adverse_development" not in rules:
        notes.assume(f"{rules.name} gives no credit for adverse development covers.")
        return factor
    rule, segment = rules["premium_reserve.adverse_development"], table.codes("segment")
    rule.rely()
    reserve, attachment = or_zero(table, "nominal_reserve"), or_zero(table, "adc_attachment")
    deviation = sigmas[segment] * reserve
    is_near = attachment <= reserve + rule.number("highest_attachment_sigmas") * deviation
    if (rows & ~is_near).any():
        notes.warn(
            f"non_life: {table.named(rows & ~is_near, 'adverse development cover')} attach too "
            f"far above the reserve to count ({rule.citation})."
        )
    loss = rule.number("stress_sigmas") * deviation
    recovery = np.fmin(reserve + loss - attachment, table.numbers("adc_limit"))
    ceded = recovery * np.nan_to_num(table.numbers("adc_share"), nan=1.0)
    kept = share(loss - ceded + or_zero(table, "adc_premium"), loss, otherwise=1.0)
    if (is_low := rows & (attachment < reserve)).any():
        notes.warn(
            f"non_life: {table.named(is_low, 'adverse development cover')} attach below the "
            "nominal reserve. adc_attachment is an amount, and the reserve is net of the cover."
        )
    relief = (1 - np.maximum(kept, 0.0)) * _covered_share(table, rows & is_near, notes)
    factor[segment[rows & is_near]] = 1 - relief[rows & is_near]
    return factor


def _covered_share(table: Table, rows: Bools, notes: Notes) -> Floats:
    """A cover on part of a segment's reserve lowers the risk of that part alone."""
    segment, own = table.codes("segment"), table.numbers("reserve")
    whole, nominal = sum_by(segment, own, _COUNT)[segment], or_zero(table, "nominal_reserve")
    if (is_partial := rows & (nominal < _WHOLE_SEGMENT * whole)).any():
        notes.assume(
            f"non_life: the nominal_reserve of {table.named(is_partial, 'row')} is under the "
            "segment's reserve, so the cover relieves only that share of it."
        )
    return np.where(is_partial, share(np.minimum(nominal, own).clip(min=0), whole), 1.0)
