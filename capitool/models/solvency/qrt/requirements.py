"""Templates S.25.01, S.28.01 and S.28.02: the two capital requirements."""

from collections.abc import Sequence
from dataclasses import astuple

from capitool.arrays import share
from capitool.models.solvency.capital.adjustments import BENEFITS, Absorbers
from capitool.models.solvency.capital.declare import McrLine
from capitool.models.solvency.capital.mcr import FIRST_LIFE_LINE, Corridor, Linear, Minimum
from capitool.models.solvency.capital.position import Position
from capitool.models.solvency.qrt.sheet import Sheet, row_code
from capitool.models.solvency.ring_fenced.declare import FundKind
from capitool.models.solvency.tree import Charge, Node, grow
from capitool.rules.ruleset import RuleSet

_MODULES = ("market", "default", "life", "health", "non_life")
_NET_AND_GROSS = ("C0030", "C0040")
# In the order of the fields of `Corridor`.
_OVERALL_ROWS = ("R0300", "R0310", "R0320", "R0330", "R0340", "R0350", "R0400")
_NOTIONAL_ROWS = tuple(row_code(500, at) for at in range(7))


def scr_sheet(root: Node, bscr: Node, position: Position) -> Sheet:
    sheet = _modules_sheet(root, bscr, position.discretionary_benefits)
    sheet.put("R0210", C0100=position.add_on if sheet.cells else None)
    sheet.put("R0220", C0100=position.scr)
    return sheet


def notional_sheet(root: Node, absorbers: Absorbers) -> Sheet:
    """A part's own sheet, which has no add-on."""
    return _modules_sheet(root, root["bscr"], absorbers.value(BENEFITS))


def ring_fenced_sheet(
    root: Node,
    position: Position,
    notional: Sequence[tuple[FundKind | None, float | None]],
    rules: RuleSet,
) -> Sheet:
    """The modules are the parts' sums, and R0120 takes back the diversification between parts."""
    nodes = [node for node in root["bscr"].children if node.gross is not None]
    bscr = grow("bscr", {x.key: Charge(x.gross or 0.0, x.net) for x in nodes}, rules)
    bscr = bscr if nodes else root["bscr"]
    sheet = scr_sheet(root, bscr, position)
    if not sheet.cells:
        return sheet
    rule, lost = rules["ring_fenced.reporting"], (root["bscr"].gross or 0.0) - (bscr.gross or 0.0)
    rule.rely()
    factor = float(share(lost, (bscr.gross or 0.0) - (bscr["intangible"].gross or 0.0)))
    for at, module in enumerate(_MODULES):
        if (charge := bscr[module].gross) is not None:
            sheet.put(row_code(10, at), C0050=factor * charge)
    sheet.put("R0120", C0100=lost)
    for row, kind in {
        "R0410": None,
        "R0420": FundKind.RING_FENCED,
        "R0430": FundKind.MATCHING,
    }.items():
        scrs = [scr for own, scr in notional if own is kind]
        sheet.put(row, C0100=None if None in scrs else sum(scr or 0.0 for scr in scrs))
    sheet.put("R0450", C0100=rule.number("method"))
    return sheet


def _modules_sheet(root: Node, bscr: Node, benefits: float | None) -> Sheet:
    sheet = Sheet("S.25.01")
    if root.gross is None:
        return sheet
    for at, module in enumerate(_MODULES):
        sheet.put_node(row_code(10, at), bscr[module], *_NET_AND_GROSS)
    sheet.put_diversification("R0060", bscr, *_NET_AND_GROSS)
    sheet.put_node("R0070", bscr["intangible"], *_NET_AND_GROSS)
    sheet.put_node("R0100", bscr, *_NET_AND_GROSS)
    sheet.put("R0130", C0100=root["operational"].gross)
    sheet.put("R0140", C0100=root["adjustment.technical_provisions"].gross)
    sheet.put("R0150", C0100=root["adjustment.deferred_taxes"].gross)
    sheet.put("R0200", C0100=root.gross)
    sheet.put("R0460", C0100=benefits)
    sheet.put("R0640", C0130=root["adjustment.deferred_taxes"].gross)
    return sheet


def mcr_sheets(minimum: Minimum) -> list[Sheet]:
    """S.28.01 for the whole; a composite, which files S.28.02 instead, gets that too."""
    whole, composite = Sheet("S.28.01"), Sheet("S.28.02")
    _put_linear(whole, minimum.linear, "C0010 C0020 C0030 C0040 C0050 C0060")
    _put_corridor(whole, minimum.overall, _OVERALL_ROWS, "C0070")
    if minimum.sides:
        (non_life, non_life_corridor), (life, life_corridor) = minimum.sides
        _put_linear(composite, non_life, "C0010 C0030 C0040 C0070 C0090 C0100")
        _put_linear(composite, life, "C0020 C0050 C0060 C0080 C0110 C0120")
        _put_corridor(composite, minimum.overall, _OVERALL_ROWS, "C0130")
        _put_corridor(composite, non_life_corridor, _NOTIONAL_ROWS, "C0140")
        _put_corridor(composite, life_corridor, _NOTIONAL_ROWS, "C0150")
    return [whole, composite]


def _put_linear(sheet: Sheet, linear: Linear, columns: str) -> None:
    non_life, provisions, premiums, life, life_provisions, at_risk = columns.split()
    sheet.put("R0010", **{non_life: linear.non_life})
    sheet.put("R0200", **{life: linear.life})
    sheet.put("R0250", **{at_risk: linear.capital_at_risk})
    for line in McrLine:
        if line < FIRST_LIFE_LINE:
            cells = {provisions: linear.provisions[line], premiums: linear.premiums[line]}
            sheet.put(row_code(20, line), **cells)
        else:
            row = row_code(210, line - FIRST_LIFE_LINE)
            sheet.put(row, **{life_provisions: linear.provisions[line]})


def _put_corridor(
    sheet: Sheet, corridor: Corridor | None, rows: tuple[str, ...], column: str
) -> None:
    if corridor is not None:
        for row, value in zip(rows, astuple(corridor), strict=True):
            sheet.put(row, **{column: value})
