"""From factor scores to a slot (Delegated Regulation (EU) 2021/598)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.book.slots import Slot
from capitool.coded import is_repeat
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.basel.choices import SPECIALISED, ExposureClass, Factor
from capitool.models.basel.law import TOLERANCE, among
from capitool.models.basel.scorecard import Level, read_scorecard, rounded_mean
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.table import Table

# Six equal weights typed as 16.67 % add up to this much more than 100 %.
_ROUNDING = 2.1e-4


@frozen
class Assignment:
    """The slots, with each step's result for the record (Art. 6)."""

    # For each loan: whether it has scores, their weighted mean, and the slot that they give.
    is_scored: Bools
    mean: Floats
    slot: Ints
    # Factors, sub-factors and components, in that order.
    levels: tuple[Level, ...]
    # The weight of each entry of the first level, and its row in `slotting_weights` or BLANK.
    weight: Floats
    weight_row: Ints


def assign_slots(
    loans: Table, defaulted: Bools, rules: RuleSet, inputs: Inputs
) -> Assignment | None:
    if (table := inputs.tables.get("slotting_factors")) is None:
        return None
    loan = table.rows_in("loan", loans)
    classes = np.append(loans.codes("class"), BLANK)[loan]
    specialised = among(classes, SPECIALISED)
    table.fault((loan != BLANK) & ~specialised, "loan", "a loan of a specialised lending class")
    allowed, required = _factors_by_class(rules)
    factor = table.codes("factor")
    usable = specialised & (factor != BLANK)
    table.fault(
        usable & ~allowed[classes, factor],
        "factor",
        lambda row: "one of " + ", ".join(_factor_names(allowed[classes[row]])),
    )
    rows = np.flatnonzero(usable & allowed[classes, factor])
    levels = read_scorecard(table, rows, loan[rows], classes[rows], rules, inputs.notes)

    factors, count = levels[0], len(loans)
    present = np.zeros((count, len(Factor)), dtype=bool)
    present[factors.loan, factors.factor] = True
    is_scored = np.asarray(present.any(axis=1))
    missing = required[loans.codes("class")] & ~present & is_scored[:, np.newaxis]
    incomplete = np.asarray(missing.any(axis=1))
    loans.fault(
        incomplete,
        "slot",
        lambda row: (
            f"scores in table slotting_factors for {listed(_factor_names(missing[row]))} too"
        ),
    )
    weight, weight_row = _weights(factors, table, loans, ~incomplete, rules, inputs)
    category, is_tie = rounded_mean(factors.loan, factors.category, weight, count)
    rules["assignment.tie"].rely(where=is_tie & ~defaulted)
    rules["assignment.weights"].rely()
    slot = np.where(defaulted, int(Slot.DEFAULT), category - 1)
    loans.fault(
        is_scored & ~defaulted & loans.given("slot") & (loans.codes("slot") != slot),
        "slot",
        lambda row: f"{Slot(max(slot[row], 0)).label}, as its factor scores give, or a blank",
    )
    scored, weighed = (sum_by(factors.loan, x, count) for x in (weight * factors.category, weight))
    slot = np.where(is_scored, slot, BLANK).astype(np.int16)
    return Assignment(is_scored, share(scored, weighed, np.nan), slot, levels, weight, weight_row)


def _factor_names(which: Bools) -> list[str]:
    return [factor.label for factor in Factor if which[factor]]


def _factors_by_class(rules: RuleSet) -> tuple[Bools, Bools]:
    """For each class and factor: whether it may be scored, and whether it must be."""

    def grid(name: str) -> Bools:
        rule = rules[name].values if name in rules else {}
        return np.array(
            [[f.label in rule.get(kind.label, ()) for f in Factor] for kind in ExposureClass]
        )

    allowed = grid("assignment.factors")
    return allowed, allowed & ~grid("assignment.optional_factors")


def _weights(
    factors: Level, table: Table, loans: Table, complete: Bools, rules: RuleSet, inputs: Inputs
) -> tuple[Floats, Ints]:
    """Each factor's weight, which is fixed for the class and not for the loan (Art. 2(2))."""
    limits, classes = rules["assignment.weights"], loans.codes("class")[factors.loan]
    least, most = limits["least"] - TOLERANCE, limits["most"] + TOLERANCE
    within = f"from {limits['least']:.0%} to {limits['most']:.0%} ({limits.citation})"
    fixed = np.full((len(ExposureClass), len(Factor)), np.nan)
    fixed_row = np.full(fixed.shape, BLANK)
    written = np.flatnonzero(~np.isnan(factors.weight))[::-1]
    fixed[classes[written], factors.factor[written]] = factors.weight[written]
    if (policy := inputs.tables.get("slotting_weights")) is not None:
        cell, given = (policy.codes("class"), policy.codes("factor")), policy.numbers("weight")
        policy.fault((given < least) | (given > most), "weight", within)
        repeated = is_repeat(np.ravel_multi_index(cell, fixed.shape))
        policy.fault(repeated, "factor", "one row for each class and factor")
        fixed[cell], fixed_row[cell] = given, np.arange(len(policy))

    def fault(where: Bools, expected: str) -> None:
        rows = np.zeros(len(table), dtype=bool)
        rows[factors.first_row[where]] = True
        table.fault(rows, "weight", expected)

    weight = fixed[classes, factors.factor]
    fault((factors.weight < least) | (factors.weight > most), within)
    fault(
        np.abs(factors.weight - weight) > TOLERANCE,
        "the weight that this factor has for the rest of the class: weights are not per loan",
    )
    equal = np.isnan(fixed).all(axis=1)[classes]
    fault(np.isnan(weight) & ~equal, "a weight for this factor, as the others have one")
    if equal.any():
        inputs.notes.warn("With no weights given, the slotting factors count equally.")
        weight = np.where(equal, 1 / np.bincount(factors.loan)[factors.loan], weight)
    total = sum_by(factors.loan, weight, len(loans))
    is_off = complete & (np.abs(total - 1) > _ROUNDING)
    is_first = np.diff(factors.loan, prepend=BLANK) != 0
    fault(is_first & is_off[factors.loan], "weights of the loan's factors that add up to 100%")
    return np.nan_to_num(weight), fixed_row[classes, factors.factor]
