"""The cover shares and fees that the user wants in the grid."""

from capitool.frozen import frozen
from capitool.tables.cells.style import Style
from capitool.tables.cells.value import parse_value
from capitool.tables.declare import Column, Kind
from capitool.tables.settings import Settings

_COVER = Column("cover", Kind.RATE, "", minimum=0, maximum=1)
_FEE = Column("fee_bp", Kind.BASIS_POINTS, "", minimum=0, maximum=10_000)
_MOST_STEPS = 25


@frozen
class Axes:
    covers: list[float]
    # Empty where the fees are ours to choose.
    fees_bp: list[float]


def read_axes(settings: Settings) -> Axes:
    def listed(name: str, column: Column) -> list[float]:
        parts = [part for part in (settings.optional_text(name) or "").split("|") if part.strip()]
        style = settings.entries[name].style if settings.given(name) else Style()
        try:
            values = sorted({float(parse_value(part.strip(), column, style)) for part in parts})
        except ValueError:
            values = []
        if parts and not 0 < len(values) <= _MOST_STEPS:
            wanted = f"up to {_MOST_STEPS} values parted by |, each {column.expected}"
            settings.fault(name, wanted)
        return values

    return Axes(listed("grid_covers", _COVER), listed("grid_fees_bp", _FEE))
