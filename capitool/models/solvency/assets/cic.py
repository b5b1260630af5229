"""What a CIC code says of a position (Implementing Regulation 2015/2450, Annexes IV to VI)."""

from collections.abc import Callable

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.coded import Coded, coded_text
from capitool.models.solvency.assets.kinds import AssetType, IssuerType, Underlying

# By category and sub-category, else by category alone. Equity is then sorted by its listing.
_TYPES = {
    "1": AssetType.GOVERNMENT_BOND,
    "2": AssetType.BOND,
    "27": AssetType.COVERED_BOND,
    "3": AssetType.EQUITY_TYPE2,
    "4": AssetType.FUND,
    "5": AssetType.BOND,
    "6": AssetType.SECURITISATION,
    "7": AssetType.CASH,
    "73": AssetType.DEPOSIT,
    "74": AssetType.DEPOSIT,
    "75": AssetType.CEDANT_DEPOSIT,
    "8": AssetType.LOAN,
    "86": AssetType.RECEIVABLE,
    "9": AssetType.PROPERTY,
    "95": AssetType.OTHER,
    "0": AssetType.OTHER,
    **dict.fromkeys("ABCDE", AssetType.DERIVATIVE),
    "F": AssetType.CREDIT_DERIVATIVE,
}
_UNDERLYINGS = {
    **dict.fromkeys(("A1", "B1", "C1", "B4", "C4", "A5", "B5", "C5"), Underlying.EQUITY_TYPE2),
    **dict.fromkeys(("A2", "B2", "C2", "B6", "C6", "D1", "E1"), Underlying.INTEREST),
    **dict.fromkeys(("A3", "B3", "C3", "D2", "D3", "E2"), Underlying.CURRENCY),
}
_ISSUERS = {"13": IssuerType.REGIONAL_GOVERNMENT, "14": IssuerType.REGIONAL_GOVERNMENT}
_UNLISTED = ("XL", "XT")
SEVERAL_LISTINGS = "XV"


def _parts(code: str) -> tuple[str, str]:
    """The country of listing, and the category with its sub-category. `21` alone will do."""
    bare = code.strip().upper()
    # A spreadsheet makes 9 of 09, so that digit alone may be property or anything else.
    bare = "" if bare == "9" else bare
    listing, rest = (bare[:2], bare[2:]) if len(bare) > 2 else ("", bare)
    return (listing, rest) if len(rest) <= 2 and (listing.isalpha() or not listing) else ("", "")


def _by_code(cic: Coded, meaning: Callable[[str], int]) -> Ints:
    found = [meaning(_parts(code)[1]) for code in cic.categories]
    return np.array([*found, BLANK], dtype=np.int8)[cic.codes]


def cic_types(cic: Coded) -> Ints:
    return _by_code(cic, lambda code: _TYPES.get(code, _TYPES.get(code[:1], BLANK)))


def cic_underlyings(cic: Coded) -> Ints:
    return _by_code(cic, lambda code: _UNDERLYINGS.get(code, BLANK))


def cic_issuers(cic: Coded) -> Ints:
    return _by_code(cic, lambda code: _ISSUERS.get(code, BLANK))


def cic_is(cic: Coded, *starts: str) -> Bools:
    """Whether the code is of one of these categories (`3`) or sub-categories (`79`)."""
    return _by_code(cic, lambda code: code.startswith(starts)) == 1


def cic_listings(cic: Coded) -> Coded:
    """The country of listing; blank if there is none."""
    listings = [_parts(code)[0] for code in cic.categories]
    return coded_text(cic.codes, [at if at and at not in _UNLISTED else None for at in listings])
