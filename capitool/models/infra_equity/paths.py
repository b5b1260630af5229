"""Paths of the short rate and the cash flows, and the project's value along them (eq. 13)."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.infra_equity.project import Project
from capitool.models.infra_equity.rates import ShortRate

# Paths valued at once, so that their discount factors stay in the cache.
_BLOCK = 4096


@frozen
class Model:
    project: Project
    rate: ShortRate
    # Of the project's shocks with the rate's.
    correlation: float

    def discount_today(self) -> Floats:
        return self.rate.discount(self.rate.start, np.arange(1.0, self.project.life + 1))

    def value_today(self) -> float:
        return float(np.sum(self.project.mean_flow * self.discount_today()))

    def flow_shock(self, to_rate: Floats, own: Floats) -> Floats:
        return self.correlation * to_rate + np.sqrt(1 - self.correlation**2) * own

    def luck_step(self, time: int, shock: Floats) -> Floats:
        """What the year from `time` does to a flow, over and above its drift."""
        volatility = self.project.volatility[time]
        return np.exp(volatility * shock - volatility**2 / 2)

    def discounts(self, time: int, rate: Floats) -> Floats:
        """Years left by paths."""
        return self.rate.discount(rate, np.arange(1.0, self.project.life - time + 1)[:, None])

    def expected_value(self, time: int, discounts: Floats, luck: Floats | float) -> Floats:
        """The later flows as expected once the last one was `luck` times its mean."""
        project = self.project
        flows = project.mean_flow[time:]
        linked = int(np.sum(project.stream[time:] == project.stream[time - 1])) if time else 0
        near = np.einsum("y,yp->p", flows[:linked], discounts[:linked])
        return luck * near + np.einsum("y,yp->p", flows[linked:], discounts[linked:])


@frozen
class Draws:
    """Independent standard normals, years by paths."""

    rate: Floats
    project: Floats

    def first(self, paths: int) -> "Draws":
        return replace(self, rate=self.rate[:, :paths], project=self.project[:, :paths])


@frozen
class Paths:
    """Times by paths. Row 0 is today, and a value is that of the flows still to come."""

    flow: Floats
    # The price of 1 due a year later.
    discount: Floats
    # Given the state at that time; and with foresight of the path's own flows.
    expected_value: Floats
    realised_value: Floats


def draw(generator: np.random.Generator, years: int, paths: int) -> Draws:
    return Draws(*generator.standard_normal((2, years, paths)))


def simulate(model: Model, draws: Draws) -> Paths:
    life, count = draws.rate.shape
    paths = Paths(*np.zeros((4, life + 1, count)))
    for start in range(0, count, _BLOCK):
        _fill(paths, model, draws, slice(start, start + _BLOCK))
    return paths


def _fill(paths: Paths, model: Model, draws: Draws, block: slice) -> None:
    project, to_rate = model.project, draws.rate[:, block]
    to_flow = model.flow_shock(to_rate, draws.project[:, block])
    luck = np.ones((project.life + 1, to_rate.shape[1]))
    for time in range(project.life):
        before = luck[time] if project.goes_on[time] else 1.0
        luck[time + 1] = before * model.luck_step(time, to_flow[time])
    flow = paths.flow[1:, block] = project.mean_flow[:, None] * luck[1:]

    rate = np.full(to_rate.shape[1], model.rate.start)
    for time in range(project.life):
        discounts = model.discounts(time, rate)
        paths.discount[time, block] = discounts[0]
        paths.expected_value[time, block] = model.expected_value(time, discounts, luck[time])
        paths.realised_value[time, block] = np.einsum("yp,yp->p", flow[time:], discounts)
        rate = model.rate.step(rate, to_rate[time])
