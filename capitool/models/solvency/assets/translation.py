"""Rewriting an industry layout in our own columns, so that one calculation serves both."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.coded import Coded, coded_text, first_given, is_repeat
from capitool.models.solvency.assets import cic
from capitool.models.solvency.assets.kinds import DEBT, AssetType, IssuerType, is_one_of
from capitool.models.solvency.assets.names import real_codes, real_names
from capitool.notes import Notes
from capitool.tables.declare import TableSpec
from capitool.tables.table import Cells, Table

_AROUND_CODE = re.compile(r"^s2c_\w+:|\s+[-–—]\s.*|(?<=\d)\s*[-–—]\s*[^\W\d].*|\.0$")


@dataclass
class Translation:
    """Our columns, each remembering the column of the source that it came from."""

    source: Table
    spec: TableSpec
    notes: Notes
    cells: dict[str, Cells] = field(default_factory=dict)

    def put(self, name: str, origin: str, values: Any, given: Bools | None = None) -> None:
        if not self.spec.declares(name):
            return
        if given is None:
            given = _filled(values)
        found = self.source.cells.get(origin)
        if found is None:
            self.cells[name] = Cells(values, given)
        else:
            self.cells[name] = replace(found, values=values, given=given, faulty=None)

    def table(self) -> Table:
        source = self.source
        return Table(self.spec, source.place, source.row_numbers, self.cells, source.faults)

    def warn(self, where: Bools, noun: str, text: str) -> None:
        if where.any():
            self.notes.warn(f"{self.source.spec.name}, {self.table().named(where, noun)}: {text}.")

    def put_ids(self, origin: str, ids: Coded, unique: bool) -> None:
        """A line with no code is named by its row, and a repeat by its code and its row."""
        lacking, repeated = ids.codes == BLANK, is_repeat(ids.codes)
        if (renamed := lacking | (repeated & unique)).any():
            words, rows = list(ids), self.source.row_numbers.tolist()
            for at in np.flatnonzero(renamed).tolist():
                words[at] = f"{words[at] or ''} row {rows[at]}".lstrip()
            ids = coded_text(np.arange(len(words)), words)
        self.put("id", origin, ids)

    def put_names(self, name: str, origin: str, names: Coded, codes: Coded) -> None:
        """`name` is `issuer` or `group`."""
        self.put(name, origin, real_names(names))
        self.put(f"{name}_code", origin, real_codes(codes))

    def name_buildings(self, origin: str, ids: Coded) -> None:
        """A building on several lines is one property, though `put_ids` tells them apart."""
        buildings = ids.where(cic.cic_is(self.cells["cic"].values, "9"))
        self.put("issuer", origin, first_given(self.cells["issuer"].values, buildings))

    def put_terms(self, origin: str, term: Floats) -> None:
        """`term` is negative once the maturity has passed. `value` must be put already."""
        is_past = (term < 0) & (self.cells["value"].values > 0)
        self.warn(is_past, "line", "a value, though the maturity has passed; check the date")
        self.put("maturity", origin, np.maximum(term, 0.0))

    def put_issuer_types(self, origin: str, is_listed_regional: Bools, own: Ints) -> None:
        """Our `own` column, added to the source, overrules its field."""
        implied = np.where(is_listed_regional, IssuerType.LISTED_REGIONAL_GOVERNMENT, BLANK)
        origin = "issuer_type" if (own != BLANK).any() else origin
        self.put("issuer_type", origin, np.where(own == BLANK, implied, own))

    def put_funds(self) -> None:
        """Our own columns, added to the source, overrule what its fields have put."""
        source, has_own = self.source, self.source.given("ring_fenced")
        if not self.spec.declares("ring_fenced"):
            is_marked = has_own | source.given("matching")
            self.warn(is_marked, "line", "ring_fenced and matching are those of the holding")
            return
        put = self.table()
        if has_own.any():
            names = first_given(source.text("ring_fenced"), put.text("ring_fenced"))
            self.put("ring_fenced", "ring_fenced", names)
        if (has_own := source.given("matching")).any():
            flags = np.where(has_own, source.flags("matching"), put.flags("matching"))
            self.put("matching", "matching", flags, has_own | flags)

    def put_durations(
        self, origin: str, duration: Floats, has_terms: Bools, has_end: Bools
    ) -> None:
        """Debt is never dropped for want of a duration. Its type and term must be put already."""
        written, term = self.cells["type"].values, self.cells["maturity"].values
        kind = np.where(written == BLANK, cic.cic_types(self.cells["cic"].values), written)
        self.warn(
            is_one_of(kind, *DEBT) & (duration < 1) & has_end & np.isnan(term),
            "line",
            "a duration under a year, on a perpetual or with no reporting date to check it by. A "
            "floating rate's spread duration is that of a fixed one",
        )
        lacking = is_one_of(kind, *DEBT) & np.isnan(duration) & ~has_terms
        term = np.where(np.isnan(term) & (kind == AssetType.DEPOSIT), 0.0, term)
        self.warn(lacking & ~np.isnan(term), "line", "no duration, so the term is used for it")
        self.put("duration", origin, np.where(lacking, term, duration))
        unknown = lacking & np.isnan(term)
        self.warn(unknown, "line", "debt with neither a duration nor a maturity")
        self.put("type", origin, np.where(unknown, AssetType.UNCLASSIFIED, written))


def rows_by_code(table: Table, other: Table) -> Ints:
    """Each line's row in `other`: by its id, else by the code that `put_ids` added a row to."""
    ids, rows = table.text("id"), table.rows_in("id", other)
    repeats = np.flatnonzero(ids.categories.matching(" row "))
    if not len(repeats):
        return rows
    codes = [re.sub(r" row \d+$", "", text) for text in ids.categories[repeats]]
    theirs = other.text("id")
    row_of = np.full(len(theirs.categories) + 1, BLANK)
    row_of[theirs.codes[theirs.codes != BLANK]] = np.flatnonzero(theirs.codes != BLANK)
    found = np.full(len(ids.categories) + 1, BLANK)
    found[repeats] = row_of[theirs.categories.positions(codes)]
    return np.where(rows == BLANK, found[ids.codes], rows)


def meaning(texts: Coded, codes: Mapping[str, int]) -> Ints:
    """What each cell's code stands for: `12`, `12 - Words` and `s2c_MC:x254` are all codes."""
    bare = (_AROUND_CODE.sub("", text.lower()) for text in texts.categories)
    return np.array([*(codes.get(code, BLANK) for code in bare), BLANK], np.int16)[texts.codes]


def says(texts: Coded, *codes: str) -> Bools:
    return meaning(texts, dict.fromkeys(codes, 1)) == 1


def _filled(values: Any) -> Bools:
    if isinstance(values, Coded):
        return values.codes != BLANK
    if values.dtype.kind == "b":
        return values
    return ~np.isnan(values) if values.dtype.kind in "fM" else values != BLANK
