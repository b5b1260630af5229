"""Headers that named no column, and columns that no header named."""

import re
from dataclasses import dataclass, field

from capitool.coded import Words
from capitool.notes import Notes
from capitool.spelling import did_you_mean, listed
from capitool.tables.cells.units import is_unit, splits_of, words_of
from capitool.tables.cells.words import BROKEN
from capitool.tables.declare import Column
from capitool.tables.layout.draft import Draft
from capitool.tables.layout.names import Names, key_of
from capitool.tables.layout.slips import could_be, hint_for, meant_by
from capitool.tables.sources.sheet import letters_of

_MOST_LISTED = 30


@dataclass
class Leftovers:
    """All that a run did not use, gathered for a single warning."""

    # By what they are: `columns of loans`, `sheets`.
    strange: dict[str, list[str]] = field(default_factory=dict)
    # Those that another command reads, or that the user has called unused.
    expected: dict[str, list[str]] = field(default_factory=dict)

    def add(self, what: str, name: str, is_expected: bool) -> None:
        (self.expected if is_expected else self.strange).setdefault(what, []).append(name)

    def report(self, notes: Notes) -> None:
        for kinds, note in ((self.strange, notes.warn), (self.expected, notes.assume)):
            if kinds:
                parts = (f"{what}: {listed(names, _MOST_LISTED)}" for what, names in kinds.items())
                note(f"Not used: {'; '.join(parts)}.")


def check_headers(draft: Draft, neighbours: list[Names], leftovers: Leftovers) -> dict[str, Words]:
    """Record the faults of the header in the draft, and return its unused columns."""
    present = {written.column.name for written in draft.written.values()}
    absent = {x.name: x for x in draft.spec.columns if x.name not in present}
    rivals, unused = draft.header.matches.rivals, {}
    for position, earlier in rivals.items():
        _fault_second_header(draft, position, earlier)
    first_of: dict[str, int] = {}
    for position, raw in draft.others.items():
        if position in rivals:
            continue
        header = draft.header_of(position) or f"column {letters_of(position)}"
        is_waived = draft.names.is_unused(header)
        if re.search(BROKEN, header) and not is_waived:
            # It may have been the header of any column.
            draft.fault(draft.header_cell(position), "header", header, "the column's name")
            continue
        # An industry layout has a hundred fields of which we need a few.
        is_expected = (
            is_waived or bool(draft.spec.signature) or any(x.of(header) for x in neighbours)
        )
        if (earlier := first_of.setdefault(header, position)) != position:
            if not is_waived:
                _fault_second_header(draft, position, earlier)
            header = f"{header} ({letters_of(position)})"
        elif is_expected or draft.names.of(header):
            leftovers.add(f"columns of {draft.spec.name}", header, is_expected)
        elif (meant := _slip(header, absent)) and (
            absent[meant].required or could_be(raw, absent[meant])
        ):
            _fault_slip(draft, position, meant)
            absent.pop(meant)
        else:
            hint = f" (did you mean '{meant}'?)" if meant else hint_for(header, absent)
            leftovers.add(f"columns of {draft.spec.name}", header + hint, False)
        unused[header] = Words(raw.all_text())
    for column in absent.values():
        if column.required:
            _fault_missing(draft, column)
    return unused


def _slip(header: str, absent: dict[str, Column]) -> str | None:
    words = words_of(header)
    stems = [
        "_".join(words[: -len(unit)]) for _, unit in splits_of(header) if is_unit(" ".join(unit))
    ]
    slips = [meant_by(name, absent) for name in (header, *stems)]
    if header.endswith((")", "]")):
        # The column itself, with a unit or a remark that we do not understand.
        names = {name for name, _ in splits_of(header)}
        slips += [x for x in absent if names & set(map(key_of, (x, *absent[x].aliases)))]
    return next(filter(None, slips), None)


def _fault_slip(draft: Draft, position: int, meant: str) -> None:
    header = draft.header_of(position) or f"column {letters_of(position)}"
    draft.fault(
        draft.header_cell(position),
        f"column '{header}'",
        "unknown",
        f"a known one (did you mean '{meant}'?). Correct it, or say "
        f"--column {quoted(f'{meant}={header}')} or --unused {quoted(header)}",
    )


def _fault_second_header(draft: Draft, position: int, earlier: int) -> None:
    header, first = draft.header_of(position), draft.header_of(earlier)
    written = draft.written.get(earlier)
    way_out = "rename or remove one"
    if written is None or header.casefold() != first.casefold():
        way_out += f", or say --unused {quoted(header)}"
    draft.fault(
        draft.header_cell(position),
        f"column '{header}'",
        f"a duplicate of '{first}' in {draft.header_cell(earlier).cell}",
        f"one header for {written.column.name if written else 'each column'}: {way_out}",
    )


def _fault_missing(draft: Draft, column: Column) -> None:
    headers = [draft.header_of(position)[:100] for position in draft.others]
    hint = did_you_mean(column.name, filter(None, headers))
    draft.fault(
        draft.sheet.place,
        f"column {column.name}",
        "missing",
        f"a header of that name{hint}, or --column {column.name}=HEADER",
    )


def quoted(argument: str) -> str:
    return argument if argument.replace("=", "_").isidentifier() else f'"{argument}"'
