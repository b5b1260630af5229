"""Which fund each row of the input belongs to. This is the same under every rule set."""

from collections.abc import Mapping, Sequence

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.ring_fenced.declare import RING_FENCED_FUNDS, FundKind
from capitool.spelling import did_you_mean, fold
from capitool.tables.cells.words import FLAGS
from capitool.tables.table import Table

REMAINING = "remaining"
_MATCHING, _UNNAMED = FundKind.MATCHING.label, FundKind.RING_FENCED.label
# Far more than any firm has: beyond it the column holds something else, such as ids.
_MOST_FUNDS = 200
_HOLD_ASSETS = ("assets", "cashflows", "modules")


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
        for table in {**inputs.tables, "assets": assets}.values()
        if table is not None and (table.has("ring_fenced") or table.has("matching"))
    ]
    funds = {REMAINING: Fund(REMAINING, None), **_listed(listing)}
    numbers = {table.spec.name: _named(table, funds, listing is not None) for table in tables}
    for table in tables:
        _place_matching(table, numbers[table.spec.name], funds)
    found = Funds(list(funds.values()), listing, {k: v for k, v in numbers.items() if v.any()})
    _check_use(found, tables, assets is not None)
    return found


def fund_key(name: str) -> str:
    """One key for the ways to write a name. A letter or a digit is a name, but for Y, N and 0."""
    key = fold(name)
    answer = FLAGS.get(key) if len(key) > 1 or key in ("y", "n", "0") else None
    if answer is False or key in ("", "none", "remaining_part"):
        return REMAINING
    return _UNNAMED if answer else key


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
        if (key := fund_key(name)) not in funds:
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


def _check_use(funds: Funds, tables: Sequence[Table], has_assets: bool) -> None:
    """A name that stands apart from the assets is most likely a slip for another."""
    for number, fund in enumerate(funds.all[1:], start=1):
        naming = [table for table in tables if (funds.of(table) == number).any()]
        if funds.table is not None and fund.row is not None:
            if not naming:
                funds.table.fault(fund.row, "id", "a fund that some row names in ring_fenced")
        elif has_assets and not any(table.spec.name in _HOLD_ASSETS for table in naming):
            hint = did_you_mean(fund.name, [x.name for x in funds.all if x is not fund])
            for table in naming:
                table.fault(
                    (funds.of(table) == number) & table.given("ring_fenced"),
                    "ring_fenced",
                    f"a fund that holds assets, or one of table {RING_FENCED_FUNDS.name}{hint}",
                )
