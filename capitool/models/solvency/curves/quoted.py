"""What the user gave for each currency, from the `curves` and `curve_parameters` tables."""

import datetime
from dataclasses import field, replace

import numpy as np

from capitool.book.currencies import standard_currency
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.models.solvency.curves.curve import Rates
from capitool.models.solvency.curves.declare import Quotes
from capitool.notes import Notes
from capitool.spelling import fold
from capitool.tables.table import Table

BASIS_POINT = 1e-4
_SUFFIXES = {"": "rates", "va": "va", "with_va": "va", "up": "up", "down": "down"}
_SUFFIXES |= {"weight": "weight", "weights": "weight"}
# Few risk-free rates have ever stood above this; 0.5 typed for 0.5% has.
_SUSPECT_RATE = 0.2


@frozen
class Quoted:
    """One currency's rates and parameters. None is a value that nobody gave."""

    currency: str
    place: Place
    rates: Rates
    quotes: Quotes = Quotes.COMPLETE
    # The date of EIOPA's workbook, if the rates come from one.
    published_on: datetime.date | None = None
    with_adjustment: Rates | None = None
    adjustment: float | None = None
    up: Rates | None = None
    down: Rates | None = None
    weights: dict[float, float] = field(default_factory=dict)
    ufr: float | None = None
    last_liquid_point: float | None = None
    convergence: float | None = None
    alpha: float | None = None
    llfr: float | None = None
    coupon_frequency: int = 1


def own_rates(table: Table, notes: Notes) -> dict[str, Quoted]:
    if not table.rest_names:
        table.fault_in_whole("without rates", "a column of rates for a currency, such as EUR")
    quoted = {}
    for currency, columns in _columns_by_currency(table).items():
        rates = columns.get("rates")
        if rates is None:
            table.fault_in_whole(f"without rates for {currency}", f"a column {currency}")
            continue
        if ("up" in columns) != ("down" in columns):
            table.fault_in_whole(
                f"with one stressed {currency} curve", f"both {currency}_up and {currency}_down"
            )
        for name in sorted(columns.keys() & {"up", "down", "va"}):
            if not np.array_equal(columns[name].maturities, rates.maturities):
                table.fault_in_whole(
                    f"with {currency}_{name} at other maturities than {currency}",
                    "the same maturities in both",
                )
        if rates.spot.max() > _SUSPECT_RATE:
            notes.warn(
                f"The {currency} curve reaches {rates.spot.max():.0%}. Rates are fractions: "
                "write 0.005 or 0.5% for half a per cent."
            )
        weights = columns.get("weight", Rates(np.empty(0), np.empty(0)))
        quoted[currency] = Quoted(
            currency,
            table.place,
            rates,
            with_adjustment=columns.get("va"),
            up=columns.get("up"),
            down=columns.get("down"),
            weights={at: w for at, w in zip(weights.maturities, weights.spot, strict=True) if w},
        )
    return quoted


def _columns_by_currency(table: Table) -> dict[str, dict[str, Rates]]:
    maturities = table.numbers("maturity")
    order = np.argsort(maturities)
    found: dict[str, dict[str, Rates]] = {}
    for header in table.rest_names:
        code, _, suffix = fold(header).partition("_")
        currency = standard_currency(code)
        if currency is None or suffix not in _SUFFIXES:
            table.fault_in_whole(
                f"headed '{header}'", "a currency such as EUR, or EUR_va, EUR_up or EUR_down"
            )
            continue
        values = table.numbers(header)
        rows = order[np.isfinite(values + maturities)[order]]
        if len(rows):
            columns = found.setdefault(currency, {})
            if _SUFFIXES[suffix] in columns:
                table.fault_in_whole(f"headed '{header}' twice over", "one column for each curve")
            columns[_SUFFIXES[suffix]] = Rates(maturities[rows], values[rows])
    return found


def with_parameters(quoted: dict[str, Quoted], table: Table) -> dict[str, Quoted]:
    """The same currencies, with their rows of `curve_parameters` applied."""
    result = dict(quoted)
    for row, currency in enumerate(table.text("currency")):
        if currency in quoted:
            result[currency] = _with_row(quoted[currency], table, row)
        else:
            table.fault(row, "currency", "a currency that has rates in table curves")
    return result


def _with_row(quoted: Quoted, table: Table, row: int) -> Quoted:
    def given(name: str, otherwise: float | None = None) -> float | None:
        value = float(table.numbers(name)[row])
        return otherwise if np.isnan(value) else value

    adjustment = given("volatility_adjustment_bp")
    result = replace(
        quoted,
        adjustment=None if adjustment is None else adjustment * BASIS_POINT,
        ufr=given("ufr", quoted.ufr),
        last_liquid_point=given("last_liquid_point", quoted.last_liquid_point),
        convergence=given("convergence", quoted.convergence),
        alpha=given("alpha"),
        llfr=given("llfr"),
    )
    if quoted.published_on is not None:
        if table.codes("quotes")[row] == Quotes.SWAP:
            table.fault(row, "quotes", "a blank, as EIOPA's workbook holds spot rates")
        if given("credit_adjustment_bp"):
            table.fault(row, "credit_adjustment_bp", "a blank, as EIOPA has taken it off already")
        # Another UFR or last liquid point asks for a new extrapolation of the liquid rates.
        same = (result.ufr, result.last_liquid_point) == (quoted.ufr, quoted.last_liquid_point)
        return result if same and result.alpha is None else replace(result, quotes=Quotes.ZERO)

    for name in ("ufr", "last_liquid_point"):
        table.require(np.arange(len(table)) == row, name, "as the rates are your own")
    if adjustment is not None and quoted.with_adjustment is not None:
        table.fault(
            row, "volatility_adjustment_bp", f"a blank, as curves has {quoted.currency}_va already"
        )
    result = replace(
        result,
        quotes=Quotes(max(table.codes("quotes")[row], 0)),
        rates=quoted.rates.plus(-(given("credit_adjustment_bp") or 0) * BASIS_POINT),
    )
    if result.quotes is Quotes.SWAP:
        result = replace(result, coupon_frequency=int(given("coupon_frequency") or 1))
    _check_own(result, table, row)
    return result


def _check_own(quoted: Quoted, table: Table, row: int) -> None:
    maturities, last = quoted.rates.maturities, quoted.last_liquid_point
    if last is not None and last not in maturities:
        table.fault(row, "last_liquid_point", f"a maturity that has a {quoted.currency} rate")
    if quoted.quotes is Quotes.SWAP:
        table.require(np.arange(len(table)) == row, "credit_adjustment_bp", "as these are swaps")
        periods = maturities * quoted.coupon_frequency
        if not np.allclose(periods, np.rint(periods), atol=0.01, rtol=0) or periods[0] < 0.5:
            table.fault(row, "coupon_frequency", "a whole number of payments in every swap")
