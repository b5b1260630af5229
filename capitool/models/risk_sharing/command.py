"""The `risk-sharing` command."""

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.risk_sharing.axes import Axes, read_axes
from capitool.models.risk_sharing.budget.offer import Offer, check_budget, read_offer
from capitool.models.risk_sharing.deal import Deal, read_deal
from capitool.models.risk_sharing.stresses import Stress, read_stresses
from capitool.result import Findings


@frozen
class Prepared:
    deal: Deal
    stresses: list[Stress]
    axes: Axes
    offer: Offer | None


def prepare(inputs: Inputs) -> Prepared:
    has_budget = inputs.settings.optional_number("budget") is not None
    if has_budget:
        check_budget(inputs)
    stresses, axes = read_stresses(inputs), read_axes(inputs.settings)
    deal = read_deal(inputs)
    return Prepared(deal, stresses, axes, read_offer(deal) if has_budget else None)


def calculate(prepared: Prepared) -> Findings:
    # Imported here, so that `capitool check` does without numba.
    from capitool.models.risk_sharing.analysis import analyse
    from capitool.models.risk_sharing.report.findings import findings

    return findings(analyse(prepared.deal, prepared.stresses, prepared.axes, prepared.offer))
