"""A run's settings: the `settings` table, overridden by options, over the declared defaults."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from capitool.faults import Faults, Place
from capitool.frozen import frozen
from capitool.spelling import did_you_mean, fold
from capitool.tables.cells.style import Style, Way
from capitool.tables.cells.value import parse_value
from capitool.tables.declare import Choice, Column, Kind, TableSpec
from capitool.tables.options import ReadOptions
from capitool.tables.table import written

C = TypeVar("C", bound=Choice)
_TYPED = Style(Way("point"))

SETTINGS_TABLE = TableSpec(
    "settings",
    "Settings of the run. An option on the command line overrides its row here.",
    (
        Column(
            "key",
            Kind.TEXT,
            "The setting's name.",
            True,
            unique=True,
            aliases=("setting", "parameter", "name", "clave", "parametro", "ajuste"),
        ),
        Column("value", Kind.TEXT, "Its value.", blank_means="the default", aliases=("valor",)),
    ),
    aliases=("ajustes", "parametros"),
)

RULES = Column("rules", Kind.TEXT, "The rule set, or an overlay file.", blank_means="by `date`")
DATE = Column(
    "date",
    Kind.DATE,
    "The reporting date. It picks the rule set in force and any phased-in value.",
    blank_means="phased-in values are the final ones",
)
SEED = Column("seed", Kind.INTEGER, "The random seed.", default=1997, minimum=0, maximum=2**53)
SCENARIOS = Column(
    "scenarios",
    Kind.INTEGER,
    "How many scenarios to simulate.",
    default=100_000,
    minimum=100,
    maximum=20_000_000,
)
CONFIDENCE = Column(
    "confidence", Kind.RATE, "The confidence level.", default=0.999, minimum=0.5, below=1
)
THREADS = Column(
    "threads",
    Kind.INTEGER,
    "How many cores to use. It never changes a figure.",
    blank_means="all",
    minimum=1,
    maximum=1024,
    recorded=False,
)
# Every command takes these as options, so that one script can drive them all.
COMMON_SETTINGS = (RULES, DATE, SEED, SCENARIOS, CONFIDENCE, THREADS)


@frozen
class Entry:
    """A setting as the user gave it."""

    key: str
    value: object
    place: Place
    # That of its file. A command line or a program writes a decimal point.
    style: Style = _TYPED
    is_1904: bool = False


@frozen
class Settings:
    """Typed settings by name. The plain getters are for those that have a default."""

    declared: Mapping[str, Column]
    values: dict[str, Any]
    entries: Mapping[str, Entry]
    faults: Faults

    def given(self, name: str) -> bool:
        return name in self.entries

    def number(self, name: str) -> float:
        return float(self.values[name])

    def integer(self, name: str) -> int:
        return int(self.values[name])

    def flag(self, name: str) -> bool:
        return bool(self.values[name])

    def text(self, name: str) -> str:
        return str(self.values[name])

    def choice(self, name: str, choices: type[C]) -> C:
        return choices(self.values[name])

    def optional_number(self, name: str) -> float | None:
        return None if self.values[name] is None else self.number(name)

    def optional_integer(self, name: str) -> int | None:
        return None if self.values[name] is None else self.integer(name)

    def optional_text(self, name: str) -> str | None:
        return None if self.values[name] is None else self.text(name)

    def optional_choice(self, name: str, choices: type[C]) -> C | None:
        return None if self.values[name] is None else self.choice(name, choices)

    def date(self, name: str = "date") -> datetime.date | None:
        return self.values[name]

    def texts(self, name: str) -> list[str]:
        """A text setting that lists several values, parted by `|` or commas."""
        parts = (self.optional_text(name) or "").replace(",", "|").split("|")
        return [part.strip() for part in parts if part.strip()]

    def place_of(self, name: str) -> Place:
        return self.entries[name].place if self.given(name) else Place()

    def fault(self, name: str, expected: str) -> None:
        value = self.entries[name].value if self.given(name) else self.values[name]
        found = "not given" if value is None else written(value)
        self.faults.add(self.place_of(name), f"setting {name}", found, expected)

    def infer(self, name: str, value: object) -> None:
        """Set a value that the input implies. It is recorded, and `given` stays false."""
        self.values[name] = value

    def but(self, **changes: object) -> "Settings":
        """The same settings with some values changed, as under a stress."""
        entries = {name: Entry(name, value, Place()) for name, value in changes.items()}
        return replace(self, values={**self.values, **changes}, entries={**self.entries, **entries})

    def record(self) -> dict[str, Any]:
        """Every setting that can move a figure, as plain JSON values."""
        return {
            name: written(value) if isinstance(value, Choice | datetime.date) else value
            for name, value in self.values.items()
            if self.declared[name].recorded
        }


def typed_entries(given: Mapping[str, object], options: ReadOptions) -> list[Entry]:
    """The settings of a command line or a call, in the style that its options name."""
    checked = options.checked()
    decimal = Way(checked.decimal, "as --decimal says") if checked.decimal else _TYPED.decimal
    style = Style(decimal, Way(checked.date_order))
    return [Entry(key, value, Place(), style) for key, value in given.items()]


def setting_named(key: str, declared: Iterable[Column]) -> Column | None:
    for column in declared:
        if fold(key) in (fold(name) for name in (column.name, *column.aliases)):
            return column
    return None


def parse_settings(
    declared: tuple[Column, ...], entries: Iterable[Entry], faults: Faults
) -> Settings:
    """Later entries override earlier ones. A faulty entry leaves the default standing."""
    chosen: dict[str, Entry] = {}
    for entry in entries:
        if column := setting_named(entry.key, declared):
            chosen[column.name] = entry
        else:
            names = [column.name for column in declared]
            hint = did_you_mean(entry.key, names) or f": {', '.join(names)}"
            faults.add(entry.place, f"setting '{entry.key}'", "unknown", f"a known one{hint}")

    values: dict[str, Any] = {column.name: column.default for column in declared}
    settings = Settings({column.name: column for column in declared}, values, chosen, faults)
    for name, entry in chosen.items():
        try:
            values[name] = parse_value(
                entry.value, settings.declared[name], entry.style, entry.is_1904
            )
        except ValueError as error:
            settings.fault(name, str(error))
    return settings
