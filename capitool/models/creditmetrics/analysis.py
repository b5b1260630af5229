"""The whole calculation, and all that it keeps for the report."""

import math

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics.cluster import open_cluster
from capitool.models.creditmetrics.concentration import one_factor_loss
from capitool.models.creditmetrics.contributions import Contributions, contributions
from capitool.models.creditmetrics.importance import tuned, variance_gain
from capitool.models.creditmetrics.inputs import Stepping
from capitool.models.creditmetrics.measures import FEW_IN_TAIL, Sample, Tail
from capitool.models.creditmetrics.model import Book
from capitool.models.creditmetrics.moments import Moments, exact_moments
from capitool.models.creditmetrics.reading import Sources
from capitool.models.creditmetrics.simulation import Simulator
from capitool.models.creditmetrics.valuation import Portfolio, value_book
from capitool.models.creditmetrics.workers import Workers, cores, open_workers
from capitool.spelling import listed, money
from capitool.tables.settings import SCENARIOS

LADDER = (0.95, 0.99, 0.995, 0.999, 0.9997)
# With a precision to reach and no count given, the first round is this long.
_FIRST_ROUND = 20_000
# A loss that fewer scenarios reach is too rare for the sample to show its part of the error.
_SEEN = 5
# Less than this share of the shortfall is not worth a warning.
_SLIGHT = 1e-3
_MOST_SCENARIOS = int(SCENARIOS.maximum or 0)


@frozen
class Analysis:
    inputs: Inputs
    sources: Sources
    portfolio: Portfolio
    moments: Moments
    sample: Sample
    # At the chosen confidence, and at every rung of the ladder, that one among them.
    tail: Tail
    ladder: list[Tail]
    contributions: Contributions
    # How many plain scenarios one of ours is worth; None without importance sampling.
    gain: float | None
    # By loan. None where a matrix of obligors leaves no factor to stress.
    one_factor: Floats | None

    @property
    def expected_loss(self) -> float:
        return self.portfolio.book.loans.total(self.portfolio.expected_loss)


def analyse(book: Book, sources: Sources, inputs: Inputs) -> Analysis:
    settings = inputs.settings
    confidence = settings.number("confidence")
    yearly = settings.choice("stepping", Stepping) is Stepping.YEARLY
    portfolio = value_book(book, settings.number("horizon"), yearly)
    moments = exact_moments(portfolio)
    simulator = Simulator(portfolio, settings.integer("seed"))
    threads, cluster = settings.optional_integer("threads"), settings.optional_text("cluster")
    with open_cluster(cluster, threads or cores()) if cluster else open_workers(threads) as workers:
        if settings.flag("importance_sampling"):
            simulator = tuned(simulator, confidence, workers)
        sample = _sample(simulator, inputs, workers)
        shares = contributions(simulator, sample, confidence, workers, inputs.progress)

    ladder = {level: sample.tail(level) for level in sorted({*LADDER, confidence})}
    has_factors = "obligor_correlations" not in inputs.tables
    analysis = Analysis(
        inputs,
        sources,
        portfolio,
        moments,
        sample,
        ladder[confidence],
        list(ladder.values()),
        shares,
        None if simulator.tilt is None else variance_gain(sample, confidence),
        one_factor_loss(portfolio, confidence) if has_factors else None,
    )
    _own_up(analysis, is_tilted=simulator.tilt is not None)
    return analysis


def _sample(simulator: Simulator, inputs: Inputs, workers: Workers) -> Sample:
    """So many scenarios, or as many more as the precision takes."""
    settings = inputs.settings
    count, precision = settings.integer("scenarios"), settings.optional_number("precision")
    if precision is None:
        return simulator.sample(count, workers, inputs.progress)
    confidence = settings.number("confidence")
    count = count if settings.given("scenarios") else _FIRST_ROUND
    sample = simulator.sample(count, workers, inputs.progress)
    while True:
        tail = sample.tail(confidence)
        too_wide = tail.es_se / (precision * abs(tail.es)) if tail.es else 0.0
        # An error estimated from a handful of scenarios is no reason to stop.
        enough = tail.scenarios >= 5 * FEW_IN_TAIL and (tail.es != 0 or not _can_lose(simulator))
        enough &= bool(_unseen(simulator.portfolio, sample, tail).sum() <= precision * abs(tail.es))
        if too_wide <= 1 and enough:
            return sample
        if len(sample) == _MOST_SCENARIOS:
            if too_wide > 1:
                inputs.notes.warn(
                    f"The precision of {precision:.3%} was not reached in {len(sample):,} "
                    f"scenarios, the most allowed: the shortfall's error is "
                    f"{too_wide * precision:.3%}."
                )
            return sample
        growth = min(max(1.1 * too_wide**2, 1.2 if enough else 4), 50)
        count = min(math.ceil(len(sample) * growth / 1000) * 1000, _MOST_SCENARIOS)
        more = simulator.sample(count, workers, inputs.progress, start=len(sample))
        sample = Sample(np.append(sample.loss, more.loss), np.append(sample.weight, more.weight))


def _can_lose(simulator: Simulator) -> bool:
    return bool(simulator.portfolio.expected_loss.any())


def _unseen(portfolio: Portfolio, sample: Sample, tail: Tail) -> Floats:
    """By obligor, about what it adds to the shortfall by losses that the sample hardly reaches.

    A large, safe borrower that never defaults in the sample leaves no trace in the standard error.
    """
    loss = portfolio.obligor_loss
    excess = np.where(loss > max(sample.nth_worst(_SEEN), tail.var), loss - tail.var, 0)
    return (portfolio.probabilities * excess).sum(axis=1) / (1 - tail.confidence)


def _own_up(analysis: Analysis, is_tilted: bool) -> None:
    notes, portfolio, sample = analysis.inputs.notes, analysis.portfolio, analysis.sample
    if analysis.inputs.settings.flag("importance_sampling") and not is_tilted:
        notes.assume("A pilot run showed no gain from importance sampling, so sampling is plain.")
    reached = analysis.tail.scenarios
    expected = reached if is_tilted else len(sample) * (1 - analysis.tail.confidence)
    if min(reached, round(expected, 6)) < FEW_IN_TAIL:
        notes.warn(
            f"Fewer than {FEW_IN_TAIL} of the {len(sample):,} scenarios fall in the tail, so the "
            "VaR, the shortfall and their errors are rough. Raise --scenarios."
        )
    unseen = _unseen(portfolio, sample, analysis.tail)
    if unseen.sum() > max(analysis.tail.es_se, _SLIGHT * abs(analysis.tail.es)):
        names = portfolio.book.obligors.name[np.argsort(-unseen, kind="stable")]
        amount = money(float(unseen.sum()), analysis.inputs.settings.text("currency"))
        notes.warn(
            f"Fewer than {_SEEN} scenarios lose as much as {listed(names[: (unseen > 0).sum()])} "
            f"can alone. Such losses make about {amount} of the shortfall, which its standard "
            "error may not show. Raise --scenarios."
        )
    if analysis.moments.sd is None:
        reason = (
            "year-by-year steps have no formula for it"
            if portfolio.yearly
            else "too many index mixes, or values of r2 near 1, differ for the formula"
        )
        notes.warn(f"The standard deviation is simulated and has no split by loan: {reason}.")
