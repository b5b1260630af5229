"""One project, as the model sees it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.project_debt.base_case import BaseCase
from capitool.models.project_debt.distance import PriceOfRisk
from capitool.models.project_debt.drivers import Drivers
from capitool.models.project_debt.dscr import Flat, Law, Rising, log_sd
from capitool.models.project_debt.loan import Loan


class Covenants(NamedTuple):
    """The terms of the waterfall, named as their columns. Costs are amounts."""

    technical_default: float
    rescheduling_cost: float
    lockup: float
    reserve: float
    reserve_funded: bool
    sweep: float
    sweep_threshold: float
    clawback: int
    prepayment: float
    refinancing: float
    prepayment_penalty: float
    subordinated_service: float


class Bargaining(NamedTuple):
    """What settles a hard default, named as their columns. Costs are amounts."""

    exit_cost: float
    exit_value: float
    renegotiation_cost: float
    termination_payment: float
    cap_recovery: bool


@frozen
class Project:
    id: str
    # Its row in `projects`.
    row: int
    base: BaseCase
    continuous: bool
    is_rising: bool
    # As given; NaN where blank.
    stated_sd: float
    stated_volatility: float
    drivers: Drivers | None
    price_of_risk: PriceOfRisk
    covenants: Covenants
    bargaining: Bargaining
    # NaN until `with_estimate`, and without drivers.
    estimated_volatility: float = np.nan

    @property
    def loan(self) -> Loan:
        return self.base.loan

    def with_estimate(self, scenarios: int, seed: int) -> "Project":
        if self.drivers is None:
            return self
        estimate = self.drivers.volatility(self.loan.discount, scenarios, seed)
        return replace(self, estimated_volatility=estimate)

    @property
    def volatility(self) -> float:
        """The DSCR's yearly relative volatility. What the user states beats the estimate."""
        if not self.is_rising and not np.isnan(self.stated_sd):
            return float(self.stated_sd / self.base.dscr[0])
        stated = self.stated_volatility
        return self.estimated_volatility if np.isnan(stated) else stated

    @property
    def dscr_sd(self) -> float:
        stated = self.stated_sd
        return float(self.base.dscr[0] * self.volatility) if np.isnan(stated) else stated

    @property
    def law(self) -> Law:
        """The physical law of the DSCR."""
        mean = self.base.dscr
        if not self.is_rising:
            return Flat(mean, np.full(len(mean), self.dscr_sd))
        first = log_sd(self.dscr_sd / mean[0])
        return Rising(mean, np.append(first, np.full(len(mean) - 1, self.volatility)))

    @property
    def relative_volatility(self) -> Floats:
        """σ in each repayment year's distance to default."""
        mean = self.base.dscr[: self.loan.repayments]
        if not self.is_rising:
            return self.dscr_sd / mean
        first = self.dscr_sd / mean[0] or self.volatility
        return np.append(first, np.full(len(mean) - 1, self.volatility))
