"""Which header names which column."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import lru_cache

from capitool.frozen import frozen
from capitool.tables.cells.units import Unit, splits_of, unit_for, words_of
from capitool.tables.declare import Column, Kind, TableSpec
from capitool.tables.options import ReadOptions

_LONGEST_HEADER = 300
# They say how a name is written, and not whose it is.
_REMARKS = {"name", "nombre", "code", "codigo", "iso", "isocode", "codigoiso", "iso2", "iso3"}


class Rank(IntEnum):
    """Of two headers for one column, the lower rank wins."""

    MAPPED = 0
    NAME = 1
    ALIAS = 2
    # `Borrower name`, `Country (ISO)`. Of two such headers the first is taken.
    DESCRIBED = 3


@frozen
class Match:
    column: Column
    rank: Rank
    unit: Unit | None = None


@dataclass
class Matches:
    by_position: dict[int, Match] = field(default_factory=dict)
    # A header that names a column as well as an earlier one does, and that one's position.
    rivals: dict[int, int] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        return {match.column.name for match in self.by_position.values()}


@lru_cache(maxsize=8192)
def key_of(name: str) -> str:
    """`Maturity date`, `maturity_date` and `MaturityDate` have one key."""
    return "".join(words_of(name[:_LONGEST_HEADER]))


def for_table(name: str, table: str) -> str:
    """An option may name a column as `loans.amount`."""
    prefix, dot, rest = name.partition(".")
    return rest if dot and key_of(prefix) == key_of(table) else name


class Names:
    """Everything that a table's columns may be called in this run."""

    def __init__(self, spec: TableSpec, table: str = "", options: ReadOptions | None = None):
        options, table = options or ReadOptions(), table or spec.name
        self.spec = spec
        self._unused = {_exact(for_table(name, table)) for name in options.unused}
        self._known: dict[str, list[Match]] = defaultdict(list)
        # `Margin (%)` is the column margin_bp.
        self._stems: dict[str, list[Match]] = defaultdict(list)
        for column in spec.columns:
            for rank, names in ((Rank.NAME, [column.name]), (Rank.ALIAS, column.aliases)):
                for key in dict.fromkeys(map(key_of, names)):
                    self._known[key].append(Match(column, rank))
                    if column.kind is Kind.BASIS_POINTS and key.endswith(("bp", "pb")):
                        self._stems[key[:-2]].append(Match(column, rank))
        self._mapped = _mapped(spec.columns, table, options.columns)

    def is_unused(self, header: str) -> bool:
        return bool(self._unused) and _exact(header) in self._unused

    def of(self, header: str) -> list[Match]:
        """The columns that this header could name."""
        if not header or len(header) > _LONGEST_HEADER or self.is_unused(header):
            return []
        if mapped := self._mapped.get(key_of(header)):
            return [Match(mapped, Rank.MAPPED, stated_unit(header, mapped))]
        if self.spec.header_key is not None:
            reduced = self._known.get(key_of(self.spec.header_key(header)))
            return reduced or self._known.get(key_of(header), [])
        return self._known.get(key_of(header)) or list(self._with_unit(header))

    def match(self, headers: Sequence[str]) -> Matches:
        matches = Matches()
        taken: dict[str, int] = {}
        offers = [(at, match) for at, header in enumerate(headers) for match in self.of(header)]
        for position, match in sorted(offers, key=lambda offer: offer[1].rank):
            if position in matches.by_position:
                continue
            earlier = taken.setdefault(match.column.name, position)
            if earlier == position:
                matches.by_position[position] = match
                matches.rivals.pop(position, None)
            elif matches.by_position[earlier].rank == match.rank != Rank.DESCRIBED:
                matches.rivals[position] = earlier
        return matches

    def _with_unit(self, header: str) -> Iterator[Match]:
        for name, words in splits_of(header):
            for match in (*self._known.get(name, ()), *self._stems.get(name, ())):
                if unit := unit_for(words, match.column.kind):
                    yield Match(match.column, match.rank, unit)
                elif "".join(words) in _REMARKS and (
                    match.column.is_name or match.column.vocabulary
                ):
                    yield Match(match.column, Rank.DESCRIBED)


def stated_unit(header: str, column: Column) -> Unit | None:
    units = (unit_for(words, column.kind) for _, words in splits_of(header))
    return next(filter(None, units), None)


def _exact(header: str) -> str:
    """As `key_of`, but a matrix's `BBB+` and `BBB-` stay apart."""
    return key_of(header) + (header[-1] if header.endswith(("+", "-")) else "")


def _mapped(columns: Iterable[Column], table: str, pairs: Mapping[str, str]) -> dict[str, Column]:
    by_key = {key_of(column.name): column for column in columns}
    ours = ((key_of(for_table(name, table)), theirs) for name, theirs in pairs.items())
    return {key_of(theirs): by_key[key] for key, theirs in ours if key in by_key}
