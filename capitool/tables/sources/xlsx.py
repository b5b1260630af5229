"""Scanning the XML of an xlsx or xlsm sheet.

An XML parser would call Python for every cell and take longer than reading the values does.
So patterns look for the few cells that matter, in text that is first brought to Excel's form.
"""

import re
import string
import zipfile
from collections.abc import Iterator
from functools import cached_property, partial

import pyarrow as pa
import pyarrow.compute as pc

from capitool.arrow import texts_of
from capitool.faults import Place
from capitool.tables import limits
from capitool.tables.sources.package import PERCENT_FORMATS, Package, is_percent
from capitool.tables.sources.sheet import SOME_ERROR, UNCALCULATED, Marks, column_of, letters_of

_CHUNK = 1 << 22
_LONG_TEXT = 500
_TRUE = ("1", "true")
_FILLED = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*+(?<!/)>(?!\s*</c>)')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? t="e"[^>]*+(?<!/)>(.*?)</c>', re.DOTALL)
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)(\d+)"([^>]*+)(?<!/)>\s*<f\b[^>]*+(?:(?<=/)>|>[^<]*+</f>)\s*+'
    rb"(?:</c>|(<v\s*/>|<v[^>]*></v>)|<v>(0|0\.0)</v>)"
)
_SHARED = re.compile(rb' t="s"[^>]*+>\s*<v>(\d+)')
_HIDDEN = re.compile(rb'<row r="(\d+)"[^>]*? (?:hidden="(?:1|true)"|ht="0")')
_VALUE = re.compile(rb"<v>(#[A-Z/0_]+[!?]|#N/A)</v>")
_UNUSUAL = re.compile(rb'<c(?! r="[A-Z])[\s>/]|<row(?! r=")[\s>/]')
_PREFIX = re.compile(rb"(</?)\w+:")
_TAG = re.compile(rb"<(row|c)((?:\s[^>]*?)?)(/?)>")
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")


class XlsxScanner:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._package = Package(archive, name)
        workbook, targets = (
            self._package.xml("xl/workbook.xml"),
            self._package.targets("workbook.xml"),
        )
        self._paths = {
            sheet.attrib["name"]: targets.get(value, "")
            for sheet in workbook.iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.attrib.items()
            if key.endswith("}id")
        }
        flags = {key: value for part in workbook for key, value in part.attrib.items()}
        self._is_1904 = flags.get("date1904") in _TRUE
        self._asks_recalculation = flags.get("fullCalcOnLoad") in _TRUE

    def marks(self, sheet: str) -> Marks:
        place, path = Place(self._package.name, sheet), self._paths[sheet]
        marks = Marks(is_1904=self._is_1904, percent_rows=partial(self._percent_rows, path))
        marks.scaled_rows = partial(self._scaled_rows, path)
        rows = columns = text = 0
        for chunk in self._chunks(path, place):
            if filled := _FILLED.findall(chunk):
                cells = texts_of(b" ".join(filled).decode().split())
                numbers = pc.ascii_ltrim(cells, string.ascii_uppercase).cast(pa.int64())
                letters = pc.ascii_rtrim(cells, string.digits).unique().to_pylist()
                rows = max(rows, pc.max(numbers).as_py())
                columns = max(columns, max(map(column_of, letters)) + 1)
                limits.check_extent(place, rows, columns)
            if self._long_texts:
                text += sum(self._long_texts.get(int(at), 0) for at in _SHARED.findall(chunk))
                limits.check(place, text, limits.TEXT_BYTES, "bytes of text")
            self._mark(chunk, marks)
        return marks

    def _mark(self, chunk: bytes, marks: Marks) -> None:
        if b"<f" in chunk:
            for letters, row, attributes, empty, zero in _FORMULA.findall(chunk):
                column = column_of(letters.decode())
                if zero and self._asks_recalculation:
                    marks.stale[column].append(int(row))
                # A formula that gave empty text is a true blank.
                elif not zero and not (empty and b't="str"' in attributes):
                    marks.broken[column][int(row)] = UNCALCULATED
        if b't="e"' in chunk:
            for letters, row, inside in _ERROR.findall(chunk):
                code = _VALUE.search(inside)
                text = code[1].decode() if code else SOME_ERROR
                marks.broken[column_of(letters.decode())][int(row)] = text
        marks.hidden_rows.extend(map(int, _HIDDEN.findall(chunk)))
        marks.is_filtered |= b"<autoFilter" in chunk

    @cached_property
    def _long_texts(self) -> dict[int, int]:
        """The sizes of the few shared texts that are long, by their number."""
        sizes: dict[int, int] = {}
        if self._package.has("xl/sharedStrings.xml"):
            with self._package.open("xl/sharedStrings.xml") as part:
                count, rest = 0, b""
                while more := part.read(_CHUNK):
                    *texts, rest = (rest + more).split(b"</si>")
                    numbered = enumerate(map(len, texts), count)
                    sizes |= {at: size for at, size in numbered if size > _LONG_TEXT}
                    count, rest = count + len(texts), rest[-_CHUNK:]
        return sizes

    def _percent_rows(self, path: str, column: int) -> Iterator[int]:
        styles = {style for style, code in self._formats.items() if is_percent(code)}
        return (row for row, _ in self._rows_in_styles(path, column, styles))

    def _scaled_rows(self, path: str, column: int) -> dict[int, list[int]]:
        powers = {style: _power_dropped(code) for style, code in self._formats.items()}
        rows: dict[int, list[int]] = {}
        for row, style in self._rows_in_styles(path, column, set(filter(powers.get, powers))):
            rows.setdefault(powers[style], []).append(row)
        return rows

    def _rows_in_styles(
        self, path: str, column: int, styles: set[int]
    ) -> Iterator[tuple[int, int]]:
        if not styles:
            return
        cells = re.compile(rb'<c r="%b(\d+)"[^>]*? s="(\d+)"' % letters_of(column).encode())
        for chunk in self._chunks(path, Place(self._package.name)):
            for row, style in cells.findall(chunk):
                if int(style) in styles:
                    yield int(row), int(style)

    @cached_property
    def _formats(self) -> dict[int, str]:
        """The number format of each style, if it is a custom one or a percentage."""
        if not self._package.has("xl/styles.xml"):
            return {}
        styles = self._package.xml("xl/styles.xml")
        codes = dict.fromkeys(map(str, PERCENT_FORMATS), "0%") | {
            custom.get("numFmtId", ""): custom.get("formatCode", "")
            for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        numbers = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {style: codes[number] for style, number in enumerate(numbers) if number in codes}

    def _chunks(self, path: str, place: Place) -> Iterator[bytes]:
        """The sheet's XML, a few megabytes of whole rows at a time."""
        rest, addresses = b"", _Addresses()
        with self._package.open(path) as part:
            while (more := part.read(_CHUNK)) or rest:
                text = rest + more
                end = text.rfind(b"row>") + 4 if more else len(text)
                if more and end < 4:
                    # Rows that hold no cell have no closing tag.
                    end = max(text.rfind(b"<row "), 0)
                chunk, rest = text[:end], text[end:]
                limits.check(place, len(rest), 8 * _CHUNK, "bytes in a row")
                yield addresses.standard(chunk)


class _Addresses:
    """Other programs prefix their tags, order attributes freely, or leave addresses out."""

    def __init__(self) -> None:
        self._row, self._column = 0, -1

    def standard(self, chunk: bytes) -> bytes:
        if b":row" in chunk:
            chunk = _PREFIX.sub(rb"\1", chunk)
        if b"='" in chunk.partition(b"<row")[2][:400] or _UNUSUAL.search(chunk):
            return _TAG.sub(self._addressed, chunk)
        if (last := chunk.rfind(b'<row r="')) >= 0:
            self._row = int(chunk[last + 8 : chunk.index(b'"', last + 8)])
        return chunk

    def _addressed(self, tag: re.Match[bytes]) -> bytes:
        attributes = dict(_ATTRIBUTE.findall(tag[2]))
        address = attributes.pop(b"r", b"").decode().upper()
        if tag[1] == b"row":
            self._row, self._column = int(address or self._row + 1), -1
            address = str(self._row)
        else:
            letters = address.rstrip(string.digits)
            self._column = column_of(letters) if letters else self._column + 1
            address = address or f"{letters_of(self._column)}{self._row}"
        others = b"".join(b' %b="%b"' % pair for pair in attributes.items())
        return b'<%b r="%b"%b%b>' % (tag[1], address.encode(), others, tag[3])


def _power_dropped(code: str) -> int:
    """Each comma after a format's last digit divides by a thousand: `#,##0.0,,` shows millions."""
    first = re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", code).partition(";")[0]
    commas = re.search(r"[0#?](,+)(\.[0#?]*)?[^0#?,]*$", first)
    return 3 * len(commas[1]) if commas else 0
