"""Slotted loans in the layouts of EU CR10 (Regulation 2021/637) and C 08.06 (2021/451)."""

import numpy as np

from capitool.arrays import Floats, Ints, sum_by
from capitool.book.slots import Slot
from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.law import in_force, total_of
from capitool.models.basel.report.fields import money, rate, text
from capitool.models.basel.totals.outcome import Outcome
from capitool.models.basel.weigh import Weighed
from capitool.models.basel.weights.slotting import slot_rates, takes_short_weights
from capitool.result import Field, ResultTable

# The sheets, in the order of their numbers. The last is for rules with their own HVCRE weights.
_SHEETS = (
    "project finance",
    "real estate",
    "object finance",
    "commodities finance",
    "high-volatility real estate",
)
_SHEET_OF_CLASS = {
    ExposureClass.PROJECT_FINANCE: 0,
    ExposureClass.REAL_ESTATE: 1,
    ExposureClass.HVCRE: 1,
    ExposureClass.OBJECT_FINANCE: 2,
    ExposureClass.COMMODITY_FINANCE: 3,
}
_HVCRE = len(_SHEETS) - 1
_SHORT, _LONG, _STRONGER = range(3)
_BANDS = ("under 2.5 years", "2.5 years or more", "substantially stronger")
_SHAPE = (len(_SHEETS), len(Slot), len(_BANDS))


@frozen
class _Grid:
    """Sums by sheet, slot and band. The part moved to a guarantor is only in the first two."""

    loans: Floats
    drawn: Floats
    undrawn: Floats
    after_cover: Floats
    undrawn_after_cover: Floats
    collateral: Floats
    exposure: Floats
    undrawn_exposure: Floats
    rwa: Floats
    expected_loss: Floats
    provisions: Floats


def supervisory_tables(outcome: Outcome) -> list[ResultTable]:
    """A pair of sheets for each type that the book holds, and how they meet the totals."""
    weighed = outcome.weighed
    book = weighed.book
    rows = np.flatnonzero(book.is_slotted & ~weighed.is_securitised)
    if not len(rows):
        return []
    book.warn(
        book.is_slotted & np.isnan(book.maturity),
        "With no maturity, CR10 and C 08.06 show these as of 2.5 years or more: {loans}.",
    )
    grid = _grid(weighed, rows)
    sheets = [_Sheet(weighed, grid, n) for n in range(len(_SHEETS)) if grid.loans[n].any()]
    return [
        *(sheet.cr10() for sheet in sheets),
        *(sheet.c0806() for sheet in sheets),
        _reconciliation(outcome, grid, rows),
    ]


def _grid(weighed: Weighed, rows: Ints) -> _Grid:
    book, loans, bands = weighed.book, weighed.loans, weighed.loans.borrowers.bands
    sheet = np.array([_SHEET_OF_CLASS.get(each, 0) for each in ExposureClass])
    sheet = np.where(bands.is_hvcre[rows], _HVCRE, sheet[book.exposure_class[rows]])
    band = np.where(
        bands.is_stronger[rows], _STRONGER, np.where(bands.is_short[rows], _SHORT, _LONG)
    )
    cell = np.ravel_multi_index((sheet, book.slot[rows], band), _SHAPE)

    def total(values: Floats) -> Floats:
        return sum_by(cell, values, int(np.prod(_SHAPE))).reshape(_SHAPE)

    drawn, undrawn = (book.loans.numbers(name)[rows] for name in ("amount", "undrawn"))
    uncovered = np.maximum(1 - loans.covered[rows], 0)
    kept = np.maximum(uncovered - loans.secured.share[rows], 0)
    exposure = weighed.exposure[rows] * kept
    provisions = book.loans.numbers("provisions")[rows]
    if (for_country := weighed.country_risk_provision) is not None:
        provisions = provisions + for_country[rows]
    return _Grid(
        total(np.ones(len(rows))),
        total(drawn),
        total(undrawn),
        total((drawn + undrawn) * uncovered),
        total(undrawn * uncovered),
        total((drawn + undrawn) * loans.secured.share[rows]),
        total(exposure),
        total(np.maximum(exposure - drawn * kept, 0)),
        total(exposure * loans.secured.weight[rows] * loans.factors.both[rows]),
        total(exposure * loans.secured.loss[rows]),
        total(provisions),
    )


class _Sheet:
    """The rows of one type of lending, empty ones included, and the two totals."""

    def __init__(self, weighed: Weighed, grid: _Grid, number: int) -> None:
        self.grid, self.number, self.rules = grid, number, weighed.book.rules
        stronger = in_force(self.rules, "slotting.stronger")
        # Row code, slot and band. The extra rows follow the UK's OF 08.06.
        cells = [(20 * slot + 10 * (band + 1), slot, band) for slot in Slot for band in (0, 1)]
        cells += [
            (15 + 10 * slot, slot, _STRONGER)
            for slot in Slot
            if stronger and slot.label in stronger["slots"]
        ]
        codes, self.slot, self.band = np.array(sorted(cells)).T
        preferential = (self.band == _STRONGER) | (
            (self.band == _SHORT) & takes_short_weights(weighed.book)
        )
        base, lower = (slot_rates(self.rules, number == _HVCRE, row)[0] for row in (False, True))
        weight = np.where(preferential, lower[self.slot], base[self.slot])
        self.weight = np.append(weight, [np.nan, np.nan])
        self.headings = [
            text("row", "Row", [f"{code:04d}" for code in (*codes, 110, 120)]),
            text(
                "category", "Category", [*(f"Category {s + 1}" for s in self.slot), *["Total"] * 2]
            ),
            text("maturity", "Remaining maturity", [_BANDS[b] for b in (*self.band, 0, 1)]),
        ]

    def column(self, name: str, label: str, sums: Floats) -> Field:
        values = sums[self.number, self.slot, self.band]
        totals = [values[self.band == _SHORT].sum(), values[self.band != _SHORT].sum()]
        return money(name, label, np.append(values, totals) + 0.0, adds_up=False)

    def cr10(self) -> ResultTable:
        grid, number = self.grid, self.number + 1
        in_default = np.append(self.slot == Slot.DEFAULT, [False, False])
        fields = [
            *self.headings,
            self.column("a", "On-balance-sheet exposure", grid.drawn),
            self.column("b", "Off-balance-sheet exposure", grid.undrawn),
            rate("c", "Risk weight", np.where(in_default, np.nan, self.weight)),
            self.column("d", "Exposure value", grid.exposure),
            self.column("e", "Risk-weighted exposure amount", grid.rwa),
            self.column("f", "Expected loss amount", grid.expected_loss),
        ]
        note = "A part moved to a guarantor stays in columns a and b, and leaves d, e and f."
        return ResultTable(f"cr10_{number}", f"CR10.{number}: {_SHEETS[self.number]}", fields, note)

    def c0806(self) -> ResultTable:
        grid = self.grid
        secured = []
        if in_force(self.rules, "collateral.cash_on_slotting"):
            secured = [self.column("c0031", "Cash collateral", -grid.collateral)]
        fields = [
            *self.headings,
            self.column("c0010", "Original exposure", grid.drawn + grid.undrawn),
            self.column("c0020", "After substitution", grid.after_cover),
            self.column("c0030", "Of which off balance sheet", grid.undrawn_after_cover),
            *secured,
            self.column("c0040", "Exposure value", grid.exposure),
            self.column("c0050", "Of which off balance sheet", grid.undrawn_exposure),
            self.column("c0060", "Of which counterparty credit risk", np.zeros(_SHAPE)),
            rate("c0070", "Risk weight", self.weight),
            self.column("c0080", "RWA after supporting factors", grid.rwa),
            self.column("c0090", "Expected loss amount", grid.expected_loss),
            self.column("c0100", "Value adjustments and provisions", -grid.provisions),
        ]
        note = "A part moved to a guarantor stays in column 0010, and leaves the later ones."
        title = f"C 08.06: {_SHEETS[self.number]}"
        return ResultTable(f"c_08_06_{self.number + 1}", title, fields, note)


def _reconciliation(outcome: Outcome, grid: _Grid, rows: Ints) -> ResultTable:
    weighed = outcome.weighed
    securitised = weighed.book.is_slotted & weighed.is_securitised
    others = ~weighed.book.is_slotted

    def column(name: str, label: str, values: Floats, shown: Floats) -> Field:
        moved = max(values[rows].sum() - shown.sum(), 0.0)
        rest = [total_of(values, securitised), total_of(values, others)]
        return money(name, label, np.array([shown.sum(), moved, *rest]))

    parts = [
        "in CR10 and C 08.06",
        "slotted, and moved to guarantors or secured",
        "slotted, and securitised",
        "under other approaches",
    ]
    fields = [
        text("part", "Part of the book", parts),
        column("exposure", "Exposure", weighed.exposure, grid.exposure),
        column("rwa", "RWA", weighed.rwa, grid.rwa),
        column("expected_loss", "Expected loss", weighed.expected_loss, grid.expected_loss),
    ]
    return ResultTable("template_totals", "From the templates to the totals", fields)
