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
    names = ("With-profits", "WITH PROFITS", "no", None, "Remaining", "F", 1, "1.0", "On", "€")
    result = run(assets=[shares(100, ring_fenced=name) for name in names])
    expected = {"remaining": 117, "With-profits": 78, "F": 39, "1": 78, "On": 39, "€": 39}
    assert notional(result) == approx(expected)
    assert "taken as one fund" not in warned(result)


def test_names_that_differ_in_a_sign_alone_are_pointed_out():
    result = run(assets=[shares(100, ring_fenced=name) for name in ("A+", "A-")])
    assert "A- and A+ are taken as one fund" in warned(result)


def test_yes_is_the_only_fund_whether_or_not_it_has_a_name():
    marked = [shares(100, ring_fenced=name) for name in ("yes", True)]
    assert notional(run(assets=marked)) == approx({"remaining": 0, "ring_fenced": 78})
    assert notional(run(assets=[*marked, *WP])) == approx({"remaining": 0, "With-profits": 117})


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
        ({"assets": WP, "modules": [node("life", 5, "With-profts")]}, "a fund that holds assets"),
        (
            {"life": inside("WP", GROUP), "own_funds": inside("W", {"tier": 1, "value": 9})},
            "a fund that runs some risk",
        ),
        ({"assets": [shares(1, ring_fenced=x) for x in ("A", "B", "yes")]}, "there are several"),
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


def test_a_fund_with_no_assets_or_only_the_firms_zeros_is_pointed_out():
    result = run(
        assets=[shares(1)],
        life=[GROUP],
        modules=[node("health", 0), node("default", 5, "WP")],
        ring_fenced_funds=[{"id": "WP"}],
    )
    assert "No row gives WP any assets or underwriting risk" in warned(result)


def test_matching_business_inside_another_fund_is_pointed_out():
    assets = inside("WP", shares(1), building(1, matching="yes"))
    assert "give it a name of its own" in warned(run(assets=assets))
    assert "give it a name of its own" not in warned(run("eu-2027", assets=assets))


def listed_assets(*places):
    return rows(*({"C0040": n, "C0170": 100, "C0290": "XT93", **x} for n, x in enumerate(places)))


def test_a_list_of_assets_names_its_funds_and_matching_portfolios():
    places = [
        {"C0060": "3 - Ring fenced funds", "C0070": 7},
        {"C0060": 4, "C0070": 8},
        {"C0060": 1, "C0080": 2},
        {"C0070": 9},
    ]
    lines = listed_assets(*places)
    result = capitool.scr(lines)
    assert result.tables["assets"]["part"].tolist() == ["7", "remaining", "matching 2", "remaining"]
    assert "1 line (3): in a numbered fund" in warned(result)
    listed = capitool.scr({"assets": lines, "ring_fenced_funds": rows({"id": 7}, {"id": 9})})
    assert listed.tables["assets"]["part"].tolist() == ["7", "remaining", "matching 2", "9"]


def test_the_portfolio_is_read_however_its_code_is_worded_and_else_pointed_out():
    fenced = ("3 – Ring fenced funds", "3-Fondos", "Ring-fenced funds", "RFF")
    others = ("Non ring-fenced", "s2c_PU:x1", "4 – Other internal funds")
    result = capitool.scr(listed_assets(*({"C0060": x, "C0070": 7} for x in (*fenced, *others))))
    assert result.tables["assets"]["part"].tolist() == ["7"] * 4 + ["remaining"] * 3
    assert "2 lines (4, 5): in a numbered fund" in warned(result)


def test_a_placeholder_names_no_portfolio():
    result = capitool.scr(listed_assets(*({"C0070": x, "C0080": x} for x in ("NA", "No MAP"))))
    assert "ring_fenced" not in result.summary
    assert "numbered fund" not in warned(result)


TPT_LINE = {"1_Portfolio": "P", "4_Currency": "EUR", "12_CIC": "XT93", "24_Value": 100}
MARKS = ({"ring_fenced": "WP"}, {"matching": "yes"}, {})


def test_the_industrys_layouts_take_our_own_columns():
    tpt = rows(*({**TPT_LINE, "14_Code": n, **x} for n, x in enumerate(MARKS)))
    for lines in (tpt, listed_assets(*MARKS)):
        parts = capitool.scr(lines).tables["assets"]["part"]
        assert parts.tolist() == ["WP", "matching", "remaining"]


def test_the_marks_on_a_look_through_file_are_not_used_and_the_run_says_so():
    lines = rows({**TPT_LINE, "14_Code": "L", "26_Weight": 1, "ring_fenced": "WP"})
    holding = rows({"id": "P", "type": "fund", "value": 100})
    result = capitool.scr({"assets": holding, "lookthrough": lines})
    assert "ring_fenced" not in result.summary
    assert "are those of the holding" in warned(result)
