"""The risk of ruin when a plan's mix is held on every path, and not only on the mean one.

A plan starts each year from the mean own funds, so it never meets a run of bad years. Here gains
and losses carry over (eq. 20 to 24), as in the paper's table 11.
"""

from collections.abc import Iterator

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.infra_equity.outlook import symmetric_root
from capitool.models.infra_equity.paths import Draws, Model, Paths
from capitool.models.infra_equity.plans import Insurer, Plan


@frozen
class Ruin:
    """For the year from each date."""

    # The share of all paths that have been ruined by its end. A ruined insurer stays so.
    so_far: Floats

    @property
    def yearly(self) -> Floats:
        """Among the paths that begin the year solvent; NaN once none does."""
        before = np.append(0.0, self.so_far[:-1])
        return share(self.so_far - before, 1 - before, np.nan)


def market_shocks(
    model: Model, draws: Draws, correlations: Floats, generator: np.random.Generator
) -> Iterator[Floats]:
    """Each year's shocks to stocks and liabilities, given those to the project and the rate."""
    slopes = correlations[2:, :2] @ np.linalg.pinv(correlations[:2, :2], hermitian=True)
    rest = symmetric_root(correlations[2:, 2:] - slopes @ correlations[:2, 2:])
    for to_rate, own in zip(draws.rate, draws.project, strict=True):
        known = (model.flow_shock(to_rate, own), to_rate)
        independent = generator.standard_normal((2, len(to_rate)))
        yield np.einsum("ij,jp->ip", np.hstack([slopes, rest]), np.vstack([*known, independent]))


def ruin_of(plan: Plan, insurer: Insurer, paths: Paths, shocks: Iterator[Floats]) -> Ruin:
    """Every path puts the plan's share of its own liquid assets into stocks (eq. 21)."""
    today, count = plan.decisions[0].balance, paths.flow.shape[1]
    liquid, liabilities = np.full(count, today.liquid), np.full(count, today.liabilities)
    in_stocks = share(plan.held("stocks"), plan.held("liquid"))
    stake = float(today.project > 0)
    ruined, so_far = np.zeros(count, dtype=bool), []
    for time, (to_stocks, to_liabilities) in enumerate(shocks):
        stocks = in_stocks[time] * np.maximum(liquid, 0)
        liquid = (liquid - stocks) / paths.discount[time] + stake * paths.flow[time + 1]
        liquid += stocks * insurer.stocks.outcomes(to_stocks)
        liabilities *= insurer.liabilities.outcomes(to_liabilities)
        ruined |= liquid + stake * paths.expected_value[time + 1] < liabilities
        so_far.append(ruined.mean())
    return Ruin(np.array(so_far))
