"""`capitool check`: every fault in the input, and no calculation."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from capitool.cli import options as opt
from capitool.cli.calculate import named_files, request_from
from capitool.commands import command_named
from capitool.faults import DataError, Faults
from capitool.spelling import counted
from capitool.version import __version__

if TYPE_CHECKING:
    from capitool.result import Result


@click.command(short_help="List every fault in a command's input.")
@opt.COMMAND_NAME
@opt.many("--output", "-o", metavar="PATH", help="Write every fault: .csv, .xlsx, .json.")
@opt.together(opt.AS_JSON, opt.QUIET, opt.INPUT)
def check(name: str, output: Sequence[str], as_json: bool, quiet: bool, **given: Any) -> None:
    """List every fault in a command's input, and calculate nothing."""
    from capitool import runner
    from capitool.cli.console import printing, warn
    from capitool.cli.deliver import Delivery

    request = request_from(command_named(name), given, quiet)
    delivery, inputs = Delivery.planned(output, as_json, True, ()), named_files(request)
    delivery.check(inputs)
    try:
        checked = runner.check(request)
    except DataError as error:
        if output or as_json:
            delivery.deliver(_fault_list(name, error.faults, [], inputs))
        raise
    warnings = checked.inputs.notes.warnings
    delivery.deliver(_fault_list(name, Faults(), warnings, inputs))
    if not quiet:
        warn(warnings)
    if not quiet and not as_json:
        sizes = [f"{key} ({counted(len(t), 'row')})" for key, t in checked.inputs.tables.items()]
        with printing() as console:
            console.print(f"No faults in {', '.join(sizes) or 'the settings'}.")


def _fault_list(command: str, faults: Faults, warnings: list[str], inputs: list[Path]) -> "Result":
    from capitool.reports.output import write
    from capitool.result import Field, Figure, Findings, Result, ResultTable, RunRecord, Unit

    names = ("file", "sheet", "cell", "subject", "found", "expected")
    rows = dict.fromkeys(
        (f.place.file, f.place.sheet, f.place.cell, f.subject, f.found, f.expected) for f in faults
    )
    fields = [
        Field(name, name.capitalize(), [row[at] for row in rows], Unit.TEXT)
        for at, name in enumerate(names)
    ]
    findings = Findings(
        [Figure("faults", "Faults", len(rows), Unit.COUNT)],
        [ResultTable("faults", "Every fault in the input", fields)],
    )
    record = RunRecord(__version__, settings={"command": command})
    return Result(
        "check", f"Faults in the input of {command}", findings, record, warnings, write, inputs
    )
