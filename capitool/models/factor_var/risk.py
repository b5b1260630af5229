"""Volatility and where it comes from (Bartold, section 4.3).

Everything goes through the factors, so no holdings-by-holdings matrix is ever formed.
"""

from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from capitool.arrays import Floats, Ints, share
from capitool.frozen import frozen

Sparse: TypeAlias = "csr_array[np.float64, tuple[int, int]]"

# Cells of a rows-by-factors block worked on at once: 2 MB, which stays in the cache.
_BLOCK_CELLS = 250_000
# Past this share of filled cells, a dense product beats a sparse one.
_DENSE = 0.1
# A variance this small beside its own terms is what rounding leaves of a perfect hedge.
_CANCELLED = 1e-15


@frozen
class FactorModel:
    """Returns per unit of value: `loadings` times the factors' moves, plus specific noise."""

    factors: list[str]
    blocks: list[str]
    loadings: Sparse
    covariance: Floats
    specific_variance: Floats


@frozen
class Parts:
    """Parts that make up a portfolio's profit: factors, blocks or holdings."""

    # Each part's own variance, and its covariance with the whole.
    variance: Floats
    covariance: Floats
    volatility: float

    @property
    def standalone(self) -> Floats:
        return np.sqrt(np.maximum(self.variance, 0))

    @property
    def contribution(self) -> Floats:
        """Eq. 4.8. The contributions add up to the volatility."""
        return share(self.covariance, self.volatility)

    @property
    def incremental(self) -> Floats:
        """What the volatility would fall by without the part."""
        return -change_in_volatility(self.volatility, -self.covariance, self.variance)


@frozen
class Risk:
    """A portfolio under one model, in money and over one period."""

    model: FactorModel
    value: Floats
    exposure: Floats
    # The covariance of the portfolio's profit with each factor, and with each holding's return.
    factor_covariance: Floats
    holding_covariance: Floats
    systematic_variance: float
    specific_variance: float

    @property
    def volatility(self) -> float:
        """Eq. 4.12."""
        return float(np.sqrt(self.systematic_variance + self.specific_variance))

    def by_factor(self) -> Parts:
        """The factors, then specific risk."""
        own = self.exposure**2 * np.diag(self.model.covariance)
        return self._with_specific(own, self.exposure * self.factor_covariance)

    def by_block(self) -> tuple[list[str], Parts]:
        """The blocks in the order met, then specific risk."""
        names = list(dict.fromkeys(self.model.blocks))
        exposure = self.exposure * (np.array(names)[:, None] == np.array(self.model.blocks))
        own = ((exposure @ self.model.covariance) * exposure).sum(axis=1)
        return names, self._with_specific(own, exposure @ self.factor_covariance)

    def by_holding(self) -> Parts:
        model = self.model
        own = row_variances(model.loadings, model.covariance) + model.specific_variance
        return Parts(self.value**2 * own, self.value * self.holding_covariance, self.volatility)

    def of_trades(self, changes: Sparse) -> Parts:
        """Each row of `changes`, a change in each holding's value, as a portfolio of its own."""
        model = self.model
        own = row_variances(changes @ model.loadings, model.covariance)
        own += times(changes.power(2), model.specific_variance)
        return Parts(own, times(changes, self.holding_covariance), self.volatility)

    def _with_specific(self, variance: Floats, covariance: Floats) -> Parts:
        specific = self.specific_variance
        return Parts(
            np.append(variance, specific), np.append(covariance, specific), self.volatility
        )


def risk_of(model: FactorModel, value: Floats) -> Risk:
    exposure = np.asarray(value @ model.loadings)
    with_factors = model.covariance @ exposure
    # abs() of the matrix itself would first sort every row.
    cells = model.loadings
    gross = csr_array((np.abs(cells.data), cells.indices, cells.indptr), cells.shape, np.float64)
    unhedged = np.abs(value) * times(gross, np.sqrt(np.diag(model.covariance)))
    if exposure @ with_factors <= _CANCELLED * unhedged.sum() ** 2:
        with_factors = np.zeros_like(with_factors)
    specific = value * model.specific_variance
    return Risk(
        model,
        value,
        exposure,
        with_factors,
        times(model.loadings, with_factors) + specific,
        float(exposure @ with_factors),
        float(np.sum(value * specific)),
    )


def sparse(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    """Repeated cells add up. Narrow indices make every later pass over the matrix quicker."""
    return csr_array(
        (values, (np.asarray(rows, np.int32), np.asarray(columns, np.int32))), shape=shape
    )


def times(matrix: Sparse, dense: Floats) -> Floats:
    return np.asarray(matrix @ dense)


def row_variances(exposures: Sparse, covariance: Floats) -> Floats:
    """e'Σe for each row e."""
    rows, factors = exposures.shape
    is_dense = exposures.nnz > _DENSE * rows * factors
    variances, step = np.empty(rows), max(_BLOCK_CELLS // factors, 1)
    for start in range(0, rows, step):
        block = exposures[start : start + step]
        filled = block.toarray()
        product = filled @ covariance if is_dense else times(block, covariance)
        variances[start : start + step] = np.einsum("ij,ij->i", product, filled)
    return np.maximum(variances, 0)


def change_in_volatility(volatility: float, covariance: Floats, variance: Floats) -> Floats:
    """The exact effect of adding a position, in a form that keeps a small one's digits."""
    rise = np.maximum(2 * covariance + variance, -(volatility**2))
    return share(rise, np.sqrt(volatility**2 + rise) + volatility)
