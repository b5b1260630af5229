"""The new cover that a budget could buy: on which loans, and within what limits."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
from scipy import sparse

from capitool.arrays import BLANK, Floats, Ints, share, sum_by
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantees import Guarantees, Terms
from capitool.book.guarantors import IMPLIED_TYPE, GuarantorType
from capitool.coded import Words
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.risk_sharing.budget.programmes import Room
from capitool.models.risk_sharing.deal import Deal
from capitool.models.risk_sharing.inputs import GUARANTEES, Objective
from capitool.spelling import did_you_mean
from capitool.tables.read import table_from_frame

_GROUPS = ("sector", "country")


@frozen
class Offer:
    """Pro-rata cover of each loan that has room for it, after the guarantees already there."""

    objective: Objective
    # The deal with a guarantee added for each of these loans, at the most that it may have.
    deal: Deal
    loan: Ints
    size: Floats
    room: Room
    # What each of the room's limits is on: (budget, sector or country; its name).
    limits: list[tuple[str, str]]

    @property
    def first(self) -> int:
        """Where the new guarantees start among all."""
        return len(self.deal.guarantees) - len(self.loan)

    def at(self, shares: Floats) -> Deal:
        old = self.deal.cover.written.cover[: self.first]
        return self.deal.with_shares(np.append(old, shares))

    def taken_up(self, shares: Floats) -> Deal:
        """The same, with no guarantee where there is no share."""
        wanted = np.append(np.ones(self.first, dtype=bool), shares > 0)
        return self.deal.with_guarantees(self.at(shares).cover.written.only(wanted))


def check_budget(inputs: Inputs) -> None:
    """The checks that need no sound values."""
    settings, loans, limits = inputs.settings, inputs.tables["loans"], inputs.tables.get("limits")
    if _guarantor_type(inputs) is None:
        settings.fault("budget_guarantor_type", "a value, as budget_guarantor implies none")
    if settings.choice("objective", Objective) is Objective.EVA and not settings.given(
        "budget_fee_bp"
    ):
        settings.fault("budget_fee_bp", "the new cover's fee, as the objective is eva")
    if limits is not None:
        named = sum(limits.given(name).astype(int) for name in ("loan", *_GROUPS))
        limits.fault(
            np.not_equal(named, 1), "limit", "exactly one of loan, sector and country beside it"
        )
    for group in _GROUPS:
        known = loans.text(group).categories
        if settings.given(f"{group}_limit") or (limits is not None and limits.has(group)):
            loans.require(np.ones(len(loans), dtype=bool), group, f"as there is a limit by {group}")
        if limits is not None:
            _check_names(inputs, group, [str(name) for name in known])


def _check_names(inputs: Inputs, group: str, known: list[str]) -> None:
    limits = inputs.tables["limits"]
    names = limits.text(group)
    limits.fault(
        (names.codes != BLANK) & ~names.among(known),
        group,
        lambda row: f"a {group} of table loans{did_you_mean(str(names[row]), known)}",
    )


def read_offer(deal: Deal) -> Offer:
    inputs, loans = deal.inputs, deal.loans
    settings, objective = inputs.settings, inputs.settings.choice("objective", Objective)
    if objective is Objective.EVA:
        loans.require(~deal.has_maturity, "maturity", "as the objective is eva")
    if objective is Objective.RWA and deal.regulators.basel is None:
        settings.fault("objective", "another, as the loans lack a column that RWA needs")
    size = loans.numbers("amount") + loans.numbers("undrawn")
    most = _most_cover(deal, size)
    loan = np.flatnonzero(most > 0)
    names, limit = [("budget", "all")], [settings.number("budget")]
    usage = [sparse.csr_array(size[None, loan])]
    for group in _GROUPS:
        column = loans.text(group)
        ceilings = _limits(inputs, group, column.categories)
        limited = np.flatnonzero(np.isfinite(ceilings))
        if len(limited):
            cells = (size[loan], (column.codes[loan], np.arange(len(loan))))
            usage.append(sparse.csr_array(cells, shape=(len(ceilings), len(loan)))[limited])
            names += [(group, str(name)) for name in column.categories[limited]]
            limit += list(ceilings[limited])
    room = Room(most[loan], sparse.csr_array(sparse.vstack(usage)), np.array(limit))
    offered = deal.with_guarantees(_with_new_cover(deal, loan, most[loan]))
    _own_up(inputs)
    return Offer(objective, offered, loan, size[loan], room, names)


def _most_cover(deal: Deal, size: Floats) -> Floats:
    """A loan in default, or under a tranche, is offered none."""
    loans, cover, book = deal.loans, deal.cover, deal.book
    usual = deal.inputs.settings.number("max_cover")
    slices = cover.slices
    paying = np.minimum(slices.share * slices.width, share(slices.cap, size[slices.loan]))
    paying *= cover.pays_on[slices.guarantee] > 0
    room = np.nan_to_num(loans.numbers("max_cover"), nan=usual)
    room = np.round(room - sum_by(slices.loan, paying, len(loans)), 12)
    ids = loans.text("id")
    ceiling = share(_limits(deal.inputs, "loan", ids.categories)[ids.codes], size)
    barred = (cover.tranches.pool_of_loan != BLANK) | (book.obligors.pd[book.loans.obligor] == 1)
    return np.where(barred, 0.0, np.minimum(room, ceiling))


def _limits(inputs: Inputs, group: str, names: Words) -> Floats:
    """Each name's limit: its own, or the setting's, or infinity."""
    usual = inputs.settings.optional_number(f"{group}_limit")
    limits = np.full(len(names), np.inf if usual is None else usual)
    if (table := inputs.tables.get("limits")) is not None and table.has(group):
        rows = table.given(group)
        limits[names.positions(table.text(group)[rows])] = table.numbers("limit")[rows]
    return limits


def _guarantor_type(inputs: Inputs) -> GuarantorType | None:
    written = inputs.settings.optional_choice("budget_guarantor_type", GuarantorType)
    return (
        IMPLIED_TYPE.get(inputs.settings.text("budget_guarantor")) if written is None else written
    )


def _with_new_cover(deal: Deal, loan: Ints, cover: Floats) -> Guarantees:
    inputs, old, count = deal.inputs, deal.cover.written, len(loan)
    names = ("guarantor", "guarantor_rating", "fee_bp")
    frame = pd.DataFrame([{name: inputs.settings.values[f"budget_{name}"] for name in names}])
    table = replace(table_from_frame(frame, GUARANTEES, inputs.faults), place=Place("the budget"))
    # Every new guarantee has the terms of that one row.
    terms = Terms(
        (*old.terms.tables, table),
        np.append(old.terms.table, np.full(count, len(old.terms.tables))),
        np.append(old.terms.row, np.zeros(count, dtype=int)),
    )
    new = {
        "loan": loan,
        "pool": BLANK,
        "guarantor_type": _guarantor_type(inputs),
        "instrument": Instrument.PARTIAL_CREDIT,
        "basis": Basis.PRO_RATA,
        "cover": cover,
    }
    columns = (
        np.append(getattr(old, field.name), np.full(count, new.get(field.name, np.nan)))
        for field in fields(Guarantees)[1:]
    )
    return Guarantees(terms, *columns)


def _own_up(inputs: Inputs) -> None:
    inputs.notes.assume(
        "The budget buys pro-rata cover for each loan's whole life, on top of the guarantees "
        "already given. Loans in default or under a tranche are offered none."
    )
    if not inputs.settings.given("budget_fee_bp"):
        inputs.notes.warn(
            "RAROC and EVA with the cover are not available: the setting budget_fee_bp is not "
            "given. The break-even fee does not need it."
        )
