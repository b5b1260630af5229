"""Deciding, for a whole file, between two ways of reading: `1.234` and `03/04/2030`."""

from collections.abc import Iterable
from dataclasses import field

from capitool.frozen import frozen


@frozen
class Proof:
    """Cells that can be read in one way only."""

    way: str
    count: int
    # One of them, as the user is shown it: `B2 (0.5)`.
    example: str


@frozen
class Way:
    """The way to read, if anything settles it, and the words for what did."""

    name: str | None = None
    reason: str = ""


@frozen
class Style:
    decimal: Way = field(default_factory=Way)
    date_order: Way = field(default_factory=Way)


def proven(proofs: Iterable[Proof]) -> Way:
    """The way that most cells prove. Any that prove the other will be faults."""
    counts: dict[str, int] = {}
    examples: dict[str, str] = {}
    for proof in proofs:
        counts[proof.way] = counts.get(proof.way, 0) + proof.count
        examples.setdefault(proof.way, proof.example)
    if not counts:
        return Way()
    way = max(counts, key=counts.__getitem__)
    return Way(way, f"as in {examples[way]}")
