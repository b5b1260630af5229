"""The standard formula on the insurer's balance sheet, by the code and rule data of `scr`."""

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.infra_equity.inputs import Treatment
from capitool.models.infra_equity.outlook import mean_discounts
from capitool.models.infra_equity.paths import Model
from capitool.models.infra_equity.plans import Plan
from capitool.models.solvency.curves.shocks import shocked_spot
from capitool.models.solvency.market.aggregation import SUB_MODULES, aggregate_market
from capitool.models.solvency.market.equity import Bucket, aggregate_equity, equity_shocks
from capitool.rules.ruleset import RuleSet

BUCKETS = {
    Treatment.TYPE2: Bucket.TYPE2,
    Treatment.CORPORATE: Bucket.INFRASTRUCTURE_CORPORATE,
    Treatment.PROJECT: Bucket.INFRASTRUCTURE_PROJECT,
}


@frozen
class StandardFormula:
    rules: RuleSet
    symmetric_adjustment: float
    # By `Bucket`.
    shocks: Floats
    # Dates by (up, down): the share of its value that a payment due in a year loses.
    one_year_loss: Floats
    # By date: the project's loss under the worse shock, were it a bond, over its value.
    interest_charge: Floats

    def charge(self, treatment: Treatment) -> float:
        return float(self.shocks[BUCKETS[treatment]])

    def market_scr(self, plan: Plan, treatment: Treatment, charge: float | None = None) -> Floats:
        """Interest-rate and equity risk (eq. 39 and 43); `charge` replaces the project's shock.

        The money market and the liabilities each fall due in a year. The paper shocks each side
        alone (eq. 31); the law nets them.
        """
        net = plan.held("money_market") - plan.held("liabilities")
        up, down = (net[:, None] * self.one_year_loss).T
        losses = np.zeros((len(net), len(Bucket)))
        losses[:, Bucket.TYPE1] = self.shocks[Bucket.TYPE1] * plan.held("stocks")
        shock = self.charge(treatment) if charge is None else charge
        losses[:, BUCKETS[treatment]] = shock * plan.held("project")
        charges = np.zeros((len(net), len(SUB_MODULES)))
        charges[:, SUB_MODULES.index("interest")] = np.maximum(np.maximum(up, down), 0)
        charges[:, SUB_MODULES.index("equity")] = aggregate_equity(losses, self.rules)
        return aggregate_market(charges, self.rules, down=down > up)


def standard_formula(model: Model, rules: RuleSet, symmetric_adjustment: float) -> StandardFormula:
    """On the curve of each date's mean short rate."""
    life = model.project.life
    one_year_loss, interest_charge = np.empty((life, 2)), np.empty(life)
    for time in range(life):
        discounts, flows = mean_discounts(model, time), model.project.mean_flow[time:]
        years = np.arange(1.0, len(flows) + 1)
        shocked = np.array(shocked_spot(years, discounts ** (-1 / years) - 1, rules))
        falls = discounts - (1 + shocked) ** -years
        one_year_loss[time] = falls[:, 0] / discounts[0]
        loss = max((falls * flows).sum(axis=1).max(), 0.0)
        interest_charge[time] = share(loss, max(np.sum(flows * discounts), 0.0), np.nan)
    shocks = equity_shocks(rules, symmetric_adjustment)
    return StandardFormula(rules, symmetric_adjustment, shocks, one_year_loss, interest_charge)
