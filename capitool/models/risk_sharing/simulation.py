"""Both sides on the same scenarios: one year of the whole book, and the life of each tranche."""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from capitool.arrays import BLANK, Floats, Ints, share
from capitool.frozen import frozen
from capitool.models.creditmetrics.importance import tuned
from capitool.models.creditmetrics.inputs import Mode
from capitool.models.creditmetrics.measures import Sample
from capitool.models.creditmetrics.model import Book
from capitool.models.creditmetrics.simulation import Events, Simulator, Tilt
from capitool.models.creditmetrics.valuation import value_book
from capitool.models.creditmetrics.workers import Workers
from capitool.models.risk_sharing.cover.pools import PoolLosses
from capitool.models.risk_sharing.cover.settlement import Settler
from capitool.models.risk_sharing.cover.terms import Cover
from capitool.models.risk_sharing.guarantors import Guarantors
from capitool.models.risk_sharing.pair import Pair
from capitool.models.risk_sharing.years import loan_life, whole_years
from capitool.progress import Progress

# The life of a large pool holds so many defaults that fewer scenarios settle it as well.
_MOST_DEFAULTS, _MOST_CELLS, _FEWEST_LIVES = 10_000_000, 10_000_000, 5_000


@frozen
class OneYear:
    """The lender's loss in each scenario, and the guarantors', which make up the whole."""

    simulator: Simulator
    settler: Settler
    without: Sample
    paid: Floats
    # The principal lost, before cover: its exact mean is known, which steadies that of `paid`.
    principal: Floats

    @cached_property
    def covered(self) -> Sample:
        return Sample(self.without.loss - self.paid, self.without.weight)

    @cached_property
    def claims(self) -> Sample:
        return Sample(self.paid, self.without.weight)

    @cached_property
    def expected(self) -> Pair:
        """The mean loss, changes of rating included."""
        portfolio, weight = self.simulator.portfolio, self.without.weight
        loans = portfolio.book.loans
        principal = loans.total(portfolio.pd[loans.obligor] * loans.ead * loans.lgd)
        taken = share((weight * self.paid).sum(), (weight * self.principal).sum())
        whole = np.asarray(loans.total(portfolio.expected_loss))
        return Pair(whole, whole - taken * principal)

    def var(self, confidence: float) -> Pair:
        return Pair(*(np.asarray(side.var(confidence)) for side in (self.without, self.covered)))

    def es(self, confidence: float) -> Pair:
        sides = (self.without, self.covered)
        return Pair(*(np.asarray(side.tail(confidence).es) for side in sides))

    def capital(self, confidence: float) -> Pair:
        return self.var(confidence).less(self.expected)


@frozen
class Simulation:
    """How to simulate, whatever the book and its cover."""

    seed: int
    scenarios: int
    workers: Workers
    progress: Progress

    def simulator(self, book: Book, tilt: Tilt | None = None) -> Simulator:
        return Simulator(value_book(book), self.seed, tilt)

    def tilted(self, book: Book, confidence: float) -> Simulator:
        return tuned(self.simulator(book), confidence, self.workers)

    def one_year(self, simulator: Simulator, cover: Cover, guarantors: Guarantors) -> OneYear:
        return self.one_year_of_each(simulator, [cover], guarantors)[0]

    def one_year_of_each(
        self, simulator: Simulator, covers: list[Cover], guarantors: Guarantors
    ) -> list[OneYear]:
        """Several covers, on one drawing of the scenarios."""
        settlers = [Settler(simulator, cover, guarantors) for cover in covers]
        numbers, task = np.arange(self.scenarios), partial(_totals, settlers)
        blocks = simulator.map_events(task, numbers, self.workers, progress=self.progress)
        loss, weight, principal, *paid = np.concatenate(list(blocks), axis=1)
        without = Sample(loss, weight)
        return [
            OneYear(simulator, settler, without, payments, principal)
            for settler, payments in zip(settlers, paid, strict=True)
        ]

    def pool_losses(self, book: Book, cover: Cover, guarantors: Guarantors) -> PoolLosses | None:
        """Each pool's defaults, year by year, until its last tranche's cover ends."""
        tranches = cover.tranches
        if not len(tranches):
            return None
        pooled = tranches.pool_of_loan != BLANK
        years = whole_years(
            min(cover.years[tranches.guarantee].max(), loan_life(book)[pooled].max())
        )
        portfolio = value_book(_only_defaults_of(book, book.loans.obligor[pooled]), years)
        defaults = max(portfolio.pd[book.loans.obligor].sum(), 1.0)
        affordable = min(_MOST_DEFAULTS / defaults, _MOST_CELLS / (len(tranches) * years))
        count = min(self.scenarios, max(int(affordable), _FEWEST_LIVES))
        simulator = Simulator(portfolio, self.seed)
        settler = Settler(simulator, cover, guarantors)
        blocks = list(
            simulator.map_events(
                lambda events: settler.settle(events).pools, np.arange(count), self.workers
            )
        )
        return PoolLosses(
            np.concatenate([block.loss for block in blocks], axis=-1),
            np.concatenate([block.caused for block in blocks], axis=-1),
            np.concatenate([block.failed_in for block in blocks], axis=-1),
            blocks[0].period,
        )

    def capital_by_loan(self, year: OneYear, confidence: float, relief: Floats) -> Pair:
        """Each side's capital, shared by the loans' contributions to its shortfall.

        The mean payment is shared by `relief`, each loan's fall in analytic expected loss.
        """
        portfolio = year.simulator.portfolio
        weights = np.array([side.es_weights(confidence) for side in (year.without, year.covered)])
        tail = np.flatnonzero(weights.any(axis=0))
        totals = np.zeros((2, len(relief)))
        task = partial(year.settler.losses_by_loan, weights)
        for block in year.simulator.map_events(task, tail, self.workers, True, self.progress):
            totals += block
        expected = portfolio.expected_loss
        paid = share(relief, relief.sum()) * year.expected.relief
        capital, exposure = year.capital(confidence), portfolio.book.loans.ead
        return Pair(
            _scaled(totals[0] - expected, capital.without, exposure),
            _scaled(totals[1] - expected + paid, capital.covered, exposure),
        )


def _only_defaults_of(book: Book, obligors: Ints) -> Book:
    """The book with every other borrower safe, so that no time goes on it."""
    safe = np.bincount(obligors, minlength=len(book.obligors)) == 0
    kept = replace(
        book.obligors,
        rating=np.where(safe, BLANK, book.obligors.rating),
        pd=np.where(safe, 0.0, book.obligors.pd),
    )
    return replace(book, obligors=kept, mode=Mode.DEFAULT)


def _totals(settlers: list[Settler], events: Events) -> Floats:
    settled = [settler.settle(events) for settler in settlers]
    paid = map(Settler.paid, settlers, settled)
    return np.array([events.loss, events.weight, settled[0].totals.principal, *paid])


def _scaled(parts: Floats, total: Floats, exposure: Floats) -> Floats:
    """With no tail to go by, the exposures share the total."""
    has_tail = parts.sum() > 1e-12 * exposure.sum()
    key = parts if has_tail else exposure
    return share(key, key.sum()) * total
