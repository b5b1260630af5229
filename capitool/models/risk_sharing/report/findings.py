"""The whole report."""

from functools import partial

from capitool.coded import Coded
from capitool.models.risk_sharing.analysis import Analysis
from capitool.models.risk_sharing.report import budget, cases, decision, loans
from capitool.models.risk_sharing.report.charts import charts_of
from capitool.models.risk_sharing.report.explain import explain
from capitool.models.risk_sharing.report.measures import Measure, is_whole, measures_of, number
from capitool.result import Figure, Findings, Movement, ResultTable, Unit
from capitool.spelling import counted


def findings(analysis: Analysis) -> Findings:
    deal, choice = analysis.deal, analysis.choice
    measures, decided = measures_of(analysis), decision.decide(analysis)
    gains = {} if choice is None else budget.gains_of(choice)
    tables = [
        loans.loans_table(analysis, measures),
        decision.comparison_table(measures, analysis.base.years.pd.shape[1]),
        decision.prices_table(decided),
        *([] if choice is None else budget.budget_tables(choice, deal, gains)),
        *_details(analysis),
    ]
    by_name = {table.name: table for table in tables}
    conclusion = decision.conclusion(analysis, decided, by_name.get("cover"))
    if choice is not None:
        currency = deal.inputs.settings.text("currency")
        conclusion = f"{budget.budget_sentence(choice, gains, currency)} {conclusion}"
    _say_why(analysis, "Basel", analysis.base.bank.rwa.no_relief)
    _say_why(analysis, "Solvency II", analysis.insurer.no_relief)
    return Findings(
        [
            *budget.budget_figures(choice, gains),
            *decision.decision_figures(analysis, decided),
            *_sides(analysis, measures),
        ],
        tables,
        charts_of(analysis, by_name),
        conclusion,
        explain=partial(explain, analysis, by_name),
        movement=Movement(
            "loans",
            "diversified_capital_with",
            "exposure",
            ("pd", "recovery_without", "recovery_with"),
            "Diversified capital with the cover",
        ),
    )


def _details(analysis: Analysis) -> list[ResultTable]:
    tables = []
    if len(analysis.deal.guarantees):
        tables.append(loans.cover_table(analysis))
    if analysis.life is not None:
        tables.append(loans.tranches_table(analysis.deal, analysis.life))
    if len(analysis.cases) > 1:
        tables.append(cases.stresses_table(analysis.cases))
    if analysis.grid is not None:
        tables.append(cases.grid_table(analysis.grid))
    return [*tables, cases.years_table(analysis.base)]


def _sides(analysis: Analysis, measures: list[Measure]) -> list[Figure]:
    figures, confidence = [], analysis.deal.assumptions.confidence
    for side, name in (("without", "without"), ("with", "covered")):
        for m in measures:
            adds_up = m.adds_up and m.by_loan is not None and is_whole(getattr(m.by_loan, name))
            total_of = ("loans", f"{m.key}_{side}") if adds_up else None
            value = number(getattr(m.book, name))
            figures.append(
                Figure((side, m.key), f"{m.label}, {side}", value, m.unit, False, total_of)
            )
        error = getattr(analysis.one_year, name).tail(confidence).var_se
        label = f"Standard error of simulated capital, {side}"
        figures.append(Figure((side, "simulated_capital_se"), label, error, Unit.MONEY, False))
    return figures


def _say_why(analysis: Analysis, regime: str, reasons: Coded) -> None:
    counts = (
        reasons.series().value_counts().sort_index().sort_values(ascending=False, kind="stable")
    )
    if not len(counts):
        return
    texts = [str(reason) for reason in counts.index]
    if len(texts) > 1:
        texts = [f"{text} ({count:,})" for text, count in zip(texts, counts, strict=True)]
    analysis.deal.inputs.notes.warn(
        f"{regime} gives no relief for {counted(int(counts.sum()), 'guarantee')}: "
        f"{'; '.join(texts)}."
    )
