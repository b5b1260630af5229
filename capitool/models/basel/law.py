"""Small tools for applying a rule set to whole columns."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.currencies import exchange_rate
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.rules.ruleset import Provision, RuleSet
from capitool.tables.declare import Choice

# Keeps a sum of floats that should sit exactly on a legal threshold from falling just short of it.
TOLERANCE = 1e-9


def in_force(rules: RuleSet, name: str) -> Provision | None:
    """The provision, unless the rule set lacks it or switches it off."""
    if name not in rules or ("applies" in rules[name] and not rules[name].flag("applies")):
        return None
    return rules[name]


def among(codes: Ints, members: Iterable[int]) -> Bools:
    """`np.isin` for choice codes. A few comparisons of small integers are many times quicker."""
    if len(codes) > 1 and codes.strides == (0,):
        # A column that the input lacks holds one value.
        return np.full(len(codes), codes[0] in list(members))
    found = np.zeros(len(codes), dtype=bool)
    for member in members:
        found |= codes == int(member)
    return found


def among_named(codes: Ints, choices: type[Choice], labels: Iterable[str]) -> Bools:
    names = set(labels)
    return among(codes, [member for member in choices if member.label in names])


def total_of(amounts: Floats, where: Bools) -> float:
    """Many times quicker than `sum(where=...)` when the rows are scattered."""
    return float(np.einsum("i,i", amounts, where))


def threshold(rule: Provision, key: str, inputs: Inputs) -> float:
    """An amount that the law states in its own currency, in the reporting one; NaN if unknown."""
    rate = exchange_rate(inputs, rule["currency"])
    return np.nan if rate is None else rule.number(key) * rate


@frozen
class Case:
    """One line of a table of weights."""

    label: str
    citation: str


@dataclass
class Weights:
    """Risk weights set case by case: the first case that matches a row settles it."""

    # The rows still to be settled.
    pending: Bools
    weight: Floats
    # Expected loss per unit of exposure. It is 0 under the standardised approach.
    loss: Floats
    # For each row, a position in `cases`.
    case: Ints
    cases: list[Case] = field(default_factory=list)

    @classmethod
    def of(cls, rows: int) -> "Weights":
        case = np.full(rows, BLANK, dtype=np.int16)
        return cls(np.ones(rows, dtype=bool), np.full(rows, np.nan), np.zeros(rows), case)

    def settle(
        self, where: Bools, weight: Floats | float, label: str, rule: Provision, *keys: str
    ) -> Bools:
        """Give the pending rows among these their weight, and return which they were.

        `keys` are the values relied on, or all the provision's if none is named.
        """
        hit = where & self.pending
        if hit.any():
            rows = np.flatnonzero(hit)
            weight = weight[rows] if isinstance(weight, np.ndarray) else weight
            self.settle_rows(rows, weight, None, label, rule, *keys)
        return hit

    def settle_by_step(self, where: Bools, step: Ints, label: str, rule: Provision) -> None:
        """The same from the provision's table, for the rated ones among these rows."""
        rows = np.flatnonzero(where & self.pending & (step != BLANK))
        self.settle_rows(rows, rule.array("by_step")[step[rows]], None, label, rule)

    def settle_rows(
        self,
        rows: Ints,
        weight: Floats | float,
        loss: Floats | None,
        label: str,
        rule: Provision,
        *keys: str,
    ) -> None:
        """The same for rows known to be pending, with a weight and a loss for each of them."""
        if not len(rows):
            return
        rule.rely(*keys)
        self.weight[rows], self.case[rows], self.pending[rows] = weight, len(self.cases), False
        if loss is not None:
            self.loss[rows] = loss
        self.cases.append(Case(label, rule.citation))


def fill_in_order(
    owner: Ints, wanted: Floats, room: Floats | float, *order: Floats | Ints
) -> Floats:
    """What each claim gets of its owner's room, when they are served by `order`, lowest first.

    `room` is the owner's, given beside each of its claims.
    """
    granted = np.zeros(len(owner))
    if not len(owner):
        return granted
    one_each = (np.diff(owner) > 0).all()
    queue = np.arange(len(owner)) if one_each else np.lexsort((*reversed(order), owner))
    starts = np.flatnonzero(np.diff(owner[queue], prepend=BLANK - 1))
    ends = np.append(starts[1:], len(queue))
    left = np.broadcast_to(room, len(owner))[queue[starts]]
    # One round for each place in the longest queue, over all owners at once.
    while len(starts):
        claim = queue[starts]
        granted[claim] = np.minimum(wanted[claim], left)
        more = starts + 1 < ends
        starts, ends, left = starts[more] + 1, ends[more], (left - granted[claim])[more]
    return granted


def spans(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Each span's number and each position in it, for the spans laid end to end."""
    span = np.repeat(np.arange(len(counts)), counts)
    return span, starts[span] + np.arange(len(span)) - (np.cumsum(counts) - counts)[span]
