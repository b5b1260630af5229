"""The calculating commands. Adding one takes a package and an entry here.

This module imports nothing heavy, so that `--help` is quick. A command's package, under
`models`, holds `inputs.SCHEMA` (its tables and settings), `command.prepare` and
`command.calculate`.
"""

from capitool.faults import UsageError
from capitool.frozen import frozen
from capitool.spelling import did_you_mean


@frozen
class Shortcut:
    """A setting of one command that is also a command-line option."""

    setting: str
    metavar: str
    help: str
    repeatable: bool = False
    # True where a workbook must not decide it: someone else's file could send the book away.
    option_only: bool = False


@frozen
class Command:
    name: str
    package: str
    title: str
    # The folder under `samples/` that `template --example` fills its workbook from.
    # Commands with one sample read one book, so each passes over the others' settings.
    sample: str
    shortcuts: tuple[Shortcut, ...] = ()


_COMPARE = Shortcut("compare", "RULES", "Put another rule set beside the chosen one.", True)
_PRECISION = Shortcut("precision", "RATE", "Run until the shortfall's error is this small (0.5%).")
_CLUSTER = Shortcut(
    "cluster", "ADDRESS", "Simulate on a Dask cluster; 'local' starts one.", option_only=True
)
_BUDGET = Shortcut("budget", "AMOUNT", "Choose where this much cover does the most good.")

COMMANDS = (
    Command("basel-rw", "basel", "Basel risk weights of a loan book", "bank", (_COMPARE,)),
    Command("scr", "solvency", "Solvency II standard formula", "insurer", (_COMPARE,)),
    Command(
        "creditmetrics",
        "creditmetrics",
        "Credit portfolio loss and economic capital",
        "bank",
        (_PRECISION, _CLUSTER),
    ),
    Command("risk-sharing", "risk_sharing", "What a guarantee is worth", "bank", (_BUDGET,)),
    Command("project-debt", "project_debt", "Default risk and value of project debt", "projects"),
    Command("infra-equity", "infra_equity", "Infrastructure equity for an insurer", "infra-equity"),
    Command("factor-var", "factor_var", "Risk-factor VaR with revenue risk", "factor-var"),
)
OPTION_ONLY = {x.setting for command in COMMANDS for x in command.shortcuts if x.option_only}


def command_named(name: str) -> Command:
    for command in COMMANDS:
        if command.name == name.replace("_", "-"):
            return command
    names = [command.name for command in COMMANDS]
    raise UsageError(
        f"there is no command '{name}'{did_you_mean(name, names)}; choose from {', '.join(names)}"
    )
