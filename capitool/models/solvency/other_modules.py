"""The modules beyond market risk, for each part of the firm under one rule set."""

from collections.abc import Mapping, Sequence

import numpy as np

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.capital.above import Above, prepare_above
from capitool.models.solvency.capital.operational import intangible_charges
from capitool.models.solvency.catastrophe.health import (
    health_catastrophe_risk,
    prepare_health_catastrophe,
)
from capitool.models.solvency.catastrophe.non_life import (
    Exposed,
    catastrophe_risk,
    prepare_catastrophe,
)
from capitool.models.solvency.catastrophe.scenarios import Scenario
from capitool.models.solvency.default.charge import (
    DefaultRisk,
    claim_default,
    default_risk,
    read_exposures,
)
from capitool.models.solvency.default.exposures import Exposures
from capitool.models.solvency.given import Given
from capitool.models.solvency.handover import Handover
from capitool.models.solvency.ring_fenced.parts import Division, Part
from capitool.models.solvency.tree import Charge
from capitool.models.solvency.underwriting.premium_reserve import (
    PremiumReserveRisk,
    premium_reserve_risk,
    prepare_premium_reserve,
)
from capitool.models.solvency.underwriting.stressed import (
    MODULES,
    Outcome,
    StressedRisk,
    firm_outcomes,
    prepare_stressed,
    stressed_risk,
)
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

# By table and scenario: the whole firm's losses, which choose for each of its parts.
Deciding = Mapping[str, Mapping[str, Outcome]]


@frozen
class Prepared:
    inputs: Inputs
    rules: RuleSet
    given: Given
    exposures: Exposures | None
    # The tables `life` and `health`, as far as they are given.
    stressed: Mapping[str, Table]
    non_life: Table | None
    catastrophe: Exposed | None
    health_catastrophe: Table | None
    # Those that are not in the asset list.
    intangibles: float | None
    above: Above


@frozen
class Worked:
    charges: dict[str, Charge]
    default: DefaultRisk | None
    stressed: Mapping[str, StressedRisk]
    premium_reserve: PremiumReserveRisk | None
    scenarios: Sequence[Scenario]


def prepare(inputs: Inputs, rules: RuleSet, division: Division) -> list[Prepared]:
    """By part. The setting `intangible_assets` is the remaining part's."""
    exposures, prepared = read_exposures(inputs, rules), []
    for number, part in enumerate(division.parts):
        own = exposures
        if exposures is not None and division.is_divided:
            own = exposures.only(division.of(inputs.tables["counterparties"]) == number)
        intangibles = None if number else inputs.settings.optional_number("intangible_assets")
        prepared.append(_prepare(part, rules, own, intangibles))
    return prepared


def _prepare(
    part: Part, rules: RuleSet, exposures: Exposures | None, intangibles: float | None
) -> Prepared:
    inputs, given = part.inputs, part.given
    if exposures:
        claim_default(exposures, inputs, rules, given)
    if intangibles is not None:
        given.claim("intangible", "the setting intangible_assets")
    return Prepared(
        inputs,
        rules,
        given,
        exposures,
        {x: table for x in MODULES if (table := prepare_stressed(x, inputs, given)) is not None},
        prepare_premium_reserve(inputs, rules, given),
        prepare_catastrophe(inputs, rules, given),
        prepare_health_catastrophe(inputs, rules, given),
        intangibles,
        prepare_above(inputs, rules, given, part.absorbers),
    )


def charges(prepared: Prepared, handover: Handover, deciding: Deciding) -> Worked:
    inputs, rules, given = prepared.inputs, prepared.rules, prepared.given
    default = default_risk(prepared.exposures, handover.claims, inputs, rules, given)
    stressed = {name: stressed_risk(x, deciding.get(name)) for name, x in prepared.stressed.items()}
    premium_reserve = None
    if prepared.non_life is not None:
        premium_reserve = premium_reserve_risk(prepared.non_life, rules, inputs.notes)
    catastrophes = []
    if prepared.catastrophe is not None:
        catastrophes.append(catastrophe_risk(prepared.catastrophe, rules, inputs.notes))
    if (health := prepared.health_catastrophe) is not None:
        catastrophes.append(health_catastrophe_risk(health, rules, inputs.notes))

    parts = [
        *(risk.charges for risk in (default, *stressed.values(), premium_reserve) if risk),
        *(leaves for leaves, _ in catastrophes),
        intangible_charges(handover.intangibles, prepared.intangibles, rules),
    ]
    found = {key: leaf for part in parts for key, leaf in part.items() if not given.covering(key)}
    if "unchanged_beyond_market" in rules:
        is_used = bool(found) or prepared.above.operational is not None
        rules["unchanged_beyond_market"].rely(where=is_used)
    scenarios = [scenario for _, own in catastrophes for scenario in own]
    return Worked(found, default, stressed, premium_reserve, scenarios)


def deciding_outcomes(inputs: Inputs, division: Division) -> Deciding:
    """Empty for a firm of one part, whose own outcomes decide."""
    if not division.is_divided:
        return {}
    most = np.array([part.most_absorbed for part in division.parts])
    tables = {name: inputs.tables[name] for name in MODULES if name in inputs.tables}
    return {name: firm_outcomes(x, division.of(x), most) for name, x in tables.items()}
