"""Exposures from cash flows, by PV01 (Bartold, sections 4.3.4 and 4.3.5)."""

import numpy as np
import pandas as pd

from capitool.arrays import BLANK, Bools, Floats, Ints, share, sum_by
from capitool.book.currencies import restate_as_parent
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.choices import Compounding
from capitool.models.factor_var.factors import BASIS_POINT, Factors
from capitool.spelling import listed
from capitool.tables.table import Table

# A present value this far from the holding's value suggests flows quoted per 100 of face.
_MISPRICED = 0.1
# Exposures are per unit of value, and would overflow for one next to nothing.
_LEAST_VALUE = 1e-12


@frozen
class KeyRates:
    """Duration by holding and point of a curve. A pair may come many times, and adds up."""

    holding: Ints
    factor: Ints
    duration: Floats


def present_value(amount: Floats, time: Floats, rate: Floats, compounding: Compounding) -> Floats:
    continuous = rate if compounding is Compounding.CONTINUOUS else np.log1p(rate)
    return amount * np.exp(-continuous * time)


def key_rates(holdings: Table, factors: Factors, inputs: Inputs) -> KeyRates | None:
    """Each payment's PV01, shared between the two points of its curve on either side of it."""
    flows, points = inputs.tables.get("cashflows"), inputs.tables.get("factors")
    if flows is None:
        return None
    if points is None or not points.has("curve"):
        flows.fault_in_whole("without a curve", "a table factors with curve, maturity and rate")
        return None
    restate_as_parent(flows, "id", holdings, inputs)
    holding, value = flows.rows_in("id", holdings), holdings.numbers("value")
    paying = np.isin(np.arange(len(holdings)), holding)
    is_nothing = np.abs(value) < _LEAST_VALUE
    holdings.fault(paying & is_nothing, "value", "an amount other than 0, as it has cash flows")
    curve, positions = _curves(flows, points), factors.positions(points)
    if len(inputs.faults):
        return None

    time, amount = flows.numbers("time"), flows.numbers("amount")
    shorter, longer, to_longer = _neighbours(time, curve, points)
    zero = points.numbers("rate")
    rate = zero[shorter] + to_longer * (zero[longer] - zero[shorter])
    rate += np.nan_to_num(holdings.numbers("spread_bp"))[holding] * BASIS_POINT
    compounding = inputs.settings.choice("compounding", Compounding)
    worth = present_value(amount, time, rate, compounding)
    pv01 = present_value(amount, time, rate - BASIS_POINT, compounding) - worth

    gap = np.abs(sum_by(holding, worth, len(holdings)) - value)
    if (mispriced := paying & (gap > _MISPRICED * np.abs(value))).any():
        inputs.notes.warn(
            f"The cash flows of {holdings.named(mispriced, 'holding')} are worth over "
            f"{_MISPRICED:.0%} more or less than the stated value. Exposures follow the flows."
        )
    duration = share(pv01 / BASIS_POINT, value[holding])
    return KeyRates(
        np.tile(holding, 2),
        positions[np.concatenate([shorter, longer])],
        np.concatenate([duration * (1 - to_longer), duration * to_longer]),
    )


def _curves(flows: Table, points: Table) -> Ints:
    """Each payment's curve, by its code in the `factors` table."""
    names, on_curve = points.text("curve").categories, points.given("curve")
    points.require(on_curve, "maturity", "as the factor is a point of a curve")
    points.require(on_curve, "rate", "to discount the cash flows")
    place = pd.DataFrame({"curve": points.text("curve").codes, "at": points.numbers("maturity")})
    repeated: Bools = on_curve & place.duplicated().to_numpy()
    points.fault(repeated, "maturity", "a maturity that no earlier point of the curve has")

    written = flows.text("curve")
    only = 0 if len(names) == 1 else BLANK
    curve = np.append(names.positions(written.categories), only)[written.codes]
    flows.fault(curve == BLANK, "curve", f"a curve of table factors: {listed(names)}")
    return curve


def _neighbours(time: Floats, curve: Ints, points: Table) -> tuple[Ints, Ints, Floats]:
    """The rows of the points around each time, and the longer one's share. Flat past the ends."""
    maturity = points.numbers("maturity")
    shorter, longer = np.zeros((2, len(time)), dtype=np.int64)
    to_longer = np.zeros(len(time))
    for code in np.unique(curve):
        rows = np.flatnonzero(points.text("curve").codes == code)
        rows, on = rows[np.argsort(maturity[rows])], curve == code
        place = np.interp(time[on], maturity[rows], np.arange(len(rows)))
        shorter[on] = rows[np.floor(place).astype(int)]
        longer[on] = rows[np.ceil(place).astype(int)]
        to_longer[on] = place % 1
    return shorter, longer, to_longer
