"""The columns of a position, which `assets` and `lookthrough` share."""

from functools import partial

from capitool.book import loans
from capitool.book.currencies import CURRENCY
from capitool.book.guarantee_columns import GUARANTEE_COLUMNS
from capitool.book.maturity import MATURITY, MATURITY_DATE
from capitool.book.schedules import AMORTISATION
from capitool.models.solvency.amounts import amount
from capitool.models.solvency.assets.kinds import AssetType, IssuerType, Securitisation, Underlying
from capitool.models.solvency.assets.ratings import AGENCY_RATINGS, STEPS
from capitool.models.solvency.market.columns import DURATION, INFRASTRUCTURE
from capitool.tables.declare import Column, Kind

money = partial(amount, signed=True)


def flag(name: str, help: str, *aliases: str) -> Column:
    return Column(name, Kind.FLAG, help, blank_means="no", aliases=aliases)


ID = Column(
    "id",
    Kind.TEXT,
    "The position's reference.",
    required=True,
    unique=True,
    aliases=("asset_id", "position_id", "reference", "isin", "referencia", "activo"),
)
VALUE = money(
    "value",
    "The Solvency II value, with accrued interest.",
    "market_value",
    "solvency_ii_value",
    "fair_value",
    "amount",
    "valor",
    "valor_de_mercado",
)
TYPE = Column(
    "type",
    Kind.CHOICE,
    "The kind of asset. cash is at bank, deposit has a term, and mortgage meets Art. 191.",
    blank_means="from `cic`; with neither, type 2 equity and a warning",
    choices=AssetType,
    spellings={
        **dict.fromkeys(("corporate bond", "bono"), AssetType.BOND),
        **dict.fromkeys(("sovereign", "deuda publica"), AssetType.GOVERNMENT_BOND),
        **dict.fromkeys(("equity type 1", "type 1 equity"), AssetType.EQUITY_TYPE1),
        **dict.fromkeys(("equity type 2", "type 2 equity"), AssetType.EQUITY_TYPE2),
        **dict.fromkeys(("securitization", "titulizacion"), AssetType.SECURITISATION),
        **dict.fromkeys(("term deposit", "deposito"), AssetType.DEPOSIT),
        **dict.fromkeys(("real estate", "inmueble"), AssetType.PROPERTY),
        **dict.fromkeys(("cash at bank", "efectivo"), AssetType.CASH),
        **dict.fromkeys(("commodity", "alternative", "otro"), AssetType.OTHER),
        "prestamo": AssetType.LOAN,
        "cedula": AssetType.COVERED_BOND,
        "fondo": AssetType.FUND,
        "hipoteca": AssetType.MORTGAGE,
        "policy loan": AssetType.RECEIVABLE,
        "derivado": AssetType.DERIVATIVE,
    },
    aliases=("asset_type", "asset_class", "tipo", "tipo_de_activo"),
)
UNIT_LINKED = flag("unit_linked", "Policyholders bear its market risk.", "index_linked")

SHOCKS = {
    "interest_up": "the rise in rates",
    "interest_down": "the fall in rates",
    "equity": "the equity shock",
    "property": "the property shock",
    "spread": "the widening of spreads",
    "currency_up": "its currency's rise",
    "currency_down": "its currency's fall",
}
VALUATIONS = tuple(
    money(f"value_{name}", f"Your own valuation after {words}, in place of ours.")
    for name, words in SHOCKS.items()
)

_ISSUER = (
    Column(
        "issuer",
        Kind.TEXT,
        "The issuer or counterparty; for property, the building.",
        blank_means="the id",
        aliases=("issuer_name", "obligor", "counterparty", "emisor"),
        is_name=True,
    ),
    Column(
        "group",
        Kind.TEXT,
        "The issuer's corporate group, which is one name for concentration risk.",
        blank_means="the issuer",
        aliases=("issuer_group", "grupo"),
        is_name=True,
    ),
    Column(
        "issuer_code",
        Kind.TEXT,
        "The issuer's LEI. Rows with one code are one name, however it is spelt.",
        aliases=("lei", "issuer_lei"),
    ),
    Column("group_code", Kind.TEXT, "The group's LEI.", aliases=("group_lei",)),
    Column(
        "issuer_type",
        Kind.CHOICE,
        "listed_regional_government is one in Regulation 2015/2011; supranational is a body of "
        "Art. 180(2); bank and equivalent_insurer meet their own solvency rules.",
        blank_means="by `type`, `cic` or a known issuer such as EIB; else corporate",
        choices=IssuerType,
        spellings={
            **dict.fromkeys(("sovereign", "central bank"), IssuerType.CENTRAL_GOVERNMENT),
            **dict.fromkeys(("mdb zero", "ecb"), IssuerType.SUPRANATIONAL),
            "international organisation": IssuerType.SUPRANATIONAL,
            "institution": IssuerType.BANK,
        },
        aliases=("tipo_de_emisor",),
    ),
    loans.COUNTRY.but(help="The issuer's country.", aliases=("issuer_country", "pais")),
    loans.RATING.but(
        help="The issue's agency ratings, parted by |; for a credit derivative, the reference's.",
        vocabulary=AGENCY_RATINGS,
    ),
    Column(
        "cqs",
        Kind.TEXT,
        "The credit quality step, in place of `rating`. 2a, 3a and 3b are steps assigned to "
        "unrated debt (Art. 176a).",
        blank_means="from `rating`",
        vocabulary=STEPS,
        aliases=("credit_quality_step", "nivel_de_calidad_crediticia"),
    ),
    Column(
        "issuer_rating",
        Kind.TEXT,
        "The issuer's own ratings, used for an unrated issue as Art. 5 allows.",
        vocabulary=AGENCY_RATINGS,
        aliases=("rating_emisor",),
    ),
    Column(
        "solvency_ratio",
        Kind.RATE,
        "The solvency ratio of an issuer that is an unrated insurer.",
        minimum=0,
        maximum=20,
    ),
)
_DEBT = (
    DURATION.but(blank_means="from `coupon` and `maturity`, or the cash flows"),
    DURATION.but(
        name="interest_duration",
        help="Modified duration for interest rate risk, where it differs from `duration`.",
        aliases=(),
    ),
    loans.COUPON.but(help="The annual coupon; the current one if it floats."),
    MATURITY,
    MATURITY_DATE,
    money("nominal", "The principal outstanding.", "par", "face_value", "notional").but(
        blank_means="the bond is priced at par"
    ),
    Column("frequency", Kind.INTEGER, "Coupons a year.", blank_means="1", minimum=1, maximum=12),
    AMORTISATION.but(help="How the principal is repaid.", default=None, blank_means="bullet"),
    flag("floating", "The coupon is reset at each payment.", "floating_rate"),
    flag("subordinated", "Ranks below senior unsecured debt.", "subordinado"),
    flag("defaulted", "A defaulted or forborne loan.", "forborne"),
    amount("collateral", "Risk-adjusted collateral (Art. 176(5), 197, 198)."),
    Column(
        "securitisation",
        Kind.CHOICE,
        "A securitisation's class. non_sts is any that is not senior. type1 comes under Art. "
        "178a(1), and type1_legacy under Art. 178a(3) or (4).",
        blank_means="non_sts",
        choices=Securitisation,
        spellings=dict.fromkeys(("type2", "non sts non senior"), Securitisation.NON_STS),
        aliases=("securitization",),
    ),
    Column("acquired", Kind.DATE, "When another Member State's debt was bought (Dir. 308b(12))."),
    flag("state_guaranteed", "Guaranteed in full by `country`; a deposit scheme is not enough."),
    *GUARANTEE_COLUMNS,
    flag("guarantor_listed", "A regional guarantor is one in Regulation 2015/2011."),
)
_EQUITY = (
    flag("strategic", "A strategic participation (Art. 171).", "estrategica"),
    flag("long_term", "Long-term equity (Art. 171a).", "long_term_equity", "largo_plazo"),
    flag("duration_based", "Under the approved duration-based approach (Art. 170)."),
    flag("qualifying_unlisted", "In a qualifying unlisted portfolio (Art. 168a)."),
    flag("type1_fund", "A fund of Art. 168(6), such as an ELTIF, whose equity is of type 1."),
    flag("transitional", "Equity bought by 1 January 2016, under the transitional measure."),
    Column(
        "programme_shock",
        Kind.RATE,
        "The reduced shock of equity under a legislative programme (Art. 173).",
        minimum=0,
        maximum=1,
    ),
)
_DERIVATIVES = (
    Column(
        "underlying",
        Kind.CHOICE,
        "What a derivative is on. Give each currency leg and each swap leg its own row.",
        blank_means="from `cic`; else type 2 equity",
        choices=Underlying,
        spellings={"commodity": Underlying.EQUITY_TYPE2, "fx": Underlying.CURRENCY},
        aliases=("subyacente",),
    ),
    money(
        "exposure",
        "A derivative's equivalent position in its underlying: negative if it is short, pays "
        "the fixed rate or buys protection.",
        "exposicion",
    ),
    Column(
        "spread_bp",
        Kind.BASIS_POINTS,
        "The spread of a credit derivative's reference.",
        minimum=0,
        maximum=100_000,
    ),
    Column(
        "hedge",
        Kind.FLAG,
        "Whether a short share, or a credit, equity or property derivative, hedges a holding with "
        "no material basis risk (Art. 208 to 215).",
        blank_means="yes for a derivative on type 1 equity or property, else no",
    ),
    Column(
        "rolled",
        Kind.FLAG,
        "Whether a hedge with under a year to run is rolled as Art. 209(3) demands.",
        blank_means="the setting `hedges_rolled`",
    ),
    *VALUATIONS,
    money("value_spread_down", "Your own valuation of a credit derivative after spreads narrow."),
)
POSITION_COLUMNS = (
    TYPE,
    Column(
        "cic", Kind.TEXT, "The CIC code, such as ES11, in place of `type`.", aliases=("cic_code",)
    ),
    CURRENCY,
    *_ISSUER,
    INFRASTRUCTURE,
    *_DEBT,
    *_EQUITY,
    *_DERIVATIVES,
    Column(
        "fund_code", Kind.TEXT, "A fund's code in the `lookthrough` table.", blank_means="the id"
    ),
    flag("outside_concentration", "A deducted participation or a group company (Art. 184(2))."),
)
