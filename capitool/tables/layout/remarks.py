"""What a sheet shows beside its values, and the user should hear of."""

import numpy as np

from capitool.arrays import Ints
from capitool.arrow import bytes_of
from capitool.faults import Fault, FaultGroup, Place
from capitool.notes import Notes
from capitool.spelling import counted, listed
from capitool.tables.cells.column import Written, rows_among
from capitool.tables.cells.units import mentions_multiple, mentions_per_cent
from capitool.tables.declare import Kind
from capitool.tables.layout.draft import Draft
from capitool.tables.raw import matches
from capitool.tables.sources.sheet import Body, LastLine, letters_of

# Among fewer rows, the last number is too often the shortest by chance.
_ROWS_TO_COMPARE = 10


def rows_named(numbers: Ints | list[int]) -> str:
    """`row 3`, `rows 3, 4, 5, 6, 7 and 2 more`."""
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers[:5], total=len(numbers))}"


def check_row_lengths(draft: Draft, body: Body, notes: Notes) -> None:
    place = draft.sheet.place
    long = body.row_numbers[rows_among(body.row_numbers, body.overflow)]

    def nth(index: int) -> Fault:
        number = int(long[index])
        extra = body.overflow[number]
        return Fault(
            Place(place.file, cell=f"row {number}"),
            "the row",
            f"longer than the header ('{extra[:40]}' is left over)",
            f"quotation marks round any cell that holds {draft.delimiter!r}",
        )

    if len(long):
        draft.faults.append(FaultGroup(len(long), nth))
    if body.lengths is not None and draft.written:
        short = body.row_numbers[body.lengths <= max(draft.written)]
        if len(short):
            notes.warn(
                f"{place}: fewer cells than the header in {rows_named(short)}; "
                "the missing ones are read as blanks."
            )


def note_marks(draft: Draft, notes: Notes) -> None:
    marks, place, numbers = draft.marks, draft.sheet.place, draft.row_numbers
    if draft.sheet.is_hidden:
        notes.warn(f"{place} is a hidden sheet, and was read.")
    if marks.hidden_rows and len(hidden := numbers[rows_among(numbers, marks.hidden_rows)]):
        how = "hidden or filtered" if marks.is_filtered else "hidden"
        were = "was" if len(hidden) == 1 else "were"
        notes.warn(f"{place}: {how} {rows_named(hidden)} {were} included.")
    stale = [
        f"{letters_of(position)}{number}"
        for position in sorted(draft.written.keys() & marks.stale.keys())
        for number in numbers[rows_among(numbers, marks.stale[position])]
    ]
    if stale:
        notes.warn(
            f"{place}!{listed(stale)}: 0 is stored for {counted(len(stale), 'formula')} in a "
            "workbook that asks to be recalculated, so it may be a placeholder. Recalculate "
            "the workbook in Excel and save it."
        )
    merged = [
        f"{letters_of(position)}{first}:{letters_of(position)}{last}"
        for first, last, position in sorted(marks.merged)
        if first > draft.header.last and position in draft.written
    ]
    if merged:
        notes.warn(
            f"{place}: cells {listed(merged)} are merged. The value counts for the first row "
            "alone, and the others are blank."
        )


def note_titles(draft: Draft, top: dict[int, list[str]], notes: Notes) -> None:
    for position in draft.header.regrouped:
        if position in draft.written:
            notes.warn(
                f"{draft.header_cell(position)} is read with the label above it, "
                f"as {draft.written[position].column.name}."
            )
    for number, cells in top.items():
        for position, note in enumerate(cells if number < draft.header.last else ()):
            below = draft.written.get(position)
            is_heeded = below and below.unit and number >= draft.header.first
            if note and not is_heeded and note not in draft.header.texts:
                _note_unit_in_title(draft, draft.sheet.cell(number, position), note[:300], notes)


def _note_unit_in_title(draft: Draft, place: Place, title: str, notes: Notes) -> None:
    says = f"{place} says '{title[:80]}', but"
    if mentions_multiple(title) and _unscaled(draft, Kind.MONEY):
        notes.warn(f"{says} amounts are scaled only by their own header, such as 'amount (EUR m)'.")
    rates = _unscaled(draft, Kind.RATE) if mentions_per_cent(title) else []
    if rates and all(map(_reads_as_fractions, rates)):
        where = "each header" if draft.spec.rest is None else "the table's corner"
        notes.warn(f"{says} the rates are read as fractions. Put (%) in {where} to scale them.")


def _unscaled(draft: Draft, kind: Kind) -> list[Written]:
    columns = (x for x in draft.written.values() if x.column.kind is kind and x.raw.given.any())
    return [x for x in columns if not (x.unit and x.unit.rescales)]


def _reads_as_fractions(written: Written) -> bool:
    """Plain numbers of at most 1. Larger ones are faults, or plainly per cent."""
    raw = written.raw
    if matches(raw.text, r"%|^-?(\d\d|[2-9]|1[.,]0*[1-9])").any():
        return False
    if raw.numbers is None:
        return True
    shown = written.shown_as_percent()
    return not (abs(raw.numbers) > 1).any() and (shown is None or not shown.any())


def note_unscaled(draft: Draft, notes: Notes) -> None:
    """People state the unit over the first amount, and mean it for the others."""
    scaled = [
        position
        for position, x in draft.written.items()
        if x.column.kind is Kind.MONEY and x.unit and x.unit.rescales
    ]
    if scaled and (plain := [x.column.name for x in _unscaled(draft, Kind.MONEY) if not x.unit]):
        notes.warn(
            f"{draft.header_cell(scaled[0])}: the unit of '{draft.header_of(scaled[0])}' scales "
            f"that column alone, and not {listed(plain)}. Give each header its unit."
        )


def note_last_line(draft: Draft, line: LastLine, notes: Notes) -> None:
    """A transfer that broke off leaves a line with no end. So do some programs and people."""
    position = line.cells - 1
    if draft.row_numbers[-1] != line.number or max(draft.written, default=-1) < position:
        return
    is_odd = position < max(draft.written)
    if not is_odd and (last := draft.written[position]).column.kind.is_numeric:
        lengths = np.diff(bytes_of(last.raw.text)[1])
        is_shortest = len(lengths) > _ROWS_TO_COMPARE and lengths[-1] < lengths[:-1].min()
        is_odd = is_shortest or last.raw.shown(len(lengths) - 1).endswith((".", ","))
    place = f"{draft.sheet.place}, row {line.number:,},"
    if is_odd:
        notes.warn(f"{place} is short and has no line end: check that the file is not cut off.")
    else:
        notes.assume(f"{place} has no line end, and is taken to be whole.")
