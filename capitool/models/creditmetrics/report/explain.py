"""`--explain`: from a loan's cells to its expected loss and its share of the tail."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import BLANK
from capitool.models.creditmetrics.analysis import Analysis
from capitool.models.creditmetrics.inputs import ExposureType
from capitool.models.creditmetrics.report.tables import percent, rating_codes
from capitool.result import Step, Unit

_DOCUMENT = "CreditMetrics Technical Document (1997)"


def explain(analysis: Analysis, key: str) -> list[Step] | None:
    """The steps for a loan's id, or else for an obligor's name."""
    if (row := analysis.inputs.tables["loans"].row_of(key)) is not None:
        parts = (_standing, _terms, _outcomes, _risk)
        return [step for part in parts for step in part(analysis, row)]
    names = analysis.portfolio.book.obligors.name
    return list(_obligor(analysis, int(names.positions([key])[0]))) if key in names else None


def _cell(analysis: Analysis, row: int, column: str, otherwise: str = "the default") -> str:
    loans = analysis.inputs.tables["loans"]
    is_given = row != BLANK and loans.given(column)[row]
    return str(loans.place_of(row, column)) if is_given else otherwise


def _table(analysis: Analysis, name: str) -> str:
    table = analysis.inputs.tables.get(name)
    return f"{name} of the {_DOCUMENT}" if table is None else str(table.place) or name


def _standing(analysis: Analysis, row: int) -> Iterator[Step]:
    portfolio, sources = analysis.portfolio, analysis.sources
    book, standing = portfolio.book, sources.standing
    obligor = book.loans.obligor[row]
    codes, names = rating_codes(analysis)
    agency = _cell(analysis, standing.rating_row[obligor], "rating", "two states only")
    own_pd = _cell(analysis, standing.pd_row[obligor], "pd", _table(analysis, "transitions"))
    yield Step(
        "Obligor", book.obligors.name[obligor], Unit.TEXT, _cell(analysis, row, "obligor", "its id")
    )
    yield Step(
        "Rating",
        names[codes[obligor]],
        Unit.TEXT,
        _cell(analysis, standing.internal_rating_row[obligor], "internal_rating", agency),
    )
    source = "already in default" if standing.defaulted[obligor] else own_pd
    yield Step("PD to the horizon", portfolio.pd[obligor], Unit.RATE, source)
    by_matrix = "obligor_correlations" in analysis.inputs.tables
    usual = _table(analysis, "obligor_correlations") if by_matrix else "the setting correlation"
    source = _cell(analysis, sources.factors.r2_row[obligor], "r2", usual)
    yield Step("Variance explained", book.obligors.r2[obligor], Unit.RATE, source)


def _terms(analysis: Analysis, row: int) -> Iterator[Step]:
    book, severities = analysis.portfolio.book, analysis.sources.severities
    loans = book.loans
    source = _cell(analysis, row, "amount")
    if loans.kind[row] == ExposureType.LETTER_OF_CREDIT:
        source += ", and all that is undrawn, as a letter of credit"
    yield Step("Drawn", loans.drawn[row], Unit.MONEY, source)
    if loans.undrawn[row]:
        yield Step("Undrawn", loans.undrawn[row], Unit.MONEY, _cell(analysis, row, "undrawn"))
        state = book.obligors.rating[loans.obligor[row]]
        by_rating = state != BLANK and not np.isnan(book.scale.drawn_in_default[state])
        usual = _table(analysis, "commitments") if by_rating else "the setting drawdown"
        part = (loans.ead[row] - loans.drawn[row]) / loans.undrawn[row]
        yield Step(
            "Drawn before a default",
            part,
            Unit.RATE,
            _cell(analysis, row, "drawn_in_default", usual),
        )
        yield Step(
            "Exposure at default", loans.ead[row], Unit.MONEY, "drawn + that share of undrawn"
        )
    by_seniority = f"1 - recovery, in {_table(analysis, 'recoveries')}"
    if (own := severities.row[row]) != BLANK:
        by_seniority = f"1 - {analysis.inputs.tables['recoveries'].place_of(own, 'recovery')}"
    elif severities.illustrative[row]:
        by_seniority = f"1 - its seniority's recovery in the {_DOCUMENT}"
    yield Step("Mean LGD", loans.lgd[row], Unit.RATE, _cell(analysis, row, "lgd", by_seniority))
    usual = "its seniority's" if loans.lgd_sd[row] else "fixed"
    yield Step(
        "Spread of the LGD", loans.lgd_sd[row], Unit.RATE, _cell(analysis, row, "lgd_sd", usual)
    )
    if book.migrates[row]:
        dated = _cell(analysis, row, "maturity_date", "its schedule")
        yield Step(
            "Maturity", loans.maturity[row], Unit.YEARS, _cell(analysis, row, "maturity", dated)
        )
        if not np.isnan(loans.coupon[row]):
            usual = "the par rate" if loans.coupon[row] else "none"
            yield Step(
                "Coupon", loans.coupon[row], Unit.RATE, _cell(analysis, row, "coupon", usual)
            )


def _outcomes(analysis: Analysis, row: int) -> Iterator[Step]:
    portfolio = analysis.portfolio
    book, years = portfolio.book, portfolio.ead.shape[1]
    chances, migrates = portfolio.probabilities[book.loans.obligor[row]], book.migrates[row]
    source = f"cash to the horizon, and the rest on {_table(analysis, 'curves')}"
    yield Step(
        "Value with no change", portfolio.unchanged[row], Unit.MONEY, source if migrates else "par"
    )
    if migrates:
        for state, rating in enumerate(book.scale.ratings):
            value = portfolio.unchanged[row] - portfolio.loss[row, state]
            source = f"worth {value:,.2f}, with a chance of {chances[state]:.3%}"
            yield Step(f"Loss at {rating}", portfolio.loss[row, state], Unit.MONEY, source)
    for year in range(years):
        label = "Loss in default" + (f" in year {year + 1}" if years > 1 else "")
        source = (
            f"{portfolio.ead[row, year]:,.2f} x LGD{' + value above par' if migrates else ''}, "
            f"with a chance of {chances[-1 - year]:.3%}"
        )
        yield Step(label, portfolio.loss[row, -1 - year], Unit.MONEY, source)


def _risk(analysis: Analysis, row: int) -> Iterator[Step]:
    moments, shares, tail = analysis.moments, analysis.contributions, analysis.tail
    level = percent(tail.confidence)
    expected = analysis.portfolio.expected_loss[row]
    yield Step("Expected loss", expected, Unit.MONEY, "the sum of chance x loss")
    yield Step(
        "Standard deviation", moments.loan_sd[row], Unit.MONEY, "of those losses and the LGD"
    )
    if moments.sd is not None:
        source = "its covariance with the book / the book's sd"
        yield Step("Share of the book's sd", moments.sd_contribution[row], Unit.MONEY, source)
    yield Step("Share of the VaR", shares.var[row], Unit.MONEY, "its mean loss near the book's VaR")
    source = f"its mean loss in the {tail.scenarios:,} scenarios from the {level} VaR on"
    yield Step("Share of the shortfall", shares.es[row], Unit.MONEY, source)


def _obligor(analysis: Analysis, obligor: int) -> Iterator[Step]:
    loans, ids = analysis.portfolio.book.loans, analysis.inputs.tables["loans"].text("id")
    rows, es = loans.order[loans.obligor[loans.order] == obligor], analysis.contributions.es
    yield from _standing(analysis, rows[0])
    for row in rows:
        yield Step(f"Share of {ids[row]}", es[row], Unit.MONEY, f"--explain {ids[row]}")
    yield Step("Share of the shortfall", es[rows].sum(), Unit.MONEY, "the sum of its loans'")
