"""The table of counterparties."""

from capitool.models.solvency.amounts import ROW_CURRENCY, amount
from capitool.models.solvency.assets.ratings import AGENCY_RATINGS, STEPS
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.tables.declare import Choice, Column, Kind, TableSpec


class Exposure(Choice):
    REINSURANCE = 0
    # With a reinsurer that has pledged 60% or more of its assets.
    PLEDGED_REINSURANCE = 1
    DERIVATIVE = 2
    MARGINED_DERIVATIVE = 3
    CLEARED_DERIVATIVE = 4
    SEGREGATED_DERIVATIVE = 5
    CLEARING_MEMBER_DERIVATIVE = 6
    SECURITIES_FINANCING = 7
    DEFAULT_FUND = 8
    CASH_AT_BANK = 9
    GUARANTEE_GIVEN = 10
    POOL = 11
    DEPOSIT_WITH_CEDANT = 12
    UNPAID_COMMITMENT = 13
    INTERMEDIARY = 14
    OVERDUE_INTERMEDIARY = 15
    POLICYHOLDER = 16
    MORTGAGE = 17
    DEFAULTED_LOAN = 18
    OTHER = 19


REINSURANCE = (Exposure.REINSURANCE, Exposure.PLEDGED_REINSURANCE)
DERIVATIVES = tuple(kind for kind in Exposure if kind.label.endswith("derivative"))


class Standing(Choice):
    ORDINARY = 0
    # A body of Art. 180(2).
    EXEMPT = 1
    # A compliant bank, a third-country insurer under equivalent rules, or a new insurer.
    REGULATED = 2
    BREACHES_MCR = 3


_RATING = Column(
    "rating",
    Kind.TEXT,
    "The counterparty's agency ratings, parted by |.",
    blank_means="unrated",
    vocabulary=AGENCY_RATINGS,
    aliases=("credit_rating", "calificacion"),
)

COUNTERPARTIES = TableSpec(
    "counterparties",
    "Exposures to counterparty default that are not in the asset list, such as reinsurance and "
    "receivables.",
    (
        Column("id", Kind.TEXT, "The exposure's name or number.", True, unique=True),
        Column(
            "counterparty",
            Kind.TEXT,
            "The single name: the counterparty's group, spelt as in the asset list.",
            blank_means="the id",
            aliases=("name", "group", "issuer", "contraparte"),
            is_name=True,
        ),
        Column(
            "type",
            Kind.CHOICE,
            "The kind of exposure. An `overdue_intermediary` is over three months late.",
            required=True,
            choices=Exposure,
            spellings={
                "cash": Exposure.CASH_AT_BANK,
                "repo": Exposure.SECURITIES_FINANCING,
                "intermediary_overdue": Exposure.OVERDUE_INTERMEDIARY,
                "receivable": Exposure.OTHER,
                "reaseguro": Exposure.REINSURANCE,
                "derivado": Exposure.DERIVATIVE,
                "tesoreria": Exposure.CASH_AT_BANK,
                "mediador": Exposure.INTERMEDIARY,
                "tomador": Exposure.POLICYHOLDER,
                "hipoteca": Exposure.MORTGAGE,
            },
            aliases=("kind", "tipo"),
        ),
        amount(
            "value",
            "The balance-sheet value. For reinsurance, recoverables with the related debtors.",
            "amount",
            "exposure",
            "recoverables",
            "valor",
            signed=True,
            required=True,
        ),
        _RATING,
        Column(
            "cqs",
            Kind.TEXT,
            "The credit quality step, in place of a rating.",
            vocabulary=STEPS,
            aliases=("credit_quality_step",),
        ),
        Column(
            "solvency_ratio",
            Kind.RATE,
            "An unrated insurer's own funds over its SCR.",
            minimum=0,
            maximum=20,
            aliases=("ratio_de_solvencia",),
        ),
        Column(
            "standing",
            Kind.CHOICE,
            "`exempt` for a body of Art. 180(2); `regulated` for an unrated bank or equivalent "
            "third-country insurer that meets its own rules; `breaches_mcr` for a failing insurer.",
            blank_means="ordinary",
            choices=Standing,
        ),
        _RATING.but(
            name="guarantor_rating",
            help="The rating of a guarantor of the whole exposure (Art. 199(10)).",
            blank_means="no guarantor",
            aliases=(),
        ),
        amount(
            "risk_mitigation",
            "By how much the contract lowers the underwriting or market charge (Art. 196).",
            "risk_mitigating_effect",
            blank_means="for reinsurance, a share of the setting reinsurance_mitigation",
        ),
        amount(
            "collateral",
            "The collateral's market value. For a mortgage, the property's, less prior claims.",
            "colateral",
            blank_means="none",
        ),
        amount(
            "adjusted_collateral",
            "Its risk-adjusted value (Art. 197 and 198).",
            "risk_adjusted_collateral",
            blank_means="75% of `collateral`, or 85% if it is protected",
        ),
        Column(
            "collateral_protected",
            Kind.FLAG,
            "Whether the collateral would survive its custodian's failure (Art. 214(2)).",
            blank_means="no",
        ),
        Column(
            "claim_not_reduced",
            Kind.FLAG,
            "Whether the claim on the estate is not reduced for the collateral (Art. 197(7)).",
            blank_means="no",
        ),
        amount("nominal", "The nominal amount of a guarantee given.", "notional"),
        amount(
            "public_guarantee",
            "The part of a mortgage that a body of Art. 180(2) guarantees.",
            blank_means="none",
        ),
        amount("recoveries", "What a defaulted loan is expected to bring in.", blank_means="none"),
        amount(
            "loss_given_default",
            "The loss given default as an amount, worked out elsewhere. A pool needs it.",
            blank_means="by Art. 192",
        ),
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("contrapartes",),
)

DEFAULT_SETTINGS = (
    amount(
        "reinsurance_mitigation",
        "By how much all reinsurance lowers the underwriting charge. It is shared out in "
        "proportion to recoverables (Art. 107).",
        blank_means="each row of counterparties gives its own",
    ),
    Column(
        "many_names_as_type1",
        Kind.FLAG,
        "Whether deposits with cedants and unpaid commitments stay type 1 above 15 names.",
        blank_means="no",
    ),
)
