"""The market module's detail: by currency, by name, and the infrastructure savings."""

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.coded import coded_text
from capitool.models.solvency.calculation import Outcome
from capitool.models.solvency.market.columns import Direction, Infrastructure
from capitool.models.solvency.market.concentration import NameClass
from capitool.models.solvency.market.cover import REASONS
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.market.savings import Savings
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.report.parts import stacked
from capitool.result import Field, ResultTable, Unit
from capitool.tables.table import choice_labels


def market_tables(outcome: Outcome, market: Market) -> list[ResultTable]:
    def filled(*tables: ResultTable | None) -> list[ResultTable]:
        return [table for table in tables if table is not None and len(table)]

    markets = [part.market for part in outcome.parts if part.market]
    by_part = [filled(_interest(own), _currency(own), _concentration(own)) for own in markets]
    return [*stacked(outcome.plan.division, by_part), *filled(_guarantees(market))]


def infrastructure_table(market: Market, savings: Savings) -> ResultTable:
    book, claims = market.book, market.book.infrastructure
    rows, saving = claims.rows, savings.ordinary - savings.qualifying
    decided_by = coded_text(claims.is_checked.astype(int), ["as declared", "checklist"])
    amounts = {
        "charge_ordinary": ("Charge as an ordinary asset", savings.ordinary),
        "charge_qualifying": ("Charge as qualifying", savings.qualifying),
        "saving": ("Saved", np.where(claims.qualifies, saving, 0.0)),
        "forgone": ("Would be saved if it qualified", np.where(claims.qualifies, 0.0, saving)),
    }
    return ResultTable(
        "infrastructure",
        "What qualifying as infrastructure saves",
        [
            Field("id", "Asset", book.positions.text("id")[rows], Unit.TEXT),
            Field("kind", "Kind", choice_labels(claims.kind, Infrastructure), Unit.TEXT),
            Field("qualifies", "Qualifies", claims.qualifies, Unit.FLAG),
            Field("value", "Value", book.value[rows], Unit.MONEY, adds_up=True),
            *(Field(k, label, v, Unit.MONEY, adds_up=True) for k, (label, v) in amounts.items()),
            Field("bscr_effect", "Worth in the basic SCR", savings.diversified, Unit.MONEY),
            Field("decided_by", "Decided by", decided_by, Unit.TEXT),
            Field("failed", "Criteria not met", claims.failed, Unit.TEXT),
        ],
        note="Charges are of spread or equity risk, before diversification. The worth in the basic "
        "SCR is after it, one asset at a time. Qualifying debt saves nothing below step 3, at "
        "steps 0 to 2 in a matching portfolio, or where it is exempt anyway.",
    )


def _two_ways(leaf: Scenarios, rows: Ints, up: str, down: str) -> list[Field]:
    return [
        Field("loss_up", f"Loss if {up}", leaf.totals[0, rows], Unit.MONEY),
        Field("loss_down", f"Loss if {down}", leaf.totals[1, rows], Unit.MONEY),
        Field("scenario", "Binding", choice_labels(leaf.choice[rows], Direction), Unit.TEXT),
        Field("charge", "Charge", leaf.binding(leaf.totals)[rows], Unit.MONEY, adds_up=True),
        Field("net", "Net charge", leaf.binding(leaf.net_totals)[rows], Unit.MONEY, adds_up=True),
    ]


def _interest(market: Market) -> ResultTable | None:
    if market.interest is None:
        return None
    leaf = market.interest.scenarios
    rows = np.flatnonzero(np.bincount(leaf.group, minlength=leaf.groups))
    names = [market.interest.currencies[at] for at in rows]
    return ResultTable(
        "interest",
        "Interest rate risk by currency",
        [
            Field("currency", "Currency", names, Unit.TEXT),
            *_two_ways(leaf, rows, "rates rise", "rates fall"),
        ],
        note="One direction binds for all currencies. One's gain does not offset another's loss.",
    )


def _currency(market: Market) -> ResultTable | None:
    if (risk := market.currency) is None:
        return None
    rows = np.flatnonzero(risk.shocks)
    return ResultTable(
        "currency",
        "Currency risk",
        [
            Field("currency", "Currency", [risk.names[at] for at in rows], Unit.TEXT),
            Field("net_position", "Net position", risk.net_positions[rows], Unit.MONEY),
            Field("shock", "Shock", risk.shocks[rows], Unit.RATE),
            *_two_ways(risk.scenarios, rows, "it rises", "it falls"),
        ],
    )


def _concentration(market: Market) -> ResultTable | None:
    if (risk := market.concentration) is None:
        return None
    names, order = risk.names, np.argsort(-risk.charges, kind="stable")
    rows = order[risk.charges[order] > 0]
    return ResultTable(
        "concentration",
        "Names above their concentration threshold",
        [
            Field("name", "Name", [risk.labels[at] for at in rows], Unit.TEXT),
            Field("kind", "Kind", choice_labels(risk.kind[rows], NameClass), Unit.TEXT),
            Field("cqs", "Mean step, rounded up", names.step[rows], Unit.COUNT),
            Field("exposure", "Exposure", names.exposure[rows], Unit.MONEY, adds_up=True),
            Field("assets", "Asset base", np.full(len(rows), risk.assets), Unit.MONEY),
            Field("threshold", "Threshold", names.threshold[rows], Unit.RATE),
            Field("factor", "Factor", names.factor[rows], Unit.RATE),
            Field(
                "charge",
                "Charge",
                risk.charges[rows],
                Unit.MONEY,
                "{factor}*MAX(0,{exposure}-{threshold}*{assets})",
            ),
        ],
        note="The sub-module is the root of the sum of the squares of these charges.",
    )


def _guarantees(market: Market) -> ResultTable | None:
    book = market.book
    if not len(rows := np.flatnonzero(market.spread.earns != BLANK)):
        return None
    return ResultTable(
        "guarantees",
        "What each guarantee earns in spread risk",
        [
            Field("id", "Asset", book.positions.text("id")[rows], Unit.TEXT),
            Field("guarantor", "Guarantor", book.positions.text("guarantor")[rows], Unit.TEXT),
            Field("value", "Value", book.value[rows], Unit.MONEY, adds_up=True),
            Field("spread_stress", "Spread stress", market.spread.stress[rows], Unit.RATE),
            Field("effect", "Effect", coded_text(market.spread.earns[rows], REASONS), Unit.TEXT),
        ],
    )
