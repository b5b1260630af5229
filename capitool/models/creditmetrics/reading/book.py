"""The whole book, and what the user should know of how it was read."""

import numpy as np

from capitool.arrays import BLANK
from capitool.book.currencies import restate
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.inputs import Mode
from capitool.models.creditmetrics.model import Book, Obligors
from capitool.models.creditmetrics.reading.exposures import read_loans
from capitool.models.creditmetrics.reading.factors import Factors, read_factors
from capitool.models.creditmetrics.reading.obligors import Standing, group_loans, read_standing
from capitool.models.creditmetrics.reading.recoveries import Severities, read_severities
from capitool.models.creditmetrics.reading.scale import read_scale, require_rows
from capitool.spelling import listed


@frozen
class Sources:
    """Where the book's values came from, for the report."""

    standing: Standing
    factors: Factors
    severities: Severities


def read_book(inputs: Inputs) -> Book:
    """Raises DataError if the input has any fault, whoever found it."""
    return read_with_sources(inputs)[0]


def read_with_sources(inputs: Inputs) -> tuple[Book, Sources]:
    table, settings = inputs.tables["loans"], inputs.settings
    restate(table, inputs)
    grouping = group_loans(table)
    factors, severities = read_factors(grouping, inputs), read_severities(table, inputs)
    if (scale := read_scale(inputs)) is None:
        inputs.faults.stop_if_any()
    assert scale is not None
    standing = read_standing(grouping, scale, inputs)
    mode, state = settings.choice("mode", Mode), standing.rating[grouping.obligor]
    migrates = (state != BLANK) & (mode is Mode.MIGRATION)
    if migrates.any():
        require_rows(inputs, "curves", scale.ratings, "to revalue loans (or --set mode=default)")
    loans = read_loans(grouping, state, migrates, severities, scale, inputs)
    inputs.faults.stop_if_any()

    obligors = Obligors(
        grouping.names, standing.rating, standing.notch, standing.pd, factors.r2, factors.mix
    )
    book = Book(scale, obligors, loans, factors.mixes, mode, settings.optional_number("copula_df"))
    _own_up(book, severities, inputs)
    _warn_of_limits(book, inputs)
    return book, Sources(standing, factors, severities)


def _own_up(book: Book, severities: Severities, inputs: Inputs) -> None:
    """Name the 1997 tables that stood in for the user's own."""
    obligors, table = book.obligors, inputs.tables["loans"]
    rated, migrates = obligors.rating != BLANK, book.migrates
    by_matrix = (rated & np.isnan(obligors.pd)).any() or migrates.any()
    by_matrix |= rated.any() and inputs.settings.number("horizon") > 1
    used = {"transitions": by_matrix, "curves": migrates.any()}
    missing = [name for name, is_used in used.items() if is_used and name not in inputs.tables]
    if severities.illustrative.any():
        missing.append("recoveries")
    if missing:
        flat = " The curves are held flat past four years." if "curves" in missing else ""
        inputs.notes.warn(
            f"The 1997 CreditMetrics tables stand in for {listed(missing)}. They are "
            f"illustrative: give your own before relying on the figures.{flat}"
        )
    by_table = migrates | ~table.given("drawn_in_default")
    drawing = (book.loans.undrawn > 0) & rated[book.loans.obligor] & by_table
    if drawing.any() and "commitments" not in inputs.tables:
        known = not np.isnan(book.scale.usage).any()
        inputs.notes.assume(
            "There is no table commitments, so undrawn amounts are drawn "
            + ("as in the 1997 CreditMetrics table" if known else "only on default")
            + f": {table.named(drawing, 'loan')}."
        )


def _warn_of_limits(book: Book, inputs: Inputs) -> None:
    obligors, scale, table = book.obligors, book.scale, inputs.tables["loans"]
    riskless = np.isnan(obligors.pd) & (scale.matrix[obligors.home, -1] == 0)
    if riskless.any():
        ratings = listed(scale.ratings[state] for state in np.unique(obligors.rating[riskless]))
        inputs.notes.warn(
            f"The transition matrix gives {ratings} no chance of default within a year: "
            f"{table.named(riskless[book.loans.obligor], 'loan')}. The setting pd_floor gives one."
        )
    reach = scale.terms[-1] + (0 if scale.is_spot else inputs.settings.number("horizon"))
    beyond = book.migrates & ~book.loans.is_derivative & (book.loans.maturity > reach + 1e-9)
    if beyond.any() and "curves" in inputs.tables:
        inputs.notes.warn(
            f"The curves end at {scale.terms[-1]:g} years and are held flat from there: "
            f"{table.named(beyond, 'loan')}."
        )
