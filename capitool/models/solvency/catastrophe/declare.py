"""The tables of catastrophe exposures."""

from capitool.book.countries import COUNTRIES
from capitool.models.solvency.amounts import ROW_CURRENCY, amount
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.models.solvency.underwriting.lines import REGION
from capitool.tables.declare import Choice, Column, Kind, TableSpec


class NaturalPeril(Choice):
    WINDSTORM = 0
    EARTHQUAKE = 1
    FLOOD = 2
    HAIL = 3
    SUBSIDENCE = 4


class Peril(Choice):
    WINDSTORM = 0
    EARTHQUAKE = 1
    FLOOD = 2
    HAIL = 3
    SUBSIDENCE = 4
    NP_PROPERTY = 5
    MOTOR = 6
    TANKER = 7
    VESSEL = 8
    PLATFORM = 9
    AVIATION = 10
    FIRE = 11
    LIABILITY_PROFESSIONAL = 12
    LIABILITY_EMPLOYERS = 13
    LIABILITY_DIRECTORS = 14
    LIABILITY_OTHER = 15
    LIABILITY_NON_PROPORTIONAL = 16
    CREDIT_DEFAULT = 17
    CREDIT_RECESSION = 18
    TRANSPORT = 19
    NP_TRANSPORT = 20
    MISCELLANEOUS = 21
    NP_CASUALTY = 22
    NP_CREDIT = 23


class HealthPeril(Choice):
    MASS_ACCIDENT = 0
    CONCENTRATION = 1
    PANDEMIC = 2


def _peril(choices: type[Choice], help: str, **spellings: str) -> Column:
    return Column(
        "peril",
        Kind.CHOICE,
        help,
        required=True,
        choices=choices,
        spellings={word: choices[name.upper()] for word, name in spellings.items()},
        aliases=("scenario", "risk", "peligro", "riesgo"),
    )


def _count(name: str, help: str, **more: str) -> Column:
    # Not whole numbers: business taken in proportional reinsurance counts by its share.
    return Column(name, Kind.NUMBER, help, minimum=0, maximum=1e10).but(**more)


_SPANISH = {
    "tormenta": "windstorm",
    "terremoto": "earthquake",
    "inundacion": "flood",
    "granizo": "hail",
    "hundimiento": "subsidence",
}
_COUNTRY = Column(
    "country",
    Kind.TEXT,
    "The country, by its ISO code: GR, HR and GB, and GP, MQ, MF and RE for the French islands.",
    vocabulary=COUNTRIES,
    aliases=("pais",),
)

# A quota share applies first, and the excess-of-loss cover to what is left.
COVER_COLUMNS = (
    Column(
        "ceded_share",
        Kind.RATE,
        "The share of the loss that proportional reinsurance takes.",
        blank_means="none",
        minimum=0,
        maximum=1,
        aliases=("quota_share", "cuota_parte"),
    ),
    amount(
        "retention",
        "Where the excess-of-loss cover starts, for each event.",
        "priority",
        "attachment",
        "prioridad",
        blank_means="no such cover",
    ),
    amount("limit", "The most that it pays for each event.", "limite", blank_means="unlimited"),
    _count("reinstatements", "How often the limit is reinstated.", blank_means="never"),
    amount("reinstatement_premium", "The cost of reinstating a whole limit.", blank_means="free"),
    amount(
        "net_loss",
        "The scenario's loss after reinsurance, worked out elsewhere, in place of these terms.",
        "perdida_neta",
    ),
)

CATASTROPHE = TableSpec(
    "catastrophe",
    "Non-life catastrophe exposures and their reinsurance: a row per peril, and per country or "
    "large risk.",
    (
        _peril(Peril, "The scenario.", incendio="fire", aviacion="aviation", **_SPANISH),
        _COUNTRY.but(blank_means="for a natural peril, outside Europe"),
        amount(
            "loss",
            "A natural peril's specified loss in the country, before reinsurance.",
            "specified_loss",
            "perdida_especificada",
            blank_means="from `weighted_sum_insured` or table catastrophe_zones",
        ),
        amount(
            "weighted_sum_insured",
            "That loss before the country's factor, which each rule set then applies.",
        ),
        amount(
            "sum_insured",
            "Of one vessel, platform, aircraft, 200 m circle or credit exposure: the largest.",
            "suma_asegurada",
        ),
        amount(
            "premium",
            "Gross premiums of the next 12 months, for the perils that are charged on them.",
            "primas",
        ),
        REGION.but(help="The region of Annex III that those premiums come from."),
        amount(
            "largest_policy_limit",
            "In a liability group, which sets its number of claims.",
            blank_means="unlimited",
        ),
        _count("vehicles", "Vehicles insured with a limit above EUR 24m (32.4m from 2027)."),
        _count("limited_vehicles", "Vehicles insured with a limit up to that."),
        *COVER_COLUMNS,
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("catastrofes",),
)

CATASTROPHE_ZONES = TableSpec(
    "catastrophe_zones",
    "Sums insured by risk zone. A row of `catastrophe` for the peril and country gives their "
    "reinsurance.",
    (
        _peril(NaturalPeril, "The natural peril.", **_SPANISH),
        _COUNTRY.but(required=True),
        Column(
            "zone",
            Kind.INTEGER,
            "The zone's number in Annexes IX and X, from 1. Not a postcode.",
            required=True,
            minimum=1,
            maximum=1000,
            aliases=("risk_zone", "zona"),
        ),
        amount(
            "sum_insured",
            "For fire and other damage to property, with onshore marine property.",
            "suma_asegurada",
            required=True,
        ),
        amount("motor_sum_insured", "For motor damage, in flood and hail.", blank_means="none"),
        amount(
            "maximum_loss",
            "The most that the contracts could pay in the zone. It counts from 2019.",
            blank_means="no limit",
        ),
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("zonas_de_catastrofe",),
)

BENEFITS = {
    "death": "death",
    "permanent_disability": "permanent disability",
    "ten_year_disability": "ten years' disability (until 2019)",
    "twelve_month_disability": "twelve months' disability",
    "medical_treatment": "medical treatment",
}
CARE_COSTS = {
    "hospital_cost": "a stay in hospital",
    "consultation_cost": "a consultation",
    "no_care_cost": "no formal care",
}
HEALTH_CATASTROPHE = TableSpec(
    "health_catastrophe",
    "Health catastrophe exposures and their reinsurance: a row per peril and country.",
    (
        _peril(HealthPeril, "The scenario.", accident_concentration="concentration"),
        _COUNTRY.but(required=True),
        _count(
            "people",
            "For a concentration, the most insured in one building; for a pandemic, those with "
            "medical cover.",
        ),
        *(
            amount(
                name,
                f"Benefits on {event}: the total, or for a concentration the mean per person.",
                blank_means="none",
            )
            for name, event in BENEFITS.items()
        ),
        *(
            amount(name, f"The cost per person of {care} in a pandemic.", blank_means="none")
            for name, care in CARE_COSTS.items()
        ),
        *COVER_COLUMNS,
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("catastrofes_de_salud",),
)

CATASTROPHE_SETTINGS = (
    Column(
        "zone_tables",
        Kind.TEXT,
        "A folder with the zone weights (risk_weights/) and correlations (corr_cresta/).",
        blank_means="those of the solvency2sf package, if it is installed",
    ),
)
