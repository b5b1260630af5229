"""Choosing how to lean the sampling towards the tail, and whether to at all.

Pilot runs on their own seeds fit the tilt to the scenarios that make up the shortfall (the
cross-entropy method): a shift of the factors (Glasserman and Li, 2005), a smaller chi-square for
the t copula, and higher odds of default for obligors large enough to reach the tail alone.
"""

from functools import partial

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from capitool.arrays import Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.models.creditmetrics.measures import Sample
from capitool.models.creditmetrics.simulation import Events, Simulator, Tilt
from capitool.models.creditmetrics.valuation import Portfolio
from capitool.models.creditmetrics.workers import Workers, open_workers

_ROUNDS = 3
# Each round fits to at least this share of its scenarios, so that a poor start can climb.
_ELITE = 0.05
# The pilot's own estimate is noisy, so a tilt must seem this many times better than plain.
_LEAST_GAIN = 2.0
# An obligor is twisted if its default alone is this share of the VaR. If too many are so large,
# none is: twisting some would hide the others' part of the tail from the standard error.
_LARGE, _MOST_TWISTED = 0.05, 256
_MOST_LOG_ODDS = 12.0
# Above any seed that a user can give.
_PILOT_SEEDS = 2**54


@frozen
class _Pilot:
    sample: Sample
    factors: Floats
    scale: Floats
    # By scenario, for each watched obligor.
    defaulted: Bools


def tuned(plain: Simulator, confidence: float, workers: Workers | None = None) -> Simulator:
    """The same simulator with a tilt, or as it is if a fresh pilot shows no gain."""
    if workers is None:
        with open_workers() as own:
            return tuned(plain, confidence, own)
    portfolio = plain.portfolio
    size = portfolio.obligor_loss[:, -1] * (portfolio.pd > 0) * (portfolio.pd < 1)
    largest = np.argsort(-size, kind="stable")[: 0 if portfolio.yearly else _MOST_TWISTED + 1]
    largest = largest[size[largest] > 0]
    count = int(np.clip(4e6 / plain.work, 1500, 10_000))

    def run(tilt: Tilt, number: int) -> _Pilot:
        simulator = plain.tilted(tilt, plain.seed + number * _PILOT_SEEDS)
        return _pilot(simulator, count, largest, workers)

    tilt = _first_guess(portfolio, confidence)
    for number in range(1, _ROUNDS + 1):
        tilt = _fitted(tilt, run(tilt, number), portfolio, largest, confidence)
    gain = variance_gain(run(tilt, _ROUNDS + 1).sample, confidence)
    return plain.tilted(tilt, plain.seed) if gain is not None and gain >= _LEAST_GAIN else plain


def variance_gain(sample: Sample, confidence: float) -> float | None:
    """How many plain scenarios each of these is worth to the shortfall; None with no tail."""
    excess = np.maximum(sample.loss - sample.var(confidence), 0)
    weighted = sample.weight * excess
    if (variance := weighted.var()) == 0:
        return None
    return float(((weighted * excess).mean() - weighted.mean() ** 2) / variance)


def _first_guess(portfolio: Portfolio, confidence: float) -> Tilt:
    """Most of the way to the quantile, along the steepest rise of the expected loss."""
    book = portfolio.book
    z = ndtri(np.cumsum(portfolio.probabilities[:, :0:-1], axis=1)[:, ::-1].clip(0, 1))
    slope = (np.diff(portfolio.obligor_loss, axis=1) * np.exp(-(z**2) / 2)).sum(axis=1)
    by_mix = np.bincount(book.obligors.mix, slope * np.sqrt(book.obligors.r2), len(book.mixes))
    steps = portfolio.ead.shape[1] if portfolio.yearly else 1
    shift = np.tile(np.einsum("m,mf->f", by_mix, book.mixes), (steps, 1))
    if length := np.sqrt((shift**2).sum()):
        shift *= -0.8 * ndtri(confidence) / length
    return Tilt(shift, np.ones(steps), np.ones(len(book.obligors)))


def _pilot(simulator: Simulator, count: int, watched: Ints, workers: Workers) -> _Pilot:
    book = simulator.portfolio.book
    slot = np.full(len(book.obligors), len(watched))
    slot[watched] = np.arange(len(watched))
    observe = partial(_observed, slot[book.loans.obligor], len(watched))
    parts = simulator.map_events(observe, np.arange(count), workers)
    loss, weight, *rest = map(np.concatenate, zip(*parts, strict=True))
    return _Pilot(Sample(loss, weight), *rest)


def _observed(
    slot_of_loan: Ints, watched: int, events: Events
) -> tuple[Floats, Floats, Floats, Floats, Bools]:
    defaulted = np.zeros((len(events.loss), watched + 1), dtype=bool)
    defaulted[events.default_scenario, slot_of_loan[events.default_loan]] = True
    return events.loss, events.weight, events.factors, events.scale, defaulted[:, :-1]


def _fitted(
    tilt: Tilt, pilot: _Pilot, portfolio: Portfolio, largest: Ints, confidence: float
) -> Tilt:
    """The tilt under which the pilot's tail is likeliest, each scenario counting by its excess."""
    loss = pilot.sample.loss
    level = min(pilot.sample.var(confidence), float(np.quantile(loss, 1 - _ELITE)))
    if not (tail := np.flatnonzero(loss > level)).size:
        return tilt
    stake = pilot.sample.weight[tail] * (loss[tail] - level)
    if stake.sum() == 0:
        return tilt
    stake /= stake.sum()
    shift = np.einsum("s,stf->tf", stake, pilot.factors[tail])
    shrink = np.einsum("s,st->t", stake, pilot.scale[tail] ** 2).clip(0.01, 1)
    odds = np.ones(len(tilt.odds))
    size = portfolio.obligor_loss[largest, -1]
    if 0 < (large := size >= _LARGE * level).sum() <= _MOST_TWISTED:
        chance = _chance_of_default(
            portfolio, largest[large], pilot.factors[tail], pilot.scale[tail]
        )
        defaulted = pilot.defaulted[tail][:, large]
        odds[largest[large]] = _odds(size[large], chance, defaulted, stake)
    if portfolio.book.copula_df is None:
        shrink = tilt.shrink
    return Tilt(_without_noise(shift, tilt.shift, float((stake**2).sum())), shrink, odds)


def _without_noise(shift: Floats, before: Floats, variance: float) -> Floats:
    """Shrink the part that leaves the last direction: over many factors it is mostly noise."""
    length = (before**2).sum()
    along = before * (shift * before).sum() / length if length else before
    across = ((shift - along) ** 2).sum()
    return along + (shift - along) * (max(1 - shift.size * variance / across, 0) if across else 0)


def _chance_of_default(portfolio: Portfolio, which: Ints, factors: Floats, scale: Floats) -> Floats:
    book = portfolio.book
    r2 = book.obligors.r2[which]
    common = np.einsum("sf,if->si", factors[:, 0], book.mixes[book.obligors.mix[which]])
    level = portfolio.thresholds[which, portfolio.surviving - 1] * scale
    return ndtr((level - np.sqrt(r2) * common) / np.sqrt(np.maximum(1 - r2, 1e-18)))


def _odds(size: Floats, chance: Floats, defaulted: Bools, stake: Floats) -> Floats:
    """exp(theta x size), with the theta that makes these obligors lose as much as in the tail."""
    wanted, log_odds = np.einsum("s,si,i->", stake, defaulted, size), logit(chance)
    unit, low, high = size / size.max(), 0.0, _MOST_LOG_ODDS
    for _ in range(10):
        theta = (low + high) / 2
        reached = np.einsum("s,si,i->", stake, expit(log_odds + theta * unit), size)
        low, high = (theta, high) if reached < wanted else (low, theta)
    return np.exp(low * unit)
