"""Which infrastructure investments qualify, and why the others do not."""

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets import checklist
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.issuers import Issuers
from capitool.models.solvency.assets.kinds import DEBT, EQUITY, AssetType, is_one_of
from capitool.models.solvency.assets.places import places_of
from capitool.models.solvency.assets.translation import rows_by_code
from capitool.models.solvency.market.columns import Infrastructure
from capitool.models.solvency.market.debt import is_recognised
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

_KINDS = (Infrastructure.PROJECT, Infrastructure.CORPORATE)
_MAY_QUALIFY = (AssetType.BOND, AssetType.LOAN, *EQUITY)


@frozen
class Qualification:
    """One entry per position that is put forward as infrastructure."""

    rows: Ints
    kind: Ints
    qualifies: Bools
    is_checked: Bools
    # The criteria that it fails; blank if none.
    failed: Coded


def qualify(
    sheet: BalanceSheet, kind: Ints, issuers: Issuers, rules: RuleSet, inputs: Inputs
) -> Qualification:
    positions, table = sheet.positions, inputs.tables.get("infrastructure")
    claimed, answers = positions.codes("infrastructure"), np.broadcast_to(BLANK, len(positions))
    if table is not None:
        answers, claimed = _answers(sheet, table)
    is_claimed = is_one_of(claimed, *_KINDS) & ~sheet.is_looked_through
    if (unfit := is_claimed & ~is_one_of(kind, *_MAY_QUALIFY)).any():
        inputs.notes.warn(
            f"Only bonds, loans and equity can be qualifying infrastructure, so the mark has no "
            f"effect on {positions.named(unfit)}."
        )
    rows = np.flatnonzero(is_claimed & ~unfit)
    claimed, answers = claimed[rows], answers[rows]
    is_checked, is_debt = answers != BLANK, is_one_of(kind[rows], *DEBT)
    step, entity_step = issuers.step[rows], issuers.entity_step[rows]

    country = positions.text("country")[rows]
    is_outside = (country.codes != BLANK) & ~country.among(places_of(rules).eea_or_oecd)
    is_corporate = claimed == Infrastructure.CORPORATE
    is_misplaced = is_outside & ~is_corporate & (~is_debt | (step == BLANK))
    recognised = [k for k in _KINDS if (claimed == k).any() and is_recognised(k, rules)]
    bars = {
        "the rules of that date have no such class": ~is_one_of(claimed, *recognised),
        "the entity is rated below step 3 (Art. 164b(7))": is_corporate
        & (entity_step > rules["market.infrastructure"]["worst_step"]),
        "its country is outside the EEA and OECD (Art. 164a(1)(f))": is_misplaced & is_checked,
    }
    failed = np.zeros((len(rows), len(checklist.CRITERIA)), dtype=np.int8)
    if table is not None:
        at = answers[is_checked]
        cases = [
            checklist.Case(
                is_debt[is_checked], rated[is_checked] != BLANK, lambda name: table.flags(name)[at]
            )
            for rated in (step, entity_step)
        ]
        failed[is_checked] = checklist.failures(
            claimed[is_checked], cases[0], cases[1], lambda name: table.given(name)[at]
        )
    facts = np.column_stack([failed, *bars.values()]).astype(np.int8)
    qualifies = np.asarray(~facts.any(axis=1))

    def named(where: Bools) -> str:
        mask = np.zeros(len(positions), dtype=bool)
        mask[rows[where]] = True
        return positions.named(mask)

    if (declared := qualifies & ~is_checked).any():
        inputs.notes.assume(
            f"Infrastructure with no checklist row qualifies as declared: {named(declared)}."
        )
    if (doubtful := declared & is_misplaced).any():
        inputs.notes.warn(
            f"Project equity and unrated project debt qualify only in the EEA or OECD (Art. "
            f"164a(1)(f)). Counted as declared, though from elsewhere: {named(doubtful)}."
        )
    reasons = _reasons(claimed, facts, ~qualifies, list(bars))
    if not qualifies.all():
        inputs.notes.warn(
            f"Not qualifying infrastructure: {named(~qualifies)}. The first fails on: "
            f"{str(reasons[int(np.argmin(qualifies))]).split('; ')[0]}; see table infrastructure."
        )
    return Qualification(rows, claimed, qualifies, is_checked, reasons)


def _answers(sheet: BalanceSheet, table: Table) -> tuple[Ints, Ints]:
    """Each position's row in the checklist, and the kind that it is put forward as."""
    positions = sheet.positions
    answers = positions.joined(
        lambda t: rows_by_code(t, table) if t.spec.declares("infrastructure") else None, BLANK
    )
    table.fault(
        ~np.isin(np.arange(len(table)), answers[~sheet.is_looked_through]),
        "id",
        "the id of an asset or a fund's line that is not itself looked through",
    )
    declared, asked = positions.codes("infrastructure"), np.append(table.codes("kind"), BLANK)
    claimed = np.where(asked[answers] == BLANK, declared, asked[answers])
    undecided = answers[(answers != BLANK) & ~is_one_of(claimed, *_KINDS)]
    table.require(np.isin(np.arange(len(table)), undecided), "kind", "project or corporate")
    return answers, claimed


def _reasons(kind: Ints, facts: Ints, fails: Bools, bars: list[str]) -> Coded:
    patterns, pattern = np.unique(
        np.column_stack([kind[fails], facts[fails]]), axis=0, return_inverse=True
    )
    count = len(checklist.CRITERIA)
    words = [
        "; ".join(
            checklist.failure_words(row[0], row[1 : count + 1])
            + [bar for bar, holds in zip(bars, row[count + 1 :], strict=True) if holds]
        )
        for row in patterns
    ]
    codes = np.full(len(kind), BLANK)
    codes[fails] = pattern.ravel()
    return coded_text(codes, words)
