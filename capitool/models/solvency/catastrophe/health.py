"""Health catastrophe risk: mass accident, accident concentration and pandemic (Art. 160-163)."""

import math

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.coded import is_repeat
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import or_zero, restated
from capitool.models.solvency.catastrophe.declare import BENEFITS, CARE_COSTS, HealthPeril
from capitool.models.solvency.catastrophe.scenarios import (
    Scenario,
    check_cover,
    net_losses,
    steps_of,
)
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

_ARTICLES = ("Art. 161", "Art. 162", "Art. 163")
_BASES = (
    "the country's share of people struck x the weighted benefits",
    "people x the weighted mean benefits",
    "a share of disability benefits + people x the weighted cost of care",
)


def prepare_health_catastrophe(inputs: Inputs, rules: RuleSet, given: Given) -> Table | None:
    if (table := restated(inputs, "health_catastrophe")) is None:
        return None
    peril, country = table.codes("peril"), table.text("country")
    is_mass, is_pandemic = peril == HealthPeril.MASS_ACCIDENT, peril == HealthPeril.PANDEMIC
    repeated = is_repeat(country.codes * (len(HealthPeril) + 1) + peril)
    table.fault(repeated, "country", "one row for each peril and country")
    table.fault(
        is_mass & ~country.among(rules["catastrophe.mass_accident"].values),
        "country",
        "the ISO code of a country of Annex XVI, as no other has a mass accident charge",
    )
    has_costs = np.any([table.given(name) for name in CARE_COSTS], axis=0)
    has_benefits = np.any([table.given(name) for name in BENEFITS], axis=0)
    table.require(peril == HealthPeril.CONCENTRATION, "people", "for a concentration")
    table.require(is_pandemic & has_costs, "people", "as the cost of care is per person")
    table.require(is_pandemic & table.given("people") & ~has_costs, "hospital_cost", "per person")
    table.require(~has_costs & ~has_benefits, "permanent_disability", "or another benefit or cost")
    idle = {
        "people": is_mass,
        **{name: is_pandemic for name in BENEFITS if name != "permanent_disability"},
        **dict.fromkeys(CARE_COSTS, ~is_pandemic & (peril != BLANK)),
    }
    for name, rows in idle.items():
        table.fault(rows & table.given(name), name, "a blank, as this peril is not charged on it")
    check_cover(table, np.arange(len(table)))
    absent = []
    for own in HealthPeril:
        if (peril == own).any():
            given.claim(f"health.catastrophe.{own.label}", "table health_catastrophe")
        elif not given.covering(f"health.catastrophe.{own.label}"):
            absent.append(own.label)
    if absent:
        inputs.notes.assume(f"Health catastrophes with no row, and no charge: {', '.join(absent)}.")
    return table


def health_catastrophe_risk(
    table: Table, rules: RuleSet, notes: Notes
) -> tuple[dict[str, Charge], list[Scenario]]:
    gross = _gross_losses(table, rules, notes)
    net = net_losses(table, np.arange(len(table)), gross[:, None])
    charges, scenarios = {}, []
    for peril in HealthPeril:
        # There is at most one row for each country.
        own = [
            Scenario(
                peril.label,
                str(table.text("country")[row]),
                float(gross[row]),
                float(net[row]),
                f"{_BASES[peril]}: {table.place_of(row, '')}",
            )
            for row in np.flatnonzero(table.codes("peril") == peril).tolist()
        ]
        losses = [scenario.net for scenario in own]
        # A pandemic strikes every country at once; accidents are independent.
        charge = math.fsum(losses) if peril is HealthPeril.PANDEMIC else math.hypot(*losses)
        citation = f"Delegated Regulation (EU) 2015/35, {_ARTICLES[peril]}"
        charges[f"health.catastrophe.{peril.label}"] = Charge(charge, None, citation, steps_of(own))
        scenarios += own
    return charges, scenarios


def _gross_losses(table: Table, rules: RuleSet, notes: Notes) -> Floats:
    events, pandemic = rules["catastrophe.accident_events"], rules["catastrophe.pandemic"]
    peril, people, country = table.codes("peril"), or_zero(table, "people"), table.text("country")
    for name in BENEFITS:
        events.rely(name, where=table.given(name) & (peril != HealthPeril.PANDEMIC))
        if table.has(name) and not events.number(name):
            notes.assume(f"{rules.name} has no accident event for {name}, which is left out.")
    benefits = sum(events.number(name) * or_zero(table, name) for name in BENEFITS)
    care = sum(pandemic.number(name) * or_zero(table, name) for name in CARE_COSTS)
    ratios = rules["catastrophe.mass_accident"].values
    struck = np.array([ratios.get(code, 0.0) for code in country.categories])[country.codes]
    disabled = pandemic.number("income_protection") * or_zero(table, "permanent_disability")
    infected = pandemic.number("infected") * people * care
    return np.choose(peril, [struck * benefits, people * benefits, disabled + infected])
