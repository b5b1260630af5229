"""Each position's equity and property shock (Art. 168 to 174)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, Underlying
from capitool.models.solvency.assets.places import places_of
from capitool.models.solvency.market.columns import Infrastructure
from capitool.models.solvency.market.equity import (
    Bucket,
    adjustment_from_index,
    equity_shocks,
    limited_adjustment,
)
from capitool.models.solvency.market.scenarios import Scenarios, shared_out
from capitool.tables.declare import Choice


class Relief(Choice):
    """Each is a column of the assets, and the provision `market.equity.LABEL`."""

    STRATEGIC = 0
    LONG_TERM = 1
    DURATION_BASED = 2
    TRANSITIONAL = 3
    PROGRAMME = 4


@frozen
class Equity:
    # By position; BLANK, and a shock of 0, outside the sub-module.
    bucket: Ints
    relief: Ints
    shock: Floats
    loss: Floats
    adjustment: float
    scenarios: list[Scenarios]
    # By entry of `Book.infrastructure`: the bucket and loss as ordinary, and as qualifying.
    buckets_if: tuple[Ints, Ints]
    losses_if: tuple[Floats, Floats]


def equity_risk(book: Book, inputs: Inputs) -> Equity:
    rules, claims = book.rules, book.infrastructure
    ordinary = _ordinary_buckets(book)
    is_equity = ordinary != BLANK
    adjustment = _adjustment(book, is_equity, inputs)
    shocks = np.append(equity_shocks(rules, adjustment), 0.0)
    relief = _reliefs(book, is_equity)
    exposure = _exposures(book)

    at = claims.rows
    own = np.where(
        claims.kind == Infrastructure.PROJECT,
        Bucket.INFRASTRUCTURE_PROJECT,
        Bucket.INFRASTRUCTURE_CORPORATE,
    )
    buckets_if = ordinary[at], np.where(is_equity[at], own, BLANK)
    bucket = ordinary.copy()
    bucket[at] = np.where(claims.qualifies, *buckets_if[::-1])
    shock = _relieved(book, shocks[bucket], relief, slice(None))
    loss = book.own_loss("equity", exposure * shock)
    is_ours = book.borne[at] * ~book.positions.given("value_equity")[at]
    losses_if = [
        loss[at] + (_relieved(book, shocks[b], relief, at) - shock[at]) * exposure[at] * is_ours
        for b in buckets_if
    ]
    return Equity(
        bucket,
        relief,
        shock,
        loss,
        adjustment,
        by_bucket(book, bucket, loss),
        buckets_if,
        (losses_if[0], losses_if[1]),
    )


def _exposures(book: Book) -> Floats:
    exposure, rule = book.exposure, book.rules["market.equity.negative"]
    if not (is_short := book.is_a(*kinds.SHARES) & (exposure < 0)).any():
        return exposure
    rule.rely()
    if rule.flag("absolute"):
        return np.where(is_short, -exposure, exposure)
    is_open = is_short & ~book.positions.flags("hedge") & ~book.positions.given("value_equity")
    if is_open.any():
        book.notes.warn(
            "A short position offsets no long one, unless hedge says that it meets Art. 208 to 215 "
            f"(EIOPA's Q&A 1568): {book.positions.named(is_open)}."
        )
    return np.where(is_open, 0.0, exposure)


def by_bucket(book: Book, bucket: Ints, loss: Floats) -> list[Scenarios]:
    return shared_out(book, "equity", loss, [bucket == member for member in Bucket])


def is_property(book: Book) -> Bools:
    return (book.kind == AssetType.PROPERTY) | (book.underlying == Underlying.PROPERTY)


def property_risk(book: Book) -> tuple[Floats, Scenarios]:
    fall = book.rules["market.property"].number("fall")
    book.rules["market.property"].rely(where=is_property(book))
    loss = book.own_loss("property", np.where(is_property(book), book.exposure * fall, 0.0))
    return loss, Scenarios.of([loss], [book.absorbed("property")])


def _ordinary_buckets(book: Book) -> Ints:
    positions = book.positions
    bucket = np.full(len(book), BLANK, dtype=np.int8)
    bucket[book.is_a(*kinds.EQUITY) | (book.underlying == Underlying.EQUITY_TYPE2)] = Bucket.TYPE2
    is_type1 = (book.kind == AssetType.EQUITY_TYPE1) | (book.underlying == Underlying.EQUITY_TYPE1)
    is_type1 |= book.is_a(*kinds.SHARES, AssetType.FUND) & (
        positions.flags("type1_fund") | book.sheet.in_type1_fund
    )
    is_type1 |= _allowed(book, "qualifying_unlisted", book.is_a(*kinds.SHARES))
    bucket[is_type1] = Bucket.TYPE1
    bucket[book.sheet.is_looked_through & (book.value == 0)] = BLANK
    return bucket


def _allowed(book: Book, name: str, where: Bools, column: str = "") -> Bools:
    """The rows marked for a treatment, if these rules have it."""
    marks = book.positions.given(column) if column else book.sheet.inherited(name)
    marked, rule = where & marks, book.rules[f"market.equity.{name}"]
    if marked.any() and not rule.flag("applies"):
        book.notes.warn(
            f"{book.rules.name} has no {name} treatment, so the ordinary equity shock falls on "
            f"{book.positions.named(marked)}."
        )
        return np.zeros(len(book), dtype=bool)
    rule.rely(where=marked)
    return marked


def _reliefs(book: Book, is_equity: Bools) -> Ints:
    positions, relief = book.positions, np.full(len(book), BLANK, dtype=np.int8)
    is_held = is_equity & book.is_a(*kinds.SHARES, AssetType.FUND)
    is_transitional = is_held & book.sheet.inherited("transitional")
    book.rules["market.equity.transitional"].rely(where=is_transitional)
    relief[is_transitional] = Relief.TRANSITIONAL
    if (in_programme := _allowed(book, "programme", is_held, "programme_shock")).any():
        relief[in_programme] = Relief.PROGRAMME
        book.notes.warn(
            f"Your programme_shock is used for {positions.named(in_programme)}. Its limit of a "
            "tenth of eligible own funds (Art. 173) is not tested."
        )
    relief[_allowed(book, "duration_based", is_held)] = Relief.DURATION_BASED
    is_long_term = _allowed(book, "long_term", is_held)
    relief[is_long_term] = Relief.LONG_TERM
    # Compulsory look-through overrides a strategic holding, so a fund's lines do not inherit it.
    relief[_allowed(book, "strategic", is_held & positions.flags("strategic"))] = Relief.STRATEGIC

    if is_long_term.any():
        places, country = places_of(book.rules), positions.text("country")
        oecd_too = book.rules["market.equity.long_term"].flag("oecd_too")
        is_inside = country.among(places.eea_or_oecd if oecd_too else places.eea)
        if (doubtful := is_long_term & ~is_inside & (country.codes != BLANK)).any():
            book.notes.warn(
                "Counted as long-term equity, as declared, though from outside the EEA"
                f"{' and the OECD' if oecd_too else ''}: {positions.named(doubtful)}."
            )
    return relief


def _relieved(book: Book, shock: Floats, relief: Ints, rows: Ints | slice) -> Floats:
    """The flat 22% carries no symmetric adjustment, and leaves the holding in its bucket."""
    relief = relief[rows]
    for member in Relief:
        if not (here := relief == member).any():
            continue
        rule = book.rules[f"market.equity.{member.label}"]
        if member is Relief.PROGRAMME:
            reduced = np.fmin(book.positions.numbers("programme_shock")[rows], shock)
        elif member is Relief.TRANSITIONAL:
            gone = rule.number("years_gone") / rule.number("years")
            reduced = gone * shock + (1 - gone) * rule.number("fall")
        else:
            reduced = np.array(rule.number("fall"))
        shock = np.where(here, reduced, shock)
    return shock


def _adjustment(book: Book, is_equity: Bools, inputs: Inputs) -> float:
    settings, rules = inputs.settings, book.rules
    index, mean = (settings.optional_number(name) for name in ("equity_index", "equity_index_mean"))
    if index is not None and mean is not None:
        return limited_adjustment(adjustment_from_index(index, mean, rules), rules)
    if (given := settings.optional_number("symmetric_adjustment")) is None:
        if (is_equity & (book.borne > 0)).any():
            book.notes.warn(
                "Equity is held and symmetric_adjustment is not given, so it is taken as 0."
            )
        return 0.0
    if (limited := limited_adjustment(given, rules)) != given:
        book.notes.warn(
            f"symmetric_adjustment is {given:.2%}, which {rules.name} limits to {limited:.0%}."
        )
    return limited
