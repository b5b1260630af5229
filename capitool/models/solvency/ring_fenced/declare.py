"""The columns that put a row in a fund, and the table that describes the funds."""

from capitool.models.solvency.amounts import amount
from capitool.tables.declare import Choice, Column, Kind, TableSpec


class FundKind(Choice):
    RING_FENCED = 0
    MATCHING = 1
    # Art. 81(2): all its own funds are deducted, in place of a notional SCR.
    IMMATERIAL = 2
    # Art. 216(2): retirement business under Art. 304 of the Directive diversifies in full.
    ARTICLE_304 = 3


RING_FENCED = Column(
    "ring_fenced",
    Kind.TEXT,
    "The name of the ring-fenced fund that the row belongs to; yes will do for an only one.",
    blank_means="the remaining part",
    aliases=("ring_fenced_fund", "rff", "fondo_de_disponibilidad_limitada"),
)
MATCHING = Column(
    "matching",
    Kind.FLAG,
    "In a matching adjustment portfolio (Art. 181 and 217).",
    blank_means="no",
    aliases=("matching_adjustment",),
)
FUND_COLUMNS = (MATCHING, RING_FENCED)

RING_FENCED_FUNDS = TableSpec(
    "ring_fenced_funds",
    "The ring-fenced funds and matching portfolios, with their shares of what absorbs losses. "
    "The settings stay the whole firm's, and the remaining part has what the funds leave of them.",
    (
        Column(
            "id",
            Kind.TEXT,
            "The name that the other tables give in `ring_fenced`.",
            required=True,
            unique=True,
            aliases=("name", "fund", "ring_fenced", "fondo"),
        ),
        Column(
            "kind",
            Kind.CHOICE,
            "`immaterial` (Art. 81(2)) and `article_304` funds count with the remaining part.",
            blank_means="`matching` if the name starts with that word, else `ring_fenced`",
            choices=FundKind,
            aliases=("type", "tipo"),
        ),
        amount(
            "future_discretionary_benefits",
            "The fund's provisions for them.",
            "fdb",
            blank_means="none",
        ),
        Column(
            "tax_rate",
            Kind.RATE,
            "The rate at which its loss would lower taxes.",
            blank_means="the setting",
            minimum=0,
            maximum=1,
        ),
        amount(
            "deferred_tax_liabilities",
            "Its deferred tax liabilities less its deferred tax assets.",
            signed=True,
            blank_means="none",
        ),
        amount("tax_carry_back", "Its share of that setting.", blank_means="none"),
        amount("tax_on_future_profits", "Its share of that setting.", blank_means="none"),
        amount("notional_scr", "Of an `article_304` fund, to compare its own funds with."),
    ),
    aliases=("ring_fenced", "fondos_de_disponibilidad_limitada"),
)
