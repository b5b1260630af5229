"""Distance to default, and the price of risk."""

import numpy as np
from scipy.special import ndtr

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.project_debt.choices import SHARPE_BAND


def distance_to_default(
    dscr: Floats, service: Floats, volatility: Floats, threshold: float
) -> Floats:
    """EDHEC eq. 3.4 for each year of repayment; NaN where nothing is uncertain."""
    previous = np.append(service[0], service[:-1])
    return share((1 - threshold / dscr) * previous / service, volatility, np.nan)


def default_probability(distance: Floats, sharpe_ratio: float = 0.0) -> Floats:
    """Φ(−DD), and with a price of risk Φ(Φ⁻¹(PD) + λ) (EDHEC eq. 4.3 and 7.5)."""
    return ndtr(sharpe_ratio - distance)


@frozen
class PriceOfRisk:
    """λ, of which a part may be set by the market."""

    # What the investor asks for the risk that cannot be hedged.
    untraded: float
    traded: float = 0.0
    # The traded part's share of the cash flow, times its volatility over the whole's.
    traded_weight: float = 0.0

    def blended(self, untraded: float) -> float:
        """EDHEC eq. 4.8. What replication leaves over is uncorrelated with the traded part."""
        untraded_weight = float(np.sqrt(1 - self.traded_weight**2))
        return min(self.traded_weight * self.traded + untraded_weight * untraded, SHARPE_BAND[-1])

    @property
    def chosen(self) -> float:
        return self.blended(self.untraded)

    @property
    def band(self) -> tuple[float, ...]:
        return tuple(map(self.blended, SHARPE_BAND))
