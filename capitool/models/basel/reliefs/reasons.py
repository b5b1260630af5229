"""Why a guarantee or a pledge earns no relief."""

from enum import IntEnum

from capitool.arrays import BLANK, Ints
from capitool.coded import Coded, coded_text

# The code of cover that does earn relief.
COUNTS = BLANK


class Reason(IntEnum):
    DECLARED_INELIGIBLE = 0
    POLITICAL_RISK = 1
    NO_GUARANTEE = 2
    JUNIOR_FACILITY = 3
    GUARANTOR = 4
    TRANCHE_GUARANTOR = 5
    TOO_SHORT = 6
    NO_BETTER = 7
    NOTHING_LEFT = 8
    IN_TRANCHED_POOL = 9
    NO_RISK_TRANSFER = 10
    TRANCHES_NO_BETTER = 11
    INELIGIBLE_COLLATERAL = 12
    IN_THE_SLOT = 13
    IN_OWN_LGD = 14
    TOO_LITTLE = 15
    UNKNOWN_CAPITAL = 16


WORDS = {
    Reason.DECLARED_INELIGIBLE: "guarantee_eligible is no",
    Reason.POLITICAL_RISK: "political-risk cover does not pay on every cause of default",
    Reason.NO_GUARANTEE: "lending beside a development bank is no guarantee",
    Reason.JUNIOR_FACILITY: "a junior liquidity facility is no guarantee",
    Reason.GUARANTOR: "the guarantor is a company without a rating that the rules accept",
    Reason.TRANCHE_GUARANTOR: "the rules do not accept this private guarantor on a tranche",
    Reason.TOO_SHORT: "the cover ends before the loan, and too soon to count",
    Reason.NO_BETTER: "its weight is no lower than the borrower's",
    Reason.NOTHING_LEFT: "it covers nothing that other cover has left",
    Reason.IN_TRANCHED_POOL: "a loan's own tranche is not counted inside a tranched pool",
    Reason.NO_RISK_TRANSFER: "the tranched cover transfers no significant risk",
    Reason.TRANCHES_NO_BETTER: "the tranches weigh no less than the loans do without the cover",
    Reason.INELIGIBLE_COLLATERAL: "it is not eligible collateral under this approach",
    Reason.IN_THE_SLOT: "a slotted loan's security is already in its slot",
    Reason.IN_OWN_LGD: "under advanced IRB it is in the bank's own LGD, and no floor binds",
    Reason.TOO_LITTLE: "physical collateral counts only from a minimum share of the exposure",
    Reason.UNKNOWN_CAPITAL: "the pool is weighed as standardised, and a loan lacks phase or ltv",
}


def in_words(reasons: Ints) -> Coded:
    return coded_text(reasons, [WORDS[reason] for reason in Reason])
