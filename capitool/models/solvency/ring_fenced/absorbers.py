"""Each part's share of the discretionary benefits and of the tax relief."""

import math
from collections.abc import Sequence

from capitool.arrays import Ints
from capitool.inputs import Inputs
from capitool.models.solvency.capital.adjustments import BENEFITS, TAX_SUPPORT, Absorbers, Amount
from capitool.models.solvency.ring_fenced.declare import RING_FENCED_FUNDS
from capitool.models.solvency.ring_fenced.funds import Fund, Funds
from capitool.spelling import listed

_SHARED = (BENEFITS, *TAX_SUPPORT)
_LIABILITIES = "deferred_tax_liabilities"
_LISTING = f"table {RING_FENCED_FUNDS.name}"


def absorbers_by_part(
    whole: Absorbers, funds: Funds, part_of: Ints, inputs: Inputs
) -> list[Absorbers]:
    """`part_of` gives each fund's part. The remaining part has what the others leave."""
    if len(funds.all) == 1:
        return [whole]
    apart = [fund for fund, part in zip(funds.all, part_of, strict=True) if part]
    merged = [fund for fund in funds.all if fund not in apart]
    left = dict(whole.amounts)
    for name in _SHARED:
        theirs, ours = _total(funds, apart, name), _total(funds, merged, name)
        if (total := left.get(name)) is None:
            if ours is not None:
                left[name] = Amount(ours, _LISTING)
            continue
        _check_total(funds, name, total)
        if theirs is not None:
            rest = total.value - theirs
            rest = 0.0 if math.isclose(total.value, theirs) else rest
            left[name] = Amount(rest, f"{total.source}, less the funds' shares", total.is_stated)
        elif apart and total.value:
            inputs.notes.assume(f"All of {name} is the remaining part's: no fund has a share.")
    if "tax_rate" not in left:
        _check_rates(funds, merged, inputs)
    if rated := [fund.name for fund in merged if funds.stated(fund, "tax_rate") is not None]:
        inputs.notes.assume(f"With the remaining part, {listed(rated)} takes that part's tax rate.")
    found = [Absorbers(left), *(_of_fund(whole, funds, fund) for fund in apart)]
    _check_netting([own.value(_LIABILITIES) or 0.0 for own in found], inputs)
    return found


def _of_fund(whole: Absorbers, funds: Funds, fund: Fund) -> Absorbers:
    amounts = {}
    if (rate := whole.amounts.get("tax_rate")) is not None:
        amounts["tax_rate"] = Amount(rate.value, rate.source, is_stated=False)
    for name in ("tax_rate", *_SHARED):
        if (value := funds.stated(fund, name)) is not None:
            assert funds.table is not None and fund.row is not None
            amounts[name] = Amount(value, str(funds.table.place_of(fund.row, name)))
    return Absorbers(amounts, f"in {_LISTING}")


def _total(funds: Funds, among: Sequence[Fund], name: str) -> float | None:
    stated = [value for fund in among if (value := funds.stated(fund, name)) is not None]
    return math.fsum(stated) if stated else None


def _check_total(funds: Funds, name: str, total: Amount) -> None:
    """Net deferred tax liabilities may be negative, so a fund's may pass the firm's."""
    shares = _total(funds, funds.all, name) or 0.0
    if funds.table is None or name == _LIABILITIES:
        return
    if shares > total.value and not math.isclose(shares, total.value):
        funds.table.fault(
            funds.table.given(name),
            name,
            f"shares that add up to no more than the firm's {total.value:,.2f} ({total.source})",
        )


def _check_netting(by_part: Sequence[float], inputs: Inputs) -> None:
    if min(by_part) < 0 < max(by_part):
        owed = math.fsum(amount for amount in by_part if amount > 0)
        inputs.notes.warn(
            f"Deferred tax liabilities of {owed:,.2f} support the parts' tax relief, though the "
            f"firm's come to {math.fsum(by_part):,.2f}: one part's deferred tax assets are not set "
            "against another's liabilities."
        )


def _check_rates(funds: Funds, merged: Sequence[Fund], inputs: Inputs) -> None:
    """With no rate for the firm, what supports a fund's tax relief needs the fund's own."""
    for fund in funds.all:
        is_supported = any(funds.stated(fund, name) is not None for name in TAX_SUPPORT)
        if is_supported and (fund in merged or funds.stated(fund, "tax_rate") is None):
            inputs.settings.fault("tax_rate", f"a rate, as {_LISTING} gives deferred taxes")
            return
