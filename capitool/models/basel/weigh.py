"""The whole calculation for one book, one rule set and one set of guarantees."""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.book.guarantees import Guarantees
from capitool.coded import Coded
from capitool.frozen import frozen
from capitool.models.basel.loans import WeighedLoans, weigh_loans
from capitool.models.basel.model import Book
from capitool.models.basel.reliefs.guarantors import Guarantors, assess_guarantors
from capitool.models.basel.reliefs.reasons import COUNTS, Reason, in_words
from capitool.models.basel.securitisation.deals import form_deals
from capitool.models.basel.securitisation.relief import Tranched, weigh_deals
from capitool.models.basel.totals.country_risk import CountryRisk, country_risk


@frozen
class Weighed:
    """The figures of each loan, with every step that led to them."""

    loans: WeighedLoans
    guarantors: Guarantors
    tranched: Tranched
    # The loans under the standardised approach alone, worked out when first asked for.
    twin: Callable[[], WeighedLoans]

    @property
    def book(self) -> Book:
        return self.loans.book

    @property
    def exposure(self) -> Floats:
        return self.loans.exposure.value

    @cached_property
    def is_securitised(self) -> Bools:
        deals, inside = self.tranched.deals, np.zeros(len(self.book), dtype=bool)
        inside[deals.member] = self.tranched.counts[deals.member_deal]
        return inside

    @cached_property
    def risk_weight(self) -> Floats:
        """A deal's RWA is spread over its loans in step with their RWA without it."""
        if not self.tranched.counts.any():
            return self.loans.after_factors
        deals, weight = self.tranched.deals, self.loans.after_factors.copy()
        left = share(self.tranched.rwa, self.tranched.pools.rwa, 1.0)
        weight[deals.member] *= np.where(self.tranched.counts, left, 1.0)[deals.member_deal]
        return weight

    @cached_property
    def rwa(self) -> Floats:
        return self.exposure * self.risk_weight

    @cached_property
    def expected_loss(self) -> Floats:
        """A securitised loan keeps none of its own (CRE35.2), only an IRB guarantor's."""
        tranched, deals, loss = self.tranched, self.tranched.deals, self.exposure * self.loans.loss
        theirs = share(tranched.expected_loss, deals.total(self.exposure[deals.member]))
        inside = tranched.counts[deals.member_deal]
        rows = deals.member[inside]
        loss[rows] = self.exposure[rows] * theirs[deals.member_deal[inside]]
        return loss

    @cached_property
    def country_risk(self) -> CountryRisk | None:
        return country_risk(self.book, self.guarantors)

    @property
    def country_risk_provision(self) -> Floats | None:
        return None if self.country_risk is None else self.country_risk.provision

    @cached_property
    def link_reason(self) -> Ints:
        """For each guarantee and each loan that it touches: why it earns nothing, or COUNTS."""
        guarantors, tranched, deals = self.guarantors, self.tranched, self.tranched.deals
        reason = np.empty(len(guarantors.link_loan), dtype=np.int8)
        reason[~guarantors.is_tranched[guarantors.link_guarantee]] = self.loans.slices.reason
        of_deal = np.append(tranched.reason, COUNTS)[deals.link_deal]
        moves = np.zeros(len(guarantors.guarantees), dtype=bool)
        moves[deals.layers.guarantee[deals.span_layer[tranched.covered > 0]]] = True
        idle = ~moves[guarantors.link_guarantee[deals.link]]
        of_deal[(of_deal == COUNTS) & idle] = Reason.NOTHING_LEFT
        reason[deals.link] = np.where(deals.link_deal == BLANK, deals.link_reason, of_deal)
        return reason

    @cached_property
    def guarantee_reason(self) -> Ints:
        return self._reason_by(self.guarantors.link_guarantee, len(self.guarantors.guarantees))

    @property
    def guarantee_no_relief(self) -> Coded:
        """Why each guarantee lowers no weight, in words; blank if it does."""
        return in_words(self.guarantee_reason)

    @property
    def no_relief(self) -> Coded:
        """Why none of a loan's guarantees lowers its weight; blank if one does or it has none."""
        return in_words(self._reason_by(self.guarantors.link_loan, len(self.book)))

    def _reason_by(self, owner: Ints, owners: int) -> Ints:
        # COUNTS is the lowest code, so one link that counts clears its owner.
        reason = np.full(owners, COUNTS, dtype=np.int8)
        reason[owner] = len(Reason)
        np.minimum.at(reason, owner, self.link_reason)
        return reason

    def under_standardised(self) -> "Weighed":
        """The same book and cover wholly under the standardised approach, for the output floor."""
        twin, deals = self.twin(), self.tranched.deals
        tranched = weigh_deals(
            twin, self.guarantors, deals, lambda: twin.after_guarantees, self.tranched
        )
        return Weighed(twin, self.guarantors, tranched, self.twin)


def weigh(book: Book, guarantees: Guarantees | None = None, *, quiet: bool = False) -> Weighed:
    """Weigh a faultless book with these guarantees, or its own. A quiet run leaves no notes."""
    book = book.quiet() if quiet else book
    guarantors = assess_guarantors(book, book.guarantees if guarantees is None else guarantees)
    loans = weigh_loans(book, guarantors)

    @cache
    def twin() -> WeighedLoans:
        if book.is_standardised.all():
            return loans
        return weigh_loans(book.standardised_twin(), guarantors)

    deals = form_deals(book, guarantors)
    tranched = weigh_deals(loans, guarantors, deals, lambda: twin().after_guarantees)
    return Weighed(loans, guarantors, tranched, twin)
