"""The three treatments of revenue risk, each as a factor model (Bartold, chapter 5)."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from capitool.arrays import BLANK, Floats, Ints
from capitool.frozen import frozen
from capitool.models.factor_var.betas import Betas
from capitool.models.factor_var.choices import Approach, RevenueModel, RevenueTerm
from capitool.models.factor_var.risk import FactorModel, Sparse


@frozen
class Revenue:
    """The portfolio's infrastructure debt."""

    index: int
    # Each holding's `RevenueModel`, or BLANK.
    model: Ints
    betas: Betas
    term: RevenueTerm

    @property
    def held(self) -> list[RevenueModel]:
        return [model for model in RevenueModel if (self.model == model).any()]

    @property
    def position(self) -> Ints:
        """Where each holding's model stands among those held."""
        return np.searchsorted(self.held, self.model)


@frozen
class Treatment:
    """A factor model, and how its factors follow from those of the input."""

    model: FactorModel
    # Our factors by the input's: the part of each that the input's moves determine.
    mix: Floats
    # The rest of each factor's volatility, which is independent, as a multiple of the index's.
    noise: Floats


def treatment(approach: Approach, baseline: FactorModel, revenue: Revenue | None) -> Treatment:
    count = len(baseline.factors)
    if approach is Approach.BASELINE or revenue is None:
        return Treatment(baseline, np.eye(count), np.zeros(count))
    index, held = revenue.index, revenue.held
    mix = np.vstack([np.eye(count), np.zeros((len(held), count))])
    beta, noise = revenue.betas.beta[held], np.zeros(len(mix))
    if approach is Approach.SYSTEMATIC:
        mix[count:, index] = beta
        prefix, loadings = baseline.factors[index], _moved_to_revenue_factors(baseline, revenue)
    else:
        # Eq. 5.17 lacks the absolute value, and goes negative for β < 1.
        noise[count:] = np.abs(beta - 1)
        prefix, loadings = "revenue", _with_revenue_terms(baseline, revenue)

    independent = np.diag(noise**2 * baseline.covariance[index, index])
    model = replace(
        baseline,
        factors=[*baseline.factors, *(f"{prefix}.{model.label}" for model in held)],
        blocks=[*baseline.blocks, *[baseline.blocks[index]] * len(held)],
        loadings=loadings,
        covariance=mix @ baseline.covariance @ mix.T + independent,
    )
    return Treatment(model, mix, noise)


def _moved_to_revenue_factors(baseline: FactorModel, revenue: Revenue) -> Sparse:
    """Section 5.4: each holding's index exposure goes to its model's factor, β × the index."""
    old = baseline.loadings
    holdings, count = old.shape
    cells = np.flatnonzero(old.indices == revenue.index)
    rows = np.searchsorted(old.indptr, cells, side="right") - 1
    is_debt, factors = revenue.model[rows] != BLANK, old.indices.copy()
    factors[cells[is_debt]] = count + revenue.position[rows[is_debt]]
    # SciPy sorts a row's cells in place when it needs to, so the values may not be shared.
    shape = (holdings, count + len(revenue.held))
    return csr_array((old.data.copy(), factors, old.indptr), shape=shape)


def _with_revenue_terms(baseline: FactorModel, revenue: Revenue) -> Sparse:
    """Section 5.5: one more term for each model, shared by all its holdings."""
    rows = np.flatnonzero(revenue.model != BLANK)
    on_value = revenue.term is RevenueTerm.VALUE
    loading = np.ones(len(rows)) if on_value else index_loadings(baseline, revenue.index)[rows]
    # Added at the end of each row, without the copies that `hstack` makes.
    old, (holdings, count) = baseline.loadings, baseline.loadings.shape
    ends = old.indptr[rows + 1]
    values = np.insert(old.data, ends, loading)
    factors = np.insert(old.indices, ends, count + revenue.position[rows])
    starts = old.indptr.copy()
    starts[1:] += np.cumsum(revenue.model != BLANK)
    return csr_array((values, factors, starts), shape=(holdings, count + len(revenue.held)))


def index_loadings(model: FactorModel, index: int) -> Floats:
    return model.loadings @ (np.arange(len(model.factors)) == index).astype(float)
