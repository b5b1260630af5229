"""Each borrower's weight before any relief, by the loan's own approach."""

from capitool.arrays import Bools
from capitool.frozen import frozen
from capitool.models.basel.exposure import Exposure
from capitool.models.basel.law import Weights
from capitool.models.basel.model import Book
from capitool.models.basel.weights.equity import weigh_equity
from capitool.models.basel.weights.irb import Parameters, weigh_by_formula
from capitool.models.basel.weights.slotting import Bands, weigh_slotted
from capitool.models.basel.weights.standardised import weigh_standardised


@frozen
class Borrowers:
    weights: Weights
    bands: Bands
    irb: Parameters


def weigh_borrowers(book: Book, exposure: Exposure, has_infrastructure_factor: Bools) -> Borrowers:
    weights = Weights.of(len(book))
    weigh_equity(book, weights)
    bands, irb = weigh_slotted(book, weights), weigh_by_formula(book, weights)
    weigh_standardised(book, exposure, has_infrastructure_factor, weights)
    return Borrowers(weights, bands, irb)
