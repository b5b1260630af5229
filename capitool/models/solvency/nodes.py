"""The nodes of the standard formula: their keys, names and order.

A key is its parent's, a dot and its own name; the modules stand alone under `bscr`.
"""

from functools import cache

# The underwriting modules, each of which has an input table of its name.
UNDERWRITING = ("life", "health", "non_life")
_BIOMETRIC = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "disability": "Disability and morbidity",
    "expense": "Expense",
    "revision": "Revision",
    "lapse": "Lapse",
}


def _under(parent: str, **labels: str) -> dict[str, str]:
    return {f"{parent}.{name}": label for name, label in labels.items()}


LABELS = {
    "scr": "Solvency capital requirement",
    "bscr": "Basic SCR",
    "market": "Market",
    **_under("market", interest="Interest rate", equity="Equity"),
    **_under(
        "market.equity",
        type1="Type 1 equity",
        type2="Type 2 equity",
        infrastructure_project="Infrastructure project equity",
        infrastructure_corporate="Infrastructure corporate equity",
    ),
    **_under("market", property="Property", spread="Spread"),
    **_under(
        "market.spread",
        bonds="Bonds and loans",
        securitisation="Securitisations",
        credit_derivatives="Credit derivatives",
    ),
    **_under("market", concentration="Concentration", currency="Currency"),
    "default": "Counterparty default",
    **_under("default", type1="Type 1 exposures", type2="Type 2 exposures"),
    "life": "Life",
    **_under("life", **_BIOMETRIC, catastrophe="Catastrophe"),
    "health": "Health",
    "health.slt": "Similar to life",
    **_under("health.slt", **_BIOMETRIC),
    "health.nslt": "Not similar to life",
    **_under("health.nslt", premium_reserve="Premium and reserve", lapse="Lapse"),
    "health.catastrophe": "Catastrophe",
    **_under(
        "health.catastrophe",
        mass_accident="Mass accident",
        concentration="Accident concentration",
        pandemic="Pandemic",
    ),
    "non_life": "Non-life",
    **_under(
        "non_life", premium_reserve="Premium and reserve", lapse="Lapse", catastrophe="Catastrophe"
    ),
    "non_life.catastrophe.natural": "Natural",
    **_under(
        "non_life.catastrophe.natural",
        windstorm="Windstorm",
        earthquake="Earthquake",
        flood="Flood",
        hail="Hail",
        subsidence="Subsidence",
    ),
    **_under("non_life.catastrophe", np_property="Non-proportional property", man_made="Man-made"),
    **_under(
        "non_life.catastrophe.man_made",
        motor="Motor liability",
        marine="Marine",
        aviation="Aviation",
        fire="Fire",
        liability="Liability",
        credit="Credit and suretyship",
    ),
    "non_life.catastrophe.other": "Other",
    "intangible": "Intangible assets",
    "operational": "Operational",
    "adjustment": "Loss absorption",
    **_under(
        "adjustment", technical_provisions="Technical provisions", deferred_taxes="Deferred taxes"
    ),
}
_UNDER_SCR = ("bscr", "operational", "adjustment")


def parent_of(key: str) -> str | None:
    if "." in key:
        return key.rpartition(".")[0]
    return None if key == "scr" else "scr" if key in _UNDER_SCR else "bscr"


def ancestors_of(key: str) -> list[str]:
    """Its parent, and so on up to `scr`."""
    parent = parent_of(key)
    return [] if parent is None else [parent, *ancestors_of(parent)]


@cache
def children_of(key: str) -> tuple[str, ...]:
    return tuple(other for other in LABELS if parent_of(other) == key)
