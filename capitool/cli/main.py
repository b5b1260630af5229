"""The `capitool` entry point. Heavy libraries are imported only by the command that runs."""

import atexit
import gc
import os
import signal
import sys
from typing import Any, NoReturn

import click

from capitool.cli.calculate import calculating_command
from capitool.cli.check import check
from capitool.cli.completion import COMPLETION
from capitool.cli.diff import diff
from capitool.cli.rules import rules
from capitool.cli.template import template
from capitool.commands import COMMANDS
from capitool.faults import CapitoolError
from capitool.version import __version__

_LARGEST_KEPT_BLOCK = 16 << 20


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order given, which is not the alphabet's."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            # Click would exit with 1, the status of a fault in capitool.
            sys.exit(128 + signal.SIGINT)


@click.group(
    cls=_Commands,
    commands=[*map(calculating_command, COMMANDS), template, check, rules, diff],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 2 wrong usage, 3 faulty data, 4 a file cannot be read or "
    "written, 5 --fail-if.",
)
@click.version_option(__version__, message="capitool %(version)s", help="Show the version.")
@COMPLETION
def app() -> None:
    """Basel, Solvency II and economic capital for infrastructure finance."""


def run_process() -> None:
    """The entry point. The process is ours, so we may tune what a library call may not."""
    # Collecting while the libraries load costs a third of a short run.
    gc.set_threshold(200_000)
    # The simulations bring their own threads; OpenBLAS's would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Once it has freed a block this large, glibc keeps smaller ones for the next array. Else it
    # hands each back to the system, and every page faults again.
    bytes(_LARGEST_KEPT_BLOCK)
    status: list[int] = []
    atexit.register(_leave, status)
    try:
        main()
    except SystemExit as stop:
        if isinstance(stop.code, int):
            status.append(stop.code)
        raise


def _leave(status: list[int]) -> None:
    """After the libraries' own exit handlers: to take every module apart would only cost time."""
    if status:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(status[0])


def main() -> None:
    # Ended like Ctrl-C, a run clears its half-written drafts away.
    earlier = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="capitool")
    except CapitoolError as error:
        _stop(error.lines(), error.exit_status)
    except MemoryError:
        _stop(["there is not enough memory for this run; try fewer rows or scenarios"], 1)
    except Exception as error:
        if os.environ.get("CAPITOOL_DEBUG"):
            raise
        advice = "No figure was reported. Set CAPITOOL_DEBUG=1 to see where, for a bug report."
        _stop([f"a fault in capitool itself ({type(error).__name__}: {error})", advice], 1)
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _stop(lines: list[str], status: int) -> NoReturn:
    from capitool.cli.console import tell

    tell("error: ", "red", lines[:1])
    tell("  ", "reset", lines[1:])
    sys.exit(status)
