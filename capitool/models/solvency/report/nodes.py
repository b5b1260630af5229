"""The tree in figures, tables and charts."""

from collections.abc import Mapping, Sequence

from capitool.models.solvency.nodes import LABELS, ancestors_of
from capitool.models.solvency.tree import Node
from capitool.result import (
    Chart,
    ChartKind,
    CorrelationSum,
    Field,
    Figure,
    ResultTable,
    Series,
    Step,
    Unit,
)

NOT_PROVIDED = "not provided"
_TOP = ("scr", "bscr", "operational", "adjustment")
# The order of the first page, which builds up to the total.
_OVERVIEW = (
    "market",
    *(key for key in LABELS if key.startswith("market.") and key.count(".") == 1),
    *("default", "life", "health", "non_life", "intangible"),
    *("bscr", "operational", "adjustment", "scr"),
)


def node_figures(root: Node, under: tuple[str, ...] = ()) -> list[Figure]:
    """`under` nests them, for a rule set that is compared."""
    found = {node.key: node.gross for node in root.walk()}

    def figure(key: str, *path: str) -> Figure:
        label = f"{LABELS[key] if key in _TOP else _full_label(key)}"
        return Figure(
            (*under, *path, key),
            f"{label}, {under[-1]}" if under else label,
            found.get(key),
            Unit.MONEY,
            headline=key == "scr" or (key in _TOP and not under),
            when_missing=NOT_PROVIDED,
        )

    complete = not root.missing()
    return [
        figure("scr"),
        Figure((*under, "complete"), "Every module is provided", complete, Unit.FLAG, not under),
        *map(figure, _TOP[1:]),
        *(figure(key, "modules") for key in LABELS if key not in _TOP),
    ]


def tree_table(root: Node) -> ResultTable:
    nodes, shares = list(_shown(root)), root.contributions()
    money = {
        "gross": ("Gross charge", [node.gross for node in nodes]),
        "net": ("Net of discretionary benefits", [_net(node) for node in nodes]),
        "diversification": ("Diversification", [node.diversification for node in nodes]),
        "contribution": ("Contribution to the SCR", [shares.get(node.key) for node in nodes]),
    }
    return ResultTable(
        "tree",
        "The standard formula, node by node",
        [
            Field("module", "Node", [node.key for node in nodes], Unit.TEXT),
            Field("name", "Name", [node.label for node in nodes], Unit.TEXT),
            Field("level", "Level", [len(ancestors_of(node.key)) for node in nodes], Unit.COUNT),
            *(Field(name, label, values, Unit.MONEY) for name, (label, values) in money.items()),
            Field("status", "Status", [_status(node) for node in nodes], Unit.TEXT),
            Field("rule", "Rule", [node.citation for node in nodes], Unit.TEXT),
        ],
        note="A node's charge is its children's plus its diversification. Contributions are "
        "Euler's, with operational risk and the adjustment as they stand; children's add up to "
        "their parent's.",
    )


def overview_table(roots: Mapping[str, Node]) -> ResultTable:
    """The modules under the chosen rule set, which comes first, and the first other one."""
    (name, root), *others = roots.items()
    keys = [key for key in _OVERVIEW if "." not in key or root["market"].children]
    nodes = [root[key] for key in keys]
    labels = [("  " if "." in node.key else "") + _short_label(node.key) for node in nodes]
    fields = [
        Field("name", "Module", labels, Unit.TEXT),
        Field("gross", name if others else "Charge", [node.gross for node in nodes], Unit.MONEY),
    ]
    if others:
        fields += _beside(keys, root, *others[0], "compared")
    else:
        shares = [node.diversification or None for node in nodes]
        fields.append(Field("diversification", "Diversification in it", shares, Unit.MONEY))
    remarks = ["" if _status(node) == "calculated" else _status(node) for node in nodes]
    if any(remarks):
        fields.append(Field("status", "Status", remarks, Unit.TEXT))
    return ResultTable("overview", "Capital by module", fields, headline=True)


def comparison_table(roots: Mapping[str, Node]) -> ResultTable:
    (name, root), *others = roots.items()
    shown = {node.key for tree in roots.values() for node in _shown(tree)}
    keys = [key for key in LABELS if key in shown]
    fields = [
        Field("module", "Node", keys, Unit.TEXT),
        Field("name", "Name", [LABELS[key] for key in keys], Unit.TEXT),
        Field(name, name, [root[key].gross for key in keys], Unit.MONEY),
    ]
    for other_name, other in others:
        fields += _beside(keys, root, other_name, other, other_name)
    note = "Nodes from the modules table, and your own valuations, are the same under each."
    return ResultTable("comparison", "Rule sets side by side", fields, note=note)


def correlation_sums(root: Node) -> list[CorrelationSum]:
    sums = []
    for node in root.walk():
        count = len(node.correlations)
        if node.gross and count and sum(bool(x) for x in node.charges[:count]) > 1:
            sums.append(
                CorrelationSum(
                    _full_label(node.key) + (" before intangibles" if node.key == "bscr" else ""),
                    [child.label for child in node.children[:count]],
                    node.charges[:count],
                    node.correlations,
                    node.gross - float(node.charges[count:].sum()),
                    node.citation,
                )
            )
    return sums


def waterfalls(root: Node) -> list[Chart]:
    charts = []
    for key, title in (("bscr", "From the modules to the SCR"), ("market", "Market risk")):
        node = root[key]
        if not node.gross:
            continue
        bars = {_short_label(c.key): c.gross for c in node.children if c.gross}
        if node.diversification and len(bars) > 1:
            bars["Diversification"] = node.diversification
        totals = [_short_label(key)]
        bars[totals[0]] = node.gross
        if key == "bscr":
            bars |= {_short_label(c.key): c.gross for c in root.children[1:] if c.gross}
            totals.append(_short_label("scr"))
            bars[totals[1]] = root.gross or 0.0
        if key == "bscr" or node.children:
            series = [Series("Capital", list(bars.values()))]
            charts.append(
                Chart(ChartKind.WATERFALL, title, list(bars), series, Unit.MONEY, totals=totals)
            )
    return charts


def explain_node(root: Node, key: str, down: bool) -> list[Step]:
    node = root[key]
    if node.gross is None:
        above = next((at for at in ancestors_of(key) if root[at].given), None)
        why = f"{above} is given whole" if above else "no input; left out of the sums"
        return [Step(node.label, NOT_PROVIDED, Unit.TEXT, why)]
    steps = list(node.steps)
    for child in node.children:
        value = NOT_PROVIDED if child.gross is None else child.gross
        steps.append(Step(child.label, value, Unit.MONEY, f"--explain {child.key}"))
    if key == "market" and node.children and root["market.interest"].gross:
        direction = "down" if down else "up"
        steps.append(Step("Interest scenario", direction, Unit.TEXT, "it picks the correlations"))
    if len(node.correlations):
        source = f"sqrt(x'Cx) less the sum; {node.citation}"
        steps.append(Step("Diversification", node.diversification, Unit.MONEY, source))
    steps.append(Step(node.label, node.gross, Unit.MONEY, node.citation or "the sum"))
    if (net := _net(node)) is not None and net != node.gross:
        steps.append(Step("Net of discretionary benefits", net, Unit.MONEY, "Art. 206"))
    return steps


def _beside(keys: Sequence[str], root: Node, name: str, other: Node, field: str) -> list[Field]:
    pairs = [(root[key].gross, other[key].gross) for key in keys]
    changes = [None if ours is None or theirs is None else theirs - ours for ours, theirs in pairs]
    return [
        Field(field, name, [theirs for _, theirs in pairs], Unit.MONEY),
        Field(f"change_{field}", "Change", changes, Unit.MONEY),
    ]


def _shown(node: Node) -> list[Node]:
    """Under a node that is not provided there is nothing to show."""
    inner = [] if node.gross is None and node.key not in _TOP[:2] else node.children
    return [node, *(shown for child in inner for shown in _shown(child))]


def _net(node: Node) -> float | None:
    """Only what stands under the basic SCR has a net charge."""
    return node.net if "bscr" in (node.key, *ancestors_of(node.key)) else None


def _status(node: Node) -> str:
    if node.gross is None:
        return NOT_PROVIDED
    return "partial" if node.missing() else "given" if node.given else "calculated"


def _short_label(key: str) -> str:
    return "SCR" if key == "scr" else LABELS[key]


def _full_label(key: str) -> str:
    path = [at for at in (*reversed(ancestors_of(key)), key) if at not in _TOP[:2]] or [key]
    return ": ".join(LABELS[at] for at in path)
