"""The `loans`, `schedules` and `settings` tables, in the form that the capital commands read."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from capitool.arrays import Floats
from capitool.book.currencies import AmountsIn, currencies_of
from capitool.inputs import Inputs
from capitool.models.project_debt.book_columns import BOOK_COLUMNS
from capitool.models.project_debt.choices import Phase
from capitool.models.project_debt.discounting import quotes
from capitool.models.project_debt.loan import Loan
from capitool.models.project_debt.report.rows import Heading, fields_of
from capitool.result import Field, ResultTable, Unit
from capitool.spelling import listed
from capitool.tables.declare import Column, Kind
from capitool.tables.table import Table, choice_labels

# No beta law has the variance of an LGD that is only ever 0 or 1, so stay just inside it.
_INSIDE = 0.99

_LOAN_HEADINGS = (
    Heading("id", "Loan", Unit.TEXT),
    Heading("amount", "Amount", Unit.MONEY, adds_up=True),
    Heading("currency", "Currency", Unit.TEXT),
    Heading("maturity", "Maturity", Unit.YEARS),
    Heading("approach", "Basel approach", Unit.TEXT),
    Heading("phase", "Phase", Unit.TEXT),
    Heading("pd", "One-year PD", Unit.RATE),
    Heading("lgd", "LGD", Unit.RATE),
    Heading("lgd_sd", "Standard deviation of the LGD", Unit.RATE),
    Heading("elbe", "Best estimate of loss, where default is certain", Unit.RATE),
    Heading("coupon", "Annual interest rate", Unit.RATE),
    Heading("margin_bp", "Margin over the risk-free curve", Unit.BASIS_POINTS),
    Heading("duration", "Modified duration", Unit.YEARS),
)
_SCHEDULE_HEADINGS = (
    Heading("id", "Loan", Unit.TEXT),
    Heading("time", "Years to the payment", Unit.YEARS),
    Heading("principal", "Principal", Unit.MONEY, adds_up=True),
    Heading("interest", "Interest", Unit.MONEY, adds_up=True),
)


def loan_book(
    loans: Sequence[Loan], figures: Sequence[Mapping[str, Any]], inputs: Inputs, curve: Floats
) -> list[ResultTable]:
    """`loans` are in the order of the input's rows, whose other columns go along with them."""
    table = inputs.tables["projects"]
    by_timing = np.where(
        table.numbers("first_repayment") > 1, Phase.PRE_OPERATIONAL, Phase.OPERATIONAL
    )
    phases = np.where(table.given("phase"), table.codes("phase"), by_timing)
    terms = {
        "currency": currencies_of(table, inputs),
        "approach": table.labels("approach"),
        "phase": choice_labels(phases, Phase),
    }
    rows = [
        _loan(loan, figures[row], curve) | {name: column[row] for name, column in terms.items()}
        for row, loan in enumerate(loans)
    ]
    payments = [_schedule(loan, own["id"]) for loan, own in zip(loans, figures, strict=True)]
    return [
        ResultTable(
            "loans",
            "The loans, for the capital commands",
            [
                *fields_of(_LOAN_HEADINGS, rows),
                *(_passed_on(table, column) for column in BOOK_COLUMNS if table.has(column.name)),
            ],
            "With the next two tables, the input of basel-rw, creditmetrics and risk-sharing.",
            rows_of="projects",
        ),
        ResultTable(
            "schedules",
            "Contractual payments",
            fields_of(_SCHEDULE_HEADINGS, payments),
            "Principal is negative in a year whose interest is added to the balance.",
        ),
        _settings(inputs),
    ]


def _passed_on(table: Table, column: Column) -> Field:
    name, kind = column.name, column.kind
    if kind.is_numeric:
        return Field(name, "From the input", table.numbers(name), Unit[kind.name])
    if kind is Kind.FLAG:
        words = np.where(table.flags(name), "yes", "no").tolist()
    elif kind is Kind.DATE:
        words = np.datetime_as_string(table.dates(name), "D").tolist()
    else:
        words = list(table.labels(name) if kind is Kind.CHOICE else table.text(name))
    values = [word if given else None for word, given in zip(words, table.given(name), strict=True)]
    return Field(name, "From the input", values, Unit.TEXT)


def _settings(inputs: Inputs) -> ResultTable:
    """The unit of the loans' amounts, without which the next command would take them for euros."""
    settings, table = inputs.settings, inputs.tables["projects"]
    currency = settings.text("currency")
    values = {"currency": currency}
    if settings.given("amounts_in"):
        values["amounts_in"] = AmountsIn.REPORTING.label
    converted = settings.choice("amounts_in", AmountsIn) is AmountsIn.OWN
    if converted and table.unused and not currencies_of(table, inputs).among([currency]).all():
        inputs.notes.warn(
            f"The loans table is in {currency}, but what is carried over to it is not converted: "
            f"{listed(list(table.unused))}. Restate any amount there before it sets capital."
        )
    fields = [
        Field("key", "Name of the setting", list(values), Unit.TEXT),
        Field("value", "What it is set to", list(values.values()), Unit.TEXT),
    ]
    note = "What the next command needs to read the loans. This run's own are in its run record."
    return ResultTable("settings", "Settings that go with the loans", fields, note)


def _loan(loan: Loan, figures: Mapping[str, Any], curve: Floats) -> dict[str, Any]:
    lgd = figures["lgd"]
    margin = quotes(np.array([loan.debt]), loan.payments, curve, continuous=False).z_spreads[0]
    annual = quotes(np.array([figures["value"]]), loan.payments, curve, continuous=False)
    return {
        "id": figures["id"],
        "amount": loan.debt,
        "maturity": float(loan.last),
        "pd": figures["pd"],
        "lgd": lgd,
        "lgd_sd": min(figures["lgd_sd"], _INSIDE * np.sqrt(lgd * (1 - lgd))),
        # A PD of 1 makes a loan a defaulted one, which needs this under advanced IRB.
        "elbe": lgd if figures["pd"] == 1 else np.nan,
        "coupon": round(loan.growth - 1, 14),
        "margin_bp": 1e4 * max(margin, 0.0),
        "duration": annual.durations[0] / (1 + annual.yields[0]),
    }


def _schedule(loan: Loan, name: str) -> dict[str, Any]:
    interest = loan.balances * (loan.growth - 1)
    return {
        "id": [name] * loan.last,
        "time": np.arange(1.0, loan.last + 1),
        "principal": loan.payments - interest,
        "interest": interest,
    }
