"""How rows come to belong to a fund, and the slips that must not pass."""

import pytest
from pytest import approx

import capitool
from tests.solvency.module_support import warned
from tests.solvency.ring_fenced.firms import building, inside, node, notional, run, shares
from tests.support import faults_of, rows

WP = inside("With-profits", shares(100))
GROUP = {"best_estimate": 0, "expense": 5}


def test_one_fund_however_it_is_spelt():
    names = ("With-profits", "WITH PROFITS", "no", None, "Remaining", "yes", True, "F", 1)
    result = run(assets=[shares(100, ring_fenced=name) for name in names])
    expected = {"remaining": 117, "With-profits": 78, "ring_fenced": 78, "F": 39, "1": 39}
    assert notional(result) == approx(expected)


def test_rows_marked_matching_join_the_only_matching_portfolio():
    result = run(
        assets=inside("Annuities", building(100)),
        life=[{**GROUP, "matching": "yes"}],
        ring_fenced_funds=[{"id": "Annuities", "kind": "matching"}],
    )
    assert notional(result, "life") == approx({"remaining": 0, "Annuities": 5})


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            {"assets": WP, "life": inside("With-profts", GROUP)},
            "a fund that holds assets, or one of table ring_fenced_funds (did you mean 'With-pro",
        ),
        (
            {"assets": WP + inside("W", shares(1)), "ring_fenced_funds": [{"id": "With-profits"}]},
            "ring_fenced is W; expected a fund of table ring_fenced_funds",
        ),
        ({"assets": [shares(1)], "ring_fenced_funds": [{"id": "X"}]}, "that some row names"),
        (
            {"assets": WP, "ring_fenced_funds": [{"id": "With-profits", "kind": "article_304"}]},
            "notional_scr is not given",
        ),
        (
            {
                "assets": [shares(1, ring_fenced=f"matching {n}") for n in (1, 2)],
                "life": [{**GROUP, "matching": "yes"}],
            },
            "the name of its matching portfolio",
        ),
        ({"assets": inside("matching", shares(1, matching="no"))}, "matching is no; expected yes"),
        (
            {
                "assets": WP,
                "ring_fenced_funds": [{"id": "With-profits", "future_discretionary_benefits": 9}],
                "future_discretionary_benefits": 8,
            },
            "no more than the firm's 8.00",
        ),
        (
            {"assets": WP, "ring_fenced_funds": [{"id": "With-profits", "tax_carry_back": 9}]},
            "setting tax_rate is not given",
        ),
        (
            {
                "assets": [*WP, {"id": "B", "type": "bond", "value": 1, "duration": 1}],
                "cashflows": inside(
                    "With-profits", {"id": "B", "side": "asset", "time": 1, "amount": 1}
                ),
            },
            "what its id has in assets",
        ),
        ({"assets": WP, "modules": [node("market", 5, "With-profits")]}, "the node or its data"),
        ({"modules": [node("life", 5, "A"), node("life", 6, "a")]}, "no earlier row has"),
        ({"modules": [node("life", 5, "A"), node("adjustment", -6, "A")]}, "a negative SCR for A"),
        ({"assets": [shares(1, ring_fenced=f"F{n}") for n in range(201)]}, "at most 200 funds"),
    ],
)
def test_faults(given, expected):
    (fault,) = faults_of(run, **given)
    assert expected in fault


def test_a_fault_in_a_funds_rows_names_its_own_cell():
    quake = {"peril": "earthquake", "country": "IT", "loss": 70}
    catastrophes = [quake, *inside("A", quake, quake)]
    (fault,) = faults_of(run, catastrophe=catastrophes, compare="eu-2027")
    assert "B4: country is IT" in fault


def test_a_funds_amounts_are_converted_once():
    result = run(
        life=[*inside("A", {**GROUP, "currency": "USD"}), GROUP],
        fx=[{"currency": "USD", "rate": 0.8}],
        amounts_in="own",
        compare="eu-2027",
    )
    assert notional(result) == approx({"remaining": 5, "A": 4})
    assert result.summary["compare"]["eu-2027"]["scr"] == approx(9)


def test_a_fund_that_is_marked_in_some_tables_only_is_pointed_out():
    result = run(assets=WP, life=[GROUP], liabilities=[{"value": 9}])
    assert "No row gives With-profits any liabilities or underwriting risk" in warned(result)


def test_matching_business_inside_another_fund_is_pointed_out():
    assets = inside("WP", shares(1), building(1, matching="yes"))
    assert "give it a name of its own" in warned(run(assets=assets))
    assert "give it a name of its own" not in warned(run("eu-2027", assets=assets))


def test_a_list_of_assets_names_its_funds_and_matching_portfolios():
    places = [
        {"C0060": "3 - Ring fenced funds", "C0070": 7},
        {"C0060": 4, "C0070": 8},
        {"C0060": 1, "C0080": 2},
        {"C0070": 9},
    ]
    lines = rows(*({"C0040": n, "C0170": 100, "C0290": "XT93", **x} for n, x in enumerate(places)))
    result = capitool.scr(lines)
    assert result.tables["assets"]["part"].tolist() == ["7", "remaining", "matching 2", "remaining"]
    assert "1 line (3): in a numbered fund" in warned(result)
    listed = capitool.scr({"assets": lines, "ring_fenced_funds": rows({"id": 7}, {"id": 9})})
    assert listed.tables["assets"]["part"].tolist() == ["7", "remaining", "matching 2", "9"]
