"""Rows of several tables read as one list of positions."""

from collections.abc import Callable, Sequence
from dataclasses import field
from itertools import accumulate
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.book.guarantees import Terms
from capitool.coded import Coded, Words, coded_text
from capitool.frozen import frozen
from capitool.spelling import counted, listed
from capitool.tables.table import Table


@frozen
class Block:
    """Some rows of one table. None stands for all of them, in order."""

    table: Table
    rows: Ints | None
    # What a row's amounts are multiplied by: the share of a fund held, or -1 for a liability.
    scale: Floats
    # The row of the balance sheet that each position comes under.
    holder: Ints

    def __len__(self) -> int:
        return len(self.holder)

    def of(self, column: Any) -> Any:
        return column if self.rows is None else column[self.rows]


@frozen
class Positions(Terms):
    """The assets, then the lines of their funds, the liabilities and the loose cash flows.

    A column that a table lacks is blank on its rows.
    """

    blocks: Sequence[Block]
    scale: Floats
    holder: Ints
    holders: int
    _texts: dict[str, Coded] = field(default_factory=dict)

    @classmethod
    def of(cls, blocks: Sequence[Block]) -> "Positions":
        holder = np.concatenate([block.holder for block in blocks])
        return cls(
            tuple(block.table for block in blocks),
            np.repeat(np.arange(len(blocks), dtype=np.int8), [len(block) for block in blocks]),
            np.concatenate([block.of(np.arange(len(block.table))) for block in blocks]),
            blocks,
            np.concatenate([block.scale for block in blocks]),
            holder,
            int(holder.max()) + 1,
        )

    def __len__(self) -> int:
        return len(self.row)

    def has(self, name: str) -> bool:
        return any(table.has(name) for table in self.tables)

    def money(self, name: str) -> Floats:
        """An amount as it stands on the insurer's balance sheet."""
        return self.numbers(name) * self.scale if self.has(name) else self.numbers(name)

    def from_table(self, name: str) -> Bools:
        return np.array([table.spec.name == name for table in self.tables])[self.table]

    def gather(self, name: str, column: Callable[[Table], Any], blank: Any) -> Any:
        return self.joined(lambda table: column(table) if table.has(name) else None, blank)

    def joined(self, column: Callable[[Table], Any], blank: Any) -> Any:
        """One array from each table's own, or from `blank` where `column` gives None."""
        found = [column(table) for table in self.tables]
        if all(values is None for values in found):
            return np.broadcast_to(blank, len(self))
        pieces = [
            np.broadcast_to(blank, len(block)) if values is None else block.of(values)
            for block, values in zip(self.blocks, found, strict=True)
        ]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def text(self, name: str) -> Coded:
        if name not in self._texts:
            self._texts[name] = self.joined_text(lambda t: t.text(name) if t.has(name) else None)
        return self._texts[name]

    def joined_text(self, column: Callable[[Table], Coded | None]) -> Coded:
        found = {table: texts for table in self.tables if (texts := column(table)) is not None}
        words = [texts.categories for texts in found.values()] or [Words.of([])]
        if len(words) == 1:
            codes = self.joined(lambda t: found[t].codes if t in found else None, np.int32(BLANK))
            return Coded(codes, words[0])
        starts = accumulate(map(len, words), initial=0)
        shifted = {
            table: np.where(texts.codes == BLANK, BLANK, texts.codes + start)
            for (table, texts), start in zip(found.items(), starts, strict=False)
        }
        return coded_text(self.joined(shifted.get, BLANK), sum(words[1:], words[0]))

    def id_of(self, position: int) -> str:
        table, row = self.tables[self.table[position]], int(self.row[position])
        return str(table.text("id")[row]) if table.given("id")[row] else table.spec.name

    def named(self, where: Bools, noun: str = "position") -> str:
        """`3 positions (A1, A7, A9)`, for a warning."""
        rows = np.flatnonzero(where)
        names = listed([self.id_of(row) for row in rows[:5]], total=len(rows))
        return f"{counted(len(rows), noun)} ({names})"

    def by_holder(self, amounts: Floats) -> Floats:
        """Each row of the balance sheet's total, with its fund's lines."""
        return amounts if self.holders == len(self) else sum_by(self.holder, amounts, self.holders)
