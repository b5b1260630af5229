"""A loaded rule set: provisions, each value with its article and its evidence."""

import datetime
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

import numpy as np

from capitool.arrays import Bools, Floats
from capitool.frozen import frozen


class Evidence(Enum):
    """How well a value is attested. A run that relies on one of the last three says so."""

    LAW = "law"
    DATA = "published figures"
    PAPER = "paper"
    IMPLEMENTATIONS = "two implementations"
    USER = "user"
    IMPLEMENTATION = "one implementation"
    UNCHECKED = "unchecked"
    CONVENTION = "convention"

    @property
    def is_unconfirmed(self) -> bool:
        return self in (Evidence.IMPLEMENTATION, Evidence.UNCHECKED)


@frozen
class Source:
    """Where a value comes from."""

    rule_set: str
    citation: str
    evidence: Evidence
    applies_from: datetime.date
    # For a convention, the reading chosen; otherwise anything that a reviewer should know.
    note: str = ""


@dataclass
class Reliance:
    """What a run has leant on that its report must own up to."""

    # (provision, source) in the order met; a dict is an ordered set.
    sources: dict[tuple[str, Source], None] = field(default_factory=dict)
    final_values: dict[str, None] = field(default_factory=dict)


@frozen
class Provision:
    """One table of a rule set. Its values are inherited key by key."""

    name: str
    values: Mapping[str, Any]
    sources: Mapping[str, Source]
    # The source of the latest rule set to state anything here.
    source: Source
    date: datetime.date | None = None
    reliance: Reliance = field(default_factory=Reliance)

    @property
    def citation(self) -> str:
        return self.source.citation

    def citation_of(self, key: str) -> str:
        return self.sources[key].citation

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def __getitem__(self, key: str) -> Any:
        """The value. One written as `[{from = DATE, value = X}, ...]` is that of the run's date:
        the final one with no date, and the first one before the first date.
        """
        value = self.values[key]
        if not is_phased(value):
            return value
        date = self.date or datetime.date.max
        return [value[0], *(phase for phase in value if phase["from"] <= date)][-1]["value"]

    def number(self, key: str) -> float:
        return float(self[key])

    def flag(self, key: str) -> bool:
        return bool(self[key])

    def array(self, key: str, order: Iterable[str] | None = None) -> Floats:
        """A list or matrix as an array; or a table's values in the given order of keys."""
        value = self[key]
        return np.array(value if order is None else [value[name] for name in order], dtype=float)

    def rely(self, *keys: str, where: Bools | bool = True) -> None:
        """Record that these values (all, if none is named) set a figure on any of these rows.

        The run then names what is unconfirmed, a convention, or phased in without a date.
        """
        if not np.any(where):
            return
        for key in keys or self.values:
            self.reliance.sources[self.name, self.sources[key]] = None
            if self.date is None and is_phased(self.values[key]):
                self.reliance.final_values[f"{self.name}.{key} ({self.citation_of(key)})"] = None
        if not keys and not self.values:
            self.reliance.sources[self.name, self.source] = None


@frozen
class RuleSet:
    name: str
    title: str
    family: str
    # This set's name, then its ancestors'.
    lineage: tuple[str, ...]
    applies_from: datetime.date
    applies_to: datetime.date | None
    # Whether `--date` alone may pick it: true of the sets that are or were EU law.
    in_force_in_eu: bool
    provisions: Mapping[str, Provision]
    is_overlay: bool = False

    def __getitem__(self, name: str) -> Provision:
        return self.provisions[name]

    def __contains__(self, name: str) -> bool:
        return name in self.provisions

    def covers(self, date: datetime.date) -> bool:
        return self.applies_from <= date <= (self.applies_to or datetime.date.max)

    @property
    def sha256(self) -> str:
        """Of the values in force on the run's date, so that a phase-in's next step shows."""
        values = {
            name: {key: provision[key] for key in provision.values}
            for name, provision in self.provisions.items()
        }
        return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def is_phased(value: object) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(phase, dict) and phase.keys() == {"from", "value"} for phase in value)
    )


def merged(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    whole = dict(old)
    for key, value in new.items():
        both_tables = isinstance(value, dict) and isinstance(old.get(key), dict)
        whole[key] = merged(old[key], value) if both_tables else value
    return whole
