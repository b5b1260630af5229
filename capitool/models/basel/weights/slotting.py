"""Slotting weights and expected loss (CRR Art. 153(5), 158(6))."""

import numpy as np

from capitool.arrays import Bools, Floats
from capitool.book.slots import Slot
from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.law import TOLERANCE, Weights, among_named, in_force
from capitool.models.basel.model import Book
from capitool.rules.ruleset import RuleSet


@frozen
class Bands:
    """Where each slotted loan stands in the table."""

    is_short: Bools
    # On the preferential row only because it is substantially stronger.
    is_stronger: Bools
    is_hvcre: Bools


def takes_short_weights(book: Book) -> bool:
    option = in_force(book.rules, "slotting.short_maturity_option")
    if option is None:
        return True
    if book.settings.given("short_maturity_weights"):
        return book.settings.flag("short_maturity_weights")
    return option.flag("taken")


def slot_rates(rules: RuleSet, is_hvcre: bool, is_preferential: bool) -> tuple[Floats, Floats]:
    """The weight and the expected loss of each slot, on one row of the table."""
    row, slots = "preferential" if is_preferential else "base", Slot.labels()
    if is_hvcre:
        hvcre = rules["slotting.hvcre"]
        return hvcre.array(row, slots), hvcre.array("expected_loss", slots)
    weights, losses = rules["slotting.weights"], rules["slotting.expected_loss"]
    return weights.array(row, slots), losses.array(row, slots)


def weigh_slotted(book: Book, weights: Weights) -> Bands:
    rules, bands = book.rules, _bands(book)
    short = bands.is_short & takes_short_weights(book)
    for is_hvcre in (False, True):
        kind = book.is_slotted & (bands.is_hvcre == is_hvcre)
        if not kind.any():
            continue
        rule = rules["slotting.hvcre" if is_hvcre else "slotting.weights"]
        name = "slotting, HVCRE" if is_hvcre else "slotting"
        for where, is_preferential, label in (
            (short, True, f"{name}, preferential row for a short maturity"),
            (bands.is_stronger, True, f"{name}, preferential row as substantially stronger"),
            (~short & ~bands.is_stronger, False, f"{name}, base row"),
        ):
            rows = np.flatnonzero(kind & where)
            weight, loss = slot_rates(rules, is_hvcre, is_preferential)
            slot = book.slot[rows]
            weights.settle_rows(rows, weight[slot], loss[slot], label, rule)
    rules["slotting.expected_loss"].rely(where=book.is_slotted & ~bands.is_hvcre)
    return bands


def _bands(book: Book) -> Bands:
    rules, loans = book.rules, book.loans
    # A loan exactly on the threshold belongs to the long row.
    under = rules["slotting.short_maturity"].number("under_years")
    is_short = book.is_slotted & (book.maturity < under - TOLERANCE)
    if option := in_force(rules, "slotting.short_maturity_option"):
        if not book.settings.given("short_maturity_weights"):
            option.rely(where=is_short & (book.slot <= int(Slot.GOOD)))
    elif book.settings.given("short_maturity_weights"):
        book.notes.assume(f"short_maturity_weights is not used: {rules.name} leaves no choice.")

    claimed = book.is_slotted & loans.flags("stronger")
    is_stronger = np.zeros(len(book), dtype=bool)
    if claimed.any() and (stronger := in_force(rules, "slotting.stronger")):
        is_stronger = claimed & among_named(book.slot, Slot, stronger["slots"])
        is_stronger &= among_named(book.exposure_class, ExposureClass, stronger["classes"])
        stronger.rely(where=is_stronger)
    book.warn(
        claimed & ~is_stronger,
        f"{rules.name} has no lower weight for being substantially stronger on {{loans}}.",
    )

    is_hvcre = book.is_slotted & book.of(ExposureClass.HVCRE)
    if not in_force(rules, "slotting.hvcre"):
        book.warn(
            is_hvcre, f"{rules.name} has no HVCRE weights; the ordinary ones apply to {{loans}}."
        )
        is_hvcre = np.zeros(len(book), dtype=bool)
    return Bands(is_short, is_stronger & ~(is_short & takes_short_weights(book)), is_hvcre)
