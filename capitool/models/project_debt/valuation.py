"""What the paths say of value, under one risk-neutral measure (EDHEC 7.2.1)."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.project_debt.discounting import Quotes, quotes
from capitool.models.project_debt.loan import value_from_each_year
from capitool.models.project_debt.paths.ledger import Boundary, Ledger, standing
from capitool.models.project_debt.project import Project
from capitool.models.project_debt.risk import FEWEST_PATHS
from capitool.models.project_debt.tallies import Chance, Estimate, Ratio, mean_of


@frozen
class Valuation:
    sharpe_ratio: float
    value: Estimate
    # The Black-Cox parts, by the name of their column in the `projects` table.
    parts: dict[str, float]
    riskless_value: float
    # What defaults would add by extending a loan at more than the risk-free rate. Not in `value`.
    windfall: float
    today: Quotes
    # At the start of each operating year, for a loan that is still on its original terms.
    yearly_value: Estimate
    yearly_recovery: Estimate
    yearly: Quotes
    pd_technical: Estimate
    pd_hard: Estimate


def _valued(ledger: Ledger) -> Floats:
    """What lenders get, less what they spend and what a default would gain them."""
    return ledger["to_lenders"] - ledger["cost"] - ledger["windfall"]


def path_values(ledger: Ledger, discount: Floats) -> Floats:
    """Each path's value, with `discount` for each operating year."""
    return np.einsum("py,y->p", _valued(ledger), discount)


class ValueTally:
    def __init__(self, project: Project, sharpe_ratio: float, curve: Floats) -> None:
        self.project, self.sharpe_ratio, self.curve = project, sharpe_ratio, curve
        loan = project.loan
        self.discount, years = curve[loan.years], len(loan.years)
        self.riskless = value_from_each_year(loan.service, self.discount)
        self.values: list[Floats] = []
        self.by_boundary = np.zeros((len(Boundary), years))
        self.windfall = np.zeros(years)
        self.discount_to_riskless = Ratio(years)
        self.technical, self.hard = Chance(years), Chance(years)

    def add(self, dscr: Floats, ledger: Ledger) -> None:
        repaying = self.project.loan.service > 0
        self.technical.add((dscr < self.project.covenants.technical_default) & repaying)
        self.hard.add((dscr < 1) & repaying)
        net, met = _valued(ledger), ledger["boundary"].copy()
        self.values.append(np.einsum("py,y->p", net, self.discount))
        self.windfall += np.einsum("py->y", ledger["windfall"])
        for boundary in Boundary:
            self.by_boundary[boundary] += np.einsum("py->y", net * (met == boundary.value))
        held = standing(ledger) * repaying
        ahead = value_from_each_year(net, self.discount) * (held > 0)
        self.discount_to_riskless.add(held * self.riskless - ahead, held)

    def valuation(self) -> Valuation:
        loan, values = self.project.loan, np.concatenate(self.values)
        grace = float((loan.grace_payments * self.curve[1 : loan.first]).sum())
        mean = mean_of(values)
        value = Estimate(mean.value + grace, mean.se)
        worth = self.by_boundary * self.discount / len(values)
        before, final = worth[Boundary.NONE], loan.repayments - 1
        parts = {
            "value_at_maturity": float(before[final]),
            "value_at_default": float(worth[Boundary.LOWER].sum()),
            "value_at_refinancing": float(worth[Boundary.UPPER].sum()),
            "value_of_payments": grace + float(before[:final].sum()),
        }

        lost = self.discount_to_riskless.estimate(FEWEST_PATHS)
        to_start = self.discount / self.curve[loan.years - 1]
        yearly = Estimate((self.riskless - lost.value) * to_start, lost.se * to_start)
        riskless = np.where(self.riskless > 0, self.riskless, np.nan)
        prices = np.full(loan.last, np.nan)
        prices[loan.first - 1 :] = yearly.value[: loan.repayments]
        prices[0] = value.value
        quoted = quotes(prices, loan.payments, self.curve, self.project.continuous)
        return Valuation(
            self.sharpe_ratio,
            value,
            parts,
            grace + float(self.riskless[0] * self.discount[0]),
            float(self.windfall @ self.discount) / len(values),
            quoted.at(np.array(0)),
            yearly,
            Estimate(1 - lost.value / riskless, lost.se / riskless),
            quoted.at(loan.years - 1),
            self.technical.estimate(),
            self.hard.estimate(),
        )
