"""Bringing a table's amounts into the reporting currency."""

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.coded import Coded, coded_text
from capitool.inputs import Inputs
from capitool.spelling import listed
from capitool.tables.declare import Choice, Column, Kind, TableSpec, Vocabulary
from capitool.tables.table import Table


class AmountsIn(Choice):
    REPORTING = 0
    OWN = 1


def standard_currency(text: str) -> str | None:
    code = {"€": "EUR", "£": "GBP", "EURO": "EUR"}.get(text.upper(), text.upper())
    return code if len(code) == 3 and code.isascii() and code.isalpha() else None


CURRENCIES = Vocabulary("a three-letter currency code such as EUR", standard_currency)

CURRENCY = Column(
    "currency",
    Kind.TEXT,
    "The currency that the row is denominated in.",
    blank_means="the reporting currency",
    vocabulary=CURRENCIES,
    aliases=("ccy", "divisa", "moneda"),
)
REPORTING_CURRENCY = Column(
    "currency", Kind.TEXT, "The reporting currency.", default="EUR", vocabulary=CURRENCIES
)
CURRENCY_SETTINGS = (
    REPORTING_CURRENCY,
    Column(
        "amounts_in",
        Kind.CHOICE,
        "Whether amounts are in the reporting currency, or in each row's own (give `fx`).",
        default=AmountsIn.REPORTING,
        choices=AmountsIn,
    ),
)
FX = TableSpec(
    "fx",
    "Exchange rates, for amounts in each row's own currency.",
    (
        CURRENCY.but(required=True, unique=True, blank_means="", help="A currency."),
        Column(
            "rate",
            Kind.NUMBER,
            "Units of the reporting currency for one unit of this one.",
            required=True,
            above=0,
            aliases=("fx_rate", "exchange_rate", "tipo_de_cambio"),
        ),
    ),
    aliases=("exchange_rates", "tipos_de_cambio"),
)


def currencies_of(table: Table, inputs: Inputs, name: str = "currency") -> Coded:
    """Each row's currency, with the reporting currency for a blank."""
    written = table.text(name)
    codes = np.where(written.codes == BLANK, len(written.categories), written.codes.astype(int))
    return coded_text(codes, [*written.categories, inputs.settings.text("currency")])


def exchange_rate(inputs: Inputs, currency: str) -> float | None:
    """Units of the reporting currency for one unit of this one, if known."""
    if currency == inputs.settings.text("currency"):
        return 1.0
    fx = inputs.tables.get("fx")
    if fx is None:
        return None
    # A table quoted against some third currency would convert every amount wrongly.
    reporting = inputs.settings.text("currency")
    fx.fault(
        fx.text("currency").among([reporting]) & (np.abs(fx.numbers("rate") - 1) > 1e-9),
        "rate",
        f"1, as {reporting} is the reporting currency: each rate is {reporting} for one unit",
    )
    row = fx.row_of(currency, "currency")
    return None if row is None else float(fx.numbers("rate")[row])


def conversion_rates(table: Table, inputs: Inputs) -> Floats:
    """What each row's amounts are multiplied by to reach the reporting currency."""
    settings = inputs.settings
    reporting = settings.text("currency")
    if settings.choice("amounts_in", AmountsIn) is AmountsIn.REPORTING:
        foreign = sorted(set(table.text("currency").categories) - {reporting})
        if foreign and not settings.given("amounts_in"):
            inputs.notes.warn(
                f"{table.spec.name} has rows in {listed(foreign)}. Their amounts are taken to be "
                f"in {reporting} already: set amounts_in=reporting to confirm, or amounts_in=own "
                "with an fx table to convert."
            )
        return np.broadcast_to(1.0, len(table))
    currencies = currencies_of(table, inputs)
    known = [exchange_rate(inputs, currency) for currency in currencies.categories]
    unknown = np.array([rate is None for rate in known])[currencies.codes]
    table.fault(unknown, "currency", "a currency with a rate in the fx table, as amounts_in=own")
    return np.array(known, dtype=float)[currencies.codes]


def restate(table: Table, inputs: Inputs) -> None:
    """Put the table's amounts in the reporting currency. A second call changes nothing."""
    table.restate(conversion_rates(table, inputs))


def restate_as_parent(table: Table, name: str, parent: Table, inputs: Inputs) -> None:
    """The same for rows that belong to another table's, as a schedule's do to a loan."""
    table.restate(np.append(conversion_rates(parent, inputs), 1.0)[table.rows_in(name, parent)])


def heed_stated_currencies(inputs: Inputs) -> None:
    """Amounts headed `Amount (USD m)` or written `£100` must not be reported as euros."""
    settings = inputs.settings
    stated = {sign for table in inputs.tables.values() for sign in table.stated_currencies}
    if not stated or "currency" not in settings.declared:
        return
    if settings.values.get("amounts_in") == AmountsIn.OWN:
        for table in inputs.tables.values():
            _check_own_currencies(table, inputs)
        return
    codes = sorted(stated - {"$"})
    if len(codes) == 1 and not settings.given("currency"):
        settings.infer("currency", codes[0])
        inputs.notes.assume(f"The reporting currency is {codes[0]}, as the amounts state.")
    reporting = settings.text("currency")
    # A dollar sign may be any dollar or peso, but no euro or pound.
    if set(codes) - {reporting} or ("$" in stated and reporting in ("EUR", "GBP")):
        settings.fault(
            "currency",
            f"the one currency of the amounts, which state {listed(sorted(stated))}; "
            "or amounts_in=own with a currency column and an fx table",
        )


def _check_own_currencies(table: Table, inputs: Inputs) -> None:
    stated = table.stated_currencies
    if stated and "$" not in stated and table.spec.declares("currency"):
        table.fault(
            ~currencies_of(table, inputs).among(sorted(stated)),
            "currency",
            f"{listed(sorted(stated))}, which the amounts state, as amounts_in=own",
        )
