"""How loans are repaid: by a standard pattern, or by the `schedules` table."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.book.currencies import restate, restate_as_parent
from capitool.book.maturity import years_left
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.tables.declare import Choice, Column, Kind, TableSpec
from capitool.tables.table import Table

# Ledgers round each instalment, so a schedule may miss its loan by this share.
_ROUNDING = 1e-3
_SAME_DAY = 1e-9


class Amortisation(Choice):
    BULLET = 0
    LINEAR = 1
    ANNUITY = 2


AMORTISATION = Column(
    "amortisation",
    Kind.CHOICE,
    "How the principal is repaid, yearly, unless `schedules` has rows for the loan.",
    default=Amortisation.BULLET,
    choices=Amortisation,
    spellings={
        "lineal": Amortisation.LINEAR,
        "straight line": Amortisation.LINEAR,
        "frances": Amortisation.ANNUITY,
        "al vencimiento": Amortisation.BULLET,
    },
    aliases=("amortization", "amortizacion", "repayment"),
)
SCHEDULES = TableSpec(
    "schedules",
    "Contractual payments of the loans that follow no standard pattern.",
    (
        Column("id", Kind.TEXT, "The loan.", True, refers_to=("loans", "id"), aliases=("loan",)),
        Column(
            "time",
            Kind.YEARS,
            "Years from the reporting date to the payment.",
            blank_means="from `date`",
            above=0,
            maximum=150,
            aliases=("year", "years"),
        ),
        Column("date", Kind.DATE, "The payment's date, in place of `time`.", aliases=("fecha",)),
        Column(
            "principal",
            Kind.MONEY,
            "Principal repaid. A loan's rows add up to its amount, or to that and the undrawn "
            "part; negative where interest is added to the balance.",
            required=True,
            aliases=("repayment", "amortizacion"),
        ),
        Column(
            "interest",
            Kind.MONEY,
            "Interest and fees paid.",
            blank_means="the coupon on the balance",
            minimum=0,
            aliases=("intereses",),
        ),
    ),
    aliases=("schedule", "calendario"),
)


@frozen
class Payments:
    """Payments per unit of a loan's balance today, sorted by loan and then by time."""

    # The loan's row in its table.
    loan: Ints
    time: Floats
    principal: Floats
    # NaN where neither a coupon nor the schedule gives it.
    interest: Floats
    # The balance that is outstanding until this payment.
    balance: Floats

    def per_loan(self, values: Floats, loans: int) -> Floats:
        return sum_by(self.loan, values, loans)

    def balance_at(self, time: float, loans: int) -> Floats:
        """Each loan's balance just after that time."""
        return self.per_loan(np.where(self.time > time + _SAME_DAY, self.principal, 0), loans)

    def last_time(self, loans: int) -> Floats:
        """Each loan's final payment; NaN for a loan with none here."""
        last = np.full(loans, np.nan)
        last[self.loan] = self.time
        return last

    def joined(self, other: "Payments") -> "Payments":
        """These and the payments of other loans."""
        order = np.argsort(np.concatenate([self.loan, other.loan]), kind="stable")
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Payments(*(np.concatenate(pair)[order] for pair in pairs))


def payment_counts(maturity: Floats) -> Ints:
    return np.maximum(np.ceil(maturity - _SAME_DAY), 1).astype(np.int64)


def standard_payments(
    maturity: Floats, coupon: Floats, amortisation: Ints, where: Bools
) -> Payments:
    """Yearly payments counted back from maturity, so that a part year comes first."""
    rows = np.flatnonzero(where & np.isfinite(maturity))
    counts = payment_counts(maturity[rows])
    loan, ends = np.repeat(rows, counts), np.cumsum(counts)
    left = np.repeat(ends, counts) - np.arange(len(loan))
    time = np.repeat(maturity[rows], counts) - (left - 1)
    rate = np.repeat(coupon[rows], counts)
    if (amortisation[rows] == Amortisation.BULLET).all():
        principal = np.zeros(len(loan))
        principal[ends - 1] = 1.0
        return Payments(loan, time, principal, rate * np.minimum(time, 1.0), np.ones(len(loan)))
    count, pattern = np.repeat(counts, counts), amortisation[loan]
    level = np.flatnonzero((pattern == Amortisation.ANNUITY) & (rate != 0))
    growth = np.log1p(rate[level])
    balance = np.where(pattern == Amortisation.BULLET, 1.0, left / count)
    balance[level] = np.expm1(-growth * left[level]) / np.expm1(-growth * count[level])
    after = np.where(left > 1, np.roll(balance, -1), 0.0)
    interest = rate * balance * np.minimum(time, 1.0)
    return Payments(loan, time, balance - after, interest, balance)


def scheduled_payments(loans: Table, coupon: Floats, inputs: Inputs) -> Payments:
    """The `schedules` table's payments, checked against the loans; none if it is absent."""
    table = inputs.tables.get("schedules")
    if table is None:
        return Payments(np.empty(0, dtype=np.int64), *np.empty((4, 0)))
    import pandas as pd

    restate(loans, inputs)
    restate_as_parent(table, "id", loans, inputs)
    table.require(~table.given("date"), "time", "or a date")
    time, loan = years_left(table, inputs, "time", "date"), table.rows_in("id", loans)
    rows = np.flatnonzero(loan != BLANK)
    rows = rows[np.lexsort((table.numbers("principal")[rows], time[rows], loan[rows]))]
    loan, time, principal = loan[rows], time[rows], table.numbers("principal")[rows]

    total = np.bincount(loan, principal, minlength=len(loans))
    drawn = loans.numbers("amount")
    committed = drawn + loans.numbers("undrawn")
    gap = np.minimum(np.abs(total - drawn), np.abs(total - committed))
    is_scheduled = np.bincount(loan, minlength=len(loans)) > 0
    loans.fault(
        is_scheduled & (gap > _ROUNDING * committed),
        "amount",
        lambda row: f"{total[row]:,.2f}, which its principal in table schedules adds up to",
    )
    loans.fault(
        is_scheduled & (committed > 0) & (np.abs(total) <= _ROUNDING * committed),
        "undrawn",
        "its repayment in table schedules, whose principal adds up to 0: leave the drawings out",
    )
    per_unit = np.divide(1, total, out=np.zeros(len(loans)), where=total > 0)[loan]
    principal = principal * per_unit
    first = np.diff(loan, prepend=BLANK) != 0
    # Summed loan by loan, so that not even the last bit depends on the order of the loans.
    balance = 1 - (pd.Series(principal).groupby(loan).cumsum().to_numpy() - principal)
    last_of_day = (np.diff(loan, append=BLANK) != 0) | (np.diff(time, append=np.inf) > _SAME_DAY)
    overpaid = np.zeros(len(table), dtype=bool)
    overpaid[rows] = last_of_day & (balance - principal < -_ROUNDING)
    table.fault(overpaid, "principal", "no more than the balance that is then outstanding")
    period = np.where(first, time, np.diff(time, prepend=0.0))
    written = table.numbers("interest")[rows] * per_unit
    interest = np.where(table.given("interest")[rows], written, coupon[loan] * balance * period)
    return Payments(loan, time, principal, interest, balance)


def loan_maturities(loans: Table, scheduled: Payments, inputs: Inputs) -> Floats:
    """Years to each loan's final payment: as written, or else by its schedule."""
    written, last = years_left(loans, inputs), scheduled.last_time(len(loans))
    loans.fault(
        np.abs(written - last) > 0.51,
        "maturity" if loans.has("maturity") else "maturity_date",
        lambda row: f"{last[row]:.2f} years, when its last payment in table schedules falls",
    )
    return np.where(np.isnan(written), last, written)
