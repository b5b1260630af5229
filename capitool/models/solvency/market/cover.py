"""What a guarantee earns in spread risk (Art. 180(2), (3b) and 215)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.book.currencies import currencies_of
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantees import Guarantees
from capitool.book.guarantors import GuarantorType
from capitool.book.maturity import years_left
from capitool.coded import Coded, coded_text, first_given
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets.places import countries_named, places_of
from capitool.rules.ruleset import RuleSet
from capitool.tables.declare import Choice
from capitool.tables.table import Table

_CREDIT_COVER = (
    Instrument.PARTIAL_CREDIT,
    Instrument.RISK_SHARING_FACILITY,
    Instrument.NON_HONOURING,
)
EXEMPT_BODIES = (GuarantorType.MDB_ZERO, GuarantorType.INTERNATIONAL_ORGANISATION)
_ROUNDING = 1e-9


class Earns(Choice):
    """From the best outcome to the least."""

    FULL = 0
    FIRST_LOSS = 1
    REGIONAL = 2
    PARTIAL = 3
    PRO_RATA = 4
    NOT_FIRST = 5
    TOO_THIN = 6
    TOO_SHORT = 7
    FOREIGN_CURRENCY = 8
    THIRD_COUNTRY = 9
    GUARANTOR = 10
    INSTRUMENT = 11
    OVERRIDDEN = 12
    NOT_PLAIN_DEBT = 13


REASONS = (
    "Full cover by a body of Art. 180(2): no spread stress",
    "First-loss cover by a body of Art. 180(2): no spread stress on the part covered",
    "Full cover by a Member State's regional authority: the sovereign table (Art. 180(3b))",
    "No relief: Art. 180(2) demands full cover",
    "No relief: partial cover counts only if it takes the whole first loss (Art. 180(2))",
    "No relief: the tranche covered is not the first loss (Art. 180(2))",
    "No relief: the first-loss cover is under the least share that Art. 180(2) asks for",
    "No relief: the cover ends before the exposure does (Art. 215)",
    "No relief: the exposure is not in the guaranteeing state's own currency (Art. 180(2))",
    "No relief: the guarantor is not known to be of a Member State (Art. 180(2))",
    "No relief: the guarantor is not a body of Art. 180(2); only a better issue rating counts",
    "No relief: the instrument is not an unconditional guarantee of payment (Art. 215)",
    "No relief: guarantee_eligible is no",
    "No relief: only bonds and loans earn it, and STS positions that the EIB or EIF guarantees",
)


@frozen
class Cover:
    # By guarantee: what it earns, and the share of its exposure or pool that bears no stress.
    earns: Ints
    relief: Floats
    # By exposure: the best that any guarantee earns it (BLANK with none), and that share.
    best: Ints
    exempt_share: Floats

    @property
    def reasons(self) -> Coded:
        return coded_text(self.earns, REASONS)


def assess_cover(book: Table, guarantees: Guarantees, rules: RuleSet, inputs: Inputs) -> Cover:
    """Test each guarantee on each exposure that it covers."""
    which, row = _pairs(book, guarantees)
    each = guarantees.only(which)
    size = each.cover * np.nan_to_num(each.detach - each.attach, nan=1.0)
    is_regional, refusals = _guarantor_tests(book, each, row, rules, inputs)
    first_loss = rules["market.spread.first_loss"]
    is_whole_tranche = each.is_tranche & (each.cover >= 1 - _ROUNDING)
    tests = {
        **_term_tests(book, each, row, inputs),
        **refusals,
        Earns.REGIONAL: is_regional & (size >= 1 - _ROUNDING),
        Earns.FULL: size >= 1 - _ROUNDING,
        Earns.PARTIAL: is_regional | (not first_loss.flag("applies")),
        Earns.NOT_FIRST: each.attach > 0,
        Earns.PRO_RATA: (each.basis != Basis.FIRST_LOSS) & ~is_whole_tranche,
        Earns.TOO_THIN: size < first_loss.number("least_cover") - _ROUNDING,
    }
    earns = np.select(list(tests.values()), list(tests), Earns.FIRST_LOSS)
    first_loss.rely(where=np.isin(earns, (Earns.FIRST_LOSS, Earns.TOO_THIN)))
    rules["market.spread.guarantee"].rely(where=len(earns) > 0)
    relief = np.select([earns == Earns.FULL, earns == Earns.FIRST_LOSS], [1.0, size], 0.0)

    def best_by(group: Ints, groups: int) -> Ints:
        best = np.full(groups, len(Earns), dtype=np.int8)
        np.minimum.at(best, group, earns.astype(np.int8))
        return np.where(best == len(Earns), BLANK, best)

    by_guarantee = np.zeros(len(guarantees))
    np.maximum.at(by_guarantee, which, relief)
    return Cover(
        best_by(which, len(guarantees)),
        by_guarantee,
        best_by(row, len(book)),
        np.minimum(sum_by(row, relief, len(book)), 1.0),
    )


def _pairs(book: Table, guarantees: Guarantees) -> tuple[Ints, Ints]:
    """Each guarantee's position, with the row of each exposure under it."""
    single, pooled = (np.flatnonzero(x != BLANK) for x in (guarantees.loan, guarantees.pool))
    members = [np.flatnonzero(book.text("pool").codes == guarantees.pool[at]) for at in pooled]
    which = np.append(single, np.repeat(pooled, [len(rows) for rows in members]))
    return which, np.concatenate([guarantees.loan[single], *members])


def _term_tests(book: Table, each: Guarantees, row: Ints, inputs: Inputs) -> dict[Earns, Bools]:
    """Art. 215, on which the user's `guarantee_eligible` has the last word."""
    overridden = each.terms.given("guarantee_eligible")
    # No exposure is repaid sooner than its duration.
    life = np.fmax(years_left(book, inputs), book.numbers("duration"))[row]
    return {
        Earns.OVERRIDDEN: overridden & ~each.terms.flags("guarantee_eligible"),
        Earns.INSTRUMENT: ~overridden & ~np.isin(each.instrument, _CREDIT_COVER),
        Earns.TOO_SHORT: ~overridden & (each.years < life - _ROUNDING),
    }


def _guarantor_tests(
    book: Table, each: Guarantees, row: Ints, rules: RuleSet, inputs: Inputs
) -> tuple[Bools, dict[Earns, Bools]]:
    places = places_of(rules)
    is_regional = (each.guarantor_type == GuarantorType.REGIONAL_GOVERNMENT) & rules[
        "market.spread.guarantee"
    ].flag("regional_guarantors")
    is_public = is_regional | (each.guarantor_type == GuarantorType.SOVEREIGN)
    named = countries_named(each.terms.text("guarantor"), is_public)
    country = first_given(each.terms.text("guarantor_country"), named)
    is_unplaced = is_public & (country.codes == BLANK)
    if is_unplaced.any():
        inputs.notes.assume("A public guarantor with no guarantor_country is the borrower's own.")
    country = first_given(country, book.text("country")[row])
    is_own = places.in_own_currency(country, currencies_of(book, inputs)[row])
    if (is_favoured := is_unplaced & is_own & country.among(places.eea)).any():
        assumed = np.bincount(row[is_favoured], minlength=len(book)) > 0
        inputs.notes.warn(
            f"The public guarantor of {book.named(assumed, 'exposure')} is taken to be of the "
            "borrower's own Member State, whose cover can remove spread risk. Give "
            "guarantor_country."
        )
    return is_regional & ~each.terms.flags("guarantor_listed"), {
        Earns.GUARANTOR: ~is_public & ~np.isin(each.guarantor_type, EXEMPT_BODIES),
        Earns.THIRD_COUNTRY: is_public & ~country.among(places.eea),
        Earns.FOREIGN_CURRENCY: is_public & ~is_own,
    }
