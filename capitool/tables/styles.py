"""Settling each file's decimal mark and date order.

In order: the option; the file's own cells; its columns that this command does not use; how
such files are written; the files beside it. If none of these speaks, a cell that reads two
ways is a fault.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from capitool.arrow import taken
from capitool.frozen import frozen
from capitool.notes import Notes
from capitool.tables.cells.column import Written
from capitool.tables.cells.dates import DMY, Days
from capitool.tables.cells.numbers import COMMA, POINT, Numerals
from capitool.tables.cells.style import Proof, Style, Way, proven
from capitool.tables.declare import Kind
from capitool.tables.layout.draft import Draft
from capitool.tables.options import ReadOptions
from capitool.tables.raw import Raw, matches
from capitool.tables.sources.sheet import File

# In a column of unknown meaning, 1.2 may be a section and 1.234.567 a reference.
_PLAINLY_A_NUMBER = r"^-?(0[.,]\d+|\d+[.,]\d+\s?%|\d+([.,]\d{3})+[.,]\d\d|\d{4,}[.,]\d\d)$"
_PLAINLY_A_DATE = r"^\d\d?[-/.]\d\d?[-/.]\d{4}$"
_SAMPLE = 2_000


@frozen
class Witness:
    """A column whose cells may show their file's style."""

    draft: Draft
    position: int
    written: Written
    # Its first row's place in the draft: a setting is a column of one cell.
    offset: int = 0

    def example(self, row: int) -> str:
        place = self.draft.address(self.offset + row, self.position)
        return f"{place} ({self.written.raw.shown(row)})"


@dataclass
class _Question:
    """One file's decimal mark, or its date order."""

    drafts: list[Draft]
    witnesses: list[Witness]
    is_date: bool

    def _cells(self, witness: Witness) -> Numerals | Days:
        return witness.written.days if self.is_date else witness.written.numerals

    @cached_property
    def proofs_by_column(self) -> list[list[Proof]]:
        return [
            [
                Proof(way, count, x.example(row))
                for way, (count, row) in self._cells(x).proofs().items()
            ]
            for x in self.witnesses
        ]

    @property
    def proofs(self) -> list[Proof]:
        return [proof for proofs in self.proofs_by_column for proof in proofs]

    @cached_property
    def doubts(self) -> list[tuple[Witness, Raw, int]]:
        """For each column with cells that read two ways: those cells, and the row of the first."""
        rows = [(x, np.flatnonzero(self._cells(x).doubts())) for x in self.witnesses]
        return [(x, x.written.raw.take(at), int(at[0])) for x, at in rows if len(at)]

    def all_doubts_match(self, pattern: str) -> bool:
        return all(matches(cells.text, pattern).all() for _, cells, _ in self.doubts)

    def unused_proofs(self) -> Iterator[Proof]:
        pattern = _PLAINLY_A_DATE if self.is_date else _PLAINLY_A_NUMBER
        for draft in self.drafts:
            for position, raw in draft.others.items():
                rows = np.flatnonzero(matches(raw.text, pattern))[:_SAMPLE]
                plain = Raw(taken(raw.text, rows))
                cells = (
                    Days(plain, False) if self.is_date else Numerals(plain.text, Kind.NUMBER, None)
                )
                for way, (count, row) in cells.proofs().items():
                    yield Proof(
                        way, count, f"{draft.address(rows[row], position)} ({plain.shown(row)})"
                    )


def styles_of(
    drafts: Sequence[Draft], witnesses: Sequence[Witness], options: ReadOptions, notes: Notes
) -> dict[File, Style]:
    files = list(dict.fromkeys(draft.sheet.file for draft in drafts))

    def ways(is_date: bool, option: str | None) -> list[Way]:
        questions = [
            _Question(
                [draft for draft in drafts if draft.sheet.file is file],
                [x for x in witnesses if x.draft.sheet.file is file and _bears_on(x, is_date)],
                is_date,
            )
            for file in files
        ]
        settled = [_settled(question, questions, option, notes) for question in questions]
        for question, way in zip(questions, settled, strict=True):
            if way.name and not (is_date or option):
                _note_three_decimals(question, way, notes)
        return settled

    styles = map(Style, ways(False, options.decimal), ways(True, options.date_order))
    return dict(zip(files, styles, strict=True))


def _bears_on(witness: Witness, is_date: bool) -> bool:
    kind = witness.written.column.kind
    return kind is Kind.DATE if is_date else kind.is_numeric


def _settled(question: _Question, every: list[_Question], option: str | None, notes: Notes) -> Way:
    own = proven(question.proofs)
    # The option is for unclear files: it does not overrule one in which nothing is in doubt.
    if option and (own.name in (None, option) or question.doubts):
        return Way(option, f"as {'--date-order' if question.is_date else '--decimal'} says")
    if own.name or not question.doubts:
        return own
    witness, _, row = question.doubts[0]
    example = witness.example(row)
    if not question.is_date and _is_machine_written(question):
        return Way(POINT, "as in a comma-separated file")
    if (way := _unanimous(list(question.unused_proofs()))).name:
        notes.assume(f"{example} is read in the style of its file ({way.name}), {way.reason}.")
        return way
    if question.is_date and question.all_doubts_match(r"^\d+\."):
        notes.assume(f"{example} is read with the day first, as dates with points are written.")
        return Way(DMY, "as dates with points are written")
    delimiter = question.drafts[0].delimiter
    alike = [x for x in every if delimiter and x.drafts[0].delimiter == delimiter]
    way = _unanimous([proof for other in alike for proof in other.proofs])
    # Commas part the cells of files from anywhere, so they show no common origin of numbers.
    if way.name and (question.is_date or delimiter != ","):
        notes.warn(f"{example} reads two ways; it is taken as {way.name}, {way.reason}.")
        return way
    return Way()


def _unanimous(proofs: list[Proof]) -> Way:
    return proven(proofs) if len({proof.way for proof in proofs}) == 1 else Way()


def _is_machine_written(question: _Question) -> bool:
    """Where the comma is the decimal mark, programs part cells by something else."""
    draft = question.drafts[0]
    return (draft.is_typed or draft.delimiter == ",") and question.all_doubts_match("^[^,]*$")


def _note_three_decimals(question: _Question, way: Way, notes: Notes) -> None:
    """Money seldom has three decimals, so `750.000` needs more than another column's word."""
    mark, other = (r"\.", COMMA) if way.name == POINT else (",", POINT)
    for witness, proofs in zip(question.witnesses, question.proofs_by_column, strict=True):
        written = witness.written
        is_scaled = written.unit is not None and written.unit.rescales
        if written.column.kind is not Kind.MONEY or proofs or is_scaled:
            continue
        rows = written.numerals.doubts()
        if rows.any() and (rows := rows & matches(written.raw.text, rf"\d{mark}\d")).any():
            notes.warn(
                f"{witness.example(int(rows.argmax()))} is read with a decimal {way.name}, "
                f"{way.reason}. If the {way.name} marks thousands, say --decimal {other}."
            )
