"""What the paths say of default and loss, under the physical measure."""

import numpy as np

from capitool.arrays import Bools, Floats
from capitool.frozen import frozen
from capitool.models.project_debt.liquidation import liquidation_recovery
from capitool.models.project_debt.loan import Loan, value_from_each_year
from capitool.models.project_debt.paths.ledger import Event, Ledger, standing
from capitool.models.project_debt.project import Project
from capitool.models.project_debt.tallies import Chance, Estimate, Ratio, Tail, mean_of

# A yearly figure that is conditional on fewer paths than this is left blank.
FEWEST_PATHS = 30
# A gap of less than this share of the debt service is rounding.
_ROUNDING = 1e-9
_CURVE_POINTS = 60


@frozen
class Risk:
    # By the name of their column in the `years` table.
    yearly: dict[str, Estimate]
    # By the name of their column in the `projects` table.
    lifetime: dict[str, Estimate]
    # The LGD of each path that has a hard default.
    lgds: Floats
    # The chance that the lifetime loss is above each share of the debt.
    loss_shares: Floats
    exceedance: Floats


def unpaid(ledger: Ledger, loan: Loan) -> Floats:
    """What was promised and not paid in each year; negative where lenders catch up."""
    gap = ledger["promised"] - (ledger["to_lenders"] - ledger["penalty"])
    return np.where(np.abs(gap) > _ROUNDING * loan.notional_service, gap, 0)


def first_hard_default(dscr: Floats, loan: Loan) -> Bools:
    """The year in which each path's DSCR first falls below 1, if it does before the tail."""
    hard = (dscr < 1) & (loan.service > 0)
    return hard & (np.arange(dscr.shape[1]) == hard.argmax(axis=1)[:, None])


def workout_lgds(ledger: Ledger, dscr: Floats, loan: Loan) -> Floats:
    """By path and year: the path's whole loss over the balance at its first hard default."""
    loss = np.einsum("py,y->p", unpaid(ledger, loan) + ledger["cost"], loan.discount)
    path, year = np.nonzero(first_hard_default(dscr, loan))
    exposure = loan.balance[year] * loan.growth * loan.discount[year]
    lgd = np.clip(loss[path] / exposure, 0, 1)
    lgds = np.full(dscr.shape, np.nan)
    lgds[path, year] = np.where(lgd > _ROUNDING, lgd, 0)
    return lgds


class RiskTally:
    def __init__(self, project: Project, paths: int, confidence: float) -> None:
        self.project, self.confidence = project, confidence
        self.years = len(project.loan.years)
        self.chances: dict[str, Chance] = {}
        self.means: dict[str, Ratio] = {}
        self.by_path: dict[str, list[Floats]] = {}
        self.lgd, self.loss_ahead = Ratio(self.years), Ratio(self.years)
        self.tail = Tail(self.years, paths, confidence)

    def add(self, dscr: Floats, ledger: Ledger) -> None:
        loan, covenants = self.project.loan, self.project.covenants
        lgds = workout_lgds(ledger, dscr, loan)
        defaults = ~np.isnan(lgds)
        self.lgd.add(np.where(defaults, lgds, 0), defaults.astype(float))
        event, repaying = ledger["event"].copy(), loan.service > 0
        for name, happens in {
            "pd_technical_simulated": (dscr < covenants.technical_default) & repaying,
            "pd_hard_simulated": (dscr < 1) & repaying,
            "pd_first_hard": defaults,
            "pd_missed_payment": event >= Event.WAIVED.value,
            "pd_death": event == Event.DIED.value,
            "lockup_probability": ledger["locked_up"],
            "rescheduling_probability": event == Event.RESCHEDULED.value,
            "refinancing_probability": event == Event.REFINANCED.value,
            "exit_probability": (event == Event.SOLD.value) | (event == Event.TERMINATED.value),
            "haircut_probability": ledger["lenders_cut"],
            "equity_haircut_probability": ledger["owners_cut"],
        }.items():
            self.chances.setdefault(name, Chance(self.years)).add(happens)

        gap = unpaid(ledger, loan)
        shortfall = np.maximum(gap, 0)
        self.tail.add(shortfall)
        for name, amounts in {
            "expected_loss": shortfall,
            "expected_catch_up": shortfall - gap,
            "expected_cost": ledger["cost"],
            "to_lenders": ledger["to_lenders"],
            "to_subordinated": ledger["to_subordinated"],
            "to_equity": ledger["to_equity"],
        }.items():
            self.means.setdefault(name, Ratio(self.years)).add(amounts)

        ahead = value_from_each_year(gap + ledger["cost"], loan.discount) / loan.growth
        ahead = np.where(ahead > _ROUNDING * loan.opening_balance, ahead, 0)
        held = standing(ledger) * loan.balance
        self.loss_ahead.add(np.minimum(ahead, held), held)
        for name, values in {
            "loss": ahead[:, 0] / loan.growth ** (loan.first - 1),
            "lgd": lgds[defaults],
            "liquidation": liquidation_recovery(loan, dscr, 0.0, False),
            "liquidation_reserve": liquidation_recovery(
                loan, dscr, covenants.reserve, covenants.reserve_funded
            ),
        }.items():
            self.by_path.setdefault(name, []).append(values)

    def risk(self) -> Risk:
        yearly = {name: tally.estimate() for name, tally in self.chances.items()}
        yearly |= {name: tally.estimate() for name, tally in self.means.items()}
        yearly["var"], yearly["es"] = self.tail.estimates()
        yearly["lgd"] = self.lgd.estimate(FEWEST_PATHS)
        lost = self.loss_ahead.estimate(FEWEST_PATHS)
        yearly["recovery"] = Estimate(1 - lost.value, lost.se)

        by_path = {name: np.concatenate(blocks) for name, blocks in self.by_path.items()}
        loss = by_path["loss"]
        tail = Tail(1, len(loss), self.confidence)
        tail.add(loss[:, None])
        var, es = (Estimate(each.value[0], each.se[0]) for each in tail.estimates())
        lifetime = {
            "lifetime_pd": mean_of((np.arange(len(loss)) < len(by_path["lgd"])).astype(float)),
            "lifetime_loss": mean_of(loss),
            "lifetime_var": var,
            "lifetime_es": es,
            "liquidation_recovery": mean_of(by_path["liquidation"]),
            "liquidation_recovery_reserve": mean_of(by_path["liquidation_reserve"]),
            "full_recovery": mean_of((by_path["liquidation"] == 1).astype(float)),
            "full_recovery_reserve": mean_of((by_path["liquidation_reserve"] == 1).astype(float)),
        }
        shares = np.sort(loss) / self.project.loan.debt
        levels = np.linspace(0, shares[-1], _CURVE_POINTS, endpoint=False)
        above = 1 - np.searchsorted(shares, levels, side="right") / len(shares)
        return Risk(yearly, lifetime, by_path["lgd"], levels, above)
