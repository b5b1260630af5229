"""Turning a column's raw cells into what its declaration says that it holds."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.arrow import mask, taken, text_scalar
from capitool.coded import Coded, Words, coded_text
from capitool.spelling import did_you_mean
from capitool.tables.cells import words
from capitool.tables.cells.dates import DMY, MDY, Days
from capitool.tables.cells.distinct import composed, encoded
from capitool.tables.cells.names import unified
from capitool.tables.cells.numbers import COMMA, POINT, Numerals, rescaled
from capitool.tables.cells.style import Style, Way
from capitool.tables.cells.units import Measure, Unit, unit_for
from capitool.tables.declare import Column, Kind
from capitool.tables.raw import Raw, matches
from capitool.tables.sources.sheet import UNCALCULATED
from capitool.tables.table import blank_value

Expected = str | Callable[[int], str]

_WAYS = {
    POINT: "a number with a decimal point",
    COMMA: "a number with a decimal comma",
    DMY: "a date with the day first",
    MDY: "a date with the month first",
}


@dataclass(eq=False)
class Written:
    """A column as the user wrote it."""

    column: Column
    raw: Raw
    # The unit that its header states.
    unit: Unit | None = None
    is_1904: bool = False
    # The stored numbers that are shown as percentages. Finding them costs a scan.
    shown_as_percent: Callable[[], Bools | None] = lambda: None
    # The stored numbers that are shown in thousands or millions, by that power of ten.
    shown_scaled: Callable[[], dict[int, Bools]] = dict

    @cached_property
    def numerals(self) -> Numerals:
        return Numerals(self.raw.text, self.column.kind, self.unit)

    @cached_property
    def days(self) -> Days:
        return Days(self.raw, self.is_1904, self.unit.date_order if self.unit else "")


@dataclass
class Parsed:
    """The values, with a blank's default in every faulty cell."""

    values: Any
    given: Bools
    # A cell's fault is the first of these that marks it.
    faults: list[tuple[Bools, Expected]] = field(default_factory=list)
    # Cells such as `n/a`, which count as blank.
    waived: Bools | None = None
    # The spellings of each name that was written in several ways.
    spellings: list[list[str]] = field(default_factory=list)


def parse_column(written: Written, style: Style) -> Parsed:
    kind = written.column.kind
    if kind.is_numeric:
        return _numbers(written, style.decimal)
    if kind is Kind.DATE:
        return _dates(written, style.date_order)
    if kind is Kind.TEXT and written.column.vocabulary is None:
        return _free_text(written)
    return _words(written)


def within_limits(number: Any, column: Column) -> Any:
    """Whether a number, or each of an array, is one that the column allows."""
    sound = abs(number) < math.inf
    if column.minimum is not None:
        sound &= number >= column.minimum
    if column.maximum is not None:
        sound &= number <= column.maximum
    if column.above is not None:
        sound &= number > column.above
    if column.below is not None:
        sound &= number < column.below
    if column.kind is Kind.INTEGER:
        sound &= number == np.floor(number)
    return sound


def _numbers(written: Written, way: Way) -> Parsed:
    column, numerals = written.column, written.numerals
    numbers = numerals.read(way.name or POINT)
    if (stored := written.raw.numbers) is not None:
        numbers = np.where(np.isnan(stored), numbers, _stored_numbers(written, stored))
    faults = _style_faults(
        way,
        numerals,
        (POINT, COMMA),
        lambda: np.isnan(numbers) & written.raw.given,
        "a number that reads only one way: say --decimal point or --decimal comma",
    )
    return _filled(written, numbers, within_limits(numbers, column), faults, column.expected)


def _stored_numbers(written: Written, stored: Floats) -> Floats:
    """A header's unit is that of what the cells show: 45% stores 0.45, and 1.5 may store 1.5m."""
    numbers, kind = rescaled(stored, written.unit), written.column.kind
    if (unit := written.unit) is not None and unit.measure is Measure.MONEY and unit.rescales:
        for power, rows in written.shown_scaled().items():
            rest = replace(unit, power_of_ten=unit.power_of_ten - power)
            numbers = np.where(rows, rescaled(stored, rest), numbers)
    percent = unit_for(("pct",), kind)
    may_be_in_bp = kind is Kind.BASIS_POINTS and ((np.abs(stored) <= 1) & (stored != 0)).any()
    is_rescaled = written.unit is not None and written.unit.rescales
    if percent and (is_rescaled or may_be_in_bp):
        shown = written.shown_as_percent()
        if shown is not None:
            return np.where(shown, rescaled(stored, unit_for(("fraction",), kind)), numbers)
    return numbers


def _dates(written: Written, way: Way) -> Parsed:
    dates = written.days.read(way.name or DMY)
    faults = _style_faults(
        way,
        written.days,
        (DMY, MDY),
        lambda: np.isnat(dates) & written.raw.given,
        "a date that reads only one way: say --date-order dmy or --date-order mdy",
    )
    return _filled(written, dates, ~np.isnat(dates), faults, written.column.expected)


def _style_faults(
    way: Way,
    cells: Numerals | Days,
    ways: tuple[str, str],
    unread: Callable[[], Bools],
    question: str,
) -> list[tuple[Bools, Expected]]:
    if way.name is None:
        return [(cells.doubts(), question)]
    if not (rows := unread()).any():
        return []
    other = cells.read(ways[way.name == ways[0]])
    return [(rows & ~np.isnan(other), f"{_WAYS[way.name]}, {way.reason}")]


def _filled(
    written: Written,
    values: Any,
    sound: Bools,
    faults: list[tuple[Bools, Expected]],
    expected: Expected,
) -> Parsed:
    for rows, _ in faults:
        sound = sound & ~rows
    if not sound.all():
        values = np.where(sound, values, blank_value(written.column))
    return _accounted(written, values, written.raw.given & ~sound, faults, expected)


def _accounted(
    written: Written,
    values: Any,
    unsound: Bools,
    faults: list[tuple[Bools, Expected]],
    expected: Expected,
) -> Parsed:
    """Each unsound cell is a spreadsheet's error, a word for no value, or a plain fault."""
    raw = written.raw
    if not unsound.any():
        return Parsed(values, raw.given)
    waived = unsound & matches(raw.text, words.NO_VALUE) & (not written.column.required)
    ahead: list[tuple[Bools, Expected]] = [
        (
            mask(pc.equal(raw.text, text_scalar(UNCALCULATED))),
            "its value: recalculate the workbook in Excel and save it",
        ),
        (unsound & matches(raw.text, words.BROKEN), "a value in place of the spreadsheet's error"),
    ]
    if written.column.kind.is_numeric and written.column.required:
        # An accountant's dash may be a zero or a gap.
        is_dash = unsound & matches(raw.text, f"^{words.DASH}$")
        ahead.append((is_dash, f"{written.column.expected}; write 0 if the dash means zero"))
    every = [*ahead, *faults, (unsound & ~waived, expected)]
    return Parsed(values, raw.given & ~waived, every, waived)


def _words(written: Written) -> Parsed:
    """Flags, choices and vocabularies, looked up once for each distinct value."""
    column = written.column
    codes, distinct = encoded(written.raw.all_text())
    texts: list[str] = distinct.to_pylist()
    if column.vocabulary is not None:
        is_broken = matches(distinct, words.BROKEN)
        standardise = column.vocabulary.standardise
        found: list[Any] = [
            None if broken else standardise(text)
            for text, broken in zip(texts, is_broken, strict=True)
        ]
        # An open list, such as that of guarantors, would take a dash for a name.
        for code in np.flatnonzero(matches(distinct, words.NO_NAME)).tolist():
            if found[code] == texts[code]:
                found[code] = None
    else:
        known: Any = words.FLAGS if column.kind is Kind.FLAG else words.choices_of(column)
        found = [known.get(words.key_of(text)) for text in texts]
    is_unknown = np.array([*(value is None for value in found), False])
    unsound = is_unknown[codes] if is_unknown.any() else np.zeros(len(codes), dtype=bool)
    blank = column.default if column.kind is Kind.TEXT else blank_value(column)
    filled: list[Any] = [*(blank if value is None else value for value in found), blank]
    if column.kind is Kind.TEXT:
        values: Any = coded_text(np.where(codes == BLANK, len(found), codes), filled)
    else:
        values = np.array(filled, dtype=np.asarray(blank).dtype).take(codes)

    @cache
    def expected(code: int) -> str:
        labels = column.choices.labels() if column.choices else []
        return column.expected + did_you_mean(texts[code][:100], labels)

    return _accounted(written, values, unsound, [], lambda row: expected(int(codes[row])))


def _free_text(written: Written) -> Parsed:
    column = written.column
    codes, distinct = composed(*encoded(written.raw.all_text(), column.unique))
    may_be_waived = not (column.required or column.unique or column.refers_to)
    if may_be_waived:
        is_odd = matches(distinct, f"{words.BROKEN}|{words.NO_TEXT_VALUE}")
    else:
        is_odd = matches(distinct, words.BROKEN, words.BROKEN_INITIALS)
    unsound = np.zeros(len(codes), dtype=bool)
    if is_odd.any():
        unsound = np.append(is_odd, False)[codes]
        codes = np.append(np.where(is_odd, BLANK, np.cumsum(~is_odd) - 1), BLANK)[codes]
        distinct = taken(distinct, ~is_odd)
    spellings: list[list[str]] = []
    if column.is_name:
        codes, distinct, spellings = unified(codes, distinct)
    values = Coded(codes, Words(distinct))
    if column.default is not None:
        filled = np.where(codes == BLANK, len(distinct), codes)
        values = coded_text(filled, values.categories + Words.of([str(column.default)]))
    parsed = _accounted(written, values, unsound, [], column.expected)
    parsed.spellings = spellings
    return parsed


def rows_among(row_numbers: Ints, wanted: Iterable[int]) -> Bools:
    """A mask of the rows with these numbers. The rows' own are in rising order."""
    numbers = np.fromiter(wanted, dtype=np.int64)
    found = np.zeros(len(row_numbers), dtype=bool)
    if len(row_numbers):
        rows = np.searchsorted(row_numbers, numbers).clip(max=len(row_numbers) - 1)
        found[rows[row_numbers[rows] == numbers]] = True
    return found
