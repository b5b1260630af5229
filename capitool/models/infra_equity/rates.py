"""The Cox-Ingersoll-Ross short rate (Regele, eq. 10 to 12)."""

import numpy as np
from scipy.special import ndtr

from capitool.arrays import Floats, share
from capitool.frozen import frozen

# Andersen's switch between the two laws, in variance over squared mean.
_SWITCH = 1.5


@frozen
class ShortRate:
    start: float
    mean: float
    speed: float
    volatility: float

    def discount(self, rate: Floats | float, years: Floats | float) -> Floats:
        """A zero-coupon bond's price, eq. 12, whose "· 1" in B should be "− 1".

        Rearranged so that nothing overflows, and so that it holds at a volatility of zero.
        """
        h = np.hypot(self.speed, np.sqrt(2) * self.volatility)
        half = -np.expm1(-h * np.asarray(years)) / (2 * h)
        x = 2 * self.volatility**2 / (h + self.speed) * half
        b = 2 * half / (1 - x)
        bracket = half * share(-np.log1p(-x), x, 1.0) - years / 2
        return np.exp(4 * self.speed * self.mean / (h + self.speed) * bracket - b * rate)

    def expected(self, year: int) -> float:
        return float(self.mean + (self.start - self.mean) * np.exp(-self.speed * year))

    def step(self, rate: Floats | float, shock: Floats) -> Floats:
        """The rate a year on, from one normal shock, by Andersen's quadratic-exponential scheme.

        It has the exact mean and variance and is never negative. The paper takes daily Euler
        steps (eq. 11); one yearly Euler step would misstate the variance.
        """
        kept, gone = np.exp(-self.speed), -np.expm1(-self.speed)
        mean = np.broadcast_to(rate * kept + self.mean * gone, shock.shape)
        variance = self.volatility**2 * gone / self.speed * (rate * kept + self.mean * gone / 2)
        spread = share(variance, mean**2)
        mild = np.minimum(spread, _SWITCH)
        root = np.sqrt(4 - 2 * mild)
        noise = mild / (2 + root)
        stepped = mean * (np.sqrt(root / 2) + np.sqrt(noise) * shock) ** 2
        if (wild := spread > _SWITCH).any():
            positive = 2 / (spread[wild] + 1)
            tail = np.maximum(np.log(positive / ndtr(-shock[wild])), 0)
            stepped[wild] = mean[wild] / positive * tail
        return stepped
