"""Whether a sheet holds a table, and in which of its layouts."""

from collections.abc import Iterable

from capitool.faults import FileError
from capitool.frozen import frozen
from capitool.tables.declare import TableSpec
from capitool.tables.layout.header import Header, find_header
from capitool.tables.layout.names import Names
from capitool.tables.options import ReadOptions
from capitool.tables.sources.sheet import Sheet


@frozen
class Located:
    sheet: Sheet
    # Those of the layout in which the table came.
    names: Names
    # None for an empty sheet.
    header: Header | None

    @property
    def has_signature(self) -> bool:
        signature = set(self.names.spec.signature)
        return bool(signature and self.header and signature <= self.header.matches.names)

    @property
    def names_any(self) -> bool:
        return self.header is not None and self.header.score > 0

    @property
    def has_columns(self) -> bool:
        """Whether the sheet has all that the table cannot do without."""
        if self.header is None or not self.header.score:
            return False
        required = {column.name for column in self.names.spec.columns if column.required}
        return self.has_signature or required <= self.header.matches.names

    @property
    def is_blank(self) -> bool:
        """As a template's sheet is: a header and no more."""
        if self.header is None:
            return True
        has_more = self.sheet.grid.is_typed or max(self.sheet.grid.top) > self.header.last
        return self.names_any and not has_more


class Locator:
    def __init__(self, specs: Iterable[TableSpec], options: ReadOptions) -> None:
        self._specs, self._options = {spec.name: spec for spec in specs}, options
        self._names: dict[str, list[Names]] = {}
        # Why a sheet that was only probed could not be read.
        self.unreadable: dict[Sheet, str] = {}

    def _layouts(self, table: str) -> list[Names]:
        if table not in self._names:
            spec = self._specs[table]
            self._names[table] = [Names(x, table, self._options) for x in (*spec.layouts, spec)]
        return self._names[table]

    def is_known(self, header: str) -> bool:
        return any(x.of(header.strip()) for table in self._specs for x in self._layouts(table))

    def has_signature(self, table: str) -> bool:
        spec = self._specs[table]
        return any(layout.signature for layout in (*spec.layouts, spec))

    def locate(self, sheet: Sheet, table: str) -> Located:
        """In the first layout whose signature the sheet has, or else in the table's own."""
        for names in self._layouts(table):
            found = Located(sheet, names, find_header(sheet.grid, names))
            if found.has_signature:
                break
        return found

    def probe(self, sheet: Sheet, table: str) -> Located:
        """The same for a sheet that nothing has asked for by name, which need not be readable."""
        if sheet not in self.unreadable:
            try:
                return self.locate(sheet, table)
            except FileError as error:
                self.unreadable[sheet] = str(error)
        return Located(sheet, self._layouts(table)[-1], None)
