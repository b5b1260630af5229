"""Natural catastrophes and non-proportional property reinsurance (Art. 120 to 127)."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from capitool.arrays import Bools, Floats, share, sum_by
from capitool.models.solvency.amounts import money, or_zero
from capitool.models.solvency.catastrophe.declare import NaturalPeril, Peril
from capitool.models.solvency.catastrophe.scenarios import Scenario, cells_of, net_loss, steps_of
from capitool.models.solvency.catastrophe.zoned import Specified
from capitool.models.solvency.tree import Charge, correlated
from capitool.notes import Notes
from capitool.rules.ruleset import Provision, RuleSet
from capitool.tables.table import Table


def natural_risk(
    peril: NaturalPeril,
    table: Table | None,
    zoned: Mapping[tuple[NaturalPeril, str], Specified],
    rules: RuleSet,
    notes: Notes,
) -> tuple[Charge, list[Scenario]]:
    rule, factors = rules[f"catastrophe.{peril.label}"], rules[f"catastrophe.{peril.label}.factor"]
    losses = {country: loss for (own, country), loss in zoned.items() if own is peril}
    of_peril = np.zeros(0, dtype=bool)
    if table is not None:
        of_peril = table.codes("peril") == peril
        losses |= _listed_losses(table, of_peril, factors, notes)
    scenarios = []
    for country in sorted(losses):
        if country not in factors:
            notes.warn(f"{rules.name} has no {peril.label} charge in {country}.")
            continue
        rows = of_peril if table is None else of_peril & table.text("country").among([country])
        if table is None or not table.given("loss")[rows].any():
            factors.rely(country)
        scenarios.append(_worse_sequence(peril, country, losses[country], table, rows, rule))

    matrix = _correlations(peril, [x.subject for x in scenarios], rules)
    europe = float(correlated(np.array([x.net for x in scenarios]), matrix))
    steps = steps_of(scenarios)
    if len(scenarios) > 1:
        citation = rules[f"catastrophe.{peril.label}.countries"].citation
        steps.append(money("Correlated sum of the countries", europe, citation))
    outside = 0.0
    if table is not None and (rows := of_peril & table.given("premium")).any():
        kept = rules["catastrophe.europe"].number("undiversifiable")
        scenario = on_premiums(table, rows, "outside Europe", rule.number("outside"), kept)
        scenarios.append(scenario)
        steps, outside = [*steps, *scenario.steps()], scenario.net
    return Charge(float(np.hypot(europe, outside)), None, rule.citation, steps), scenarios


def np_property_risk(table: Table | None, rules: RuleSet) -> tuple[Charge, list[Scenario]]:
    rule, scenarios = rules["catastrophe.np_property"], []
    if table is not None and (rows := table.codes("peril") == Peril.NP_PROPERTY).any():
        scenarios = [on_premiums(table, rows, "", rule["factor"], rule["undiversifiable"])]
    charge = Charge(sum(x.net for x in scenarios), None, rule.citation, steps_of(scenarios))
    return charge, scenarios


def on_premiums(table: Table, rows: Bools, subject: str, factor: float, kept: float) -> Scenario:
    """A multiple of premiums, of which geographical spread can save all but the share `kept`."""
    premiums = table.numbers("premium")[rows]
    by_region = sum_by(or_zero(table, "region")[rows].astype(int), premiums, 1)
    spread = float(share(by_region @ by_region, premiums.sum() ** 2, otherwise=1.0))
    loss = factor * (kept + (1 - kept) * spread) * float(premiums.sum())
    basis = (
        f"{factor:g} x ({kept:g} + {1 - kept:g} x geographical factor {spread:.4g}) x premiums of "
        + cells_of(table, rows, "premium")
    )
    peril = Peril(table.codes("peril")[rows][0]).label
    return Scenario(peril, subject, loss, net_loss(table, rows, [loss]), basis)


def _listed_losses(
    table: Table, of_peril: Bools, factors: Provision, notes: Notes
) -> dict[str, Specified]:
    """A peril has at most one row for each country."""
    losses = {}
    for row in np.flatnonzero(of_peril & table.given("country")).tolist():
        country = str(table.text("country")[row])
        if table.given("loss")[row]:
            notes.assume("A specified loss that you give is the same under every rule set.")
            place = table.place_of(row, "loss")
            losses[country] = Specified(float(table.numbers("loss")[row]), str(place))
        elif table.given("weighted_sum_insured")[row]:
            factor = factors.number(country) if country in factors else 0.0
            basis = f"factor {factor:.3%} x {table.place_of(row, 'weighted_sum_insured')}"
            loss = factor * float(table.numbers("weighted_sum_insured")[row])
            losses[country] = Specified(loss, basis)
    return losses


def _worse_sequence(
    peril: NaturalPeril,
    country: str,
    specified: Specified,
    table: Table | None,
    rows: Bools,
    rule: Provision,
) -> Scenario:
    """Each event of a sequence meets the reinsurance on its own (Art. 126)."""
    outcomes = [
        (net_loss(table, rows, [part * specified.loss for part in sequence]), sequence)
        for sequence in rule["sequences"]
    ]
    net, sequence = max(outcomes, key=lambda outcome: outcome[0])
    basis = (
        f"{' then '.join(f'{part:.0%}' for part in sequence)} of the specified loss, "
        f"{specified.loss:,.0f}: {specified.basis}"
    )
    return Scenario(peril.label, country, sum(sequence) * specified.loss, net, basis)


def _correlations(peril: NaturalPeril, countries: Sequence[str], rules: RuleSet) -> Floats:
    """`countries` are in the order of the alphabet, as the rule lists its pairs."""
    rule, matrix = rules[f"catastrophe.{peril.label}.countries"], np.eye(len(countries))
    for i, j in combinations(range(len(countries)), 2):
        if countries[i] in rule and countries[j] in rule:
            rule.rely()
            matrix[i, j] = matrix[j, i] = rule[countries[i]].get(countries[j], 0.0)
        else:
            rules["catastrophe.new_countries"].rely()
            matrix[i, j] = matrix[j, i] = rules["catastrophe.new_countries"]["correlation"]
    return matrix
