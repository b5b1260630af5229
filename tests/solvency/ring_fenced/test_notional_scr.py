"""Art. 216 and 217: a notional SCR for each part, under the firm's worst scenarios."""

import pytest
from pytest import approx

from tests.solvency.module_support import warned
from tests.solvency.ring_fenced.firms import (
    NO_OTHER_RISK,
    building,
    inside,
    node,
    notional,
    pair,
    run,
    shares,
    valued,
)

MIXED = [*inside("WP", shares(100)), building(200)]


def test_the_parts_do_not_diversify():
    result = run(assets=MIXED)
    assert notional(result) == approx({"remaining": 50, "WP": 39})
    assert result.summary["scr"] == approx(89)
    assert result.summary["ring_fenced"]["wp"]["scr"] == approx(39)
    assert result.tables["assets"]["part"].tolist() == ["WP", "remaining"]
    assert result.tables["assets"]["scr_contribution"].tolist() == approx([39, 50])
    assert result.tables["assets"]["marginal_scr"].tolist() == approx([39, 50])


@pytest.mark.parametrize(
    "fund", [{"kind": "immaterial"}, {"kind": "article_304", "notional_scr": 39}]
)
def test_immaterial_and_pension_funds_diversify_in_full(fund):
    result = run(assets=MIXED, ring_fenced_funds=[{"id": "WP", **fund}])
    assert result.summary["scr"] == approx(pair(39, 50, 0.75))


def test_a_matching_portfolio_is_separate_until_2027_unless_it_is_ring_fenced():
    marked = [shares(100, matching="yes"), building(200)]
    summary = run(assets=marked, compare="eu-2027").summary
    assert summary["scr"] == approx(89)
    assert summary["compare"]["eu-2027"]["scr"] == approx(pair(39, 50, 0.75))
    marked[0]["ring_fenced"] = "Annuities"
    assert run("eu-2027", assets=marked).summary["scr"] == approx(89)


def test_each_matching_portfolio_offsets_its_own_spread_risk():
    bond = {"type": "bond", "value": 100, "cqs": 2, "duration": 5}
    assets = [*inside("Matching A", bond), *inside("Matching B", {**bond, "value": 300})]
    owed = inside("Matching A", {"value": 90, "duration": 5})
    for rules in ("eu-2019", "eu-2027"):
        result = run(rules, assets=assets, liabilities=owed)
        # The spread widens by 1.4%, and 40% of that goes into A's matching adjustment.
        assert result.summary["modules"]["market.spread"] == approx(7 - 90 * 5 * 0.014 * 0.4 + 21)
        assert "1 position (assets1) take the full spread stress" in warned(result)


def test_the_firms_worst_interest_scenario_binds_each_part_and_picks_its_correlations():
    owed = [*inside("WP", valued(30, -30)), valued(-50, 80)]
    result = run(assets=MIXED, liabilities=owed)
    assert result.summary["interest_direction"] == "down"
    assert notional(result, "market.interest") == approx({"remaining": 80, "WP": 0})
    assert result.summary["scr"] == approx(pair(80, 50, 0.5) + 39)


def test_a_gain_in_one_part_counts_in_the_choice_but_not_in_the_charge():
    # The floored charges would be 100 up and 60 down; the firm loses 10 up and 50 down.
    owed = [*inside("WP", valued(100, -10)), valued(-90, 60)]
    assert notional(run(liabilities=owed)) == approx({"remaining": 60, "WP": 0})


def test_policyholders_share_of_a_gain_is_left_out_of_the_choice():
    # Art. 217(5): with 90% of its gain passed on, the firm loses 60 - 9 up and 40 - 10 down.
    owed = [*inside("WP", valued(-90, 40, absorbs_interest_up=-81)), valued(60, -10)]
    assert notional(run(liabilities=owed), "bscr") == approx({"remaining": 60, "WP": 0})
    del owed[0]["absorbs_interest_up"]
    assert notional(run(liabilities=owed), "bscr") == approx({"remaining": 0, "WP": 40})


def test_where_the_firm_gains_either_way_the_smaller_gain_binds():
    owed = [*inside("WP", valued(5, 20)), valued(-50, -30)]
    assert notional(run(liabilities=owed)) == approx({"remaining": 0, "WP": 20})


def test_a_given_interest_charge_sets_the_direction_for_all():
    result = run(
        liabilities=[valued(10, 80)],
        modules=[node("market.interest", 500, "WP")],
        interest_direction="up",
    )
    assert notional(result, "market.interest") == approx({"remaining": 10, "WP": 500})


def test_each_currency_takes_the_firms_worse_direction():
    assets = [*inside("WP", building(100, currency="USD")), building(80, currency="GBP")]
    owed = [{"value": 300, "currency": "USD"}, *inside("WP", {"value": 20, "currency": "GBP"})]
    result = run(assets=assets, liabilities=owed)
    # The dollar rises and the pound falls, by 25% (Art. 188): WP gains on both.
    assert notional(result, "market.currency") == approx({"remaining": 75 + 20, "WP": 0})


def test_credit_derivatives_take_the_firms_worse_direction():
    swap = {"type": "credit_derivative", "value": 0, "duration": 4, "cqs": 3, "spread_bp": 200}
    assets = [*inside("WP", {**swap, "exposure": 100}), {**swap, "exposure": -300}]
    found = notional(run(assets=assets), "market.spread.credit_derivatives")
    assert found == approx({"remaining": 300 * 4 * 0.75 * 0.02, "WP": 0})


def test_the_firms_worst_lapse_scenario_binds_each_part():
    life = [
        *inside("WP", {"best_estimate": 0, "lapse_up": 3, "lapse_down": 40, "lapse_mass": 7}),
        {"best_estimate": 0, "lapse_up": 10, "lapse_down": 0, "lapse_mass": 45},
    ]
    assert notional(run(life=life), "life.lapse") == approx({"remaining": 45, "WP": 7})


def test_concentration_is_measured_against_each_parts_own_assets():
    safe = {"type": "government_bond", "country": "DE", "duration": 0}
    name = {"type": "bond", "value": 10, "issuer": "Alfa", "cqs": 2, "duration": 1}
    assets = [*inside("WP", name, {**safe, "value": 90}), name, {**safe, "value": 9990}]
    found = notional(run(assets=assets), "market.concentration")
    assert found == approx({"remaining": 0, "WP": 0.21 * (10 - 0.03 * 100)})


def test_the_lines_of_a_holding_and_its_cash_flows_follow_it():
    result = run(
        assets=[*inside("WP", {"id": "F", "type": "fund", "value": 100}), building(200)],
        lookthrough=[{"id": "line", "fund": "F", "weight": 1, "type": "equity_type1"}],
        liabilities=inside("WP", {"id": "L"}),
        cashflows=[
            {"id": "L", "side": "liability", "time": 1, "amount": 102},
            {"id": "Z", "side": "liability", "time": 1, "amount": 51},
            *inside("WP", {"id": "Z", "side": "liability", "time": 1, "amount": 204}),
        ],
        curves=[{"maturity": year, "EUR": 0.02} for year in (1, 2)],
    )
    assert notional(result, "market.equity") == approx({"remaining": 0, "WP": 39})
    # Art. 167: the one-year rate falls by 75%.
    rise = 1.02 / 1.005 - 1
    assert notional(result, "market.interest") == approx({"remaining": 50 * rise, "WP": 300 * rise})


def test_each_part_has_its_own_counterparties_and_share_of_the_reinsurance_effect():
    ceded = {"type": "reinsurance", "counterparty": "Re", "cqs": 6}
    exposures = [*inside("WP", {**ceded, "value": 30}), {**ceded, "value": 10}]
    result = run(counterparties=exposures, reinsurance_mitigation=80)
    # One name at 4.2% has a deviation over 20% of its loss, so the charge is that loss (Art. 200).
    expected = {"remaining": 0.5 * (10 + 20 / 2), "WP": 0.5 * (30 + 60 / 2)}
    assert notional(result, "default") == approx(expected)


def test_one_segment_and_one_peril_may_stand_in_several_parts():
    fire = {"segment": "other_motor", "premium": 100, "reserve": 0}
    quake = {"peril": "earthquake", "country": "IT", "loss": 70}
    result = run(non_life=[*inside("A", fire), fire], catastrophe=[*inside("A", quake), quake])
    each = pair(3 * 0.08 * 100, 70, 0.25)
    assert notional(result) == approx({"remaining": each, "A": each})
    assert result.tables["non_life"]["part"].tolist() == ["remaining", "A"]


def test_operational_risk_is_capped_by_each_parts_own_basic_scr():
    volumes = {"business": "life", "earned_premium": 1000, "prior_earned_premium": 1000}
    volumes["best_estimate"] = 0
    result = run(
        modules=[node("life", 20, "WP"), node("life", 500)],
        operational=[*inside("WP", volumes), volumes],
    )
    assert notional(result, "operational") == approx({"remaining": 40, "WP": 0.3 * 20})


def test_a_funds_benefits_and_taxes_absorb_only_its_own_loss():
    result = run(
        modules=[node("life", 100, "WP", net=10), node("life", 200, net=150)],
        ring_fenced_funds=[
            {"id": "WP", "future_discretionary_benefits": 60, "deferred_tax_liabilities": 25}
        ],
        future_discretionary_benefits=80,
        tax_rate=0.25,
        deferred_tax_liabilities=40,
    )
    absorbed = notional(result, "adjustment.technical_provisions")
    assert absorbed == approx({"remaining": -(80 - 60), "WP": -60})
    taxes = notional(result, "adjustment.deferred_taxes")
    assert taxes == approx({"remaining": -(40 - 25), "WP": -0.25 * (100 - 60)})
    assert result.summary["scr"] == approx(165 + 30)


def test_a_fund_with_no_share_of_the_benefits_absorbs_nothing_and_the_run_says_so():
    result = run(modules=[node("life", 100, "WP", net=10)], future_discretionary_benefits=80)
    assert result.summary["scr"] == approx(100)
    assert "In WP: Net charges are given, but they absorb nothing" in warned(result)


def test_intangibles_stay_with_their_part_and_the_setting_with_the_remaining_one():
    result = run(assets=inside("WP", {"type": "intangible", "value": 10}), intangible_assets=5)
    assert notional(result, "intangible") == approx({"remaining": 4, "WP": 8})


def test_qualifying_infrastructure_saves_capital_in_its_own_part():
    road = {"type": "loan", "value": 100, "cqs": 3, "duration": 10, "infrastructure": "project"}
    result = run(assets=[*inside("WP", {**road, "outside_concentration": "yes"}), building(200)])
    assert result.summary["infrastructure_saving"] == approx(20 - 13.35)
    assert result.tables["infrastructure"]["bscr_effect"].tolist() == approx([20 - 13.35])


def test_a_module_that_one_part_lacks_leaves_the_scr_incomplete():
    others = [node(key, 0) for key in NO_OTHER_RISK if key != "life"]
    market = [node("market", 10), node("market", 5, "WP")]
    result = run(modules=[*others, *market, node("life", 30)])
    assert not result.summary["complete"]
    assert "left out of the sums: WP/life." in warned(result)
    assert run(modules=[*others, *market, node("life", 0)]).summary["complete"]
    assert not run(modules=[*others, *market, node("life", 0, "remaining")]).summary["complete"]


def test_a_node_given_whole_in_one_part_has_no_sums_under_it():
    life = [{"best_estimate": 0, "mortality": 30, "expense": 40}]
    modules = run(life=life, modules=[node("life", 9, "WP")]).summary["modules"]
    assert modules["life"] == approx(pair(30, 40, 0.25) + 9)
    assert modules["life.mortality"] is None


def test_nodes_given_for_funds_that_merge_are_added_with_a_warning():
    given = [node("life", 30), node("life", 40, matching="yes"), node("health", 0, matching="yes")]
    result = run("eu-2027", modules=given)
    assert result.summary["modules"]["life"] == approx(70)
    assert result.summary["modules"]["health"] is None
    assert "Their charges are added" in warned(result)


def test_the_risk_margin_runs_off_the_sum_of_the_parts():
    result = run(
        modules=[node("life", 30, "WP"), node("non_life", 40), node("market", 999)],
        run_off=[{"year": 0, "best_estimate": 1}],
        curves=[{"maturity": 1, "EUR": 0.02}],
    )
    assert result.summary["risk_margin"] == approx(0.06 * 70 / 1.02)
