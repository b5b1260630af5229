"""The tables of life, health and non-life business."""

from capitool.models.solvency.amounts import ROW_CURRENCY, amount
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.models.solvency.underwriting.lines import REGION, Segment, segment_column
from capitool.tables.declare import Column, Kind, TableSpec

_BIOMETRIC = {
    "mortality": ("death rates 15% higher", "mortalidad"),
    "longevity": ("death rates 20% lower", "longevidad"),
}
_EXPENSE = {"expense": ("expenses 10% higher, and their inflation one point higher", "gastos")}
_LAPSE = {
    "lapse_up": ("lapse rates 50% higher", "subida_de_caidas"),
    "lapse_down": ("lapse rates 50% lower, by at most 20 points", "bajada_de_caidas"),
}
_DISABILITY = "disability rates 35% higher in the first year and 25% after, and fewer recoveries"

# Column: (the shock, another header).
LIFE_SHOCKS = {
    **_BIOMETRIC,
    "disability": (_DISABILITY, "discapacidad"),
    **_EXPENSE,
    "revision": ("revisable annuities 3% higher", "revision_de_rentas"),
    **_LAPSE,
    "lapse_mass": ("40% of policies leaving at once (70% of group pension funds)", "mass_lapse"),
    "catastrophe": ("next year's death rates 0.15 points higher", "catastrofe"),
}
HEALTH_SHOCKS = {
    **_BIOMETRIC,
    "medical_up": ("medical payments 5% and their inflation one point higher", "medical_increase"),
    "medical_down": ("medical payments 5% and their inflation one point lower", "medical_decrease"),
    "disability": (_DISABILITY, "income_protection"),
    **_EXPENSE,
    "revision": ("revisable annuities 4% higher", "revision_de_rentas"),
    **_LAPSE,
    "lapse_mass": ("40% of policies leaving at once", "mass_lapse"),
}


def _stressed_values(shocks: dict[str, tuple[str, str]]) -> tuple[Column, ...]:
    gross = (
        amount(name, f"The best estimate with {shock}.", alias, signed=True).but(
            blank_means="not exposed"
        )
        for name, (shock, alias) in shocks.items()
    )
    net = (
        amount(
            f"{name}_net",
            f"As `{name}`, once future discretionary benefits have been cut.",
            signed=True,
            blank_means=f"as `{name}`",
        )
        for name in shocks
    )
    return (
        Column(
            "id",
            Kind.TEXT,
            "The group of contracts.",
            required=True,
            unique=True,
            aliases=("group", "product", "grupo", "producto"),
        ),
        amount(
            "best_estimate",
            "The best estimate liability before any shock, less reinsurance recoverables.",
            "base",
            "bel",
            "mejor_estimacion",
            signed=True,
            required=True,
        ),
        *gross,
        *net,
        ROW_CURRENCY,
        *FUND_COLUMNS,
    )


LIFE = TableSpec(
    "life",
    "Life business by group of contracts: the best estimate before and after each shock.",
    _stressed_values(LIFE_SHOCKS),
    aliases=("vida",),
)
HEALTH = TableSpec(
    "health",
    "Health business that is run like life, laid out as `life`. Other health goes in `non_life`.",
    _stressed_values(HEALTH_SHOCKS),
    aliases=("slt_health", "salud"),
)

NON_LIFE = TableSpec(
    "non_life",
    "Non-life business, and health that is run like it, by segment and net of reinsurance.",
    (
        segment_column(Segment, "The segment, with its proportional reinsurance."),
        REGION,
        amount(
            "premium",
            "Premiums to be earned in the next 12 months.",
            "premium_next_year",
            "premium_next_12_months",
            "primas",
            signed=True,
            required=True,
        ),
        amount(
            "prior_premium",
            "Premiums earned in the last 12 months.",
            "premium_last_year",
            "premium_last_12_months",
            "primas_anteriores",
            signed=True,
            blank_means="as `premium`",
        ),
        amount(
            "reserve",
            "The best estimate of claims outstanding.",
            "claims_provision",
            "reserves",
            "provision_de_siniestros",
            signed=True,
            required=True,
        ),
        amount(
            "future_premium_existing",
            "Present value of premiums earned after the next 12 months on existing contracts.",
            "fp_existing",
            blank_means="none",
        ),
        amount(
            "future_premium_new",
            "The same for next year's new contracts of up to a year, after their first 12 months.",
            "fp_future",
            blank_means="none",
        ),
        amount(
            "future_premium_multi_year",
            "The same for next year's new longer contracts, after the next 12 months.",
            blank_means="none",
        ),
        Column(
            "premium_capped",
            Kind.FLAG,
            "Whether the board has capped next year's premiums, so that last year's drop out.",
            blank_means="no",
        ),
        Column(
            "diversification",
            Kind.RATE,
            "The segment's factor for geographical diversification (Annex III).",
            blank_means="from the regions",
            above=0,
            maximum=1,
            aliases=("div",),
        ),
        Column(
            "non_proportional_cover",
            Kind.FLAG,
            "Whether the segment has non-proportional reinsurance. It matters from 2027.",
            blank_means="no",
        ),
        amount(
            "lapse_loss",
            "The loss if 40% of the profitable policies lapse (Art. 118 and 150).",
            "lapse",
            blank_means="none; with no value at all, lapse risk is not provided",
        ),
        amount("nominal_reserve", "The undiscounted reserve under an adverse development cover."),
        amount("adc_attachment", "Where that cover attaches. It counts from 2027."),
        amount("adc_limit", "The most that it pays.", blank_means="unlimited"),
        Column(
            "adc_share",
            Kind.RATE,
            "The share of the layer that is ceded.",
            blank_means="all",
            minimum=0,
            maximum=1,
        ),
        amount("adc_premium", "The further premium due on a claim.", blank_means="none"),
        ROW_CURRENCY,
        *FUND_COLUMNS,
    ),
    aliases=("nonlife", "no_vida"),
)
