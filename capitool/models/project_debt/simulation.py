"""One project's paths under every measure, and with each covenant off."""

from collections.abc import Iterator
from dataclasses import field

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.project_debt.covenants import without_each_covenant
from capitool.models.project_debt.paths.grid import market_for
from capitool.models.project_debt.paths.ledger import ENTRY, Ledger
from capitool.models.project_debt.paths.market import Market
from capitool.models.project_debt.paths.waterfall import run_paths
from capitool.models.project_debt.project import Bargaining, Project
from capitool.models.project_debt.risk import FEWEST_PATHS, Risk, RiskTally, workout_lgds
from capitool.models.project_debt.tallies import Estimate, mean_of
from capitool.models.project_debt.valuation import Valuation, ValueTally, path_values

# Paths are run in blocks, so that memory hardly grows with their number.
_BLOCK = 1024
_BLOCKS_KEPT = 100
# Where hardly any path defaults, the LGD is that of a default at this DSCR in the first year.
FORCED_DSCR = 0.95


@frozen
class Experiment:
    """What all the projects of a run share."""

    scenarios: int
    seed: int
    confidence: float
    # The risk-free discount factor of years 0, 1, 2, ...
    curve: Floats
    # The first blocks' draws, by block, for the projects that follow.
    _kept: dict[int, Floats] = field(default_factory=dict)

    def normals(self, years: int) -> Iterator[Floats]:
        """Every project meets the same draws, so no figure depends on its name or neighbours."""
        for block, start in enumerate(range(0, self.scenarios, _BLOCK)):
            draws = self._kept.get(block)
            if draws is None or len(draws) < years:
                # Drawn year by year, so a longer life only adds rows.
                random = np.random.default_rng([self.seed, 0, block])
                draws = random.standard_normal((years, _BLOCK))
                if block < _BLOCKS_KEPT:
                    self._kept[block] = draws
            yield draws[:years].T[: self.scenarios - start].copy()


@frozen
class Outcome:
    project: Project
    risk: Risk
    valuation: Valuation
    # At each Sharpe ratio of the band.
    band: list[Valuation]
    # The value with each covenant less the value without it, on the same paths.
    worth: dict[str, Estimate]
    lgd: Estimate
    lgd_sd: float
    lgd_is_forced: bool


class Simulator:
    """Runs paths of one project and its variants, building each table of market values once."""

    def __init__(self, project: Project, curve: Floats) -> None:
        self.loan, self.law, self.discount = project.loan, project.law, curve[project.loan.years]
        self._markets: dict[tuple[float, Bargaining, float, float], Market] = {}
        self._ledger: Ledger = np.zeros((0, len(self.discount)), ENTRY)

    def market(self, variant: Project, sharpe_ratio: float) -> Market:
        terms = (variant.bargaining, variant.covenants.reserve, variant.covenants.lockup)
        if (key := (sharpe_ratio, *terms)) not in self._markets:
            law = self.law.risk_neutral(sharpe_ratio)
            self._markets[key] = market_for(self.loan, law, *terms, self.discount)
        return self._markets[key]

    def run(self, variant: Project, sharpe_ratio: float, dscr: Floats) -> Ledger:
        """The ledger, until the next run. Both sides bargain at this price of risk."""
        if len(self._ledger) != len(dscr):
            self._ledger = np.zeros(dscr.shape, ENTRY)
        market = self.market(variant, sharpe_ratio)
        run_paths(self._ledger, dscr, market, variant.covenants, variant.bargaining)
        return self._ledger


def simulate(project: Project, experiment: Experiment) -> Outcome:
    project = project.with_estimate(experiment.scenarios, experiment.seed)
    simulator, law = Simulator(project, experiment.curve), project.law
    chosen, band = project.price_of_risk.chosen, project.price_of_risk.band
    risk = RiskTally(project, experiment.scenarios, experiment.confidence)
    values = {price: ValueTally(project, price, experiment.curve) for price in (*band, chosen)}
    variants = without_each_covenant(project)
    lost: dict[str, list[Floats]] = {name: [] for name in variants}

    for normals in experiment.normals(len(law.mean)):
        physical = law.paths(normals)
        risk.add(physical, simulator.run(project, chosen, physical))
        for price, tally in values.items():
            dscr = law.risk_neutral(price).paths(normals) if price else physical
            tally.add(dscr, simulator.run(project, price, dscr))
            if price == chosen:
                for name, variant in variants.items():
                    without = path_values(simulator.run(variant, price, dscr), simulator.discount)
                    lost[name].append(tally.values[-1] - without)

    found = risk.risk()
    is_forced = len(found.lgds) < FEWEST_PATHS
    lgds = _forced_lgds(project, simulator, experiment) if is_forced else found.lgds
    valuations = {price: tally.valuation() for price, tally in values.items()}
    return Outcome(
        project,
        found,
        valuations[chosen],
        [valuations[price] for price in band],
        {name: mean_of(np.concatenate(blocks)) for name, blocks in lost.items()},
        mean_of(lgds),
        float((lgds - lgds[0]).std()),
        is_forced,
    )


def _forced_lgds(project: Project, simulator: Simulator, experiment: Experiment) -> Floats:
    law = project.law.starting_at(FORCED_DSCR)
    lgds = []
    for normals in experiment.normals(len(law.mean)):
        dscr = law.paths(normals)
        ledger = simulator.run(project, project.price_of_risk.chosen, dscr)
        lgds.append(workout_lgds(ledger, dscr, project.loan)[:, 0].copy())
    return np.concatenate(lgds)
