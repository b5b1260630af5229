"""The record of how each slot was assigned (Delegated Regulation (EU) 2021/598, Art. 6)."""

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.book.slots import Slot
from capitool.coded import Coded, coded_text
from capitool.models.basel.assignment import Assignment
from capitool.models.basel.choices import Factor
from capitool.models.basel.model import Book
from capitool.models.basel.report.fields import rate, text
from capitool.result import Field, ResultTable, Unit
from capitool.tables.table import Table, choice_labels

_LEVELS = ("factor", "sub-factor", "component")
_HOW = (
    "as scored",
    "raised, as the criteria read the same (Art. 4)",
    "rounded mean of its parts",
)


def slots_table(book: Book, assignment: Assignment) -> ResultTable:
    rows = np.flatnonzero(assignment.is_scored)
    fields = [
        text("id", "Loan", book.loans.text("id")[rows]),
        text("class", "Class", book.loans.labels("class")[rows]),
        Field("mean_score", "Weighted mean score", assignment.mean[rows], Unit.NUMBER),
        Field("defaulted", "In default", book.defaulted[rows], Unit.FLAG),
        Field("category", "Category", assignment.slot[rows] + 1, Unit.COUNT),
        text("slot", "Slot", choice_labels(assignment.slot[rows], Slot)),
        Field("maturity", "Years left", book.maturity[rows], Unit.YEARS),
    ]
    note = "The mean is rounded to the nearest category. A defaulted loan is category 5."
    return ResultTable("slot_assignments", "Slots assigned from factor scores", fields, note)


def trail_table(book: Book, assignment: Assignment) -> ResultTable:
    table, levels = book.inputs.tables["slotting_factors"], assignment.levels
    depth = np.repeat(np.arange(len(levels)), [len(level.loan) for level in levels])
    loan, factor, row, first, score, category = (
        np.concatenate([getattr(level, name) for level in levels])
        for name in ("loan", "factor", "row", "first_row", "score", "category")
    )
    weight = np.concatenate([assignment.weight, *(level.weight for level in levels[1:])])
    weight_row = np.append(assignment.weight_row, np.full(len(loan) - len(levels[0].loan), BLANK))
    sub_factor = _cells(table, "sub_factor", np.where(depth > 0, first, BLANK))
    order = np.lexsort((depth, sub_factor.codes, factor, loan))
    how = np.where(np.isnan(score), 2, score != category)
    fields = [
        text("loan", "Loan", book.loans.text("id")[loan[order]]),
        text("level", "Level", coded_text(depth[order], _LEVELS)),
        text("factor", "Factor", choice_labels(factor[order], Factor)),
        text("sub_factor", "Sub-factor", sub_factor[order]),
        text(
            "component",
            "Component",
            _cells(table, "component", np.where(depth > 1, row, BLANK)[order]),
        ),
        Field("score", "Score given", score[order], Unit.COUNT),
        Field("category", "Category", category[order], Unit.COUNT),
        text("how", "How", coded_text(how[order], _HOW)),
        rate("weight", "Weight", weight[order]),
        text("reason", "Reason for the score", _cells(table, "reason", row[order])),
    ]
    if (policy := book.inputs.tables.get("slotting_weights")) is not None:
        reasons = _cells(policy, "reason", weight_row[order])
        fields.append(text("weight_reason", "Reason for the weight", reasons))
    return ResultTable("slotting_trail", "Every score behind the slots", fields)


def _cells(table: Table, name: str, rows: Ints) -> Coded:
    column = table.text(name)
    return Coded(np.append(column.codes, BLANK)[rows], column.categories)
