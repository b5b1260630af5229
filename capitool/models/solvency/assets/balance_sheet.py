"""From the input tables to one list of positions, in the reporting currency."""

from collections.abc import Callable
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.currencies import conversion_rates, currencies_of
from capitool.book.maturity import years_left
from capitool.coded import Coded, coded_text, numbered
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import restated
from capitool.models.solvency.assets.cic import cic_types
from capitool.models.solvency.assets.kinds import DERIVATIVES, Side, is_one_of
from capitool.models.solvency.assets.lookthrough import Expansion, look_through, unheld_funds
from capitool.models.solvency.assets.positions import Block, Positions
from capitool.models.solvency.ring_fenced.funds import Funds
from capitool.spelling import listed
from capitool.tables.table import Table


@frozen
class Flows:
    """Payments by position: positive if received."""

    position: Ints
    time: Floats
    amount: Floats


@frozen
class BalanceSheet:
    """All that is the same under every rule set."""

    positions: Positions
    assets: Table | None
    # Signed; NaN where only cash flows give it.
    value: Floats
    currency: Coded
    maturity: Floats
    flows: Flows
    has_flows: Bools
    is_liability: Bools
    in_type1_fund: Bools
    # Funds that their lines stand in for.
    is_looked_through: Bools
    # Its ring-fenced fund or matching portfolio, as a place in `Funds.all`.
    ring_fenced: Ints
    is_matching: Bools

    def inherited(self, name: str) -> Bools:
        """A flag of a position, or of the asset whose fund it stands in."""
        own = self.positions.flags(name)
        if self.assets is None or not self.assets.has(name) or not self.is_looked_through.any():
            return own
        above = np.zeros(self.positions.holders, dtype=bool)
        above[: len(self.assets)] = self.assets.flags(name)
        return own | above[self.positions.holder]


def read_balance_sheet(
    assets: Table | None, lines: Table | None, funds: Funds, inputs: Inputs
) -> BalanceSheet | None:
    """None if no table of the balance sheet came. `lines` are those of the look-through."""
    liabilities, cashflows = restated(inputs, "liabilities"), inputs.tables.get("cashflows")
    blocks: list[Block] = []
    expansion = _expansion(assets, lines, inputs)
    if assets is not None:
        kept = np.ones(len(assets)) if expansion is None else expansion.kept
        blocks.append(Block(assets, None, kept, np.arange(len(assets))))
    if lines is not None and expansion is not None:
        blocks.append(Block(lines, expansion.rows, expansion.scale, expansion.holder))
    if liabilities is not None:
        first = 0 if assets is None else len(assets)
        holder = first + np.arange(len(liabilities))
        blocks.append(Block(liabilities, None, np.full(len(liabilities), -1.0), holder))
    flows = Flows(np.empty(0, dtype=np.int64), np.empty(0), np.empty(0))
    if cashflows is not None:
        flows = _flows(cashflows, blocks, funds, inputs)
    if not blocks:
        return None

    positions = Positions.of(blocks)
    value, in_type1_fund = np.array(positions.money("value")), np.zeros(len(positions), dtype=bool)
    is_looked_through = np.zeros(len(positions), dtype=bool)
    if expansion is not None:
        in_funds = positions.from_table("lookthrough")
        value[in_funds], in_type1_fund[in_funds] = expansion.value, expansion.in_type1_fund
        is_looked_through[expansion.holder] = True
        is_looked_through[in_funds] = expansion.is_fund
    has_flows = np.bincount(flows.position, minlength=len(positions)) > 0
    positions.require(positions.from_table("liabilities") & ~has_flows, "value", "or cash flows")
    return BalanceSheet(
        positions,
        assets,
        value,
        positions.joined_text(lambda table: currencies_of(table, inputs)),
        positions.joined(
            lambda table: years_left(table, inputs) if table.spec.declares("maturity") else None,
            np.nan,
        ),
        flows,
        has_flows,
        positions.from_table("liabilities") | (positions.codes("side") == Side.LIABILITY),
        in_type1_fund,
        is_looked_through,
        _of_holders(positions, funds, funds.of, np.int16(0)),
        _of_holders(positions, funds, funds.is_matching, False),
    )


def _of_holders(
    positions: Positions, funds: Funds, column: Callable[[Table], Any], blank: Any
) -> Any:
    """A line of the look-through belongs where the asset that holds it does."""
    if len(funds.all) == 1:
        return np.broadcast_to(blank, len(positions))
    holders = [block for block in positions.blocks if block.table.spec.name != "lookthrough"]
    return np.concatenate([block.of(column(block.table)) for block in holders])[positions.holder]


def _expansion(assets: Table | None, lines: Table | None, inputs: Inputs) -> Expansion | None:
    if lines is None:
        return None
    if assets is None:
        lines.fault_in_whole("given without assets", "a table of assets that holds its funds")
        return None
    unheld = unheld_funds(assets, lines)
    names = listed(lines.text("fund")[unheld])
    if lines is inputs.tables["lookthrough"] or len(unheld) == len(lines.text("fund").categories):
        for row in unheld:
            lines.fault(int(row), "fund", "the id or fund_code of an asset, or of another line")
    elif len(unheld):
        # A manager's file often lists every share class.
        inputs.notes.assume(f"No asset holds these portfolios of the lookthrough file: {names}.")
    return look_through(assets, lines, inputs.notes)


def _flows(table: Table, blocks: list[Block], funds: Funds, inputs: Inputs) -> Flows:
    """Tie each payment to its position. Those with none are added to `blocks` as positions."""
    table.require(~table.given("date"), "time", "or a date")
    is_paid = table.codes("side") == Side.LIABILITY
    position, scale = np.full(len(table), BLANK), np.where(is_paid, -1.0, 1.0)
    currency, rate = currencies_of(table, inputs), np.array(conversion_rates(table, inputs))
    start = 0
    for block in blocks:
        owner = block.table
        if block.rows is None:
            row = table.rows_in("id", owner)
            is_own_side = is_paid == (owner.spec.name == "liabilities")
            here = (row != BLANK) & is_own_side
            here |= _runs_both_ways(owner, row[here])[row] & ~_is_elsewhere(table, owner, blocks)
            position[here] = start + row[here]
            scale[here] = np.where(is_own_side[here], 1.0, -1.0) * block.scale[row[here]]
            theirs = currencies_of(owner, inputs)
            theirs = coded_text(np.append(theirs.codes, BLANK)[row], theirs.categories)
            same = np.append(theirs.categories.positions(currency.categories), BLANK)
            differs = here & table.given("currency") & (same[currency.codes] != theirs.codes)
            table.fault(differs, "currency", f"the currency that its id has in {owner.spec.name}")
            _check_fund(table, here, owner, row, funds)
            if owner is inputs.tables[owner.spec.name]:
                rate[here] = conversion_rates(owner, inputs)[row[here]]
        start += len(block)

    loose = np.flatnonzero(position == BLANK)
    if len(loose):
        keys = table.text("id").codes.astype(np.int64) * len(currency.categories) + currency.codes
        keys = (keys * len(funds.all) + funds.of(table)) * 2 + funds.is_matching(table)
        group, _ = numbered((keys * 2 + is_paid)[loose])
        firsts = loose[np.unique(group, return_index=True)[1]]
        position[loose] = start + group
        holder = sum(len(block) for block in blocks if block.rows is None) + np.arange(len(firsts))
        blocks.append(Block(table, firsts, scale[firsts], holder))
    time = years_left(table, inputs, "time", "date")
    return Flows(position, time, table.numbers("amount") * rate * scale)


def _check_fund(flows: Table, here: Bools, owner: Table, row: Ints, funds: Funds) -> None:
    theirs = f"a blank, or what its id has in {owner.spec.name}"
    for name, column in (("matching", funds.is_matching), ("ring_fenced", funds.of)):
        if flows.has(name):
            differs = column(flows) != column(owner)[row]
            flows.fault(here & flows.given(name) & differs, name, theirs)


def _is_elsewhere(flows: Table, owner: Table, blocks: list[Block]) -> Bools:
    """Whether the other side of the balance sheet has the same id."""
    others = [block.table for block in blocks if block.rows is None and block.table is not owner]
    return flows.rows_in("id", others[0]) != BLANK if others else np.zeros(len(flows), dtype=bool)


def _runs_both_ways(owner: Table, with_flows: Ints) -> Bools:
    """By row, and False for BLANK: a swap has a leg that pays, and a liability has premiums."""
    both = np.bincount(with_flows, minlength=len(owner) + 1) > 0
    if owner.spec.declares("type"):
        written = owner.codes("type")
        kind = np.where(written == BLANK, cic_types(owner.text("cic")), written)
        both[:-1] &= is_one_of(kind, *DERIVATIVES)
    return both
