"""`capitool template`: a blank or a filled input workbook."""

from pathlib import Path

import click

from capitool.cli import options as opt
from capitool.commands import command_named
from capitool.faults import UsageError


@click.command()
@opt.COMMAND_NAME
@click.option("--output", "-o", metavar="FILE.xlsx", help="By default, COMMAND.xlsx.")
@click.option("--example", is_flag=True, help="Fill it with the sample book.")
def template(name: str, output: str | None, example: bool) -> None:
    """Write a blank or a filled input workbook."""
    from capitool.cli.console import tell
    from capitool.reports.files import check_writable, whole_file
    from capitool.templating.make import make_template

    command = command_named(name)
    target = Path(output or f"{name}.xlsx")
    if target.suffix.lower() != ".xlsx":
        raise UsageError(f"cannot write {target}: expected a name ending in .xlsx")
    if output is None and target.exists():
        raise UsageError(f"{target} exists and may be filled in; to replace it, give -o {target}")
    check_writable(target)
    with whole_file(target) as draft:
        make_template(command, draft, command.sample if example else None)
    tell("wrote ", "green", [str(target)])
