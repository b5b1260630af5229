"""Cover that pays loan by loan, and the order in which it pays."""

from functools import cached_property

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.frozen import frozen


@frozen
class Slices:
    """One entry for each guarantee on each loan, sorted by loan and then by order of payment.

    Sizes are shares of the loan's exposure. Pro-rata cover takes `share` of the whole loss. A
    layer takes `share` of the loss between `attach` and `attach + width`, so first-loss cover
    is all of a layer from zero.
    """

    loans: int
    loan: Ints
    guarantee: Ints
    pro_rata: Bools
    share: Floats
    attach: Floats
    width: Floats
    # The most that it pays, in money; infinite with no cap.
    cap: Floats

    def __len__(self) -> int:
        return len(self.loan)

    @cached_property
    def in_order(self) -> Ints:
        """(turn, loan): the slice that pays first, second, ... on each loan; else BLANK."""
        turn = np.arange(len(self)) - np.searchsorted(self.loan, self.loan)
        table = np.full((turn.max(initial=-1) + 1, self.loans), BLANK)
        table[turn, self.loan] = np.arange(len(self))
        return table
