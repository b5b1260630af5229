"""Haircuts for cover in another currency, or shorter than the loan (CRR Art. 224, 237 to 239)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.coded import Coded
from capitool.models.basel.law import TOLERANCE
from capitool.models.basel.model import Book
from capitool.rules.ruleset import Provision


def in_other_currency(book: Book, currency: Coded, loan: Ints) -> Bools:
    """Whether each cover pays in another currency than its loan's. A blank is the loan's."""
    as_loans = np.append(book.currency.categories.positions(currency.categories), BLANK)
    return (currency.codes != BLANK) & (as_loans[currency.codes] != book.currency.codes[loan])


def holding_scale(book: Book, holding_days: float, where: Bools) -> float:
    """What a ten-day haircut is multiplied by, for this holding period and revaluation."""
    if not book.settings.given("revaluation_days"):
        book.rules["mismatch.daily_revaluation"].rely(where=where)
    days = book.settings.integer("revaluation_days") + holding_days - 1
    return float(np.sqrt(days / book.rules["mismatch.currency"]["holding_days"]))


def currency_haircut(book: Book, is_foreign: Bools) -> Floats:
    """The haircut on a guarantee."""
    rule = book.rules["mismatch.currency"]
    rule.rely(where=is_foreign)
    return (
        is_foreign * rule.number("haircut") * holding_scale(book, rule["holding_days"], is_foreign)
    )


def maturity_share(
    cover_years: Floats, original_years: Floats | float, loan_years: Floats, rule: Provision
) -> Floats:
    """The share of the cover that counts. With no mismatch it is 1, however short the cover."""
    ends_first = cover_years < loan_years - TOLERANCE
    rule.rely(where=ends_first)
    horizon, shortest = np.minimum(loan_years, rule["horizon"]), rule.number("shortest")
    kept = share(np.minimum(cover_years, horizon) - shortest, horizon - shortest)
    is_void = (cover_years < shortest) | (original_years < rule["shortest_original"])
    return np.where(ends_first, np.where(is_void, 0.0, kept), 1.0)
