"""What the asset list passes to the modules beyond market risk."""

from capitool.arrays import Bools, Floats, Ints
from capitool.coded import Coded
from capitool.frozen import frozen
from capitool.tables.declare import Choice


class Claim(Choice):
    """The kinds of asset that bear counterparty default risk (Art. 189)."""

    CASH_AT_BANK = 0
    DEPOSIT_WITH_CEDANT = 1
    DERIVATIVE = 2
    MORTGAGE = 3
    # Policy loans, receivables and any other type 2 exposure.
    OTHER = 4
    # Only under rules that take defaulted and forborne loans out of spread risk.
    DEFAULTED_LOAN = 5


@frozen
class Claims:
    """One entry per position, after look-through, in the reporting currency."""

    id: Coded
    # The single name: the group, else the issuer, else the id.
    name: Coded
    issuer: Coded
    kind: Ints
    # Negative for an overdraft, or a derivative that is a liability.
    value: Floats
    # The credit quality step, or BLANK if unrated.
    cqs: Ints
    # Owed or fully guaranteed by a body of Art. 180(2).
    is_exempt: Bools
    # An unrated bank that meets its own solvency rules, or an insurer treated like one.
    is_compliant_bank: Bools
    # Of an unrated insurer; NaN otherwise.
    solvency_ratio: Floats
    # Risk-adjusted collateral (for a mortgage, the property); NaN if not given.
    collateral: Floats
    # A derivative's risk-mitigating effect on market risk (Art. 196); 0 for the rest.
    mitigation: Floats

    def __len__(self) -> int:
        return len(self.value)


@frozen
class Handover:
    # None when there is no asset list.
    claims: Claims | None = None
    # The value of the intangible assets in the list; None when it has none.
    intangibles: float | None = None


@frozen
class Shocked:
    """A row of template S.26.01. Assets and liabilities are those sensitive to the shock."""

    assets: float | None = None
    liabilities: float | None = None
    assets_after: float | None = None
    liabilities_after_net: float | None = None
    liabilities_after_gross: float | None = None
    net: float | None = None
    gross: float | None = None
