"""Variations of a book, for stress tests and for guarantors."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Floats, Ints
from capitool.book.ratings import DEFAULT_NOTCH, SCALE
from capitool.coded import Words
from capitool.models.creditmetrics.correlations import unit_rows
from capitool.models.creditmetrics.model import Book, Loans, Obligors
from capitool.models.creditmetrics.scale import Scale, notch_of


def downgraded(book: Book, notches: int) -> Book:
    """Every borrower so many notches worse, but none into default.

    On a scale of letters, BBB- becomes BB after one notch and BBB after two. On a bank's own
    scale a notch is a grade. An own PD grows as the matrix's does over a notch, on average.
    """
    obligors, scale = book.obligors, book.scale
    worst = len(scale.ratings) - 1
    notched = obligors.notch != BLANK
    notch = np.where(notched, np.clip(obligors.notch + notches, 0, DEFAULT_NOTCH - 1), BLANK)
    rating = np.clip(obligors.rating + notches, 0, worst)
    if (places := _places(scale)) is not None:
        nearest = np.minimum(np.searchsorted(places, np.arange(DEFAULT_NOTCH)), worst)
        states = [scale.state_of(symbol) for symbol in SCALE[:DEFAULT_NOTCH]]
        by_notch = [nearest[at] if state is None else state for at, state in enumerate(states)]
        rating = np.where(notched, np.array(by_notch)[notch], rating)
    grown = obligors.pd * _growth_per_notch(scale) ** notches
    own = np.minimum(grown, np.maximum(obligors.pd, scale.matrix[worst, -1]))
    moved = replace(
        obligors,
        rating=np.where(obligors.rating == BLANK, BLANK, rating),
        notch=notch,
        pd=np.where(obligors.pd == 1, 1.0, own),
    )
    return replace(book, obligors=moved)


def with_correlation(book: Book, r2: float | Floats) -> Book:
    return replace(book, obligors=replace(book.obligors, r2=np.full(len(book.obligors), r2)))


def with_lgd(book: Book, lgd: Floats) -> Book:
    """Other mean LGDs. A spread that no beta distribution has at the new mean is narrowed."""
    mean = np.clip(lgd, 0, 1)
    spread, widest = book.loans.lgd_sd, np.sqrt(mean * (1 - mean))
    sd = np.where(spread < widest, spread, 0.99 * widest)
    return replace(book, loans=replace(book.loans, lgd=mean, lgd_sd=sd))


def with_guarantors(book: Book, rating: Ints, pd: Floats, r2: Floats) -> Book:
    """With more obligors, each with one empty loan, that move with the book's average factor."""
    obligors, loans, count = book.obligors, book.loans, len(rating)
    exposure = np.bincount(obligors.mix, book.per_obligor(loans.ead), len(book.mixes))
    average = np.einsum("m,mf->f", exposure, book.mixes)
    mix = unit_rows(average[None]) if average.any() else book.mixes[:1]
    added = np.arange(count)
    own = {"obligor": len(obligors) + added, "order": len(loans) + added}
    own |= {"maturity": np.ones(count, dtype=int)}
    columns: dict[str, Any] = {
        field.name: np.append(column, own.get(field.name, np.zeros(count, column.dtype)))
        for field in fields(Loans)
        if isinstance(column := getattr(loans, field.name), np.ndarray)
    }
    joined = Obligors(
        obligors.name + _guarantor_names(count),
        np.append(obligors.rating, rating).astype(np.int64),
        np.append(obligors.notch, np.full(count, BLANK)),
        np.append(obligors.pd, pd),
        np.append(obligors.r2, np.broadcast_to(r2, count)),
        np.append(obligors.mix, np.full(count, len(book.mixes))),
    )
    return replace(
        book,
        obligors=joined,
        loans=Loans(**columns, scheduled=loans.scheduled),
        mixes=np.vstack([book.mixes, mix]),
    )


def _guarantor_names(count: int) -> Words:
    return Words.of(f"guarantor {number + 1}" for number in range(count))


def _places(scale: Scale) -> Ints | None:
    """Each rating's notch, if the scale is an agency's."""
    notches = [notch_of(rating) for rating in scale.ratings]
    return None if None in notches else np.array(notches)


def _growth_per_notch(scale: Scale) -> float:
    pds, places = scale.matrix[:-1, -1], _places(scale)
    steps = np.arange(len(pds)) if places is None else places
    risky = np.flatnonzero(pds > 0)
    if len(risky) < 2:
        return 1.0
    first, last = risky[0], risky[-1]
    return float((pds[last] / pds[first]) ** (1 / (steps[last] - steps[first])))
