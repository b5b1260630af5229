"""A small result with every kind of content, for testing the writers without any finance."""

import numpy as np

from capitool.coded import coded_text
from capitool.reports.output import write
from capitool.result import (
    Chart,
    ChartKind,
    CorrelationSum,
    Field,
    Figure,
    Findings,
    Movement,
    Result,
    ResultTable,
    RunRecord,
    Series,
    Unit,
)

AWKWARD = [
    "=1+1",
    "+44 20",
    "-L3",
    "@SUM(A1)",
    "<script>alert(1)</script>",
    "<r>rich & raw</r>",
    "[bold red]L7[/]",
    'say "no", Peña; twice',
    "http://example.com/x",
    "007",
    "$x^2$ \x1b[2J",
]


def made_up(ids=AWKWARD, exposure=None, weight=None, rules="a", slots=None, **changes):
    exposure = np.arange(1.0, len(ids) + 1) * 1e6 if exposure is None else np.array(exposure, float)
    weight = np.full(len(ids), 0.7) if weight is None else np.array(weight, float)
    rwa = exposure * weight
    loans = ResultTable(
        "loans",
        "Loans",
        [
            Field("id", "Loan", coded_text(np.arange(len(ids)), ids), Unit.TEXT),
            Field("slot", "Slot", slots or ["good"] * len(ids), Unit.TEXT),
            Field("exposure", "Exposure", exposure, Unit.MONEY, adds_up=True),
            Field("risk_weight", "Weight", weight, Unit.RATE),
            Field("rwa", "RWA", rwa, Unit.MONEY, "{exposure}*{risk_weight}", adds_up=True),
        ],
        headline=len(ids) < 20,
    )
    findings = Findings(
        [
            Figure("rwa", "RWA", float(np.nansum(rwa)), Unit.MONEY, total_of=("loans", "rwa")),
            Figure(("with", "ratio"), "Ratio", 1.42, Unit.RATE),
            Figure("missing", "Missing", None, Unit.MONEY),
            Figure("complete", "Complete", False, Unit.FLAG),
        ],
        [loans],
        [Chart(ChartKind.BARS, "RWA", list(ids[:12]), [Series("RWA", rwa[:12])], Unit.MONEY)],
        "A conclusion.",
        [CorrelationSum("Two risks", ["x", "y"], [3.0, 4.0], np.eye(2), 5.0, "Pythagoras")],
        movement=Movement("loans", "rwa", "exposure", ("slot",)),
    )
    run = RunRecord("1.0", [rules], {rules: rules * 64}, {"currency": "EUR"})
    arguments = {"command": "basel-rw", "run": run, "warnings": ["Mind <b>this</b>."], **changes}
    return Result(title="Made up", findings=findings, writer=write, **arguments)
