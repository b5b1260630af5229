"""The cover as the regulations see it: the bank's RWA, and an insurer's spread SCR."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Floats
from capitool.book.guarantees import Guarantees
from capitool.book.ratings import DEFAULT_NOTCH, SCALE, second_best_notch
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.basel.book import Book, missing_columns, read_book
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.downgrade import downgraded
from capitool.models.basel.weigh import Weighed, weigh
from capitool.models.creditmetrics import model as credit
from capitool.models.risk_sharing.pair import Pair
from capitool.models.solvency.market.loan_spread import loan_spread
from capitool.rules.loader import load
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.table import Cells

_NO_RELIEF = "No relief: "


@frozen
class View:
    """One regime's figure by loan and, by guarantee, why it earns nothing (blank if it does)."""

    figure: Pair
    no_relief: Coded

    @staticmethod
    def unknown(loans: int, guarantees: int) -> "View":
        return View(Pair(*np.full((2, loans), np.nan)), coded_text(np.full(guarantees, BLANK), []))


@frozen
class BankView:
    rwa: View
    # Banco de España's provision for country risk; None where the loans give no group.
    provision: Pair | None


@frozen
class Regulators:
    inputs: Inputs
    # Each is None where the input cannot support that view.
    basel: Book | None
    solvency: RuleSet | None
    capital_ratio: float

    def bank(
        self, guarantees: Guarantees, book: Book | None = None, quiet: bool = False
    ) -> BankView:
        """With `quiet`, a trial that leaves no warning."""
        book = self.basel if book is None else book
        if book is None:
            return BankView(View.unknown(len(self.inputs.tables["loans"]), len(guarantees)), None)
        without = self._uncovered if book is self.basel else _without_cover(book, quiet)
        covered = weigh(book, guarantees, quiet=quiet)
        before, after = without.country_risk_provision, covered.country_risk_provision
        return BankView(
            View(Pair(without.rwa, covered.rwa), covered.guarantee_no_relief),
            None if before is None or after is None else Pair(before, after),
        )

    @cached_property
    def _uncovered(self) -> Weighed:
        assert self.basel is not None
        return _without_cover(self.basel, quiet=False)

    def bank_downgraded(
        self, guarantees: Guarantees, notches: int, before: credit.Book, after: credit.Book
    ) -> BankView:
        """IRB loans take the economic book's stressed PDs, and slots follow its ratings."""
        if self.basel is None:
            return self.bank(guarantees)
        obligor = before.loans.obligor
        stressed, notch = after.obligors.pd[obligor], before.obligors.notch[obligor]
        book = downgraded(self.basel, notches, pd=stressed, notch=notch)
        return self.bank(guarantees, book, quiet=True)

    def insurer(self, guarantees: Guarantees, notches: int = 0) -> View:
        """With the agency ratings so many notches lower. An unrated loan stays unrated."""
        loans = self.inputs.tables["loans"]
        if notches and loans.has("rating"):
            lowered = Cells(_lowered(loans.text("rating"), notches), loans.given("rating"))
            loans = replace(loans, cells={**loans.cells, "rating": lowered})
        if self.solvency is None:
            return View.unknown(len(loans), len(guarantees))
        kind = loans.codes("class")
        exempt = np.isin(kind, (ExposureClass.MDB_ZERO, ExposureClass.INTERNATIONAL_ORGANISATION))
        spread = loan_spread(
            loans,
            guarantees,
            self.solvency,
            self.inputs,
            government=kind == ExposureClass.SOVEREIGN,
            exempt=exempt,
        )
        reasons = [
            text.removeprefix(_NO_RELIEF) if text.startswith(_NO_RELIEF) else None
            for text in spread.reason.categories
        ]
        value: Floats = loans.numbers("amount")
        return View(
            Pair(spread.without, spread.with_cover).times(value),
            coded_text(spread.reason.codes, reasons),
        )


def _lowered(ratings: Coded, notches: int) -> Coded:
    """Nothing is pushed into default."""
    notch = second_best_notch(ratings).astype(np.int64)
    lower = np.maximum(notch, np.minimum(notch + notches, DEFAULT_NOTCH - 1))
    return coded_text(np.where(notch == BLANK, BLANK, lower), SCALE)


def _without_cover(book: Book, quiet: bool) -> Weighed:
    return weigh(book, book.guarantees.only(np.arange(0)), quiet=quiet)


def read_regulators(inputs: Inputs) -> Regulators:
    loans, settings = inputs.tables["loans"], inputs.settings
    ratio = settings.optional_number("capital_ratio")
    usual = inputs.rules.chosen("basel", "crr3")["capital"].number("ratio")
    if missing := missing_columns(inputs):
        inputs.notes.warn(f"RWA is not available: loans has no column {listed(missing)}.")

    if (undated := ~loans.given("duration")).any():
        whose = (
            f"is blank on {loans.named(undated, 'loan')}"
            if loans.has("duration")
            else "is not given"
        )
        inputs.notes.warn(f"spread_scr is not available: duration {whose}.")
    is_asked_for = any(load(name).family == "solvency" for name in settings.texts("rules"))
    return Regulators(
        inputs,
        None if missing else read_book(inputs),
        inputs.rules.chosen("solvency", "eu-2019") if is_asked_for or not undated.all() else None,
        usual if ratio is None else ratio,
    )
