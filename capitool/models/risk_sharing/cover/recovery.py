"""What loan-by-loan cover does to the loss on default, without simulation."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc, betaincinv

from capitool.arrays import BLANK, Floats, Ints
from capitool.frozen import frozen
from capitool.models.creditmetrics.recovery import beta_shapes
from capitool.models.risk_sharing.cover.slices import Slices
from capitool.models.risk_sharing.cover.waterfall import payouts, terms_of

# The waterfall is piecewise linear in the loss, so a small step back gives its slope.
_STEP = 2.0**-20
_RECOVERY_POINTS = 100


@frozen
class Moments:
    """The mean and mean square of an amount per unit of exposure, given default."""

    mean: Floats
    square: Floats

    @property
    def variance(self) -> Floats:
        return np.maximum(self.square - self.mean**2, 0)

    def add(self, where: tuple[Ints, Ints], chance: Floats, mean: Floats, sd: Floats) -> None:
        np.add.at(self.mean, where, chance * mean)
        np.add.at(self.square, where, chance * (mean**2 + sd**2))


def uncovered_loss(lgd: Floats, lgd_sd: Floats, years: int) -> Moments:
    return Moments(*(np.tile(part[:, None], years) for part in (lgd, lgd**2 + lgd_sd**2)))


def covered_loss(
    slices: Slices, lgd: Floats, lgd_sd: Floats, exposure: Floats, reach: Floats, failure: Floats
) -> tuple[Moments, Moments]:
    """The lender's loss by (loan, year), and the claim by (slice, year), given default.

    `exposure` is by (loan, year). `reach` is the chance that the cover applies and `failure`
    that its guarantor cannot pay, both by (slice, year). The waterfall is run at the mean
    recovery, as in Rosales (2012), section 3.3.2, once for each combination of causes and
    failures. The recovery's spread passes through by the waterfall's slope.
    """
    years = reach.shape[1]
    kept, claims = uncovered_loss(lgd, lgd_sd, years), Moments(*np.zeros((2, *reach.shape)))
    kept.mean[slices.loan] = kept.square[slices.loan] = 0
    point_loan, points = _recovery_points(slices, lgd, lgd_sd)
    loan = np.repeat(point_loan, years)
    weight, loss, spread = np.ascontiguousarray(np.repeat(points, years, axis=1))
    year = np.tile(np.arange(years), len(point_loan))

    terms, at, ead = terms_of(slices), slices.in_order[:, loan], exposure[loan, year]
    # By (turn, point): the thresholds of the guarantee whose turn it is.
    applies, fails = (np.where(at == BLANK, 0.0, chance[at, year]) for chance in (reach, failure))
    for cause, cause_chance in _pieces(applies):
        for health, health_chance in _pieces(fails):
            chance = weight * cause_chance * health_chance
            honoured = np.array((cause < applies) & (health >= fails), order="C")
            paid = payouts(terms, loan, ead, loss, honoured)
            slope = (paid - payouts(terms, loan, ead, loss - _STEP, honoured)) / _STEP
            turn, point = np.nonzero(honoured)
            claims.add(
                (at[turn, point], year[point]),
                chance[point],
                paid[honoured],
                (slope * spread)[honoured],
            )
            left = np.maximum(loss - paid.sum(axis=0), 0)
            # No rate between 0 and 1 with this mean can vary by more.
            sd = np.minimum(np.abs(1 - slope.sum(axis=0)) * spread, np.sqrt(left * (1 - left)))
            kept.add((loan, year), chance, left, sd)
    return kept, claims


def _pieces(thresholds: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Cut a uniform draw at each point's thresholds: each piece's start and its length."""
    points = thresholds.shape[1]
    edges = np.vstack([np.zeros(points), np.sort(thresholds, axis=0), np.ones(points)])
    for start, length in zip(edges[:-1], np.diff(edges, axis=0), strict=True):
        if length.any():
            yield start, length


def _recovery_points(slices: Slices, lgd: Floats, lgd_sd: Floats) -> tuple[Ints, Floats]:
    """Each point's loan, and its weight, loss and spread. A loan has one point, but many if it
    has a second-loss layer, which may lie above the mean loss and be worth something all the same.
    """
    layered = np.unique(slices.loan[slices.attach > 0])
    layered = layered[lgd_sd[layered] > 0]
    plain = np.setdiff1d(slices.loan, layered)
    mean = lgd[layered, None]
    a, b = beta_shapes(mean, lgd_sd[layered, None])
    # The beta distribution's mean between successive quantiles.
    edges = betaincinv(a, b, np.linspace(0, 1, _RECOVERY_POINTS + 1))
    losses = np.clip(mean * np.diff(betainc(a + 1, b, edges)) * _RECOVERY_POINTS, 0, 1).ravel()
    single = [np.ones(len(plain)), lgd[plain], lgd_sd[plain]]
    many = [np.full(len(losses), 1 / _RECOVERY_POINTS), losses, np.zeros(len(losses))]
    return np.append(plain, np.repeat(layered, _RECOVERY_POINTS)), np.hstack([single, many])
