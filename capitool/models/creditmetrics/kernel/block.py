"""One block of scenarios: its factors and weights, and the kernel's working space."""

from functools import cached_property
from typing import Any

import numpy as np

from capitool.arrays import Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.models.creditmetrics.kernel import run
from capitool.models.creditmetrics.kernel.buffers import (
    MOVES,
    NO_TALLY,
    Record,
    Scenarios,
    Tally,
    scratch_for,
)
from capitool.models.creditmetrics.kernel.plan import Plan

# The share of scenarios that are drawn plain. It keeps every weight at 2 or less.
PLAIN_SHARE = 0.5
_FIRST_ROOM = 2**17


@frozen
class Tilt:
    """How importance sampling leans towards large losses."""

    # By step: the mean of each independent factor, and the multiple of the t copula's chi-square.
    shift: Floats
    shrink: Floats
    # By obligor: the multiple of its odds of default. It is 1 for all but the largest.
    odds: Floats


@frozen
class Events:
    """What happened in some scenarios. The `_start` columns say where each one's events begin."""

    scenarios: Ints
    loss: Floats
    weight: Floats
    # By scenario and step: the independent factors, and the multiple of every threshold.
    factors: Floats
    scale: Floats
    # One entry for each loan in default: its row, the year (from 0) and the LGD drawn.
    default_start: Ints
    default_loan: Ints
    default_year: Ints
    default_lgd: Floats
    # One entry for each obligor whose outcome is not its home, if they were asked for.
    move_start: Ints
    move_obligor: Ints
    move_outcome: Ints

    @cached_property
    def default_scenario(self) -> Ints:
        return np.repeat(np.arange(len(self.loss)), np.diff(self.default_start))

    @cached_property
    def move_scenario(self) -> Ints:
        return np.repeat(np.arange(len(self.loss)), np.diff(self.move_start))


@frozen
class Engine:
    """All that a worker needs to draw any scenario."""

    plan: Plan
    seed: int
    copula_df: float | None
    tilt: Tilt | None

    def events(self, numbers: Ints, keep: int, tally: Tally = NO_TALLY) -> Events:
        """Draw these scenarios. A tally goes with `keep` at LOSSES."""
        scenarios, log_ratio = self._scenarios(np.ascontiguousarray(numbers, dtype=np.int64))
        record = self._record(scenarios, keep, tally)
        weight = np.ones(len(numbers))
        if self.tilt is not None:
            with np.errstate(over="ignore", divide="ignore"):
                ratio = np.exp(log_ratio + np.log(record.ratio))
            weight = 1 / (PLAIN_SHARE + (1 - PLAIN_SHARE) * ratio)
        defaults, moved = record.default_start[-1], record.move_start[-1]
        return Events(
            scenarios.number,
            record.loss,
            weight,
            scenarios.factors,
            scenarios.scale,
            record.default_start,
            record.default_loan[:defaults],
            record.default_year[:defaults],
            record.default_lgd[:defaults],
            record.move_start,
            record.move_obligor[:moved],
            record.move_outcome[:moved],
        )

    def _scenarios(self, numbers: Ints) -> tuple[Scenarios, Floats]:
        """The common draws, and the log of their sampled density over the true one."""
        count, steps, df = len(numbers), self.plan.steps, self.copula_df or 0.0
        factors, scale = np.empty((count, steps, len(self.plan.mixes))), np.ones((count, steps))
        tilted: Bools = np.zeros(count, dtype=bool)
        scenarios, mixture = (
            Scenarios(self.seed, numbers, tilted, factors, scale),
            np.empty(count),
        )
        run.draw_factors(scenarios, df, mixture)
        log_ratio = np.zeros(count)
        if (tilt := self.tilt) is not None:
            tilted[:] = mixture >= PLAIN_SHARE
            factors += tilted[:, None, None] * tilt.shift
            scale *= np.where(tilted[:, None], tilt.shrink, 1.0)
            log_ratio = ((factors - tilt.shift / 2) * tilt.shift).reshape(count, -1).sum(axis=1)
            log_ratio -= df / 2 * (np.log(tilt.shrink) + scale * (1 / tilt.shrink - 1)).sum(axis=1)
        np.sqrt(scale, out=scale)
        return scenarios, log_ratio

    def _record(self, scenarios: Scenarios, keep: int, tally: Tally) -> Record:
        """Run the kernel, making more room for events whenever it stops for want of it."""
        plan, count = self.plan, len(scenarios.number)
        totals, starts = np.empty((2, count)), np.zeros((2, count + 1), dtype=np.int64)
        defaults = [np.empty(0, kind) for kind in (np.int32, np.int16, np.float64)]
        moves = [np.empty(0, kind) for kind in (np.int32, np.int16)]
        scratch, done = scratch_for(plan), 0
        while True:
            defaults = _with_room(defaults, starts[0, done], done, count, len(plan.loans))
            if keep == MOVES:
                moves = _with_room(moves, starts[1, done], done, count, len(plan.names))
            record = Record._make([*totals, starts[0], *defaults, starts[1], *moves])
            if (done := run.simulate(plan, scenarios, done, keep, scratch, record, tally)) == count:
                return record


def _with_room(columns: list[Any], used: int, done: int, count: int, most: int) -> list[Any]:
    """Room for the rest at the rate so far, and for a scenario with the most events possible."""
    wanted = most + (int(1.25 * used * count / done) if done else _FIRST_ROOM)
    if wanted <= len(columns[0]):
        return columns
    larger = [np.empty(wanted, column.dtype) for column in columns]
    for new, old in zip(larger, columns, strict=True):
        new[:used] = old[:used]
    return larger
