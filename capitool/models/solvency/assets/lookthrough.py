"""Funds as their underlying positions, through any nesting (Art. 84)."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.coded import Words, first_given
from capitool.frozen import frozen
from capitool.notes import Notes
from capitool.spelling import listed
from capitool.tables.declare import Kind
from capitool.tables.table import Table

MOST_LEVELS = 10
MOST_LINES = 3_000_000
# A fund's weights may pass 100% by the first through rounding, and miss it by the second.
_EXCESS, _SHORTFALL = 0.02, 1e-4


@frozen
class Expansion:
    # The share of each asset that stays as it is: 0 for a fund that is looked through.
    kept: Floats
    # For each line reached: its row, the asset above it, its amounts' multiple and its value.
    rows: Ints
    holder: Ints
    scale: Floats
    value: Floats
    # Whether it is itself a fund that is looked through.
    is_fund: Bools
    # Whether a fund above it is one of Art. 168(6).
    in_type1_fund: Bools


@frozen
class _Funds:
    names: Words
    # By line: its fund, the fund that it is (or BLANK), and its share of its fund.
    owner: Ints
    inner: Ints
    weight: Floats
    # By fund: one over its net assets, and the share that its lines leave unexplained.
    per_unit: Floats
    unexplained: Floats


def look_through(assets: Table, lines: Table, notes: Notes) -> Expansion | None:
    """None if the table is faulty."""
    funds = _funds(lines, notes)
    held = _fund_of(assets, funds.names)
    assets.fault(assets.given("fund_code") & (held == BLANK), "fund_code", "a fund in lookthrough")
    if (funds.owner == BLANK).any() or not _is_finite(funds, held, lines):
        return None

    order = np.argsort(funds.owner, kind="stable")
    counts = np.bincount(funds.owner, minlength=len(funds.names))
    starts, kept = np.cumsum(counts) - counts, np.append(funds.unexplained, 1.0)
    holder = np.flatnonzero(held != BLANK)
    fund, amount = held[holder], assets.numbers("value")[holder]
    type1 = assets.flags("type1_fund")[holder]
    levels = []
    while True:
        above = np.repeat(np.arange(len(fund)), counts[fund])
        firsts = np.cumsum(counts[fund]) - counts[fund]
        rows = order[starts[fund][above] + np.arange(len(above)) - firsts[above]]
        value, inner = amount[above] * funds.weight[rows], funds.inner[rows]
        scale = (amount * funds.per_unit[fund])[above]
        nested, own = inner != BLANK, kept[inner]
        levels.append((rows, holder[above], scale * own, value * own, nested, type1[above]))
        if not nested.any():
            break
        fund, amount, holder = inner[nested], value[nested], holder[above][nested]
        type1 = (type1[above] | lines.flags("type1_fund")[rows])[nested]
    return Expansion(kept[held], *map(np.concatenate, zip(*levels, strict=True)))


def unheld_funds(assets: Table, lines: Table) -> Ints:
    """The first line of each fund that neither an asset nor another fund holds."""
    owner = lines.text("fund")
    held = np.append(_fund_of(assets, owner.categories), _fund_of(lines, owner.categories))
    funds, first = np.unique(owner.codes, return_index=True)
    return first[(funds != BLANK) & ~np.isin(funds, held)]


def _fund_of(table: Table, names: Words) -> Ints:
    codes = first_given(table.text("fund_code"), table.text("id"))
    return np.append(names.positions(codes.categories), BLANK)[codes.codes]


def _funds(lines: Table, notes: Notes) -> _Funds:
    owner, names = lines.text("fund").codes.astype(np.int64), lines.text("fund").categories

    def total(amounts: Floats) -> Floats:
        return sum_by(owner + 1, amounts, len(names) + 1)[1:]

    value, weight = lines.numbers("value"), lines.numbers("weight")
    by_weight, has_values = np.isfinite(total(weight)), np.isfinite(total(value))
    lines.require(
        np.append(~by_weight & ~has_values, False)[owner],
        "weight" if lines.has("weight") else "value",
        "as each of a fund's lines needs a weight, or each a value",
    )
    explained = np.where(by_weight, total(weight), 1.0)
    first = np.zeros(len(lines), dtype=bool)
    first[np.unique(owner, return_index=True)[1]] = True
    lines.fault(
        first & np.append(explained > 1 + _EXCESS, False)[owner],
        "weight",
        lambda row: f"weights that add up to 100% for the fund, not {explained[owner[row]]:.1%}",
    )
    lines.fault(
        first & np.append(total(value) <= 0, False)[owner], "value", "a fund worth more than zero"
    )
    for column in lines.spec.columns:
        if column.kind is Kind.MONEY and column.name != "value":
            lines.require(lines.given(column.name), "value", f"which {column.name} goes with")
    per_unit = np.where(has_values, share(explained, np.nan_to_num(total(value))), 0.0)
    unexplained = np.where(1 - explained > _SHORTFALL, 1 - explained, 0.0)
    if unexplained.any():
        short = [
            f"{names[at]} ({unexplained[at]:.2%})" for at in range(len(names)) if unexplained[at]
        ]
        notes.warn(
            f"Part of these funds is not in lookthrough and counts as type 2 equity: "
            f"{listed(short)}."
        )
    weight = np.where(
        np.append(by_weight, True)[owner], weight, value * np.append(per_unit, 0.0)[owner]
    )
    return _Funds(names, owner, _fund_of(lines, names), weight, per_unit, unexplained)


def _is_finite(funds: _Funds, held: Ints, lines: Table) -> bool:
    """Refuse a cycle, and nesting too deep or too wide, before any line is copied."""
    nested = np.flatnonzero(funds.inner != BLANK)
    inside: dict[int, list[int]] = {fund: [] for fund in range(len(funds.names))}
    for owner, inner in zip(funds.owner[nested], funds.inner[nested], strict=True):
        inside[int(owner)].append(int(inner))
    try:
        innermost_first = list(TopologicalSorter(inside).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        row = nested[(funds.owner[nested] == cycle[0]) & (funds.inner[nested] == cycle[1])][0]
        path = " holds ".join(funds.names[fund] for fund in cycle)
        lines.fault(int(row), "id", f"no fund inside itself, but {path}")
        return False
    size = np.bincount(funds.owner, minlength=len(funds.names)).astype(float)
    depth = np.ones(len(funds.names), dtype=int)
    for fund in innermost_first:
        depth[fund] += depth[inside[fund]].max(initial=0)
        if depth[fund] > MOST_LEVELS:
            found = f"nested more than {MOST_LEVELS} deep under fund {funds.names[fund]}"
            lines.fault_in_whole(found, f"at most {MOST_LEVELS} levels of funds")
            return False
        size[fund] += size[inside[fund]].sum()
    if (count := size[held[held != BLANK]].sum()) > MOST_LINES:
        lines.fault_in_whole(f"{count:,.0f} lines once expanded", f"at most {MOST_LINES:,}")
        return False
    return True
