"""Splitting each row's change into causes that add up to it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from capitool.arrays import Bools, Floats, share
from capitool.faults import FileError
from capitool.frozen import frozen
from capitool.result import Movement, Scalar
from capitool.stored import StoredResult

CAUSES = {
    "new": "New",
    "closed": "Closed",
    "amount": "Amount",
    "risk": "Risk",
    "rule": "Rules",
}


@frozen
class Split:
    """One entry per id of either result."""

    ids: list[str]
    # NaN where the id is in the other result only.
    before: Floats
    after: Floats
    causes: dict[str, Floats]
    # Rows whose risk and rules both changed. Two results cannot part these, so it is all `risk`.
    entangled: Bools

    @property
    def change(self) -> Floats:
        return np.nan_to_num(self.after) - np.nan_to_num(self.before)


def split_movement(
    old: StoredResult, new: StoredResult, movement: Movement, rules_changed: bool
) -> Split:
    """The amount moves first, at the old figure per unit; what is left is risk or rules."""
    earlier, later = _rows(old, movement), _rows(new, movement)
    ids = earlier.index.append(later.index).unique()
    in_old, in_new = ids.isin(earlier.index), ids.isin(later.index)
    earlier, later = earlier.reindex(ids), later.reindex(ids)
    before, after = earlier["figure"].to_numpy(), later["figure"].to_numpy()
    size_before, size_after = earlier["amount"].to_numpy(), later["amount"].to_numpy()

    stays = in_old & in_new
    change = np.where(stays, after - before, 0)
    # A row that grows from nothing has no old figure per unit, and one that shrinks to nothing
    # no new one: all of its change is amount.
    by_size = share(before, size_before) * (size_after - size_before)
    by_size = np.where((size_before == 0) != (size_after == 0), change, by_size)
    amount = np.where(stays, by_size, 0)
    rest = change - amount
    is_rounding = np.abs(rest) <= 1e-12 * (np.abs(before) + np.abs(after))
    amount, rest = np.where(is_rounding, change, amount), np.where(is_rounding, 0, rest)
    same_risk = (earlier["risk"] == later["risk"]).to_numpy()
    by_rules = rules_changed & same_risk
    causes = {
        "new": np.where(in_old, 0, after),
        "closed": np.where(in_new, 0, -before),
        "amount": amount,
        "risk": np.where(by_rules, 0, rest),
        "rule": np.where(by_rules, rest, 0),
    }
    return Split(list(ids), before, after, causes, rules_changed & ~same_risk & (rest != 0))


def all_by_rules(split: Split) -> Split:
    """For one book under two rule sets, which may also reclassify, resize or add its rows."""
    causes = {cause: np.zeros(len(split.ids)) for cause in CAUSES} | {"rule": split.change}
    return replace(split, causes=causes, entangled=np.zeros_like(split.entangled))


def _rows(result: StoredResult, movement: Movement) -> pd.DataFrame:
    """The figure, the amount and the risk description of each id. A blank figure adds nothing."""
    try:
        records = result.tables[movement.table]
        frame = pd.DataFrame(
            {
                "id": pd.array([str(next(iter(row.values()))) for row in records], dtype="str"),
                "figure": np.array([row[movement.figure] or 0 for row in records], dtype=float),
                "amount": np.array([row[movement.amount] or 0 for row in records], dtype=float),
                "risk": pd.array([_risk(row, movement) for row in records], dtype="str"),
            }
        )
    except (AttributeError, LookupError, StopIteration, TypeError, ValueError):
        raise FileError(
            f"{result.path}: table {movement.table} is not as capitool wrote it"
        ) from None
    if frame["id"].is_unique:
        return frame.set_index("id")
    return frame.groupby("id", sort=False).sum()


def _risk(row: dict[str, Scalar], movement: Movement) -> str:
    values = (row.get(name) for name in movement.risk)
    return "|".join(f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)
