"""Standard output and standard error: no colour and no progress bar when piped."""

import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

import click

from capitool.faults import FileError
from capitool.progress import Advance
from capitool.spelling import printable

if TYPE_CHECKING:
    from rich.console import Console

_WIDTH = 80
# Work that ends sooner than this shows no bar.
_PATIENCE_SECONDS = 0.3


@contextmanager
def printing() -> Iterator["Console"]:
    """A console whose text is sent at the end, so that a closed pipe cannot cut a run short."""
    from rich.console import Console

    console = Console(file=sys.stdout, highlight=False, emoji=False, markup=False)
    console.width = min(console.width, _WIDTH) if console.is_terminal else _WIDTH
    with console.capture() as capture:
        yield console
    send("".join(line.rstrip(" ") + "\n" for line in capture.get().splitlines()), sys.stdout)


def send(text: str, stream: TextIO | None) -> None:
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "replace").decode(encoding))
        stream.flush()
    except OSError as error:
        # Python would otherwise meet the same error again when it flushes on leaving.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(error, BrokenPipeError) and stream is not sys.stderr:
            raise FileError(f"cannot write to standard output: {error.strerror}") from None


def tell(label: str, colour: str, lines: Iterable[str]) -> None:
    """Messages on standard error, a line each and never folded, so that they can be searched."""
    if _is_terminal() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb":
        label = click.style(label, colour)
    send("".join(f"{label}{printable(line)}".rstrip(" ") + "\n" for line in lines), sys.stderr)


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def warn(warnings: Iterable[str]) -> None:
    tell("warning: ", "yellow", warnings)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Advance]:
    if not _is_terminal():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task = bar.add_task(escape(printable(label)), total=total or None)
    # By the clock and not by the first step, which may itself be the long one.
    patience = threading.Timer(_PATIENCE_SECONDS, bar.start)
    patience.start()
    try:
        yield lambda done: bar.advance(task, done)
    finally:
        patience.cancel()
        patience.join()
        if bar.live.is_started:
            bar.stop()
