"""What `scr` reads."""

from capitool.book.currencies import CURRENCY_SETTINGS, FX
from capitool.models.solvency import other_inputs
from capitool.models.solvency.assets.checklist import CHECKLIST
from capitool.models.solvency.assets.s0602_columns import SECURITIES
from capitool.models.solvency.assets.tables import ASSETS, CASHFLOWS, LIABILITIES, LOOKTHROUGH
from capitool.models.solvency.given import MODULES
from capitool.models.solvency.market.columns import MARKET_SETTINGS
from capitool.models.solvency.ring_fenced.declare import RING_FENCED_FUNDS
from capitool.tables.declare import Column, Kind, Schema
from capitool.tables.settings import DATE, RULES

SCHEMA = Schema(
    (
        ASSETS,
        LOOKTHROUGH,
        CHECKLIST,
        LIABILITIES,
        CASHFLOWS,
        MODULES,
        RING_FENCED_FUNDS,
        *other_inputs.TABLES,
        SECURITIES,
        FX,
    ),
    (
        RULES,
        DATE,
        Column("compare", Kind.TEXT, "Rule sets to put beside the chosen one, parted by |."),
        *CURRENCY_SETTINGS,
        *MARKET_SETTINGS,
        *other_inputs.SETTINGS,
    ),
)
