"""Time to run, from years or from a date."""

import numpy as np

from capitool.arrays import BLANK, Dates, Floats
from capitool.coded import numbered
from capitool.inputs import Inputs
from capitool.tables.declare import Column, Kind
from capitool.tables.table import Table

_DAY, _MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")

MATURITY = Column(
    "maturity",
    Kind.YEARS,
    "Years left to the final contractual payment.",
    blank_means="from `maturity_date`",
    minimum=0,
    maximum=150,
    aliases=(
        "remaining_maturity",
        "residual_maturity",
        "maturity_years",
        "years_to_maturity",
        "plazo",
        "plazo_residual",
        "vencimiento",
        "vencimiento_residual",
    ),
)
MATURITY_DATE = Column(
    "maturity_date",
    Kind.DATE,
    "The date of the final payment, in place of `maturity`. It needs the setting `date`.",
    aliases=("final_maturity_date", "fecha_vencimiento", "fecha_de_vencimiento"),
)


def years_left(
    table: Table, inputs: Inputs, years_column: str = "maturity", date_column: str = "maturity_date"
) -> Floats:
    """Years from the reporting date; NaN where neither column is given, 0 where overdue."""
    years = table.numbers(years_column)
    if not table.has(date_column):
        return years
    dated = table.given(date_column) & ~table.given(years_column)
    today = inputs.settings.date()
    if today is None:
        if dated.any():
            inputs.settings.fault(
                "date", f"the reporting date (--date), as {table.spec.name} gives {date_column}"
            )
        return years
    from_dates = years_between(np.datetime64(today, "D"), table.dates(date_column))
    table.fault(
        np.abs(np.maximum(from_dates, 0) - years) > 0.51,
        years_column,
        lambda row: f"about {from_dates[row]:.2f}, to agree with {date_column}, or a blank",
    )
    if (overdue := dated & (from_dates < 0)).any():
        inputs.notes.warn(
            f"{table.spec.name}: {date_column} is before {today} on "
            f"{table.named(overdue, 'row')}; no time is taken to be left."
        )
    return np.where(dated, np.maximum(from_dates, 0), years)


def years_between(start: np.datetime64, ends: Dates) -> Floats:
    """Whole calendar months over twelve, and the days left over as a share of their month.

    Thirty months on is then exactly 2.5 years, which is where slotting changes band. A count of
    days would fall either side of it, by the leap years passed.
    """
    is_dated, codes = ~np.isnat(ends), np.full(len(ends), BLANK)
    codes[is_dated], days = numbered(ends[is_dated].astype("datetime64[D]").astype(np.int64))
    end = days.astype("datetime64[D]")
    month = start.astype("datetime64[M]")
    day = start - month.astype("datetime64[D]")
    from_month_end = start + _DAY == (month + _MONTH).astype("datetime64[D]")

    def anniversary(months: Dates) -> Dates:
        last = (months + _MONTH).astype("datetime64[D]") - _DAY
        return last if from_month_end else np.minimum(months.astype("datetime64[D]") + day, last)

    reached = end.astype("datetime64[M]")
    reached = np.where(anniversary(reached) > end, reached - _MONTH, reached)
    part = (end - anniversary(reached)) / (anniversary(reached + _MONTH) - anniversary(reached))
    return np.append(((reached - month).astype(float) + part) / 12, np.nan)[codes]
