"""The tables of the balance sheet."""

from capitool.book.currencies import CURRENCY
from capitool.models.solvency.assets import columns
from capitool.models.solvency.assets.columns import flag, money
from capitool.models.solvency.assets.kinds import Side
from capitool.models.solvency.assets.s0602_columns import S0602
from capitool.models.solvency.assets.tpt_columns import TPT
from capitool.models.solvency.market.columns import DURATION
from capitool.models.solvency.ring_fenced.declare import FUND_COLUMNS
from capitool.tables.declare import Column, Kind, TableSpec

# A fund's gain under these shocks counts towards the scenario that binds (Art. 217(5) to (7)).
_TWO_WAY = ("interest", "currency")

ASSETS = TableSpec(
    "assets",
    "One row per position. A TPT file or an S.06.02 list of assets may stand in for it.",
    (
        columns.ID,
        columns.VALUE.but(required=True),
        *columns.POSITION_COLUMNS,
        columns.UNIT_LINKED,
        *FUND_COLUMNS,
    ),
    aliases=("portfolio", "investments", "holdings", "activos", "cartera", "inversiones"),
    layouts=(TPT, S0602),
)
LOOKTHROUGH = TableSpec(
    "lookthrough",
    "What the funds hold, with the columns of `assets`. A line may be a fund in its turn. "
    "A TPT file or an S.06.02 list may stand in for it.",
    (
        Column(
            "fund",
            Kind.TEXT,
            "The fund that holds this line: its `id` or `fund_code` where it is held.",
            required=True,
            aliases=("fund_id", "parent", "fondo"),
        ),
        columns.ID.but(unique=False),
        Column(
            "weight",
            Kind.RATE,
            "The line's share of the fund's net assets; negative for borrowing.",
            blank_means="its share of the lines' values",
            minimum=-20,
            maximum=20,
            aliases=("share", "peso"),
        ),
        columns.VALUE.but(help="The line's value in the whole fund, in place of `weight`."),
        *columns.POSITION_COLUMNS,
        flag("grouped", "A target allocation or a grouping, not one security (Art. 84(3))."),
    ),
    aliases=("look_through", "funds", "fondos"),
    layouts=(TPT, S0602),
)
LIABILITIES = TableSpec(
    "liabilities",
    "Best estimates and other liabilities, by group and currency, as positive amounts.",
    (
        columns.ID.but(help="The group's reference.", aliases=("liability_id", "referencia")),
        columns.VALUE.but(
            help="Its value, without the risk margin.",
            blank_means="the present value of its cash flows",
            aliases=("best_estimate", "amount", "valor", "mejor_estimacion"),
        ),
        CURRENCY,
        DURATION.but(help="Modified duration, where `cashflows` has no rows for the group."),
        columns.UNIT_LINKED,
        *FUND_COLUMNS,
        *columns.VALUATIONS,
        *(
            money(
                f"absorbs_{name}",
                f"The fall in future discretionary benefits after {words} (Art. 206)."
                + (" Negative for their share of a gain." if name.startswith(_TWO_WAY) else ""),
                signed=name.startswith(_TWO_WAY),
                blank_means="none",
            )
            for name, words in {**columns.SHOCKS, "concentration": "concentration losses"}.items()
        ),
    ),
    aliases=("pasivos",),
)
CASHFLOWS = TableSpec(
    "cashflows",
    "Cash flows to revalue under the interest rate shocks.",
    (
        Column(
            "id",
            Kind.TEXT,
            "The asset or liability that pays it. Any other id is a position of its own.",
            blank_means="a position of its own",
            aliases=("referencia",),
        ),
        Column(
            "side",
            Kind.CHOICE,
            "Whether a positive amount is received (asset) or paid (liability).",
            required=True,
            choices=Side,
            spellings={
                **dict.fromkeys(("assets", "a", "activo"), Side.ASSET),
                **dict.fromkeys(("liabilities", "l", "pasivo"), Side.LIABILITY),
            },
            aliases=("lado",),
        ),
        Column(
            "time",
            Kind.YEARS,
            "Years from the reporting date to the payment.",
            blank_means="from `date`",
            minimum=0,
            maximum=150,
            aliases=("year", "years", "plazo"),
        ),
        Column("date", Kind.DATE, "The payment's date, in place of `time`.", aliases=("fecha",)),
        money("amount", "The payment.", "cashflow", "cash_flow", "importe").but(required=True),
        CURRENCY.but(blank_means="that of its asset or liability, else the reporting currency"),
        *(x.but(blank_means="as its asset or liability, if it has one") for x in FUND_COLUMNS),
    ),
    aliases=("cash_flows", "flujos"),
)
