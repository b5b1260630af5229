"""The fields of a FinDatEx Tripartite Template (TPT) that the standard formula needs."""

import re
from typing import Any

from capitool.book.countries import COUNTRIES
from capitool.book.currencies import CURRENCIES
from capitool.models.solvency.assets.columns import POSITION_COLUMNS
from capitool.models.solvency.assets.ratings import STEPS
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.tables.declare import Column, Kind, TableSpec

_NUMBERED = re.compile(r"\s*(\d+[a-zA-Z]?)(?:[_ ]|$)")


def _field_number(header: str) -> str:
    """Versions word their headers differently, but keep the numbers."""
    return f"tpt_{match[1].lower()}" if (match := _NUMBERED.match(header)) else header


def _field(number: str, kind: Kind, help: str, **more: Any) -> Column:
    return Column(f"tpt_{number}", kind, help, **more)


def _number(number: str, help: str, **more: Any) -> Column:
    return _field(number, Kind.NUMBER, help, minimum=-1e18, maximum=1e18, **more)


_TEXTS = {
    "12": "CIC.",
    "13": "Zone of listing.",
    "14": "The instrument's code.",
    "17b": "Asset or liability.",
    "32": "Type of interest rate.",
    "40": "Type of redemption.",
    "46": "Issuer.",
    "47": "The issuer's code.",
    "48": "The kind of that code.",
    "49": "The issuer's group.",
    "50": "The group's code.",
    "51": "The kind of that code.",
    "55": "Covered or not.",
    "56": "Class of securitisation.",
    "57": "State guarantee.",
    "58": "Subordinated.",
    "65": "Rolled hedge.",
    "67": "The underlying's CIC.",
    "74": "The underlying's zone of listing.",
    "131": "Asset category.",
    "132": "Infrastructure.",
    "134": "Eligible unlisted equity.",
}
TPT = TableSpec(
    "TPT",
    "A fund's holdings in the FinDatEx Tripartite Template, versions 5 to 7.",
    (
        _field("1", Kind.TEXT, "The portfolio or share class.", required=True),
        _field("4", Kind.TEXT, "The portfolio's currency.", required=True, vocabulary=CURRENCIES),
        _number("5", "Net asset value."),
        _field("6", Kind.DATE, "Valuation date."),
        _number("19", "Nominal, in the instrument's currency."),
        _field("21", Kind.TEXT, "The instrument's currency.", vocabulary=CURRENCIES),
        _number("22", "Value in the instrument's currency."),
        _number("24", "Value in the portfolio's currency."),
        _number("26", "Share of net asset value."),
        _number("28", "Exposure in the portfolio's currency."),
        _number("30", "Exposure as a share of net asset value."),
        _number("33", "Coupon, in per cent."),
        _number("38", "Coupons a year."),
        _field("39", Kind.DATE, "Maturity."),
        _number("41", "Redemption rate."),
        _field("52", Kind.TEXT, "The issuer's country.", vocabulary=COUNTRIES),
        _field("59", Kind.TEXT, "Credit quality step.", vocabulary=STEPS),
        _field("89", Kind.TEXT, "The underlying's credit quality step.", vocabulary=STEPS),
        _number("90", "Modified duration."),
        _number("92", "Spread duration."),
        *(_field(number, Kind.TEXT, help) for number, help in _TEXTS.items()),
        # The template does not say these, so a file may carry our own columns for them.
        *(column for column in POSITION_COLUMNS if column.name == "issuer_type"),
        *FUND_COLUMNS,
    ),
    signature=("tpt_1", "tpt_12", "tpt_14", "tpt_24"),
    header_key=_field_number,
)
