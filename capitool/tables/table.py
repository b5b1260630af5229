"""A table that has been read and parsed: typed columns that remember their cells."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Bools, Dates, Floats, Ints
from capitool.coded import Coded, Words, coded_text
from capitool.faults import Fault, Faults, Place
from capitool.spelling import counted, listed
from capitool.tables.declare import Choice, Column, Kind, TableSpec


@dataclass
class Cells:
    """One parsed column. Its defaults are already filled in."""

    # Floats, bools, choice codes, dates, or coded text, by the column's kind.
    values: Any
    # True where the user wrote something, sound or not.
    given: Bools
    # The column's letters on its sheet, and the text of a row's cell as it was found.
    letters: str = ""
    found: Callable[[int], str] = lambda row: ""
    faulty: Bools | None = None
    # Cells such as `n/a`, which are not `given` though they hold something.
    waived: Bools | None = None


def blank_cells(column: Column, length: int) -> Cells:
    """A column that the input lacks. It takes no memory, however long the table."""
    nothing = np.broadcast_to(False, length)
    if column.kind is Kind.TEXT:
        names = [] if column.default is None else [str(column.default)]
        codes = np.broadcast_to(np.int32(len(names) - 1), length)
        return Cells(Coded(codes, Words.of(names)), nothing)
    return Cells(np.broadcast_to(blank_value(column), length), nothing)


def blank_value(column: Column) -> Any:
    """What an array holds for a blank cell of this column."""
    default = column.default
    if column.kind is Kind.FLAG:
        return np.bool_(bool(default))
    if column.kind is Kind.CHOICE:
        return np.int16(BLANK if default is None else default)
    if column.kind is Kind.DATE:
        return np.datetime64("NaT", "D")
    return np.float64(np.nan if default is None else default)


@dataclass(eq=False)
class Table:
    """Typed columns by name. Every declared column can be asked for, present or not.

    Treat the arrays as read-only: models share them.
    """

    spec: TableSpec
    place: Place
    # Each row's number on its sheet.
    row_numbers: Ints
    cells: dict[str, Cells]
    faults: Faults
    # The headers of a matrix's columns (`TableSpec.rest`), as written and in order.
    rest_names: tuple[str, ...] = ()
    # Columns that the command does not use, kept as they came for the result table.
    unused: dict[str, Words] = field(default_factory=dict)
    # Currencies that the amounts' headers or cells name: ISO codes, or `$`.
    stated_currencies: set[str] = field(default_factory=set)
    _absent: dict[str, Cells] = field(default_factory=dict, init=False)
    _asked_for: set[str] = field(default_factory=set, init=False)
    _restated: bool = field(default=False, init=False)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        """Whether any row has a value in this column."""
        return bool(self._cells(name).given.any()) if name in self.cells else False

    def given(self, name: str) -> Bools:
        """The rows where the user wrote a value, as against a blank or its default."""
        return self._cells(name).given

    def numbers(self, name: str) -> Floats:
        """A numeric column; NaN where blank with no default."""
        return self._values(name)

    def flags(self, name: str) -> Bools:
        """A yes-or-no column. A blank with no default is False: `given` tells it from a no."""
        return self._values(name)

    def codes(self, name: str) -> Ints:
        """A choice column as its members' numbers; BLANK where blank with no default."""
        return self._values(name)

    def dates(self, name: str) -> Dates:
        return self._values(name)

    def text(self, name: str) -> Coded:
        return self._values(name)

    def labels(self, name: str) -> Coded:
        """A choice column in words, for a result table."""
        choices = self.spec.column(name).choices
        assert choices is not None
        return choice_labels(self.codes(name), choices)

    def matrix(self) -> Floats:
        """The `rest` columns side by side, in the order of `rest_names`."""
        columns = [self.numbers(name) for name in self.rest_names]
        return np.column_stack(columns) if columns else np.empty((len(self), 0))

    def rows_in(self, name: str, other: "Table", key: str = "id") -> Ints:
        """For each row, the row of `other` whose unique `key` this column names; else BLANK."""
        ours, theirs = self.text(name), other.text(key)
        row_of_key = np.full(len(theirs.categories) + 1, BLANK)
        row_of_key[theirs.codes] = np.arange(len(other))
        row_of_key[BLANK] = BLANK
        return row_of_key[
            np.append(theirs.categories.positions(ours.categories), BLANK)[ours.codes]
        ]

    def row_of(self, value: str, key: str = "id") -> int | None:
        """The first row whose `key` is this text."""
        rows = np.flatnonzero(self.text(key).among([value]))
        return int(rows[0]) if len(rows) else None

    def named(self, where: Bools, noun: str, key: str = "id") -> str:
        """`3 loans (L1, L7, L9)`, for a warning."""
        rows = np.flatnonzero(where)
        if self.spec.declares(key) and self.has(key):
            names = list(self.text(key)[rows[:5]])
        else:
            names = [f"row {number}" for number in self.row_numbers[rows[:5]]]
        return f"{counted(len(rows), noun)} ({listed(names, total=len(rows))})"

    def place_of(self, row: int, name: str) -> Place:
        """The cell's address, or just its row when the table lacks the column."""
        number = self.row_numbers[row]
        letters = self.cells[name].letters if name in self.cells else ""
        cell = f"{letters}{number}" if letters else f"row {number}"
        return Place(self.place.file, self.place.sheet, cell)

    def fault(self, where: Bools | int, name: str, expected: str | Callable[[int], str]) -> None:
        """Record a fault in this column on each of these rows: a mask, or one row.

        `expected` may be a function of the row. A cell is reported once, for its first fault.
        """
        cells = self._cells(name)
        if cells.faulty is None:
            cells.faulty = np.zeros(len(self), dtype=bool)
        rows = np.flatnonzero(where) if isinstance(where, np.ndarray) else np.array([where])
        rows = rows[~cells.faulty[rows]]
        cells.faulty[rows] = True

        def nth(index: int) -> Fault:
            row = int(rows[index])
            absent = "blank" if name in self.cells else "not given"
            is_filled = cells.given[row] or (cells.waived is not None and cells.waived[row])
            found = _shortened(cells.found(row)) if is_filled else absent
            wanted = expected if isinstance(expected, str) else expected(row)
            return Fault(self.place_of(row, name), name, found, wanted)

        self.faults.add_many(len(rows), nth)

    def require(self, where: Bools, name: str, reason: str) -> None:
        """Record a fault on each of these rows that leaves the column blank."""
        self.fault(where & ~self.given(name), name, f"a value, {reason}")

    def fault_in_whole(self, found: str, expected: str) -> None:
        """Record a fault that belongs to no one cell: `table sectors is not square; ...`."""
        self.faults.add(self.place, f"table {self.spec.name}", found, expected)

    def restate(self, exchange_rates: Floats) -> None:
        """Multiply every amount by its row's rate; once, though two models may ask."""
        if self._restated or (exchange_rates == 1).all():
            return
        self._restated = True
        for column in self.spec.columns:
            if column.kind is Kind.MONEY and column.name in self.cells:
                self.cells[column.name].values = self.cells[column.name].values * exchange_rates

    def defaults_used(self) -> list[str]:
        """A line for each column that the model read and in which a default filled a blank."""
        lines = []
        for column in self.spec.columns:
            if column.default is None or column.name not in self._asked_for:
                continue
            if blanks := len(self) - int(self.given(column.name).sum()):
                lines.append(
                    f"{self.spec.name}: {column.name} is taken as {written(column.default)} "
                    f"where it is not given ({counted(blanks, 'row')})."
                )
        return lines

    def _values(self, name: str) -> Any:
        self._asked_for.add(name)
        return self._cells(name).values

    def _cells(self, name: str) -> Cells:
        if name in self.cells:
            return self.cells[name]
        if name not in self._absent:
            self._absent[name] = blank_cells(self.spec.column(name), len(self))
        return self._absent[name]


def _shortened(text: str) -> str:
    """A cell's text as it fits in one line of a message."""
    line = text if text.isprintable() else " ".join(text.split())
    return line if len(line) <= 80 else f"{line[:77]}..."


def choice_labels(codes: Ints, choices: type[Choice]) -> Coded:
    """Choice codes in words; BLANK stays blank."""
    return coded_text(codes, choices.labels())


def written(value: object) -> str:
    """A value as a user would type it."""
    if isinstance(value, Choice):
        return value.label
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
