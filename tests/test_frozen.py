"""`@frozen` against the standard library's frozen dataclass."""

import pickle
from dataclasses import dataclass, replace

from capitool.frozen import frozen


@frozen
class Tranche:
    name: str
    detach: float = 1.0


@dataclass(frozen=True)
class Standard:
    name: str
    detach: float = 1.0


def test_it_compares_hashes_and_prints_as_a_dataclass_does():
    senior = Tranche("senior")
    assert senior == Tranche("senior", 1.0) == pickle.loads(pickle.dumps(senior))
    assert senior != replace(senior, detach=0.5)
    assert senior != Standard("senior")
    assert hash(senior) == hash(Standard("senior"))
    assert repr(senior) == repr(Standard("senior")).replace("Standard", "Tranche")
