"""How a command declares its tables, columns and settings.

The reader, the checks, the templates and the docs' reference all work from these.
"""

from collections.abc import Callable, Mapping
from dataclasses import field, replace
from enum import Enum, IntEnum
from typing import Any

from capitool.frozen import frozen


class Choice(IntEnum):
    """A closed list of values. Users write a member's name; arrays hold its number.

    Number the members 0, 1, 2, ... so that a column of codes can index a rule's array.
    """

    @property
    def label(self) -> str:
        return self.name.lower()

    @classmethod
    def labels(cls) -> list[str]:
        return [member.label for member in cls]


class Kind(Enum):
    """What a column holds. The value is how the templates and docs name it."""

    TEXT = "text"
    CHOICE = "choice"
    FLAG = "yes or no"
    DATE = "date"
    NUMBER = "number"
    INTEGER = "whole number"
    MONEY = "amount"
    RATE = "rate (0.45 or 45%)"
    YEARS = "years"
    BASIS_POINTS = "basis points"

    @property
    def is_numeric(self) -> bool:
        return self not in (Kind.TEXT, Kind.CHOICE, Kind.FLAG, Kind.DATE)


@frozen
class Vocabulary:
    """An open list of values with a standard spelling, such as ratings or currencies."""

    expected: str
    # The standard spelling of a value, or None when it is not one.
    standardise: Callable[[str], str | None]


@frozen
class Column:
    """One column of a table, or one setting."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    # What a blank stands for. With none it stays blank: NaN, NaT, or the code BLANK.
    default: float | bool | str | Choice | None = None
    # What the model makes of a blank that has no fixed default, for the docs and templates.
    blank_means: str = ""
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: type[Choice] | None = None
    # Other words for the choices: {"fuerte": Slot.STRONG, "1": Slot.STRONG}.
    spellings: Mapping[str, Choice] = field(default_factory=dict)
    vocabulary: Vocabulary | None = None
    # Other headers for the column. Case, accents and spacing never matter.
    aliases: tuple[str, ...] = ()
    unique: bool = False
    # Text that groups rows by a party's name, which people spell in more than one way.
    is_name: bool = False
    # (table, column) in which each value must stand.
    refers_to: tuple[str, str] | None = None
    # False for a setting that cannot change a figure, such as the number of threads.
    recorded: bool = True

    def but(self, **changes: Any) -> "Column":
        """The same column with, say, another default."""
        return replace(self, **changes)

    @property
    def expected(self) -> str:
        """What a sound value looks like, in words."""
        if self.choices is not None:
            return "one of " + ", ".join(self.choices.labels())
        if self.vocabulary is not None:
            return self.vocabulary.expected
        noun = {
            Kind.TEXT: "some text",
            Kind.FLAG: "yes or no",
            Kind.DATE: "a date such as 2030-06-30",
            Kind.INTEGER: "a whole number",
            Kind.MONEY: "an amount",
            Kind.RATE: "a rate",
        }.get(self.kind, "a number" if self.kind is Kind.NUMBER else self.kind.value)
        hint = " (write 45% or 0.45)" if self.kind is Kind.RATE else ""
        return f"{noun} {self.limits}".strip() + hint

    @property
    def limits(self) -> str:
        if self.minimum is not None and self.maximum is not None:
            return f"from {self.minimum:,.12g} to {self.maximum:,.12g}".replace("1e+", "10^")
        bounds = (
            ("of at least", self.minimum),
            ("above", self.above),
            ("of at most", self.maximum),
            ("below", self.below),
        )
        return " and ".join(f"{words} {at:,.12g}" for words, at in bounds if at is not None)


@frozen
class TableSpec:
    """One input table: a sheet of a workbook, or a file in a folder."""

    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False
    aliases: tuple[str, ...] = ()
    # For a matrix: what every other header holds (a column per rating, currency or factor).
    rest: Column | None = None
    # Industry layouts that may stand in for this table; `Table.spec` says which one came.
    layouts: tuple["TableSpec", ...] = ()
    # Columns that together identify this layout, whatever its sheet or file is called.
    signature: tuple[str, ...] = ()
    # Reduces a header to the part that names the column, before aliases are tried.
    header_key: Callable[[str], str] | None = None
    # Sheets of a published workbook that may stand in for this table, handed over as raw
    # rows by `Inputs.published`. The first one identifies the workbook.
    published_sheets: tuple[str, ...] = ()

    def column(self, name: str) -> Column:
        for column in self.columns:
            if column.name == name:
                return column
        raise KeyError(f"table '{self.name}' declares no column '{name}'")

    def declares(self, name: str) -> bool:
        return any(column.name == name for column in self.columns)


@frozen
class Schema:
    """All that a command reads. The first table is the main one, which a lone file holds."""

    tables: tuple[TableSpec, ...]
    settings: tuple[Column, ...] = ()
    # False for a command that can run on its settings alone.
    needs_input: bool = True

    def merged(self, other: "Schema") -> "Schema":
        """Both commands' input. Where both declare a column or setting, this one's stands."""
        theirs = {table.name: table for table in other.tables}
        tables = [
            replace(table, columns=_union(table.columns, theirs.pop(table.name).columns))
            if table.name in theirs
            else table
            for table in self.tables
        ]
        settings = _union(self.settings, other.settings)
        return replace(self, tables=(*tables, *theirs.values()), settings=settings)


def _union(first: tuple[Column, ...], second: tuple[Column, ...]) -> tuple[Column, ...]:
    names = {column.name for column in first}
    return (*first, *(column for column in second if column.name not in names))
