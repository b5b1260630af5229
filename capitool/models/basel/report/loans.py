"""The main table: each loan's weight before and after each relief, with its articles."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from capitool.arrays import Bools, Ints, share, sum_by
from capitool.book.slots import Slot
from capitool.coded import Coded, coded_text
from capitool.models.basel.choices import Approach
from capitool.models.basel.reliefs.pledges import uses_simple_method
from capitool.models.basel.report.fields import money, rate, text
from capitool.models.basel.securitisation.tranches import method_of
from capitool.models.basel.totals.outcome import Outcome
from capitool.models.basel.weigh import Weighed
from capitool.result import Field, Movement, ResultTable, Unit
from capitool.spelling import fold
from capitool.tables.table import choice_labels

MOVEMENT = Movement(
    "loans",
    "rwa",
    "original_exposure",
    (
        *("class", "approach", "slot", "phase", "rating", "pd", "lgd", "maturity"),
        *("defaulted", "subordinated", "high_quality", "infrastructure_factor"),
        *("cover", "drawn_share"),
    ),
)


def loans_table(chosen: Outcome, others: Sequence[Outcome]) -> ResultTable:
    weighed = chosen.weighed
    book, loans, own = weighed.book, weighed.loans, weighed.loans.borrowers.weights
    fields = [
        text("id", "Loan", book.loans.text("id")),
        text("obligor", "Borrower", book.loans.text("obligor")),
        text("approach", "Approach", choice_labels(book.approach, Approach)),
        text("slot", "Slot", choice_labels(book.slot, Slot)),
        money("exposure", "Exposure value", weighed.exposure),
        rate("risk_weight", "Risk weight", weighed.risk_weight),
        money("rwa", "RWA", weighed.rwa, "{exposure}*{risk_weight}"),
        money("expected_loss", "Expected loss", weighed.expected_loss),
        *(field for other in others for field in _beside(other, chosen)),
        rate("weight_before_reliefs", "Borrower's weight", own.weight),
        rate("weight_after_collateral", "After collateral", loans.after_collateral),
        rate("weight_after_guarantees", "After pro-rata guarantees", loans.after_guarantees),
        rate("weight_after_factors", "After supporting factors", loans.after_factors),
        rate("covered_share", "Moved to guarantors", loans.covered),
        Field("supporting_factor", "Supporting factor", loans.factors.both, Unit.NUMBER),
        text(
            "case", "Case that set the weight", coded_text(own.case, [c.label for c in own.cases])
        ),
        text("rule", "Articles: the weight, then each relief", _articles(weighed)),
        text("no_relief", "Why its guarantee earns nothing", weighed.no_relief),
        money("rwa_standardised", "RWA if standardised", chosen.floor.loan_rwa),
    ]
    if (provision := weighed.country_risk_provision) is not None:
        fields.append(money("country_risk_provision", "Country-risk provision", provision))
    fields += _parameters(weighed) + _inputs(weighed)
    note = "risk_weight is after every relief, tranched cover last."
    return ResultTable("loans", "Loans", fields, note, rows_of="loans")


def _beside(other: Outcome, chosen: Outcome) -> list[Field]:
    name, key, weighed = other.name, fold(other.name), other.weighed
    return [
        money(f"exposure_{key}", f"Exposure, {name}", weighed.exposure),
        rate(f"risk_weight_{key}", f"Risk weight, {name}", weighed.risk_weight),
        money(
            f"rwa_{key}", f"RWA, {name}", weighed.rwa, f"{{exposure_{key}}}*{{risk_weight_{key}}}"
        ),
        money(
            f"rwa_difference_{key}",
            f"{name} less {chosen.name}",
            weighed.rwa - chosen.weighed.rwa,
            f"{{rwa_{key}}}-{{rwa}}",
        ),
        money(f"expected_loss_{key}", f"Expected loss, {name}", weighed.expected_loss),
        text(f"rule_{key}", f"Articles, {name}", _articles(weighed)),
    ]


def _parameters(weighed: Weighed) -> list[Field]:
    loans, irb, count = weighed.loans, weighed.loans.borrowers.irb, len(weighed.book)
    return [
        money("original_exposure", "Drawn and undrawn", weighed.book.committed),
        rate("ccf", "Conversion factor", loans.exposure.conversion_factor),
        rate("pd_used", "PD after its floor", irb.spread(irb.pd, count)),
        rate("lgd_used", "LGD in the formula", loans.secured.lgd),
        rate("correlation", "Asset correlation", irb.spread(irb.correlation, count)),
        Field("effective_maturity", "Maturity M", irb.spread(irb.maturity, count), Unit.YEARS),
    ]


def _inputs(weighed: Weighed) -> list[Field]:
    book, table, guarantors = weighed.book, weighed.book.loans, weighed.guarantors
    guarantees = guarantors.guarantees
    size = guarantees.cover * np.nan_to_num(guarantees.detach - guarantees.attach, nan=1.0)
    cover = sum_by(guarantors.link_loan, size[guarantors.link_guarantee], len(book))
    drawn = np.broadcast_to(1.0, len(book))
    if table.has("undrawn"):
        drawn = share(table.numbers("amount"), book.committed, 1.0)
    return [
        text("class", "Class", table.labels("class")),
        text("country", "Country", table.text("country")),
        text("phase", "Phase", table.labels("phase")),
        text("rating", "Agency rating", table.text("rating")),
        rate("pd", "PD given", book.pd),
        rate("lgd", "LGD given", table.numbers("lgd")),
        Field("maturity", "Years left", book.maturity, Unit.YEARS),
        rate("drawn_share", "Share drawn", drawn),
        rate("cover", "Cover promised", cover),
        Field("defaulted", "In default", book.defaulted, Unit.FLAG),
        Field("subordinated", "Subordinated", book.subordinated, Unit.FLAG),
        Field("high_quality", "High quality claimed", table.flags("high_quality"), Unit.FLAG),
        Field(
            "infrastructure_factor",
            "Art. 501a claimed",
            table.flags("infrastructure_factor"),
            Unit.FLAG,
        ),
    ]


def _reliefs(weighed: Weighed) -> list[tuple[Bools, str]]:
    """The loans that got each kind of relief, and its article."""
    book, loans, slices = weighed.book, weighed.loans, weighed.loans.slices
    rules, tranched = book.rules, weighed.tranched

    def marked(rows: Ints) -> Bools:
        mask = np.zeros(len(book), dtype=bool)
        mask[rows] = True
        return mask

    moved, secured = slices.share > 0, loans.secured.share > 0
    simple = book.is_standardised & uses_simple_method(book)
    by_table = moved & ~slices.by_formula & ~slices.by_local_rating
    by_provision = (
        (secured & simple, "collateral.simple"),
        (secured & ~simple, "collateral.haircuts"),
        (loans.secured.lowers_lgd, "collateral.foundation"),
        (marked(slices.loan[by_table]), "guarantees.substitution"),
        (marked(slices.loan[moved & slices.by_formula]), "guarantees.parameter_substitution"),
        (marked(slices.loan[moved & slices.by_local_rating]), "guarantees.local_currency_rating"),
        (loans.factors.has_infrastructure, "factors.infrastructure"),
        (loans.factors.has_sme, "factors.sme"),
    )
    reliefs = [(where, rules[name].citation) for where, name in by_provision]
    for is_irb in (False, True):
        inside = (tranched.counts & (tranched.pools.is_irb == is_irb))[tranched.deals.member_deal]
        reliefs.append(
            (marked(tranched.deals.member[inside]), method_of(rules, is_irb)[0].citation)
        )
    return [(where, citation) for where, citation in reliefs if where.any()]


def _articles(weighed: Weighed) -> Coded:
    """A long book has few distinct lists of articles, so each is worded once."""
    own, reliefs = weighed.loans.borrowers.weights, _reliefs(weighed)
    pattern = own.case.astype(np.int32) << len(reliefs)
    for bit, (where, _) in enumerate(reliefs):
        pattern[where] |= 1 << bit
    codes, patterns = pd.factorize(pattern, sort=True)
    texts = [
        "; ".join(
            [
                own.cases[each >> len(reliefs)].citation,
                *(citation for bit, (_, citation) in enumerate(reliefs) if each >> bit & 1),
            ]
        )
        for each in patterns.tolist()
    ]
    return coded_text(codes, texts)
