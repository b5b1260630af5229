"""Non-life catastrophe risk: checking its tables, and gathering its perils (Art. 119)."""

from collections.abc import Iterator, Mapping

import numpy as np

from capitool.arrays import BLANK, Bools
from capitool.book.currencies import exchange_rate
from capitool.coded import is_repeat
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import restated
from capitool.models.solvency.catastrophe import man_made
from capitool.models.solvency.catastrophe.declare import NaturalPeril, Peril
from capitool.models.solvency.catastrophe.natural import natural_risk, np_property_risk
from capitool.models.solvency.catastrophe.scenarios import Scenario, check_cover
from capitool.models.solvency.catastrophe.zoned import Specified, zoned_losses
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge
from capitool.notes import Notes
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

_NODE = "non_life.catastrophe"
_NATURAL = tuple(Peril(peril) for peril in NaturalPeril)
_LIABILITY = tuple(peril for peril in Peril if peril.label.startswith("liability"))
_OTHER = tuple(peril for peril in Peril if peril >= Peril.TRANSPORT)
_SHIPS = (Peril.TANKER, Peril.VESSEL)
_LARGEST = (*_SHIPS, Peril.PLATFORM, Peril.AVIATION, Peril.FIRE, Peril.CREDIT_DEFAULT)
_ON_PREMIUMS = (Peril.NP_PROPERTY, *_LIABILITY, Peril.CREDIT_RECESSION, *_OTHER)
# The perils of each leaf.
_LEAVES = {
    **{f"natural.{peril.label}": (peril,) for peril in _NATURAL},
    "np_property": (Peril.NP_PROPERTY,),
    "man_made.motor": (Peril.MOTOR,),
    "man_made.marine": (*_SHIPS, Peril.PLATFORM),
    "man_made.aviation": (Peril.AVIATION,),
    "man_made.fire": (Peril.FIRE,),
    "man_made.liability": _LIABILITY,
    "man_made.credit": (Peril.CREDIT_DEFAULT, Peril.CREDIT_RECESSION),
    "other": _OTHER,
}


@frozen
class Exposed:
    table: Table | None
    zoned: Mapping[tuple[NaturalPeril, str], Specified]
    # A euro's worth in the reporting currency; 0 if no peril needs it.
    euro: float


def prepare_catastrophe(inputs: Inputs, rules: RuleSet, given: Given) -> Exposed | None:
    table, zones = restated(inputs, "catastrophe"), restated(inputs, "catastrophe_zones")
    if table is None and zones is None:
        return None
    sources = [source for source in (table, zones) if source is not None]
    for source in sources:
        europe = rules["catastrophe.europe"]["countries"]
        source.fault(
            np.isin(source.codes("peril"), _NATURAL)
            & ~(source.text("country").among(europe) | (source.text("country").codes == BLANK)),
            "country",
            "the ISO code of a country of Annex XIII, with a microstate under its neighbour's; "
            "elsewhere, a blank country and the premium",
        )
    zoned = {} if zones is None else zoned_losses(zones, inputs, rules)
    euro = exchange_rate(inputs, "EUR")
    if table is not None:
        _check_rows(table, zones, rules)
        table.fault(
            np.isin(table.codes("peril"), (Peril.MOTOR, *_SHIPS)) & (euro is None),
            "peril",
            "a rate for EUR in table fx too, as the law sets this peril's amounts in euros",
        )
        if rules["catastrophe.marine"]["tankers_only"] and Peril.VESSEL in table.codes("peril"):
            inputs.notes.assume(f"{rules.name} charges tankers only, and no other vessel.")
    absent = []
    for leaf, perils in _LEAVES.items():
        if found := [x.spec.name for x in sources if np.isin(x.codes("peril"), perils).any()]:
            given.claim(f"{_NODE}.{leaf}", f"table {found[0]}")
        elif not given.covering(f"{_NODE}.{leaf}"):
            absent.append(leaf.rpartition(".")[2])
    if absent:
        inputs.notes.assume(
            f"Non-life catastrophes with no row, and no charge: {', '.join(absent)}."
        )
    return Exposed(table, zoned, euro or 0.0)


def catastrophe_risk(
    exposed: Exposed, rules: RuleSet, notes: Notes
) -> tuple[dict[str, Charge], list[Scenario]]:
    table = exposed.table
    risks: dict[str, man_made.Risk] = dict.fromkeys(_LEAVES, (Charge(0.0), []))
    for peril in NaturalPeril:
        risks[f"natural.{peril.label}"] = natural_risk(peril, table, exposed.zoned, rules, notes)
    if table is not None:
        risks |= {
            "np_property": np_property_risk(table, rules),
            "man_made.motor": man_made.motor_risk(table, rules, exposed.euro),
            "man_made.marine": man_made.marine_risk(table, rules, exposed.euro, notes),
            "man_made.aviation": man_made.largest_risk(table, Peril.AVIATION, rules),
            "man_made.fire": man_made.largest_risk(table, Peril.FIRE, rules),
            "man_made.liability": man_made.grouped_risk(table, "liability", rules),
            "man_made.credit": man_made.credit_risk(table, rules),
            "other": man_made.grouped_risk(table, "other", rules),
        }
    charges = {f"{_NODE}.{leaf}": charge for leaf, (charge, _) in risks.items()}
    return charges, [scenario for _, scenarios in risks.values() for scenario in scenarios]


def _check_rows(table: Table, zones: Table | None, rules: RuleSet) -> None:
    peril = table.codes("peril")
    is_natural, is_motor = np.isin(peril, _NATURAL), peril == Peril.MOTOR
    in_europe, outside = is_natural & table.given("country"), is_natural & ~table.given("country")
    is_largest, on_premiums = np.isin(peril, _LARGEST), np.isin(peril, _ON_PREMIUMS) | outside
    by_region = outside | (peril == Peril.NP_PROPERTY)

    table.require(outside & (peril == Peril.SUBSIDENCE), "country", "for subsidence")
    table.require(outside & ~table.given("premium"), "country", "or outside Europe the premium")
    table.require(np.isin(peril, _ON_PREMIUMS), "premium", "which this peril is charged on")
    table.require(is_largest, "sum_insured", "which this peril is charged on")
    table.require(is_motor & ~table.given("limited_vehicles"), "vehicles", "for motor")
    used_by = {
        **dict.fromkeys(("loss", "weighted_sum_insured"), in_europe),
        **dict.fromkeys(("vehicles", "limited_vehicles"), is_motor),
        "sum_insured": is_largest,
        "premium": on_premiums,
        "region": by_region,
        "largest_policy_limit": np.isin(peril, _LIABILITY),
    }
    for name, used in used_by.items():
        idle = table.given(name) & ~used & (peril != BLANK)
        table.fault(idle, name, "a blank, as this row's peril is not charged on it")

    has_region = np.isin(peril, peril[table.given("region")])
    table.require(by_region & has_region, "region", "as other rows of the peril have one")
    first = rules["catastrophe.europe"]["first_outside_region"]
    table.fault(outside & (table.numbers("region") < first), "region", f"{first} or more")

    country = np.where(in_europe, table.text("country").codes, BLANK).astype(int)
    scenario = (country + 1) * len(Peril) + peril
    repeated = in_europe & is_repeat(scenario)
    table.fault(repeated, "country", "one row for each peril and country")
    check_cover(table, np.where(is_largest, -2 - np.arange(len(table)), scenario))
    _check_one_source(table, in_europe, zones)


def _check_one_source(table: Table, in_europe: Bools, zones: Table | None) -> None:
    def pairs(source: Table) -> Iterator[tuple[int, str | None]]:
        return zip(source.codes("peril").tolist(), source.text("country"), strict=True)

    zoned = set() if zones is None else set(pairs(zones))
    is_zoned = np.array([pair in zoned for pair in pairs(table)])
    has_loss, has_sum = table.given("loss"), table.given("weighted_sum_insured")
    table.require(
        in_europe & ~has_sum & ~is_zoned,
        "loss",
        "or else weighted_sum_insured, or rows in table catastrophe_zones",
    )
    table.fault(has_loss & has_sum, "weighted_sum_insured", "a blank, as loss is given")
    for name in ("loss", "weighted_sum_insured"):
        table.fault(is_zoned & table.given(name), name, "a blank, as catastrophe_zones gives it")
