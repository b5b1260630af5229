"""Spread risk. Figures are from Art. 176 to 181 of Delegated Regulation (EU) 2015/35."""

import pytest
from pytest import approx

from capitool.book.currencies import CURRENCY_SETTINGS
from capitool.book.guarantee_columns import GUARANTEE_COLUMNS, guarantees_table
from capitool.book.guarantees import loan_guarantees
from capitool.book.loans import POOL, RATING, loans_table
from capitool.models.solvency.market.columns import DURATION, INFRASTRUCTURE
from capitool.models.solvency.market.loan_spread import loan_spread
from capitool.tables.declare import Schema
from capitool.tables.settings import DATE, RULES
from tests.solvency.market import oracle
from tests.solvency.market.books import cases, column, modules, run, stresses, table, warned
from tests.support import faults_of, inputs_for, rows

CATEGORIES = {
    "bond": {},
    "covered": {"type": "covered_bond"},
    "infra_project": {"infrastructure": "project"},
    "infra_corporate": {"infrastructure": "corporate"},
    "sovereign_other": {"type": "government_bond", "country": "US", "currency": "USD"},
    "sts_senior": {"type": "securitisation", "securitisation": "sts_senior"},
    "sts_non_senior": {"type": "securitisation", "securitisation": "sts_non_senior"},
}
LOAN = {"type": "loan", "duration": 10}


@pytest.mark.parametrize("rules", ["eu-2016", "eu-2019", "eu-2027"])
def test_the_grid_of_every_table(rules):
    grid = [case for case in cases("spread-grid") if case.regime == rules]
    book = [{**CATEGORIES[c.category], "cqs": c.cqs, "duration": c.duration} for c in grid]
    assert stresses(*book, rules=rules) == approx([case.stress for case in grid], abs=1e-8)


def test_collateral():
    found = cases("spread-collateral")
    book = [{"duration": c.duration, "collateral": c.risk_adjusted_collateral} for c in found]
    rated = {"duration": 4, "cqs": 3, "collateral": 200}
    assert stresses(*book, rated) == approx([*(case.stress for case in found), 0.10], abs=1e-8)


def test_floor_cap_and_band_edges():
    expected = {
        (2, 0.1): 0.014,
        (6, 100): 1,
        (4, 20): 0.465,
        (4, 20.000001): 0.466,
        (1, 10): 0.085,
        (1, 12): 0.095,
        (9, 17): 0.235 + 0.012 * 7,
    }
    book = [{"cqs": step, "duration": years} for step, years in expected]
    assert stresses(*book) == approx(list(expected.values()), abs=1e-7)


def test_the_sovereign_table_keeps_its_own_intercepts():
    bond = {**CATEGORIES["sovereign_other"], "cqs": 2, "duration": 12}
    assert stresses(bond) == approx([0.084 + 0.01])


def test_duration_from_terms_is_not_maturity():
    # A par bond's modified duration is its annuity factor.
    par = {"cqs": 3, "coupon": 0.05, "maturity": 10}
    priced = {**par, "nominal": 110}
    flows = oracle.bond_flows(0.05, 10)
    rate = oracle.solve(lambda y: sum(110 * c / (1 + y) ** t for t, c in flows), 100)
    expected = sum(1.1 * t * c / (1 + rate) ** (t + 1) for t, c in flows)
    found = column("duration", par, priced, {**par, "floating": "yes"})
    assert found == approx([(1 - 1.05**-10) / 0.05, expected, (1 - 1.05**-10) / 0.05])


@pytest.mark.parametrize("rate", [-0.01, 0, 1e-10, 1e-7, 0.04, 0.6])
def test_a_bullets_duration_is_that_of_its_payments_one_by_one(rate):
    terms = [(0.05, 7.3, 1), (0.03, 40.02, 12), (0, 12.5, 2), (0.06, 0.2, 1), (0.02, 3, 4)]
    bonds, expected = [], []
    for coupon, maturity, frequency in terms:
        times = [t for n in range(600) if (t := maturity - n / frequency) > 1e-9]
        values = [(coupon / frequency + (t == maturity)) / (1 + rate) ** t for t in times]
        bond = {"coupon": coupon, "maturity": maturity, "frequency": frequency}
        bonds.append({**bond, "nominal": 100 / sum(values)})
        expected.append(sum(t * v for t, v in zip(times, values, strict=True)) / sum(values))
    assert column("duration", *bonds) == approx([x / (1 + rate) for x in expected], rel=1e-7)


def test_a_floater_with_its_reset_time_for_duration_is_pointed_out():
    assert warned(run({"floating": "yes", "duration": 0.2, "maturity": 6}), "next reset")


def test_a_missing_duration_is_a_fault_unless_the_debt_is_exempt():
    exempt = {"type": "government_bond", "country": "ES"}
    (fault,) = faults_of(run, {"maturity": 5}, exempt)
    assert "duration is not given" in fault


def test_ratings():
    # At one year the stress names the step.
    by_step = [0.009, 0.011, 0.014, 0.025, 0.045, 0.075, 0.075, 0.03]
    steps = {
        "AAA|A2": 2,
        "AA|Aa3|BBB": 1,
        "AAA|A|BB": 2,
        "Baa3": 3,
        "BB (high)": 4,
        "D": 6,
        "NR": 7,
        "A-1+": 1,
        "A-1": 2,
        "P-2": 2,
        "F1|NP": 4,
        "R-1 (low)": 2,
        "AMB A+": 1,
        "B++": 3,
    }
    book = [{"rating": rating, "duration": 1} for rating in steps]
    assert stresses(*book) == approx([by_step[step] for step in steps.values()])


def test_an_issuers_rating_helps_only_senior_debt():
    book = [
        {"issuer_rating": "A", "duration": 1},
        {"issuer_rating": "A", "duration": 1, "subordinated": "yes"},
        {"issuer_rating": "B", "duration": 1, "subordinated": "yes"},
        {"issuer_rating": "B", "duration": 1, "rating": "AA"},
    ]
    assert stresses(*book) == approx([0.014, 0.03, 0.075, 0.011])


def test_an_assigned_step_counts_from_2019():
    bond = {"cqs": "3a", "duration": 1}
    assert stresses(bond) + stresses(bond, rules="eu-2016") == approx([0.025, 0.03])


def test_infrastructure_relief_and_where_it_stops():
    project = {**LOAN, "infrastructure": "project"}
    book = [
        project,
        {**project, "cqs": 4},
        {**project, "cqs": 2, "matching": "yes"},
        {**project, "cqs": 3, "matching": "yes"},
        LOAN,
    ]
    result = run(*book)
    assert result.tables["assets"]["spread_stress"].tolist() == approx(
        [0.1335, 0.35, 0.105, 0.1335, 0.235]
    )
    assert result.summary["unrated"] == 2


def test_corporate_infrastructure_came_in_september_2017():
    bond = {**LOAN, "cqs": 3, "infrastructure": "corporate"}
    found = [stresses(bond, rules="eu-2016", date=day)[0] for day in ("2017-09-14", "2017-09-15")]
    assert found == approx([0.20, 0.1503])


def test_governments():
    bond = {"type": "government_bond", "cqs": 3, "duration": 4}
    expected = [
        ({"country": "IT"}, 0),
        ({"issuer": "Kingdom of Spain"}, 0),
        ({"country": "PL", "currency": "PLN"}, 0),
        ({"country": "PL"}, 0.10),
        ({"country": "IT", "currency": "USD"}, 0.10),
        ({"country": "MX", "currency": "MXN"}, 0.056),
        ({"country": "MX", "currency": "MXN", "cqs": 9}, 0.12),
        ({"country": "MX"}, 0.10),
        ({"country": "GB", "currency": "GBP"}, 0.056),
        ({"issuer": "European Investment Bank", "currency": "USD"}, 0),
        ({"country": "ES", "issuer_type": "listed_regional_government"}, 0),
        ({"country": "ES", "issuer_type": "regional_government"}, 0.044),
        ({}, 0.10),
    ]
    result = run(*({**bond, **more} for more, _ in expected))
    assert result.tables["assets"]["spread_stress"].tolist() == approx([x for _, x in expected])
    assert warned(result, "no known country", "A12")


def test_membership_goes_by_the_date():
    bond = {"type": "government_bond", "cqs": 3, "duration": 4}
    book = [{**bond, "country": "GB", "currency": "GBP"}, {**bond, "country": "HR"}]
    assert stresses(*book, date="2020-12-31") == approx([0, 0.10])
    assert stresses(*book, date="2023-12-31") == approx([0.056, 0])


def test_another_members_currency_bought_before_2023():
    bond = {"type": "government_bond", "country": "PL", "cqs": 3, "duration": 4}
    book = [{**bond, "acquired": "2022-12-31"}, {**bond, "acquired": "2023-01-01"}]
    assert stresses(*book, rules="eu-2027") + stresses(*book) == approx([0, 0.1, 0.1, 0.1])


def test_unrated_insurers_and_banks():
    book = [
        {"solvency_ratio": "250%"},
        {"solvency_ratio": "148.5%"},
        {"solvency_ratio": "60%"},
        {"issuer_type": "bank"},
        {"issuer_type": "insurer_below_mcr"},
    ]
    at_100 = 0.045 - (0.045 - 0.025) * 5 / 27
    found = stresses(*({**bond, "duration": 1} for bond in book))
    assert found == approx([0.011, (0.014 + 0.025) / 2, 0.075, at_100, 0.075])


@pytest.mark.parametrize(
    ("cover", "today", "from_2027"),
    [
        ({"guarantor": "EIB", "cover": 1}, 0, 0),
        ({"guarantor": "IFC", "cover": 0.99}, 1, 1),
        ({"guarantor": "IFC", "cover": 0.3, "basis": "first_loss"}, 1, 0.7),
        ({"guarantor": "IFC", "guarantee_amount": 5, "basis": "first_loss"}, 1, 0.95),
        ({"guarantor": "IFC", "cover": 0.049, "basis": "first_loss"}, 1, 1),
        ({"guarantor_type": "institution", "guarantor_rating": "AAA", "cover": 1}, 1, 1),
        ({"guarantor": "CAF", "cover": 1}, 1, 1),
        ({"guarantor": "Spain", "guarantor_type": "sovereign", "cover": 1}, 0, 0),
        ({"guarantor_type": "sovereign", "country": "ES", "currency": "USD", "cover": 1}, 1, 1),
        ({"guarantor_type": "sovereign", "country": "US", "currency": "USD", "cover": 1}, 1, 1),
        ({"guarantor": "MIGA", "instrument": "political_risk", "cover": 1}, 1, 1),
        ({"guarantor": "EIB", "cover": 1, "guarantee_maturity": 5}, 1, 1),
        ({"guarantor": "EIB", "cover": 1, "guarantee_eligible": "no"}, 1, 1),
        (
            {"guarantor_type": "regional_government", "country": "ES", "cover": 1},
            85 / 235,
            85 / 235,
        ),
    ],
)
def test_guarantees(cover, today, from_2027):
    found = run({**LOAN, **cover}, compare="eu-2027").summary
    assert found["modules"]["market.spread"] == approx(23.5 * today)
    assert found["compare"]["eu-2027"]["modules"]["market.spread"] == approx(23.5 * from_2027)


def test_first_loss_relief_is_named_as_unconfirmed():
    result = run({**LOAN, "guarantor": "IFC", "cover": 0.3, "basis": "first_loss"}, rules="eu-2027")
    assert warned(result, "unconfirmed", "market.spread.first_loss")
    assert "first-loss" in result.tables["assets"]["rule"][0]
    assert not warned(run(LOAN, rules="eu-2027"), "market.spread.first_loss")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("eu-2016", [0.06, 0.268, 0.268, 0.8, 1, 1, 1, 1, 0, 0.268]),
        ("eu-2019", [0.024, 0.268, 0.268, 0.8, 0.112, 0.092, 0.188, 0.092, 0, 0.268]),
        ("eu-2027", [0.018, 0.066, 0.18, 0.8, 0.09, 0.092, 0.15, 0.018, 0, 0.18]),
    ],
)
def test_securitisations(rules, expected):
    book = [
        {"securitisation": "sts_senior", "cqs": 1},
        {"securitisation": "non_sts_senior", "cqs": 1},
        {"rating": "AA|Aa2"},
        {"securitisation": "resecuritisation", "cqs": 1},
        {"securitisation": "sts_senior", "cqs": 4},
        {"securitisation": "sts_senior"},
        {"securitisation": "sts_non_senior"},
        {"securitisation": "sts_senior", "rating": "AA"},
        {"securitisation": "sts_senior", "guarantor": "EIF", "cover": 1},
        {"securitisation": "non_sts", "cqs": 1, "guarantor": "EIF", "cover": 1},
    ]
    found = stresses(*({"type": "securitisation", "duration": 2, **x} for x in book), rules=rules)
    assert found == approx(expected)


def test_cash_is_not_in_spread_risk_and_a_term_deposit_is():
    cash = modules({"type": "cash", "cqs": 2, "currency": "USD"})
    deposit = modules({"type": "deposit", "cqs": 2, "duration": 0.5})
    assert (cash["market.spread"], cash["market.currency"]) == (0, 25)
    assert cash["default"] > 0
    assert deposit["market.spread"] == approx(1.4)
    assert not deposit["default"]


def test_a_defaulted_loan_leaves_spread_risk_in_2027():
    loan = {**LOAN, "defaulted": "yes"}
    assert modules(loan)["market.spread"] == approx(23.5)
    later = modules(loan, rules="eu-2027")
    assert later["market.spread"] == 0 < later["default.type2"]


def test_credit_derivatives_take_the_worse_scenario_over_the_whole_book():
    swap = {"type": "credit_derivative", "value": 0, "duration": 4, "cqs": 3, "spread_bp": 200}
    sold, bought = {**swap, "exposure": 100}, {**swap, "exposure": -300}
    key = "market.spread.credit_derivatives"
    assert modules(sold)[key] == approx(100 * 4 * 0.045)
    assert modules(sold, bought)[key] == approx(200 * 4 * 0.75 * 0.02)
    assert modules(sold, {**bought, "hedge": "yes"})[key] == approx(18)
    assert modules({**sold, "value_spread": -11, "value_spread_down": 3})[key] == approx(11)


def test_matched_liabilities_offset_what_is_not_fundamental_spread():
    bond = {"cqs": 2, "duration": 5, "matching": "yes"}
    owed = table([{"value": 90, "duration": 5, "matching": "yes"}])
    result = run(bond, tables={"liabilities": owed})
    # The spread widens by 1.4%, and 40% of that goes into the matching adjustment.
    assert result.summary["modules"]["market.spread"] == approx(7 - 90 * 5 * 0.014 * 0.4)
    assert result.tables["assets"]["spread_charge"][0] == approx(7)
    assert warned(run(bond, LOAN), "no offset")


def test_a_guaranteed_securitisation_that_earns_nothing_says_so_and_needs_a_duration():
    position = {"type": "securitisation", "guarantor": "IFC", "cover": 1}
    assert "duration" in faults_of(run, position)[0]
    assert (
        run({**position, "duration": 1}).tables["guarantees"]["effect"][0].startswith("No relief")
    )


@pytest.mark.parametrize(("rules", "covered"), [("eu-2019", 1), ("eu-2027", 0.9)])
def test_a_banks_loans_with_cover_of_one_loan_and_of_a_pool(rules, covered):
    spec = loans_table(RATING, DURATION, INFRASTRUCTURE, POOL, *GUARANTEE_COLUMNS)
    schema = Schema((spec, guarantees_table()), (RULES, DATE, *CURRENCY_SETTINGS))
    loans = [
        {"infrastructure": "project", "guarantor": "EIB", "cover": 1},
        {"rating": "BB", "pool": "P"},
        {"pool": "P", "guarantor": "IFC", "cover": 0.5},
    ]
    tranche = {"pool": "P", "guarantor": "IFC", "cover": 1, "attach": 0, "detach": 0.1}
    book = {"loans": table(loans, amount=100, duration=10), "guarantees": rows(tranche)}
    inputs = inputs_for(schema, book, rules=rules)
    loans, chosen = inputs.tables["loans"], inputs.rules.chosen("solvency", rules)
    found = loan_spread(loans, loan_guarantees(loans, inputs), chosen, inputs)
    assert found.without == approx([0.1335, 0.35, 0.235])
    assert found.with_cover == approx([0, 0.35 * covered, 0.235 * covered])
    assert found.relief == approx([1, 0, 1 - covered])
    assert found.reason[1].startswith("No relief")


def test_transitional_type_1_securitisations():
    # Art. 178a(1) gives the senior STS table; (3) and (4) keep the old 3% a year.
    book = [{"securitisation": name} for name in ("type1", "type1_legacy")]
    found = stresses(*({"type": "securitisation", "duration": 2, "cqs": 1, **x} for x in book))
    assert found == approx([0.024, 0.06])


def test_a_guarantor_that_is_only_assumed_to_be_a_member_state_is_pointed_out():
    loan = {**LOAN, "country": "ES", "guarantor_type": "sovereign", "cover": 1}
    assert warned(run({**loan, "guarantor": "The Treasury"}), "guarantor_country", "A0")
    assert not warned(run({**loan, "guarantor_country": "ES"}), "guarantor_country")
