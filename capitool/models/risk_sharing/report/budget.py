"""The budget's choice: against pro-rata cover, against its limits, and as input for another run."""

import numpy as np

from capitool.arrays import BLANK, Floats, share
from capitool.book.currencies import conversion_rates
from capitool.book.guarantee_columns import Instrument
from capitool.book.guarantees import Terms
from capitool.book.guarantors import GuarantorType
from capitool.coded import coded_text
from capitool.models.risk_sharing.budget.choice import Choice, Placing, eva_added
from capitool.models.risk_sharing.deal import Deal
from capitool.models.risk_sharing.inputs import SCHEMA, Objective
from capitool.models.risk_sharing.report.loans import basis_labels, covered_by
from capitool.models.risk_sharing.report.measures import number
from capitool.result import Field, Figure, ResultTable, Unit
from capitool.spelling import counted, money
from capitool.tables.declare import Column, Kind
from capitool.tables.table import choice_labels

_GAINS = {
    "simulated_capital_relief": "Simulated capital freed",
    "shortfall_relief": "Shortfall over the mean, lowered by",
    "diversified_capital_relief": "Diversified capital freed",
    "rwa_relief": "RWA freed",
    "eva_gain": "EVA added",
}
# The gain that each objective is judged by, and its name in a sentence.
_JUDGED_BY = {
    Objective.CAPITAL: ("simulated_capital_relief", "frees {} of simulated capital"),
    Objective.DIVERSIFIED_CAPITAL: (
        "diversified_capital_relief",
        "frees {} of diversified capital",
    ),
    Objective.RWA: ("rwa_relief", "frees {} of RWA"),
    Objective.EVA: ("eva_gain", "adds {} of EVA"),
}
# Columns that reading has already turned into a share or a number of years.
_FOLDED = ("guarantee_amount", "guarantee_maturity_date")
_UNITS = {Kind.RATE: Unit.RATE, Kind.YEARS: Unit.YEARS, Kind.BASIS_POINTS: Unit.BASIS_POINTS}


def gains_of(choice: Choice) -> dict[str, Floats]:
    """What the new cover adds to the old: placed pro rata, and as chosen."""
    confidence = choice.offer.deal.assumptions.confidence

    def figures(placing: Placing) -> Floats:
        appraisal, year = placing.appraisal, placing.one_year
        return np.array(
            [
                year.capital(confidence).relief,
                year.es(confidence).less(year.expected).relief,
                appraisal.diversified.first_year().relief.sum(),
                appraisal.bank.rwa.figure.relief.sum(),
                eva_added(appraisal, choice.offer).sum(),
            ]
        )

    gains = np.array([figures(choice.pro_rata), figures(choice.chosen)]) - figures(choice.nothing)
    return dict(zip(_GAINS, gains.T, strict=True))


def budget_figures(choice: Choice | None, gains: dict[str, Floats]) -> list[Figure]:
    if choice is None:
        return []
    key = _JUDGED_BY[choice.offer.objective][0]
    pro_rata, chosen = gains[key]
    figures = {
        "used": ("New cover placed", choice.chosen.amount),
        "gain": (f"{_GAINS[key]} by the new cover", chosen),
        "gain_pro_rata": ("The same, were it placed pro rata", pro_rata),
        "gain_over_pro_rata": ("Gain over pro-rata cover", chosen - pro_rata),
    }
    return [
        Figure(("budget", name), label, number(value), Unit.MONEY)
        for name, (label, value) in figures.items()
    ]


def budget_sentence(choice: Choice, gains: dict[str, Floats], currency: str) -> str:
    key, words = _JUDGED_BY[choice.offer.objective]
    pro_rata, chosen = (money(gain, currency) for gain in gains[key])
    if not (count := int((choice.shares > 0).sum())):
        return "No loan can use any of the budget."
    return (
        f"The budget places {money(choice.chosen.amount, currency)} on {counted(count, 'loan')} "
        f"and {words.format(chosen)}, against {pro_rata} pro rata."
    )


def budget_tables(choice: Choice, deal: Deal, gains: dict[str, Floats]) -> list[ResultTable]:
    amounts = [choice.pro_rata.amount, choice.chosen.amount]
    placings = ResultTable(
        "budget",
        "The choice against pro-rata cover",
        [
            Field("placing", "Placing", ["pro_rata", "chosen"], Unit.TEXT),
            Field("amount", "New cover", np.array(amounts), Unit.MONEY),
            *(Field(key, label, gains[key], Unit.MONEY) for key, label in _GAINS.items()),
        ],
        "What the new cover adds to any that was there, on scenarios that the search has not seen.",
    )
    room = choice.offer.room
    used = room.usage @ choice.shares
    limits = ResultTable(
        "limits_used",
        "The limits, and how much of each is used",
        [
            Field("kind", "Limit", [kind for kind, _ in choice.offer.limits], Unit.TEXT),
            Field("name", "On", [name for _, name in choice.offer.limits], Unit.TEXT),
            Field("limit", "Limit", room.limit, Unit.MONEY),
            Field("used", "Used", used, Unit.MONEY),
            Field(
                "share_used",
                "Share used",
                share(used, room.limit, np.nan),
                Unit.RATE,
                "{used}/{limit}",
            ),
        ],
    )
    return [_guarantees_table(choice, deal), placings, limits]


def _guarantees_table(choice: Choice, deal: Deal) -> ResultTable:
    """The input table's rows and then the new ones. It takes that table's place in another run,
    while the guarantees on the loans' own rows stay where they are.
    """
    guarantees = deal.cover.written
    rows = np.flatnonzero(guarantees.terms.table > 0)
    ours, (loan, pool) = guarantees.only(rows), covered_by(deal)
    fields = [
        Field("loan", "Loan", loan[rows], Unit.TEXT),
        Field("pool", "Pool", pool[rows], Unit.TEXT),
        Field("guarantor", "Guarantor", ours.terms.text("guarantor"), Unit.TEXT),
        Field(
            "guarantor_type", "Type", choice_labels(ours.guarantor_type, GuarantorType), Unit.TEXT
        ),
        Field("instrument", "Instrument", choice_labels(ours.instrument, Instrument), Unit.TEXT),
        Field("basis", "Basis", basis_labels(ours), Unit.TEXT),
        Field("cover", "Cover", np.minimum(ours.cover, 1), Unit.RATE),
        Field("fee_bp", "Fee", ours.terms.numbers("fee_bp"), Unit.BASIS_POINTS),
    ]
    # With amounts_in=own, the next run reads a loan's cap in that loan's currency.
    rates = np.append(conversion_rates(deal.loans, deal.inputs), 1.0)[ours.loan]
    optional = (
        Field("attach", "From", ours.attach, Unit.RATE),
        Field("detach", "To", ours.detach, Unit.RATE),
        Field("cap", "Cap", ours.terms.numbers("cap") / rates, Unit.NUMBER),
        Field("guarantee_maturity", "Term", ours.years, Unit.YEARS),
    )
    fields += [field for field in optional if not np.isnan(field.values).all()]
    done = {*_FOLDED, *(field.name for field in (*fields, *optional))}
    for column in next(spec for spec in SCHEMA.tables if spec.name == "guarantees").columns:
        if column.name not in done and ours.terms.given(column.name).any():
            fields.append(_as_written(column, ours.terms))
    if (ours.pool == BLANK).all():
        del fields[1]
    kept = len(rows) - int((choice.shares > 0).sum())
    note = "Run it again with --table guarantees=FILE." + (
        f" It starts with the {counted(kept, 'row')} of the input's table." if kept else ""
    )
    return ResultTable("guarantees", "The cover chosen", fields, note)


def _as_written(column: Column, terms: Terms) -> Field:
    name = column.name
    label, given = name.replace("_", " ").capitalize(), terms.given(name)
    if column.kind.is_numeric:
        values = np.where(given, terms.numbers(name), np.nan)
        return Field(name, label, values, _UNITS.get(column.kind, Unit.NUMBER))
    if column.kind is Kind.FLAG:
        return Field(
            name,
            label,
            coded_text(np.where(given, terms.flags(name), BLANK), ["no", "yes"]),
            Unit.TEXT,
        )
    if column.choices is not None:
        return Field(
            name,
            label,
            choice_labels(np.where(given, terms.codes(name), BLANK), column.choices),
            Unit.TEXT,
        )
    return Field(name, label, terms.text(name), Unit.TEXT)
