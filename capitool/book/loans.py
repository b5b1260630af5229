"""The `loans` table: the columns that more than one command reads."""

from capitool.book.countries import COUNTRIES
from capitool.book.currencies import CURRENCY
from capitool.book.maturity import MATURITY, MATURITY_DATE
from capitool.book.ratings import RATINGS
from capitool.coded import Coded, first_given
from capitool.tables.declare import Column, Kind, TableSpec
from capitool.tables.table import Table

ID = Column(
    "id",
    Kind.TEXT,
    "The loan's reference.",
    required=True,
    unique=True,
    aliases=("loan_id", "loan", "facility_id", "reference", "referencia", "prestamo", "operacion"),
)
OBLIGOR = Column(
    "obligor",
    Kind.TEXT,
    "The borrower. Loans of one obligor default together.",
    blank_means="the loan's id",
    aliases=("borrower", "counterparty", "obligor_id", "acreditado", "deudor", "prestatario"),
    is_name=True,
)
AMOUNT = Column(
    "amount",
    Kind.MONEY,
    "The drawn balance, with accrued interest and before provisions.",
    required=True,
    minimum=0,
    maximum=1e18,
    aliases=("drawn", "drawn_amount", "balance", "outstanding", "importe", "saldo", "dispuesto"),
)
UNDRAWN = Column(
    "undrawn",
    Kind.MONEY,
    "The part committed and not yet drawn.",
    default=0.0,
    minimum=0,
    maximum=1e18,
    aliases=("undrawn_amount", "no_dispuesto", "disponible"),
)
COUNTRY = Column(
    "country", Kind.TEXT, "The borrower's country.", vocabulary=COUNTRIES, aliases=("pais",)
)
RATING = Column(
    "rating",
    Kind.TEXT,
    "The issue's agency rating, on any agency's scale; several parted by |.",
    blank_means="unrated",
    vocabulary=RATINGS,
    aliases=("external_rating", "agency_rating", "calificacion", "rating_externo"),
)
PD = Column(
    "pd",
    Kind.RATE,
    "The one-year probability of default.",
    minimum=0,
    maximum=1,
    aliases=("probability_of_default", "probabilidad_de_incumplimiento"),
)
LGD = Column(
    "lgd",
    Kind.RATE,
    "The expected loss given default, as a share of the exposure.",
    minimum=0,
    maximum=1,
    aliases=("loss_given_default", "severidad"),
)
SENIORITY = Column(
    "seniority",
    Kind.TEXT,
    "senior, subordinated, or a row of the `recoveries` table.",
    default="senior",
    aliases=("prelacion",),
)
DEFAULTED = Column(
    "defaulted",
    Kind.FLAG,
    "Whether the borrower is in default.",
    default=False,
    aliases=("in_default", "default", "incumplido", "en_mora"),
)
COUPON = Column(
    "coupon",
    Kind.RATE,
    "The all-in annual interest rate.",
    minimum=-0.05,
    maximum=1,
    aliases=("interest_rate", "cupon", "tipo_de_interes"),
)
MARGIN_BP = Column(
    "margin_bp",
    Kind.BASIS_POINTS,
    "The annual margin over the base rate.",
    minimum=0,
    maximum=10_000,
    aliases=("spread_bp", "margen_pb", "margen_bp"),
)
POOL = Column("pool", Kind.TEXT, "The pool that the loan belongs to, for cover of a pool.")

_ALWAYS = (ID, OBLIGOR, AMOUNT, UNDRAWN, CURRENCY, MATURITY, MATURITY_DATE, COUNTRY)


def loans_table(*columns: Column) -> TableSpec:
    """The table as one command reads it: the columns that all need, then its own."""
    return TableSpec(
        "loans",
        "One row per loan.",
        (*_ALWAYS, *columns),
        required=True,
        aliases=("book", "loan_book", "portfolio", "prestamos", "cartera"),
    )


def obligors_of(loans: Table) -> Coded:
    """Each loan's obligor, which is its own id where none is given."""
    return first_given(loans.text("obligor"), loans.text("id"))
