"""The calculating commands, all made from one function."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from capitool.cli import options as opt
from capitool.commands import Command
from capitool.faults import UsageError

if TYPE_CHECKING:
    from capitool.runner import Request

_COMMON_SETTINGS = ("rules", "date", "seed", "scenarios", "confidence", "threads")


def request_from(
    command: Command, given: dict[str, Any], quiet: bool, explain: Sequence[str] = ()
) -> "Request":
    from capitool.cli.console import progress_bar
    from capitool.progress import silent
    from capitool.runner import Request
    from capitool.tables.read import ReadOptions

    settings = opt.pairs("--set", given["sets"])
    for name in (*_COMMON_SETTINGS, *(shortcut.setting for shortcut in command.shortcuts)):
        values = [value] if isinstance(value := given.get(name), str) else value or []
        # A script's unset variable must not pass for "no date".
        if not all(map(str.strip, values)):
            raise UsageError(f"--{name} is empty; give it a value, or leave it out")
        if values:
            settings[name] = "|".join(values)
    reading = ReadOptions(
        tables=opt.pairs("--table", given["table"]),
        columns=opt.pairs("--column", given["column"]),
        unused=given["unused"],
        decimal=given["decimal"],
        date_order=given["date_order"],
        encoding=given["encoding"],
        progress=silent if quiet else progress_bar,
    )
    return Request(command, given["source"], settings, reading, explain)


def named_files(request: "Request") -> list[Path]:
    """The files and folders that the user named as input, and the files in those folders."""
    sources = (request.source, *request.reading.tables.values())
    paths = [Path(source) for source in sources if isinstance(source, str)]
    return [*paths, *(file for path in paths if path.is_dir() for file in path.glob("*.csv"))]


def calculating_command(command: Command) -> click.Command:
    shortcuts = (
        click.option(f"--{x.setting}", metavar=x.metavar, help=x.help, multiple=x.repeatable)
        for x in command.shortcuts
    )

    @click.command(command.name, help=f"{command.title}.")
    @opt.together(opt.OUTPUTS, opt.AS_JSON, opt.EXPLAIN, opt.FAIL_IF, opt.QUIET)
    @opt.together(*shortcuts, opt.INPUT)
    def run(
        output: Sequence[str],
        as_json: bool,
        explain: Sequence[str],
        fail_if: Sequence[str],
        quiet: bool,
        **given: Any,
    ) -> None:
        from capitool import runner
        from capitool.cli.deliver import Delivery

        request = request_from(command, given, quiet, explain)
        delivery = Delivery.planned(output, as_json, quiet, fail_if)
        delivery.check(named_files(request))
        checked = runner.check(request)
        delivery.check(checked.input_paths)
        delivery.deliver(runner.calculate(checked))

    return run
