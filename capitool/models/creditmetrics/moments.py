"""The exact variance of the loss, and each loan's covariance with the book.

A loan's loss is a step function of its borrower's return. The covariance of two steps is a
series in their correlation (Mehler's formula), whose terms can be summed by factor first. The
work then grows with the borrowers, not with their pairs.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr, owens_t

from capitool.arrays import Floats, Ints, share, sum_by
from capitool.frozen import frozen
from capitool.models.creditmetrics.valuation import Portfolio

# Above this loading the series is slow, so pairs of such borrowers are integrated directly.
_TIGHT = 0.92
_TRUNCATION = 1e-10
# Past these, the exact figure would take longer than the simulation.
_MOST_MIXED_PAIRS = 2e8
_MOST_TIGHT_PAIRS = 2e7
# A threshold this far out is never reached.
_FAR = 37.0
_BLOCK = 250_000


@frozen
class Moments:
    # Each loan on its own.
    loan_sd: Floats
    # None where only the simulation gives them.
    sd: float | None
    covariance: Floats | None

    @property
    def sd_contribution(self) -> Floats:
        """Euler's shares, which add up to the whole."""
        if self.covariance is None or self.sd is None:
            return np.full(len(self.loan_sd), np.nan)
        return share(self.covariance, self.sd)

    @property
    def marginal_sd(self) -> Floats:
        """The book's standard deviation with the loan, less that without it."""
        if self.covariance is None or self.sd is None:
            return np.full(len(self.loan_sd), np.nan)
        without = self.sd**2 - 2 * self.covariance + self.loan_sd**2
        return self.sd - np.sqrt(np.where(without > 1e-14 * self.sd**2, without, 0))


def exact_moments(portfolio: Portfolio) -> Moments:
    loans = portfolio.book.loans
    chance = portfolio.probabilities[loans.obligor]
    surprise = portfolio.loss - portfolio.expected_loss[:, None]
    by_year = chance[:, portfolio.surviving :][:, ::-1]
    recovery = (by_year * portfolio.ead**2).sum(axis=1) * loans.lgd_sd**2
    loan_sd = np.sqrt((chance * surprise**2).sum(axis=1) + recovery)
    if (with_others := _covariance_with_others(portfolio)) is None:
        return Moments(loan_sd, None, None)
    together = portfolio.book.per_obligor(surprise)[loans.obligor]
    covariance = (chance * surprise * together).sum(axis=1) + recovery
    covariance += (np.diff(portfolio.loss, axis=1) * with_others[loans.obligor]).sum(axis=1)
    return Moments(loan_sd, math.sqrt(max(loans.total(covariance), 0.0)), covariance)


def both_below(first: Floats, second: Floats, correlation: Floats) -> Floats:
    """The bivariate normal distribution function, by Owen's T."""
    h, k = (np.where(z == 0, 1e-20, np.clip(z, -_FAR, _FAR)) for z in (first, second))
    rho = np.clip(correlation, -1, 1)
    rest = np.maximum(np.sqrt(1 - rho**2), 1e-100)
    owen = owens_t(h, (k - rho * h) / (h * rest)) + owens_t(k, (h - rho * k) / (k * rest))
    return (ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - owen


def _covariance_with_others(portfolio: Portfolio) -> Floats | None:
    """For each obligor's thresholds: the covariance of falling below with all others' loss."""
    book, steps = portfolio.book, np.diff(portfolio.obligor_loss, axis=1)
    if len(steps) == 1:
        return np.zeros_like(steps)
    used, mix = np.unique(book.obligors.mix, return_inverse=True)
    mixes, loading = book.mixes[used], np.sqrt(book.obligors.r2)
    scales, chances = _threshold_scales(book.copula_df)
    tight = np.flatnonzero(loading > _TIGHT)
    alike = np.column_stack([mix[tight], loading[tight], portfolio.thresholds[tight]])
    _, first, kind = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    if (
        portfolio.yearly
        or len(mixes) ** 2 * len(scales) > _MOST_MIXED_PAIRS
        or (len(first) * steps.shape[1]) ** 2 * len(scales) > _MOST_TIGHT_PAIRS
    ):
        return None

    usual = np.cumsum(portfolio.probabilities[:, :0:-1], axis=1)[:, ::-1]
    total = np.zeros_like(steps)
    for scale, chance in zip(scales, chances, strict=True):
        z = np.clip(portfolio.thresholds * scale, -_FAR, _FAR)
        given = _by_series(z, steps, loading, mix, mixes)
        if len(tight):
            one = tight[first]
            scaled = loading[one, None] * mixes[mix[one]]
            given[tight] += _directly(z[one], scaled, loading[one] ** 2, kind, steps[tight])
        if book.copula_df is not None:
            # The common scale moves every borrower's conditional mean at once.
            shift = ndtr(z) - usual
            own = (shift * steps).sum(axis=1, keepdims=True)
            given += shift * (own.sum() - own)
        total += chance * given
    return total


def _threshold_scales(df: float | None) -> tuple[Floats, Floats]:
    """Nodes and weights for sqrt(W / df), W chi-square: the trapezoid rule in its logarithm."""
    if df is None:
        return np.ones(1), np.ones(1)
    low, high = (math.log(2 * end(df / 2, 1e-13) / df) / 2 for end in (gammaincinv, gammainccinv))
    logs = np.arange(low, high, min(0.15, 0.7 / math.sqrt(2 * df)))
    density = np.exp(df * (logs - np.expm1(2 * logs) / 2))
    return np.exp(logs), density / density.sum()


def _by_series(z: Floats, steps: Floats, loading: Floats, mix: Ints, mixes: Floats) -> Floats:
    """Every pair of different obligors, but for those in which both are tight."""
    loose = loading <= _TIGHT
    strongest = loading[loose].max(initial=0) * loading.max()
    result = np.zeros_like(z)
    if strongest == 0:
        return result
    terms = math.ceil(math.log(_TRUNCATION) / math.log(strongest))

    def coefficients() -> Iterator[Floats]:
        """loading^m x density x Hermite_(m-1) / sqrt(m!), for m = 1, 2, ..."""
        w = loading[:, None]
        before, now = np.zeros_like(z), w * np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
        for m in range(1, terms + 1):
            yield now
            before, now = now, (z * now - w * before * ((m - 1) / math.sqrt(m))) * w
            now /= math.sqrt(m + 1)

    own = [np.einsum("ik,ik->i", term, steps) for term in coefficients()]
    parts = (loose,) if loose.all() else (loose, ~loose)
    sums = np.array([[sum_by(mix, a * part, len(mixes)) for part in parts] for a in own])
    felt = _through_correlations(sums, mixes)
    for m, term in enumerate(coefficients()):
        others = felt[m, 0][mix] + loose * (felt[m, 1:].sum(axis=0)[mix] - own[m])
        result += term * others[:, None]
    return result


def _through_correlations(sums: Floats, mixes: Floats) -> Floats:
    """Each term's sums by mix, times the mixes' correlations to the power of that term."""
    felt = np.empty_like(sums)
    rows = max(1, _BLOCK // len(mixes))
    for start in range(0, len(mixes), rows):
        correlation = np.einsum("af,bf->ab", mixes[start : start + rows], mixes)
        power = np.ones_like(correlation)
        for m in range(len(sums)):
            power *= correlation
            felt[m, :, start : start + rows] = np.einsum("pb,ab->pa", sums[m], power)
    return felt


def _directly(z: Floats, loadings: Floats, r2: Floats, kind: Ints, steps: Floats) -> Floats:
    """The pairs of tight obligors. All but `kind` and `steps` have a row per kind of obligor."""
    totals = np.column_stack([sum_by(kind, column, len(z)) for column in steps.T])
    with_all, with_own = np.empty_like(z), np.empty((*z.shape, z.shape[1]))
    for at, own in enumerate(z):
        rho = np.einsum("f,bf->b", loadings[at], loadings)
        rho[at] = r2[at]
        low = own[:, None, None]
        pairs = both_below(low, z[None], rho[None, :, None]) - ndtr(low) * ndtr(z)
        with_all[at], with_own[at] = np.einsum("kbl,bl->k", pairs, totals), pairs[:, at]
    return with_all[kind] - np.einsum("ikl,il->ik", with_own[kind], steps)
