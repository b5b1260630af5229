"""A borrower's standardised weight. The first case that matches a loan settles it."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.guarantors import GUARANTORS
from capitool.coded import coded_text
from capitool.models.basel.choices import (
    COMPANIES,
    FINANCIAL,
    PROPERTY,
    Approach,
    ExposureClass,
    Phase,
)
from capitool.models.basel.exposure import Exposure
from capitool.models.basel.law import TOLERANCE, Weights, in_force, threshold
from capitool.models.basel.model import Book
from capitool.models.basel.weights.parties import (
    Party,
    listed_classes,
    on_and_off_the_list,
    quality_steps,
    unsaid,
    weigh_parties,
)
from capitool.rules.ruleset import Provision

_OWN_TABLE = (
    ExposureClass.PROJECT_FINANCE,
    ExposureClass.OBJECT_FINANCE,
    ExposureClass.COMMODITY_FINANCE,
)
_DEVELOPMENT_BANKS = (ExposureClass.MDB_ZERO, ExposureClass.MDB)


def weigh_standardised(
    book: Book, exposure: Exposure, has_infrastructure_factor: Bools, weights: Weights
) -> None:
    """Settle all pending loans, but for those that lack a column (`lacking`): they stay NaN."""
    if not weights.pending.any():
        return
    rules, party, weighed = book.rules, _borrowers(book), weights.pending.copy()
    rules["sa.ratings"].rely(where=weighed & (party.step != BLANK))
    _defaulted(book, exposure, weights)
    if junior := in_force(rules, "sa.subordinated"):
        ranked = book.subordinated & book.of(*COMPANIES, *FINANCIAL)
        weights.settle(ranked, junior["weight"], "subordinated debt", junior)
    for where in lacking(book).values():
        weights.pending &= ~where
    if "sa.unrated_specialised" in rules:
        _specialised(book, party, has_infrastructure_factor, weights)
        _real_estate(book, weights)
    _unrated_corporates(book, weights)
    for assumed, where in unsaid(party, rules, weights.pending).items():
        book.warn(where, f"{assumed}: {{loans}}.")
    weigh_parties(party, rules, weights)


def lacking(book: Book) -> dict[str, Bools]:
    """The loans whose standardised weight turns on a column that they leave blank."""
    if "sa.unrated_specialised" not in book.rules:
        return {}
    loans, ordinary = book.loans, ~book.defaulted & ~book.subordinated
    unrated_project = book.of(ExposureClass.PROJECT_FINANCE) & (book.notch == BLANK)
    by_ltv = book.of(*PROPERTY) & ~book.is_development & ~_fails_conditions(book)
    return {
        "phase": ordinary & unrated_project & ~loans.given("phase"),
        "ltv": ordinary & by_ltv & ~loans.given("ltv"),
    }


def _borrowers(book: Book) -> Party:
    loans, rules, classes = book.loans, book.rules, book.exposure_class
    step, is_short = quality_steps(book.notch, rules), np.zeros(len(book), dtype=bool)
    if book.of(ExposureClass.INSTITUTION).any():
        short = rules["sa.short_bank"]
        is_short = loans.numbers("original_maturity") <= short["years"]
        if short.flag("rated_by_remaining_life"):
            is_short |= (step != BLANK) & (book.maturity <= short["years"])
    if loans.has("obligor") and book.of(*_DEVELOPMENT_BANKS).any():
        classes = _with_known_banks(book)
    return Party(loans, "", classes, step, book.currency, is_short)


def _with_known_banks(book: Book) -> Ints:
    """The 0 % list goes by name (CRR Art. 117(2)), so a listed `obligor` of class mdb is on it."""
    rows, classes = np.flatnonzero(book.of(*_DEVELOPMENT_BANKS)), book.exposure_class.copy()
    written = book.loans.text("obligor")[rows].compacted()
    names = coded_text(written.codes, [GUARANTORS.standardise(x) for x in written.categories])
    is_listed, is_unlisted = np.zeros((2, len(book)), dtype=bool)
    is_listed[rows], is_unlisted[rows] = on_and_off_the_list(names)
    classes[is_listed] = ExposureClass.MDB_ZERO
    classes[rows] = listed_classes(classes[rows], names, book.rules)
    book.assume(
        book.of(ExposureClass.MDB) & (classes == int(ExposureClass.MDB_ZERO)),
        "By its name, the obligor is a development bank on the 0 % list: {loans}.",
    )
    book.warn(
        book.of(ExposureClass.MDB_ZERO) & is_unlisted,
        "class is mdb_zero and is followed, though the obligor is not on the 0 % list: {loans}.",
    )
    return classes


def is_well_provisioned(provisions: Floats, gross_exposure: Floats, rule: Provision) -> Bools:
    enough = rule["provisioned_from"] * gross_exposure * (1 - TOLERANCE)
    return (provisions >= enough) & (provisions > 0)


def _defaulted(book: Book, exposure: Exposure, weights: Weights) -> None:
    if not book.defaulted.any():
        return
    rule = book.rules["sa.defaulted"]
    provided = book.defaulted & is_well_provisioned(
        book.loans.numbers("provisions"), exposure.gross_value, rule
    )
    weights.settle(provided, rule["provisioned_weight"], "defaulted, well provisioned", rule)
    weights.settle(book.defaulted, rule["weight"], "defaulted", rule)


def _specialised(book: Book, party: Party, has_factor: Bools, weights: Weights) -> None:
    rules, loans = book.rules, book.loans
    rated, rule = rules["sa.rated_specialised"], rules["sa.unrated_specialised"]
    weights.settle_by_step(book.of(*_OWN_TABLE), party.step, "specialised lending, rated", rated)
    # The infrastructure factor and the 80 % weight exclude each other.
    high_quality = loans.flags("high_quality") & ~has_factor
    project, objects, commodities = (book.of(each) for each in _OWN_TABLE)
    if lower := in_force(rules, "sa.high_quality_object"):
        weights.settle(objects & high_quality, lower["weight"], "object, high quality", lower)
    for where, key, label in (
        (
            project & (loans.codes("phase") == int(Phase.PRE_OPERATIONAL)),
            "pre_operational",
            "project, unrated, pre-operational",
        ),
        (project & high_quality, "high_quality", "project, unrated, operational, high quality"),
        (project, "operational", "project, unrated, operational"),
        (objects, "object_finance", "object finance, unrated"),
        (commodities, "commodity_finance", "commodity finance, unrated"),
    ):
        weights.settle(where, rule[key], label, rule, key)


def _fails_conditions(book: Book) -> Bools:
    return book.loans.given("property_conditions") & ~book.loans.flags("property_conditions")


def _real_estate(book: Book, weights: Weights) -> None:
    if not (held := book.of(*PROPERTY) & weights.pending).any():
        return
    loans, rule, building = book.loans, book.rules["sa.real_estate"], book.rules["sa.development"]
    built = weights.settle(
        held & book.is_development, building["weight"], "development loan", building
    )
    book.rules["sa.hvcre"].rely(where=built & ~loans.given("development"))
    weights.settle(
        held & _fails_conditions(book),
        rule["conditions_not_met"],
        "real estate, conditions not met",
        rule,
    )
    band = np.searchsorted(rule.array("ltv_up_to"), loans.numbers("ltv") - TOLERANCE)
    banded = weights.settle(held, rule.array("by_ltv")[band], "real estate, by LTV", rule)
    book.assume(
        banded & ~loans.given("property_conditions"),
        "The conditions for weighing real estate by its LTV are taken as met: {loans}.",
    )


def _unrated_corporates(book: Book, weights: Weights) -> None:
    rules, loans = book.rules, book.loans
    _in_the_floor(book, weights)
    unrated = book.of(ExposureClass.CORPORATE) & (book.notch == BLANK) & weights.pending
    if not unrated.any():
        return
    grade = in_force(rules, "sa.investment_grade")
    if grade:
        sound = unrated & loans.flags("investment_grade")
        weights.settle(sound, grade["yes"], "corporate, investment grade", grade)
    if small := in_force(rules, "sa.small_corporate"):
        is_small = loans.numbers("sales") <= threshold(small, "sales", book.inputs)
        weights.settle(unrated & is_small, small["weight"], "corporate, unrated, small", small)
    if grade:
        assessed = unrated & loans.given("investment_grade")
        weights.settle(assessed, grade["no"], "corporate, not investment grade", grade)


def _in_the_floor(book: Book, weights: Weights) -> None:
    rule = in_force(book.rules, "floor.unrated_corporates")
    if book.real_approach is None or not rule or not book.settings.flag("floor_unrated_corporates"):
        return
    modelled = book.real_approach != int(Approach.STANDARDISED)
    sound = modelled & (book.notch == BLANK) & (book.pd <= rule["highest_pd"])
    corporate = book.of(ExposureClass.CORPORATE, ExposureClass.INSURER)
    weights.settle(sound & corporate, rule["weight"], "corporate, unrated, low PD", rule)
    book.rules["floor.not_specialised"].rely(where=sound & book.of(*_OWN_TABLE))
