"""Dates, as text or as a spreadsheet's day numbers. Each distinct text is parsed once."""

import datetime
import re

import numpy as np
import pyarrow as pa

from capitool.arrays import Bools, Dates, Floats
from capitool.arrow import Texts, to_numpy
from capitool.spelling import fold
from capitool.tables.cells.distinct import encoded
from capitool.tables.raw import Raw, matches

DMY, MDY = "dmy", "mdy"
# Two-digit years run from 1980 to 2079, because most of these dates are maturities.
FIRST_SHORT_YEAR = 1980
# A smaller number is more likely a year or a term than a day of 1927.
_SERIALS = (10_000, 110_000)
_PERPETUAL_SERIAL = 2_958_465
_NO_DATE = np.datetime64("NaT", "D")

_MONTH_NAMES = (
    "january enero januar ene",
    "february febrero februar",
    "march marzo marz maerz mrz",
    "april abril abr",
    "may mayo mai",
    "june junio juni",
    "july julio juli",
    "august agosto ago",
    "september septiembre setiembre sept set",
    "october octubre oktober okt",
    "november noviembre",
    "december diciembre dezember dic dez",
)
_MONTHS = {
    name: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in (names[:3], *names.split())
}
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th"} | {
    f"{day}day" for day in ("mon", "tues", "wednes", "thurs", "fri", "satur", "sun")
}
_TIME = re.compile(
    r"(?:T|,?\s)\s?\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:[ap]\.?\s?m\.?)?"
    r"\s?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d{4})()(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_SERIAL = re.compile(r"\d{5,7}(?:[.,]\d+)?", re.ASCII)

Day = datetime.date | None


class Days:
    """The cells of one date column. `order` is the one that its header states, if any."""

    def __init__(self, raw: Raw, is_1904: bool, order: str = "") -> None:
        self._codes, self._texts = encoded(raw.text)
        self._readings = _read_distinct(self._texts, is_1904)
        if order:
            self._readings = dict.fromkeys(self._readings, self._readings[order])
        self._stored = None if raw.numbers is None else _from_numbers(raw.numbers, is_1904)

    def read(self, way: str) -> Dates:
        dates = self._readings[way].take(self._codes)
        return dates if self._stored is None else np.where(np.isnat(dates), self._stored, dates)

    def proofs(self) -> dict[str, tuple[int, int]]:
        """For each order, how many cells can be read in no other, and the row of one."""
        day_first, month_first = (~np.isnat(self._readings[way]) for way in (DMY, MDY))
        only = {DMY: day_first & ~month_first, MDY: month_first & ~day_first}
        rows = {way: distinct[self._codes] for way, distinct in only.items() if distinct.any()}
        return {way: (int(x.sum()), int(x.argmax())) for way, x in rows.items()}

    def doubts(self) -> Bools:
        day_first, month_first = self._readings[DMY], self._readings[MDY]
        differ = ~np.isnat(day_first) & ~np.isnat(month_first) & (day_first != month_first)
        return differ[self._codes]

    @property
    def may_be_swapped(self) -> bool:
        """A spreadsheet of the other order turns `03/04/2030` round, and leaves `25/04/2030`."""
        is_text = matches(self._texts, r"^\d\d?[-/.]")
        if not is_text.any() or self.doubts().any():
            return False
        dates = self._readings[DMY][:-1][~is_text]
        if self._stored is not None:
            dates = np.append(dates, self._stored)
        dates = dates[~np.isnat(dates)]
        months = dates.astype("datetime64[M]")
        day, month = (dates - months).astype(int), months.astype(int) % 12
        return bool(self.proofs() and (day < 12).all() and (day != month).any())

    @property
    def has_short_years(self) -> bool:
        is_read = ~(np.isnat(self._readings[DMY]) & np.isnat(self._readings[MDY]))
        return bool((is_read[:-1] & ~matches(self._texts, r"\d{4}")).any())


def _read_distinct(texts: Texts, is_1904: bool) -> dict[str, Dates]:
    """Each text in either order, and after them a blank."""
    try:
        dates = to_numpy(texts.cast(pa.date32())).astype("datetime64[D]")
    except pa.ArrowInvalid:
        pairs = [readings_of(text, is_1904) for text in texts.to_pylist()]
        return {
            way: np.append(_days([pair[at] for pair in pairs]), _NO_DATE)
            for at, way in enumerate((DMY, MDY))
        }
    dates = np.where(dates >= np.datetime64("1900-01-01"), dates, _NO_DATE)
    return dict.fromkeys((DMY, MDY), np.append(dates, _NO_DATE))


def _days(dates: list[Day]) -> Dates:
    return np.array(dates, dtype="datetime64[D]")


def readings_of(text: str, is_1904: bool = False) -> tuple[Day, Day]:
    """The date if the day comes first, and if the month does. Most forms give the same twice."""
    if len(text) > 60:
        return None, None
    if ":" in text:
        text = _TIME.sub("", text)
    if parts := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, parts.group(1, 3, 4, 5, 7, 8))
        date = _date(year, int(month), day)
    elif parts := _YEAR_LAST.fullmatch(text):
        first, second, year = parts.group(1, 3, 4)
        return _date(year, int(second), first), _date(year, int(first), second)
    elif _SERIAL.fullmatch(text):
        date = _from_numbers(np.array([float(text.replace(",", "."))]), is_1904)[0].item()
    else:
        date = _with_month_name(text)
    return date, date


def _with_month_name(text: str) -> Day:
    words = [word for word in re.findall("[a-z]+|[0-9]+|[^_]", fold(text)) if word not in _FILLERS]
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    if len(words) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, months[0], day) if len(year) in (2, 4) and len(day) <= 2 else None


def _date(year: str, month: int, day: str) -> Day:
    number = int(year)
    if len(year) == 2:
        number = FIRST_SHORT_YEAR + (number - FIRST_SHORT_YEAR) % 100
    try:
        return datetime.date(number, month, int(day)) if number >= 1900 else None
    except ValueError:
        return None


def _from_numbers(numbers: Floats, is_1904: bool) -> Dates:
    """A spreadsheet's day numbers, and a ledger's 20300630."""
    is_serial = (numbers >= _SERIALS[0]) & (numbers <= _SERIALS[1])
    days = np.where(is_serial, numbers, 0).astype(np.int64)
    epoch = np.datetime64("1904-01-01" if is_1904 else "1899-12-30")
    dates = np.where(is_serial, epoch + days, _NO_DATE)
    dates[numbers == _PERPETUAL_SERIAL] = np.datetime64("9999-12-31")
    rows = np.flatnonzero((numbers > 1.9e7) & (numbers < 1e8) & (numbers == np.floor(numbers)))
    distinct, codes = np.unique(numbers[rows].astype(np.int64), return_inverse=True)
    compact = [readings_of(str(number))[0] for number in distinct]
    dates[rows] = _days(compact)[codes]
    return dates
