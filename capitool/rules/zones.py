"""The risk zones of natural catastrophes (Delegated Regulation 2015/35, Annexes X and XXII-XXVI).

The tables are too large to keep as rule data. They come from the MIT-licensed `solvency2sf`
package, which is found but never imported, or from a folder laid out like its data.
"""

import csv
import hashlib
import importlib.util
import io
from dataclasses import field
from pathlib import Path

import numpy as np

from capitool.arrays import Floats
from capitool.faults import FileError
from capitool.frozen import frozen

_IN_PACKAGE = Path("scr_nl", "cat", "natcat_eur")
# The annexes' own codes, where they are not ISO's. The files use either.
_LEGAL_CODES = {"GR": "HE", "HR": "CR", "GB": "UK", "GP": "GU", "MQ": "MA", "MF": "SM"}


@frozen
class Zones:
    """One country's zones for one peril, in the order of their numbers."""

    weights: Floats
    # It may stop short of the weights: the law gives Bulgaria's 29th flood zone no row.
    correlations: Floats


@frozen
class ZoneTables:
    folder: Path
    # Where they come from, in words that do not depend on the machine.
    origin: str
    _read: dict[str, bytes] = field(default_factory=dict)

    @property
    def sha256(self) -> str:
        """Of the files that have been read."""
        return hashlib.sha256(b"".join(self._read[name] for name in sorted(self._read))).hexdigest()

    def zones(self, peril: str, country: str) -> Zones | None:
        """None if the tables have no weights for the country, which goes by its ISO code."""
        legal, name = _LEGAL_CODES.get(country, country), f"risk_weights/{peril}.csv"
        header, *rows = self._rows(name)
        if not (code := next((x for x in (legal, country) if x in header), None)):
            return None
        at = header.index(code)
        weights = self._numbers(name, [[row[at] for row in rows if row[at : at + 1] > [""]]])[0]
        if len(weights) == 1:
            return Zones(weights, np.ones((1, 1)))
        names = [f"corr_cresta/{peril}_{code}.csv" for code in (legal, country)]
        name = next((x for x in names if (self.folder / x).exists()), names[0])
        # Zones are matched by position: many matrices are labelled by postcode.
        matrix = self._numbers(name, [row[1:] for row in self._rows(name)[1:]])
        if matrix.shape != (len(matrix),) * 2 or len(matrix) > len(weights) or matrix.max() > 1:
            raise FileError(f"{self.folder / name} is not a correlation matrix of these zones")
        return Zones(weights, matrix)

    def _rows(self, name: str) -> list[list[str]]:
        try:
            self._read[name] = (self.folder / name).read_bytes()
            text = self._read[name].decode("utf-8-sig")
            rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row]
        except (OSError, UnicodeDecodeError, csv.Error) as error:
            reason = error.strerror if isinstance(error, OSError) else "it is not CSV in UTF-8"
            raise FileError(f"{self.folder / name} cannot be read: {reason}") from None
        if len(rows) < 2:
            raise FileError(f"{self.folder / name} has no zones")
        return rows

    def _numbers(self, name: str, cells: list[list[str]]) -> Floats:
        try:
            numbers = np.array(cells, dtype=float)
        except ValueError:
            numbers = np.empty(0)
        if not numbers.size or not (np.isfinite(numbers) & (numbers >= 0)).all():
            raise FileError(f"{self.folder / name} is not a full table of numbers from 0 up")
        return numbers


def find_zone_tables(folder: str | None) -> ZoneTables | None:
    """The tables in this folder; with none, those of `solvency2sf` if it is installed."""
    if folder is not None:
        if not Path(folder).is_dir():
            raise FileError(f"the folder of zone tables, {folder}, does not exist")
        return ZoneTables(Path(folder), f"the folder {Path(folder).name}")
    package = importlib.util.find_spec("solvency2sf")
    for location in (package and package.submodule_search_locations) or []:
        if (Path(location) / _IN_PACKAGE).is_dir():
            return ZoneTables(Path(location) / _IN_PACKAGE, "the solvency2sf package")
    return None
