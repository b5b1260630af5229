"""The market module by the rows of template S.26.01."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats
from capitool.models.solvency.assets.kinds import AssetType, Securitisation, is_one_of
from capitool.models.solvency.handover import Shocked
from capitool.models.solvency.market.debt import Treatment
from capitool.models.solvency.market.equity import Bucket
from capitool.models.solvency.market.equity_risk import Relief, is_property
from capitool.models.solvency.market.module import BONDS, EQUITY_KEYS, Market
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.tree import Node

_NODES = {
    "R0100": "market.interest",
    "R0200": "market.equity",
    "R0210": "market.equity.type1",
    "R0250": "market.equity.type2",
    "R0291": "market.equity.infrastructure_corporate",
    "R0292": "market.equity.infrastructure_project",
    "R0300": "market.property",
    "R0400": "market.spread",
    "R0410": "market.spread.bonds",
    "R0420": "market.spread.credit_derivatives",
    "R0450": "market.spread.securitisation",
    "R0500": "market.concentration",
    "R0600": "market.currency",
    "R0800": "market",
}
# Ordinary, strategic, long-term and duration-based holdings of each bucket.
_EQUITY_ROWS = {
    Bucket.TYPE1: ("R0221", "R0230", "R0231", "R0240"),
    Bucket.TYPE2: ("R0261", "R0270", "R0271", "R0280"),
    Bucket.INFRASTRUCTURE_PROJECT: ("R0296", "R0297", "R0298"),
    Bucket.INFRASTRUCTURE_CORPORATE: ("R0293", "R0294", "R0295"),
}
_RELIEFS = (Relief.STRATEGIC, Relief.LONG_TERM, Relief.DURATION_BASED)
_CODES = {key: code for code, key in _NODES.items()}


def market_rows(market: Market | None, node: Node) -> dict[str, Shocked]:
    rows = {code: Shocked(net=node[key].net, gross=node[key].gross) for code, key in _NODES.items()}
    if node.diversification is not None and node.net is not None:
        net = node.net - sum(child.net or 0.0 for child in node.children)
        rows["R0700"] = Shocked(net=net, gross=node.diversification)
    return rows if market is None else rows | _shock_rows(market)


def _shock_rows(market: Market) -> dict[str, Shocked]:
    rows: dict[str, Shocked] = {}
    book, leaves, bucket = market.book, market.leaves, market.equity.bucket
    is_credit = book.kind == AssetType.CREDIT_DERIVATIVE
    is_securitised = book.kind == AssetType.SECURITISATION
    is_bond = (market.spread.tabled.treatment != BLANK) & ~is_securitised

    def add(key: str, held: Bools, *codes: str) -> None:
        if isinstance(leaf := leaves.get(key), Scenarios):
            for scenario, code in enumerate(codes or (_CODES[key],)):
                rows[code] = _shocked(market, leaf, scenario, held)

    if market.interest is not None:
        add("market.interest", market.interest.method != BLANK, "R0120", "R0110")
    if market.currency is not None:
        add("market.currency", market.currency.is_foreign, "R0610", "R0620")
    add("market.property", is_property(book))
    add(BONDS, is_bond)
    add("market.spread.securitisation", is_securitised)
    add("market.spread.credit_derivatives", is_credit, "R0440", "R0430")
    for member, codes in _EQUITY_ROWS.items():
        if (key := EQUITY_KEYS[member]) in leaves:
            here, relief = bucket == member, market.equity.relief
            add(key, here)
            parts = [relief == kind for kind in _RELIEFS[: len(codes) - 1]]
            for code, part in zip(codes, [~np.logical_or.reduce(parts), *parts], strict=True):
                rows[code] = _assets_only(market, here & part, market.equity.loss, charge=False)
    if BONDS in leaves:
        loss = market.spread.loss
        for code, part in _debt_rows(market, is_bond, is_securitised).items():
            rows[code] = _assets_only(market, part, loss, charge=True)
    if market.concentration is not None:
        names = market.concentration
        rows["R0500"] = Shocked(names.assets, net=names.net, gross=names.gross)
    return rows


def _debt_rows(market: Market, is_bond: Bools, is_securitised: Bools) -> dict[str, Bools]:
    treatment = market.spread.tabled.treatment

    def under(*tables: Treatment) -> Bools:
        return is_one_of(treatment, *tables)

    project, corporate = Treatment.INFRASTRUCTURE_PROJECT, Treatment.INFRASTRUCTURE_CORPORATE
    classes = market.book.positions.codes("securitisation")
    is_sts = under(Treatment.STS_SENIOR, Treatment.STS_SENIOR_UNRATED, Treatment.STS_NON_SENIOR)
    return {
        "R0412": is_bond & ~under(project, corporate),
        "R0413": under(project),
        "R0414": under(corporate),
        "R0461": is_sts & (classes == Securitisation.STS_SENIOR),
        "R0462": is_sts & (classes == Securitisation.STS_NON_SENIOR),
        "R0463": under(Treatment.NON_STS_SENIOR),
        "R0464": under(Treatment.NON_STS),
        "R0480": under(Treatment.RESECURITISATION),
        "R0481": under(Treatment.NON_STS, Treatment.NON_STS_SENIOR),
        "R0482": under(Treatment.TYPE1) | (is_sts & (classes == Securitisation.TYPE1)),
        "R0483": is_securitised & under(Treatment.EXEMPT),
    }


def _assets_only(market: Market, held: Bools, loss: Floats, charge: bool) -> Shocked:
    rows = np.flatnonzero(held & market.book.in_part)
    value = float(np.sum(market.book.value[rows] * market.book.borne[rows]))
    lost = float(loss[rows].sum())
    gross = max(lost - float(market.spread.offset[rows].sum()), 0.0) if charge else None
    return Shocked(value, assets_after=value - lost, gross=gross)


def _shocked(market: Market, leaf: Scenarios, scenario: int, held: Bools) -> Shocked:
    book, held = market.book, held.copy()
    held[leaf.rows] = True
    value, loss, owes = (
        book.value * book.borne * held,
        leaf.losses[scenario],
        book.sheet.is_liability,
    )
    liabilities, rise = -float(value[owes].sum()), float(loss[owes[leaf.rows]].sum())
    assets, fall = float(value.sum()) + liabilities, float(loss.sum()) - rise
    counts = (leaf.choice == scenario) | (not leaf.each_chooses)
    return Shocked(
        assets,
        liabilities,
        assets - fall,
        liabilities + rise - float(leaf.absorbed[scenario].sum()),
        liabilities + rise,
        float(np.maximum(leaf.net_totals[scenario, counts], 0).sum()),
        float(np.maximum(leaf.totals[scenario, counts], 0).sum()),
    )
