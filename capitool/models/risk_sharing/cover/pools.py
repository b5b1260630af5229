"""What each tranche is worth, from its pool's simulated loss over the life of the cover."""

import numpy as np

from capitool.arrays import Floats, Ints, share
from capitool.frozen import frozen
from capitool.models.risk_sharing.cover.bands import tranche_payments
from capitool.models.risk_sharing.cover.terms import Cover
from capitool.models.risk_sharing.cover.tranches import amount_outstanding

# The tail that sets a tranche's share of capital is widened to hold this many scenarios.
_FEWEST_IN_TAIL = 50


@frozen
class PoolLosses:
    """Equally likely scenarios, along the last axis."""

    # (pool, year, scenario): principal lost, after the loans' own cover.
    loss: Floats
    # (cause, pool, year, scenario): the part of it from each of the tranches' `causes`.
    caused: Floats
    # (tranche, scenario): the year, from 0, in which its guarantor defaults; late if never.
    failed_in: Ints
    # (pool, year): the part of the year before its last loan matures.
    period: Floats

    def payments(self, cover: Cover) -> Floats:
        """(tranche, year, scenario)."""
        in_force = self.in_force(cover)
        return tranche_payments(cover.tranches, self.loss, self.caused, in_force, self.failed_in)

    def in_force(self, cover: Cover) -> Floats:
        return cover.in_force(cover.tranches.guarantee, self.period[cover.tranches.pool])

    def first(self, years: int) -> "PoolLosses":
        return PoolLosses(
            self.loss[:, :years], self.caused[:, :, :years], self.failed_in, self.period[:, :years]
        )


@frozen
class PoolBalance:
    """Expected, by (pool, year): at its start, and over it, as loans mature within it."""

    opening: Floats
    mean: Floats


@frozen
class TrancheShares:
    """Year by year, as shares of what the pool would bear without its tranches."""

    # (tranche, year): of the expected loss, and of the unexpected loss.
    expected: Floats
    unexpected: Floats
    # In money: the amount guaranteed at the start of the year, and its mean over the year.
    amount: Floats
    charged: Floats
    # (pool, year): the unexpected loss that the lender keeps.
    kept: Floats


def tranche_shares(
    cover: Cover, losses: PoolLosses, balance: PoolBalance, confidence: float
) -> TrancheShares:
    """For as many years as the pools' expected `balance` has."""
    tranches, years = cover.tranches, balance.opening.shape[1]
    losses = losses.first(years)
    loss, paid = losses.loss, losses.payments(cover)
    net = loss.copy()
    for at, pool in enumerate(tranches.pool):
        net[pool] -= paid[at]
    before = _unexpected(loss, confidence)
    # A loan that matures within the year wears a tranche down only if the pool gets too small.
    while_open = share(balance.mean[:, : loss.shape[1]], losses.period)
    amount, charged = amount_outstanding(tranches, loss, [balance.opening, while_open])
    in_force = losses.in_force(cover)
    after_cover = ((0, 0), (0, years - loss.shape[1]))
    return TrancheShares(
        np.pad(share(paid.mean(axis=-1), loss.mean(axis=-1)[tranches.pool]), after_cover),
        np.pad(share(_unexpected(paid, confidence), before[tranches.pool]), after_cover),
        np.pad(amount * (in_force > 0), after_cover),
        np.pad(charged * in_force * losses.period[tranches.pool], after_cover),
        np.pad(share(_unexpected(net, confidence), before, 1.0), after_cover, constant_values=1),
    )


def _unexpected(loss: Floats, confidence: float) -> Floats:
    """The mean of the worst scenarios less the mean of all.

    A tranche changes the shape of the loss, which a standard deviation would not see.
    """
    scenarios = loss.shape[-1]
    worst = min(max(round(scenarios * (1 - confidence)), _FEWEST_IN_TAIL), scenarios // 2)
    mean = loss.mean(axis=-1)
    tail = np.empty_like(mean)
    for at in np.ndindex(mean.shape):
        # Most scenarios tie at nothing, and ties make a partition slow.
        above = loss[at][loss[at] > mean[at]]
        tail[at] = np.partition(above if len(above) >= worst else loss[at], -worst)[-worst:].mean()
    excess = tail - mean
    return np.where(excess > 1e-12 * tail, excess, 0.0)


@frozen
class TrancheLife:
    """By tranche, over the whole life of its cover and undiscounted."""

    scenarios: int
    years: Floats
    pool_loss: Floats
    claims: Floats
    claims_se: Floats
    chance_reached: Floats
    chance_exhausted: Floats


def tranche_life(cover: Cover, losses: PoolLosses) -> TrancheLife:
    """A tranche is reached and exhausted by losses of any cause."""
    tranches, in_force = cover.tranches, losses.in_force(cover)
    claims = losses.payments(cover).sum(axis=1)
    lost = np.array(
        [(losses.loss[p] * in_force[t, :, None]).sum(0) for t, p in enumerate(tranches.pool)]
    )
    scenarios = claims.shape[1]
    # A loss that lands on a point, as one of equal loans does, has not passed it.
    attach, detach = tranches.attach * (1 + 1e-12), tranches.detach * (1 - 1e-12)
    return TrancheLife(
        scenarios,
        (in_force * losses.period[tranches.pool]).sum(axis=1),
        lost.mean(axis=1),
        claims.mean(axis=1),
        claims.std(axis=1) / np.sqrt(scenarios),
        (lost > attach[:, None]).mean(axis=1),
        (lost >= detach[:, None]).mean(axis=1),
    )
