"""The files that are made from the declarations. `python -m tests.generated` makes them again."""

from pathlib import Path

from capitool.commands import COMMANDS, command_named
from capitool.runner import schema_of
from capitool.templating.make import make_template
from capitool.templating.reference import column_reference
from tests.support import ROOT

# Each folder under samples/, and the command whose guide its workbook opens on.
SAMPLE_COMMANDS = {
    **{command.sample: command.name for command in reversed(COMMANDS)},
    "bbb-bond": "creditmetrics",
    "two-bonds": "creditmetrics",
    "with-profits": "scr",
    "toll-road": "project-debt",
    "ifc-facility": "risk-sharing",
    "miga-cover": "risk-sharing",
}


def generate(root):
    """Write every generated file under `root`, and return their relative paths."""
    for folder in ("templates", "samples", "docs"):
        (root / folder).mkdir(exist_ok=True)
    workbooks = {Path("templates", f"{c.name}.xlsx"): (c, None) for c in COMMANDS}
    for sample, name in SAMPLE_COMMANDS.items():
        workbooks[Path("samples", f"{sample}.xlsx")] = (command_named(name), sample)
    for path, (command, sample) in workbooks.items():
        make_template(command, root / path, sample)
    page = Path("docs", "columns.md")
    text = column_reference({command.name: schema_of(command) for command in COMMANDS})
    (root / page).write_bytes(text.encode())
    return [*workbooks, page]


if __name__ == "__main__":
    print(*generate(ROOT), sep="\n")
