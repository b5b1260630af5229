"""Art. 217(5) to (7): the scenario that is worst for the firm binds each part."""

import numpy as np
import pytest
from pytest import approx

from capitool.models.solvency.market.scenarios import Scenarios, under_worst_for_all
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
    valued,
)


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


def benefits(amount):
    return [{"id": "WP", "future_discretionary_benefits": amount}]


@pytest.mark.parametrize(("amount", "scr"), [(None, 100), (10, 90), (95, 20)])
def test_a_fund_absorbs_no_more_than_its_benefits_in_the_choice(amount, scr):
    # Art. 217(5)(b). The other scenario costs 20, and binds once over 80 of the 100 is absorbed.
    owed = [*inside("WP", valued(100, 0, absorbs_interest_up=95)), valued(0, 20)]
    assert run(liabilities=owed, ring_fenced_funds=benefits(amount)).summary["scr"] == approx(scr)
    life = [
        *inside("WP", {"best_estimate": 0, "lapse_up": 100, "lapse_up_net": 5, "lapse_down": 0}),
        {"best_estimate": 0, "lapse_up": 0, "lapse_down": 20},
    ]
    assert run(life=life, ring_fenced_funds=benefits(amount)).summary["scr"] == approx(scr)


def test_a_funds_benefits_absorb_once_for_all_its_currencies():
    owed = [valued(100, 0, absorbs_interest_up=50, currency=code) for code in ("EUR", "USD")]
    result = run(liabilities=[*inside("WP", *owed), valued(0, 120)], ring_fenced_funds=benefits(50))
    # Up costs 200 - 50, which is more than the 120 of down.
    assert notional(result, "market.interest") == approx({"remaining": 0, "WP": 200})


@pytest.mark.parametrize(("amount", "is_doubted"), [(0, True), (89, True), (90, False)])
def test_a_scenario_passed_over_for_more_than_the_benefits_is_pointed_out(amount, is_doubted):
    result = run(
        liabilities=[valued(100, 50, absorbs_interest_up=90)],
        life=[{"best_estimate": 0, "lapse_down": 50, "lapse_mass": 100, "lapse_mass_net": 10}],
        future_discretionary_benefits=amount,
    )
    doubt = "In life.lapse, market.interest, a scenario with a larger loss does not count"
    assert (doubt in warned(result)) == is_doubted


@pytest.mark.parametrize(("fall", "is_doubted"), [(80, True), (50, False)])
def test_a_stated_direction_that_revaluation_belies_is_pointed_out(fall, is_doubted):
    given = [node("market.interest", 45, "WP")]
    result = run(liabilities=[valued(10, fall)], modules=given, interest_direction="up")
    assert ("interest_direction looks wrong" in warned(result)) == is_doubted


SWAP = {"underlying": "interest", "value_interest_up": -110, "value_interest_down": 110}
FORWARD = {"underlying": "currency", "currency": "USD", "exposure": -440}


@pytest.mark.parametrize(
    ("hedge", "assets", "owed"),
    [(SWAP, [], [valued(-100, 100)]), (FORWARD, [building(400, currency="USD")], [])],
)
@pytest.mark.parametrize("fund", [None, "WP"])
def test_a_hedge_that_turns_the_firms_scenario_keeps_its_risk_mitigating_effect(
    hedge, assets, owed, fund
):
    # Art. 196: without the hedge the other scenario binds. An empty part cannot change that.
    held = [{"type": "derivative", "value": 0, "issuer": "Bank", "cqs": 3, **hedge}, *assets]
    alone = run(assets=held, **({"liabilities": owed} if owed else {})).summary
    parted = run(
        assets=[*inside(fund, *held), *inside("WP", shares(0))],
        **({"liabilities": inside(fund, *owed)} if owed else {}),
    ).summary
    assert alone["modules"]["default"] > 1
    assert parted["modules"]["default"] == approx(alone["modules"]["default"])


@pytest.mark.parametrize("each_chooses", [False, True])
def test_choosing_again_for_every_owner_at_once_equals_one_run_for_each(each_chooses):
    random = np.random.default_rng(217)
    for _ in range(40):
        losses, group = random.integers(-9, 10, (2, 8)).astype(float), random.integers(0, 3, 8)
        whole = Scenarios.of(list(losses), [None, None], group, 3, each_chooses)
        owner, in_fund = np.array([0, 0, 1, 2, -1, -1, -1, -1]), np.arange(8) < 5

        def fund(kept, whole=whole, in_fund=in_fund):
            parts = [whole.within(in_fund & kept), whole.within(~in_fund)]
            return under_worst_for_all(parts, [0, 0])[0]

        found, _ = fund(True).without_in_firm(owner, 3)
        assert found.tolist() == approx([fund(owner != at).gross for at in range(3)])
