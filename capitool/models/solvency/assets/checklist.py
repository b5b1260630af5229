"""The criteria of qualifying infrastructure (Art. 164a and 164b), as a checklist."""

from collections.abc import Callable

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.frozen import frozen
from capitool.models.solvency.market.columns import INFRASTRUCTURE, Infrastructure
from capitool.tables.declare import Column, Kind, TableSpec


@frozen
class Case:
    """What decides which criteria an investment must meet."""

    is_debt: Bools
    is_rated: Bools
    answer: Callable[[str], Bools]


@frozen
class Criterion:
    column: str
    question: str
    # The article for a project and for a corporate; empty where it is not asked of one.
    project: str
    corporate: str = ""
    applies: Callable[[Case], Bools | bool] = lambda case: True
    corporate_applies: Callable[[Case], Bools | bool] | None = None


def _debt(case: Case) -> Bools:
    return case.is_debt


def _equity_or_unrated(case: Case) -> Bools:
    return ~case.is_debt | ~case.is_rated


def _in_construction(case: Case) -> Bools:
    return _equity_or_unrated(case) & ~case.answer("operational")


CRITERIA = (
    Criterion(
        "essential_service",
        "Most revenue is from physical assets that provide or support essential public services.",
        "1(55a), (55b)",
        "1(55a), (55b)",
    ),
    Criterion("stress_tested", "Cash flow meets all obligations under stress.", "164a(1)(a)"),
    Criterion(
        "predictable_revenue",
        "All but an immaterial part of revenue is availability-based, rate-of-return regulated "
        "or take-or-pay, or its volume and price are each regulated, contracted or predictable.",
        "164a(1)(b), (2)(a)",
        "164b(2)",
    ),
    Criterion(
        "sound_buyer",
        "The buyer is a public body of Art. 180(2), rated step 3 or better, or replaceable.",
        "164a(2)(b)",
        "164b(3)",
        lambda case: ~case.answer("many_users"),
    ),
    Criterion(
        "termination_protection",
        "Investors are protected if the buyer ends the contract.",
        "164a(1)(c)",
        applies=lambda case: ~case.answer("many_users") & ~case.answer("regulated_return"),
    ),
    Criterion("reserves", "Reserves cover contingencies and working capital.", "164a(1)(c)"),
    Criterion(
        "security",
        "Lenders have security over critical assets and contracts, or an accepted alternative.",
        "164a(1)(c)",
        applies=_debt,
    ),
    Criterion(
        "covenants",
        "The use of cash, new debt and harmful activities are restricted.",
        "164a(1)(c)",
        applies=_debt,
    ),
    Criterion(
        "held_to_maturity", "The insurer can hold it to maturity.", "164a(1)(d)", "164b(5)", _debt
    ),
    Criterion(
        "senior",
        "The debt ranks before all but statutory, liquidity, trustee and derivative claims.",
        "164a(1)(e)",
        applies=lambda case: case.is_debt & ~case.is_rated,
    ),
    Criterion(
        "eea_or_oecd",
        "The assets and the entity are in the EEA or the OECD.",
        "164a(1)(f)",
        "164b(1)",
        _equity_or_unrated,
        lambda case: True,
    ),
    Criterion(
        "sponsors",
        "The sponsors have a record, expertise, low default risk and the right incentives.",
        "164a(1)(f)",
        applies=_in_construction,
    ),
    *(
        Criterion(column, question, "164a(1)(f)", applies=applies)
        for column, question, applies in (
            ("completion_safeguards", "Construction risk is safeguarded.", _in_construction),
            ("operating_risk_managed", "Material operating risk is managed.", _equity_or_unrated),
            ("tested_technology", "Technology and design are tested.", _equity_or_unrated),
            ("capital_structure", "The structure can service the debt.", _equity_or_unrated),
            ("low_refinancing_risk", "Refinancing risk is low.", _equity_or_unrated),
            ("hedges_only", "Derivatives are used only to hedge.", _equity_or_unrated),
        )
    ),
    Criterion(
        "diversified",
        "Revenue is diversified by activity, location or payer.",
        "",
        "164b(4)",
        lambda case: ~case.answer("contracted_revenue") & ~case.answer("regulated_return"),
    ),
    Criterion(
        "debt_serviceable",
        "An unrated entity can service all its debt on conservative ratios.",
        "",
        "164b(6)",
        lambda case: ~case.is_rated,
    ),
    Criterion(
        "track_record",
        "An unrated entity has operated for three years or more.",
        "",
        "164b(6)",
        lambda case: ~case.is_rated,
    ),
)
# Facts that are no criteria themselves, and waive some.
_FACTS = {
    "many_users": "Revenue comes from a large number of users.",
    "regulated_return": "Revenue is rate-of-return regulated.",
    "contracted_revenue": "Revenue is availability-based or take-or-pay.",
    "operational": "Construction is over.",
}
CHECKLIST = TableSpec(
    "infrastructure",
    "The criteria of qualifying infrastructure. A row decides the treatment of its asset; a "
    "criterion that applies and is not answered is not met.",
    (
        Column("id", Kind.TEXT, "The asset, or a line of `lookthrough`.", True, unique=True),
        INFRASTRUCTURE.but(
            name="kind",
            help="Which set of criteria to test.",
            blank_means="the asset's `infrastructure`",
            aliases=("infrastructure", "tipo"),
        ),
        *(Column(name, Kind.FLAG, words, blank_means="no") for name, words in _FACTS.items()),
        *(Column(c.column, Kind.FLAG, c.question, blank_means="not met") for c in CRITERIA),
    ),
    aliases=("infrastructure_checklist", "checklist", "infraestructura"),
)


def failures(kind: Ints, project: Case, corporate: Case, given: Callable[[str], Bools]) -> Ints:
    """For each investment and criterion: 0 if met or not asked, 1 if not met, 2 if unanswered."""
    found = np.zeros((len(kind), len(CRITERIA)), dtype=np.int8)
    for at, criterion in enumerate(CRITERIA):
        of_corporate = (criterion.corporate_applies or criterion.applies)(corporate)
        asked = np.where(
            kind == Infrastructure.PROJECT,
            bool(criterion.project) & criterion.applies(project),
            bool(criterion.corporate) & of_corporate & (kind != BLANK),
        )
        unmet = asked & ~project.answer(criterion.column)
        found[:, at] = np.where(unmet, np.where(given(criterion.column), 1, 2), 0)
    return found


def failure_words(kind: int, failed: Ints) -> list[str]:
    return [
        f"{criterion.column}{' unanswered' if how == 2 else ''} "
        f"(Art. {criterion.project if kind == Infrastructure.PROJECT else criterion.corporate})"
        for criterion, how in zip(CRITERIA, failed, strict=True)
        if how
    ]
