"""Banco de España's provision for country risk (Circular 4/2004, Anejo IX)."""

import numpy as np

from capitool.arrays import Floats, sum_by
from capitool.book.guarantee_columns import Instrument
from capitool.book.guarantees import Terms
from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.law import among, fill_in_order
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.guarantors import Guarantors
from capitool.rules.ruleset import Provision
from capitool.tables.table import Table

_GUARANTEES = (
    Instrument.PARTIAL_CREDIT,
    Instrument.RISK_SHARING_FACILITY,
    Instrument.POLITICAL_RISK,
    Instrument.NON_HONOURING,
)


@frozen
class CountryRisk:
    """One entry for each loan. The provision is on the drawn amount less specific provisions."""

    rate: Floats
    before_cover: Floats
    provision: Floats


def country_risk(book: Book, guarantors: Guarantors) -> CountryRisk | None:
    loans, rule = book.loans, book.rules["country_risk.rates"]
    if not loans.has("country_risk_group"):
        return None
    rate = np.where(loans.flags("local_lending"), 0.0, _rates(loans, "", rule))
    rule.rely(where=rate > 0)
    base = np.maximum(loans.numbers("amount") - loans.numbers("provisions"), 0)

    guarantees, which, loan = guarantors.guarantees, guarantors.link_guarantee, guarantors.link_loan
    theirs = _rates_under_cover(book, guarantors, rate[loan])
    # A tranche of a pool guarantees no part of any one loan in full, and nor does ended cover.
    of_pool = guarantors.is_tranched & guarantees.is_tranche & (guarantees.loan < 0)
    helps = (theirs < rate[loan]) & ~of_pool[which] & (guarantees.years != 0)[which]
    book.rules["country_risk.relief"].rely(where=helps)
    size = guarantees.cover * np.nan_to_num(guarantees.detach - guarantees.attach, nan=1.0)
    theirs = np.where(helps, theirs, rate[loan])
    moved = fill_in_order(loan, size[which] * helps, 1.0, theirs)
    saved = sum_by(loan, moved * (rate[loan] - theirs), len(book))
    return CountryRisk(rate, base * rate, base * np.maximum(rate - saved, 0))


def _rates(source: Table | Terms, prefix: str, rule: Provision) -> Floats:
    """By the group given, else by the list of the first group; NaN if neither says."""
    group = source.numbers(f"{prefix}country_risk_group")
    is_first = source.text(f"{prefix}country").among(rule["first_group"])
    known = np.where(np.isnan(group), is_first, group).astype(np.int64)
    return np.append(np.nan, rule.array("by_group"))[known]


def _rates_under_cover(book: Book, guarantors: Guarantors, own: Floats) -> Floats:
    """The rate on the part that each guarantee covers of each loan; NaN if it changes nothing."""
    guarantees, which = guarantors.guarantees, guarantors.link_guarantee
    instrument, classes = guarantees.instrument[which], guarantors.exposure_class[which]
    relief, guaranteed = book.rules["country_risk.relief"], among(instrument, _GUARANTEES)
    by_country = _rates(guarantees.terms, "guarantor_", book.rules["country_risk.rates"])
    rate = np.where(guaranteed, by_country[which], np.nan)
    listed = among(classes, (ExposureClass.MDB_ZERO, ExposureClass.INTERNATIONAL_ORGANISATION))
    rate = np.where(guaranteed & listed, own * (1 - relief["guarantee"]), rate)
    for beside in (Instrument.B_LOAN, Instrument.CO_FINANCING):
        for bank in (ExposureClass.MDB_ZERO, ExposureClass.MDB):
            matches = (instrument == int(beside)) & (classes == int(bank))
            rate = np.where(matches, own * (1 - relief[beside.label][bank.label]), rate)
    return rate
