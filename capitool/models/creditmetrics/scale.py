"""The rating scale: its states, how borrowers move between them, and each one's curve."""

import re
from collections.abc import Sequence

import numpy as np

from capitool.arrays import Floats
from capitool.book.ratings import SCALE, letter_grade, notches_of, standard_rating
from capitool.frozen import frozen

# Agencies pool the lowest grades under one heading: Caa-C, Ca-C, CCC to C, CCC/CC.
_POOLED = re.compile(r"(CCC|CC|Caa|Ca)(?:\s*[-–/_]\s*|[ _]+to[ _]+)(?:CC|Ca|C)", re.IGNORECASE)


@frozen
class Scale:
    """States run from the best rating to the worst, and then default."""

    ratings: tuple[str, ...]
    # One-year transitions, with default as the last row and column.
    matrix: Floats
    # Zero rates by rating and term; NaN for a rating with no curve, where none is needed.
    terms: Floats
    rates: Floats
    is_spot: bool
    # By rating: the average drawn share of a limit, and the share of the rest drawn in default.
    usage: Floats
    drawn_in_default: Floats

    def state_of(self, rating: str) -> int | None:
        return position_of(rating, self.ratings)

    def discount(self, state: int, years_after: Floats, horizon: float = 1.0) -> Floats:
        """What one unit, paid so long after the horizon, is worth then in this rating."""

        def factor(years: Floats | float) -> Floats:
            return (1 + np.interp(years, self.terms, self.rates[state])) ** -years

        if self.is_spot:
            return factor(horizon + years_after) / factor(horizon)
        return factor(years_after)


def notch_of(rating: str) -> int | None:
    """The place of an agency-style rating on the notched scale; of several, the second best."""
    pooled = _POOLED.fullmatch(rating.strip())
    notches = notches_of(standard_rating(pooled[1] if pooled else rating) or "NR")
    return notches[:2][-1] if notches else None


def position_of(rating: str, labels: Sequence[str]) -> int | None:
    """The label that is this rating: as written, in any agency's spelling, or without its notch."""
    written = [label.strip().casefold() for label in labels]
    if rating.strip().casefold() in written:
        return written.index(rating.strip().casefold())
    if (notch := notch_of(rating)) is None:
        return None
    notches = [notch_of(label) for label in labels]
    letter = SCALE.index(letter_grade(SCALE[notch]))
    # CC and C have no letter of their own, and go to the worst grade that there is above them.
    for wanted in (notch, *range(notch - 1, letter, -1), letter):
        if wanted in notches:
            return notches.index(wanted)
    return None
