"""Running the kernel over blocks of scenarios: for their losses, or for their events."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen
from capitool.models.creditmetrics.kernel.block import Engine, Events, Tilt
from capitool.models.creditmetrics.kernel.buffers import DEFAULTS, LOSSES, MOVES
from capitool.models.creditmetrics.kernel.plan import Plan, lay_out
from capitool.models.creditmetrics.measures import Sample
from capitool.models.creditmetrics.valuation import Portfolio
from capitool.models.creditmetrics.workers import Workers
from capitool.progress import Progress, silent

__all__ = ["Events", "Simulator", "Tilt"]

R = TypeVar("R")

# A block holds about this many moves: long against its overhead, and short against Ctrl-C.
# One whose events are kept is shorter, to bound its memory.
_MOVES_IN_BLOCK, _EVENTS_IN_BLOCK = 10_000_000, 600_000
_MOST_IN_BLOCK = 16_384
# Below about a second's work, a progress bar would only flicker.
_MOVES_WORTH_A_BAR = 100_000_000


@frozen
class Simulator:
    """Scenario number n has the same outcome whenever and wherever it is drawn."""

    portfolio: Portfolio
    seed: int
    # None for plain sampling.
    tilt: Tilt | None = None
    # The portfolio laid out for this tilt's odds, if that has been done already.
    plan: Plan | None = None

    @cached_property
    def engine(self) -> Engine:
        plan = self.plan or lay_out(self.portfolio, self._odds(self.tilt))
        return Engine(plan, self.seed, self.portfolio.book.copula_df, self.tilt)

    def tilted(self, tilt: Tilt, seed: int) -> "Simulator":
        """The same book under this tilt. It is laid out again only if the odds differ."""
        is_same = np.array_equal(self._odds(tilt), self._odds(self.tilt))
        return Simulator(self.portfolio, seed, tilt, self.engine.plan if is_same else None)

    def _odds(self, tilt: Tilt | None) -> Floats:
        return np.ones(len(self.portfolio.home)) if tilt is None else tilt.odds

    @cached_property
    def work(self) -> float:
        """Roughly what a plain scenario costs, counted in moves."""
        portfolio, plan = self.portfolio, self.engine.plan
        stays = portfolio.probabilities[np.arange(len(portfolio.home)), portfolio.home]
        moving = ((1 - stays) * np.bincount(portfolio.book.loans.obligor)).sum()
        fixed = 4 * len(plan.groups) + plan.mixes.size / 16 + len(plan.mixes) + len(stays) / 50
        return float((moving + fixed) * plan.steps)

    def sample(
        self, scenarios: int, workers: Workers, progress: Progress = silent, start: int = 0
    ) -> Sample:
        """The losses of the scenarios numbered from `start` up to `scenarios`."""
        loss, weight, done = np.empty(scenarios - start), np.empty(scenarios - start), 0
        numbers = range(start, scenarios)
        for part in self.map_blocks(_losses, None, numbers, workers, progress, "Simulating"):
            end = done + len(part[0])
            (loss[done:end], weight[done:end]), done = part, end
        return Sample(loss, weight)

    def map_events(
        self,
        function: Callable[[Events], R],
        scenarios: Ints,
        workers: Workers,
        moves: bool = False,
        progress: Progress = silent,
    ) -> Iterator[R]:
        """What the function makes of each block of these scenarios, in order."""
        shared = (function, MOVES if moves else DEFAULTS)
        return self.map_blocks(
            _with_events, shared, scenarios, workers, progress, "Simulating", _EVENTS_IN_BLOCK
        )

    def map_blocks(
        self,
        task: Callable[[tuple[Engine, Any], Any], R],
        shared: object,
        rows: Any,
        workers: Workers,
        progress: Progress,
        label: str,
        moves: int = _MOVES_IN_BLOCK,
    ) -> Iterator[R]:
        """`task((engine, shared), block)` for each block of the rows, one row to a scenario.

        The blocks follow from the book alone, never from the workers.
        """
        size = int(np.clip(moves / self.work, 8, _MOST_IN_BLOCK))
        blocks = [rows[start : start + size] for start in range(0, len(rows), size)]
        is_long = len(rows) * self.work > _MOVES_WORTH_A_BAR
        with (progress if is_long else silent)(label, len(rows)) as advance:
            results = workers.map(task, (self.engine, shared), blocks)
            for block, result in zip(blocks, results, strict=True):
                advance(len(block))
                yield result


def _losses(given: tuple[Engine, None], numbers: range) -> tuple[Floats, Floats]:
    events = given[0].events(np.arange(numbers.start, numbers.stop), LOSSES)
    return events.loss, events.weight


def _with_events(given: tuple[Engine, tuple[Callable[[Events], R], int]], numbers: Ints) -> R:
    engine, (function, keep) = given
    return function(engine.events(numbers, keep))
