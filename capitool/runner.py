"""One way through for every command: read, check, calculate, record."""

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, cast

import numpy as np

from capitool.book.currencies import heed_stated_currencies
from capitool.commands import COMMANDS, OPTION_ONLY, Command
from capitool.faults import CapitoolError, Faults, Place, UsageError
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.notes import Notes
from capitool.reports.output import write
from capitool.result import Field, Findings, Result, ResultTable, RunRecord, Step, Unit
from capitool.rules.library import RuleLibrary
from capitool.spelling import encodable
from capitool.tables.declare import Schema
from capitool.tables.read import Reading, ReadOptions, Source, read
from capitool.tables.settings import (
    COMMON_SETTINGS,
    Entry,
    parse_settings,
    setting_named,
    typed_entries,
)
from capitool.version import __version__


class Model(Protocol):
    """A command package's `command` module."""

    def prepare(self, inputs: Inputs) -> Any:
        """Find every fault that spans cells or depends on the rules, and build the model."""

    def calculate(self, prepared: Any) -> Findings:
        """Work out the figures. It is only ever called on faultless input."""


@frozen
class Request:
    command: Command
    source: Source | None
    settings: Mapping[str, object] = field(default_factory=dict)
    reading: ReadOptions = field(default_factory=ReadOptions)
    explain: Sequence[str] = ()


@frozen
class Checked:
    """Input that has no fault, ready to calculate."""

    request: Request
    reading: Reading
    inputs: Inputs
    prepared: Any

    @property
    def input_paths(self) -> list[Path]:
        return self.reading.paths


def schema_of(command: Command) -> Schema:
    return import_module(f"capitool.models.{command.package}.inputs").SCHEMA


def check(request: Request) -> Checked:
    """Read the input and raise one DataError with every fault in it."""
    command, faults, notes = request.command, Faults(), Notes()
    schema = schema_of(command)
    if request.source is None and not request.reading.tables and schema.needs_input:
        raise UsageError(f"{command.name} needs an input: a workbook, a folder or a CSV file")
    options = replace(request.reading, neighbours=neighbours_of(command))
    reading = read(request.source, schema, options, faults, notes)

    _refuse_option_only(reading.settings, schema, faults)
    entries = [*reading.settings, *typed_entries(request.settings, options)]
    settings = parse_settings(schema.settings, _own(entries, schema, options, notes), faults)
    if not reading.whole:
        faults.stop_if_any()
    rules = RuleLibrary(
        settings.texts("rules") if "rules" in settings.declared else [],
        settings.date() if "date" in settings.declared else None,
        notes,
    )
    inputs = Inputs(
        reading.tables, reading.published, settings, rules, faults, notes, options.progress
    )
    heed_stated_currencies(inputs)
    try:
        prepared = _model(command).prepare(inputs)
    except (ArithmeticError, CapitoolError, LookupError, TypeError, ValueError):
        # A model may trip over a cell that is already known to be faulty: that fault is the news.
        faults.stop_if_any()
        raise
    if "rules" in request.settings:
        rules.refuse_strangers()
    faults.stop_if_any()
    return Checked(request, reading, inputs, prepared)


def calculate(checked: Checked) -> Result:
    command, inputs = checked.request.command, checked.inputs
    findings = _model(command).calculate(checked.prepared)
    _refuse_infinities(findings, inputs.faults)
    inputs.faults.stop_if_any()
    inputs.rules.own_up()
    fingerprints = checked.reading.fingerprints
    defaults = [line for table in inputs.tables.values() for line in table.defaults_used()]
    record = RunRecord(
        __version__,
        list(inputs.rules.used),
        {name: rules.sha256 for name, rules in inputs.rules.used.items()},
        inputs.settings.record(),
        [{"name": file.name, "sha256": file.sha256} for file in fingerprints],
        [*inputs.notes.assumptions, *defaults],
    )
    return Result(
        command.name,
        command.title,
        replace(findings, tables=[_with_unused(table, inputs) for table in findings.tables]),
        record,
        list(inputs.notes.warnings),
        write,
        checked.input_paths,
        {key: _explained(findings, key) for key in checked.request.explain},
    )


def _model(command: Command) -> Model:
    return cast(Model, import_module(f"capitool.models.{command.package}.command"))


def neighbours_of(command: Command) -> tuple[Schema, ...]:
    same_book = [other for other in COMMANDS if other.sample == command.sample]
    return tuple(schema_of(other) for other in same_book if other is not command)


def _refuse_option_only(entries: list[Entry], schema: Schema, faults: Faults) -> None:
    for entry in entries:
        column = setting_named(entry.key, schema.settings)
        if column is not None and column.name in OPTION_ONLY:
            expected = f"it as the option --{column.name}, which no input file may set"
            faults.add(entry.place, f"setting {column.name}", "in a table", expected)


def _own(entries: list[Entry], schema: Schema, options: ReadOptions, notes: Notes) -> list[Entry]:
    """The entries less those meant for another command that reads the same book."""
    others = [*COMMON_SETTINGS, *(column for x in options.neighbours for column in x.settings)]
    foreign = [
        entry.key
        for entry in entries
        if not setting_named(entry.key, schema.settings) and setting_named(entry.key, others)
    ]
    if foreign:
        notes.assume(f"Settings that this command does not use: {', '.join(foreign)}.")
    return [entry for entry in entries if entry.key not in foreign]


def _with_unused(table: ResultTable, inputs: Inputs) -> ResultTable:
    if table.rows_of not in inputs.tables:
        return table
    fields = list(table.fields)
    taken = {column.name.casefold() for column in fields}
    for header, values in inputs.tables[table.rows_of].unused.items():
        name = header
        while name.casefold() in taken:
            name = f"input_{name}"
        taken.add(name.casefold())
        fields.append(Field(name, "Carried over from the input", values, Unit.TEXT))
    return replace(table, fields=fields)


def _explained(findings: Findings, key: str) -> Sequence[Step]:
    if (steps := findings.explain(encodable(key))) is None:
        raise UsageError(f"--explain: the result has nothing called '{key}'")
    return steps


def _refuse_infinities(findings: Findings, faults: Faults) -> None:
    """The last guard: values that are each allowed may still overflow together."""
    suspects = [(figure.dotted, figure.value) for figure in findings.figures]
    suspects += [
        (f"{table.name}.{column.name}", column.values)
        for table in findings.tables
        for column in table.fields
        if column.unit is not Unit.TEXT
    ]
    for name, values in suspects:
        array = np.asarray(values)
        if array.dtype.kind in "fO" and ((array == np.inf) | (array == -np.inf)).any():
            faults.add(Place(), f"the result's {name}", "infinite", "input of a realistic size")
