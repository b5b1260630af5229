"""The risk factors and their covariance, as given or estimated."""

from functools import cache

import numpy as np

from capitool.arrays import BLANK, Floats, Ints, share
from capitool.coded import Words
from capitool.faults import DataError, Place
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.factor_var.choices import Approach, FactorUnit
from capitool.models.factor_var.history import History
from capitool.spelling import counted, did_you_mean, fold, listed
from capitool.tables.table import Table

BASIS_POINT = 1e-4
INFRASTRUCTURE = "infrastructure"
# As shares of a correlation: what arithmetic leaves behind, and what typing four digits does.
_NOISE = 1e-9
_ROUNDING = 1e-3


@frozen
class Factors:
    names: list[str]
    covariance: Floats
    # The table that names them, and how the covariance was had.
    table: Table
    source: str

    def positions(self, table: Table) -> Ints:
        """The factor that each row names. One that is not here is a fault."""
        written = table.text("factor")
        known = np.append(Words.of(self.names).positions(written.categories), BLANK)
        positions, expected = known[written.codes], cache(self.expected_for)
        table.fault(positions == BLANK, "factor", lambda row: expected(written[row]))
        return positions

    def expected_for(self, name: str) -> str:
        return f"a factor of table {self.table.spec.name}{did_you_mean(name, self.names)}"


@frozen
class Description:
    """What the `factors` table and the settings say of each factor."""

    index: int | None
    blocks: list[str]
    # The change in a rate or spread that a move of 1 stands for.
    unit: Floats


def factors_of(inputs: Inputs, history: History | None) -> Factors:
    table = inputs.tables.get("covariance", inputs.tables.get("returns"))
    if table is None:
        inputs.faults.add(Place(), "table covariance", "missing", "that table, or table returns")
    elif not table.rest_names:
        table.fault_in_whole("without a factor", "a column per factor")
    if table is None or not table.rest_names:
        raise DataError(inputs.faults)
    names = list(table.rest_names)
    if history is None or table is not history.table:
        if history is not None:
            inputs.notes.assume("The covariance is as given; returns serves only the backtest.")
        return Factors(names, _given(table, inputs), table, "table covariance")

    moves = history.moves(names)[-(history.window or len(table)) :]
    source = f"the last {counted(len(moves), 'period')} of returns, with {history.estimator}"
    inputs.notes.assume(f"The covariance is estimated from {source}.")
    if len(moves) <= len(names):
        inputs.notes.warn(
            f"The covariance of {counted(len(names), 'factor')} rests on only "
            f"{counted(len(moves), 'period')}, so some positions will look riskless."
        )
    unknown = np.full((len(names), len(names)), np.nan)
    covariance = history.estimator.covariance(moves) if len(moves) > 1 else unknown
    return Factors(names, covariance, table, source)


def _given(table: Table, inputs: Inputs) -> Floats:
    """The matrix in the order of its columns, checked to be a covariance."""
    names, written = list(table.rest_names), table.text("factor")
    table.fault(~written.among(names), "factor", "a factor that also has a column")
    if rowless := [name for name in names if name not in written.categories]:
        table.fault_in_whole(f"without a row for {listed(rowless)}", "a row for each column")
        return np.full((len(names), len(names)), np.nan)
    rows = np.array([table.row_of(name, "factor") for name in names])
    given = np.column_stack([table.given(name) for name in names])[rows]
    matrix = table.matrix()[rows]
    matrix = np.where(given, matrix, matrix.T)
    volatility = np.sqrt(np.maximum(np.diag(matrix), 0))
    bound = np.outer(volatility, volatility)
    negative = np.diag(matrix) < 0
    pairs = np.tril(np.outer(~negative, ~negative), -1)
    before = len(inputs.faults)
    checks = (
        (np.tril(~given & ~given.T), "a covariance, here or in the mirror cell"),
        (np.diag(negative), "a variance of at least 0"),
        (pairs & (np.abs(matrix - matrix.T) > _ROUNDING * bound), "the mirror cell's value"),
        (
            (pairs | pairs.T) & given & (np.abs(matrix) > (1 + _ROUNDING) * bound),
            "at most the product of the two volatilities in size, as a correlation is at most 1",
        ),
    )
    for where, expected in checks:
        for column in np.flatnonzero(where.any(axis=0)):
            table.fault(
                np.isin(np.arange(len(table)), rows[where[:, column]]), names[column], expected
            )
    matrix = (matrix + matrix.T) / 2
    if len(inputs.faults) == before and np.isfinite(matrix).all():
        _check_definite(share(matrix, bound), table, inputs)
    if len(names) > 1 and (np.diag(matrix) == 1).all():
        inputs.notes.warn("Every variance in table covariance is 1: are these correlations?")
    return matrix


def _check_definite(correlation: Floats, table: Table, inputs: Inputs) -> None:
    """A singular matrix is sound: factors may be perfectly correlated."""
    lowest = np.linalg.eigvalsh(correlation)[0]
    found = f"not positive semi-definite (its correlations have an eigenvalue of {lowest:.2g})"
    if lowest < -_ROUNDING:
        table.fault_in_whole(found, "covariances that give no portfolio a negative variance")
    elif lowest < -_NOISE:
        inputs.notes.warn(
            f"Table covariance is {found}. This is taken as rounding, but it understates "
            "the risk of a close hedge."
        )


def describe(factors: Factors, inputs: Inputs) -> Description:
    index = _index(factors.names, inputs)
    blocks = [INFRASTRUCTURE if at == index else "other" for at in range(len(factors.names))]
    unit = np.ones(len(blocks))
    if (table := inputs.tables.get("factors")) is not None:
        positions = factors.positions(table)
        for row in np.flatnonzero((positions != BLANK) & table.given("block")):
            blocks[positions[row]] = str(table.text("block")[row])
        if table.has("unit"):
            in_points = (positions != BLANK) & (table.codes("unit") == FactorUnit.BP)
            unit[positions[in_points]] = BASIS_POINT
    return Description(index, blocks, unit)


def _index(names: list[str], inputs: Inputs) -> int | None:
    settings, holdings = inputs.settings, inputs.tables["holdings"]
    chosen = settings.optional_text("index_factor")
    if chosen in names:
        return names.index(chosen)
    likely = [name for name in names if len(names) == 1 or fold(name) == "index"]
    if chosen is None and likely:
        inputs.notes.assume(f"The index factor is taken to be {likely[0]}.")
        return names.index(likely[0])
    needed = holdings.has("spread_duration") or (
        holdings.has("revenue_model")
        and settings.choice("approach", Approach) is not Approach.BASELINE
    )
    if chosen is not None or needed:
        hint = did_you_mean(chosen or "", names) or f": {listed(names)}"
        settings.fault("index_factor", f"the factor that stands for infrastructure debt{hint}")
    return None
