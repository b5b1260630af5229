"""A country's specified loss from sums insured by risk zone (Art. 121(5) to (7) and the like)."""

import numpy as np

from capitool.arrays import BLANK, Bools, sum_by
from capitool.coded import is_repeat
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import or_zero
from capitool.models.solvency.catastrophe.declare import NaturalPeril
from capitool.models.solvency.catastrophe.scenarios import cells_of
from capitool.models.solvency.tree import correlated
from capitool.rules.ruleset import RuleSet
from capitool.rules.zones import Zones, find_zone_tables
from capitool.tables.table import Table


@frozen
class Specified:
    """A country's specified loss, and how it came about."""

    loss: float
    basis: str


def zoned_losses(
    table: Table, inputs: Inputs, rules: RuleSet
) -> dict[tuple[NaturalPeril, str], Specified]:
    """By peril and country. A country that these rules do not charge has a loss of 0."""
    tables = find_zone_tables(inputs.settings.optional_text("zone_tables"))
    if tables is None:
        inputs.settings.fault(
            "zone_tables",
            "a folder of zone tables, or the extra capitool[catastrophe] installed, as table "
            "catastrophe_zones is given",
        )
        return {}
    perils, countries = table.codes("peril"), table.text("country")
    is_first = ~is_repeat(countries.codes * (len(NaturalPeril) + 1) + perils)
    losses = {}
    for row in np.flatnonzero(is_first & (perils != BLANK) & (countries.codes != BLANK)):
        peril, country = NaturalPeril(perils[row]), countries[row]
        rows = (perils == peril) & (countries.codes == countries.codes[row])
        losses[peril, country] = Specified(0.0, cells_of(table, rows, "sum_insured"))
        if country not in rules[f"catastrophe.{peril.label}.factor"]:
            continue
        if (zones := tables.zones(peril.label, country)) is None:
            table.fault(
                rows,
                "country",
                f"a country with {peril.label} zones in {tables.origin}; give its loss in table "
                "catastrophe instead",
            )
        elif _zones_exist(table, rows, zones):
            losses[peril, country] = _specified(table, rows, zones, peril, country, rules)
    rules["catastrophe.zones"].rely()
    inputs.notes.assume(
        f"Zone weights and correlations come from {tables.origin} (SHA-256 {tables.sha256})."
    )
    return losses


def _zones_exist(table: Table, rows: Bools, zones: Zones) -> bool:
    zone, last = table.numbers("zone"), len(zones.correlations)
    table.fault(
        rows & (zone > len(zones.weights)), "zone", f"a zone from 1 to {len(zones.weights)}"
    )
    table.fault(
        rows & (zone > last),
        "zone",
        f"a zone up to {last}: the law gives this one a weight but no correlations, so give the "
        "country's loss in table catastrophe instead",
    )
    return bool((zone[rows] <= last).all())


def _specified(
    table: Table, rows: Bools, zones: Zones, peril: NaturalPeril, country: str, rules: RuleSet
) -> Specified:
    rule, factors = rules[f"catastrophe.{peril.label}"], rules[f"catastrophe.{peril.label}.factor"]
    zone, count = table.numbers("zone")[rows].astype(int) - 1, len(zones.correlations)
    motor = rule.number("motor_multiple") * or_zero(table, "motor_sum_insured")
    insured = sum_by(zone, (or_zero(table, "sum_insured") + motor)[rows], count)
    rule.rely("motor_multiple", where=motor[rows] > 0)
    weighted = factors.number(country) * zones.weights[:count] * insured
    if "catastrophe.zone_limit" in rules:
        # A zone is limited only if all its rows are: a blank makes its sum NaN, which fmin skips.
        limits = sum_by(zone, table.numbers("maximum_loss")[rows], count)
        rules["catastrophe.zone_limit"].rely(where=limits < weighted)
        weighted = np.fmin(weighted, limits)
    basis = (
        f"factor {factors.number(country):.3%} x the correlated weighted sums insured of "
        + cells_of(table, rows, "sum_insured")
    )
    return Specified(float(correlated(weighted, zones.correlations)), basis)
