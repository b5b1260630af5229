"""Operational risk, the adjustments, the MCR, own funds and the risk margin."""

import pytest

from tests.solvency.module_support import cases, cell, items, nodes, only_fault, run, warned

ANNEX_XIX = [
    *("medical_expense", "income_protection", "workers_compensation", "motor_liability"),
    *("other_motor", "marine_aviation_transport", "fire_property", "general_liability"),
    *("credit_suretyship", "legal_expenses", "assistance", "miscellaneous"),
]
LIFE_PARTS = {
    "with_profit_guaranteed": "tp_guaranteed",
    "future_discretionary_benefits": "tp_fdb",
    "unit_linked": "tp_linked",
    "other_life": "tp_other",
}
FIRE = {"segment": "fire_property", "best_estimate": 1e6, "written_premium": 0}
MOTOR = {**FIRE, "segment": "motor_liability"}
ANNUITIES = {"segment": "other_life", "best_estimate": 1e6, "capital_at_risk": 0}
FLAT = [{"maturity": 50, "EUR": 0.02}]


def volumes(business, earned=0, prior=0, provisions=0, **more):
    names = ("business", "earned_premium", "prior_earned_premium", "best_estimate")
    return dict(zip(names, (business, earned, prior, provisions), strict=True)) | more


@pytest.mark.parametrize("case", cases("operational"))
def test_operational(case):
    life, linked, non_life = (
        [case[f"{name}_{part}"] for name in ("earned", "prior", "tp")]
        for part in ("life", "ul", "non_life")
    )
    table = [
        volumes("life", *(whole - part for whole, part in zip(life, linked, strict=True))),
        volumes("unit_linked", *linked, expenses=case["expenses_ul"]),
        volumes("non_life", *non_life),
    ]
    summary = run(operational=table, modules=nodes(market=case["bscr"])).summary
    assert summary["operational"] == pytest.approx(case["expected"], abs=1e-6)
    assert summary["scr"] == pytest.approx(case["bscr"] + case["expected"])


def test_unit_linked_expenses_stand_outside_the_cap():
    table = [volumes("non_life", 1e6, 1e6), volumes("unit_linked", expenses=40)]
    result = run(operational=table, modules=nodes(market=100))
    assert result.summary["operational"] == 30 + 10
    assert cell(result, "S.26.06", "R0310", "C0020") == 30


def test_intangibles_stand_outside_the_square_root():
    summary = run(modules=nodes(life=30, non_life=40), intangible_assets=10).summary
    assert summary["bscr"] == pytest.approx(58)


@pytest.mark.parametrize("case", cases("sfcr-scr"))
def test_published_s25(case):
    names = ("market", "default", "life", "health", "non_life", "intangible", "operational")
    given = nodes(
        **{name: case[name] for name in names},
        adjustment__technical_provisions=case["adj_tp"],
        adjustment__deferred_taxes=case["adj_dt"],
    )
    result = run(modules=given)
    assert cell(result, "S.25.01", "R0100", "C0040") == pytest.approx(case["expected_bscr"], abs=2)
    assert cell(result, "S.25.01", "R0220", "C0100") == pytest.approx(case["expected_scr"], abs=2)
    column = result.tables["S.25.01"]["C0040"]
    assert column[:7].sum() == pytest.approx(column[7])


@pytest.mark.parametrize(
    ("net", "benefits", "absorbed"), [(60, 100, 40), (60, 25, 25), (120, 100, 0)]
)
def test_provisions_absorb_no_more_than_the_benefits(net, benefits, absorbed):
    given = [{"module": "life", "value": 100, "net": net}]
    assert run(modules=given, fdb=benefits).summary["adjustment"] == -absorbed
    table = [{**ANNUITIES, "segment": "future_discretionary_benefits", "best_estimate": benefits}]
    assert run(modules=given, mcr=table).summary["adjustment"] == -absorbed


def test_net_charges_without_benefits_absorb_nothing_and_say_so():
    result = run(modules=[{"module": "life", "value": 100, "net": 60}])
    assert result.summary["adjustment"] is None
    assert "future_discretionary_benefits" in warned(result)


@pytest.mark.parametrize(
    ("support", "absorbed"),
    [
        ({"deferred_tax_liabilities": 100}, 0.25 * (100 - 40 + 20)),
        ({"deferred_tax_liabilities": -3, "tax_carry_back": 4, "tax_on_future_profits": 6}, 7),
        ({"deferred_tax_liabilities": -3}, 0),
        ({}, 0),
    ],
)
def test_taxes_absorb_the_whole_loss_but_only_as_far_as_supported(support, absorbed):
    given = [{"module": "life", "value": 100, "net": 60}, *nodes(operational=20)]
    result = run(modules=given, fdb=500, tax_rate=0.25, **support)
    assert result.summary["scr"] == pytest.approx(80 - absorbed)
    assert ("A tax rate alone" in warned(result)) == (not support)


@pytest.mark.parametrize("case", [*cases("mcr"), *cases("sfcr-mcr")])
def test_mcr(case):
    table = [
        {"segment": ANNEX_XIX[int(n) - 1], "best_estimate": provision, "written_premium": premium}
        for n, provision, premium in items(case["non_life"])
    ]
    table += [{"segment": part, "best_estimate": case[name]} for part, name in LIFE_PARTS.items()]
    table[-1]["capital_at_risk"] = case["capital_at_risk"]
    result = run(
        case.get("regime", "eu-2019"),
        mcr=table,
        modules=nodes(market=case["scr"]),
        mcr_floor=case["absolute_floor"],
    )
    tolerance = 2 if "insurer" in case else 1e-6
    assert result.summary["mcr_linear"] == pytest.approx(case["expected_linear"], abs=tolerance)
    assert result.summary["mcr"] == pytest.approx(case["expected_mcr"], abs=tolerance)
    assert cell(result, "S.28.01", "R0400", "C0070") == result.summary["mcr"]


@pytest.mark.parametrize(
    ("table", "settings", "floor"),
    [
        ([FIRE], {}, 2.7e6),
        ([FIRE], {"date": "2022-10-18"}, 2.5e6),
        ([FIRE], {"date": "2022-10-19"}, 2.7e6),
        ([FIRE, MOTOR], {}, 4e6),
        ([ANNUITIES], {}, 4e6),
        ([FIRE, {**MOTOR, "best_estimate": 0}, {**ANNUITIES, "best_estimate": 0}], {}, 2.7e6),
        ([{**FIRE, "best_estimate": 0}, ANNUITIES], {}, 4e6),
        ([FIRE, ANNUITIES], {}, 6.7e6),
        ([MOTOR, {**ANNUITIES, "activity": "non_life"}], {}, 4e6),
        ([FIRE, ANNUITIES], {"undertaking": "reinsurer"}, 3.9e6),
        ([FIRE], {"currency": "SEK", "fx": [{"currency": "EUR", "rate": 10}]}, 27e6),
    ],
)
def test_the_absolute_floor_comes_last_and_can_exceed_the_scr(table, settings, floor):
    result = run(mcr=table, modules=nodes(market=1e6), **settings)
    assert result.summary["mcr"] == pytest.approx(floor)
    assert "absolute floor" in warned(result)


def test_the_explanation_of_the_mcr_shows_each_lines_factors():
    steps = run(mcr=[{**FIRE, "written_premium": 2e6}], modules=nodes(market=1e6)).explain("mcr")
    (step,) = (step for step in steps if step.label == "Fire property")
    assert step.value == pytest.approx(94_000 + 150_000)
    assert step.source == "9.4% of provisions + 7.5% of premiums"


@pytest.mark.parametrize(
    ("life", "floor"), [(0.9, 3.7e6), (0.89, 6.2e6), (0.11, 6.2e6), (0.1, 3.7e6)]
)
def test_a_composite_with_a_minor_side_has_the_life_floor_alone(life, floor):
    """Art. 253(2) and (3), with the floors of 2016."""
    table = [
        {"segment": "medical_expense", "best_estimate": 1, "written_premium": 1},
        {"segment": "other_life", "best_estimate": 1, "capital_at_risk": 1},
    ]
    given = {"modules": nodes(market=1000), "life_premium_share": life}
    assert run("eu-2016", mcr=table, **given).summary["mcr"] == floor
    assert "beyond accident and sickness" in only_fault(mcr=[*table, FIRE], **given)


def test_a_composite_shares_the_scr_by_its_linear_parts():
    table = [{**FIRE, "best_estimate": 21e7}, {**ANNUITIES, "best_estimate": 282e7}]
    result = run(mcr=table, modules=nodes(market=1e8))
    assert cell(result, "S.28.02", "R0510", "C0140") == pytest.approx(25e6)
    assert result.summary["mcr_non_life"] == pytest.approx(0.45 * 25e6)
    assert result.summary["mcr_life"] == pytest.approx(0.45 * 75e6)


def test_the_notional_scr_leaves_out_the_add_on_that_its_corridor_takes_in():
    table = [{**FIRE, "best_estimate": 21e7}, {**ANNUITIES, "best_estimate": 282e7}]
    result = run(mcr=table, modules=nodes(market=1e8), capital_add_on=2e7)
    assert cell(result, "S.28.02", "R0510", "C0140") == pytest.approx(25e6)
    assert cell(result, "S.28.02", "R0520", "C0140") == pytest.approx(0.45 * 30e6)
    assert cell(result, "S.28.02", "R0310", "C0130") == 12e7


def test_a_floor_in_thousands_holds_for_each_side_of_a_composite():
    table = [{**FIRE, "best_estimate": 1000}, {**ANNUITIES, "best_estimate": 1000}]
    summary = run(mcr=table, modules=nodes(market=1000), mcr_floor=6700).summary
    assert [summary["mcr_non_life"], summary["mcr_life"]] == pytest.approx([2700, 4000])


def funds(**tiers):
    return [{"tier": tier, "value": value} for tier, value in tiers.items()]


@pytest.mark.parametrize("case", cases("own-funds"))
def test_own_funds(case):
    result = run(
        own_funds=funds(**{name: value for name, value in case.items() if name.startswith("tier")}),
        modules=nodes(market=case["scr"]),
        mcr=[{**FIRE, "best_estimate": 0}],
        mcr_floor=case["mcr"],
    )
    summary, tolerance = result.summary, 1e-6 if case["origin"] == "made up" else 2
    assert summary["own_funds"] == pytest.approx(case["expected_eligible_scr"], abs=tolerance)
    assert summary["own_funds_mcr"] == pytest.approx(case["expected_eligible_mcr"], abs=tolerance)
    assert summary["solvency_ratio"] == pytest.approx(summary["own_funds"] / case["scr"])


@pytest.mark.parametrize(("tier3", "is_named"), [(14, False), (16, True)])
def test_the_reading_of_less_than_is_named_where_the_limit_binds(tier3, is_named):
    result = run(own_funds=funds(tier1=100, tier3=tier3), modules=nodes(market=100))
    assert ("the law says less than" in warned(result)) == is_named


def test_ancillary_funds_cover_the_scr_but_not_the_mcr():
    table = [*funds(tier1=100), {"tier": "2", "value": 30, "ancillary": "yes"}]
    summary = run(own_funds=table, modules=nodes(market=100), mcr=[FIRE], mcr_floor=0).summary
    assert (summary["own_funds"], summary["own_funds_mcr"]) == (130, 100)


def test_negative_tier_1_supports_no_restricted_tier_1():
    table = funds(tier1=-10, tier1_restricted=80)
    assert run(own_funds=table, modules=nodes(market=100)).summary["own_funds"] == 40


def test_an_add_on_enters_the_ratio_and_the_mcr():
    given = {"own_funds": funds(tier1=180), "mcr": [FIRE], "mcr_floor": 0}
    result = run(modules=nodes(market=100), capital_add_on=20, **given)
    assert (result.summary["solvency_ratio"], result.summary["mcr"]) == (1.5, 54)
    assert (result.summary["scr"], result.summary["scr_with_add_on"]) == (100, 120)
    assert "raises the SCR to EUR 120" in result.findings.conclusion
    assert "150% of this incomplete SCR with the add-on" in result.findings.conclusion
    assert run(modules=nodes(market=100)).summary["scr_with_add_on"] == 100


def test_no_ratio_without_a_requirement():
    assert run(own_funds=funds(tier1=1), modules=nodes(market=0)).summary["solvency_ratio"] is None
    summary = run(own_funds=funds(tier1=1), mcr=[FIRE]).summary
    assert (summary["mcr"], summary["own_funds"], summary["own_funds_available"]) == (None, None, 1)


@pytest.mark.parametrize("case", cases("risk-margin"))
def test_risk_margin(case):
    table = [{"year": t, "scr": scr} for t, (scr,) in enumerate(items(case["scr_from_t0"]))]
    curve = [{"maturity": 50, "EUR": case["flat_rate"], "EUR_va": 0.05}]
    summary = run(case["regime"], run_off=table[::-1], curves=curve).summary
    assert summary["risk_margin"] == pytest.approx(case["expected"], abs=1e-6)


def test_a_run_off_of_best_estimates_scales_the_scr_without_market_risk_or_tax():
    table = [{"year": t, "best_estimate": 500 - 100 * t} for t in range(5)]
    given = nodes(market=999, life=90, operational=10, adjustment__deferred_taxes=-20)
    margin = pytest.approx(17.19242949)
    assert run(run_off=table, curves=FLAT, modules=given).summary["risk_margin"] == margin
    assert run(run_off=table, curves=FLAT, reference_scr=100).summary["risk_margin"] == margin
    assert run(run_off=table, curves=FLAT, modules=given[:1]).summary["risk_margin"] is None


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"operational": [volumes("unit_linked")]}, "expenses is not given"),
        ({"modules": nodes(life=1), "tax_carry_back": 5}, "tax_rate is not given"),
        ({"modules": nodes(adjustment=-1), "tax_rate": 0.25}, "not both"),
        ({"mcr": [{**FIRE, "written_premium": None}]}, "for a non-life segment"),
        ({"mcr": [{**ANNUITIES, "capital_at_risk": None}]}, "on a life row, or 0"),
        ({"mcr": [FIRE], "currency": "SEK"}, "a rate for EUR"),
        ({"own_funds": [{"tier": 1, "value": 5, "ancillary": "yes"}]}, "tier 1 is paid in"),
        ({"own_funds": funds(tier2=-5)}, "no more than the tier holds"),
        ({"run_off": [{"year": 1, "scr": 5}], "curves": FLAT}, "without year 0"),
        ({"run_off": [{"year": 0, "best_estimate": 0}], "curves": FLAT}, "more than 0 today"),
        ({"run_off": [{"year": 0, "scr": 5}]}, "EUR rates in table curves"),
    ],
)
def test_faults(given, expected):
    assert expected in only_fault(**given)
