"""The bank's own figures, which turn risk into capital and capital into a price."""

from scipy.special import ndtri

from capitool.frozen import frozen
from capitool.tables.settings import Settings

BASIS_POINT = 1e-4
# The average correlation in Rosales (2012), section 3.3.2.
_AVERAGE_CORRELATION = 0.10


@frozen
class Assumptions:
    confidence: float
    average_correlation: float
    cost_of_capital: float
    capital_return: float
    funding_bp: float
    operating_cost: float
    discount_rate: float
    guarantor_cost_of_capital: float

    @property
    def multiple(self) -> float:
        """Stand-alone capital for each unit of standard deviation."""
        return float(ndtri(self.confidence))

    @property
    def diversification(self) -> float:
        """Diversified capital for each unit of stand-alone capital."""
        return float(self.average_correlation**0.5)

    @property
    def capital_charge(self) -> float:
        """What a unit of capital costs for a year, net of what it earns."""
        return self.cost_of_capital - self.capital_return


def read_assumptions(settings: Settings) -> Assumptions:
    def number_or(name: str, otherwise: float) -> float:
        value = settings.optional_number(name)
        return otherwise if value is None else value

    correlation = settings.number("correlation") if settings.given("correlation") else None
    return Assumptions(
        settings.number("confidence"),
        number_or(
            "average_correlation", _AVERAGE_CORRELATION if correlation is None else correlation
        ),
        settings.number("cost_of_capital"),
        settings.number("capital_return"),
        settings.number("funding_bp"),
        settings.number("operating_cost"),
        number_or("discount_rate", settings.number("capital_return")),
        number_or("guarantor_cost_of_capital", settings.number("cost_of_capital")),
    )
