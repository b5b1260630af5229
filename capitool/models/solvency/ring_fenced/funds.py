"""Which fund each row of the input belongs to. This is the same under every rule set."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.ring_fenced.declare import RING_FENCED_FUNDS, FundKind
from capitool.notes import Notes
from capitool.spelling import did_you_mean, fold
from capitool.tables.table import Table

REMAINING = "remaining"
_MATCHING, _UNNAMED = FundKind.MATCHING.label, FundKind.RING_FENCED.label
# Far more than any firm has: beyond it the column holds something else, such as ids.
_MOST_FUNDS = 200
_HOLD_ASSETS = ("assets", "cashflows")
# Fewer than a yes/no column takes, as F, 1 or ON may well be a fund's name.
_YES = ("yes", "y", "true", "si", "verdadero")
_NO = ("no", "n", "false", "falso", "0", "none", "remaining_part")
# A spreadsheet may write fund 7 as 7.0.
_WHOLE = re.compile(r"(?<=\d)\.0$")
# In place of a fund's number, until all the names are known.
_ANY = -1


@frozen
class Fund:
    name: str
    # None for the remaining part.
    kind: FundKind | None
    # In table `ring_fenced_funds`.
    row: int | None = None


@frozen
class Funds:
    # The remaining part comes first.
    all: Sequence[Fund]
    table: Table | None
    # By the name of each table that has a row in some fund: each row's place in `all`.
    numbers: Mapping[str, Ints]

    def of(self, table: Table) -> Ints:
        return self.numbers.get(table.spec.name, np.broadcast_to(np.int16(0), len(table)))

    def is_matching(self, table: Table) -> Bools:
        if table.spec.name not in self.numbers:
            return table.flags("matching")
        by_kind = np.array([fund.kind is FundKind.MATCHING for fund in self.all])
        return table.flags("matching") | by_kind[self.of(table)]

    def stated(self, fund: Fund, name: str) -> float | None:
        """The fund's cell in table `ring_fenced_funds`."""
        if self.table is None or fund.row is None or not self.table.given(name)[fund.row]:
            return None
        return float(self.table.numbers(name)[fund.row])


def read_funds(inputs: Inputs, assets: Table | None) -> Funds:
    """`assets` is that table in our own columns."""
    listing = inputs.tables.get(RING_FENCED_FUNDS.name)
    tables = [
        table
        for table in {**inputs.tables, "assets": assets, "lookthrough": None}.values()
        if table is not None and (table.has("ring_fenced") or table.has("matching"))
    ]
    funds = {REMAINING: Fund(REMAINING, None), **_listed(listing)}
    numbers = {table.spec.name: _named(table, funds, listing is not None) for table in tables}
    for table in tables:
        _place_unnamed(table, numbers[table.spec.name], funds, listing is not None)
        _place_matching(table, numbers[table.spec.name], funds)
        _check_spelling(table, funds, inputs.notes)
    found = Funds(list(funds.values()), listing, {k: v for k, v in numbers.items() if v.any()})
    _check_use(found, tables, assets is not None)
    return found


def fund_key(name: str) -> str:
    """One key for the ways to write a name."""
    key = fold(_WHOLE.sub("", name)) or _bare(name)
    if not key or key in _NO:
        return REMAINING
    return _UNNAMED if key in _YES else key


def _bare(name: str) -> str:
    return re.sub(r"[-–—\s_./]+", "", _WHOLE.sub("", name).casefold())


def _fund(name: str, code: int = BLANK, row: int | None = None) -> Fund:
    key = fund_key(name)
    usual = FundKind.MATCHING if key.startswith(_MATCHING) else FundKind.RING_FENCED
    return Fund(key if key == _UNNAMED else name, usual if code == BLANK else FundKind(code), row)


def _listed(table: Table | None) -> dict[str, Fund]:
    funds: dict[str, Fund] = {}
    if table is None:
        return funds
    for row, name in enumerate(table.text("id")):
        if name is None:
            continue
        if (key := fund_key(name)) == REMAINING:
            table.fault(row, "id", "a fund's name: the remaining part has no row here")
        elif key in funds:
            table.fault(row, "id", "a name that no earlier row has")
        elif len(funds) == _MOST_FUNDS:
            table.fault(row, "id", f"at most {_MOST_FUNDS} funds")
            break
        else:
            funds[key] = _fund(name, table.codes("kind")[row], row)
    is_pension = table.codes("kind") == FundKind.ARTICLE_304
    table.require(is_pension, "notional_scr", "for an article_304 fund")
    table.fault(
        ~is_pension & table.given("notional_scr"),
        "notional_scr",
        "a blank, but for an article_304 fund",
    )
    return funds


def _named(table: Table, funds: dict[str, Fund], is_closed: bool) -> Ints:
    """Each row's fund by the name that it gives. New names join `funds`, unless that is closed."""
    written = table.text("ring_fenced").compacted()
    numbers = np.zeros(len(written.categories) + 1, dtype=np.int16)
    for code, name in enumerate(written.categories):
        if (key := fund_key(name)) == _UNNAMED and key not in funds:
            numbers[code] = _ANY
            continue
        if key not in funds:
            if len(funds) > _MOST_FUNDS or code > 2 * _MOST_FUNDS:
                expected = f"one of at most {_MOST_FUNDS} funds"
                table.fault(written.codes >= code, "ring_fenced", expected)
                break
            if is_closed and not key.startswith(_MATCHING):
                hint = did_you_mean(name, [fund.name for fund in funds.values()])
                expected = f"a fund of table {RING_FENCED_FUNDS.name}{hint}"
                table.fault(written.codes == code, "ring_fenced", expected)
                continue
            funds[key] = _fund(name)
        numbers[code] = list(funds).index(key)
    return numbers[written.codes]


def _place_unnamed(table: Table, numbers: Ints, funds: dict[str, Fund], is_closed: bool) -> None:
    """A row that only says yes joins the only ring-fenced fund."""
    if not (rows := numbers == _ANY).any():
        return
    fenced = [at for at, x in enumerate(funds.values()) if at and x.kind is not FundKind.MATCHING]
    if len(fenced) == 1:
        numbers[rows] = fenced[0]
    elif not fenced and not is_closed:
        numbers[rows], funds[_UNNAMED] = len(funds), _fund(_UNNAMED)
    else:
        numbers[rows] = 0
        why = "there are several" if fenced else f"table {RING_FENCED_FUNDS.name} has no such one"
        table.fault(rows, "ring_fenced", f"the name of its ring-fenced fund, as {why}")


def _place_matching(table: Table, numbers: Ints, funds: dict[str, Fund]) -> None:
    """A row that is marked `matching` and names no fund joins the only matching portfolio."""
    by_kind = np.array([fund.kind is FundKind.MATCHING for fund in funds.values()])
    is_denied = by_kind[numbers] & table.given("matching") & ~table.flags("matching")
    table.fault(is_denied, "matching", "yes or a blank, as its fund is a matching portfolio")
    if not (rows := table.flags("matching") & (numbers == 0)).any():
        return
    if by_kind.sum() > 1:
        table.fault(rows, "ring_fenced", "the name of its matching portfolio, as there are several")
    elif by_kind.any():
        numbers[rows] = by_kind.argmax()
    elif _MATCHING in funds:
        table.fault(rows, "ring_fenced", "the name of its matching portfolio")
    else:
        numbers[rows], funds[_MATCHING] = len(funds), _fund(_MATCHING)


def _check_spelling(table: Table, funds: dict[str, Fund], notes: Notes) -> None:
    """A+ and A- have one key, but may be meant as two funds."""
    for name in table.text("ring_fenced").compacted().categories[: 2 * _MOST_FUNDS]:
        fund = funds.get(key := fund_key(name))
        if fund and key not in (REMAINING, _UNNAMED) and _bare(name) != _bare(fund.name):
            notes.warn(f"{name} and {fund.name} are taken as one fund.")


def _check_use(funds: Funds, tables: Sequence[Table], has_assets: bool) -> None:
    """A name that stands apart from the assets, or from all risk, is most likely a slip."""
    for number, fund in enumerate(funds.all[1:], start=1):
        naming = [table for table in tables if (funds.of(table) == number).any()]
        names = {table.spec.name for table in naming}
        if funds.table is not None and fund.row is not None:
            if not naming:
                funds.table.fault(fund.row, "id", "a fund that some row names in ring_fenced")
        elif names.isdisjoint(_HOLD_ASSETS) if has_assets else names == {"own_funds"}:
            hint = did_you_mean(fund.name, [x.name for x in funds.all if x is not fund])
            what = "holds assets" if has_assets else "runs some risk"
            for table in naming:
                table.fault(
                    (funds.of(table) == number) & table.given("ring_fenced"),
                    "ring_fenced",
                    f"a fund that {what}, or one of table {RING_FENCED_FUNDS.name}{hint}",
                )
