"""Numbers written as text, read a whole column at a time.

Each cell is read both with a decimal point and with a decimal comma. One that allows a single
reading proves its file's style; one that allows two different readings is in doubt.
"""

import re
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from capitool.arrays import BLANK, Bools, Floats, Ints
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
    to_numpy,
)
from capitool.frozen import frozen
from capitool.tables.cells.units import Measure, Unit, unit_for, words_of
from capitool.tables.declare import Kind
from capitool.tables.raw import matches

POINT, COMMA = "point", "comma"
_MARKS = {POINT: (".", ","), COMMA: (",", ".")}
_GAPS = "[ \xa0\u2009\u202f'’]"
_BARE = r"^-?[\d.,]+$"
_PARTS = (
    rf"^(?P<before>[^\d.,]*)(?P<digits>[.,]?\d(?:(?:[\d.,]|{_GAPS})*\d)?[.,]?(?:[eE][+-]?\d+)?)"
    r"(?P<after>\D*)$"
)
_IN_DOUBT = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_MINUSES = str.maketrans("−–—‐‑", "-----")
# Around the digits, `#`, may stand one sign and one unit; brackets count as a minus.
_UNIT = r"[^-+()#]*"
_SIGNED = [
    (re.compile(pattern), sign)
    for pattern, sign in (
        (rf"{_UNIT}\+?{_UNIT}#{_UNIT}", 1),
        (rf"{_UNIT}-{_UNIT}#{_UNIT}", -1),
        (rf"{_UNIT}#{_UNIT}-{_UNIT}", -1),
        (rf"{_UNIT}\({_UNIT}#{_UNIT}\){_UNIT}", -1),
    )
]
_UNIT_LETTERS = re.compile(r"(?:[^\W\d_]|[\s%％‰€£$¥₹₩₺₦]|(?<=[a-z])\.)*")


def _grammar(way: str, allow_groups: bool) -> str:
    mark, group = map(re.escape, _MARKS[way])
    plain = rf"(\d+({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?"
    if not allow_groups:
        return rf"^-?{plain}$"
    wholes = [rf"[1-9]\d{{0,2}}({group}\d{{3}})+", rf"[1-9]\d{{0,2}}({_GAPS}\d{{3}})+"]
    if way == POINT:
        # Lakhs and crores: 12,34,567.
        wholes.append(r"[1-9]\d?(,\d\d)+,\d{3}")
    return rf"^-?({plain}|({'|'.join(wholes)})({mark}\d*)?)$"


@frozen
class _Dress:
    """What stands around the digits of some cells."""

    sign: int
    unit: Unit | None
    rows: Ints


class Numerals:
    """The text cells of one numeric column. `unit` is the header's."""

    def __init__(self, text: Texts, kind: Kind, unit: Unit | None) -> None:
        self._text, self._kind, self._unit = text, kind, unit
        self._readings: dict[str, Floats] = {}
        letters, _ = bytes_of(text)
        self._marks = {way for way in _MARKS if (letters == ord(_MARKS[way][0])).any()}
        # A column that a program wrote has one mark and no other ornament, and converts at once.
        self._plain_way = COMMA if self._marks == {COMMA} else POINT
        self._plain = _converted(text, self._plain_way)

    def read(self, way: str) -> Floats:
        """The numbers in the column's own unit; NaN where a cell is none in this style."""
        if way not in self._readings:
            if self._plain is not None and (way == self._plain_way or not self._marks):
                self._readings[way] = rescaled(self._plain, self._unit)
            elif way != POINT and not self._marks:
                self._readings[way] = self.read(POINT)
            else:
                self._readings[way] = self._read_dressed(way)
        return self._readings[way]

    def proofs(self) -> dict[str, tuple[int, int]]:
        """For each style, how many cells can be read in no other, and the row of one."""
        if self._plain is not None:
            # The usual machine-written column shows its style at once, and has only one.
            head = self._text[:200]
            shows = matches(head, "[.,]") & ~matches(head, _IN_DOUBT)
            if shows.any():
                count = int(np.count_nonzero(self._plain != np.floor(self._plain)))
                count = max(count - self._text.null_count, 1)
                return {self._plain_way: (count, int(shows.argmax()))}
        if not self._marks:
            return {}
        point, comma = self._fits[POINT], self._fits[COMMA]
        only = {POINT: point & ~comma, COMMA: comma & ~point}
        return {way: (int(x.sum()), int(x.argmax())) for way, x in only.items() if x.any()}

    def doubts(self) -> Bools:
        """The cells that give one number with a decimal point and another with a comma."""
        if not self._marks:
            return np.zeros(len(self._text), dtype=bool)
        return self._fits[POINT] & self._fits[COMMA] & matches(self._undressed[0], "[.,]")

    @property
    def currencies(self) -> set[str]:
        dresses = [] if self._plain is not None else self._undressed[1]
        units = [self._unit, *(dress.unit for dress in dresses)]
        return {unit.currency for unit in units if unit and unit.currency}

    @cached_property
    def _fits(self) -> dict[str, Bools]:
        """Where each style gives a number.

        A rate or a term is never in the thousands, so its `4,125` is not in doubt.
        """
        digits, dresses = self._undressed
        is_days = self._unit is not None and self._unit.divisor == 365
        in_bp = self._unit is not None and self._unit.power_of_ten == -4
        is_small = self._kind in (Kind.RATE, Kind.YEARS) or _is_percent(self._unit, self._kind)
        allow_groups = not is_small or is_days or in_bp
        fits = {way: matches(digits, _grammar(way, allow_groups)) for way in _MARKS}
        for dress in dresses:
            if dress.unit and dress.unit.measure is Measure.RATIO:
                own, groups = taken(digits, dress.rows), not _is_percent(dress.unit, self._kind)
                for way in _MARKS:
                    fits[way][dress.rows] = matches(own, _grammar(way, groups))
        return fits

    @cached_property
    def _undressed(self) -> tuple[Texts, list[_Dress]]:
        """Each cell's digits and marks alone, or null; and what stood around them."""
        is_dressed = mask(pc.invert(pc.match_substring_regex(self._text, _BARE)))
        rows = np.flatnonzero(is_dressed)
        if not len(rows):
            return self._text, []
        distinct = taken(self._text, rows).dictionary_encode()
        parts = pc.extract_regex(distinct.dictionary, _PARTS).take(distinct.indices)
        before, digits, after = parts.flatten()
        shapes = pc.binary_join_element_wise(before, after, text_scalar("#")).dictionary_encode()
        codes = to_numpy(shapes.indices, BLANK)
        dresses, is_sound = [], np.zeros(len(rows), dtype=bool)
        for code, shape in enumerate(shapes.dictionary.to_pylist()):
            if meaning := self._meaning(shape):
                alike = codes == code
                dresses.append(_Dress(*meaning, rows[alike]))
                is_sound |= alike
        digits = pc.if_else(from_numpy(is_sound), digits, NO_TEXT)
        return pc.replace_with_mask(self._text, from_numpy(is_dressed), digits), dresses

    def _meaning(self, shape: str) -> tuple[int, Unit | None] | None:
        if len(shape) > 24:
            return None
        shape = shape.translate(_MINUSES)
        sign = next((sign for pattern, sign in _SIGNED if pattern.fullmatch(shape)), None)
        letters = re.sub(r"[-+()#]", " ", shape)
        if sign is None or not _UNIT_LETTERS.fullmatch(letters):
            return None
        if letters.isspace():
            return sign, None
        unit = unit_for(words_of(letters), self._kind)
        # `5m` is five thousand to some and five million to others.
        if unit is None or (unit.measure is Measure.MONEY and unit.rescales):
            return None
        return sign, unit

    def _read_dressed(self, way: str) -> Floats:
        digits, dresses = self._undressed
        mark, group = _MARKS[way]
        sound = pc.if_else(from_numpy(self._fits[way]), digits, NO_TEXT)
        if dresses:
            sound = pc.replace_substring_regex(sound, _GAPS, "")
        sound = pc.replace_substring(sound, group, "")
        if mark != ".":
            sound = pc.replace_substring(sound, mark, ".")
        written = to_numpy(sound.cast(pa.float64()))
        numbers = np.array(rescaled(written, self._unit))
        for dress in dresses:
            # A cell's own unit stands in for the header's; a currency sign is no such unit.
            has_own = dress.unit and dress.unit.measure in (Measure.RATIO, Measure.TIME)
            own = rescaled(written[dress.rows], dress.unit) if has_own else numbers[dress.rows]
            numbers[dress.rows] = dress.sign * own
        return numbers


def _converted(text: Texts, way: str) -> Floats | None:
    """The numbers, if every cell is bare digits with this decimal mark."""
    if way == COMMA:
        text = pc.replace_substring(text, ",", ".")
    try:
        # Arrow takes long to fail on many cells, so a few are tried first.
        text[:200].cast(pa.float64())
        return to_numpy(text.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None


def _is_percent(unit: Unit | None, kind: Kind) -> bool:
    return unit is not None and unit == unit_for(("pct",), kind)


def rescaled(numbers: Floats, unit: Unit | None) -> Floats:
    """The numbers in their column's own unit.

    The decimal point is moved in the digits, since 1.1 / 100 is not exactly 0.011.
    """
    if unit is None or not unit.rescales:
        return numbers
    if not unit.power_of_ten:
        return numbers / unit.divisor
    distinct = from_numpy(numbers).dictionary_encode()
    digits = distinct.dictionary.cast(TEXT)
    is_plain = pc.match_substring_regex(digits, r"^-?[\d.]+$")
    moved = pc.binary_join_element_wise(digits, *texts_of([str(unit.power_of_ten), "e"]))
    exact = to_numpy(pc.if_else(is_plain, moved, NO_TEXT).cast(pa.float64()))
    with np.errstate(over="ignore"):
        product = to_numpy(distinct.dictionary) * 10.0**unit.power_of_ten
    return np.where(mask(is_plain), exact, product)[to_numpy(distinct.indices)]
