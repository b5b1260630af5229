"""The result tables with a row per asset, per fund line and per liability."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.coded import Coded, coded_text
from capitool.models.solvency.allocation import Allocation
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.kinds import AssetType, Underlying
from capitool.models.solvency.market.debt import article, treatment_words
from capitool.models.solvency.market.equity import Bucket
from capitool.models.solvency.market.equity_risk import Relief, is_property
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.nodes import LABELS
from capitool.result import Field, ResultTable, Unit

_CLAIMS = (AssetType.CASH, AssetType.CEDANT_DEPOSIT, AssetType.MORTGAGE, AssetType.RECEIVABLE)


def assets_table(market: Market, allocation: Allocation, rule: Coded) -> ResultTable:
    book, assets = market.book, market.book.sheet.assets
    assert assets is not None
    own, positions = slice(len(assets)), book.positions

    def summed(amounts: Floats) -> Floats:
        return positions.by_holder(amounts)[own]

    value, spread, equity = map(summed, (book.value, market.spread.loss, market.equity.loss))
    # A derivative's shock falls on its exposure, so its charge is no share of its value.
    by_exposure = book.is_a(*kinds.DERIVATIVES, AssetType.UNCLASSIFIED)[own]
    shocked = np.where(by_exposure & (book.exposure[own] != value), 0.0, value)
    return ResultTable(
        "assets",
        "Assets",
        [
            Field("id", "Asset", assets.text("id"), Unit.TEXT),
            *_description(market, own),
            _money("value", "Value", value),
            Field("spread_stress", "Spread stress", share(spread, shocked, np.nan), Unit.RATE),
            _money("spread_charge", "Spread charge", spread, "{value}*{spread_stress}"),
            Field("equity_shock", "Equity shock", share(equity, shocked, np.nan), Unit.RATE),
            _money("equity_charge", "Equity charge", equity, "{value}*{equity_shock}"),
            _money("property_charge", "Property charge", summed(market.property_loss)),
            *(_money(name, label, summed(loss)) for name, label, loss in _interest(market)),
            *_allocated(allocation, own),
            Field("rule", "Rule", rule[own], Unit.TEXT),
        ],
        note="Charges are before diversification, and a fund's are those of its lines. The "
        "contributions are Euler's shares: of the market module, and of the SCR through market, "
        "default and intangible risk. The marginal SCR is the fall in the basic SCR if the asset "
        "were gone.",
        rows_of="assets",
    )


def lookthrough_table(market: Market, rule: Coded) -> ResultTable | None:
    book, positions = market.book, market.book.positions
    rows = np.flatnonzero(positions.from_table("lookthrough"))
    if not len(rows) or book.sheet.assets is None:
        return None
    lines = positions.blocks[1]
    holders = book.sheet.assets.text("id")[positions.holder[rows]]
    return ResultTable(
        "lookthrough",
        "Your share of the funds' holdings",
        [
            Field("asset", "Asset", holders, Unit.TEXT),
            Field("fund", "Fund", lines.of(lines.table.text("fund")), Unit.TEXT),
            Field("id", "Line", lines.of(lines.table.text("id")), Unit.TEXT),
            *_description(market, rows),
            _money("value", "Value", book.value[rows]),
            _money("spread_charge", "Spread charge", market.spread.loss[rows]),
            _money("equity_charge", "Equity charge", market.equity.loss[rows]),
            _money("property_charge", "Property charge", market.property_loss[rows]),
            *(_money(name, label, loss[rows]) for name, label, loss in _interest(market)),
            Field("rule", "Rule", rule[rows], Unit.TEXT),
        ],
    )


def is_listed_apart(market: Market) -> Bools:
    """The positions of the result table `liabilities`."""
    return market.book.is_a(kinds.LIABILITY, kinds.CASH_FLOWS)


def liabilities_table(market: Market, allocation: Allocation) -> ResultTable | None:
    book, positions = market.book, market.book.positions
    rows = np.flatnonzero(is_listed_apart(market))
    if not len(rows):
        return None
    is_valued = ~np.isnan(book.sheet.value[rows]) | (market.interest is not None)
    sides = coded_text(book.sheet.is_liability[rows].astype(int), kinds.Side.labels())
    return ResultTable(
        "liabilities",
        "Liabilities, and cash flows that are positions of their own",
        [
            Field("id", "Group", [positions.id_of(row) for row in rows.tolist()], Unit.TEXT),
            Field("side", "Side", sides, Unit.TEXT),
            Field("currency", "Currency", book.sheet.currency[rows], Unit.TEXT),
            _money("value", "Value to own funds", np.where(is_valued, book.value[rows], np.nan)),
            *(_money(name, label, loss[rows]) for name, label, loss in _interest(market)),
            *_allocated(allocation, positions.holder[rows]),
        ],
        note="A liability's value is negative, and a negative loss is a gain.",
    )


def _money(name: str, label: str, values: Floats, formula: str = "") -> Field:
    return Field(name, label, values, Unit.MONEY, formula, adds_up=True)


def _description(market: Market, rows: Ints | slice) -> list[Field]:
    book = market.book
    step = book.issuers.step[rows]
    return [
        Field("type", "Type", coded_text(book.kind[rows], kinds.TYPE_LABELS), Unit.TEXT),
        Field("currency", "Currency", book.sheet.currency[rows], Unit.TEXT),
        Field("cqs", "Credit quality step", np.where(step == BLANK, np.nan, step), Unit.COUNT),
        Field("duration", "Spread duration", market.spread.duration[rows], Unit.YEARS),
    ]


def _interest(market: Market) -> list[tuple[str, str, Floats]]:
    missing = np.broadcast_to(np.nan, (2, len(market.book)))
    up, down = missing if market.interest is None else market.interest.losses
    return [
        ("interest_up", "Loss if rates rise", up),
        ("interest_down", "Loss if rates fall", down),
    ]


def _allocated(allocation: Allocation, rows: Ints | slice) -> list[Field]:
    return [
        _money("contribution", "Contribution to market risk", allocation.contribution[rows]),
        _money("scr_contribution", "Contribution to the SCR", allocation.scr_contribution[rows]),
        Field("marginal_scr", "Marginal SCR", allocation.marginal[rows], Unit.MONEY),
    ]


def rules_applied(market: Market) -> Coded:
    """Each position's treatment in words. A later entry overrides an earlier one."""
    book, rules, equity = market.book, market.book.rules, market.equity
    words = treatment_words(rules)
    code = market.spread.tabled.treatment.astype(np.int16)
    is_debt = code != BLANK
    first_loss = f"first-loss cover, {article(rules['market.spread.first_loss'])}"
    code[is_debt & (market.spread.stress < market.spread.table_stress)] += len(words)
    is_freed = is_debt & (book.issuers.exempt_share > 0) & (code >= len(words))
    code[is_freed] += len(words)
    words += [
        f"{text}; {what}" for what in ("collateral, Art. 176(5)", first_loss) for text in words
    ]

    def say(where: Bools, text: str) -> None:
        code[where] = len(words)
        words.append(text)

    say(book.is_a(*_CLAIMS) | book.is_defaulted, "Counterparty default module, Art. 189")
    say(book.kind == AssetType.INTANGIBLE, "Intangible asset, Art. 203")
    say(book.kind == AssetType.BORROWING, "Borrowing")
    say(book.is_derivative, "Derivative")
    say(book.underlying == Underlying.INTEREST, "Interest rate derivative, Art. 165")
    say(book.underlying == Underlying.CURRENCY, "Currency derivative, Art. 188")
    say(book.kind == AssetType.CREDIT_DERIVATIVE, "Credit derivative, Art. 179")
    say(is_property(book), f"Property, {article(rules['market.property'])}")
    for bucket in Bucket:
        name = LABELS[f"market.equity.{bucket.label}"]
        if (here := equity.bucket == bucket).any():
            say(here, f"{name}, {article(rules['market.equity.shocks'])}")
            for relief in Relief:
                cited = article(rules[f"market.equity.{relief.label}"])
                say(here & (equity.relief == relief), f"{name}, {relief.label}, {cited}")
    is_opaque = book.is_a(AssetType.FUND, AssetType.UNCLASSIFIED) & (equity.relief == BLANK)
    say(is_opaque & (equity.bucket == Bucket.TYPE2), "Type 2 equity by default, Art. 168(3)")
    say(book.sheet.is_looked_through, "Looked through, Art. 84")
    say(book.borne == 0, "Unit-linked: policyholders bear the risk")
    return coded_text(code, words)
