"""Life and similar-to-life health risk, Art. 136 to 143 and 151 to 159."""

import math

import pytest

from tests.solvency.module_support import cases, cell, charge, nodes, only_fault, run, warned


def groups(*records):
    return [{"id": f"G{n}", "best_estimate": 1000, **row} for n, row in enumerate(records)]


@pytest.mark.parametrize("case", cases("life-aggregation"))
def test_aggregation(case):
    losses = {name.replace("lapse", "lapse_mass"): loss for name, loss in case.items()}
    row = {name: 1000 + loss for name, loss in losses.items() if name != "expected"}
    assert charge("life", life=groups(row)) == pytest.approx(case["expected"], abs=1e-6)


@pytest.mark.parametrize("risk", ["mortality", "longevity", "catastrophe", "lapse_up"])
def test_a_group_that_gains_is_not_struck(risk):
    table = groups({risk: 1030}, {risk: 980}, {})
    assert charge(f"life.{risk.removesuffix('_up')}", life=table) == 30


@pytest.mark.parametrize("risk", ["expense", "disability", "revision"])
def test_other_shocks_strike_every_group_and_are_floored_in_total(risk):
    assert charge(f"life.{risk}", life=groups({risk: 1030}, {risk: 980})) == 10
    assert charge(f"life.{risk}", life=groups({risk: 1010}, {risk: 980})) == 0


def test_one_lapse_scenario_holds_for_all_groups():
    table = groups({"lapse_up": 1030, "lapse_down": 990}, {"lapse_up": 995, "lapse_down": 1020})
    assert charge("life.lapse", life=table) == 30


def test_the_net_charges_choose_the_lapse_scenario():
    table = groups({"lapse_mass": 1100, "lapse_mass_net": 1010, "lapse_down": 1040})
    result = run(life=table)
    assert result.summary["modules"]["life.lapse"] == 40
    assert cell(result, "S.26.03", "R0430", "C0080") == 100
    assert cell(result, "S.26.03", "R0430", "C0050") == 1010
    assert "lapse_down" in [step.value for step in result.explain("life.lapse")]


def test_a_negative_best_estimate():
    result = run(life=groups({"best_estimate": -100, "lapse_mass": -60}))
    assert result.summary["modules"]["life.lapse"] == 40
    assert "under half" not in warned(result)


def test_provisions_absorb_the_difference_from_the_net_charges():
    table = groups({"longevity": 1300, "longevity_net": 1030, "disability": 1400})
    summary = run(life=table, future_discretionary_benefits=1000).summary
    assert summary["adjustment"] == pytest.approx(math.hypot(30, 400) - 500)


def test_health_disability_is_the_worse_medical_scenario_plus_income():
    table = groups(
        {"medical_up": 1020, "medical_down": 1005}, {"disability": 1030, "expense": 1010}
    )
    result = run(health=table)
    assert result.summary["modules"]["health.slt.disability"] == 50
    assert result.summary["modules"]["health.slt"] == pytest.approx(math.sqrt(2500 + 100 + 500))
    assert result.summary["modules"]["health.nslt"] is None
    assert cell(result, "S.26.04", "R0310", "C0080") == 20


def test_health_aggregation():
    given = nodes(health__slt=30, health__nslt=40, health__catastrophe=20)
    variance = 900 + 1600 + 400 + 2 * (0.5 * 1200 + 0.25 * 600 + 0.25 * 800)
    assert charge("health", modules=given) == pytest.approx(math.sqrt(variance))


def test_a_sub_module_may_be_given_beside_the_table():
    result = run(life=groups({"mortality": 1030}), modules=nodes(life__lapse=40))
    assert result.summary["modules"]["life"] == pytest.approx(50)


def test_a_shock_with_no_value_is_not_provided_rather_than_zero():
    rest = nodes(market=1, default=0, health=0, non_life=0, intangible=0, operational=0)
    result = run(life=groups({"mortality": 1030}), modules=rest, tax_rate=0)
    assert result.summary["modules"]["life.lapse"] is None
    assert not result.summary["complete"]
    assert "life.lapse" in warned(result)
    assert math.isnan(cell(result, "S.26.03", "R0400", "C0080"))


def test_a_lapse_scenario_that_is_left_out_is_named():
    table = groups({"lapse_up": 1030, "lapse_down": 990})
    assert "no values for lapse_mass" in warned(run(life=table))


def test_a_loss_typed_for_a_stressed_value_is_noticed():
    assert "not the loss" in warned(run(life=groups({"mortality": 30})))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({}, "without stressed values"),
        ({"expense": 1010, "mortality_net": 1010}, "mortality is not given"),
    ],
)
def test_faults(row, expected):
    assert expected in only_fault(life=groups(row))


def test_own_currencies_are_converted():
    table, fx = groups({"expense": 1010, "currency": "USD"}), [{"currency": "USD", "rate": 0.9}]
    assert charge("life", life=table, fx=fx, amounts_in="own") == pytest.approx(9)
