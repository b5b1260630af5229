"""The result tables: by loan, by group of loans, and by confidence level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Floats, Ints, share
from capitool.coded import Coded, coded_text
from capitool.models.creditmetrics.analysis import Analysis
from capitool.result import Field, ResultTable, Unit


def percent(confidence: float) -> str:
    return f"{confidence * 100:.10g}%"


def rating_codes(analysis: Analysis) -> tuple[Ints, list[str]]:
    """Each obligor's rating as a number, and the names that the numbers stand for."""
    book = analysis.portfolio.book
    count = len(book.scale.ratings)
    codes = np.where(book.obligors.rating == BLANK, count, book.obligors.rating)
    names = [*book.scale.ratings, "unrated", "in default"]
    return np.where(analysis.sources.standing.defaulted, count + 1, codes), names


def loans_table(analysis: Analysis) -> ResultTable:
    portfolio, moments, shares = analysis.portfolio, analysis.moments, analysis.contributions
    book, loans = portfolio.book, portfolio.book.loans
    ratings, names = rating_codes(analysis)
    one_factor = np.full(len(loans), np.nan) if analysis.one_factor is None else analysis.one_factor
    fields = [
        Field("id", "Loan", analysis.inputs.tables["loans"].text("id"), Unit.TEXT),
        Field("obligor", "Obligor", _obligor_names(analysis)[loans.obligor], Unit.TEXT),
        Field("rating", "Rating", coded_text(ratings[loans.obligor], names), Unit.TEXT),
        Field("sector", "Sector", analysis.sources.factors.sector[loans.obligor], Unit.TEXT),
        _money("exposure", "Exposure at default", loans.ead),
        Field("pd", "PD to the horizon", portfolio.pd[loans.obligor], Unit.RATE),
        Field("lgd", "Mean LGD", loans.lgd, Unit.RATE),
        Field("lgd_sd", "Spread of the LGD", loans.lgd_sd, Unit.RATE),
        Field("r2", "Variance explained", book.obligors.r2[loans.obligor], Unit.RATE),
        _money("unchanged_value", "Value with no change of rating", portfolio.unchanged),
        _money("expected_loss", "Expected loss", portfolio.expected_loss),
        _money(
            "mean_value",
            "Mean value",
            portfolio.unchanged - portfolio.expected_loss,
            "{unchanged_value}-{expected_loss}",
        ),
        Field("sd", "Standard deviation on its own", moments.loan_sd, Unit.MONEY),
        Field("marginal_sd", "Book's sd with it, less without", moments.marginal_sd, Unit.MONEY),
        _money("sd_contribution", "Share of the book's sd", moments.sd_contribution),
        _money("es_contribution", "Share of the shortfall", shares.es),
        _money("var_contribution", "Share of the VaR", shares.var),
        _money(
            "capital_contribution",
            "Share of the capital",
            shares.var - portfolio.expected_loss,
            "{var_contribution}-{expected_loss}",
        ),
        _money("asrf_var", "Share of the one-factor VaR", one_factor),
    ]
    note = (
        "Shares of the VaR and of the capital rest on the few scenarios near the VaR and are "
        "noisy. Rank loans by their share of the shortfall."
    )
    return ResultTable("loans", "Risk by loan", fields, note, rows_of="loans")


def obligors_table(analysis: Analysis) -> ResultTable:
    book = analysis.portfolio.book
    ratings, names = rating_codes(analysis)
    fields = [
        Field("obligor", "Obligor", _obligor_names(analysis), Unit.TEXT),
        Field("rating", "Rating", coded_text(ratings, names), Unit.TEXT),
        Field("sector", "Sector", analysis.sources.factors.sector, Unit.TEXT),
        *_totals(analysis, book.loans.obligor, len(book.obligors)),
        Field(
            "marginal_var",
            "VaR with it, less without",
            analysis.contributions.marginal_var,
            Unit.MONEY,
        ),
    ]
    order = np.argsort(-book.per_obligor(analysis.contributions.es), kind="stable")
    note = "The marginal VaR is given for the ten obligors that can lose the most."
    return ResultTable("obligors", "Risk by obligor", _rows(fields, order), note)


def sectors_table(analysis: Analysis) -> ResultTable:
    sector = analysis.sources.factors.sector
    names = [*sector.categories, "no sector"]
    return _grouped(analysis, "sector", np.asarray(sector.codes).astype(int) % len(names), names)


def ratings_table(analysis: Analysis) -> ResultTable:
    return _grouped(analysis, "rating", *rating_codes(analysis))


def ladder_table(analysis: Analysis) -> ResultTable:
    def column(name: str, label: str) -> Field:
        return Field(name, label, [getattr(tail, name) for tail in analysis.ladder], Unit.MONEY)

    capital = [tail.var - analysis.expected_loss for tail in analysis.ladder]
    fields = [
        Field("confidence", "Confidence", [t.confidence for t in analysis.ladder], Unit.RATE),
        column("var", "VaR"),
        column("var_se", "Error of VaR"),
        column("es", "Shortfall"),
        column("es_se", "Error of shortfall"),
        Field("capital", "Capital", capital, Unit.MONEY),
    ]
    note = "Errors are standard errors. Capital is the VaR less the expected loss, with its error."
    return ResultTable("confidence_levels", "By confidence level", fields, note, headline=True)


def transitions_table(analysis: Analysis) -> ResultTable:
    scale = analysis.portfolio.book.scale
    fields = [Field("from", "Rating today", list(scale.ratings), Unit.TEXT)]
    default = "default" if "D" in scale.ratings else "D"
    for name, column in zip([*scale.ratings, default], scale.matrix[:-1].T, strict=True):
        fields.append(Field(name, f"To {name}", column, Unit.RATE))
    return ResultTable("transitions", "One-year transitions, as used after any repair", fields)


def _grouped(analysis: Analysis, key: str, codes: Ints, names: Sequence[str]) -> ResultTable:
    group = codes[analysis.portfolio.book.loans.obligor]
    fields = [
        Field(key, key.capitalize(), np.array(names, dtype=object), Unit.TEXT),
        *_totals(analysis, group, len(names)),
    ]
    return ResultTable(f"{key}s", f"Risk by {key}", _rows(fields, np.unique(group)))


def _totals(analysis: Analysis, group: Ints, count: int) -> list[Field]:
    portfolio, shares = analysis.portfolio, analysis.contributions

    def total(values: Floats) -> Floats:
        return portfolio.book.loans.sum_by(group, values, count)

    es, expected, var = total(shares.es), total(portfolio.expected_loss), total(shares.var)
    return [
        Field("loans", "Loans", np.bincount(group, minlength=count), Unit.COUNT, adds_up=True),
        _money("exposure", "Exposure", total(portfolio.book.loans.ead)),
        _money("expected_loss", "Expected loss", expected),
        _money("sd_contribution", "Share of the sd", total(analysis.moments.sd_contribution)),
        _money("es_contribution", "Share of the shortfall", es),
        Field("es_share", "Of the whole", share(es, analysis.tail.es, np.nan), Unit.RATE),
        _money("var_contribution", "Share of the VaR", var),
        _money(
            "capital_contribution",
            "Share of the capital",
            var - expected,
            "{var_contribution}-{expected_loss}",
        ),
    ]


def _money(name: str, label: str, values: Floats, formula: str = "") -> Field:
    return Field(name, label, values, Unit.MONEY, formula, adds_up=not np.isnan(values).all())


def _rows(fields: Sequence[Field], rows: Ints) -> list[Field]:
    return [replace(field, values=field.values[rows]) for field in fields]


def _obligor_names(analysis: Analysis) -> Coded:
    names = analysis.portfolio.book.obligors.name
    return Coded(np.arange(len(names)), names)
