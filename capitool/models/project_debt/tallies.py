"""Means, chances and tails with their standard errors, gathered one block of paths at a time."""

import math

import numpy as np

from capitool.arrays import Bools, Floats, share
from capitool.frozen import frozen


@frozen
class Estimate:
    """One figure, or one for each year."""

    value: Floats
    se: Floats


def mean_of(values: Floats) -> Estimate:
    # Measured from the first value, so that equal values have no error at all.
    apart = values - values[0]
    se = apart.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else np.nan
    return Estimate(np.asarray(values[0] + apart.mean()), np.asarray(se))


class Chance:
    """How often something happens, by year."""

    def __init__(self, years: int) -> None:
        self.paths, self.count = 0, np.zeros(years)

    def add(self, happens: Bools) -> None:
        self.paths += len(happens)
        self.count += happens.sum(axis=0, dtype=np.int32)

    def estimate(self) -> Estimate:
        chance = self.count / self.paths
        return Estimate(chance, np.sqrt(chance * (1 - chance) / self.paths))


class Ratio:
    """Σ values / Σ weights, by year. With no weights it is the mean."""

    def __init__(self, years: int) -> None:
        self.paths, self.values, self.weights, self.vv, self.vw, self.ww = np.zeros((6, years))

    def add(self, values: Floats, weights: Floats | None = None) -> None:
        total = np.einsum("py->y", values)
        self.values += total
        self.vv += np.einsum("py,py->y", values, values)
        if weights is None:
            self.vw += total
            for count in (self.paths, self.weights, self.ww):
                count += len(values)
        else:
            self.paths += (weights > 0).sum(axis=0, dtype=np.int32)
            self.weights += np.einsum("py->y", weights)
            self.vw += np.einsum("py,py->y", values, weights)
            self.ww += np.einsum("py,py->y", weights, weights)

    def estimate(self, fewest_paths: int = 2) -> Estimate:
        """Blank in a year that too few paths speak for. The error is by the delta method."""
        weights = np.where(self.paths >= fewest_paths, self.weights, 0)
        ratio = share(self.values, weights, np.nan)
        squares = np.maximum(self.vv - 2 * ratio * self.vw + ratio**2 * self.ww, 0)
        spread = np.sqrt(squares * share(self.paths, self.paths - 1).clip(0))
        return Estimate(ratio, share(spread, weights, np.nan))


class Tail:
    """VaR and expected shortfall of losses that are never negative. It keeps only the worst."""

    def __init__(self, years: int, paths: int, confidence: float) -> None:
        self.paths, self.mass = paths, round(paths * (1 - confidence), 6)
        # One standard deviation of the number of paths beyond the true quantile.
        self.margin = math.sqrt(self.mass * confidence)
        self.reach = math.ceil(self.margin)
        self.keep = int(self.mass) + self.reach + 2
        self.blocks = [np.zeros((self.keep, years))]

    def add(self, losses: Floats) -> None:
        self.blocks.append(losses[losses.any(axis=1)])
        if sum(map(len, self.blocks)) > 3 * self.keep:
            self.blocks = [self._worst()]

    def estimates(self) -> tuple[Estimate, Estimate]:
        worst, at = self._worst(), int(self.mass)
        var, mass = worst[at], max(self.mass, 1.0)
        higher, lower = max(at - self.reach, 0), at + self.reach
        var_se = (worst[higher] - worst[lower]) * self.margin / max(lower - higher, 1)
        excess = worst[:at] - var
        total = excess.sum(axis=0)
        squares = np.maximum((excess**2).sum(axis=0) - total**2 / self.paths, 0)
        return Estimate(var, var_se), Estimate(var + total / mass, np.sqrt(squares) / mass)

    def _worst(self) -> Floats:
        return np.sort(np.concatenate(self.blocks), axis=0)[: -self.keep - 1 : -1].copy()
