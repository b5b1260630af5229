"""What each borrower's return depends on: a sector, a mix of indices, or a matrix of its own."""

from collections.abc import Sequence

import numpy as np

from capitool.arrays import BLANK, Floats, Ints
from capitool.coded import Coded, Words, coded_text, is_repeat
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics import correlations
from capitool.models.creditmetrics.inputs import Repair
from capitool.models.creditmetrics.reading.obligors import Grouping
from capitool.spelling import did_you_mean, fold, listed
from capitool.tables.table import Table

_ROUNDING = 1e-6


@frozen
class Factors:
    # By obligor.
    r2: Floats
    mix: Ints
    sector: Coded
    r2_row: Ints
    mixes: Floats


def read_factors(grouping: Grouping, inputs: Inputs) -> Factors:
    loans, count = grouping.loans, len(grouping.names)
    written, r2_row = grouping.agreed(loans.numbers("r2"), "r2")
    sector = _sectors(grouping)
    if (table := inputs.tables.get("obligor_correlations")) is not None:
        if loans.has("r2") or inputs.settings.given("correlation") or "sectors" in inputs.tables:
            inputs.notes.warn(
                "obligor_correlations sets every correlation: sectors, r2 and the setting "
                "correlation are not used."
            )
        mixes = _obligor_loadings(table, grouping, inputs)
        return Factors(np.ones(count), np.arange(count), sector, np.full(count, BLANK), mixes)

    usual = inputs.settings.number("correlation")
    if np.isnan(written).any():
        inputs.notes.assume(f"An obligor with no r2 takes the setting correlation, {usual:g}.")
    r2 = np.nan_to_num(written, nan=usual)
    if (table := inputs.tables.get("sectors")) is None:
        if "index_weights" in inputs.tables:
            inputs.tables["index_weights"].fault_in_whole("given alone", "a table sectors too")
        inputs.notes.assume("There is no table sectors, so every obligor depends on one factor.")
        return Factors(r2, np.zeros(count, dtype=np.int64), sector, r2_row, np.ones((1, 1)))
    mix, mixes = _sector_loadings(table, sector, grouping, inputs)
    return Factors(r2, mix, sector, r2_row, mixes)


def _sectors(grouping: Grouping) -> Coded:
    """Each borrower's sector. Of spellings that differ only in case or accents, one stands."""
    texts = grouping.loans.text("sector")
    spelling = {_key(text): text for text in sorted(texts.categories)}
    names = sorted(spelling.values())
    number = {_key(name): at for at, name in enumerate(names)}
    codes = np.array([*(number[_key(text)] for text in texts.categories), np.nan])[texts.codes]
    agreed, _ = grouping.agreed(codes, "sector")
    return coded_text(np.nan_to_num(agreed, nan=BLANK).astype(np.int64), names)


def _key(name: str) -> str:
    return fold(name) or name


def _positions(texts: Coded, names: Sequence[str]) -> Ints:
    number = {_key(name): at for at, name in enumerate(names)}
    found = [number.get(_key(text), BLANK) for text in texts.categories]
    return np.array([*found, BLANK])[texts.codes]


def _sector_loadings(
    table: Table, sector: Coded, grouping: Grouping, inputs: Inputs
) -> tuple[Ints, Floats]:
    loans = grouping.loans
    names, rows, root = _read_matrix(table, "sector", inputs)
    mix = _positions(sector, names)
    weighted, weights = _index_weights(names, grouping, inputs)
    needs_sector = ~np.isin(grouping.obligor, weighted)
    written = loans.text("sector")
    loans.fault(
        needs_sector & loans.given("sector") & (_positions(written, names) == BLANK),
        "sector",
        lambda row: (
            f"a row of table sectors{did_you_mean(str(written[row]), names) or _among(names)}"
        ),
    )
    unplaced = needs_sector & (sector.codes == BLANK)[grouping.obligor]
    loans.require(unplaced, "sector", "as there is a table sectors")
    if not len(weighted):
        return mix, root

    if table.has("volatility"):
        table.require(np.ones(len(table), bool), "volatility", "as another row has one")
        weights = weights * table.numbers("volatility")[rows]
    distinct, position = np.unique(weights, axis=0, return_inverse=True)
    mixed = np.einsum("ms,sf->mf", distinct, root)
    cancelled = (mixed**2).sum(axis=1) <= 1e-12 * (distinct**2).sum(axis=1)
    if cancelled.any():
        owners = listed(grouping.names[weighted[cancelled[position]]])
        inputs.tables["index_weights"].fault_in_whole(
            f"without any variance for {owners}", "weights that neither vanish nor cancel"
        )
        return mix, root
    mix[weighted] = len(root) + position
    return mix, np.vstack([root, correlations.unit_rows(mixed)])


def _among(names: Sequence[str]) -> str:
    return f": {listed(names, 12)}"


def _index_weights(names: list[str], grouping: Grouping, inputs: Inputs) -> tuple[Ints, Floats]:
    """The obligors that have weights, and a row of weights for each."""
    if (table := inputs.tables.get("index_weights")) is None:
        return np.empty(0, dtype=np.int64), np.empty((0, len(names)))
    texts = table.text("obligor")
    obligor = np.append(grouping.names.positions(texts.categories), BLANK)[texts.codes]
    index = _positions(table.text("sector"), names)
    table.fault(obligor == BLANK, "obligor", "an obligor of table loans")
    table.fault(index == BLANK, "sector", f"a row of table sectors{_among(names)}")
    sound = (obligor != BLANK) & (index != BLANK)
    repeated = is_repeat(obligor * len(names) + index)
    table.fault(sound & repeated, "sector", "one row for each of an obligor's sectors")
    weighted, position = np.unique(obligor[sound], return_inverse=True)
    weights = np.zeros((len(weighted), len(names)))
    weights[position, index[sound]] = table.numbers("weight")[sound]
    return weighted, weights


def _obligor_loadings(table: Table, grouping: Grouping, inputs: Inputs) -> Floats:
    names, _, root = _read_matrix(table, "obligor", inputs)
    position = Words.of(names).positions(grouping.names)
    if (position == BLANK).any():
        missing = listed(grouping.names[position == BLANK])
        table.fault_in_whole(f"without a row for {missing}", "a row for each obligor")
    return root[position]


def _read_matrix(table: Table, key: str, inputs: Inputs) -> tuple[list[str], Ints, Floats]:
    """The names in order, their rows in the table, and their loadings on independent factors."""
    labels = [str(label) for label in table.text(key)]
    rows = np.argsort(labels)
    names = [labels[row] for row in rows]
    stand_in = np.eye(len(names))
    by_key = {_key(header): header for header in table.rest_names}
    headers = [name if name in table.rest_names else by_key.get(_key(name), "") for name in names]
    if sorted(headers) != sorted(table.rest_names):
        odd = [name for name, header in zip(names, headers, strict=True) if not header]
        odd += [header for header in table.rest_names if header not in headers]
        found = f"not square, at {listed(odd)}" if odd else "not square"
        table.fault_in_whole(found, f"one row and one column for each {key}")
        return names, rows, stand_in

    before = len(table.faults)
    cells = np.column_stack([table.numbers(header)[rows] for header in headers])
    matrix = np.where(np.isnan(cells), cells.T, cells)
    back = np.argsort(rows)
    for at, header in enumerate(headers):
        column, mirror = matrix[back, at], matrix[at, back]
        table.fault((back == at) & ~(abs(column - 1) <= _ROUNDING), header, "1, on the diagonal")
        table.fault(np.isnan(column), header, "a correlation, here or across the diagonal")
        unlike = (back > at) & (abs(column - mirror) > _ROUNDING)
        table.fault(unlike, header, "the same as across the diagonal")
    if len(table.faults) > before or np.isnan(matrix).any():
        return names, rows, stand_in
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1.0)
    return names, rows, correlations.loadings(_valid(matrix, table, inputs))


def _valid(matrix: Floats, table: Table, inputs: Inputs) -> Floats:
    lowest = np.linalg.eigvalsh(matrix)[0]
    if lowest >= correlations.LOWEST_EIGENVALUE:
        return matrix
    repair = inputs.settings.choice("repair_correlations", Repair)
    if repair is Repair.NO:
        table.fault_in_whole(
            f"not a valid correlation matrix: its lowest eigenvalue is {lowest:.4g}",
            "consistent correlations, or --set repair_correlations=nearest to mend them",
        )
        return np.eye(len(matrix))
    mend = correlations.nearest if repair is Repair.NEAREST else correlations.clipped
    mended = mend(matrix)
    inputs.notes.warn(
        f"{table.spec.name}: the lowest eigenvalue was {lowest:.4g}, so the matrix was repaired "
        f"({repair.label}). The largest change in a correlation is "
        f"{np.abs(mended - matrix).max():.4g}."
    )
    return mended
