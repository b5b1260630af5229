"""Telling data from the other rows under a header: blanks, totals, footnotes, repeated headers.

Each test looks at whole columns and leaves only a few rows to be looked at one by one.
"""

import re

import numpy as np
import pyarrow.compute as pc

from capitool.arrays import Bools, Ints
from capitool.arrow import mask, taken, texts_of
from capitool.frozen import frozen
from capitool.tables.layout.header import Header
from capitool.tables.layout.totals import Totals, Verdict, last_rows
from capitool.tables.sources.sheet import Body

_NOTE = re.compile(r"[*#]+\s|(source|notes?|fuente|notas?|quelle)\s?:", re.IGNORECASE)
_RULE = re.compile(r"[-–—=_+ ]*")
_MOST_NOTES = 30


@frozen
class LeftOut:
    """Positions of rows in the body, by the reason."""

    empty: Bools
    headers: Ints
    totals: dict[int, Verdict]
    notes: list[int]

    def kept(self) -> Bools:
        keep = ~self.empty
        totals = [row for row, verdict in self.totals.items() if verdict is not Verdict.DOUBTFUL]
        keep[[*self.headers, *totals, *self.notes]] = False
        return keep


def rows_left_out(body: Body, header: Header, is_matrix: bool) -> LeftOut:
    empty = np.ones(len(body.row_numbers), dtype=bool)
    for column in body.columns:
        empty &= ~column.given
    if body.overflow:
        empty &= ~np.isin(body.row_numbers, list(body.overflow))
    empty[_rules(body, ~empty)] = True
    left_out = LeftOut(empty, _repeated_headers(body, header), {}, [])
    for row, verdict in Totals(body, header, left_out.kept()).find().items():
        # A borrower called Total has a column of the matrix, as well as a row.
        label = next((column.shown(row) for column in body.columns if column.given[row]), "")
        if not (is_matrix and label in header.texts):
            left_out.totals[row] = verdict
    left_out.notes.extend(_footnotes(body, header, left_out))
    return left_out


def _rules(body: Body, filled: Bools) -> list[int]:
    """Lines of dashes, which a printed listing draws under its header and at its foot."""
    ends = {int(filled.argmax()), *last_rows(filled, 5).tolist()} if filled.any() else ()
    return [row for row in ends if all(_RULE.fullmatch(x.shown(row)) for x in body.columns)]


def _repeated_headers(body: Body, header: Header) -> Ints:
    """A ledger repeats its header on each page."""
    positions = list(header.matches.by_position)
    if len(positions) < 2:
        return np.empty(0, dtype=np.int64)
    texts = texts_of(header.texts)
    rows = np.flatnonzero(mask(pc.equal(body.columns[positions[0]].text, texts[positions[0]])))
    for position in positions[1:] if len(rows) else ():
        rows = rows[mask(pc.equal(taken(body.columns[position].text, rows), texts[position]))]
    return rows


def _footnotes(body: Body, header: Header, left_out: LeftOut) -> list[int]:
    """Lone sentences at the foot: set apart from the data, or marked as notes.

    A lone word is not one, as it may be an id whose row was cut short.
    """
    if sum(map(bool, header.texts)) < 2:
        return []
    keep = left_out.kept()
    notes: list[int] = []
    pending: list[int] = []
    for row in last_rows(keep, _MOST_NOTES)[::-1].tolist():
        cells = [column.shown(row) for column in body.columns if column.given[row]]
        is_marked = bool(cells and _NOTE.match(cells[0]))
        if len(cells) != 1 or not (is_marked or re.search(r"[^\W\d]{2}.* |:$", cells[0])):
            break
        pending.append(row)
        if is_marked or (row > 0 and not keep[row - 1]):
            notes, pending = notes + pending, []
    return sorted(notes)
