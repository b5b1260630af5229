"""All that one rule set makes of the book."""

from capitool.frozen import frozen
from capitool.models.basel.model import Book
from capitool.models.basel.totals.floor import Floor, output_floor
from capitool.models.basel.totals.provisions import Comparison, compare_with_provisions
from capitool.models.basel.weigh import Weighed, weigh


@frozen
class Outcome:
    weighed: Weighed
    floor: Floor
    provisions: Comparison
    exposure: float
    rwa: float
    expected_loss: float
    capital: float

    @property
    def name(self) -> str:
        return self.weighed.book.rules.name

    @property
    def capital_with_shortfall(self) -> float:
        """The fair measure across approaches: a defaulted loan may have no RWA and still cost."""
        return self.capital + self.provisions.shortfall


def outcome_of(book: Book) -> Outcome:
    weighed = weigh(book)
    rwa = float(weighed.rwa.sum())
    return Outcome(
        weighed,
        output_floor(weighed),
        compare_with_provisions(weighed),
        float(weighed.exposure.sum()),
        rwa,
        float(weighed.expected_loss.sum()),
        book.rules["capital"].number("ratio") * rwa,
    )
