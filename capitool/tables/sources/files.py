"""Telling what a file is by its first bytes, whatever its name says."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path

from capitool.faults import FileError, Place
from capitool.frozen import frozen
from capitool.tables import limits
from capitool.tables.options import TableSource
from capitool.tables.sources.delimited import delimited_grid
from capitool.tables.sources.encoding import as_utf8
from capitool.tables.sources.sheet import File, Fingerprint, Grid, Sheet

WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"}
_SUFFIXES = WORKBOOKS | {".csv", ".tsv", ".txt", ".parquet"}
_STANDARD_INPUT = "standard input"
_MARKUP = re.compile(rb"\s*<(!|\?xml|html|head|meta|body|table|style|div|workbook)", re.IGNORECASE)
_OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed (gzip); unpack it first",
    b"7z\xbc\xaf": "compressed (7-Zip); unpack it first",
}


@frozen
class Opener:
    encoding: str | None
    # Whether a cell names some declared column, which is how a delimiter is recognised.
    is_known: Callable[[str], bool]

    def open(self, source: TableSource, name: str) -> File:
        """One file, standard input (`-`), or a DataFrame, which goes by this name."""
        if not isinstance(source, str | os.PathLike):
            from capitool.tables.sources.frames import frame_file

            return frame_file(name, source)
        path = None if source == "-" else Path(source)
        content = _content(path)
        shown = _STANDARD_INPUT if path is None else _printable(path.name)
        digest = hashlib.sha256(content).hexdigest()
        file = File(shown, lambda: Fingerprint(shown, digest, path))
        self._add_sheets(file, content)
        return file

    def _add_sheets(self, file: File, content: bytes) -> None:
        place = Place(file.name)
        for start, kind in _OTHER_KINDS.items():
            if content.startswith(start):
                raise FileError(f"{file.name} is {kind}")
        if content.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
            from capitool.tables.sources.workbook import workbook_sheets

            file.sheets = workbook_sheets(content, file)
        elif content.startswith(b"PAR1") and b"\0" in content[:4096]:
            from capitool.tables.sources.frames import parquet_grid

            file.sheets = [Sheet(file.stem, place, file, lambda: parquet_grid(content, place))]
        else:
            self._add_text(file, as_utf8(content, self.encoding, file))

    def _add_text(self, file: File, text: bytes) -> None:
        if not text or text.isspace():
            raise FileError(f"{file.name} is empty")
        if _MARKUP.match(text):
            from capitool.tables.sources.markup import markup_sheets

            file.sheets = markup_sheets(text.decode(), file)
            return
        if Path(file.name).suffix.lower() in WORKBOOKS | {".parquet"}:
            file.warnings.append(f"{file.name} holds text, despite its name; it was read as CSV.")
        place = Place(file.name)

        def grid() -> Grid:
            return delimited_grid(text, place, self.is_known)

        file.sheets = [Sheet(file.stem, place, file, grid)]


def is_folder(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and source != "" and os.path.isdir(source)  # noqa: PTH112


def files_in(folder: Path) -> list[Path]:
    """The files that may hold tables. Lock files and hidden ones do not."""
    try:
        return [
            path
            for path in sorted(folder.iterdir())
            if path.suffix.lower() in _SUFFIXES
            and not path.name.startswith(("~$", "."))
            and not path.is_dir()
        ]
    except OSError as error:
        raise FileError(f"{folder} cannot be read: {error.strerror}") from None


def _content(path: Path | None) -> bytes:
    if path is None:
        stream = getattr(sys.stdin, "buffer", sys.stdin)
        content = stream.read(limits.FILE_BYTES + 1) if stream else b""
        content = content.encode() if isinstance(content, str) else content
    else:
        content = _file_content(path)
    shown = _STANDARD_INPUT if path is None else str(path)
    limits.check(Place(shown), len(content), limits.FILE_BYTES, "bytes")
    if not content:
        raise FileError(f"{shown} is empty")
    return content


def _file_content(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise FileError(
            f"{path} is the lock file that Excel keeps beside an open workbook; use {path.name[2:]}"
        )
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check(Place(str(path)), size, limits.FILE_BYTES, "bytes")
            # A pipe has no size.
            return file.read(size or limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise FileError(f"{path} does not exist") from None
    except (OSError, ValueError) as error:
        raise FileError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None


def _printable(name: str) -> str:
    """A file name in a legacy encoding holds bytes that no report could store."""
    return name.encode(errors="replace").decode()
