"""What every kind of input is reduced to."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from capitool.arrays import Ints
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.tables.raw import Raw

# Stands in the cell, so that it is neither a blank nor a value.
UNCALCULATED = "a formula with no stored value"
# For an error whose own code the file does not give.
SOME_ERROR = "#ERROR!"


@frozen
class Fingerprint:
    """An input file, as the run record names it."""

    name: str
    sha256: str
    path: Path | None = None


@dataclass
class Marks:
    """What a sheet holds beside its values. Rows count from 1 and columns from 0."""

    # The error code, or UNCALCULATED, by column and row.
    broken: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    hidden_rows: list[int] = field(default_factory=list)
    is_filtered: bool = False
    # By column, the rows of formulas that store 0 in a workbook that asks to be recalculated.
    stale: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    # The rows of a column whose numbers are shown as percentages.
    percent_rows: Callable[[int], Iterable[int]] = lambda column: ()
    # The rows of a column whose format drops three or six digits, by that power of ten.
    scaled_rows: Callable[[int], dict[int, list[int]]] = lambda column: {}
    # First row, last row and column of cells merged downwards.
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    is_1904: bool = False


@frozen
class LastLine:
    """A text file's last row, where no line end closes it."""

    number: int
    cells: int


@dataclass
class Body:
    """The rows under a header. Columns start at A."""

    columns: list[Raw]
    row_numbers: Ints
    # In a text file with uneven rows: how many cells each has, and by row number the first
    # value that stands beyond the header.
    lengths: Ints | None = None
    overflow: dict[int, str] = field(default_factory=dict)
    last_line: LastLine | None = None


@dataclass
class Grid:
    """A sheet that has been opened."""

    # The first filled rows as text, by row number. The header is among them.
    top: dict[int, list[str]]
    below: Callable[[int], Body]
    marks: Marks = field(default_factory=Marks)
    delimiter: str | None = None
    # A DataFrame or Parquet file: the header is row 1 and a program wrote the cells.
    is_typed: bool = False
    # Every row from A1, for a workbook that keeps its publisher's layout.
    rows: Callable[[], list[list[Any]]] = list


@dataclass(eq=False)
class File:
    """One file or DataFrame. Its notes reach the user only if one of its sheets is used."""

    name: str
    fingerprint: Callable[[], Fingerprint]
    sheets: list["Sheet"] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def stem(self) -> str:
        return Path(self.name).stem


@dataclass(eq=False)
class Sheet:
    """A sheet, or a file of one table. Its cells are read only if they are wanted."""

    name: str
    place: Place
    file: File
    load: Callable[[], Grid]
    is_hidden: bool = False

    @cached_property
    def grid(self) -> Grid:
        return self.load()

    def close(self) -> None:
        """Give back the memory that the open sheet takes."""
        self.__dict__.pop("grid", None)

    def cell(self, row: int, column: int) -> Place:
        return Place(self.place.file, self.place.sheet, f"{letters_of(column)}{row}")


def letters_of(column: int) -> str:
    """0 gives A, and 26 gives AA."""
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


def column_of(letters: str) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
