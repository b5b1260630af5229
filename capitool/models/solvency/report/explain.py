"""From an asset's cells to its charges, out of what the calculation kept."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import BLANK
from capitool.coded import Coded
from capitool.models.solvency.allocation import Allocation
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.positions import Positions
from capitool.models.solvency.calculation import Outcome
from capitool.models.solvency.market.columns import Infrastructure
from capitool.models.solvency.market.concentration import Concentration
from capitool.models.solvency.market.cover import REASONS
from capitool.models.solvency.market.debt import Treatment
from capitool.models.solvency.market.interest import Method
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.market.spread_tables import band_of, floored
from capitool.models.solvency.nodes import LABELS
from capitool.models.solvency.report.parts import within_part
from capitool.result import Step, Unit

_LINES_SHOWN = 10
_METHODS = {
    Method.YOUR_VALUATION: "your valuation",
    Method.CASH_FLOWS: "its cash flows, revalued",
    Method.NEXT_RESET: "one payment at the next reset",
    Method.TERMS: "the payments that its terms give, revalued",
    Method.DURATION: "one payment of the same duration",
    Method.UNKNOWN: "left out: nothing to revalue it by",
}


def explain_position(
    outcome: Outcome, market: Market, allocation: Allocation, rule: Coded, key: str
) -> list[Step] | None:
    if (at := _position_of(market.book.positions, key)) is None:
        return None
    own = outcome.parts[outcome.plan.part_of(market.book.sheet)[at]]
    assert own.market is not None
    steps = list(_steps(own.market, allocation, rule, at))
    return within_part(steps, outcome.plan.division, own.part)


def _position_of(positions: Positions, key: str) -> int | None:
    start = 0
    for block in positions.blocks:
        row = block.table.row_of(key)
        if row is not None:
            rows = [row] if block.rows is None else np.flatnonzero(block.rows == row)
            if len(rows):
                return start + int(rows[0])
        start += len(block)
    return None


def _steps(market: Market, allocation: Allocation, rule: Coded, at: int) -> Iterator[Step]:
    book, positions = market.book, market.book.positions
    holder = int(positions.holder[at])
    is_line = bool(positions.from_table("lookthrough")[at])
    is_fund = bool(book.sheet.is_looked_through[at]) and not is_line
    value = positions.by_holder(book.value)[holder] if is_fund else book.value[at]
    whence = _cell(market, at, "weight", "value", otherwise="the present value of its cash flows")
    share_of = f"your share, through {positions.id_of(holder)}; " if is_line else ""
    yield Step("Value", float(value), Unit.MONEY, share_of + whence)
    kind = kinds.TYPE_LABELS[book.kind[at]]
    yield Step("Type", kind, Unit.TEXT, _cell(market, at, "type", "cic"))
    if isinstance(treatment := rule[at], str):
        yield Step("Treatment", treatment, Unit.TEXT, book.rules.name)
    if book.exposure[at] != book.value[at]:
        yield Step("Exposure", float(book.exposure[at]), Unit.MONEY, _cell(market, at, "exposure"))
    if book.hedge_share is not None and book.hedge_share[at] < 1:
        source = f"not rolled; {book.rules['market.hedges'].citation}"
        yield Step("Share of its gains that counts", float(book.hedge_share[at]), Unit.RATE, source)
    if is_fund:
        yield from _lines(market, rule, holder)
    else:
        yield from _infrastructure(market, at)
        yield from _spread(market, at)
        yield from _prices(market, at)
        yield from _rates(market, at)
        if market.concentration is not None:
            yield from _concentration(market.concentration, at)
    if not is_line:
        yield from _shares(allocation, holder)


def _shares(allocation: Allocation, holder: int) -> Iterator[Step]:
    if not np.isnan(total := allocation.contribution[holder]):
        for name, parts in allocation.by_sub_module.items():
            if parts[holder]:
                label = f"Through {LABELS[f'market.{name}'].lower()}"
                source = "its part of that charge x the charge's weight in market risk"
                yield Step(label, float(parts[holder]), Unit.MONEY, source)
        yield Step("Contribution to market risk", float(total), Unit.MONEY, "their sum (Euler)")
    if not np.isnan(total := allocation.scr_contribution[holder]):
        for name, parts in allocation.by_module.items():
            if parts[holder]:
                label = f"In the SCR through {LABELS[name].lower()}"
                source = "its share of that module x the module's weight in the SCR"
                yield Step(label, float(parts[holder]), Unit.MONEY, source)
        yield Step("Contribution to the SCR", float(total), Unit.MONEY, "their sum (Euler)")
        marginal = allocation.marginal[holder]
        yield Step("Marginal SCR", float(marginal), Unit.MONEY, "basic SCR less that without it")


def _cell(market: Market, at: int, *names: str, otherwise: str = "") -> str:
    positions = market.book.positions
    given = [name for name in names if positions.given(name)[at]]
    return str(positions.place_of(at, given[0])) if given else otherwise


def _lines(market: Market, rule: Coded, holder: int) -> Iterator[Step]:
    positions = market.book.positions
    rows = np.flatnonzero(positions.holder == holder)
    losses = {
        "Spread charge": market.spread.loss[rows],
        "Equity charge": market.equity.loss[rows],
        "Property charge": market.property_loss[rows],
    }
    total = np.sum(list(losses.values()), axis=0)
    for at in np.argsort(-np.abs(total), kind="stable")[:_LINES_SHOWN]:
        if total[at]:
            row = int(rows[at])
            source = f"{rule[row]}; {positions.place_of(row, 'id')}"
            yield Step(f"Charge on {positions.id_of(row)}", float(total[at]), Unit.MONEY, source)
    if market.interest is not None:
        losses["Loss if rates rise"], losses["Loss if rates fall"] = market.interest.losses[:, rows]
    for label, loss in losses.items():
        if loss.any():
            yield Step(label, float(loss.sum()), Unit.MONEY, f"all {len(rows) - 1:,} lines")


def _infrastructure(market: Market, at: int) -> Iterator[Step]:
    claims = market.book.infrastructure
    for entry in np.flatnonzero(claims.rows == at):
        label = f"Qualifying infrastructure {Infrastructure(claims.kind[entry]).label}"
        source = "every criterion is met" if claims.is_checked[entry] else "as declared"
        qualifies = bool(claims.qualifies[entry])
        yield Step(label, qualifies, Unit.FLAG, source if qualifies else str(claims.failed[entry]))


def _spread(market: Market, at: int) -> Iterator[Step]:
    book, spread = market.book, market.spread
    code, own = int(spread.tabled.treatment[at]), int(book.issuers.step[at])
    if code == BLANK and not spread.loss[at]:
        return
    rating = _cell(market, at, "cqs", "rating", "issuer_rating", otherwise="no rating is given")
    yield Step("Credit quality step", "unrated" if own == BLANK else own, Unit.COUNT, rating)
    if not np.isnan(duration := spread.duration[at]):
        source = _cell(market, at, "duration", otherwise="of its payments, at its own yield")
        yield Step("Duration", float(duration), Unit.YEARS, source)
    if (earns := spread.earns[at]) != BLANK:
        cover = book.positions.numbers("cover")[at]
        yield Step("Guaranteed share", float(cover), Unit.RATE, REASONS[earns])
    if code != BLANK:
        table, step = Treatment(code).provision(book.rules), spread.tabled.step[at : at + 1]
        source = table.citation
        if "edges" in table and not np.isnan(duration):
            years = floored(spread.duration[at : at + 1], book.rules)
            a, b, edge = (float(x[0]) for x in band_of(table, step, years))
            row = "unrated" if step[0] == BLANK else f"step {step[0]}"
            source = f"{a:.2%} + {b:.2%} x ({years[0]:.4g} - {edge:g}), {row}; {source}"
        yield Step("Spread stress", float(spread.table_stress[at]), Unit.RATE, source)
    if spread.stress[at] != spread.table_stress[at]:
        source = _cell(market, at, "collateral", "cover", "guarantee_amount")
        yield Step("After collateral and cover", float(spread.stress[at]), Unit.RATE, source)
    usual = "exposure x duration x widening, Art. 179" if code == BLANK else "value x stress"
    source = _cell(market, at, "value_spread", otherwise=usual)
    yield Step("Spread charge", float(spread.loss[at]), Unit.MONEY, source)
    if spread.offset[at]:
        yield Step(
            "Offset by matched liabilities", float(spread.offset[at]), Unit.MONEY, "Art. 181"
        )


def _prices(market: Market, at: int) -> Iterator[Step]:
    equity, rules = market.equity, market.book.rules
    if equity.bucket[at] != BLANK:
        source = rules["market.equity.shocks"].citation
        if equity.relief[at] == BLANK:
            source = f"with a symmetric adjustment of {equity.adjustment:.2%}; {source}"
        yield Step("Equity shock", float(equity.shock[at]), Unit.RATE, source)
    if equity.loss[at]:
        source = _cell(market, at, "value_equity", otherwise="value or exposure x shock")
        yield Step("Equity charge", float(equity.loss[at]), Unit.MONEY, source)
    if market.property_loss[at]:
        rule = rules["market.property"]
        usual = f"a fall of {rule.number('fall'):.0%}; {rule.citation}"
        source = _cell(market, at, "value_property", otherwise=usual)
        yield Step("Property charge", float(market.property_loss[at]), Unit.MONEY, source)


def _rates(market: Market, at: int) -> Iterator[Step]:
    currency = market.book.sheet.currency
    if (rates := market.interest) is not None and rates.method[at] != BLANK:
        if not np.isnan(rates.spread[at]):
            label = f"Spread over the {currency[at]} curve"
            yield Step(label, float(rates.spread[at]), Unit.RATE, "gives its price; not shocked")
        method = _METHODS[Method(int(rates.method[at]))]
        yield Step(
            "Loss if rates rise", float(rates.losses[0, at]), Unit.MONEY, f"{method}; Art. 166"
        )
        yield Step("Loss if rates fall", float(rates.losses[1, at]), Unit.MONEY, "Art. 167")
    if (risk := market.currency) is not None:
        for entry in np.flatnonzero(
            (risk.scenarios.rows == at) & risk.scenarios.losses.any(axis=0)
        ):
            source = f"a shock of {risk.shocks[currency.codes[at]]:.2%}; Art. 188"
            loss = float(risk.scenarios.losses[1, entry])
            yield Step(f"Loss if {currency[at]} falls", loss, Unit.MONEY, source)


def _concentration(risk: Concentration, at: int) -> Iterator[Step]:
    for name in risk.name[risk.members == at]:
        if risk.charges[name] > 0:
            label = f"Concentration charge of {risk.labels[name]}"
            yield Step(
                label, float(risk.charges[name]), Unit.MONEY, "--explain market.concentration"
            )
