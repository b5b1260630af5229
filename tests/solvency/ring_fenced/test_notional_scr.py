"""Art. 216 and 217: a notional SCR for each part, under the firm's worst scenarios."""

import pytest
from pytest import approx

from tests.solvency.module_support import warned
from tests.solvency.ring_fenced.firms import (
    MIXED,
    building,
    inside,
    node,
    notional,
    pair,
    run,
    shares,
)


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


def test_deferred_tax_that_does_not_net_between_parts_is_pointed_out():
    result = run(
        modules=[node("life", 100, "WP"), node("life", 200)],
        ring_fenced_funds=[{"id": "WP", "deferred_tax_liabilities": 25}],
        tax_rate=0.25,
        deferred_tax_liabilities=5,
    )
    assert "of 25.00 support the parts' tax relief, though the firm's come to 5" in warned(result)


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


def test_the_risk_margin_runs_off_the_sum_of_the_parts():
    result = run(
        modules=[node("life", 30, "WP"), node("non_life", 40), node("market", 999)],
        run_off=[{"year": 0, "best_estimate": 1}],
        curves=[{"maturity": 1, "EUR": 0.02}],
    )
    assert result.summary["risk_margin"] == approx(0.06 * 70 / 1.02)
