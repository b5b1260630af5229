"""A column's cells before they are parsed, in one form whatever file they came from."""

import datetime
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from capitool.arrays import Bools, Floats, Ints
from capitool.arrow import (
    NO_TEXT,
    TEXT,
    Texts,
    bytes_of,
    from_numpy,
    mask,
    taken,
    text_scalar,
    texts_of,
)
from capitool.tables.declare import Choice

# Every kind of space, and the invisible marks that pasting from a web page leaves behind.
SPACES = (
    " \t\n\r\v\f\x85\xa0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
    "\u200b\u200e\u200f\u2028\u2029\u202a\u202c\u202f\u205f\u2060\u3000\ufeff"
)
_LARGEST_EXACT = 2**53
# By name, so that reading a file need not import pandas.
_PANDAS_BLANKS = ("NAType", "NaTType")


@dataclass(frozen=True, eq=False)
class Raw:
    """Each cell is trimmed text, a stored number, or neither. Stored dates are ISO text."""

    text: Texts
    # NaN where the cell holds no stored number; None if no cell does.
    numbers: Floats | None = None

    def __len__(self) -> int:
        return len(self.text)

    @cached_property
    def given(self) -> Bools:
        has_text = mask(self.text.is_valid())
        return has_text if self.numbers is None else has_text | ~np.isnan(self.numbers)

    def shown(self, row: int) -> str:
        if self.numbers is not None and not math.isnan(self.numbers[row]):
            return as_text(float(self.numbers[row]))
        return self.text[row].as_py() or ""

    def take(self, rows: Ints | slice) -> "Raw":
        return Raw(taken(self.text, rows), None if self.numbers is None else self.numbers[rows])

    def all_text(self) -> Texts:
        """The cells with stored numbers written out: a workbook holds the id 7 as 7.0."""
        if self.numbers is None:
            return self.text
        is_whole = (np.abs(self.numbers) < 1e18) & (self.numbers == np.floor(self.numbers))
        whole = from_numpy(np.where(is_whole, self.numbers, 0).astype(np.int64), ~is_whole)
        others = from_numpy(self.numbers, is_whole | np.isnan(self.numbers))
        return pc.coalesce(self.text, whole.cast(TEXT), others.cast(TEXT))


def matches(text: Texts, pattern: str, initials: str = "") -> Bools:
    """Where the pattern is found. Naming the letters that a match can start with saves time."""
    if not initials or len(text) < 1000 or text.null_count == len(text):
        return mask(pc.match_substring_regex(text, pattern))
    letters, bounds = bytes_of(text)
    is_initial = np.isin(np.arange(256), list(initials.encode()))
    found = is_initial.take(letters.take(bounds[:-1], mode="clip"))
    found[found] = matches(taken(text, found), pattern)
    return found


def tidy(text: Texts) -> Texts:
    """The text trimmed, and null where nothing is left."""
    text = text.cast(TEXT)
    if isinstance(text, pa.ChunkedArray):
        text = text.chunk(0) if text.num_chunks == 1 else text.combine_chunks()
    if not _may_be_padded(text):
        return text
    trimmed = pc.utf8_trim(text, SPACES)
    return pc.if_else(pc.equal(trimmed, text_scalar("")), NO_TEXT, trimmed)


def _may_be_padded(text: Texts) -> bool:
    """Looking at each cell's first and last byte costs a fraction of trimming them all."""
    letters, bounds = bytes_of(text)
    if np.count_nonzero(bounds[1:] == bounds[:-1]) != text.null_count:
        return True
    # Read as signed, the bytes of every character beyond ASCII are negative.
    signed = letters.view(np.int8)
    if not len(signed) or signed.min() > ord(" "):
        return False
    edges = (signed.take(at, mode="clip") for at in (bounds[:-1], bounds[1:] - 1))
    return any(edge.min() <= ord(" ") for edge in edges)


def raw_from(cells: Sequence[Any]) -> Raw:
    """A column of Python objects, as a workbook's reader or a DataFrame holds them."""
    types = set(map(type, cells))
    if types == {float}:
        return Raw(pa.nulls(len(cells), TEXT), np.array(cells, dtype=np.float64))
    if types <= {str}:
        return Raw(tidy(texts_of(cells)))
    if not types <= {str, float}:
        cells = [_plain(cell) for cell in cells]
    text = tidy(texts_of(cell if type(cell) is str else None for cell in cells))
    stored = np.array([math.nan if type(cell) is str else cell for cell in cells])
    return Raw(text, None if np.isnan(stored).all() else stored)


def joined(parts: Sequence[Raw]) -> Raw:
    """Parts of one column, end to end."""
    text = pa.concat_arrays([part.text for part in parts] or [pa.nulls(0, TEXT)])
    if all(part.numbers is None for part in parts):
        return Raw(text)
    stored = [np.full(len(p), np.nan) if p.numbers is None else p.numbers for p in parts]
    return Raw(text, np.concatenate(stored))


def as_text(cell: object) -> str:
    """One cell as the user would type it."""
    plain = _plain(cell)
    if isinstance(plain, str):
        return plain.strip(SPACES)
    if math.isnan(plain):
        return ""
    return str(int(plain)) if plain.is_integer() and abs(plain) < 1e18 else repr(plain)


def _plain(cell: object) -> str | float:
    if type(cell) is str or type(cell) is float:
        return cell
    if cell is None or type(cell).__name__ in _PANDAS_BLANKS:
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, Choice):
        return cell.label
    if isinstance(cell, bool | np.bool_):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, np.datetime64 | np.timedelta64):
        return "" if np.isnat(cell) else str(cell)
    if isinstance(cell, numbers.Integral):
        return float(cell) if abs(int(cell)) <= _LARGEST_EXACT else str(cell)
    if isinstance(cell, numbers.Real):
        # By way of its digits, so that a single-precision 0.45 is not 0.449999988.
        return float(str(cell)) if isinstance(cell, np.floating) else float(cell)
    if isinstance(cell, numbers.Number):
        return _decimal(cell)
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _decimal(cell: object) -> str | float:
    try:
        number = float(str(cell))
    except ValueError:
        return str(cell)
    return str(cell) if abs(number) > _LARGEST_EXACT else number
