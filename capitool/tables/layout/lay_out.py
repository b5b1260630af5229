"""From a sheet and its header to a draft."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pyarrow.compute as pc

from capitool.arrays import Bools, Ints
from capitool.arrow import bytes_of, to_numpy
from capitool.faults import Place
from capitool.notes import Notes
from capitool.tables import limits
from capitool.tables.cells.column import Written, rows_among
from capitool.tables.cells.dates import readings_of
from capitool.tables.declare import Kind
from capitool.tables.layout.draft import Draft
from capitool.tables.layout.header import Header
from capitool.tables.layout.matrix import matrix_columns
from capitool.tables.layout.names import Match, Names
from capitool.tables.layout.remarks import (
    check_row_lengths,
    note_last_line,
    note_marks,
    note_titles,
    note_unscaled,
    rows_named,
)
from capitool.tables.layout.rows import LeftOut, rows_left_out
from capitool.tables.layout.totals import Verdict
from capitool.tables.raw import Raw
from capitool.tables.sources.sheet import Body, Marks, Sheet


def draft_of(sheet: Sheet, names: Names, header: Header, notes: Notes, tidy: bool = True) -> Draft:
    """With `tidy`, the rows that are not data are left out."""
    grid = sheet.grid
    body = grid.below(header.last)
    if tidy:
        left_out = rows_left_out(body, header, is_matrix=names.spec.rest is not None)
        body = _data_rows(body, left_out, sheet.place, notes)
    draft = Draft(sheet, names, header, body.row_numbers, grid.marks, grid.delimiter, grid.is_typed)
    # A DataFrame's nameless index matters only as the labels of a matrix.
    keeps_nameless = not grid.is_typed or names.spec.rest is not None
    for position, raw in enumerate(body.columns):
        _check_length(draft, position, raw)
        if match := header.matches.by_position.get(position):
            draft.written[position] = _written(draft, position, raw, match)
        elif draft.header_of(position) or (raw.given.any() and keeps_nameless):
            draft.others[position] = raw
    _move_dates(draft, notes)
    if names.spec.rest is not None:
        for position, match in matrix_columns(draft, names.spec.rest, notes):
            draft.written[position] = _written(draft, position, draft.others.pop(position), match)
    if len(body.row_numbers):
        check_row_lengths(draft, body, notes)
        note_marks(draft, notes)
        note_unscaled(draft, notes)
        if body.last_line is not None:
            note_last_line(draft, body.last_line, notes)
        note_titles(draft, grid.top, notes)
    return draft


def _data_rows(body: Body, left_out: LeftOut, place: Place, notes: Notes) -> Body:
    reasons = {x.value: [row for row, y in left_out.totals.items() if y is x] for x in Verdict}
    reasons["left out, as notes under the table"] = left_out.notes
    for words, rows in reasons.items():
        if rows:
            notes.warn(f"{place}: {rows_named(body.row_numbers[rows])} {words}.")
    if len(left_out.headers):
        repeats = rows_named(body.row_numbers[left_out.headers])
        notes.assume(f"{place}: {repeats} left out, as the header again.")
    keep = left_out.kept()
    if keep.all():
        return body
    count = int(keep.sum())
    kept = slice(count) if keep[:count].all() else np.flatnonzero(keep)
    return Body(
        [column.take(kept) for column in body.columns],
        body.row_numbers[kept],
        None if body.lengths is None else body.lengths[kept],
        body.overflow,
        body.last_line,
    )


def _written(draft: Draft, position: int, raw: Raw, match: Match) -> Written:
    shown = cache(partial(_shown_as_percent, draft.marks, draft.row_numbers, position))
    thousands = partial(_shown_in_thousands, draft.marks, draft.row_numbers, position)
    return Written(match.column, raw, match.unit, draft.marks.is_1904, shown, thousands)


def _shown_as_percent(marks: Marks, row_numbers: Ints, position: int) -> Bools:
    return rows_among(row_numbers, marks.percent_rows(position))


def _shown_in_thousands(marks: Marks, row_numbers: Ints, position: int) -> dict[int, Bools]:
    found = marks.scaled_rows(position)
    return {power: rows_among(row_numbers, rows) for power, rows in found.items()}


def _check_length(draft: Draft, position: int, raw: Raw) -> None:
    letters, bounds = bytes_of(raw.text)
    if len(letters) > limits.CELL_LENGTH and np.diff(bounds).max() > limits.CELL_LENGTH:
        lengths = to_numpy(pc.utf8_length(raw.text), 0)
        place = draft.address(int(lengths.argmax()), position)
        limits.check(place, int(lengths.max()), limits.CELL_LENGTH, "characters in a cell")


def _move_dates(draft: Draft, notes: Notes) -> None:
    """A column headed `Maturity` that holds dates is `maturity_date`."""
    for position, written in draft.written.items():
        name = f"{written.column.name}_date"
        is_free = draft.spec.declares(name) and name not in draft.header.matches.names
        if written.column.kind is not Kind.YEARS or written.unit or not is_free:
            continue
        sample = [written.raw.shown(row) for row in np.flatnonzero(written.raw.given)[:20]]
        dates = [text for text in sample if not text.isdigit() and any(readings_of(text))]
        if len(dates) > len(sample) / 2 and not written.column.required:
            draft.written[position] = replace(written, column=draft.spec.column(name))
            notes.assume(f"{draft.header_cell(position)} holds dates, so it is read as {name}.")
