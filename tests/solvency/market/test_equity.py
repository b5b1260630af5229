"""Equity, property and currency risk (Art. 168 to 174 and 188)."""

import numpy as np
import pytest
from pytest import approx

from capitool.models.solvency.market.equity import aggregate_equity, equity_shocks
from capitool.rules.loader import load
from tests.solvency.market.books import cases, column, modules, run, table, warned

ONE, TWO = {"type": "equity_type1"}, {"type": "equity_type2"}
KINDS = {
    "type1": ONE,
    "type2": TWO,
    "infra_project": {**TWO, "infrastructure": "project"},
    "infra_corporate": {**ONE, "infrastructure": "corporate"},
}


@pytest.mark.parametrize("case", cases("equity"))
def test_equity_cases(case):
    values = np.array([getattr(case, name) for name in KINDS])
    book = [{**kind, "value": value} for kind, value in zip(KINDS.values(), values, strict=True)]
    index = {"equity_index": case.index, "equity_index_mean": case.index_mean}
    found = modules(*book, rules=case.regime, symmetric_adjustment=None, **index)
    assert found["market.equity"] == approx(case.expected, abs=1e-6)
    rules = load(case.regime)
    losses = values * equity_shocks(rules, case.expected_sa)
    assert aggregate_equity(losses, rules) == approx(case.expected, abs=1e-6)


def test_the_adjustment_is_limited_before_it_is_scaled():
    result = run(KINDS["infra_project"], symmetric_adjustment=0.12)
    assert result.summary["modules"]["market.equity"] == approx(37.7)
    assert warned(result, "limits to 10%")


@pytest.mark.parametrize("mark", ["strategic", "long_term", "duration_based"])
def test_22_per_cent_has_no_adjustment_and_stays_in_its_bucket(mark):
    found = modules({**ONE, mark: "yes"}, TWO, symmetric_adjustment=0.05)
    assert found["market.equity"] == approx((22**2 + 1.5 * 22 * 54 + 54**2) ** 0.5)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("eu-2016", [0.39, 0.49, 0.39, 0.39, 0.49, 0.49]),
        ("eu-2019", [0.22, 0.39, 0.39, 0.39, 0.49, 0.49]),
        ("eu-2027", [0.22, 0.39, 0.25, 0.39, 0.49, 0.49]),
    ],
)
def test_treatments_by_rule_set(rules, expected):
    book = [
        {**ONE, "long_term": "yes"},
        {**TWO, "qualifying_unlisted": "yes"},
        {**ONE, "programme_shock": 0.25},
        {"type": "fund", "type1_fund": "yes"},
        {"type": "fund"},
        {"type": "other"},
    ]
    assert column("equity_shock", *book, rules=rules) == approx(expected)


def test_the_transitional_runs_out_by_2023():
    share = {**TWO, "transitional": "yes"}
    days = ("2016-06-30", "2019-12-31", "2023-01-01")
    found = [column("equity_shock", share, date=day, rules=None)[0] for day in days]
    assert found == approx([0.22, 0.22 + 0.27 * 4 / 7, 0.49])


def test_a_short_position_offsets_only_as_a_hedge_and_is_shocked_on_its_size_from_2027():
    # EIOPA's Q&A 1568.
    book = ONE, {**ONE, "value": -40}
    assert modules(*book)["market.equity"] == approx(39)
    assert warned(run(*book), "offsets no long one", "A1")
    assert not warned(run(ONE, {**book[1], "value_equity": -30}), "offsets no long one")
    assert modules(ONE, {**book[1], "hedge": "yes"})["market.equity"] == approx(0.39 * 60)
    assert modules(*book, rules="eu-2027")["market.equity"] == approx(0.39 * 140)


def test_a_corporate_rated_below_step_3_does_not_qualify_as_equity_either():
    result = run({**KINDS["infra_corporate"], "issuer_rating": "BB+"})
    assert result.summary["modules"]["market.equity"] == approx(39)
    assert warned(result, "164b(7)")


def test_hedges_enter_by_exposure_or_by_valuation():
    put = {"type": "derivative", "underlying": "equity_type1", "value": 2, "exposure": -50}
    result = run(ONE, put)
    assert result.summary["modules"]["market.equity"] == approx(19.5)
    assert warned(result, "No valuation under shock", "A1")
    valued = run(ONE, {**put, "value_equity": 30})
    assert valued.summary["modules"]["market.equity"] == approx(11)
    assert not warned(valued, "No valuation under shock")
    assert modules(ONE, {**put, "exposure": -500})["market.equity"] == 0


def test_a_hedge_that_lapses_counts_pro_rata_however_it_is_valued():
    """Art. 209(2): three months of cover earn a quarter of the gain."""
    put = {"type": "derivative", "underlying": "equity_type1", "value": 2, "maturity": 0.25}
    for hedge, gain in (({**put, "exposure": -50}, 19.5), ({**put, "value_equity": 22}, 20)):
        assert modules(ONE, hedge)["market.equity"] == approx(39 - gain / 4)
        assert warned(run(ONE, hedge), "pro rata", "A1", "hedges_rolled")
        assert modules(ONE, {**hedge, "rolled": "yes"})["market.equity"] == approx(39 - gain)
        assert modules(ONE, hedge, hedges_rolled=True)["market.equity"] == approx(39 - gain)
        lapsing = run(ONE, {**hedge, "rolled": "no"}, hedges_rolled=True)
        assert lapsing.summary["modules"]["market.equity"] == approx(39 - gain / 4)
        assert not warned(lapsing, "pro rata")


def test_a_short_dated_derivative_bears_its_own_risk_in_full():
    future = {"type": "derivative", "value": 0, "maturity": 0.25, "rolled": "no"}
    long = {**future, "underlying": "equity_type1", "exposure": 100}
    assert modules(long)["market.equity"] == approx(39)
    sold = {**future, "underlying": "currency", "currency": "USD", "exposure": -100}
    assert modules(sold)["market.currency"] == approx(25)
    assert modules({**ONE, "currency": "USD"}, sold)["market.currency"] == approx(25 - 25 / 4)


def test_a_derivative_with_nothing_to_go_on_is_named():
    assert warned(run({"type": "derivative", "underlying": "currency"}), "missing", "A0")
    assert modules({"type": "derivative", "exposure": -200})["market.equity"] == approx(98)


def test_policyholders_bear_unit_linked_risk():
    book = {**ONE, "unit_linked": "yes", "currency": "USD"}, {"type": "property"}
    found = modules(*book)
    assert (found["market.equity"], found["market.currency"]) == (0, 0)
    assert found["market.property"] == 25
    assert modules(*book, unit_linked_share=0.1)["market.equity"] == approx(3.9)


def test_liabilities_move_and_absorb():
    owed = table([{"value": 80, "value_equity": 83, "absorbs_equity": 20, "absorbs_property": 99}])
    tree = run(ONE, {"type": "property"}, tables={"liabilities": owed}).tables["tree"]
    tree = tree.set_index("module")[["gross", "net"]]
    assert tree.loc["market.equity"].tolist() == approx([42, 22])
    assert tree.loc["market.property"].tolist() == approx([25, 0])


def test_currencies_add_up_each_in_its_worse_direction():
    book = [{"type": "cash", "currency": code} for code in ("USD", "GBP", "DKK", "EUR")]
    owed = table([{"value": 160, "currency": "GBP"}, {"value": 30, "currency": "USD"}])
    found = modules(*book, tables={"liabilities": owed})
    assert found["market.currency"] == approx(0.25 * 70 + 0.25 * 60 + 0.39)
    from_denmark = modules(book[3], {"type": "cash", "currency": "XOF"}, currency="DKK")
    assert from_denmark["market.currency"] == approx(0.39 + 2.62)


def test_a_forward_hedges_by_its_leg_and_a_future_only_by_its_value():
    usd = {"type": "derivative", "currency": "USD", "value": 4, "exposure": -60}
    share = {**ONE, "currency": "USD"}
    assert modules(share, {**usd, "underlying": "currency"})["market.currency"] == approx(10)
    assert modules(share, {**usd, "underlying": "equity_type1"})["market.currency"] == approx(26)


def test_amounts_in_their_own_currency_are_converted():
    fx = table([{"currency": "USD", "rate": 0.9}]).drop(columns="id")
    found = modules({**ONE, "currency": "USD"}, ONE, tables={"fx": fx}, amounts_in="own")
    assert (found["market.equity"], found["market.currency"]) == approx((0.39 * 190, 22.5))


def test_benefits_in_the_reporting_currency_absorb_currency_losses():
    book = {"type": "cash", "currency": "USD"}, {"type": "cash", "currency": "GBP", "value": 300}
    owed = table([{"value": 50, "absorbs_currency_down": 40}])
    result = run(*book, tables={"liabilities": owed})
    assert result.tables["currency"].set_index("currency")["net"].to_dict() == approx(
        {"USD": 15, "GBP": 45}
    )


def test_a_valuation_under_another_shock_does_not_stand_in():
    swap = {"type": "derivative", "underlying": "equity_type1", "value_property": 100}
    assert warned(run(swap), "effect on market risk is missing")


def test_an_adjustment_at_todays_limit_may_understate_the_comparison():
    assert warned(run(ONE, symmetric_adjustment=0.1, compare="eu-2027"), "allows up to 13%")
    assert not warned(run(ONE, symmetric_adjustment=0.09, compare="eu-2027"), "allows up to")
