"""The whole report of `scr`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.models.solvency.allocation import Allocation, allocate
from capitool.models.solvency.calculation import Outcome
from capitool.models.solvency.market.module import Market
from capitool.models.solvency.market.savings import Savings, savings_of
from capitool.models.solvency.report import holdings, nodes, parts
from capitool.models.solvency.report.contributions import MOVEMENT, contributions_table
from capitool.models.solvency.report.explain import explain_position
from capitool.models.solvency.report.market_tables import infrastructure_table, market_tables
from capitool.models.solvency.report.modules import capital_findings, module_findings
from capitool.result import (
    Chart,
    ChartKind,
    Figure,
    Findings,
    ResultTable,
    Series,
    Step,
    Unit,
)
from capitool.spelling import listed, money

_CONTRIBUTORS = 10


def findings_of(chosen: Outcome, compared: Sequence[Outcome]) -> Findings:
    root, notes = chosen.root, chosen.plan.inputs.notes
    roots = {outcome.plan.rules.name: outcome.root for outcome in (chosen, *compared)}
    of_market = _market_findings(chosen)
    of_others = module_findings(chosen)
    figures = [*nodes.node_figures(root), *of_others.figures, *of_market.figures]
    figures += parts.fund_figures(chosen)
    if _has_add_on(chosen):
        figures[0] = replace(figures[0], label="SCR before the capital add-on")
    for outcome in compared:
        figures += _compared_figures(outcome)
    if missing := root.missing():
        notes.warn(
            f"This is not a full SCR. Not provided, and left out of the sums: "
            f"{listed(_highest(chosen, missing), most=12)}. Where there is no such risk, give it "
            "as 0 in the modules table."
        )
    if root.gross is not None and root.gross < 0:
        notes.warn("The adjustment is larger than the charges that it absorbs; check it.")
    if compared and any(part.given.rows for part in chosen.plan.division.parts):
        notes.warn("Nodes from the modules table are the same under every rule set compared.")

    def explain(key: str) -> Sequence[Step] | None:
        return parts.explain_node(chosen, key) or of_market.explain(key) or of_others.explain(key)

    main = [table for table in of_market.tables if table.name == "assets"]
    return Findings(
        figures,
        [
            *main,
            nodes.tree_table(root),
            nodes.overview_table(roots),
            *parts.fund_tables(chosen),
            *([nodes.comparison_table(roots)] if compared else []),
            *of_market.tables[len(main) :],
            *of_others.tables,
        ],
        [*nodes.waterfalls(root), *of_market.charts, *of_others.charts],
        _conclusion(
            chosen, compared, f"{parts.fund_sentence(chosen)} {of_others.conclusion}".strip()
        ),
        parts.correlation_sums(chosen),
        explain,
        MOVEMENT,
    )


def _has_add_on(outcome: Outcome) -> bool:
    return bool(outcome.plan.inputs.settings.optional_number("capital_add_on"))


def _highest(outcome: Outcome, missing: list[str]) -> list[str]:
    """With no basic SCR at all, its modules say more than its own name."""
    if "bscr" in missing or "scr" in missing:
        return [child.key for child in outcome.root["bscr"].children] + missing[1:]
    return missing


def _compared_figures(outcome: Outcome) -> list[Figure]:
    name = outcome.plan.rules.name
    theirs = [
        replace(
            figure,
            key=("compare", name, *figure.path),
            label=f"{figure.label}, {name}",
            headline=figure.key == "solvency_ratio" and figure.value is not None,
            total_of=None,
        )
        for figure in (*capital_findings(outcome).figures, *parts.fund_figures(outcome))
    ]
    return [*nodes.node_figures(outcome.root, ("compare", name)), *theirs]


def _market_findings(outcome: Outcome) -> Findings:
    market, root = outcome.market, outcome.root
    direction = None
    if root["market.interest"].gross:
        direction = "down" if outcome.down else "up"
    figures = [
        Figure("interest_direction", "Binding interest scenario", direction, Unit.TEXT, False)
    ]
    if market is None:
        return Findings(
            [*figures, *_asset_figures(None, None, None)], [contributions_table(outcome, None)]
        )

    allocation, rule, saving = allocate(outcome, market), holdings.rules_applied(market), None
    positions, part = market.book.positions, outcome.plan.part_of(market.book.sheet)

    def marked(table: ResultTable | None, rows: Bools | Ints) -> ResultTable | None:
        return None if table is None else parts.with_part(table, outcome.plan.division, part[rows])

    assets = holdings.assets_table(market, allocation, rule) if market.book.sheet.assets else None
    tables = [
        marked(assets, positions.from_table("assets")),
        contributions_table(outcome, allocation),
        marked(holdings.liabilities_table(market, allocation), holdings.is_listed_apart(market)),
        marked(holdings.lookthrough_table(market, rule), positions.from_table("lookthrough")),
    ]
    if len(claims := market.book.infrastructure.rows):
        savings, saving = _savings(outcome)
        tables.append(marked(infrastructure_table(market, savings), claims))
    has_assets = market.book.sheet.assets is not None
    return Findings(
        [*figures, *_asset_figures(market if has_assets else None, allocation, saving)],
        [*(table for table in tables if table is not None), *market_tables(outcome, market)],
        _contributors(market, allocation),
        explain=lambda key: explain_position(outcome, market, allocation, rule, key),
    )


def _savings(outcome: Outcome) -> tuple[Savings, float]:
    """Asset by asset, and in the SCR."""
    found, saving = [], 0.0
    for part in outcome.parts:
        assert part.market is not None
        found.append(own := savings_of(part.market, part.root["bscr"], part.charges, part.down))
        saving += (part.root_with(own.leaves_if_none).gross or 0.0) - (part.root.gross or 0.0)
    return replace(found[0], diversified=np.sum([x.diversified for x in found], axis=0)), saving


def _asset_figures(
    market: Market | None, allocation: Allocation | None, saving: float | None
) -> list[Figure]:
    value = contribution = of_scr = unrated = None
    if market is not None and allocation is not None and market.book.sheet.assets is not None:
        book, own = market.book, slice(len(market.book.sheet.assets))
        value = float(book.positions.by_holder(book.value)[own].sum())
        contribution = float(allocation.contribution[own].sum())
        of_scr = float(allocation.scr_contribution[own].sum())
        unrated = int(
            np.sum((market.spread.tabled.treatment != BLANK) & (book.issuers.step == BLANK))
        )
    return [
        Figure(
            "assets", "Assets", value, Unit.MONEY, False, ("assets", "value") if value else None
        ),
        Figure(
            "assets_contribution",
            "The assets' contribution to market risk",
            contribution,
            Unit.MONEY,
            headline=False,
            total_of=("assets", "contribution") if value is not None else None,
        ),
        Figure(
            "assets_scr_contribution",
            "The assets' contribution to the SCR",
            of_scr,
            Unit.MONEY,
            headline=False,
            total_of=("assets", "scr_contribution") if value is not None else None,
        ),
        Figure("unrated", "Debt positions with no rating", unrated, Unit.COUNT, bool(unrated)),
        Figure(
            "infrastructure_saving",
            "SCR saved by qualifying infrastructure",
            saving,
            Unit.MONEY,
            headline=saving is not None,
        ),
    ]


def _contributors(market: Market, allocation: Allocation) -> list[Chart]:
    assets = market.book.sheet.assets
    shares = np.nan_to_num(allocation.contribution[: 0 if assets is None else len(assets)])
    if assets is None or not (shares > 0).any():
        return []
    count = min(_CONTRIBUTORS, len(shares))
    rows = np.flatnonzero((shares >= np.partition(shares, -count)[-count]) & (shares > 0))
    rows = rows[np.argsort(-shares[rows], kind="stable")[:_CONTRIBUTORS]]
    names, series = list(assets.text("id")[rows]), [Series("Contribution", shares[rows])]
    return [Chart(ChartKind.BARS, "Largest contributors to market risk", names, series, Unit.MONEY)]


def _conclusion(chosen: Outcome, compared: Sequence[Outcome], more: str) -> str:
    root, currency = chosen.root, chosen.plan.inputs.settings.text("currency")
    if root.gross is None:
        return f"No module of the SCR is provided. {more}".strip()

    what = "The SCR before the add-on is" if _has_add_on(chosen) else "The SCR is"
    if root.missing():
        what = "The modules provided, not a full SCR, come to"
    sentence = f"{what} {money(root.gross, currency)} under {chosen.plan.rules.name}"
    for outcome in compared:
        if outcome.root.gross is not None:
            sentence += (
                f", and {money(outcome.root.gross, currency)} under {outcome.plan.rules.name}"
            )
    modules = [child for child in root["bscr"].children if child.gross]
    if len(modules) > 1:
        largest = max(modules, key=lambda child: child.gross or 0.0)
        sentence += f"; the largest module is {largest.label.lower()} risk"
    return f"{sentence}. {more}".strip()
