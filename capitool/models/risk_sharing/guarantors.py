"""The guarantors' own credit: they can default too, and more often when the book does."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from capitool.arrays import BLANK, Floats, Ints, share
from capitool.book.guarantees import Guarantees
from capitool.book.guarantors import GuarantorType
from capitool.book.ratings import DEFAULT_NOTCH, SCALE, second_best_notch
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.migration import distributions, thresholds
from capitool.models.creditmetrics.model import Book
from capitool.models.creditmetrics.moments import both_below
from capitool.models.creditmetrics.scale import Scale
from capitool.models.creditmetrics.stress import with_guarantors
from capitool.models.risk_sharing.cover.terms import shares_no_loss
from capitool.spelling import listed
from capitool.tables.table import choice_labels

_WEIGHTED_ZERO = (GuarantorType.MDB_ZERO, GuarantorType.INTERNATIONAL_ORGANISATION)
_UNRATED = "BBB"


@frozen
class Guarantors:
    """The guarantors that can default."""

    # For each guarantee: its guarantor's number here, or BLANK for one that cannot default.
    of_guarantee: Ints
    # A state of the matrix or BLANK, and an own one-year PD or NaN.
    rating: Ints
    pd: Floats
    r2: float

    def __len__(self) -> int:
        return len(self.rating)

    def standing(self, book: Book, years: int) -> "Standing":
        if not len(self):
            return Standing(np.empty((0, years)), np.zeros(book.mixes.shape[1]), self.r2)
        joined = with_guarantors(book, self.rating, self.pd, np.full(len(self), self.r2))
        defaulted = _defaulted_by(joined, years)[len(book.obligors) :, 1:]
        return Standing(_thresholds(defaulted, book.copula_df), joined.mixes[-1], self.r2)


@frozen
class Standing:
    """Guarantors move with the book's average factor, whose loadings are `mix`."""

    # (guarantor, year): the return below which it has defaulted by the end of that year.
    thresholds: Floats
    mix: Floats
    r2: float

    def years_survived(self, factors: Floats, scale: Floats, luck: Floats) -> Ints:
        """(guarantor, scenario), from each scenario's factors and a uniform draw for each."""
        common = np.einsum("sf,f->s", factors, self.mix)
        returns = (np.sqrt(self.r2) * common + np.sqrt(1 - self.r2) * ndtri(luck)) / scale
        return (returns[..., None] > self.thresholds[:, None, :]).sum(axis=-1)


def names_of(guarantees: Guarantees) -> Coded:
    """Each guarantee's guarantor: its name, or else its type and rating."""
    kind = choice_labels(guarantees.guarantor_type, GuarantorType).series()
    rating = guarantees.terms.text("guarantor_rating").series()
    name = guarantees.terms.text("guarantor").series()
    return coded_text(np.arange(len(name)), name.fillna(kind + " " + rating).fillna(kind))


def read_guarantors(guarantees: Guarantees, scale: Scale, inputs: Inputs) -> Guarantors:
    """One name is one guarantor, at the worst standing that any of its rows gives."""
    terms, pays = guarantees.terms, ~shares_no_loss(guarantees)
    number, names = pd.factorize(names_of(guarantees).series().where(pays), sort=True)
    notch, own_pd = np.full(len(names), BLANK), np.full(len(names), np.nan)
    is_safe = np.ones(len(names), dtype=bool)
    np.maximum.at(notch, number[pays], second_best_notch(terms.text("guarantor_rating"))[pays])
    np.fmax.at(own_pd, number[pays], terms.numbers("guarantor_pd")[pays])
    np.logical_and.at(
        is_safe, number[pays], np.isin(guarantees.guarantor_type[pays], _WEIGHTED_ZERO)
    )
    own_pd[notch == DEFAULT_NOTCH] = 1.0

    unknown = (notch == BLANK) & np.isnan(own_pd)
    if (riskless := unknown & is_safe).any():
        inputs.notes.assume(
            f"With no guarantor_rating or guarantor_pd, {listed(names[riskless])} cannot default."
        )
    if (unrated := unknown & ~is_safe).any():
        inputs.notes.warn(
            f"No guarantor_rating or guarantor_pd is given for {listed(names[unrated])}: "
            f"the economic figures take a rating of {_UNRATED}."
        )
    notch[unrated] = SCALE.index(_UNRATED)
    states = [scale.state_of(symbol) for symbol in SCALE]
    state = np.array([BLANK if at is None else at for at in states] + [BLANK])[notch]
    state[~np.isnan(own_pd)] = BLANK
    off_scale = ~riskless & (state == BLANK) & np.isnan(own_pd)
    terms.require(
        np.append(off_scale, False)[number],
        "guarantor_pd",
        "as table transitions has no row for the guarantor's rating",
    )
    position = np.append(np.where(riskless, BLANK, np.cumsum(~riskless) - 1), BLANK)
    r2 = inputs.settings.number("guarantor_r2")
    return Guarantors(position[number], state[~riskless], own_pd[~riskless], r2)


def failure_chances(
    book: Book, guarantors: Guarantors, loan: Ints, guarantee: Ints, years: int
) -> Floats:
    """(pair, year): the chance that the guarantor has defaulted by the end of the year in which
    the loan does. Each has one normal return for the whole time, as in the simulation.
    """
    chances = np.zeros((len(loan), years))
    at_risk = np.flatnonzero(guarantors.of_guarantee[guarantee] != BLANK)
    if not len(at_risk):
        return chances
    standing = guarantors.standing(replace(book, copula_df=None), years)
    borrower, obligors = book.loans.obligor[loan[at_risk]], book.obligors
    alignment = np.einsum("mf,f->m", book.mixes, standing.mix)[obligors.mix[borrower]]
    correlation = (np.sqrt(obligors.r2[borrower] * standing.r2) * alignment)[:, None]
    defaulted = _defaulted_by(book, years)[borrower]
    ours, theirs = (
        ndtri(defaulted),
        standing.thresholds[guarantors.of_guarantee[guarantee[at_risk]]],
    )
    by_end, by_start = (both_below(z, theirs, correlation) for z in (ours[:, 1:], ours[:, :-1]))
    given = np.clip(share(by_end - by_start, np.diff(defaulted)), 0, 1)
    # Rounding in the joint chance must not blur a guarantor that is sure to pay, or not to.
    chances[at_risk] = np.where(np.isinf(theirs), theirs > 0, given)
    return chances


def _defaulted_by(book: Book, years: int) -> Floats:
    """(obligor, year): the chance of default within 0, 1, ... years."""
    states = distributions(book, [*range(years + 1)])
    return np.column_stack([state[:, -1] for state in states]).clip(0, 1)


def _thresholds(chances: Floats, copula_df: float | None) -> Floats:
    outcomes = np.column_stack([1 - chances.ravel(), chances.ravel()])
    return thresholds(outcomes, copula_df).reshape(chances.shape)
