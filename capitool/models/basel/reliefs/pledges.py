"""The `collateral` table, and each item's value after haircuts (CRR Art. 197, 223, 224)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.currencies import AmountsIn, conversion_rates
from capitool.frozen import frozen
from capitool.models.basel.choices import CollateralMethod, CollateralType
from capitool.models.basel.law import among
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.mismatch import holding_scale, in_other_currency, maturity_share
from capitool.models.basel.weights.parties import rating_steps
from capitool.tables.table import Table

BONDS = (CollateralType.GOVERNMENT_BOND, CollateralType.OTHER_BOND)
NON_FINANCIAL = (
    CollateralType.RECEIVABLES,
    CollateralType.REAL_ESTATE,
    CollateralType.OTHER_PHYSICAL,
)


@frozen
class Pledges:
    """One entry for each row of the table."""

    table: Table
    loan: Ints
    kind: Ints
    step: Ints
    is_foreign: Bools
    # NaN for an item that is never eligible.
    haircut: Floats
    # The share that counts where the pledge ends before the loan.
    lasting: Floats

    @property
    def value(self) -> Floats:
        return self.table.numbers("value")

    @property
    def adjusted(self) -> Floats:
        return self.value * np.maximum(1 - self.haircut, 0) * self.lasting


def uses_simple_method(book: Book) -> bool:
    return book.settings.choice("collateral_method", CollateralMethod) is CollateralMethod.SIMPLE


def check_collateral(book: Book) -> None:
    """Record the table's faults, and bring its values into the reporting currency."""
    if (table := book.inputs.tables.get("collateral")) is None:
        return
    table.require(among(table.codes("type"), BONDS), "maturity", "as it sets a bond's haircut")
    if book.settings.choice("amounts_in", AmountsIn) is AmountsIn.OWN:
        as_loan = conversion_rates(book.loans, book.inputs)[table.rows_in("loan", book.loans)]
        own = conversion_rates(table, book.inputs)
        table.restate(np.where(table.given("currency"), own, as_loan))


def read_pledges(book: Book, table: Table) -> Pledges:
    rules, loan, kind = book.rules, table.rows_in("loan", book.loans), table.codes("type")
    rule, step = rules["collateral.haircuts"], rating_steps(table.text("rating"), rules)
    by_kind = [rule[each.label] if _is_flat(each) else np.nan for each in CollateralType]
    haircut = np.array(by_kind)[kind]
    band = np.searchsorted(rule.array("years_up_to"), np.nan_to_num(table.numbers("maturity")))
    for bond in BONDS:
        grid = rule.array(bond.label)
        eligible = (kind == int(bond)) & (step != BLANK) & (step < len(grid))
        haircut[eligible] = grid[step[eligible], band[eligible]]
    is_foreign = in_other_currency(book, table.text("currency"), loan)
    is_physical = among(kind, NON_FINANCIAL)
    haircut[is_physical] = 0.0
    haircut += is_foreign * rules["mismatch.currency"].number("haircut")
    haircut *= holding_scale(
        book, rule["loan_holding_days"], (haircut > 0) & ~book.is_slotted[loan]
    )
    haircut[is_physical] += rules["collateral.foundation"].number("haircut")
    years = table.numbers("pledge_maturity")
    lasting = maturity_share(years, np.nan, book.maturity[loan], rules["mismatch.maturity"])
    return Pledges(table, loan, kind, step, is_foreign, haircut, lasting)


def _is_flat(kind: CollateralType) -> bool:
    return kind not in (*BONDS, *NON_FINANCIAL, CollateralType.BORROWER_SHARES)
