"""Small firms with funds. Expected values are worked by hand from Regulation 2015/35."""

import math

from tests.solvency.module_support import run as run_modules

NO_OTHER_RISK = ("default", "life", "health", "non_life", "intangible", "operational", "adjustment")


def run(rules="eu-2019", **given):
    """Rows of the tables that need an id get one."""
    for name in given.keys() & {"assets", "liabilities", "life", "health", "counterparties"}:
        given[name] = [{"id": f"{name}{at}", **row} for at, row in enumerate(given[name])]
    return run_modules(rules, **{"symmetric_adjustment": 0, "amounts_in": "reporting", **given})


def inside(fund, *records):
    return [{**row, "ring_fenced": fund} for row in records]


def node(key, value, fund=None, **more):
    return {"module": key, "value": value, "ring_fenced": fund, **more}


def shares(value, **more):
    """Type 1 equity, which loses 39% (Art. 169), and bears no concentration risk."""
    return {"type": "equity_type1", "value": value, "outside_concentration": "yes", **more}


def building(value, **more):
    """Property, which loses 25% (Art. 174), and bears no concentration risk."""
    return {"type": "property", "value": value, "outside_concentration": "yes", **more}


def valued(up, down, **more):
    """A liability of 1,000 that costs so much more as rates rise, and as they fall."""
    after = {"value_interest_up": 1000 + up, "value_interest_down": 1000 + down}
    return {"value": 1000, **after, **more}


def pair(one, other, correlation):
    return math.sqrt(one**2 + other**2 + 2 * correlation * one * other)


def notional(result, key="scr"):
    """One node of each part's tree, by the part's name."""
    trees = result.tables["notional_trees"]
    return trees[trees["module"] == key].set_index("part")["gross"].to_dict()


MIXED = [*inside("WP", shares(100)), building(200)]
