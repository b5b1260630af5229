"""The two linear programmes, on plain arrays, solved by HiGHS."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from capitool.arrays import Floats
from capitool.frozen import frozen

# The search stops when no choice can free this share more than the best one found.
_TOLERANCE = 1e-4
_MOST_ROUNDS = 300


@frozen
class Room:
    """The cover shares x that may be chosen: 0 <= x <= most, and usage @ x <= limit."""

    most: Floats
    # The budget, then each sector and country that has a limit: the loans' sizes in it.
    usage: sparse.csr_array
    limit: Floats

    def scaled(self) -> tuple[sparse.csr_array, Floats]:
        """The same limits in units that the solver's tolerances suit."""
        largest = self.usage.max(axis=1).toarray().ravel()
        unit = np.where(largest > 0, largest, 1.0)
        return sparse.csr_array(sparse.diags_array(1 / unit) @ self.usage), self.limit / unit


def evenly(room: Room) -> Floats:
    """The same share of every loan, raised until a limit stops that loan or its group."""
    shares, rising = np.zeros(len(room.most)), room.most > 0
    while rising.any():
        low, high = 0.0, 1.0
        for _ in range(60):
            level = (low + high) / 2
            trial = np.where(rising, np.minimum(level, room.most), shares)
            low, high = (level, high) if (room.usage @ trial <= room.limit).all() else (low, level)
        full = room.usage @ np.where(rising, np.minimum(high, room.most), shares) > room.limit
        shares = np.where(rising, np.minimum(low, room.most), shares)
        rising &= full.any() & (room.usage.T @ full == 0)
    return shares


def most_gain(room: Room, gains: Floats) -> Floats:
    """The shares that gain most, where `gains[step, loan]` is what each of some equal steps up
    to the loan's limit adds, and no step adds more than the one before.
    """
    steps, loans = gains.shape
    usage, limit = room.scaled()
    per_step = usage @ sparse.diags_array(room.most / steps)
    taken = _solve(
        -gains.ravel() / (np.abs(gains).max() or 1.0),
        sparse.csr_array(sparse.hstack([per_step] * steps)),
        limit,
        np.column_stack([np.zeros(gains.size), gains.ravel() > 0]),
    )
    return taken.reshape(steps, loans).mean(axis=0) * room.most


def least_risk(room: Room, risk: Callable[[Floats], tuple[float, Floats]]) -> tuple[Floats, float]:
    """The shares that minimise a convex risk, given as its value and gradient; and the most by
    which another choice could still lower it.

    This is the cutting-plane form of the expected-shortfall programme (Künzi-Bay and Mayer,
    2006): a row for each round, where the direct form has one for each scenario. Each cut is
    taken between the best choice so far and the programme's answer, which damps its swings.
    """
    usage, limit = room.scaled()
    best = np.zeros(len(room.most))
    start, gradient = risk(best)
    unit = np.abs(gradient).max()
    if unit == 0:
        return best, 0.0
    # The last variable is the change in risk, which must lie above every cut.
    cost = np.append(np.zeros(len(best)), 1.0)
    bounds = np.column_stack([np.append(best, -np.inf), np.append(room.most, np.inf)])
    rows = [sparse.csr_array(sparse.hstack([usage, sparse.csr_array((len(limit), 1))]))]
    ceilings, lowest = [*limit], start

    def cut(at: Floats, value: float, slope: Floats) -> None:
        rows.append(sparse.csr_array(np.append(slope / unit, -1.0)[None]))
        ceilings.append((slope @ at - value + start) / unit)

    cut(best, start, gradient)
    for _ in range(_MOST_ROUNDS):
        answer = _solve(cost, sparse.csr_array(sparse.vstack(rows)), np.array(ceilings), bounds)
        floor = start + answer[-1] * unit
        if lowest - floor <= _TOLERANCE * (start - lowest) + 1e-7 * unit:
            break
        for trial in (answer[:-1], 0.8 * best + 0.2 * answer[:-1]):
            value, gradient = risk(trial)
            cut(trial, value, gradient)
            if value < lowest:
                best, lowest = trial, value
    return best, max(lowest - floor, 0.0)


def _solve(cost: Floats, rows: sparse.csr_array, ceilings: Floats, bounds: Floats) -> Floats:
    # Imported here: it is slow to load, and only a run with a budget needs it.
    from scipy.optimize import Bounds, LinearConstraint, milp

    result = milp(cost, constraints=LinearConstraint(rows, ub=ceilings), bounds=Bounds(*bounds.T))
    # No cover at all is always feasible, and every share is bounded.
    assert result.x is not None, result.message
    return np.clip(result.x, *bounds.T)
