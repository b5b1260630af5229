"""The minimum capital requirement (Art. 248 to 253)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.book.currencies import exchange_rate
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import in_words, money, or_zero, restated, table_steps
from capitool.models.solvency.capital.declare import Activity, LifePart, McrLine, Undertaking
from capitool.models.solvency.underwriting.lines import Segment
from capitool.result import Step
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

FIRST_LIFE_LINE = LifePart.WITH_PROFIT_GUARANTEED
_VOLUMES = ("best_estimate", "written_premium", "capital_at_risk")
_ACCIDENT_AND_SICKNESS = (
    Segment.MEDICAL_EXPENSE,
    Segment.INCOME_PROTECTION,
    Segment.WORKERS_COMPENSATION,
    Segment.NP_HEALTH,
)
_LIABILITY_CLASSES = (
    Segment.MOTOR_LIABILITY,
    Segment.MARINE_AVIATION_TRANSPORT,
    Segment.GENERAL_LIABILITY,
    Segment.CREDIT_SURETYSHIP,
)


@frozen
class Linear:
    """The linear formula on some rows. Volumes are by `McrLine`, and floored at zero."""

    provisions: Floats
    premiums: Floats
    capital_at_risk: float
    non_life: float
    life: float
    # What each line adds, with its factors.
    steps: list[Step]

    @property
    def total(self) -> float:
        return self.non_life + self.life


@frozen
class Corridor:
    linear: float
    # With any add-on for the whole; without it for a side of a composite, as S.28.02 has it.
    scr: float
    cap: float
    floor: float
    combined: float
    absolute_floor: float
    mcr: float


@frozen
class Minimum:
    linear: Linear
    # None without an SCR.
    overall: Corridor | None
    # A composite's two sides, by `Activity`; otherwise empty.
    sides: list[tuple[Linear, Corridor]]
    steps: list[Step]


def prepare_mcr(inputs: Inputs) -> Table | None:
    if (table := restated(inputs, "mcr")) is None:
        return None
    line = table.codes("segment")
    is_life = line >= FIRST_LIFE_LINE
    is_non_life = ~is_life & (line != BLANK)
    table.require(is_non_life, "written_premium", "for a non-life segment")
    table.fault(is_non_life & (or_zero(table, "capital_at_risk") > 0), "capital_at_risk", "a blank")
    if is_life.any() and not table.has("capital_at_risk"):
        table.fault(int(is_life.argmax()), "capital_at_risk", "an amount on a life row, or 0")
    if not inputs.settings.given("mcr_floor") and exchange_rate(inputs, "EUR") is None:
        inputs.settings.fault("mcr_floor", "an amount, or else a rate for EUR in table fx")
    if inputs.settings.given("life_premium_share"):
        is_other = is_non_life & ~np.isin(line, _ACCIDENT_AND_SICKNESS) & _is_written(table)
        if inputs.settings.given("mcr_floor"):
            inputs.settings.fault("life_premium_share", "that or mcr_floor, not both")
        elif is_other.any():
            expected = "none, as table mcr has non-life business beyond accident and sickness"
            inputs.settings.fault("life_premium_share", expected)
    return table


def minimum_capital(
    table: Table, scr: float | None, add_on: float, inputs: Inputs, rules: RuleSet
) -> Minimum:
    """`scr` includes the add-on."""
    linear = _linear(table, np.arange(len(table)), rules)
    steps = [
        *table_steps(table, "segment", _VOLUMES),
        *linear.steps,
        money("Linear formula, non-life", linear.non_life, rules["mcr.non_life"].citation),
        money("Linear formula, life", linear.life, rules["mcr.life"].citation),
        money("Linear MCR", linear.total, "their sum"),
    ]
    if scr is None:
        return Minimum(linear, None, [], steps)
    own = table.codes("activity")
    activity = np.where(own == BLANK, table.codes("segment") >= FIRST_LIFE_LINE, own)
    kinds = _floor_kinds(table, activity, inputs)
    floors, source = _absolute_floors(kinds, inputs, rules)
    floor = inputs.settings.optional_number("mcr_floor") or float(floors.sum())
    if len(kinds) > 1 and _has_minor_side(inputs, rules):
        floor, source = float(floors[Activity.LIFE]), rules["mcr.minor_side"].citation
        inputs.notes.assume(f"One side is minor, so the life floor alone applies ({source}).")
    overall = _corridor(linear.total, scr, floor, rules)
    if overall.mcr > overall.combined:
        inputs.notes.warn(
            f"The MCR is its absolute floor, {floor:,.0f}. If your amounts are in thousands or "
            "millions, give mcr_floor in the same unit."
        )
    sides = []
    if len(kinds) > 1:
        parts = [_linear(table, np.flatnonzero(activity == side), rules) for side in Activity]
        weights = np.array([part.total for part in parts])
        if weights.min() < 0:
            inputs.notes.warn(
                "One side's linear MCR is negative, so Art. 252 gives no meaningful notional MCRs."
            )
        shares = share(weights, float(weights.sum()))
        for part, own_share, least in zip(parts, shares.tolist(), floors.tolist(), strict=True):
            notional = _corridor(part.total, own_share * scr, least, rules)
            sides.append((part, replace(notional, scr=own_share * (scr - add_on))))
        if add_on:
            inputs.notes.assume(
                "The capital add-on is shared between life and non-life as the SCR is."
            )
    if not inputs.settings.given("mcr_floor"):
        binds = any(x.mcr > x.combined for x in (overall, *(side for _, side in sides)))
        rules["mcr.absolute_floor"].rely(*(kind.label for kind in kinds), where=binds)
    corridor = rules["mcr.corridor"]
    steps += [
        money("SCR", scr, "with any add-on"),
        money("Floor", overall.floor, f"{corridor.number('floor'):.0%} of the SCR"),
        money("Cap", overall.cap, f"{corridor.number('cap'):.0%} of the SCR"),
        money("Combined MCR", overall.combined, corridor.citation),
        money("Absolute floor", floor, source),
        money("MCR", overall.mcr, "the larger of the last two"),
    ]
    return Minimum(linear, overall, sides, steps)


def _linear(table: Table, rows: Ints, rules: RuleSet) -> Linear:
    line = table.codes("segment")[rows]
    provisions, premiums = (
        sum_by(line, or_zero(table, name)[rows], len(McrLine)).clip(min=0)
        for name in ("best_estimate", "written_premium")
    )
    non_life, life, labels = rules["mcr.non_life"], rules["mcr.life"], McrLine.labels()
    for code in np.unique(line[line < FIRST_LIFE_LINE]):
        non_life.rely(labels[code])
    on_provisions, on_premiums = np.array(
        [non_life[x] if x in non_life else (life[x], 0.0) for x in labels]
    ).T
    parts = on_provisions * provisions + on_premiums * premiums
    at_risk = float(or_zero(table, "capital_at_risk")[rows].sum())
    on_risk = life.number("capital_at_risk") * at_risk
    steps = [
        money(
            in_words(labels[code]),
            parts[code],
            f"{on_provisions[code]:.1%} of provisions"
            + (f" + {on_premiums[code]:.1%} of premiums" if on_premiums[code] else ""),
        )
        for code in np.unique(line)
    ]
    if at_risk:
        steps.append(money("On capital at risk", on_risk, f"{life['capital_at_risk']:.2%} of it"))
    totals = float(parts[:FIRST_LIFE_LINE].sum()), float(parts[FIRST_LIFE_LINE:].sum()) + on_risk
    return Linear(provisions, premiums, at_risk, *totals, steps)


def _corridor(linear: float, scr: float, absolute: float, rules: RuleSet) -> Corridor:
    floor, cap = (rules["mcr.corridor"].number(name) * scr for name in ("floor", "cap"))
    combined = min(max(linear, floor), cap)
    # The absolute floor comes last, so it can lift the MCR over the cap and even the SCR.
    return Corridor(linear, scr, cap, floor, combined, absolute, max(combined, absolute))


def _absolute_floors(
    kinds: list[Undertaking], inputs: Inputs, rules: RuleSet
) -> tuple[Floats, str]:
    """One for each kind, and where they come from."""
    rule, labels = rules["mcr.absolute_floor"], [kind.label for kind in kinds]
    legal = np.array([rule.number(label) for label in labels])
    if (stated := inputs.settings.optional_number("mcr_floor")) is not None:
        if len(kinds) > 1:
            inputs.notes.assume(
                "mcr_floor is shared between the notional MCRs in proportion to their legal floors."
            )
        return stated * share(legal, float(legal.sum())), "setting mcr_floor"
    source = f"{' + '.join(labels)}; {rule.citation}"
    inputs.notes.assume(f"The absolute floor of the MCR is that for {source}.")
    return legal * (exchange_rate(inputs, "EUR") or 0.0), source


def _has_minor_side(inputs: Inputs, rules: RuleSet) -> bool:
    if (life := inputs.settings.optional_number("life_premium_share")) is None:
        return False
    rule = rules["mcr.minor_side"]
    rule.rely()
    return life <= rule.number("premium_share") or life >= 1 - rule.number("premium_share")


def _is_written(table: Table) -> Bools:
    """A table copied from S.28.01 has a row of zeros for every line that is not written."""
    return np.any([or_zero(table, name) != 0 for name in _VOLUMES], axis=0)


def _floor_kinds(table: Table, activity: Ints, inputs: Inputs) -> list[Undertaking]:
    """The floors that apply. A composite adds two, by `Activity` (Art. 253)."""
    is_written = _is_written(table)
    is_written |= not is_written.any()
    has_liability = np.isin(table.codes("segment")[is_written], _LIABILITY_CLASSES).any()
    both = [
        Undertaking.NON_LIFE_LIABILITY if has_liability else Undertaking.NON_LIFE,
        Undertaking.LIFE,
    ]
    stated = inputs.settings.optional_choice("undertaking", Undertaking)
    if stated is None:
        return [both[side] for side in np.unique(activity[is_written])]
    if stated is Undertaking.NON_LIFE and has_liability:
        inputs.notes.warn(
            "Table mcr has liability, credit or suretyship business, whose floor is that of "
            "undertaking=non_life_liability."
        )
    return both if stated is Undertaking.COMPOSITE else [stated]
