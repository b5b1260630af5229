"""Spread risk of bonds, loans, securitisations and credit derivatives (Art. 175 to 181)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.frozen import frozen
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.market import debt
from capitool.models.solvency.market.bonds import bond_durations
from capitool.models.solvency.market.debt import Tabled, Treatment
from capitool.models.solvency.market.matching import matching_offset
from capitool.models.solvency.market.payments import given_stream
from capitool.models.solvency.market.scenarios import Scenarios, shared_out
from capitool.models.solvency.market.spread_tables import (
    collateralised_stress,
    floored,
    insurer_stress,
)
from capitool.models.solvency.market.treatment import Treatments


@frozen
class Spread:
    tabled: Tabled
    earns: Ints
    duration: Floats
    # From its table; and after collateral and first-loss cover.
    table_stress: Floats
    stress: Floats
    # The fall in the position's value as spreads widen, and what matched liabilities offset.
    loss: Floats
    offset: Floats
    bonds: Scenarios
    securitisations: Scenarios
    # Spreads widening, then narrowing.
    derivatives: Scenarios
    # By entry of `Book.infrastructure`: the loss as ordinary debt, and as qualifying.
    losses_if: tuple[Floats, Floats]


def check_spread(book: Book, treatments: Treatments) -> None:
    positions = book.positions
    is_valued = positions.given("value_spread") | (book.borne == 0)
    treatment = treatments.chosen.treatment
    is_stressed = (treatment != BLANK) & (treatment != Treatment.EXEMPT)
    is_traded = _is_traded_credit(book) & (book.exposure != 0)
    positions.require(
        (is_stressed | is_traded) & ~is_valued & ~book.has_terms & ~book.sheet.has_flows,
        "duration",
        "or a coupon and a maturity, for spread risk",
    )
    positions.require(is_traded & book.sheet.has_flows & ~is_valued, "duration", "for spread risk")


def spread_risk(book: Book, treatments: Treatments, curves: Curves) -> Spread:
    tabled, claims = treatments.chosen, book.infrastructure
    is_debt, is_credit = tabled.treatment != BLANK, book.kind == AssetType.CREDIT_DERIVATIVE
    duration = _durations(book, is_debt | is_credit)
    table_stress, stress = _stresses(book, tabled, duration, slice(None))
    widening, narrowing = _derivative_losses(book, duration, is_credit)
    loss = book.own_loss("spread", np.where(is_credit, widening, book.value * stress))
    offset = matching_offset(book, tabled, duration, loss * is_debt, curves)
    bonds, securitisations = by_class(book, tabled, loss - offset)
    narrowed = book.own_loss("spread_down", narrowing) * is_credit
    derivatives = Scenarios.of([loss * is_credit, narrowed], [None, None])

    at = claims.rows
    is_ours = book.borne[at] * ~book.positions.given("value_spread")[at]
    losses_if = [
        loss[at] + (_stresses(book, other, duration, at)[1] - stress[at]) * book.value[at] * is_ours
        for other in (treatments.if_ordinary, treatments.if_qualifying)
    ]
    return Spread(
        tabled,
        treatments.earns,
        duration,
        table_stress,
        stress,
        loss,
        offset,
        bonds,
        securitisations,
        derivatives,
        (losses_if[0], losses_if[1]),
    )


def by_class(book: Book, tabled: Tabled, loss: Floats) -> list[Scenarios]:
    """Bonds and loans, then securitisations."""
    is_securitised = book.kind == AssetType.SECURITISATION
    return shared_out(
        book,
        "spread",
        np.where(book.kind == AssetType.CREDIT_DERIVATIVE, 0.0, loss),
        [(tabled.treatment != BLANK) & ~is_securitised, is_securitised],
    )


def _durations(book: Book, is_needed: Bools) -> Floats:
    """As given, or else the modified duration at the position's own yield."""
    duration, positions = book.positions.numbers("duration"), book.positions
    is_reset = is_needed & (duration < 1) & (book.sheet.maturity > 2)
    if is_reset.any() and (is_reset := is_reset & ~book.issuers.is_exempt).any():
        book.notes.warn(
            f"The duration of {positions.named(is_reset)} is under a year, with over two to run. "
            "It may be the time to the next reset; spread risk needs that of a fixed rate "
            "(Art. 176(2))."
        )
    if not (lacking := is_needed & np.isnan(duration)).any():
        return duration
    duration, has_flows = duration.copy(), book.sheet.has_flows
    given = given_stream(book, np.flatnonzero(lacking & has_flows))
    duration[given.rows] = given.duration_at_yield()
    from_terms = np.flatnonzero(lacking & ~has_flows & book.has_terms)
    for rows, found in bond_durations(book, from_terms):
        duration[rows] = found
    if len(from_terms):
        book.notes.assume(
            "With no duration, a bond takes the modified duration of its terms at its own yield; "
            "with no nominal, it is priced at par."
        )
    return duration


def _stresses(
    book: Book, tabled: Tabled, duration: Floats, rows: Ints | slice
) -> tuple[Floats, Floats]:
    rules, positions, duration = book.rules, book.positions, duration[rows]
    stress = debt.tabled_stress(tabled, duration, rules)
    if len(at := np.flatnonzero(tabled.treatment == Treatment.UNRATED_INSURER)):
        ratio = book.issuers.solvency_ratio[rows][at]
        stress[at] = insurer_stress(ratio, floored(duration[at], rules), rules)
    # A stress is missing only where the user's valuation stands in, or policyholders bear it.
    stress[np.isnan(stress)] = 0.0
    reduced = stress
    if positions.has("collateral"):
        cover = share(np.nan_to_num(positions.money("collateral")[rows]), book.value[rows])
        is_secured = (tabled.treatment == Treatment.UNRATED) & (cover > 0)
        reduced = np.where(is_secured, collateralised_stress(stress, cover, rules), stress)
    freed = np.where(
        book.kind[rows] == AssetType.SECURITISATION, 0, book.issuers.exempt_share[rows]
    )
    return stress, reduced * (1 - freed)


def _is_traded_credit(book: Book) -> Bools:
    """Art. 179(3) and 180(9) exempt hedges, and derivatives on the bodies of Art. 180(2)."""
    is_credit = book.kind == AssetType.CREDIT_DERIVATIVE
    return is_credit & ~book.positions.flags("hedge") & ~book.issuers.is_exempt


def _derivative_losses(book: Book, duration: Floats, is_credit: Bools) -> tuple[Floats, Floats]:
    widening, narrowing = np.zeros(len(book)), np.zeros(len(book))
    if not is_credit.any():
        return widening, narrowing
    rule, positions = book.rules["market.spread.credit_derivatives"], book.positions
    rule.rely()
    is_traded = _is_traded_credit(book)
    sensitivity = np.where(is_traded, np.nan_to_num(book.exposure * duration), 0.0)
    level = positions.numbers("spread_bp") / 10_000
    is_blind = (sensitivity != 0) & np.isnan(level) & ~positions.given("value_spread_down")
    if is_blind.any():
        book.notes.warn(
            "With no spread_bp, the gain or loss as spreads narrow (Art. 179(1)) is missing for "
            f"{positions.named(is_blind, 'credit derivative')}."
        )
    return (
        sensitivity * rule.array("widening")[book.issuers.step],
        -sensitivity * rule.number("narrowing") * np.nan_to_num(level),
    )
