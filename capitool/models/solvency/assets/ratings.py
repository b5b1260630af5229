"""From agency ratings to credit quality steps (Art. 4 to 6)."""

import re

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.book.ratings import UNRATED, letter_grade, standard_rating
from capitool.coded import Coded
from capitool.rules.ruleset import RuleSet
from capitool.tables.declare import Vocabulary

_SHORT_TERM = re.compile(r"A-1\+?|A-[23]|F1\+?|F[23]|P-[123]|NP|R-1[HML]|R-[2345]")
# AM Best's financial strength letters mean something else on the other scales, so they carry
# the agency's name.
_STRENGTH = re.compile(r"(?:AMBEST|AMB):?([ABC](?:\+\+|\+|-)?|[DEF])|([ABC]\+\+)")
_AM_BEST = "AMB "
_STEPS = {
    **{str(step): str(step) for step in range(7)},
    **{f"x{22 + step}": str(step) for step in range(7)},
    # Steps assigned to unrated debt (Art. 176a to 176c), as template S.06.02 writes them.
    **{step: step for step in ("2a", "3a", "3b")},
    **dict.fromkeys(("9", "x29", "nr", "unrated", "notrated", "noratingavailable"), UNRATED),
}


def _standard_symbol(text: str) -> str | None:
    bare = re.sub(r"[\s()]", "", text.upper())
    short = re.sub(r"^(R-1)(H|M|L)[A-Z]*$|^(R-2)[A-Z]+$", r"\1\2\3", bare)
    if _SHORT_TERM.fullmatch(short):
        return short
    if strength := _STRENGTH.fullmatch(bare):
        return _AM_BEST + (strength[1] or strength[2])
    return standard_rating(text)


def _standard_ratings(text: str) -> str | None:
    symbols = [_standard_symbol(part) for part in text.split("|")]
    if None in symbols:
        return None
    return "|".join(symbol for symbol in symbols if symbol and symbol != UNRATED) or UNRATED


def _standard_step(text: str) -> str | None:
    bare = re.sub(r"^s2c_br:|^cqs|^creditqualitystep|[.,]0+$", "", text.lower().replace(" ", ""))
    return _STEPS.get(bare) or _STEPS.get(bare.partition("-")[0] or "-")


AGENCY_RATINGS = Vocabulary(
    "a rating such as BBB-, Baa3, A-1+ or AMB A+, several parted by |, or NR", _standard_ratings
)
STEPS = Vocabulary("a credit quality step from 0 to 6, or 9 for unrated", _standard_step)


def rating_steps(ratings: Coded, rules: RuleSet, least: int = 1) -> Ints:
    """One rating: its step. Two: the worse. More: the second best (Art. 4(4)).

    BLANK where there are fewer than `least` ratings.
    """
    scales = rules["ratings"]

    def step_of(symbol: str) -> int:
        if symbol.startswith(_AM_BEST):
            return scales["strength"][symbol.removeprefix(_AM_BEST)]
        if symbol in scales["short_term"]:
            return scales["short_term"][symbol]
        return scales["long_term"][letter_grade(symbol)]

    def chosen(cell: str) -> int:
        steps = sorted(step_of(symbol) for symbol in cell.split("|") if symbol != UNRATED)
        return steps[:2][-1] if len(steps) >= least else BLANK

    return np.array([*map(chosen, ratings.categories), BLANK], dtype=np.int8)[ratings.codes]


def written_steps(steps: Coded, assigned: bool = False) -> Ints:
    """The `cqs` column: its agency steps, or else those assigned to unrated debt."""
    found = [
        int(cell[0]) if cell != UNRATED and cell.isdigit() != assigned else BLANK
        for cell in steps.categories
    ]
    return np.array([*found, BLANK], dtype=np.int8)[steps.codes]
