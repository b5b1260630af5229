"""The columns of template S.06.02, the list of assets, that the standard formula needs."""

import re
from typing import Any

from capitool.book.countries import standard_country
from capitool.book.currencies import CURRENCIES, standard_currency
from capitool.models.solvency.assets.columns import POSITION_COLUMNS
from capitool.models.solvency.assets.ratings import STEPS
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.tables.declare import Column, Kind, TableSpec, Vocabulary

_CODE = re.compile(r"(?<![A-Za-z0-9])C0\d{3}(?!\d)", re.IGNORECASE)


def _code(header: str) -> str:
    return match[0] if (match := _CODE.search(header)) else header


def _column(code: str, help: str, kind: Kind = Kind.TEXT, **more: Any) -> Column:
    return Column(code, kind, help, **more)


def _member(text: str) -> str:
    """`ES` from XBRL's `s2c_GA:ES`."""
    return text.rpartition(":")[2]


_ADDED = ("issuer_type", "strategic", "securitisation")
_ID = _column("C0040", "The asset's code.", required=True)
_SECURITY = (
    _column("C0200", "Issuer."),
    _column("C0210", "The issuer's code."),
    _column("C0240", "The issuer's group."),
    _column("C0250", "The group's code."),
    _column(
        "C0270",
        "The issuer's country.",
        # Supranational issuers have XBRL members that are no countries.
        vocabulary=Vocabulary("a country", lambda text: standard_country(_member(text)) or "XA"),
    ),
    _column(
        "C0280",
        "Currency.",
        vocabulary=Vocabulary(CURRENCIES.expected, lambda text: standard_currency(_member(text))),
    ),
    _column("C0290", "CIC."),
    _column("C0294", "Whether a regional government is a listed one."),
    _column("C0300", "Infrastructure."),
    _column("C0310", "Whether it is a participation."),
    _column("C0320", "External rating."),
    _column("C0340", "Credit quality step.", vocabulary=STEPS),
    _column("C0360", "Duration.", Kind.NUMBER, minimum=-150, maximum=150),
    _column("C0390", "Maturity.", Kind.DATE),
    # The template does not say these, so a list may carry our own columns for them.
    *(column for column in POSITION_COLUMNS if column.name in _ADDED),
)
S0602 = TableSpec(
    "S.06.02",
    "The list of assets: its table of positions, alone or joined to its table of assets.",
    (
        _ID,
        _column("C0060", "Portfolio: 3 is a ring-fenced fund."),
        _column("C0070", "The fund's number."),
        _column("C0080", "Matching portfolio."),
        _column("C0090", "Unit-linked."),
        _column("C0145", "Long-term equity."),
        _column("C0170", "Solvency II amount.", Kind.MONEY, required=True),
        *_SECURITY,
        *FUND_COLUMNS,
    ),
    signature=("C0040", "C0170"),
    header_key=_code,
)
SECURITIES = TableSpec(
    "securities",
    "The table of assets of template S.06.02, where its positions come on another sheet.",
    (_ID, *(column.but(required=column.name == "C0290") for column in _SECURITY)),
    aliases=("S.06.02.01.02",),
    signature=("C0040", "C0290"),
    header_key=_code,
)
