"""Sorting a book's debt into the spread tables (Art. 176 to 180)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.frozen import frozen
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, IssuerType, Securitisation, is_one_of
from capitool.models.solvency.assets.ratings import rating_steps, written_steps
from capitool.models.solvency.market import debt
from capitool.models.solvency.market.cover import Earns
from capitool.models.solvency.market.debt import Tabled, Treatment
from capitool.models.solvency.market.spread_tables import has_row


@frozen
class Treatments:
    chosen: Tabled
    # By entry of `Book.infrastructure`.
    if_ordinary: Tabled
    if_qualifying: Tabled
    # What each position's guarantee earns in spread risk, or BLANK.
    earns: Ints


def treatments_of(book: Book) -> Treatments:
    """Each later rule overrides the earlier ones."""
    rules, issuers = book.rules, book.issuers
    is_debt = book.is_a(*kinds.DEBT) & ~book.is_defaulted
    is_securitised = book.kind == AssetType.SECURITISATION
    is_plain = is_debt & ~is_securitised
    step = issuers.step
    tabled = debt.ordinary(_with_assigned_steps(book, is_plain))

    tabled = tabled.but(is_plain & ~np.isnan(issuers.solvency_ratio), Treatment.UNRATED_INSURER)
    tabled = tabled.but(
        is_plain & (step == BLANK) & (issuers.kind == IssuerType.INSURER_BELOW_MCR),
        Treatment.RATED,
        rules["market.spread.unrated_insurer"]["breach_step"],
    )
    is_covered = book.kind == AssetType.COVERED_BOND
    tabled = tabled.but(
        is_covered & has_row(rules["market.spread.covered"], step), Treatment.COVERED
    )
    tabled = tabled.but(is_plain & issuers.is_sovereign & (step != BLANK), Treatment.SOVEREIGN)
    regional = rules["market.spread.regional"]
    regional.rely(where=is_plain & issuers.is_regional)
    tabled = tabled.but(is_plain & issuers.is_regional, Treatment.SOVEREIGN, regional["step"])
    tabled = tabled.but(is_plain & issuers.is_exempt, Treatment.EXEMPT)
    if is_securitised.any():
        tabled = _securitisations(book, tabled, is_securitised)
    tabled = tabled.but(~is_debt, BLANK)

    claims = book.infrastructure
    ordinary = tabled.only(claims.rows)
    is_matching = book.sheet.is_matching[claims.rows]
    qualifying = debt.as_infrastructure(ordinary, claims.kind, rules, is_matching)
    treatment, step = tabled.treatment.copy(), tabled.step.copy()
    at = claims.rows[claims.qualifies]
    treatment[at] = qualifying.treatment[claims.qualifies]
    step[at] = qualifying.step[claims.qualifies]
    if (is_unrated := is_debt & (issuers.step == BLANK) & (treatment != Treatment.EXEMPT)).any():
        book.notes.assume(f"Debt with no rating is unrated: {book.positions.named(is_unrated)}.")
    is_void = ~is_plain & (treatment != Treatment.EXEMPT)
    is_void &= is_one_of(issuers.earns, Earns.FULL, Earns.FIRST_LOSS, Earns.REGIONAL)
    earns = np.where(is_void, np.int8(Earns.NOT_PLAIN_DEBT), issuers.earns)
    return Treatments(Tabled(treatment, step), ordinary, qualifying, earns)


def _with_assigned_steps(book: Book, is_plain: Bools) -> Ints:
    step, rule = book.issuers.step, book.rules["market.spread.assigned_step"]
    if not (rule.flag("applies") and book.positions.has("cqs")):
        return step
    assigned = written_steps(book.positions.text("cqs"), assigned=True)
    is_assigned = is_plain & (step == BLANK) & (assigned != BLANK)
    rule.rely(where=is_assigned)
    return np.where(is_assigned, assigned, step)


def _securitisations(book: Book, tabled: Tabled, here: Bools) -> Tabled:
    rules, positions = book.rules, book.positions
    rule = rules["market.spread.securitisation"]
    rule.rely()
    kind = positions.codes("securitisation")
    if (unsaid := here & (kind == BLANK)).any():
        book.notes.warn(
            "Counted as neither STS nor senior, with no class in column securitisation: "
            f"{positions.named(unsaid)}."
        )
    kind = np.where(kind == BLANK, Securitisation.NON_STS, kind)

    def of_class(key: str) -> Bools:
        return here & is_one_of(kind, *(Securitisation[name.upper()] for name in rule[key]))

    step = book.issuers.step
    is_single = of_class("need_two_ratings") & ~positions.given("cqs") & (step != BLANK)
    is_single &= rating_steps(positions.text("rating"), rules, least=2) == BLANK
    if is_single.any():
        book.notes.warn(
            f"Unrated under {rules.name}, as a securitisation needs two ratings (Art. 6): "
            f"{positions.named(is_single)}. Give both ratings, parted by |, or the cqs."
        )
    step = np.where(is_single, BLANK, step)

    for member in Securitisation:
        treatment, rows = Treatment[rule["tables"][member.label].upper()], here & (kind == member)
        fits = has_row(treatment.provision(rules), step)
        tabled = tabled.but(rows & fits, treatment, step)
        tabled = tabled.but(rows & ~fits, Treatment[rule["otherwise"].upper()], step)
        is_unrated = rows & (step == BLANK)
        if treatment is Treatment.STS_SENIOR:
            tabled = tabled.but(is_unrated, Treatment.STS_SENIOR_UNRATED)
        elif treatment is Treatment.STS_NON_SENIOR:
            pointer = rules["market.spread.sts_non_senior_unrated"]
            pointer.rely(where=is_unrated)
            tabled = tabled.but(is_unrated, Treatment[pointer["table"].upper()], pointer["step"])
    guarantors = rules["market.spread.guarantee"]["securitisation_guarantors"]
    is_guaranteed = (book.issuers.earns == Earns.FULL) & positions.text("guarantor").among(
        guarantors
    )
    return tabled.but(of_class("may_be_guaranteed") & is_guaranteed, Treatment.EXEMPT)
