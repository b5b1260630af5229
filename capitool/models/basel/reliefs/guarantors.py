"""Which guarantees the rules recognise, and what each guarantor weighs (CRR Art. 201, 213)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantees import Guarantees
from capitool.book.guarantors import GuarantorType
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.models.basel.choices import FINANCIAL, ExposureClass
from capitool.models.basel.law import Weights, among, among_named, in_force, spans
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.reasons import COUNTS, Reason
from capitool.models.basel.weights.formula import asset_correlation, irb_weight
from capitool.models.basel.weights.irb import financial_multiplier, floored_pd, senior_lgd
from capitool.models.basel.weights.parties import (
    Party,
    listed_classes,
    on_and_off_the_list,
    rating_steps,
    unsaid,
    weigh_parties,
)
from capitool.spelling import counted, listed

_CLASS_OF_TYPE = np.array([ExposureClass[kind.name] for kind in GuarantorType], dtype=np.int16)
_WHY_NOT = {
    Instrument.POLITICAL_RISK: Reason.POLITICAL_RISK,
    Instrument.B_LOAN: Reason.NO_GUARANTEE,
    Instrument.CO_FINANCING: Reason.NO_GUARANTEE,
    Instrument.SUBORDINATED_LIQUIDITY: Reason.JUNIOR_FACILITY,
}


@frozen
class Guarantors:
    """One entry for each guarantee."""

    guarantees: Guarantees
    exposure_class: Ints
    step: Ints
    # Why the guarantee cannot count on any loan, or COUNTS.
    reason: Ints
    # An unrated company counts only where the bank weighs it by its PD.
    needs_pd: Bools
    standardised: Weights
    # NaN unless the guarantor may be weighed by the IRB formula.
    pd: Floats
    # Whether the cover takes some of the losses first, and so brings in the securitisation rules.
    is_tranched: Bools
    # Each guarantee with each loan that it touches: one, or all those of its pool.
    link_guarantee: Ints
    link_loan: Ints


def guarantor_classes(book: Book, guarantees: Guarantees) -> Ints:
    classes = _CLASS_OF_TYPE[guarantees.guarantor_type]
    return listed_classes(classes, guarantees.terms.text("guarantor"), book.rules)


def assess_guarantors(book: Book, guarantees: Guarantees) -> Guarantors:
    rules, terms = book.rules, guarantees.terms
    link_guarantee, link_loan = _links(book, guarantees)
    classes = guarantor_classes(book, guarantees)
    step = rating_steps(terms.text("guarantor_rating"), rules)
    pd = terms.numbers("guarantor_pd")
    if barred := in_force(rules, "irb.barred"):
        pd = np.where(among_named(classes, ExposureClass, barred["firb"]), np.nan, pd)
    reason, needs_pd = _eligibility(book, guarantees, classes, step, pd)

    currency = _currencies(book, guarantees, link_guarantee, link_loan)
    party = Party(terms, "guarantor_", classes, step, currency, np.zeros(len(step), dtype=bool))
    weights = Weights.of(len(guarantees))
    weights.pending &= reason == COUNTS
    by_table = np.isnan(pd)
    if not by_table.all():
        by_table[link_guarantee[~takes_guarantor_pd(book, link_loan)]] = True
    for assumed, where in unsaid(party, rules, weights.pending).items():
        for say, lead, which in (
            (book.notes.warn, "", where & by_table),
            (book.notes.assume, "For the standardised RWA: ", where & ~by_table),
        ):
            if which.any():
                say(f"{lead}{assumed}: {named_guarantees(book, guarantees, which)}.")
    _warn_of_mistyped_banks(book, guarantees)
    weigh_parties(party, rules, weights)
    partial_layer = (guarantees.attach > 0) | (guarantees.detach < 1)
    first_loss = (guarantees.basis == int(Basis.FIRST_LOSS)) & ~guarantees.is_tranche
    is_tranched = partial_layer | (first_loss & (guarantees.cover > 0) & (guarantees.cover < 1))
    return Guarantors(
        guarantees,
        classes,
        step,
        reason,
        needs_pd,
        weights,
        pd,
        is_tranched,
        link_guarantee,
        link_loan,
    )


def takes_guarantor_pd(book: Book, loan: Ints) -> Bools:
    """Whether, on each of these loans, a guarantor with a PD is weighed by the IRB formula."""
    modelled = book.uses_formula[loan]
    if in_force(book.rules, "guarantees.irb_guarantor_on_slotting"):
        modelled |= book.is_slotted[loan]
    return modelled


def guarantor_rates(
    book: Book, guarantors: Guarantors, which: Ints, by_formula: Bools, maturity: Floats
) -> tuple[Floats, Floats]:
    """The weight and expected loss of a direct, senior claim on each of these guarantors.

    `maturity` has an entry for each one that is weighed `by_formula`.
    """
    weight, loss = guarantors.standardised.weight[which], np.zeros(len(which))
    if not by_formula.any():
        return weight, loss
    rules, chosen, terms = book.rules, which[by_formula], guarantors.guarantees.terms
    classes, formula = guarantors.exposure_class[chosen], rules["irb.formula"]
    said, large = (ask("guarantor_large_financial")[chosen] for ask in (terms.given, terms.flags))
    is_large = np.where(said, large, among(classes, FINANCIAL))
    if (is_large & ~said).any():
        book.notes.assume("A bank or insurer with a guarantor_pd is taken as a large one.")
    pd, lgd = (
        floored_pd(guarantors.pd[chosen], classes, rules),
        senior_lgd(classes, is_large, rules),
    )
    correlation = asset_correlation(pd, formula.number("correlation_high"), formula)
    correlation = correlation * financial_multiplier(is_large, rules)
    ratio = rules["capital"].number("ratio")
    weight[by_formula] = irb_weight(pd, lgd, correlation, maturity, formula, ratio)
    loss[by_formula] = pd * lgd
    for name in ("guarantees.parameter_substitution", "irb.formula", "irb.foundation_lgd"):
        rules[name].rely()
    return weight, loss


def named_guarantees(book: Book, guarantees: Guarantees, where: Bools) -> str:
    """`2 guarantees (on L1, L7)`, for a warning."""
    which = np.flatnonzero(where)
    names = book.names_of(guarantees.loan[which[:5]], guarantees.pool[which[:5]])
    return f"{counted(len(which), 'guarantee')} (on {listed(names, total=len(which))})"


def _warn_of_mistyped_banks(book: Book, guarantees: Guarantees) -> None:
    if not (written := guarantees.terms.given("guarantor_type")).any():
        return
    on, off = on_and_off_the_list(guarantees.terms.text("guarantor"))
    as_listed = guarantees.guarantor_type == int(GuarantorType.MDB_ZERO)
    for where, fact in ((on & ~as_listed, "on"), (off & as_listed, "not on")):
        if (where := where & written).any():
            book.notes.warn(
                f"guarantor_type is followed, though the guarantor is a development bank that is "
                f"{fact} the 0 % list (mdb_zero): {named_guarantees(book, guarantees, where)}."
            )


def _eligibility(
    book: Book, guarantees: Guarantees, classes: Ints, step: Ints, pd: Floats
) -> tuple[Ints, Bools]:
    who, what = book.rules["guarantees.guarantors"], book.rules["guarantees.instruments"]
    terms = guarantees.terms
    is_company = among_named(classes, ExposureClass, who["need_rating"])
    who.rely(where=is_company)
    what.rely(where=len(guarantees) > 0)
    unaccepted = is_company & ((step == BLANK) | (step >= who["worst_step"]))
    unaccepted &= ~terms.flags("cash_collateralised")
    needs_pd = unaccepted & ~np.isnan(pd) & who.flag("internal_rating_suffices")
    by_instrument = [
        COUNTS if each.label in what["recognised"] else _WHY_NOT.get(each, Reason.NO_GUARANTEE)
        for each in Instrument
    ]
    reason = np.array(by_instrument)[guarantees.instrument]
    reason[(reason == COUNTS) & unaccepted & ~needs_pd] = Reason.GUARANTOR

    declared, eligible = terms.given("guarantee_eligible"), terms.flags("guarantee_eligible")
    for overridden, word in (
        (eligible & ((reason != COUNTS) | needs_pd), "recognised"),
        (declared & ~eligible & (reason == COUNTS), "left out"),
    ):
        if overridden.any():
            book.notes.warn(
                f"guarantee_eligible overrides our reading of {what.citation} on "
                f"{named_guarantees(book, guarantees, overridden)}: the cover is {word}."
            )
    reason = np.where(declared, np.where(eligible, COUNTS, Reason.DECLARED_INELIGIBLE), reason)
    return reason, needs_pd & ~declared


def _links(book: Book, guarantees: Guarantees) -> tuple[Ints, Ints]:
    direct = np.flatnonzero(guarantees.loan != BLANK)
    pooled = np.flatnonzero(guarantees.loan == BLANK)
    if not len(pooled):
        return direct, guarantees.loan
    pool = book.loans.text("pool").codes
    by_pool = np.argsort(pool, kind="stable")
    start = np.searchsorted(pool[by_pool], guarantees.pool[pooled])
    end = np.searchsorted(pool[by_pool], guarantees.pool[pooled], "right")
    span, position = spans(start, end - start)
    return np.append(direct, pooled[span]), np.append(guarantees.loan[direct], by_pool[position])


def _currencies(book: Book, guarantees: Guarantees, guarantee: Ints, loan: Ints) -> Coded:
    """What each guarantee pays in: as written, else its loans' currency if they share one."""
    written, loans = guarantees.terms.text("guarantee_currency"), book.currency
    shared = np.full(len(guarantees), BLANK)
    shared[guarantee] = loans.codes[loan]
    shared[guarantee[shared[guarantee] != loans.codes[loan]]] = BLANK
    own = written.codes.astype(np.int64) + len(loans.categories)
    codes = np.where(written.codes == BLANK, shared, own)
    return coded_text(codes, [*loans.categories, *written.categories])
