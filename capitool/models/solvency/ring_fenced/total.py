"""The firm's tree as the sum of its parts' trees, node by node (Art. 217(2) and (9))."""

from collections.abc import Iterable, Mapping
from dataclasses import field

from capitool.frozen import frozen
from capitool.models.solvency.amounts import money
from capitool.models.solvency.tree import Charge, Node

_NO_ROWS = Charge(0.0, steps=[money("No row of this part bears on it", 0.0)])


@frozen
class Total(Node):
    """Its diversification is what the parts have within them: there is none between them."""

    parts: Mapping[str, Node] = field(default_factory=dict)

    def contributions(self) -> dict[str, float]:
        shares = [part.contributions() for part in self.parts.values()]
        keys = [node.key for node in self.walk() if node.gross is not None]
        return {key: sum(own.get(key, 0.0) for own in shares) for key in keys}

    def missing(self) -> list[str]:
        if self.gross is None:
            return [self.key]
        gaps = {name: part.missing() for name, part in self.parts.items()}
        common = [key for key in next(iter(gaps.values())) if all(key in x for x in gaps.values())]
        own = [f"{name}/{key}" for name, keys in gaps.items() for key in keys if key not in common]
        return [*common, *own]


def total_of(parts: Mapping[str, Node], citation: str) -> Total:
    """The parts are one node of each part's tree, by that part's name."""
    nodes = list(parts.values())
    known = [node for node in nodes if node.gross is not None]
    # A charge that one part gives whole leaves the sums under it unknown.
    is_whole = any(node.gross and not node.children for node in nodes)
    shape = next((node for node in (*known, *nodes) if node.children), nodes[0])
    is_whole |= bool(known) and not any(node.children for node in known)
    children = [
        total_of({name: _under(part, child.key) for name, part in parts.items()}, citation)
        for child in (() if is_whole else shape.children)
    ]
    if not known:
        return Total(shape.key, children=children, parts=parts)
    charged = [node for node in known if node.gross] or known
    cited = [node.citation for node in charged if not (children and node.given)]
    return Total(
        shape.key,
        sum(node.gross or 0.0 for node in known),
        sum(node.net or 0.0 for node in known),
        children,
        Node(shape.key).correlations if is_whole else shape.correlations,
        citation if shape.key == "scr" else next(filter(None, cited), ""),
        given=all(node.given for node in charged) and not children,
        parts=parts,
    )


def _under(node: Node, key: str) -> Node:
    """All that stands under a charge given as 0 is 0."""
    return Node(key, 0.0, 0.0, given=True) if node.given else node[key]


def nil_charges(calculated: Iterable[str]) -> dict[str, Charge]:
    """A table covers the whole firm, so a leaf that is calculated for one part is known for all."""
    return dict.fromkeys(calculated, _NO_ROWS)
