"""CSV and its dialects.

Arrow reads a file that has one record to a line and even rows. Python's reader, which is
slower and can say where a file goes wrong, takes the header and every other file.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from capitool.arrow import TEXT
from capitool.faults import FileError, Place
from capitool.frozen import frozen
from capitool.tables import limits
from capitool.tables.raw import SPACES, Raw, joined, raw_from, tidy
from capitool.tables.sources.sheet import Body, Grid, LastLine

_DELIMITERS = "\t;|,"
_SEP_LINE = re.compile(rb'"?sep=([^\r\n"\x80-\xff])"?[,;\t ]*(\r\n|\r|\n|$)', re.IGNORECASE)
_LONGEST_LINE = 1 << 22
_BATCH_CELLS = 200_000
# The apostrophe that keeps a spreadsheet from running text as a formula, and the formula by
# which ledgers keep the zeros of ="007".
_GUARDS = ((b"'", "^'([ ']*[=+\\-@\t\r])"), (b'="', '^="([^"]*)"$'))


def delimited_grid(content: bytes, place: Place, is_known: Callable[[str], bool]) -> Grid:
    """`content` is UTF-8. `is_known` says whether a cell names some declared column."""
    lines = _count_lines(content)
    limits.check(place, lines - limits.HEADER_ROWS, limits.ROWS, "rows")
    if stated := _SEP_LINE.match(content):
        text = _Text(content, stated[1].decode(), place, lines)
    else:
        text = _Text(content, _delimiter(content, is_known), place, lines)
    start, skipped = (stated.end(), 1) if stated else (0, 0)
    top, ends = {}, {}
    for number, (cells, end) in enumerate(text.records(start, skipped), skipped + 1):
        if any(cell.strip(SPACES) for cell in cells):
            limits.check(place, len(cells), limits.COLUMNS, "columns")
            top[number] = [_unguarded(cell.strip(SPACES)) for cell in cells]
            ends[number] = end
            if len(top) == limits.HEADER_ROWS:
                break

    def below(header: int) -> Body:
        width = max(len(top[header]), len(top.get(header - 1, ())))
        return text.body(ends[header], header, width)

    return Grid(top, below, delimiter=text.delimiter)


@frozen
class _Text:
    content: bytes
    delimiter: str
    place: Place
    lines: int

    def body(self, start: int, header: int, width: int) -> Body:
        limits.check_shape(self.place, self.lines - header, width)
        body = self._even_body(start, header, width) or self._any_body(start, header, width)
        for sign, pattern in _GUARDS:
            if sign[:1] in self.content and sign in self.content:
                body.columns = [
                    Raw(pc.replace_substring_regex(column.text, pattern, r"\1"))
                    for column in body.columns
                ]
        if len(body.row_numbers) and not self.content.endswith((b"\n", b"\r")):
            cells = width if body.lengths is None else int(body.lengths[-1])
            body.last_line = LastLine(int(body.row_numbers[-1]), cells)
        return body

    def records(self, start: int, before: int) -> Iterator[tuple[list[str], int]]:
        """Each record from this byte on, and the byte at which it ends."""
        source = io.BytesIO(self.content)
        source.seek(start)
        stream = io.TextIOWrapper(source, "utf-8", newline="")
        held: list[str] = []

        def lines() -> Iterator[str]:
            while line := stream.readline(_LONGEST_LINE + 1):
                limits.check(self.place, len(line), _LONGEST_LINE, "characters in a line")
                held.append(line)
                yield line

        number = before + 1
        try:
            for cells in csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True):
                if len(held) > 1:
                    self._check_quotes(held, cells, number)
                start += len("".join(held).encode())
                held.clear()
                yield cells, start
                number += 1
        except csv.Error:
            if len(held) > 1:
                raise self._unclosed(number) from None
            where = Place(self.place.file, cell=f"row {number}")
            limits.check(where, _LONGEST_LINE, limits.CELL_LENGTH, "characters in a cell")

    def _check_quotes(self, lines: list[str], cells: list[str], number: int) -> None:
        """A stray quotation mark makes one cell of the rows that follow it."""
        try:
            list(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise self._unclosed(number) from None
        if len(cells) > 2 and all(line.count(self.delimiter) == len(cells) - 1 for line in lines):
            raise self._unclosed(number)

    def _unclosed(self, number: int) -> FileError:
        return FileError(
            f'{self.place}, row {number:,}: a quotation mark (") is not closed where its cell '
            "ends, so the rows after it cannot be told apart"
        )

    def _even_body(self, start: int, header: int, width: int) -> Body | None:
        has_quotes = b'"' in self.content
        if has_quotes and f'{self.delimiter} "'.encode() in self.content:
            return None
        names = [str(position) for position in range(width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(pa.py_buffer(self.content).slice(start)),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
                arrow_csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                arrow_csv.ConvertOptions(
                    column_types=dict.fromkeys(names, TEXT),
                    null_values=[""],
                    strings_can_be_null=True,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        rows, parts = table.num_rows, table.columns
        if has_quotes and rows != self.lines - _count_lines(self.content[:start]):
            return None
        del table
        # Each column's pieces are let go as soon as they are joined.
        columns = [Raw(tidy(parts.pop(0))) for _ in names]
        return Body(columns, np.arange(header + 1, header + 1 + rows, dtype=np.int32))

    def _any_body(self, start: int, header: int, width: int) -> Body:
        parts: list[list[Raw]] = [[] for _ in range(width)]
        lengths: list[int] = []
        overflow = {}
        records = self.records(start, header)
        while batch := [cells for cells, _ in islice(records, _BATCH_CELLS // width)]:
            for cells in batch:
                lengths.append(len(cells))
                if len(cells) < width:
                    cells += [""] * (width - len(cells))
                elif len(cells) > width:
                    if extra := next((cell for cell in cells[width:] if cell.strip(SPACES)), ""):
                        overflow[header + len(lengths)] = extra
                    del cells[width:]
            for column, values in zip(parts, zip(*batch, strict=True), strict=True):
                column.append(raw_from(values))
        numbers = np.arange(header + 1, header + 1 + len(lengths), dtype=np.int32)
        columns = [joined(parts.pop(0)) for _ in range(width)]
        return Body(columns, numbers, np.array(lengths, dtype=np.int32), overflow)


def _count_lines(content: bytes) -> int:
    end = ord("\n" if b"\n" in content else "\r")
    letters, step = np.frombuffer(content, np.uint8), 1 << 18
    ends = sum(
        int(np.count_nonzero(letters[at : at + step] == end)) for at in range(0, len(letters), step)
    )
    return ends + (bool(content) and content[-1] != end)


def _delimiter(content: bytes, is_known: Callable[[str], bool]) -> str:
    """The one that gives a header of known names; failing that, the one in most rows."""
    head = content[:60_000].decode(errors="ignore")
    lines = list(islice(io.StringIO(head, newline=""), limits.HEADER_ROWS))

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [row for row in csv.reader(lines, delimiter=delimiter) if len(row) > 1]
        known = max((sum(map(is_known, set(row))) for row in rows[:20]), default=0)
        return known, len(rows), min(map(len, rows), default=0)

    present = [delimiter for delimiter in _DELIMITERS if delimiter in head] or [","]
    return present[0] if len(present) == 1 else max(present, key=merit)


def _unguarded(cell: str) -> str:
    if cell.startswith(("'", "=")):
        for _, pattern in _GUARDS:
            cell = re.sub(pattern, r"\1", cell)
    return cell
