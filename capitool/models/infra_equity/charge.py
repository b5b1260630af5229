"""The project's own capital charge: its one-year loss as a share of its value (eq. 46 and 47)."""

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.infra_equity.inputs import Basis
from capitool.models.infra_equity.paths import Paths

_BATCHES = 20


@frozen
class Charge:
    """For the year from each time. A share is NaN where the value is too often not positive."""

    loss: Floats
    yearly: Floats
    standard_error: float | None

    @property
    def mean(self) -> float | None:
        return mean_over_years(self.yearly)


def charge_of(paths: Paths, basis: Basis, confidence: float) -> Charge:
    value = paths.expected_value if basis is Basis.EXPECTED else paths.realised_value
    life, count = len(value) - 1, value.shape[1]
    losses, yearly = np.empty((2, life))
    batches = np.empty((life, _BATCHES))
    for time in range(life):
        cash = 0.0 if basis is Basis.REALISED_EX_CASH else paths.flow[time + 1]
        loss = value[time] - paths.discount[time] * (value[time + 1] + cash)
        # A share of nothing, or of a debt, has no meaning: such a path ranks worst.
        ratio = share(loss, np.maximum(value[time], 0), np.inf)
        losses[time], yearly[time] = quantile(loss, confidence), quantile(ratio, confidence)
        batches[time] = quantile(
            ratio[: count - count % _BATCHES].reshape(_BATCHES, -1), confidence
        )
    defined = np.isfinite(yearly)
    error = None
    if defined.any() and np.isfinite(batches[defined]).all():
        error = float(batches[defined].mean(axis=0).std(ddof=1) / np.sqrt(_BATCHES))
    return Charge(losses, np.where(defined, yearly, np.nan), error)


def quantile(losses: Floats, confidence: float) -> Floats:
    """Eq. 29: the least amount that losses exceed with at most the tail's probability."""
    rank = int(np.ceil(confidence * losses.shape[-1] - 1e-9)) - 1
    return np.partition(losses, rank)[..., rank]


def mean_over_years(yearly: Floats) -> float | None:
    """Over the years that have a figure."""
    defined = ~np.isnan(yearly)
    return float(yearly[defined].mean()) if defined.any() else None
