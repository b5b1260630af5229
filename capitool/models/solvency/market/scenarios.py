"""A charge that is the fall in own funds under the worst of some scenarios (Art. 83)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.coded import numbered
from capitool.frozen import frozen
from capitool.models.solvency.assets.book import Book


@frozen
class Scenarios:
    """Losses on the positions that a shock touches. Each group's total is floored at zero."""

    rows: Ints
    # By scenario and row: the loss, and what discretionary benefits absorb.
    losses: Floats
    absorbed: Floats
    group: Ints
    groups: int = 1
    # Whether each group takes its own worst scenario, or all take the same one.
    each_chooses: bool = False
    # By group: the scenario that is worst for the whole firm, of which this is one part.
    imposed: Ints | None = None
    # The firm's gross and net totals, where they made that choice.
    firm: Floats | None = None

    @classmethod
    def of(
        cls,
        losses: Sequence[Floats],
        absorbed: Sequence[Floats | None],
        group: Ints | None = None,
        groups: int = 1,
        each_chooses: bool = False,
    ) -> "Scenarios":
        """From arrays over all the positions."""
        touched = [amounts != 0 for amounts in (*losses, *absorbed) if amounts is not None]
        rows = np.flatnonzero(np.logical_or.reduce(touched))
        return cls(
            rows,
            np.stack([amounts[rows] for amounts in losses]),
            np.stack([np.zeros(len(rows)) if part is None else part[rows] for part in absorbed]),
            np.zeros(len(rows), dtype=np.intp) if group is None else group[rows].astype(np.intp),
            groups,
            each_chooses,
        )

    def under(self, choice: Ints) -> "Scenarios":
        return replace(self, imposed=choice)

    def within(self, in_part: Bools) -> "Scenarios":
        own = in_part[self.rows]
        return replace(
            self,
            rows=self.rows[own],
            losses=self.losses[:, own],
            absorbed=self.absorbed[:, own],
            group=self.group[own],
        )

    @cached_property
    def totals(self) -> Floats:
        """The loss by scenario and group, before the floor."""
        return self._by_group(self.losses)

    @cached_property
    def net_totals(self) -> Floats:
        return self.totals - self._by_group(self.absorbed)

    def net_totals_within(self, most: float) -> Floats:
        """With no more than `most` absorbed in a scenario, over all the groups together."""
        absorbed = np.maximum(self.totals - self.net_totals, 0)
        in_all = absorbed.sum(axis=1, keepdims=True)
        return self.net_totals + absorbed * share(np.maximum(in_all - most, 0), in_all)

    @cached_property
    def choice(self) -> Ints:
        """The binding scenario of each group."""
        if self.imposed is not None:
            return self.imposed
        gross, net = np.maximum(self.totals, 0), np.maximum(self.net_totals, 0)
        if self.each_chooses:
            return _worst(net, gross)
        return np.full(self.groups, _worst(net.sum(axis=1), gross.sum(axis=1)))

    @property
    def gross(self) -> float:
        return float(self.binding(self.totals).sum())

    @property
    def net(self) -> float:
        return float(self.binding(self.net_totals).sum())

    @property
    def passed_over(self) -> float:
        """What is absorbed in the scenario that does not bind, where its gross loss is larger."""
        if len(self.losses) == 1:
            return 0.0
        other = (1 - self.choice, np.arange(self.groups))
        gross = np.maximum(self.totals[other], 0)
        absorbed = np.maximum(self.totals - self.net_totals, 0)[other]
        if self.each_chooses:
            return float(absorbed[gross > self.binding(self.totals)].sum())
        return float(absorbed.sum()) if gross.sum() > self.gross else 0.0

    def binding(self, totals: Floats) -> Floats:
        return np.maximum(totals[self.choice, np.arange(self.groups)], 0)

    def parts(self) -> Floats:
        """Each row's part of the gross charge."""
        counts = (self.binding(self.totals) > 0)[self.group]
        return np.where(counts, _pick(self.losses, self.choice[self.group]), 0.0)

    def without(self, owner: Ints, owners: int) -> tuple[Floats, Ints]:
        """The gross charge, and its scenario, if each owner's positions were gone."""
        owner, group, losses = self._owned(owner)
        gross = np.maximum(self.totals[:, group] - losses, 0)
        if self.imposed is not None:
            return self._changed(owner, owners, group, _pick(gross, self.imposed[group]))
        net = np.maximum(self.net_totals[:, group] - losses, 0)
        if self.each_chooses or len(losses) == 1:
            return self._changed(owner, owners, group, _pick(gross, _worst(net, gross)))
        gross = np.maximum(_summed(owner, owners, group, np.maximum(self.totals, 0), gross), 0)
        net = np.maximum(_summed(owner, owners, group, np.maximum(self.net_totals, 0), net), 0)
        choice = _worst(net, gross)
        return _pick(gross, choice), choice

    def without_in_firm(self, owner: Ints, owners: int) -> tuple[Floats, Ints]:
        """The same, but the firm too chooses its scenario again."""
        if self.firm is None:
            return self.without(owner, owners)
        owner, group, losses = self._owned(owner)
        gross = np.maximum(self.totals[:, group] - losses, 0)
        after = _severity(*(self.firm[:, :, group] - losses))
        if self.each_chooses:
            return self._changed(owner, owners, group, _pick(gross, _worst(*after)))
        tests = zip(_severity(*self.firm), after, strict=True)
        choice = _worst(*(_summed(owner, owners, group, *test) for test in tests))
        gross = _summed(owner, owners, group, np.maximum(self.totals, 0), gross)
        return np.maximum(_pick(gross, choice), 0), choice

    def _owned(self, owner: Ints) -> tuple[Ints, Ints, Floats]:
        """Each pair of an owner and a group, with its losses."""
        owner, group, losses = owner[self.rows], self.group, self.losses
        if not (is_owned := owner != BLANK).all():
            owner, group, losses = owner[is_owned], group[is_owned], losses[:, is_owned]
        if not (np.diff(owner) > 0).all():
            pair, keys = numbered(owner * self.groups + group)
            owner, group = np.divmod(keys, self.groups)
            losses = np.stack([sum_by(pair, loss, len(keys)) for loss in losses])
        return owner, group, losses

    def _changed(self, owner: Ints, owners: int, group: Ints, left: Floats) -> tuple[Floats, Ints]:
        change = left - self.binding(self.totals)[group]
        return np.maximum(self.gross + sum_by(owner, change, owners), 0), self.choice[:1]

    def _by_group(self, amounts: Floats) -> Floats:
        return np.stack([sum_by(self.group, row, self.groups) for row in amounts])


def under_worst_for_all(parts: Sequence[Scenarios], most: Sequence[float]) -> list[Scenarios]:
    """The parts under the scenario in which their gains and losses add up to the worst.

    `most` is what each part's benefits can absorb (Art. 217(5) to (7)).
    """
    nets = [part.net_totals_within(cap) for part, cap in zip(parts, most, strict=True)]
    firm = np.stack([np.sum([part.totals for part in parts], axis=0), np.sum(nets, axis=0)])
    tests = _severity(*firm)
    if not parts[0].each_chooses:
        tests = [np.broadcast_to(x.sum(axis=1, keepdims=True), x.shape) for x in tests]
    return [replace(part, imposed=_worst(*tests), firm=firm) for part in parts]


def _severity(gross: Floats, net: Floats) -> list[Floats]:
    """Where the firm gains under both scenarios, the smaller gain is the worse."""
    return [np.maximum(net, 0), np.maximum(gross, 0), net]


def _worst(*tests: Floats) -> Ints:
    """Of two scenarios, the higher by the first test that parts them; a tie is the first.

    The net charge comes before the gross one (Art. 165(2)).
    """
    is_second = tests[-1][-1] > tests[-1][0]
    for test in tests[-2::-1]:
        is_second = (test[-1] > test[0]) | ((test[-1] == test[0]) & is_second)
    return np.asarray(is_second, dtype=np.intp)


def _summed(owner: Ints, owners: int, group: Ints, before: Floats, after: Floats) -> Floats:
    """By scenario and owner, the sum over the groups, with the owner's own as they are `after`."""
    changes = [sum_by(owner, change, owners) for change in after - before[:, group]]
    return before.sum(axis=1, keepdims=True) + changes


def _pick(amounts: Floats, choice: Ints) -> Floats:
    return amounts[0] if len(amounts) == 1 else np.where(choice == 0, amounts[0], amounts[1])


def shared_out(book: Book, shock: str, loss: Floats, parts: Sequence[Bools]) -> list[Scenarios]:
    """One shock's losses, by the parts of a sub-module.

    What stands in no part (a liability's valuation, or the benefits that absorb the shock) is
    shared between them as their own losses are.
    """
    absorbed, loss = book.absorbed(shock), loss * book.in_part
    elsewhere = np.where(np.logical_or.reduce(parts), 0.0, loss)
    sizes = np.array([max(float((loss * part).sum()), 0.0) for part in parts])
    shares = sizes / sizes.sum() if sizes.sum() > 0 else np.eye(len(parts))[0]
    return [
        Scenarios.of(
            [np.where(part, loss, elsewhere * portion)],
            [None if absorbed is None else absorbed * portion],
        )
        for part, portion in zip(parts, shares, strict=True)
    ]
