"""The tables and settings above the basic SCR."""

from capitool.models.solvency.amounts import ROW_CURRENCY, amount
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.models.solvency.underwriting.lines import Segment, segment_column
from capitool.tables.declare import Choice, Column, Kind, TableSpec


class Business(Choice):
    LIFE = 0
    UNIT_LINKED = 1
    NON_LIFE = 2


class LifePart(Choice):
    """The four parts of life, which follow the non-life segments in table `mcr`."""

    WITH_PROFIT_GUARANTEED = len(Segment)
    FUTURE_DISCRETIONARY_BENEFITS = len(Segment) + 1
    UNIT_LINKED = len(Segment) + 2
    OTHER_LIFE = len(Segment) + 3


_MCR_LINES = {line.name: line.value for line in (*Segment, *LifePart)}
McrLine: type[Choice] = Choice("McrLine", _MCR_LINES)  # type: ignore[assignment, call-arg, arg-type]


class Activity(Choice):
    NON_LIFE = 0
    LIFE = 1


class Undertaking(Choice):
    NON_LIFE = 0
    # One that covers liability, credit or suretyship (classes 10 to 15).
    NON_LIFE_LIABILITY = 1
    LIFE = 2
    COMPOSITE = 3
    REINSURER = 4
    CAPTIVE_REINSURER = 5


class Tier(Choice):
    TIER1_UNRESTRICTED = 0
    TIER1_RESTRICTED = 1
    TIER2 = 2
    TIER3 = 3


OPERATIONAL = TableSpec(
    "operational",
    "Volumes for operational risk, gross of reinsurance.",
    (
        Column(
            "business",
            Kind.CHOICE,
            "`life` leaves out the unit-linked business. Health goes with the one it is run like.",
            required=True,
            choices=Business,
            spellings={"vida": Business.LIFE, "no_vida": Business.NON_LIFE},
            aliases=("negocio",),
        ),
        amount(
            "earned_premium",
            "Premiums earned in the last 12 months.",
            "premium",
            "primas_imputadas",
            signed=True,
            required=True,
        ),
        amount(
            "prior_earned_premium",
            "Premiums earned in the 12 months before those.",
            "prior_premium",
            signed=True,
            required=True,
        ),
        amount(
            "best_estimate",
            "Technical provisions without the risk margin.",
            "technical_provisions",
            "mejor_estimacion",
            signed=True,
            required=True,
        ),
        amount("expenses", "Of unit-linked business, in the last 12 months.", "gastos"),
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("operacional",),
)

MCR = TableSpec(
    "mcr",
    "Volumes for the minimum capital requirement, net of reinsurance.",
    (
        segment_column(McrLine, "A non-life segment, or one of the four parts of life."),
        amount(
            "best_estimate",
            "Technical provisions without the risk margin.",
            "technical_provisions",
            "mejor_estimacion",
            signed=True,
            required=True,
        ),
        amount(
            "written_premium",
            "Of a non-life segment, in the last 12 months.",
            "premium",
            "primas_devengadas",
            signed=True,
        ),
        amount(
            "capital_at_risk",
            "Of life business, on any of its rows: they are added.",
            "capital_en_riesgo",
        ),
        Column(
            "activity",
            Kind.CHOICE,
            "The activity that the row belongs to: `non_life` for annuities from non-life claims.",
            blank_means="that of the segment",
            choices=Activity,
            aliases=("actividad",),
        ),
        ROW_CURRENCY,
    ),
    aliases=("cmo",),
)

OWN_FUNDS = TableSpec(
    "own_funds",
    "Available own funds, already classified.",
    (
        Column("item", Kind.TEXT, "What the item is.", aliases=("id", "name", "elemento")),
        Column(
            "tier",
            Kind.CHOICE,
            "Its tier.",
            required=True,
            choices=Tier,
            spellings={
                **dict.fromkeys(("1", "tier1", "tier_1", "tier_1_unrestricted"), Tier(0)),
                **dict.fromkeys(("1r", "rt1", "tier_1_restricted"), Tier.TIER1_RESTRICTED),
                **dict.fromkeys(("2", "tier_2"), Tier.TIER2),
                **dict.fromkeys(("3", "tier_3"), Tier.TIER3),
            },
            aliases=("nivel",),
        ),
        amount(
            "value",
            "Its amount; negative for a deduction, such as a foreseeable dividend.",
            "amount",
            "valor",
            "importe",
            signed=True,
            required=True,
        ),
        Column(
            "ancillary",
            Kind.FLAG,
            "Whether it is unpaid, such as a letter of credit, and so cannot cover the MCR.",
            blank_means="no",
            aliases=("complementario",),
        ),
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("fondos_propios",),
)

RUN_OFF = TableSpec(
    "run_off",
    "How the business runs off, for the risk margin: each year's SCR, or its best estimate.",
    (
        Column(
            "year",
            Kind.INTEGER,
            "Whole years from now: 0, 1, 2 and so on.",
            required=True,
            unique=True,
            minimum=0,
            maximum=149,
            aliases=("time", "ano"),
        ),
        amount("scr", "The reference undertaking's SCR at that time (Art. 38)."),
        amount(
            "best_estimate",
            "The best estimate then left, to scale today's SCR by.",
            "mejor_estimacion",
        ),
    ),
    aliases=("risk_margin", "runoff", "margen_de_riesgo"),
)

CAPITAL_SETTINGS = (
    amount("intangible_assets", "The value of intangible assets that are not in the asset list."),
    amount(
        "future_discretionary_benefits",
        "The provisions for them, which limit what technical provisions can absorb.",
        "fdb",
        blank_means="their row of table mcr",
    ),
    Column(
        "tax_rate",
        Kind.RATE,
        "The rate at which a loss would lower taxes.",
        blank_means="the adjustment for deferred taxes is not provided",
        minimum=0,
        maximum=1,
        aliases=("tipo_impositivo",),
    ),
    amount(
        "deferred_tax_liabilities",
        "Deferred tax liabilities less deferred tax assets, before the loss.",
        signed=True,
        blank_means="none",
    ),
    amount(
        "tax_carry_back", "Tax already paid that the loss would bring back.", blank_means="none"
    ),
    amount(
        "tax_on_future_profits",
        "Tax on the future profits that you can demonstrate after the loss (Art. 207(2)).",
        blank_means="none",
    ),
    amount(
        "capital_add_on",
        "A supervisor's add-on to the SCR. It enters the MCR and the ratios.",
        blank_means="none",
    ),
    Column(
        "undertaking",
        Kind.CHOICE,
        "The kind of undertaking, which sets the absolute floor of the MCR.",
        blank_means="from the segments of table mcr",
        choices=Undertaking,
    ),
    amount("mcr_floor", "The absolute floor of the MCR.", blank_means="by `undertaking`"),
    Column(
        "life_premium_share",
        Kind.RATE,
        "Life's share of the gross written premiums of a composite whose only other business is "
        "accident and sickness. Up to 10% on either side lowers the floor (Art. 253).",
        blank_means="the two floors are added",
        minimum=0,
        maximum=1,
    ),
    amount(
        "reference_scr",
        "Today's SCR of the reference undertaking, for a run-off of best estimates.",
        blank_means="from this run, without market risk and tax relief",
    ),
)
