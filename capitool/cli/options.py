"""The options that several commands share, as Click's decorators."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from capitool.commands import COMMANDS
from capitool.faults import UsageError

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def one(flag: str, metavar: str, help: str) -> Decorator:
    return click.option(flag, metavar=metavar, help=help)


def many(*names: str, metavar: str, help: str) -> Decorator:
    return click.option(*names, metavar=metavar, help=help, multiple=True)


def together(*decorators: Decorator) -> Decorator:
    """Several options as one, listed in this order."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def file_argument(name: str, metavar: str, help: str, required: bool = True) -> Decorator:
    # The reader says what is wrong with a path; the type is only for the shell's completion.
    kind = click.Path(readable=False)
    return click.argument(name, metavar=metavar, help=help, required=required, type=kind)


def _command_names(context: Any, parameter: Any, start: str) -> list[str]:
    return [command.name for command in COMMANDS if command.name.startswith(start)]


COMMAND_NAME = click.argument(
    "name",
    metavar="COMMAND",
    help=", ".join(command.name for command in COMMANDS),
    shell_complete=_command_names,
)
INPUT = together(
    file_argument(
        "source",
        "[INPUT]",
        "A workbook, a folder of tables, one CSV or Parquet file, or - for standard input.",
        required=False,
    ),
    many("--rules", metavar="NAME", help="The rule set, or your own overlay (.toml)."),
    one("--date", "YYYY-MM-DD", "The reporting date."),
    many("--set", "sets", metavar="KEY=VALUE", help="A setting; it overrides the settings table."),
    one("--seed", "N", "The random seed."),
    one("--scenarios", "N", "Scenarios to simulate."),
    one("--confidence", "RATE", "As 0.999 or 99.9%."),
    one("--threads", "N", "Cores to use; all by default."),
    many("--table", metavar="NAME=FILE", help="Take one table from another file."),
    many("--column", metavar="OURS=THEIRS", help="Map a column's name."),
    many("--unused", metavar="NAME", help="This column or sheet is no misspelling."),
    one("--decimal", "point|comma", "The decimal mark, if a file is unclear."),
    one("--date-order", "dmy|mdy", "How to read 03/04/2030, if unclear."),
    one("--encoding", "NAME", "A text file's encoding, such as cp1250."),
)
OUTPUTS = many(
    "--output", "-o", metavar="PATH", help="Write .xlsx, .html, .json, or folder/ for CSV."
)
AS_JSON = click.option(
    "--json", "as_json", is_flag=True, help="Print the summary as JSON, and only that."
)
EXPLAIN = many(
    "--explain", metavar="ID", help="Show how this row's figure came about, with the articles."
)
FAIL_IF = many(
    "--fail-if", metavar="TEST", help="Exit 5 if this holds, such as 'solvency_ratio<1.5'."
)
QUIET = click.option("--quiet", "-q", is_flag=True, help="Print errors only.")


def pairs(option: str, values: Sequence[str]) -> dict[str, str]:
    """The values of a repeatable `KEY=VALUE` option."""
    parsed = {}
    for text in values:
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise UsageError(f"{option} {text}: expected a name, then =, then a value")
        parsed[key] = value
    return parsed
