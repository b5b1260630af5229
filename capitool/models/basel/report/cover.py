"""Tables of the guarantees, the guarantors and the collateral."""

import numpy as np

from capitool.arrays import BLANK, Floats, share, sum_by
from capitool.book.guarantee_columns import Instrument
from capitool.book.guarantors import GuarantorType
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.models.basel.loans import WeighedLoans
from capitool.models.basel.reliefs.collateral import Items
from capitool.models.basel.reliefs.reasons import in_words
from capitool.models.basel.report.fields import money, rate, text
from capitool.models.basel.totals.outcome import Outcome
from capitool.models.basel.weigh import Weighed
from capitool.result import Field, ResultTable, Unit
from capitool.tables.table import choice_labels


@frozen
class Effects:
    """What each guarantee does to the book."""

    guarantor: Coded
    promised: Floats
    # The amount recognised, with undrawn parts in full, and its exposure value.
    covered: Floats
    exposure: Floats
    rwa: Floats
    relief: Floats


def effects_of(weighed: Weighed) -> Effects:
    loans, slices, tranched = weighed.loans, weighed.loans.slices, weighed.tranched
    guarantors, deals = weighed.guarantors, tranched.deals
    guarantees, loan = guarantors.guarantees, slices.loan
    moved, theirs = slices.share * weighed.exposure[loan], np.nan_to_num(slices.weight)

    which, deal = deals.layers.guarantee[deals.span_layer], deals.layers.deal[deals.span_layer]
    sold = tranched.covered * tranched.counts[deal]
    # A deal's relief is shared by what each guarantor takes off the tranches that it covers.
    taken_off = sold * (tranched.kept_weight[deals.span_tranche] - tranched.guarantor_weight)
    saved = share(tranched.pools.rwa - tranched.rwa, sum_by(deal, taken_off, len(deals)))[deal]

    def total(pro_rata: Floats, in_tranches: Floats) -> Floats:
        count = len(guarantees)
        return sum_by(slices.guarantee, pro_rata, count) + sum_by(which, in_tranches, count)

    base = weighed.book.committed[guarantors.link_loan]
    thickness = np.nan_to_num(guarantees.detach - guarantees.attach, nan=1.0)
    name = guarantees.terms.text("guarantor")
    kinds = guarantees.guarantor_type + len(name.categories)
    return Effects(
        coded_text(
            np.where(name.codes == BLANK, kinds, name.codes),
            [*name.categories, *GuarantorType.labels()],
        ),
        guarantees.cover * thickness * sum_by(guarantors.link_guarantee, base, len(guarantees)),
        total(slices.share * loans.exposure.nominal[loan], sold),
        total(moved, sold),
        total(moved * theirs, sold * tranched.guarantor_weight),
        total(_saved_by_slices(loans, moved, theirs), taken_off * saved),
    )


def _saved_by_slices(loans: WeighedLoans, moved: Floats, theirs: Floats) -> Floats:
    book, loan = loans.book, loans.slices.loan
    saved = moved * (loans.secured.weight[loan] * loans.factors.both[loan] - theirs)
    # Cover of a defaulted standardised loan may also lower the weight of the rest (Art. 127(1)).
    if (at := np.flatnonzero(book.defaulted[loan] & book.is_standardised[loan])).size:
        rows = loan[at]
        whole = loans.exposure.value[rows] * (
            loans.after_collateral[rows] - loans.after_guarantees[rows]
        )
        saved[at] = whole * share(saved[at], sum_by(rows, saved[at], len(book))[rows])
    return saved


def guarantees_table(weighed: Weighed, effects: Effects) -> ResultTable:
    guarantors, guarantees = weighed.guarantors, weighed.guarantors.guarantees
    weight = share(effects.rwa, effects.exposure, np.nan)
    fields = [
        text("covers", "Loan or pool", weighed.book.names_of(guarantees.loan, guarantees.pool)),
        text("guarantor", "Guarantor", effects.guarantor),
        text("instrument", "Instrument", choice_labels(guarantees.instrument, Instrument)),
        Field("tranched", "Tranched", guarantors.is_tranched, Unit.FLAG),
        money("promised", "Amount promised", effects.promised),
        money("covered", "Amount recognised", effects.covered),
        money("exposure", "Its exposure value", effects.exposure),
        rate("guarantor_weight", "Guarantor's weight", weight),
        money("rwa", "RWA on the guarantor", effects.rwa),
        money("rwa_relief", "RWA saved", effects.relief),
        text("no_relief", "Why it earns nothing", weighed.guarantee_no_relief),
    ]
    note = "The RWA saved is measured from the borrower's weight after supporting factors."
    return ResultTable("guarantees", "Guarantees", fields, note)


def by_guarantor(outcome: Outcome, effects: Effects, headline: bool) -> ResultTable:
    codes, names = effects.guarantor.codes, effects.guarantor.categories
    exposure, rwa, relief = (
        sum_by(codes, values, len(names))
        for values in (effects.exposure, effects.rwa, effects.relief)
    )
    held = np.flatnonzero(np.bincount(codes, minlength=len(names)))
    held = held[np.lexsort((np.asarray(names)[held].astype(str), -relief[held]))]
    fields = [
        text("guarantor", "Guarantor", [*names[held], "not guaranteed"]),
        money("exposure", "Exposure", np.append(exposure[held], outcome.exposure - exposure.sum())),
        money("rwa", "RWA", np.append(rwa[held], outcome.rwa - rwa.sum())),
        money("rwa_relief", "RWA saved", np.append(relief[held], 0.0)),
    ]
    return ResultTable("by_guarantor", "By guarantor", fields, headline=headline and len(held) < 9)


def collateral_table(items: Items) -> ResultTable:
    pledges = items.pledges
    fields = [
        text("loan", "Loan", pledges.table.text("loan")),
        text("type", "Collateral", pledges.table.labels("type")),
        money("value", "Market value", pledges.value),
        money("counted", "Value after haircuts", items.counted),
        rate("secured_share", "Share of the loan secured", items.share),
        text("no_relief", "Why it earns nothing", in_words(items.reason)),
    ]
    return ResultTable("collateral", "Collateral", fields, rows_of="collateral")
