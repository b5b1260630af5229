"""Long-term ratings on any agency's scale, as notches of one common scale."""

import re

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.coded import Coded
from capitool.tables.declare import Vocabulary

# Notch 0 is the best. S&P's and Fitch's spelling is the standard one.
_NOTCHED = ("AA", "A", "BBB", "BB", "B", "CCC")
SCALE = (
    "AAA",
    *(f"{grade}{sign}" for grade in _NOTCHED for sign in ("+", "", "-")),
    "CC",
    "C",
    "D",
)
DEFAULT_NOTCH = SCALE.index("D")
UNRATED = "NR"

_MOODYS = {"AA": "AA", "A": "A", "BAA": "BBB", "BA": "BB", "B": "B", "CAA": "CCC"}
_SPELLINGS = {
    **{symbol: symbol for symbol in SCALE},
    **{
        theirs + digit: ours + sign
        for theirs, ours in _MOODYS.items()
        for digit, sign in (("1", "+"), ("2", ""), ("3", "-"), ("", ""))
    },
    **{
        grade + word: grade + sign
        for grade in _NOTCHED
        for word, sign in (("HIGH", "+"), ("H", "+"), ("LOW", "-"), ("L", "-"))
    },
    "CA": "CC",
    "CCC/C": "CCC",
    **dict.fromkeys(("SD", "RD"), "D"),
    **dict.fromkeys(("NR", "WR", "WD", "UNRATED", "NOTRATED", "SINRATING"), UNRATED),
}
# Outlook, watch, provisional, unsolicited and structured-finance marks say nothing of the notch.
_MARKS = re.compile(
    r"\*[+-]?|^\(P\)|\((EXP|SF|U)\)"
    r"|(CREDIT|RATING) ?WATCH|WATCH|OUTLOOK|PERSPECTIVA|\b(CW|RW)[NPED]?\b"
    r"|\b(E?STABLE|STA|POS|NEG|DEV|(POSI|NEGA)TIV[EA]|DEVELOPING|EVOLVING)\b"
)
# The dash of `BBB - Stable` may be the notch, or may only part the rating from its outlook.
_LOOSE_DASH = re.compile(r"\s+-\s+(?=\(?[A-Z]{3})")
_DASHES = str.maketrans("−–—‐", "----")


def standard_rating(text: str) -> str | None:
    """`Baa3 *- | BBB (low)` gives `BBB-|BBB-`; None if any part is no rating."""
    symbols = []
    for part in text.translate(_DASHES).upper().split("|"):
        if loose := _LOOSE_DASH.search(part):
            if part[: loose.start()].strip() in _NOTCHED:
                return None
            part = _LOOSE_DASH.sub(" ", part)
        bare = re.sub(r"[\s()\[\],]", "", _MARKS.sub("", part.strip())).strip("/")
        symbol = _SPELLINGS.get(bare) or _SPELLINGS.get(re.sub(r"(SF|U|PI)$", "", bare))
        if symbol is None:
            return None
        symbols.append(symbol)
    return "|".join(symbol for symbol in symbols if symbol != UNRATED) or UNRATED


RATINGS = Vocabulary(
    "a long-term rating such as BBB-, Baa3, BBB (low) or BBB/Stable, several parted by |, or NR",
    standard_rating,
)


def notches_of(rating: str) -> list[int]:
    """The notches in one standard cell, best first; none if it is unrated."""
    return sorted(SCALE.index(symbol) for symbol in rating.split("|") if symbol != UNRATED)


def second_best_notch(ratings: Coded) -> Ints:
    """One rating: itself. Two: the worse. More: the second best. BLANK if unrated.

    CRR Art. 138 and Delegated Regulation 2015/35 Art. 4(4) agree on this.
    """
    chosen = [(notches_of(cell)[:2] or [BLANK])[-1] for cell in ratings.categories]
    return np.array([*chosen, BLANK], dtype=np.int8)[ratings.codes]


def letter_grade(symbol: str) -> str:
    """`BBB-` gives `BBB`. Transition matrices pool CC and C with CCC."""
    return "CCC" if symbol in ("CC", "C") else symbol.rstrip("+-")
