"""The senior loan's contractual payments."""

from functools import cached_property

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen


@frozen
class Loan:
    """Payments fall at the end of each year. Operating years run from `first` to `life`."""

    debt: float
    # What one unit of balance becomes in a year.
    growth: float
    first: int
    last: int
    life: int
    pays_grace_interest: bool
    # Debt service in each year of repayment, up to a common factor.
    profile: Floats

    @property
    def years(self) -> Ints:
        """The operating years."""
        return np.arange(self.first, self.life + 1)

    @property
    def repayments(self) -> int:
        return self.last - self.first + 1

    @property
    def opening_balance(self) -> float:
        """The balance at the start of the first operating year."""
        return self.debt * (1 if self.pays_grace_interest else self.growth ** (self.first - 1))

    @cached_property
    def discount(self) -> Floats:
        """From each operating year's end to the start of the first, at the loan's own rate."""
        return self.growth ** -np.arange(1.0, len(self.years) + 1)

    def repaid_by(self, payments: Floats) -> float:
        """The share of the loan that these payments, one per year of repayment, pay off."""
        return float((payments * self.discount[: self.repayments]).sum() / self.opening_balance)

    @cached_property
    def service(self) -> Floats:
        """Base-case debt service in each operating year: nothing in the tail."""
        due = self.profile / self.repaid_by(self.profile)
        return np.pad(due, (0, self.life - self.last))

    @cached_property
    def notional_service(self) -> Floats:
        """What the DSCR multiplies to give the cash flow: the last payment, in the tail."""
        return np.pad(self.service[: self.repayments], (0, self.life - self.last), mode="edge")

    @cached_property
    def balance(self) -> Floats:
        """The base-case balance at the start of each operating year."""
        return value_from_each_year(self.service, self.discount) / self.growth

    @property
    def grace_payments(self) -> Floats:
        """What is paid in each year before the first of repayment."""
        interest = self.debt * (self.growth - 1) if self.pays_grace_interest else 0.0
        return np.full(self.first - 1, interest)

    @property
    def payments(self) -> Floats:
        """Everything promised, in years 1 to `last`."""
        return np.concatenate([self.grace_payments, self.service[: self.repayments]])

    @property
    def balances(self) -> Floats:
        """The balance at the start of years 1 to `last`."""
        growth = 1.0 if self.pays_grace_interest else self.growth
        grace = self.debt * growth ** np.arange(self.first - 1)
        return np.concatenate([grace, self.balance[: self.repayments]])


def value_from_each_year(flows: Floats, discount: Floats) -> Floats:
    """At each year's end, the worth of that year's flow and all later ones."""
    return np.cumsum((flows * discount)[..., ::-1], axis=-1)[..., ::-1] / discount
