"""The year ahead of each date, seen from the mean rate and the mean cash flow of that date."""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.infra_equity.inputs import CORRELATIONS
from capitool.models.infra_equity.paths import Model
from capitool.tables.settings import Settings

_ROUNDING = 1e-9
_BLOCK = 4096


@frozen
class Growth:
    """A geometric Brownian motion (eq. 17 and 19)."""

    drift: float
    volatility: float

    @property
    def mean(self) -> float:
        return float(np.exp(self.drift))

    def outcomes(self, shock: Floats) -> Floats:
        return np.exp(self.drift - self.volatility**2 / 2 + self.volatility * shock)


@frozen
class Shocks:
    """Correlated standard normals for one year. Every year uses the same ones."""

    project: Floats
    rate: Floats
    stocks: Floats
    liabilities: Floats


@frozen
class Outlook:
    time: int
    # The price of 1 due in each year of the project's remaining life.
    discounts: Floats
    value: float
    # The coming year's mean flow; and, by scenario, that year's flow plus the value after it.
    mean_flow: float
    worth: Floats


def correlations_of(settings: Settings) -> Floats:
    """In the order of `Shocks`."""
    matrix = np.zeros((4, 4))
    matrix[np.triu_indices(4, 1)] = [settings.number(column.name) for column in CORRELATIONS]
    matrix += matrix.T + np.eye(4)
    if np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
        for column in CORRELATIONS:
            if settings.given(column.name):
                settings.fault(column.name, "a correlation that can hold with the other five")
    return matrix


def symmetric_root(covariance: Floats) -> Floats:
    """Unlike appendix A.1's Cholesky factor, it allows a correlation of 1."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def draw_shocks(generator: np.random.Generator, correlations: Floats, count: int) -> Shocks:
    root = symmetric_root(correlations)
    return Shocks(*np.einsum("ij,jp->ip", root, generator.standard_normal((4, count))))


def mean_discounts(model: Model, time: int) -> Floats:
    return model.discounts(time, np.array([model.rate.expected(time)]))[:, 0]


def outlooks(model: Model, shocks: Shocks) -> Iterator[Outlook]:
    for time, flow in enumerate(model.project.mean_flow):
        rate = model.rate.step(model.rate.expected(time), shocks.rate)
        luck = model.luck_step(time, shocks.project)
        worth = flow * luck
        for start in range(0, len(rate), _BLOCK):
            block = slice(start, start + _BLOCK)
            later = model.discounts(time + 1, rate[block])
            worth[block] += model.expected_value(time + 1, later, luck[block])
        discounts = mean_discounts(model, time)
        value = float(np.sum(model.project.mean_flow[time:] * discounts))
        yield Outlook(time, discounts, value, float(flow), worth)
