"""The closed lists that describe a position."""

import numpy as np

from capitool.arrays import Bools, Ints
from capitool.tables.declare import Choice


class AssetType(Choice):
    BOND = 0
    LOAN = 1
    GOVERNMENT_BOND = 2
    COVERED_BOND = 3
    SECURITISATION = 4
    DEPOSIT = 5
    EQUITY_TYPE1 = 6
    EQUITY_TYPE2 = 7
    PROPERTY = 8
    FUND = 9
    CASH = 10
    CEDANT_DEPOSIT = 11
    MORTGAGE = 12
    RECEIVABLE = 13
    DERIVATIVE = 14
    CREDIT_DERIVATIVE = 15
    BORROWING = 16
    INTANGIBLE = 17
    OTHER = 18
    UNCLASSIFIED = 19


# Two more codes, for positions that come from the tables of liabilities and of cash flows.
LIABILITY = len(AssetType)
CASH_FLOWS = LIABILITY + 1
TYPE_LABELS = [*AssetType.labels(), "liability", "cash_flows"]

DEBT = (
    AssetType.BOND,
    AssetType.LOAN,
    AssetType.GOVERNMENT_BOND,
    AssetType.COVERED_BOND,
    AssetType.SECURITISATION,
    AssetType.DEPOSIT,
)
SHARES = (AssetType.EQUITY_TYPE1, AssetType.EQUITY_TYPE2)
# Art. 168(3): type 2 equity takes whatever no other sub-module does.
EQUITY = (*SHARES, AssetType.FUND, AssetType.OTHER, AssetType.UNCLASSIFIED)
DERIVATIVES = (AssetType.DERIVATIVE, AssetType.CREDIT_DERIVATIVE)


class Underlying(Choice):
    EQUITY_TYPE1 = 0
    EQUITY_TYPE2 = 1
    PROPERTY = 2
    INTEREST = 3
    CURRENCY = 4


class IssuerType(Choice):
    CORPORATE = 0
    CENTRAL_GOVERNMENT = 1
    REGIONAL_GOVERNMENT = 2
    LISTED_REGIONAL_GOVERNMENT = 3
    # The ECB, and the development banks and international organisations of Art. 180(2).
    SUPRANATIONAL = 4
    BANK = 5
    INSURER = 6
    # Before its first public report, or in an equivalent third country.
    EQUIVALENT_INSURER = 7
    INSURER_BELOW_MCR = 8


class Securitisation(Choice):
    STS_SENIOR = 0
    STS_NON_SENIOR = 1
    NON_STS_SENIOR = 2
    NON_STS = 3
    RESECURITISATION = 4
    # Type 1 under the 2015 rules: by Art. 178a(1), and by Art. 178a(3) or (4).
    TYPE1 = 5
    TYPE1_LEGACY = 6


class Side(Choice):
    ASSET = 0
    LIABILITY = 1


def is_one_of(codes: Ints, *wanted: int) -> Bools:
    """`np.isin` for a few small codes, in a fraction of its time."""
    found = np.zeros(codes.shape, dtype=bool)
    for code in wanted:
        found |= codes == int(code)
    return found
