"""Some rows of a table, for a calculation that is made on each portion of a book in turn."""

from collections.abc import Callable

import numpy as np

from capitool.arrays import Bools, Ints
from capitool.coded import Coded
from capitool.tables.table import Cells, Table


class Subset(Table):
    """It holds the values as they stand when it is made. Its faults are the whole table's."""

    def __init__(self, whole: Table, rows: Ints, owner: str) -> None:
        """`rows` ascend, and `owner` says whose they are."""
        cells = {name: _of_rows(own, rows) for name, own in whole.cells.items()}
        super().__init__(whole.spec, whole.place, whole.row_numbers[rows], cells, whole.faults)
        self.whole, self.rows, self.owner = whole, rows, owner
        self._asked_for = whole._asked_for

    def fault(self, where: Bools | int, name: str, expected: str | Callable[[int], str]) -> None:
        def wanted(row: int) -> str:
            own = int(np.searchsorted(self.rows, row))
            return expected if isinstance(expected, str) else expected(own)

        in_whole = np.zeros(len(self.whole), dtype=bool)
        in_whole[self.rows[where]] = True
        self.whole.fault(in_whole, name, wanted)

    def fault_in_whole(self, found: str, expected: str) -> None:
        self.whole.fault_in_whole(f"{found} for {self.owner}", expected)


def _of_rows(cells: Cells, rows: Ints) -> Cells:
    values = cells.values[rows]
    values = values.compacted() if isinstance(values, Coded) else values
    return Cells(values, cells.given[rows], cells.letters)
