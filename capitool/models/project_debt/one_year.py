"""The one-year PD that stands for a project in a loan book."""

import numpy as np

from capitool.frozen import frozen
from capitool.models.project_debt.dscr import Flat
from capitool.models.project_debt.project import Project


@frozen
class OneYearPd:
    # The chance of a DSCR below 1 in the first year of repayment.
    first_year: float
    # The constant yearly PD that gives the same chance of ever defaulting.
    average: float

    @property
    def value(self) -> float:
        """The higher, so that a safe first year does not hide the risk of the later ones."""
        return max(self.first_year, self.average)


def one_year_pd(project: Project, simulated_lifetime_pd: float) -> OneYearPd:
    law, years = project.law, project.loan.repayments
    hard = law.below(1.0)[:years]
    # A flat DSCR's years are independent, so its lifetime PD needs no simulation.
    chances = hard if isinstance(law, Flat) else np.array([simulated_lifetime_pd])
    average = 1.0 if (chances == 1).any() else -np.expm1(np.log1p(-chances).sum() / years)
    return OneYearPd(float(hard[0]), float(average))
