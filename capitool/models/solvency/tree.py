"""The tree of charges: leaves from the modules, aggregated up to the SCR."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from functools import cached_property

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.solvency.nodes import LABELS, children_of
from capitool.result import Step
from capitool.rules.ruleset import RuleSet


@frozen
class Charge:
    """A capital charge that a module worked out, or that the user gave."""

    gross: float
    # After future discretionary benefits have absorbed what they can (Art. 206). None: as gross.
    net: float | None = None
    citation: str = ""
    # How it came about, for `--explain`.
    steps: Sequence[Step] = ()
    # Whether it comes from the `modules` table.
    given: bool = False
    # What benefits absorb in a scenario that has a larger gross loss, but a smaller net one.
    passed_over: float = 0.0


@frozen
class Node:
    """A node with its charges. None means not provided, which is never the same as zero."""

    key: str
    gross: float | None = None
    net: float | None = None
    children: Sequence["Node"] = ()
    # Between the first `len(correlations)` children. The others are simply added.
    correlations: Floats = field(default_factory=lambda: np.empty((0, 0)))
    citation: str = ""
    steps: Sequence[Step] = ()
    given: bool = False

    @property
    def label(self) -> str:
        return LABELS[self.key]

    @property
    def charges(self) -> Floats:
        """The children's gross charges; one that is not provided is left out of the sums."""
        return np.array([child.gross or 0.0 for child in self.children])

    @property
    def diversification(self) -> float | None:
        """The charge less the sum of its children's: zero or less."""
        if self.gross is None or not self.children:
            return None
        return self.gross - float(self.charges.sum()) if len(self.correlations) else 0.0

    @cached_property
    def gradient(self) -> Floats:
        """What one more unit of each child's charge adds to this node's."""
        count = len(self.correlations)
        inner = self.charges[:count]
        slopes = share(self.correlations @ inner, float(correlated(inner, self.correlations)))
        return np.append(slopes, np.ones(len(self.children) - count))

    def contributions(self) -> dict[str, float]:
        """Euler's share in this node's charge of each node at or under it that is provided."""
        weight = weights(self)
        return {x.key: weight[x.key] * x.gross for x in self.walk() if x.gross is not None}

    def missing(self) -> list[str]:
        """The highest nodes, at or under this one, that are not provided."""
        if self.gross is None:
            return [self.key]
        return [key for child in self.children for key in child.missing()]

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def __getitem__(self, key: str) -> "Node":
        """A node at or under this one. One under a node that was given whole is not provided."""
        if key not in LABELS:
            raise KeyError(key)
        return self._by_key.get(key) or Node(key)

    @cached_property
    def _by_key(self) -> dict[str, "Node"]:
        return {node.key: node for node in self.walk()}


def correlated(charges: Floats, correlations: Floats) -> Floats:
    """sqrt(x'Cx) over the last axis. A matrix product could vary with the number of threads."""
    weighted = np.einsum("...i,ij->...j", charges, correlations)
    return np.sqrt(np.maximum(np.einsum("...i,...i->...", weighted, charges), 0.0))


def grow(key: str, charges: Mapping[str, Charge], rules: RuleSet, down: bool = False) -> Node:
    """The node `key`, from the charges of any nodes at or under it.

    Children are aggregated by the provision `KEY.correlation`, or added where there is none.
    `down` says that the interest charge is that of a fall in rates (Art. 164(3)).
    """
    if (charge := charges.get(key)) is not None:
        net = charge.gross if charge.net is None else charge.net
        return Node(
            key,
            float(charge.gross),
            float(net),
            citation=charge.citation,
            steps=charge.steps,
            given=charge.given,
        )
    children = [grow(child, charges, rules, down) for child in children_of(key)]
    if all(child.gross is None for child in children):
        return Node(key, children=children)
    correlations, citation = np.empty((0, 0)), ""
    if f"{key}.correlation" in rules:
        provision = rules[f"{key}.correlation"]
        name = "matrix_down" if down and "matrix_down" in provision else "matrix"
        provision.rely(name, where=sum(bool(child.gross) for child in children) > 1)
        correlations, citation = provision.array(name), provision.citation_of(name)
        place = {own_name: at for at, own_name in enumerate(provision["order"])}
        children.sort(key=lambda child: place.get(child.key.rpartition(".")[2], len(place)))

    def total(values: Sequence[float | None]) -> float:
        amounts, count = np.array([value or 0.0 for value in values]), len(correlations)
        return float(correlated(amounts[:count], correlations) + amounts[count:].sum())

    gross, net = total([c.gross for c in children]), total([c.net for c in children])
    return Node(key, gross, net, children, correlations, citation)


def weights(root: Node) -> dict[str, float]:
    """What one more unit of each node's charge adds to the root's.

    A weight times the node's charge is its Euler contribution, and siblings' contributions add
    up to their parent's.
    """
    found = {root.key: 1.0}
    for node in root.walk():
        for child, slope in zip(node.children, node.gradient if node.children else (), strict=True):
            found[child.key] = found[node.key] * float(slope)
    return found
