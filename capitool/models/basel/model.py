"""A loan book as one rule set sees it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.guarantees import Guarantees
from capitool.coded import Coded, first_given
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.basel.assignment import Assignment
from capitool.models.basel.choices import PROPERTY, Approach, ExposureClass
from capitool.models.basel.law import among
from capitool.notes import Notes
from capitool.rules.ruleset import Reliance, RuleSet
from capitool.tables.settings import Settings
from capitool.tables.table import Table


@frozen
class Book:
    """What has been settled about each loan. The other columns are read from `loans`."""

    inputs: Inputs
    rules: RuleSet
    notes: Notes
    loans: Table
    guarantees: Guarantees
    currency: Coded
    exposure_class: Ints
    approach: Ints
    # BLANK unless the loan is slotted.
    slot: Ints
    defaulted: Bools
    subordinated: Bools
    # The agency rating that counts, as a notch of the common scale; BLANK if unrated.
    notch: Ints
    pd: Floats
    # Years to the final payment.
    maturity: Floats
    # The IRB maturity before its limits, wherever the formula uses a computed one.
    effective_maturity: Floats
    assignment: Assignment | None
    # The loans' real approaches, when this is the book's standardised twin for the output floor.
    real_approach: Ints | None = None

    def __len__(self) -> int:
        return len(self.loans)

    @property
    def settings(self) -> Settings:
        return self.inputs.settings

    @cached_property
    def committed(self) -> Floats:
        """Drawn and undrawn together, which is what `cover` is a share of."""
        drawn, undrawn = self.loans.numbers("amount"), self.loans.numbers("undrawn")
        return drawn + undrawn if self.loans.has("undrawn") else drawn

    @cached_property
    def is_standardised(self) -> Bools:
        return self.approach == int(Approach.STANDARDISED)

    @cached_property
    def is_slotted(self) -> Bools:
        return self.approach == int(Approach.SLOTTING)

    @cached_property
    def is_advanced(self) -> Bools:
        return self.approach == int(Approach.AIRB)

    @cached_property
    def uses_formula(self) -> Bools:
        """Foundation or advanced IRB, equity apart."""
        return among(self.approach, (Approach.FIRB, Approach.AIRB)) & ~self.of(ExposureClass.EQUITY)

    @cached_property
    def is_development(self) -> Bools:
        """Real estate lending to buy, develop or build on land."""
        presumed = self.of(ExposureClass.HVCRE) & ~self.loans.given("development")
        return presumed | (self.of(*PROPERTY) & self.loans.flags("development"))

    def of(self, *classes: ExposureClass) -> Bools:
        return among(self.exposure_class, classes)

    def names_of(self, loan: Ints, pool: Ints) -> Coded:
        """The id of each of these loans, or the name of the pool where the loan is BLANK."""
        ids, pools = self.loans.text("id"), self.loans.text("pool").categories
        codes = np.where(loan == BLANK, BLANK, ids.codes[loan])
        return first_given(Coded(codes, ids.categories), Coded(pool, pools))

    def warn(self, where: Bools, text: str) -> None:
        """Warn about these loans, if there are any. `{loans}` in the text names them."""
        if where.any():
            self.notes.warn(text.replace("{loans}", self.loans.named(where, "loan")))

    def assume(self, where: Bools, text: str) -> None:
        if where.any():
            self.notes.assume(text.replace("{loans}", self.loans.named(where, "loan")))

    def standardised_twin(self) -> "Book":
        """The same loans wholly under the standardised approach, with notes kept apart."""
        approach = np.full(len(self), Approach.STANDARDISED, dtype=np.int16)
        return replace(self, approach=approach, real_approach=self.approach, notes=Notes())

    def quiet(self) -> "Book":
        """The same book for a trial run, which leaves nothing in the report."""
        unrecorded = Reliance()
        provisions = {
            name: replace(provision, reliance=unrecorded)
            for name, provision in self.rules.provisions.items()
        }
        return replace(self, rules=replace(self.rules, provisions=provisions), notes=Notes())
