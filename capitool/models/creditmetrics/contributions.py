"""Each loan's share of the shortfall and the VaR, from drawing the tail's scenarios again."""

from typing import Any

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen
from capitool.models.creditmetrics.kernel.block import Engine
from capitool.models.creditmetrics.kernel.buffers import LOSSES, Tally
from capitool.models.creditmetrics.measures import Sample
from capitool.models.creditmetrics.simulation import Simulator
from capitool.models.creditmetrics.valuation import Portfolio
from capitool.models.creditmetrics.workers import Workers
from capitool.progress import Progress, silent

# The VaR is worked out again without each of the largest obligors, on the first scenarios.
_WATCHED = 10
_MOST_FOR_MARGINAL = 100_000
_MOST_MOVES_FOR_MARGINAL = 20_000_000
_REPLAY = np.dtype([("number", "i8"), ("weights", "f8", 2)])


@frozen
class Contributions:
    # By loan. Each adds up to its figure.
    es: Floats
    var: Floats
    # By obligor: the VaR with it less the VaR without it. NaN for all but the largest.
    marginal_var: Floats


def contributions(
    simulator: Simulator,
    sample: Sample,
    confidence: float,
    workers: Workers,
    progress: Progress = silent,
) -> Contributions:
    portfolio = simulator.portfolio
    worst, best = _loss_range(portfolio)
    watched = np.argsort(-worst, kind="stable")[:_WATCHED]
    count = int(np.clip(_MOST_MOVES_FOR_MARGINAL / simulator.work, 10_000, _MOST_FOR_MARGINAL))
    first = Sample(sample.loss[:count], sample.weight[:count])
    # Taking one obligor out cannot lift a scenario from further down than this to the new VaR.
    reach = first.var(confidence) - (worst - best)[watched].max()

    es, var = sample.es_weights(confidence), sample.var_weights(confidence)
    needed = (es != 0) | (var != 0)
    needed[:count] |= first.loss >= reach
    replay = np.empty(needed.sum(), _REPLAY)
    replay["number"], replay["weights"] = (
        np.flatnonzero(needed),
        np.column_stack([es[needed], var[needed]]),
    )
    rows = simulator.engine.plan.loans["row"]
    slot = np.full(len(worst), _WATCHED, dtype=np.uint8)
    slot[watched] = np.arange(len(watched))
    tables = (
        np.ascontiguousarray(portfolio.loss[rows].T),
        slot[portfolio.book.loans.obligor[rows]],
    )

    totals, without = np.zeros((len(rows), 2)), np.tile(first.loss, (len(watched), 1))
    replayed = simulator.map_blocks(_tallied, tables, replay, workers, progress, "Attributing")
    for block, loss, shares, own in replayed:
        if not np.allclose(loss, sample.loss[block], rtol=1e-9, atol=0):
            raise RuntimeError("a scenario gave another loss when it was drawn again")
        totals += shares
        early = block < count
        without[:, block[early]] -= own[early, : len(watched)].T

    marginal = np.full(len(worst), np.nan)
    rest = [Sample(loss, first.weight).var(confidence) for loss in without]
    marginal[watched] = first.var(confidence) - np.array(rest)
    by_row = totals[np.argsort(rows)]
    return Contributions(by_row[:, 0], by_row[:, 1], marginal)


def _loss_range(portfolio: Portfolio) -> tuple[Floats, Floats]:
    """The most and the least that each obligor can lose, whatever is recovered."""
    book, loans = portfolio.book, portfolio.book.loans
    at_risk = portfolio.ead.max(axis=1) * (loans.lgd_sd > 0)
    by_outcome, possible = portfolio.obligor_loss, portfolio.probabilities > 0
    in_default = by_outcome[:, portfolio.surviving :].min(axis=1)
    worst = np.where(possible, by_outcome, 0).max(axis=1)
    best = np.minimum(by_outcome.min(axis=1), in_default - book.per_obligor(at_risk * loans.lgd))
    return worst + book.per_obligor(at_risk * (1 - loans.lgd)) * (portfolio.pd > 0), best


def _tallied(
    given: tuple[Engine, tuple[Floats, Any]], block: Any
) -> tuple[Ints, Floats, Floats, Floats]:
    engine, (loss, slot) = given
    shares, own = np.zeros((len(slot), 2)), np.zeros((len(block), _WATCHED))
    tally = Tally(block["weights"].copy(), loss, slot, shares, own)
    events = engine.events(block["number"], LOSSES, tally)
    return events.scenarios, events.loss, shares, own
