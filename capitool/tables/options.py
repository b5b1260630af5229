"""The options that say how to read, as against what to calculate."""

import os
from collections.abc import Mapping
from dataclasses import field, replace
from typing import TYPE_CHECKING, Union

from capitool.faults import UsageError
from capitool.frozen import frozen
from capitool.progress import Progress, silent
from capitool.spelling import did_you_mean
from capitool.tables.declare import Schema

if TYPE_CHECKING:
    import pandas as pd

TableSource = Union[str, os.PathLike[str], "pd.DataFrame"]
Source = TableSource | Mapping[str, TableSource]

_DECIMALS = {"point": "point", ".": "point", "dot": "point", "comma": "comma", ",": "comma"}
_DATE_ORDERS = {"dmy": "dmy", "mdy": "mdy"}


@frozen
class ReadOptions:
    # `--table NAME=FILE`
    tables: Mapping[str, TableSource] = field(default_factory=dict)
    # `--column OURS=THEIRS`. OURS is a column's name, or `table.column`.
    columns: Mapping[str, str] = field(default_factory=dict)
    # `--unused NAME`: columns, sheets and settings to pass over, whatever they look like.
    unused: tuple[str, ...] = ()
    # `--decimal`, `--date-order` and `--encoding`, for a file that reads two ways.
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    # Tables, columns and settings of the other commands that read the same book.
    neighbours: tuple[Schema, ...] = ()
    progress: Progress = silent

    def checked(self) -> "ReadOptions":
        """The same options in their standard spelling. Raises UsageError for a wrong one."""
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise UsageError(
                    f"--encoding {self.encoding}: expected an encoding such as utf-8 or cp1250"
                ) from None
        unused: str | tuple[str, ...] = self.unused or ()
        return replace(
            self,
            tables=self.tables or {},
            columns={ours: str(theirs) for ours, theirs in (self.columns or {}).items()},
            unused=(unused,) if isinstance(unused, str) else tuple(unused),
            decimal=_one_of("--decimal", self.decimal, _DECIMALS),
            date_order=_one_of("--date-order", self.date_order, _DATE_ORDERS),
        )


def _one_of(option: str, value: str | None, known: Mapping[str, str]) -> str | None:
    if value is None:
        return None
    if (standard := known.get(value.lower())) is None:
        names = list(dict.fromkeys(known.values()))
        hint = did_you_mean(value, names)
        raise UsageError(f"{option} {value}: expected {' or '.join(names)}{hint}")
    return standard
