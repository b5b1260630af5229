"""The borrowers behind the loans. What one loan says of its borrower holds for the others."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.loans import obligors_of
from capitool.book.ratings import DEFAULT_NOTCH, UNRATED, standard_rating
from capitool.book.slots import Slot
from capitool.coded import Coded, Words
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.inputs import Mode
from capitool.models.creditmetrics.scale import Scale, notch_of
from capitool.spelling import fold, listed
from capitool.tables.table import Table


@frozen
class Grouping:
    """Which loans belong to which borrower."""

    loans: Table
    names: Words
    obligor: Ints
    # The loans' rows by id.
    order: Ints

    def first_row(self, where: Bools) -> Ints:
        """For each borrower, the first of its loans (by id) for which this holds; or BLANK."""
        rows = self.order[where[self.order]]
        found, first = np.unique(self.obligor[rows], return_index=True)
        result = np.full(len(self.names), BLANK)
        result[found] = rows[first]
        return result

    def agreed(self, values: Floats, column: str) -> tuple[Floats, Ints]:
        """Each borrower's one value and the row that gives it; NaN and BLANK if none does."""
        given = ~np.isnan(values)
        row = self.first_row(given)
        value = np.append(values, np.nan)[row]
        ids, theirs = self.loans.text("id"), row[self.obligor]
        self.loans.fault(
            given & (values != value[self.obligor]),
            column,
            lambda at: f"the same as on {ids[theirs[at]]}, a loan to the same obligor, or a blank",
        )
        return value, row


@frozen
class Standing:
    """Each borrower's credit standing, and the loans' rows that gave it (or BLANK)."""

    rating: Ints
    notch: Ints
    pd: Floats
    defaulted: Bools
    internal_rating_row: Ints
    rating_row: Ints
    pd_row: Ints


def group_loans(loans: Table) -> Grouping:
    obligor, names = _by_name(obligors_of(loans))
    return Grouping(loans, names, obligor, np.argsort(_by_name(loans.text("id"))[0], kind="stable"))


def _by_name(texts: Coded) -> tuple[Ints, Words]:
    used = texts.compacted()
    order = used.categories.alphabetical()
    rank = np.append(np.argsort(order), 0)
    return rank[used.codes], used.categories[order]


def read_standing(grouping: Grouping, scale: Scale, inputs: Inputs) -> Standing:
    loans, obligor = grouping.loans, grouping.obligor
    default = len(scale.ratings)
    needed = ~_has_idle_grade(grouping, inputs)
    own, own_notch = _states(loans, "internal_rating", scale, needed, inputs)
    graded = grouping.first_row(~np.isnan(own)) != BLANK
    agency, agency_notch = _states(loans, "rating", scale, ~graded[obligor], inputs)
    flagged = loans.flags("defaulted") | (own == default) | (agency == default)
    flagged |= loans.codes("slot") == Slot.DEFAULT
    defaulted = grouping.first_row(flagged) != BLANK
    performing = ~defaulted[obligor]

    own_state, own_row = grouping.agreed(np.where(performing, own, np.nan), "internal_rating")
    agency_state, agency_row = grouping.agreed(np.where(performing, agency, np.nan), "rating")
    state = np.where(graded, own_state, agency_state)
    notch = np.where(graded, own_notch[own_row], agency_notch[agency_row])
    pds, pd_row = grouping.agreed(np.where(performing, loans.numbers("pd"), np.nan), "pd")
    unread = loans.given("internal_rating") & ~_is_unrated(loans, "internal_rating")
    unread |= loans.given("pd") | (loans.given("rating") & ~_is_unrated(loans, "rating"))
    silent = (grouping.first_row(unread) == BLANK) & ~defaulted
    loans.require(silent[obligor], "pd", "or a rating or internal_rating")

    if defaulted.any():
        inputs.notes.warn(
            f"{loans.named(~performing, 'loan')}: the obligor is in default. The whole expected "
            "loss is counted, and only the spread of the recovery needs capital."
        )
    if (both := ~np.isnan(pds) & ~np.isnan(state)).any():
        inputs.notes.assume(
            f"A pd replaces the default rate of the rating, and its other transitions are scaled "
            f"to fit: {loans.named(both[obligor], 'loan')}."
        )
    return Standing(
        np.nan_to_num(state, nan=BLANK).astype(np.int64),
        np.where(np.isnan(state), BLANK, notch),
        np.where(defaulted, 1.0, np.maximum(pds, inputs.settings.number("pd_floor"))),
        defaulted,
        own_row,
        agency_row,
        pd_row,
    )


def _has_idle_grade(grouping: Grouping, inputs: Inputs) -> Bools:
    """A bank's own grade needs no matrix where only defaults count and the borrower has a PD."""
    loans, texts = grouping.loans, grouping.loans.text("internal_rating")
    if "transitions" in inputs.tables or inputs.settings.choice("mode", Mode) is Mode.MIGRATION:
        return np.zeros(len(loans), bool)
    own = [standard_rating(text) is None and fold(text) != "default" for text in texts.categories]
    has_pd = (grouping.first_row(loans.given("pd")) != BLANK)[grouping.obligor]
    if (idle := np.array([*own, False])[texts.codes] & has_pd).any():
        inputs.notes.assume(
            "There is no table transitions for the bank's own grades, so the pd is used in their "
            f"place: {loans.named(idle, 'loan')}."
        )
    return idle


def _is_unrated(loans: Table, column: str) -> Bools:
    texts = loans.text(column)
    unrated = [standard_rating(text) == UNRATED for text in texts.categories]
    return np.array([*unrated, False])[texts.codes]


def _states(
    loans: Table, column: str, scale: Scale, used: Bools, inputs: Inputs
) -> tuple[Floats, Ints]:
    """Each loan's state by this column (NaN for none), and its notch."""
    texts = loans.text(column)
    states, notches, coarsened = [], [], []
    for text in texts.categories:
        state, notch = scale.state_of(text), notch_of(text)
        if state is None and (notch == DEFAULT_NOTCH or text.casefold() == "default"):
            state = len(scale.ratings)
        states.append(np.nan if state is None else state)
        notches.append(BLANK if notch is None else notch)
        is_rating = state is not None and state < len(scale.ratings)
        coarsened.append(is_rating and notch != notch_of(scale.ratings[state or 0]))
    state_of_loan = np.where(used, np.array([*states, np.nan])[texts.codes], np.nan)
    loans.fault(
        used & (texts.codes != BLANK) & np.isnan(state_of_loan) & ~_is_unrated(loans, column),
        column,
        f"a rating of the transition matrix: {listed(scale.ratings, 25)}"
        + ("" if "transitions" in inputs.tables else " (or a table transitions that has it)"),
    )
    if (rounded := used & np.array([*coarsened, False])[texts.codes]).any():
        inputs.notes.assume(
            f"The transition matrix lacks the notch of {column}, so its letter grade is used: "
            f"{loans.named(rounded, 'loan')}."
        )
    return state_of_loan, np.array([*notches, BLANK])[texts.codes]
