"""The positions that bear counterparty default risk, for that module."""

import numpy as np

from capitool.arrays import BLANK, Floats, Ints
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, IssuerType, is_one_of
from capitool.models.solvency.handover import Claim, Claims, Handover
from capitool.models.solvency.market.allocation import market_without
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.tree import Node

_CLAIMS: dict[int, Claim] = {
    AssetType.CASH: Claim.CASH_AT_BANK,
    AssetType.CEDANT_DEPOSIT: Claim.DEPOSIT_WITH_CEDANT,
    **dict.fromkeys(kinds.DERIVATIVES, Claim.DERIVATIVE),
    AssetType.MORTGAGE: Claim.MORTGAGE,
    AssetType.RECEIVABLE: Claim.OTHER,
}


def claims_in(book: Book) -> tuple[Ints, Ints]:
    """The positions that are claims, and the kind of each."""
    claim_of = np.array([_CLAIMS.get(code, BLANK) for code in range(len(kinds.TYPE_LABELS))])
    kind = np.where(book.is_defaulted, Claim.DEFAULTED_LOAN, claim_of[book.kind])
    rows = np.flatnonzero((kind != BLANK) & (book.borne > 0))
    return rows, kind[rows]


def handover_of(market: Market | None, node: Node, down: bool) -> Handover:
    if market is None or market.book.sheet.assets is None:
        return Handover()
    book = market.book
    issuers, positions = book.issuers, book.positions
    rows, kind = claims_in(book)
    is_credit = book.kind[rows] == AssetType.CREDIT_DERIVATIVE
    is_deemed = is_one_of(issuers.kind[rows], IssuerType.BANK, IssuerType.EQUIVALENT_INSURER)
    claims = Claims(
        positions.text("id")[rows].compacted(),
        issuers.name[rows].compacted(),
        positions.text("issuer")[rows].compacted(),
        kind,
        (book.value * book.borne)[rows],
        np.where(is_credit, issuers.entity_step[rows], issuers.step[rows]),
        issuers.is_exempt[rows] & ~is_credit,
        is_deemed,
        np.where(is_deemed, np.nan, issuers.solvency_ratio[rows]),
        positions.money("collateral")[rows],
        _mitigation(market, node, down, rows),
    )
    is_intangible = (book.kind == AssetType.INTANGIBLE) & book.in_part
    return Handover(claims, float(book.value[is_intangible].sum()) if is_intangible.any() else None)


def _mitigation(market: Market, node: Node, down: bool, rows: Ints) -> Floats:
    """The market charge without a derivative less that with it (Art. 196)."""
    is_derivative = market.book.is_derivative[rows]
    effect = np.zeros(len(rows))
    if count := int(is_derivative.sum()):
        owner = np.full(len(market.book), BLANK)
        owner[rows[is_derivative]] = np.arange(count)
        without = market_without(market, node, down, owner, count, firm_chooses=True)
        effect[is_derivative] = np.maximum(without - (node.gross or 0.0), 0.0)
    return effect
