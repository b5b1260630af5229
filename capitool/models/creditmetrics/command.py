"""The `creditmetrics` command."""

import math

import numpy as np

from capitool.arrays import BLANK
from capitool.book.guarantee_columns import GUARANTEE_COLUMNS
from capitool.book.schedules import Amortisation
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.inputs import Stepping
from capitool.models.creditmetrics.migration import part_year_matrix
from capitool.models.creditmetrics.model import Book
from capitool.models.creditmetrics.reading import Sources, read_with_sources
from capitool.result import Findings
from capitool.spelling import fold

_GUARANTEE_COLUMNS = {
    fold(name)
    for column in GUARANTEE_COLUMNS
    if column.name in ("guarantor", "guarantor_type", "cover", "guarantee_amount")
    for name in (column.name, *column.aliases)
}


@frozen
class Prepared:
    book: Book
    sources: Sources
    inputs: Inputs


def prepare(inputs: Inputs) -> Prepared:
    horizon = inputs.settings.number("horizon")
    yearly = inputs.settings.choice("stepping", Stepping) is Stepping.YEARLY
    if yearly and horizon != math.floor(horizon):
        inputs.settings.fault("horizon", "whole years, as stepping is yearly")
    book, sources = read_with_sources(inputs)
    if horizon != math.floor(horizon) and (book.obligors.rating != BLANK).any():
        _check_part_year(book, inputs)
    if horizon > 1:
        _note_long_horizon(book, inputs, yearly)
    _note_early_maturities(book, inputs)
    if _has_guarantees(inputs):
        inputs.notes.warn(
            "The book has guarantees. These figures are before them: risk-sharing shows the book "
            "with and without."
        )
    return Prepared(book, sources, inputs)


def calculate(prepared: Prepared) -> Findings:
    # Imported here, so that `capitool check` does without numba.
    from capitool.models.creditmetrics.analysis import analyse
    from capitool.models.creditmetrics.report.findings import findings

    return findings(analyse(prepared.book, prepared.sources, prepared.inputs))


def _has_guarantees(inputs: Inputs) -> bool:
    return any(
        fold(name) in _GUARANTEE_COLUMNS and any(cells)
        for name, cells in inputs.tables["loans"].unused.items()
    )


def _note_early_maturities(book: Book, inputs: Inputs) -> None:
    maturity = book.loans.maturity
    at_risk = np.minimum(np.ceil(maturity).clip(1), inputs.settings.number("horizon"))
    if (early := maturity < at_risk).any():
        inputs.notes.assume(
            "A loan that matures during a year is at risk for the whole of that year, up to the "
            f"horizon: {inputs.tables['loans'].named(early, 'loan')}."
        )


def _check_part_year(book: Book, inputs: Inputs) -> None:
    matrix = book.scale.matrix
    try:
        error = np.abs(part_year_matrix(matrix, 1.0) - matrix).max()
    except ValueError as reason:
        inputs.settings.fault("horizon", f"whole years, as {reason}")
        return
    inputs.notes.assume(
        "Part of a year is reached by the logarithm of the transition matrix, with negative rates "
        f"set to zero. Over a whole year that moves no probability by more than {error:.6f}."
    )


def _note_long_horizon(book: Book, inputs: Inputs, yearly: bool) -> None:
    loans, table = book.loans, inputs.tables["loans"]
    inputs.notes.assume(
        "The horizon is reached "
        + ("year by year, with fresh factors each year" if yearly else "in a single draw")
        + ". A default loses on the balance at the start of its year, and cash earns no interest."
    )
    if (endless := np.isnan(loans.maturity)).any():
        inputs.notes.warn(
            f"{table.named(endless, 'loan')}: there is no maturity, so the whole amount is taken "
            "to be owed until the horizon."
        )
    if (level := (loans.amortisation == Amortisation.ANNUITY) & np.isnan(loans.coupon)).any():
        inputs.notes.assume(
            f"An annuity with no coupon is repaid in equal parts: {table.named(level, 'loan')}."
        )
