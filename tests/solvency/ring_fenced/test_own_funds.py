"""Art. 81: restricted own funds above a fund's notional SCR do not count."""

import pytest
from pytest import approx

from tests.solvency.module_support import warned
from tests.solvency.ring_fenced.firms import inside, node, run

GIVEN = [node("life", 100), node("life", 40, "WP")]


def capital(restricted, *more):
    return [{"tier": 1, "value": 200}, *inside("WP", {"tier": 1, "value": restricted}), *more]


@pytest.mark.parametrize(("held", "counted"), [(70, 40), (40, 40), (25, 25), (-10, -10)])
def test_a_fund_counts_up_to_its_notional_scr(held, counted):
    summary = run(modules=GIVEN, own_funds=capital(held)).summary
    assert summary["own_funds"] == approx(200 + counted)
    assert summary["solvency_ratio"] == approx((200 + counted) / 140)
    assert summary["ring_fenced"]["wp"]["deducted"] == approx(held - counted)


def test_the_deduction_comes_before_the_tier_limits_and_holds_for_the_mcr():
    summary = run(
        modules=GIVEN,
        own_funds=capital(240, {"tier": "tier1_restricted", "value": 100}),
        mcr=[{"segment": "other_life", "best_estimate": 0, "capital_at_risk": 0}],
        mcr_floor=1,
    ).summary
    # A quarter of the 240 that is left is tier 1, and the other 40 is tier 2.
    assert summary["own_funds"] == approx(240 + 60 + 40)
    assert summary["mcr"] == approx(0.25 * 140)
    assert summary["own_funds_mcr"] == approx(240 + 60 + 0.2 * 35)


@pytest.mark.parametrize(
    ("fund", "counted"),
    [({"kind": "immaterial"}, 0), ({"kind": "article_304", "notional_scr": 30}, 30)],
)
def test_funds_that_diversify_are_still_restricted(fund, counted):
    funds = [{"id": "WP", **fund}]
    summary = run(modules=GIVEN[:1], own_funds=capital(70), ring_fenced_funds=funds).summary
    assert (summary["scr"], summary["own_funds"]) == approx((100, 200 + counted))


def test_from_2027_a_matching_portfolios_own_funds_are_free():
    funds = [{"id": "WP", "kind": "matching"}]
    summary = run(
        modules=GIVEN, own_funds=capital(70), ring_fenced_funds=funds, compare="eu-2027"
    ).summary
    assert (summary["own_funds"], summary["compare"]["eu-2027"]["own_funds"]) == approx((240, 270))


def test_a_fund_with_no_own_funds_is_pointed_out():
    result = run(modules=GIVEN, own_funds=capital(0)[:1])
    assert "No row of own_funds belongs to WP" in warned(result)
    assert result.summary["ring_fenced"]["wp"]["deducted"] is None


def test_a_fund_whose_scr_is_not_provided_counts_for_nothing_and_fills_no_cell():
    result = run(modules=GIVEN[:1], own_funds=capital(70), ring_fenced_funds=[{"id": "WP"}])
    assert (result.summary["own_funds"], result.summary["complete"]) == (approx(200), False)
    rows = set(result.tables["S.25.01"].dropna(subset="C0100")["row"])
    assert "R0410" in rows and "R0420" not in rows
