"""The two laws of the debt service cover ratio (EDHEC 4.1 and 4.2.2)."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from capitool.arrays import Floats, share
from capitool.frozen import frozen


@frozen
class Rising:
    """A lognormal start, then a geometric random walk (eq. 4.1)."""

    # The expected DSCR in each operating year.
    mean: Floats
    # The standard deviation of each year's shock to the logarithm.
    shock: Floats

    @property
    def _spread(self) -> Floats:
        return np.sqrt(np.cumsum(self.shock**2))

    def risk_neutral(self, sharpe_ratio: float) -> "Rising":
        """Every shock loses λ standard deviations (eq. 4.6)."""
        return replace(self, mean=self.mean * np.exp(-sharpe_ratio * np.cumsum(self.shock)))

    def paths(self, normals: Floats) -> Floats:
        """The DSCR by path and year, from standard normal draws."""
        return self.mean * np.exp(np.cumsum(normals * self.shock, axis=1) - self._spread**2 / 2)

    def below(self, threshold: float) -> Floats:
        """The chance of a DSCR under the threshold in each year."""
        return chance_negative(np.log(self.mean / threshold) - self._spread**2 / 2, self._spread)

    def quantile(self, level: float) -> Floats:
        return self.mean * np.exp(self._spread * ndtri(level) - self._spread**2 / 2)

    def starting_at(self, dscr: float) -> "Rising":
        """The law given the first year's DSCR."""
        return Rising(self.mean / self.mean[0] * dscr, np.append(0.0, self.shock[1:]))


@frozen
class Flat:
    """Normal, and independent from year to year (eq. 4.2). Cash flow stops at zero."""

    mean: Floats
    # Each year's standard deviation.
    shock: Floats

    def risk_neutral(self, sharpe_ratio: float) -> "Flat":
        """The mean loses λ standard deviations (eq. 4.7)."""
        return replace(self, mean=self.mean - sharpe_ratio * self.shock)

    def paths(self, normals: Floats) -> Floats:
        return np.maximum(self.mean + normals * self.shock, 0)

    def below(self, threshold: float) -> Floats:
        return chance_negative(self.mean - threshold, self.shock)

    def quantile(self, level: float) -> Floats:
        return np.maximum(self.mean + self.shock * ndtri(level), 0)

    def starting_at(self, dscr: float) -> "Flat":
        return Flat(np.append(dscr, self.mean[1:]), np.append(0.0, self.shock[1:]))


Law = Rising | Flat


def log_sd(relative_sd: float) -> float:
    """The standard deviation of a lognormal's logarithm, from its own over its mean."""
    return float(np.sqrt(np.log1p(relative_sd**2)))


def chance_negative(mean: Floats, sd: Floats | float) -> Floats:
    """P(X < 0) for a normal X, which may be certain."""
    return np.where(sd > 0, ndtr(-share(mean, sd)), mean < 0)


def expected_positive(mean: Floats, sd: Floats | float) -> Floats:
    """E[max(X, 0)] for a normal X, which may be certain."""
    z = np.clip(share(mean, sd), -40, 40)
    uncertain = mean * ndtr(z) + sd * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return np.where(sd > 0, uncertain, np.maximum(mean, 0))
