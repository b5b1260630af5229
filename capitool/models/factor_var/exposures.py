"""Each holding's exposures per unit of value: given, from spread duration, or from cash flows."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, sum_by
from capitool.coded import Words, is_repeat
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.cashflows import KeyRates, key_rates
from capitool.models.factor_var.factors import Description, Factors
from capitool.models.factor_var.risk import Sparse, sparse
from capitool.spelling import listed
from capitool.tables.table import Table

# No rate or spread written as a fraction moves five points in a period, as a rule.
_MOST_RATE_VOLATILITY = 0.05


@frozen
class Entries:
    """Exposures from one source. A pair that comes twice adds up."""

    source: str
    holding: Ints
    factor: Ints
    exposure: Floats

    @property
    def counts(self) -> Bools:
        """The entries that state an exposure. A 0 in `loadings` only fills its place."""
        sound = (self.holding != BLANK) & (self.factor != BLANK)
        return sound & (self.exposure != 0) if self.source == "loadings" else sound

    def pairs(self, factors: int) -> Ints:
        """One number for each entry's holding and factor."""
        return self.holding.astype(np.int64) * factors + self.factor

    def matrix(self, shape: tuple[int, int]) -> Sparse:
        return sparse(self.exposure, self.holding, self.factor, shape)


@frozen
class Exposures:
    # Holdings by factors.
    matrix: Sparse
    sources: list[Entries]


def exposures_of(
    holdings: Table, factors: Factors, described: Description, inputs: Inputs
) -> Exposures | None:
    """None when a fault, now recorded, stands in the way."""
    given = _given(holdings, factors, inputs)
    rates = key_rates(holdings, factors, inputs)
    derived = _from_spread_duration(holdings, given, rates, described)
    if rates is not None:
        exposure = -rates.duration * described.unit[rates.factor]
        derived.append(Entries("cashflows", rates.holding, rates.factor, exposure))
    derived = [entries for entries in derived if len(entries.holding)]
    for entries in derived:
        _refuse_overlap(given, entries, factors, inputs)
    shape = (len(holdings), len(factors.names))
    matrix = None if len(inputs.faults) else given.matrix(shape)
    # The matrix has summed any repeats, so a sound book needs no search for them.
    if matrix is None or matrix.nnz < len(given.holding):
        _refuse_repeats(given, shape[1], inputs)
    if matrix is None:
        return None
    for entries in derived:
        matrix = matrix + entries.matrix(shape)
    _warn_of_units(derived, factors, described, inputs)
    return Exposures(matrix, [given, *derived])


def _given(holdings: Table, factors: Factors, inputs: Inputs) -> Entries:
    table = inputs.tables.get("exposures")
    if (wide := inputs.tables.get("loadings")) is not None:
        if table is None:
            return _from_loadings(wide, holdings, factors)
        wide.fault_in_whole("given beside table exposures", "one of the two")
    if table is None:
        if not holdings.has("spread_duration") and "cashflows" not in inputs.tables:
            expected = "that table, table cashflows, or spread_duration in table holdings"
            inputs.faults.add(Place(), "table exposures", "missing", expected)
        nothing = np.empty(0, dtype=np.int64)
        return Entries("exposures", nothing, nothing, np.empty(0))
    holding = table.rows_in("id", holdings)
    return Entries("exposures", holding, factors.positions(table), table.numbers("exposure"))


def _from_loadings(table: Table, holdings: Table, factors: Factors) -> Entries:
    """Every cell, row by row."""
    positions = Words.of(factors.names).positions(table.rest_names)
    for name in np.array(table.rest_names)[positions == BLANK].tolist():
        place = Place(table.place.file, table.place.sheet, f"column {table.cells[name].letters}")
        table.faults.add(place, "the factor", name, factors.expected_for(name))
    if not table.rest_names:
        table.fault_in_whole("without a factor", "a column per factor")
    holding = np.repeat(table.rows_in("id", holdings).astype(np.int32), len(positions))
    factor = np.tile(positions.astype(np.int32), len(table))
    return Entries("loadings", holding, factor, table.matrix().ravel())


def _from_spread_duration(
    holdings: Table, given: Entries, rates: KeyRates | None, described: Description
) -> list[Entries]:
    """Section 5.2. Infrastructure debt with only cash flows takes their duration (eq. 4.13)."""
    index = described.index
    if index is None:
        return []

    def entries(source: str, where: Bools, duration: Floats) -> Entries:
        rows = np.flatnonzero(where)
        exposure = -duration[rows] * described.unit[index]
        return Entries(source, rows, np.full(len(rows), index), exposure)

    stated = holdings.given("spread_duration")
    found = [entries("spread_duration", stated, holdings.numbers("spread_duration"))]
    if rates is not None:
        rows = np.arange(len(holdings))
        loaded = stated | np.isin(rows, given.holding[given.counts & (given.factor == index)])
        loaded |= np.isin(rows, rates.holding[rates.factor == index])
        wanted = holdings.given("revenue_model") & np.isin(rows, rates.holding) & ~loaded
        found.append(entries("cashflows", wanted, sum_by(rates.holding, rates.duration, len(rows))))
    return found


def _refuse_repeats(given: Entries, factors: int, inputs: Inputs) -> None:
    """An exposure that came twice would count twice."""
    if given.source == "exposures" and len(given.holding):
        repeated = is_repeat(given.pairs(factors))
        expected = "a factor that no earlier row gives for this holding"
        inputs.tables["exposures"].fault(given.counts & repeated, "factor", expected)


def _refuse_overlap(given: Entries, derived: Entries, factors: Factors, inputs: Inputs) -> None:
    count = len(factors.names)
    twice = given.counts & np.isin(given.pairs(count), derived.pairs(count)[derived.exposure != 0])
    if not twice.any():
        return
    table = inputs.tables[given.source]
    reason = f"as this exposure follows from the holding's {derived.source}"
    if given.source == "exposures":
        table.fault(twice, "factor", f"another factor, {reason}")
        return
    for name, rows in zip(table.rest_names, twice.reshape(len(table), -1).T, strict=True):
        table.fault(rows, name, f"0, {reason}")


def _warn_of_units(
    derived: list[Entries], factors: Factors, described: Description, inputs: Inputs
) -> None:
    volatility = np.sqrt(np.diag(factors.covariance)) * described.unit
    used = np.zeros(len(volatility), dtype=bool)
    for entries in derived:
        used[entries.factor] = True
    if len(wild := np.flatnonzero(used & (volatility > _MOST_RATE_VOLATILITY))):
        inputs.notes.warn(
            f"Durations are applied to {listed(factors.names[at] for at in wild)} as to a rate "
            f"written as a fraction, which then moves by up to {volatility[wild].max():,.0%} a "
            "period. If it is in basis points, say unit bp in table factors."
        )
