"""The exposures of the module: the table's rows, and the asset list's cash and the like."""

from dataclasses import fields

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.coded import first_given
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import or_zero
from capitool.models.solvency.assets.ratings import rating_steps, written_steps
from capitool.models.solvency.default.declare import DERIVATIVES, REINSURANCE, Exposure, Standing
from capitool.models.solvency.handover import Claim, Claims
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table

_SECURED = (*REINSURANCE, *DERIVATIVES, Exposure.SECURITIES_FINANCING, Exposure.MORTGAGE)
# The kinds of exposure for which the law gives a column any effect.
_USED_BY = {
    "risk_mitigation": (*REINSURANCE, *DERIVATIVES),
    "collateral": _SECURED,
    "adjusted_collateral": _SECURED,
    "public_guarantee": (Exposure.MORTGAGE,),
    "recoveries": (Exposure.DEFAULTED_LOAN,),
}


@frozen
class Exposures:
    """A blank amount is 0 here, but for the three that say NaN."""

    id: np.ndarray
    name: np.ndarray
    kind: Ints
    value: Floats
    step: Ints
    guarantor_step: Ints
    standing: Ints
    # NaN unless it is an unrated insurer.
    solvency_ratio: Floats
    mitigation: Floats
    collateral: Floats
    # NaN where it is to be worked out from `collateral`.
    adjusted_collateral: Floats
    is_protected: Bools
    is_claim_whole: Bools
    nominal: Floats
    public_guarantee: Floats
    recoveries: Floats
    # NaN unless the user worked it out.
    given_loss: Floats

    def __len__(self) -> int:
        return len(self.kind)

    def of(self, *kinds: Exposure) -> Bools:
        return np.isin(self.kind, kinds)

    def only(self, rows: Bools) -> "Exposures":
        return Exposures(*(getattr(self, column.name)[rows] for column in fields(self)))

    def __add__(self, other: "Exposures") -> "Exposures":
        names = [column.name for column in fields(self)]
        return Exposures(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


def from_table(table: Table, inputs: Inputs, rules: RuleSet) -> Exposures:
    _check(table, rules)
    ids = np.asarray(table.text("id"), dtype=object)
    names = np.asarray(first_given(table.text("counterparty"), table.text("id")), dtype=object)
    rated, written = rating_steps(table.text("rating"), rules), written_steps(table.text("cqs"))
    both = (rated != BLANK) & (written != BLANK)
    table.fault(both & (rated != written), "cqs", lambda row: f"{rated[row]}, as the rating gives")
    return Exposures(
        ids,
        names,
        table.codes("type"),
        table.numbers("value"),
        np.where(written == BLANK, rated, written),
        rating_steps(table.text("guarantor_rating"), rules),
        table.codes("standing"),
        table.numbers("solvency_ratio"),
        _mitigation(table, inputs),
        or_zero(table, "collateral"),
        table.numbers("adjusted_collateral"),
        table.flags("collateral_protected"),
        table.flags("claim_not_reduced"),
        or_zero(table, "nominal"),
        or_zero(table, "public_guarantee"),
        or_zero(table, "recoveries"),
        table.numbers("loss_given_default"),
    )


def from_assets(claims: Claims) -> Exposures:
    none, never = np.zeros(len(claims)), np.zeros(len(claims), dtype=bool)
    standing = np.select(
        [claims.is_exempt, claims.is_compliant_bank], [Standing.EXEMPT, Standing.REGULATED]
    )
    return Exposures(
        np.asarray(claims.id, dtype=object),
        np.asarray(claims.name, dtype=object),
        np.array([Exposure[claim.name] for claim in Claim])[claims.kind],
        claims.value,
        claims.cqs,
        np.full(len(claims), BLANK),
        standing,
        claims.solvency_ratio,
        claims.mitigation,
        none,
        claims.collateral,
        never,
        never,
        none,
        np.where(claims.is_exempt & (claims.kind == Claim.MORTGAGE), claims.value, 0.0),
        none,
        np.full(len(claims), np.nan),
    )


def _check(table: Table, rules: RuleSet) -> None:
    kind, by_formula = table.codes("type"), ~table.given("loss_given_default")
    for name, kinds in _USED_BY.items():
        idle = (or_zero(table, name) > 0) & ~np.isin(kind, (*kinds, BLANK))
        table.fault(idle, name, "a blank, as it has no effect on this type of exposure")
    table.fault(
        table.numbers("adjusted_collateral") > table.numbers("collateral"),
        "adjusted_collateral",
        "no more than the collateral's market value",
    )
    table.fault(
        table.given("solvency_ratio") & (table.codes("standing") == Standing.REGULATED),
        "solvency_ratio",
        "a blank, as a regulated counterparty's own ratio does not count (Art. 199)",
    )
    table.require(kind == Exposure.POOL, "loss_given_default", "for a pool (Art. 193 to 195)")
    table.require(by_formula & (kind == Exposure.GUARANTEE_GIVEN), "nominal", "for a guarantee")
    table.require(
        by_formula & np.isin(kind, DERIVATIVES), "risk_mitigation", "0 if it hedges nothing"
    )
    if "default.defaulted_loan" not in rules:
        table.fault(
            kind == Exposure.DEFAULTED_LOAN,
            "type",
            f"another type: under {rules.name} a defaulted loan bears spread risk, so list it in "
            "assets",
        )


def _mitigation(table: Table, inputs: Inputs) -> Floats:
    """Art. 107: the effect of all reinsurance, shared in proportion to recoverables."""
    is_ceded = np.isin(table.codes("type"), REINSURANCE)
    total = inputs.settings.optional_number("reinsurance_mitigation")
    if total is None:
        table.require(
            is_ceded & ~table.given("loss_given_default"),
            "risk_mitigation",
            "or else the setting reinsurance_mitigation for all reinsurance together",
        )
        return or_zero(table, "risk_mitigation")
    table.fault(
        is_ceded & table.given("risk_mitigation"),
        "risk_mitigation",
        "a blank, as the setting reinsurance_mitigation covers all reinsurance",
    )
    recoverables = np.where(is_ceded, or_zero(table, "value"), 0.0)
    table.fault(recoverables < 0, "value", "zero or more to share reinsurance_mitigation by")
    if total > 0 and recoverables.sum() <= 0:
        inputs.settings.fault("reinsurance_mitigation", "reinsurance recoverables to share it by")
    shared = total * share(recoverables, float(recoverables.sum()))
    return np.where(is_ceded, shared, or_zero(table, "risk_mitigation"))
