"""Rolling slotting scores up from components to sub-factors to factors."""

import numpy as np
import pandas as pd

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.models.basel.choices import SPECIALISED, ExposureClass, Factor
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet
from capitool.spelling import fold, listed
from capitool.tables.table import Table

# Weights are counted in millionths, so that a mean of exactly x.5 is found to be one.
_UNITS = 1_000_000


@frozen
class Level:
    """The factors, the sub-factors or the components of every scored loan."""

    loan: Ints
    factor: Ints
    # The entry's own row in the table, or BLANK if only its parts have rows.
    row: Ints
    # Its own row, or else that of one of its parts.
    first_row: Ints
    # As written; NaN if blank.
    score: Floats
    weight: Floats
    # From 1 to 4, after the overlap rule or the roll-up.
    category: Ints


def rounded_mean(group: Ints, category: Ints, weight: Floats, groups: int) -> tuple[Ints, Bools]:
    """Each group's weighted mean to the nearest whole number, and whether it was a tie.

    A tie goes up. The sums are of whole numbers, and so exact.
    """
    units = np.rint(weight * _UNITS)
    total = sum_by(group, units, groups).astype(np.int64)
    twice = 2 * sum_by(group, units * category, groups).astype(np.int64)
    rounded, rest = np.divmod(twice + total, 2 * np.maximum(total, 1))
    return rounded, (rest == 0) & (total > 0)


def read_scorecard(
    table: Table, rows: Ints, loan: Ints, classes: Ints, rules: RuleSet, notes: Notes
) -> tuple[Level, ...]:
    """The three levels of these rows of the table, factors first."""
    table.require(table.given("component"), "sub_factor", "as the row names a component")
    sub_factor, component = (_folded(table, name)[rows] for name in ("sub_factor", "component"))
    factor = table.codes("factor")[rows]
    _warn_of_strangers(classes, factor, sub_factor, rules, notes)
    own = _after_overlap(table, rows, classes, sub_factor, rules)
    depth = (sub_factor.codes != BLANK) * (1 + (component.codes != BLANK))
    keys = pd.DataFrame(
        {"loan": loan, "factor": factor, "sub": sub_factor.codes, "part": component.codes}
    )
    table.fault(_marked(table, rows[keys.duplicated()]), "factor", "one row for each thing scored")

    levels: list[Level] = []
    parts = np.empty(0, dtype=np.int64)
    for level in (2, 1, 0):
        inside = np.flatnonzero(depth >= level)
        entry = np.full(len(rows), BLANK)
        entry[inside] = keys.iloc[inside].groupby(list(keys.columns[: level + 2])).ngroup()
        count = int(entry.max(initial=BLANK)) + 1
        at, first = np.full(count, BLANK), np.zeros(count, dtype=np.int64)
        at[entry[depth == level]] = np.flatnonzero(depth == level)
        first[entry[inside[::-1]]] = inside[::-1]
        first = np.where(at == BLANK, first, at)
        row = np.append(rows, BLANK)[at]
        score, weight = (np.append(table.numbers(x), np.nan)[row] for x in ("score", "weight"))
        category = np.append(own, 0)[at]
        if levels:
            category = _rolled_up(category, entry[parts], levels[0], table, rules)
        table.require(
            _marked(table, rows[first[category == 0]]), "score", "or rows that score its parts"
        )
        levels.insert(
            0, Level(loan[first], factor[first], row, rows[first], score, weight, category)
        )
        parts = first
    return tuple(levels)


def _rolled_up(own: Ints, parent: Ints, parts: Level, table: Table, rules: RuleSet) -> Ints:
    """A score of its own is the analyst's judgement, and stands (Art. 3(2))."""
    unweighted = np.isnan(parts.weight)
    some_weighted = sum_by(parent, (~unweighted).astype(float), len(own)) > 0
    table.fault(
        _marked(table, parts.first_row[unweighted & some_weighted[parent] & (own[parent] == 0)]),
        "weight",
        "a weight, as its fellows have one",
    )
    mean, is_tie = rounded_mean(
        parent, parts.category, np.nan_to_num(parts.weight, nan=1), len(own)
    )
    rules["assignment.roll_up"].rely(where=(own == 0) & (mean > 0))
    rules["assignment.tie"].rely(where=(own == 0) & is_tie)
    return np.where(own == 0, mean, own)


def _after_overlap(
    table: Table, rows: Ints, classes: Ints, sub_factor: Coded, rules: RuleSet
) -> Ints:
    """Of two categories with the same criteria the worse, of three the middle one (Art. 4)."""
    score, same_to = table.numbers("score"), table.numbers("same_criteria_to")
    table.fault(same_to < score, "same_criteria_to", "a category no better than the score")
    rule = rules["assignment.same_criteria"]
    alike = (classes == int(ExposureClass.PROJECT_FINANCE)) & (score[rows] == 1)
    alike &= sub_factor.among(rule["project_finance"])
    rule.rely(where=alike)
    worst = np.fmax(same_to[rows], np.where(alike, 2, score[rows]))
    return np.nan_to_num(np.ceil((score[rows] + worst) / 2)).astype(np.int64)


def _warn_of_strangers(
    classes: Ints, factor: Ints, sub_factor: Coded, rules: RuleSet, notes: Notes
) -> None:
    named = pd.DataFrame({"class": classes, "factor": factor, "name": sub_factor.series()}).dropna()
    strangers = []
    for code, factor_code, name in named.drop_duplicates().itertuples(index=False):
        kind = min(SPECIALISED[code], ExposureClass.REAL_ESTATE)
        if name not in rules[f"assignment.sub_factors.{kind.label}"][Factor(factor_code).label]:
            strangers.append(name)
    if strangers:
        notes.warn(
            f"These sub-factors are not on the law's list for their factor, and count as extra "
            f"risk drivers: {listed(sorted(set(strangers)))}. `capitool rules` shows the names."
        )


def _folded(table: Table, name: str) -> Coded:
    written = table.text(name)
    return coded_text(written.codes, [fold(text) for text in written.categories])


def _marked(table: Table, rows: Ints) -> Bools:
    marked = np.zeros(len(table), dtype=bool)
    marked[rows] = True
    return marked
