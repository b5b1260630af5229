"""Interest rate risk, by revaluing each position under the shocked curves (Art. 165 to 167)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets import kinds
from capitool.models.solvency.assets.book import Book
from capitool.models.solvency.assets.kinds import AssetType, Underlying
from capitool.models.solvency.curves.build import Curves
from capitool.models.solvency.curves.curve import Curve, Scenario
from capitool.models.solvency.market.bonds import bond_streams
from capitool.models.solvency.market.payments import Stream, given_stream
from capitool.models.solvency.market.scenarios import Scenarios
from capitool.tables.declare import Choice

_SHOCKED = (Scenario.UP, Scenario.DOWN)
# Cash flows that miss their liability's stated value by more than this are pointed out.
_DISAGREEMENT = 0.05


class Method(Choice):
    """How a position is revalued, from the best evidence to the least."""

    YOUR_VALUATION = 0
    CASH_FLOWS = 1
    NEXT_RESET = 2
    TERMS = 3
    DURATION = 4
    UNKNOWN = 5


@frozen
class Interest:
    method: Ints
    # By direction and position.
    losses: Floats
    # Over the risk-free curve; NaN where the position is not priced to a market value.
    spread: Floats
    scenarios: Scenarios
    currencies: list[str]


def methods(book: Book) -> Ints:
    """BLANK where rates do not move the position."""
    positions = book.positions
    has_duration = ~np.isnan(_durations(book))
    is_floating = positions.flags("floating")
    is_sensitive = book.is_a(*kinds.DEBT, AssetType.MORTGAGE, kinds.LIABILITY)
    is_sensitive |= book.underlying == Underlying.INTEREST
    may_be = book.is_a(AssetType.BORROWING, AssetType.RECEIVABLE, AssetType.CEDANT_DEPOSIT)
    is_sensitive |= (may_be | (book.underlying == Underlying.CURRENCY)) & (
        has_duration | book.has_terms
    )
    tests = {
        Method.YOUR_VALUATION: positions.given("value_interest_up"),
        Method.CASH_FLOWS: book.sheet.has_flows,
        Method.NEXT_RESET: is_sensitive & is_floating & ~positions.given("interest_duration"),
        Method.TERMS: is_sensitive & book.has_terms & ~is_floating,
        Method.DURATION: is_sensitive & has_duration,
        Method.UNKNOWN: is_sensitive,
    }
    method = np.select(list(tests.values()), [np.int8(m) for m in tests], np.int8(BLANK))
    return np.where(book.borne == 0, np.int8(BLANK), method)


def check_curves(book: Book, method: Ints, curves: Curves) -> None:
    currency = book.sheet.currency
    needs_curve = (method > Method.YOUR_VALUATION) | book.sheet.has_flows
    book.positions.fault(
        needs_curve & ~currency.among(curves.currencies),
        "currency",
        "a currency that table curves has rates for",
    )


def with_present_values(book: Book, curves: Curves) -> Book:
    """The book with a value on the positions that only cash flows describe, where it can."""
    is_unvalued = np.isnan(book.value)
    if not is_unvalued.any() and not (book.sheet.has_flows & book.sheet.is_liability).any():
        return book
    worth = np.full(len(book), np.nan)
    for curve, adjusted, rows in _by_curve(book, book.sheet.has_flows, curves):
        stream = given_stream(book, rows)
        worth[rows] = stream.worth(1 + curve.spot(stream.time, adjusted=adjusted))
    differs = np.abs(worth - book.value) > _DISAGREEMENT * np.abs(book.value)
    if (differs := differs & book.sheet.is_liability).any():
        book.notes.warn(
            f"The cash flows of {book.positions.named(differs, 'liability group')} are worth over "
            f"{_DISAGREEMENT:.0%} more or less than the value given. The flows are what is shocked."
        )
    value = np.where(is_unvalued, np.nan_to_num(worth), book.value)
    return replace(book, value=value, exposure=np.where(is_unvalued, value, book.exposure))


def interest_risk(book: Book, method: Ints, curves: Curves, inputs: Inputs) -> Interest | None:
    """None, with a warning, where the input does not allow it."""
    positions, notes = book.positions, book.notes
    if not curves and ((method > Method.YOUR_VALUATION).any() or (method == BLANK).all()):
        if (method != BLANK).any():
            notes.warn("Interest rate risk is not provided: its shocks need a curves table.")
        return None
    if (unknown := (method == Method.UNKNOWN) & ~book.is_derivative).any():
        notes.warn(
            f"Interest rate risk is not provided. For {positions.named(unknown)} it needs cash "
            "flows, a coupon and a maturity, or a duration (0 if rates have no effect)."
        )
        return None
    _advise(book, method)

    losses, spread = np.zeros((2, len(book))), np.full(len(book), np.nan)
    for curve, adjusted, rows in _by_curve(book, method > Method.YOUR_VALUATION, curves):
        for stream, size in _streams(book, rows, method[rows], curve, adjusted):
            losses[:, stream.rows], spread[stream.rows] = _revalued(stream, size, curve, adjusted)
    book.rules["market.revaluation.constant_spread"].rely(where=~np.isnan(spread))
    shocks = ("interest_up", "interest_down")
    losses = np.stack([book.own_loss(*pair) for pair in zip(shocks, losses, strict=True)])
    group, currencies = _groups(book, inputs)
    absorbed = [book.absorbed(shock) for shock in shocks]
    scenarios = Scenarios.of(list(losses), absorbed, group, len(currencies))
    return Interest(method, losses, spread, scenarios, currencies)


def _durations(book: Book) -> Floats:
    own, usual = book.positions.numbers("interest_duration"), book.positions.numbers("duration")
    return np.where(np.isnan(own), usual, own) if book.positions.has("interest_duration") else usual


def _by_curve(book: Book, where: Bools, curves: Curves) -> Iterator[tuple[Curve, bool, Ints]]:
    """Only liabilities are discounted with the volatility adjustment."""
    currency = book.sheet.currency
    for code, name in enumerate(currency.categories):
        here = where & (currency.codes == code)
        for adjusted in (False, True):
            if name in curves and len(
                rows := np.flatnonzero(here & (book.sheet.is_liability == adjusted))
            ):
                yield curves[name], adjusted, rows


def _streams(
    book: Book, rows: Ints, method: Ints, curve: Curve, adjusted: bool
) -> Iterator[tuple[Stream, Floats]]:
    """Payments, and the value that they are scaled to; NaN if they are amounts already."""
    if len(given := rows[method == Method.CASH_FLOWS]):
        stream = given_stream(book, given)
        yield stream, stream.price
    for stream in bond_streams(book, rows[method == Method.TERMS]):
        yield stream, book.exposure[stream.rows]

    # The rest stand as one payment: at the next reset, or where it has the same duration.
    is_single = (method == Method.NEXT_RESET) | (method == Method.DURATION)
    single, resets = rows[is_single], method[is_single] == Method.NEXT_RESET
    time = np.where(resets, 0.0, _durations(book)[single])
    time = time * (1 + curve.spot(time, adjusted=adjusted))
    if resets.any():
        period = 1 / np.nan_to_num(book.positions.numbers("frequency")[single], nan=1.0)
        time = np.where(resets, np.fmin(period, book.sheet.maturity[single]), time)
    ones = np.ones(len(single))
    yield Stream(single, np.arange(len(single)), time, ones, ones * np.nan), book.exposure[single]


def _revalued(stream: Stream, size: Floats, curve: Curve, adjusted: bool) -> tuple[Floats, Floats]:
    rates, *shocked = curve.spots(stream.time, (Scenario.BASE, *_SHOCKED), adjusted)
    spread, worth = stream.spread_and_worth(1 + rates)
    margin = stream.on_each(1 + spread)
    after = [stream.worth(moved + margin) for moved in shocked]
    scale = np.where(np.isnan(size), 1.0, share(size, worth))
    return (worth - np.stack(after)) * scale, np.where(np.isnan(stream.price), np.nan, spread)


def _groups(book: Book, inputs: Inputs) -> tuple[Ints, list[str]]:
    """Each currency is floored on its own, but for a peg that the rules let the firm join."""
    currency, home = book.sheet.currency, inputs.settings.text("currency")
    names, rule = list(currency.categories), book.rules["market.revaluation"]
    if not inputs.settings.flag("pegged_as_one"):
        return currency.codes, names
    if home not in rule["as_one_with_euro"]:
        book.notes.warn(f"{book.rules.name} does not let {home} and EUR be one for interest risk.")
    elif home in names and "EUR" in names:
        rule.rely()
        ours, euro = names.index(home), names.index("EUR")
        names[ours] = f"{home} and EUR"
        return np.where(currency.codes == euro, ours, currency.codes), names
    return currency.codes, names


def _advise(book: Book, method: Ints) -> None:
    positions, notes, sheet = book.positions, book.notes, book.sheet
    if (rough := method == Method.DURATION).any():
        notes.warn(
            f"Interest rate risk falls back on duration for {positions.named(rough)}: each is "
            "revalued as one payment of that duration."
        )
    if (unknown := method == Method.UNKNOWN).any():
        notes.warn(
            f"Interest rate risk leaves out {positions.named(unknown, 'derivative')} with no "
            "duration, terms, cash flows or valuation under shock."
        )
    if not (sheet.is_liability & (method != BLANK)).any():
        notes.warn("No liabilities are given, so interest rate risk is that of the assets alone.")
    is_loose = book.kind == kinds.CASH_FLOWS
    for side, table in ((~sheet.is_liability, "assets"), (sheet.is_liability, "liabilities")):
        listed = side & ~is_loose & (method > Method.CASH_FLOWS)
        if listed.any() and (loose := side & is_loose).any():
            notes.warn(
                f"The cash flows of {positions.named(loose)} match no id in {table}, and count on "
                "top of that table. If they describe its rows, give them those rows' ids."
            )
