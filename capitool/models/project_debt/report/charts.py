"""The charts of both papers, for the projects that the user picks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from capitool.frozen import frozen
from capitool.models.project_debt.choices import SHARPE_BAND
from capitool.models.project_debt.simulation import Outcome
from capitool.result import Chart, ChartKind, Series, Unit

_FAN = (0.01, 0.1, 0.5, 0.9, 0.99)
_PDS = {
    "pd_technical": "Technical or hard default",
    "pd_hard": "Hard default",
    "pd_first_hard": "First hard default",
    "pd_death": "Project stops",
}
_RECOVERIES = {"recovery": "Physical", "recovery_rn": "Risk-neutral"}
_LOSSES = {"expected_loss": "Expected loss", "var": "VaR", "es": "Expected shortfall"}
_PAYMENTS = {"cfads": "Cash flow", "debt_service": "Promised", "to_lenders": "Paid to lenders"}
_YIELDS = {f"yield_sharpe_{at:g}": f"λ = {at:g}" for at in SHARPE_BAND}


@frozen
class Reported:
    """One project's outcome, and its rows of the `projects`, `years` and `covenants` tables."""

    outcome: Outcome
    figures: Mapping[str, Any]
    years: Mapping[str, Any]
    covenants: Mapping[str, Any]


def charts_of(projects: Sequence[Reported]) -> list[Chart]:
    charts = [chart for project in projects for chart in _project_charts(project)]
    # A chart of nothing but zeros and blanks says less than the table does.
    return [c for c in charts if any(np.nan_to_num(each.values).any() for each in c.series)]


def _project_charts(project: Reported) -> list[Chart]:
    name, years = project.figures["id"], project.years
    loan, law = project.outcome.project.loan, project.outcome.project.law
    repaying, operating = slice(loan.repayments), slice(None)

    def by_year(
        title: str, y_title: str, unit: Unit, series: list[Series], kind: ChartKind
    ) -> Chart:
        x = loan.years[: len(series[0].values)]
        if len(x) == 1:
            return Chart(ChartKind.COLUMNS, f"{name}: {title}", [f"Year {x[0]}"], series, unit)
        return Chart(
            kind, f"{name}: {title}", x.astype(float), series, unit, y_title, "Year", Unit.COUNT
        )

    def lines(title: str, y_title: str, unit: Unit, names: dict[str, str], span: slice) -> Chart:
        series = [Series(label, years[column][span]) for column, label in names.items()]
        return by_year(title, y_title, unit, series, ChartKind.LINES)

    fan = [Series(f"{level:.0%}", law.quantile(level)[repaying]) for level in _FAN]
    return [
        by_year("quantiles of the DSCR", "DSCR", Unit.TIMES, fan, ChartKind.FAN),
        lines("probability of default", "Chance in the year", Unit.RATE, _PDS, repaying),
        lines("expected recovery", "Share recovered", Unit.RATE, _RECOVERIES, repaying),
        lines("loss on the year's payment", "Loss", Unit.MONEY, _LOSSES, repaying),
        lines("expected cash flow and payments", "Amount", Unit.MONEY, _PAYMENTS, operating),
        lines("the band of yields", "Yield", Unit.RATE, _YIELDS, repaying),
        _lifetime_loss(project),
        Chart(
            ChartKind.BARS,
            f"{name}: what each covenant is worth to lenders",
            project.covenants["description"],
            [Series("Worth", project.covenants["worth"])],
            Unit.MONEY,
        ),
    ]


def _lifetime_loss(project: Reported) -> Chart:
    risk, figures = project.outcome.risk, project.figures
    return Chart(
        ChartKind.LINES,
        f"{figures['id']}: distribution of the lifetime loss",
        risk.loss_shares,
        [Series("Chance of a larger loss", risk.exceedance)],
        Unit.RATE,
        "Chance of a larger loss",
        "Present value of the loss, as a share of the debt",
        Unit.RATE,
        markers={"VaR": float(figures["lifetime_var"] / figures["debt"])},
    )
