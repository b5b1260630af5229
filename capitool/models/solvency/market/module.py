"""The market module as a whole: what it checks, and the leaves that it hands to the tree."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, Underlying
from capitool.models.solvency.assets.names import is_named
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.given import Given, given_in_all
from capitool.models.solvency.market import interest
from capitool.models.solvency.market.concentration import Concentration, concentration_risk
from capitool.models.solvency.market.currency import Currency, currency_risk, is_foreign
from capitool.models.solvency.market.equity import Bucket
from capitool.models.solvency.market.equity_risk import (
    Equity,
    equity_risk,
    is_property,
    property_risk,
)
from capitool.models.solvency.market.interest import Interest
from capitool.models.solvency.market.payments import check_prices
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.models.solvency.market.spread import Spread, check_spread, spread_risk
from capitool.models.solvency.market.treatment import Treatments, treatments_of

Leaf = Scenarios | Concentration
EQUITY_KEYS = [f"market.equity.{bucket.label}" for bucket in Bucket]
BONDS = "market.spread.bonds"


@frozen
class PreparedMarket:
    book: Book
    treatments: Treatments
    method: Ints


@frozen
class Market:
    book: Book
    # None where it is given in the `modules` table, or cannot be worked out.
    interest: Interest | None
    equity: Equity
    property_loss: Floats
    property_scenarios: Scenarios
    spread: Spread
    concentration: Concentration | None
    currency: Currency | None
    given: Given

    @cached_property
    def leaves(self) -> dict[str, Leaf]:
        of_assets: dict[str, Leaf | None] = {
            **dict(zip(EQUITY_KEYS, self.equity.scenarios, strict=True)),
            "market.property": self.property_scenarios,
            BONDS: self.spread.bonds,
            "market.spread.securitisation": self.spread.securitisations,
            "market.spread.credit_derivatives": self.spread.derivatives,
            "market.concentration": self.concentration,
        }
        found = {
            "market.interest": self.interest.scenarios if self.interest else None,
            "market.currency": self.currency.scenarios if self.currency else None,
            **(of_assets if self.book.sheet.assets is not None else {}),
        }
        covering = self.given.covering
        return {key: leaf for key, leaf in found.items() if leaf is not None and not covering(key)}


def prepare_market(
    book: Book, parts: Sequence[Given], part: Ints, curves: Curves, inputs: Inputs
) -> PreparedMarket:
    """`parts` are the nodes that each part of the firm gives, and `part` is by position."""
    treatments, method = treatments_of(book), interest.methods(book)
    check_spread(book, treatments)
    for number, given in enumerate(parts):
        if given.rows:
            own = book.within(part == number)
            _claim(own, treatments, method, given, curves, inputs)
            _check_mitigation(own, given, inputs)
    is_given = np.array([given.covering("market.interest") is not None for given in parts])
    if is_given.any():
        method = np.where(is_given[part], np.int8(BLANK), method)
    if curves and not is_given.all():
        interest.check_curves(book, method, curves)
    if given_in_all(parts).covering("default.type1") is None:
        _check_banks(book)
    _check_matching(book, part)
    check_prices(book)
    _check_grouping(book)
    return PreparedMarket(book, treatments, method)


def market_risk(prepared: PreparedMarket, given: Given, curves: Curves, inputs: Inputs) -> Market:
    def wanted(name: str) -> bool:
        return given.covering(f"market.{name}") is None

    home, has_assets = inputs.settings.text("currency"), prepared.book.sheet.assets is not None
    book = interest.with_present_values(prepared.book, curves)
    rates = None
    if wanted("interest"):
        rates = interest.interest_risk(book, prepared.method, curves, inputs)
    currency = None
    if not curves and (np.isnan(prepared.book.value) & is_foreign(book, home)).any():
        book.notes.warn("Currency risk is not provided: foreign cash flows need a curves table.")
    elif wanted("currency"):
        currency = currency_risk(book, home)
    equity, spread = equity_risk(book, inputs), spread_risk(book, prepared.treatments, curves)
    concentration = concentration_risk(book) if has_assets and wanted("concentration") else None
    return Market(book, rates, equity, *property_risk(book), spread, concentration, currency, given)


def _claim(
    book: Book, treatments: Treatments, method: Ints, given: Given, curves: Curves, inputs: Inputs
) -> None:
    """A node may be given only where no position would bear on it."""
    positions, is_borne = book.positions, book.borne > 0
    is_equity = book.is_a(*kinds.EQUITY) & (book.value != 0)
    is_equity |= (book.underlying != BLANK) & (book.underlying <= Underlying.EQUITY_TYPE2)
    is_securitised = book.kind == AssetType.SECURITISATION
    # Curves with no cash flows may be there only to discount the risk margin.
    has_rates = "cashflows" in inputs.tables or (bool(curves) and "run_off" not in inputs.tables)
    data = {
        "market.interest": (method != BLANK)
        & (has_rates | (method == interest.Method.YOUR_VALUATION)),
        **dict.fromkeys(EQUITY_KEYS, is_equity),
        "market.property": is_property(book),
        BONDS: (treatments.chosen.treatment != BLANK) & ~is_securitised,
        "market.spread.securitisation": is_securitised,
        "market.spread.credit_derivatives": book.kind == AssetType.CREDIT_DERIVATIVE,
        "market.concentration": is_named(positions) & book.is_a(*kinds.DEBT, *kinds.EQUITY),
        "market.currency": is_foreign(book, inputs.settings.text("currency")),
        "intangible": book.kind == AssetType.INTANGIBLE,
    }
    for key, rows in data.items():
        if (rows := rows & is_borne).any():
            first = int(np.argmax(rows))
            table = positions.tables[positions.table[first]].spec.name
            given.claim(key, f"table {table} ({positions.id_of(first)})")


def _check_mitigation(book: Book, given: Given, inputs: Inputs) -> None:
    is_hidden = (book.underlying == Underlying.INTEREST) & book.in_part
    if (
        given.covering("market.interest")
        and not given.covering("default.type1")
        and is_hidden.any()
    ):
        inputs.notes.warn(
            "As interest risk is given, counterparty default lacks the risk-mitigating effect "
            f"(Art. 196) of {book.positions.named(is_hidden, 'derivative')}. List them in table "
            "counterparties instead, with their risk_mitigation."
        )


def _check_banks(book: Book) -> None:
    issuers = book.issuers
    is_unknown = (book.kind == AssetType.CASH) & (book.value > 0) & (book.borne > 0)
    is_unknown &= (issuers.step == BLANK) & (issuers.kind == BLANK) & ~issuers.is_exempt
    if is_unknown.any():
        book.notes.warn(
            "Cash with no rating takes the highest probability of default, and may be charged in "
            f"full: {book.positions.named(is_unknown)}. Give the bank's rating, or issuer_type "
            "bank if it is unrated and meets its own solvency rules."
        )


def _check_matching(book: Book, part: Ints) -> None:
    is_matching = book.sheet.is_matching
    if not is_matching.any() or not book.rules["market.matching_portfolio"].flag("is_separate"):
        return
    is_mixed = np.isin(part, part[~is_matching & book.positions.from_table("assets")])
    if (is_mixed := is_mixed & is_matching & (part > 0)).any():
        book.notes.warn(
            f"Matching and other business diversify within one fund: "
            f"{book.positions.named(is_mixed)}. Under {book.rules.name} a matching portfolio has "
            "a notional SCR of its own (Art. 217), so give it a name of its own."
        )


def _check_grouping(book: Book) -> None:
    if not book.positions.has("grouped"):
        return
    rule, is_grouped = book.rules["market.lookthrough"], book.positions.flags("grouped")
    if not rule.flag("limit_counts_unit_linked"):
        is_grouped = is_grouped & ~book.is_unit_linked
    grouped, assets = book.value[is_grouped].sum(), np.nansum(book.value[~book.sheet.is_liability])
    if assets > 0 and grouped > rule.number("grouped_limit") * assets:
        book.notes.warn(
            f"Target allocations and groupings are {grouped / assets:.1%} of the assets, above the "
            f"{rule.number('grouped_limit'):.0%} that Art. 84(3) allows."
        )
