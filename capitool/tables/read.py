"""Reading a command's tables from what the user handed over."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capitool.faults import Faults, FileError, Place
from capitool.frozen import frozen
from capitool.notes import Notes
from capitool.progress import Advance
from capitool.tables.declare import Schema, TableSpec
from capitool.tables.finding.finder import Finder
from capitool.tables.finding.locate import Located
from capitool.tables.layout.draft import Draft
from capitool.tables.layout.header import Header
from capitool.tables.layout.lay_out import draft_of
from capitool.tables.layout.leftovers import Leftovers, check_headers
from capitool.tables.layout.mapping import check_ours, check_theirs
from capitool.tables.layout.names import Names
from capitool.tables.options import ReadOptions, Source, TableSource
from capitool.tables.parse import check_references, parse_table
from capitool.tables.settings import Entry
from capitool.tables.settings_sheet import entries_of, setting_witnesses
from capitool.tables.sources.sheet import Fingerprint
from capitool.tables.styles import Witness, styles_of
from capitool.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Fingerprint",
    "Published",
    "ReadOptions",
    "Reading",
    "Source",
    "TableSource",
    "read",
    "table_from_frame",
]


@frozen
class Published:
    """Sheets of a workbook that keeps its publisher's layout, as rows from A1."""

    file: str
    sheets: Mapping[str, list[list[Any]]]


@dataclass
class Reading:
    """What was found."""

    tables: dict[str, Table] = field(default_factory=dict)
    # Raw rows by sheet, for each table that came as a published workbook.
    published: dict[str, Published] = field(default_factory=dict)
    settings: list[Entry] = field(default_factory=list)
    # Of the files that were used.
    fingerprints: list[Fingerprint] = field(default_factory=list)
    # Every file that was opened, used or not.
    paths: list[Path] = field(default_factory=list)
    # False when a table or column that the model cannot do without is missing.
    whole: bool = True


def read(
    source: Source | None, schema: Schema, options: ReadOptions, faults: Faults, notes: Notes
) -> Reading:
    """Faults in the data are collected. A file that cannot be read raises FileError."""
    try:
        with options.progress("Reading", 3) as advance:
            return _read(source, Finder(schema, options.checked(), faults, notes), advance)
    except MemoryError:
        raise FileError("the input is too large for the memory that is free") from None


def table_from_frame(frame: "pd.DataFrame", spec: TableSpec, faults: Faults) -> Table:
    """A table that a model made itself, parsed as if the user had written it."""
    from capitool.tables.sources.frames import frame_file

    sheet, names, notes = frame_file(spec.name, frame).sheets[0], Names(spec), Notes()
    texts = sheet.grid.top.get(1, [])
    draft = draft_of(sheet, names, Header(1, 1, texts, names.match(texts)), notes, tidy=False)
    unused = check_headers(draft, [], Leftovers())
    style = styles_of([draft], list(_witnesses(draft)), ReadOptions(), notes)[sheet.file]
    table = parse_table(draft, style, faults, notes)
    table.unused = unused
    return table


def _read(source: Source | None, finder: Finder, advance: Advance) -> Reading:
    options, notes = finder.options, finder.notes
    check_ours(finder.specs.values(), options)
    finder.find(source)
    advance(1)
    reading = Reading(paths=finder.shelf.paths)
    located = {name: finder.located[name] for name in finder.specs if name in finder.located}
    check_theirs([x.header for x in located.values() if x.header], options)
    for name, sheets in finder.published.items():
        rows = {sheet.name: sheet.grid.rows() for sheet in sheets}
        reading.published[name] = Published(sheets[0].file.name, rows)
    used = [*(x.sheet for x in located.values()), *(x[0] for x in finder.published.values())]
    for file in dict.fromkeys(sheet.file for sheet in used):
        reading.fingerprints.append(file.fingerprint())
        notes.warnings.extend(file.warnings)
        notes.assumptions.extend(file.assumptions)

    drafts = _drafts(located, notes)
    advance(1)
    _parse(drafts, finder, reading)
    advance(1)
    _check_present(source, finder, reading)
    finder.leftovers.report(notes)
    return reading


def _drafts(located: Mapping[str, Located], notes: Notes) -> dict[str, Draft]:
    """The tables that have rows. A sheet with nothing that looks like a header counts as rows."""
    drafts = {}
    for name, found in located.items():
        if found.header is not None:
            draft = draft_of(found.sheet, found.names, found.header, notes)
            if len(draft.row_numbers) or not (draft.written or draft.is_typed):
                drafts[name] = draft
        found.sheet.close()
    return drafts


def _parse(drafts: dict[str, Draft], finder: Finder, reading: Reading) -> None:
    options, faults, notes = finder.options, finder.faults, finder.notes
    witnesses = [x for draft in drafts.values() for x in _witnesses(draft)]
    if "settings" in drafts:
        witnesses += setting_witnesses(drafts["settings"], finder.schema.settings)
    styles = styles_of(list(drafts.values()), witnesses, options, notes)
    witnesses.clear()
    unreadable = set(finder.disputed)
    for name in list(drafts):
        draft = drafts.pop(name)
        theirs = [x for schema in options.neighbours for x in schema.tables if x.name == name]
        # A template's settings sheet has columns of help.
        leftovers = Leftovers() if name == "settings" else finder.leftovers
        unused = check_headers(draft, [Names(x, name, options) for x in theirs], leftovers)
        if name == "settings":
            reading.settings = entries_of(draft, styles[draft.sheet.file], options, faults)
            continue
        table = reading.tables[name] = parse_table(draft, styles[draft.sheet.file], faults, notes)
        table.unused = unused
        if any(x.required and x.name not in table.cells for x in table.spec.columns):
            unreadable.add(name)
    check_references(reading.tables, unreadable)
    reading.whole = not unreadable


def _witnesses(draft: Draft) -> Iterator[Witness]:
    return (Witness(draft, position, written) for position, written in draft.written.items())


def _check_present(source: Source | None, finder: Finder, reading: Reading) -> None:
    missing = [
        spec
        for spec in finder.schema.tables
        if spec.required
        and spec.name not in (*reading.tables, *reading.published, *finder.disputed)
    ]
    for spec in missing:
        if found := finder.located.get(spec.name):
            finder.faults.add(found.sheet.place, f"table {spec.name}", "empty", "at least one row")
        else:
            expected = f"a sheet or file of that name, or --table {spec.name}=FILE"
            finder.faults.add(Place(), f"table {spec.name}", "missing", expected)
    is_given = bool(source) if isinstance(source, Mapping) else source is not None
    is_enough = reading.tables or reading.published or finder.disputed or missing
    has_settings_alone = finder.located and not finder.schema.needs_input
    is_fruitless = is_given and not (is_enough or has_settings_alone)
    if is_fruitless:
        expected = f"rows in a sheet or file named one of {', '.join(finder.specs)}"
        finder.faults.add(Place(), "the input", "without any table", expected)
    reading.whole &= not (missing or is_fruitless)
