"""Which rows of the `modules` table count for each part of the firm."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capitool.arrays import Ints
from capitool.models.solvency.given import Entry, Given, given_of, read_entries
from capitool.models.solvency.nodes import ancestors_of
from capitool.models.solvency.ring_fenced.funds import Funds
from capitool.models.solvency.tree import Charge
from capitool.notes import Notes
from capitool.spelling import listed
from capitool.tables.table import Table


def given_by_part(
    table: Table | None, funds: Funds, part_of: Ints, rules: str, notes: Notes
) -> list[Given]:
    """`part_of` gives each fund's part under the rule set of the name `rules`."""
    parts = int(part_of.max()) + 1
    if table is None:
        return [Given()] * parts
    by_fund: list[dict[str, Entry]] = [{} for _ in funds.all]
    for entry in read_entries(table):
        if by_fund[funds.of(table)[entry.row]].setdefault(entry.key, entry) is not entry:
            table.fault(entry.row, "module", "a node that no earlier row has")
    is_named = table.given("ring_fenced") | table.given("matching")
    unnamed = {key: entry for key, entry in by_fund[0].items() if not is_named[entry.row]}
    members = {fund.name: by_fund[at] for at, fund in enumerate(funds.all) if not part_of[at]}
    remark = f". Under {rules}, {listed(members)} are one part" if len(members) > 1 else ""
    found = [given_of(table, _merged(table, members, unnamed, remark, notes), remark=remark)]
    zeros = [entry for entry in unnamed.values() if _is_nil(entry)]
    for own in (by_fund[at] for at in np.flatnonzero(part_of)):
        inherited = [zero for zero in zeros if not any(_overlap(zero.key, key) for key in own)]
        found.append(given_of(table, list(own.values()), inherited))
    if zeros and parts > 1:
        notes.assume(
            "Given as 0 with no part named, and so 0 in every part that does not give it: "
            f"{', '.join(zero.key for zero in zeros)}."
        )
    return found


def _merged(
    table: Table,
    members: dict[str, dict[str, Entry]],
    unnamed: dict[str, Entry],
    remark: str,
    notes: Notes,
) -> list[Entry]:
    """The nodes of the remaining part, with those of the funds that count with it.

    A row that names nobody stands for every member that has no row. Without one, a member's
    charge would pass for that of them all.
    """
    merged = []
    for key in dict.fromkeys(key for own in members.values() for key in own):
        entries = [own[key] for own in members.values() if key in own]
        lacking = [name for name, own in members.items() if not _settles(own, key)]
        if all(map(_is_nil, entries)) and any(_splits(own, key) for own in members.values()):
            continue
        if _settles(unnamed, key) or not lacking:
            merged.append(_added(entries, notes))
        elif charged := [entry for entry in entries if not _is_nil(entry)]:
            expected = f"{key} for {listed(lacking)} too, or once with no part named{remark}"
            table.fault(charged[0].row, "module", expected)
    return merged


def _added(entries: Sequence[Entry], notes: Notes) -> Entry:
    first, charges = entries[0], [entry.charge for entry in entries]
    if len(entries) == 1:
        return first
    if sum(bool(charge.gross) for charge in charges) > 1:
        notes.warn(
            f"Table modules gives {first.key} for funds that count as one part. Their charges are "
            "added, which leaves out the diversification between them."
        )
    gross = sum(charge.gross for charge in charges)
    net = sum(charge.gross if charge.net is None else charge.net for charge in charges)
    steps = [step for charge in charges for step in charge.steps]
    return replace(first, charge=Charge(gross, net, "given", steps, given=True))


def _is_nil(entry: Entry) -> bool:
    return not entry.charge.gross and not entry.charge.net


def _settles(own: dict[str, Entry], key: str) -> bool:
    return key in own or any(at in own and _is_nil(own[at]) for at in ancestors_of(key))


def _splits(own: dict[str, Entry], key: str) -> bool:
    return key not in own and any(key in ancestors_of(other) for other in own)


def _overlap(one: str, other: str) -> bool:
    return one == other or one in ancestors_of(other) or other in ancestors_of(one)
