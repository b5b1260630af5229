"""The tree, the `modules` table and the comparison of rule sets."""

import json

import numpy as np
import pytest

import capitool
from capitool.models.solvency.market.aggregation import SUB_MODULES, aggregate_market
from capitool.rules.loader import load
from tests.solvency.market.books import cases, flat, flows, given, run, warned
from tests.support import SAMPLES, cli, faults_of, rows

ALL = dict.fromkeys(("market", "default", "life", "health", "non_life", "intangible"), 0)
ALL |= {"operational": 0, "adjustment": 0}


def summary(settings=None, **nodes):
    return run(tables={"modules": given(**nodes)}, **settings or {}).summary


@pytest.mark.parametrize("case", cases("market-aggregation"))
def test_the_direction_picks_the_market_matrix(case):
    charges = {f"market__{name}": getattr(case, name) for name in SUB_MODULES}
    settings = {"rules": case.regime, "interest_direction": case.interest_direction}
    assert summary(settings, **charges)["scr"] == pytest.approx(case.expected, abs=1e-6)
    down = np.array([case.interest_direction == "down", case.interest_direction != "down"])
    both = aggregate_market(np.array([list(charges.values())] * 2), load(case.regime), down)
    assert both[0] == pytest.approx(case.expected, abs=1e-6) != both[1]


@pytest.mark.parametrize(
    ("one", "other", "correlation"),
    [("default", "non_life", 0.5), ("life", "non_life", 0), ("health", "non_life", 0)],
)
def test_correlations_of_annex_iv(one, other, correlation):
    expected = (30**2 + 40**2 + 2 * correlation * 30 * 40) ** 0.5
    assert summary(**{one: 30, other: 40})["bscr"] == pytest.approx(expected)


def test_intangibles_and_operational_risk_stand_outside_the_root():
    found = summary(**ALL | {"life": 30, "non_life": 40, "intangible": 8, "operational": 5})
    assert (found["bscr"], found["scr"]) == pytest.approx((58, 63))
    assert found["complete"] is True


def test_a_module_with_no_input_is_null_and_not_zero():
    result = run(tables={"modules": given(life__lapse=10, market=20)})
    found = result.summary
    assert found["complete"] is False
    assert found["modules"]["life"] == 10
    assert [found["modules"][key] for key in ("health", "life.mortality")] == [None, None]
    assert found["operational"] is None
    assert warned(result, "not a full SCR", "health", "life.mortality")
    status = result.tables["tree"].set_index("module")["status"]
    assert list(status[["market", "life", "health"]]) == ["given", "partial", "not provided"]


def test_an_operational_charge_alone_runs():
    result = run(tables={"modules": given(operational=5)})
    assert (result.summary["scr"], result.summary["bscr"]) == (5, None)
    assert warned(result, "market, default, life")


def test_net_charges_are_aggregated_apart():
    nodes = rows({"module": "life", "value": 30, "net": 6}, {"module": "non_life", "value": 40})
    tree = run(tables={"modules": nodes}).tables["tree"].set_index("module")
    assert tree.loc["bscr", "net"] == pytest.approx((36 + 1600) ** 0.5)
    assert tree.loc["bscr", "diversification"] == pytest.approx(-20)
    assert tree.loc[["life", "non_life"], "contribution"].tolist() == pytest.approx([18, 32])


@pytest.mark.parametrize(
    ("nodes", "fault"),
    [
        ({"lief": 1}, "did you mean 'life'"),
        ({"life": 1, "life__lapse": 1}, "life is given too"),
        ({"adjustment": 5}, "zero or less"),
        ({"life": -5}, "zero or more"),
        ({"market__interest": 5}, "interest_direction"),
    ],
)
def test_faults_of_the_modules_table(nodes, fault):
    assert fault in faults_of(summary, **nodes)[0]


@pytest.mark.parametrize(
    ("node", "asset"),
    [
        ("market", {"type": "property"}),
        ("market__spread", {"duration": 3}),
        ("market__equity__type2", {"type": "equity_type1"}),
        ("market__currency", {"type": "cash", "currency": "USD"}),
        ("intangible", {"type": "intangible"}),
        ("market__concentration", {"duration": 3, "issuer": "X"}),
    ],
)
def test_a_node_and_its_data_is_a_fault(node, asset):
    assert "not both" in faults_of(run, asset, tables={"modules": given(**{node: 1})})[0]


def test_interest_and_its_cash_flows_is_a_fault():
    tables = {
        "modules": given(market__interest=5),
        "cashflows": flows(("L", "liability", 5, 100, "EUR")),
        "curves": flat(EUR=0.02),
    }
    assert "not both" in faults_of(run, tables=tables, interest_direction="up")[0]


def test_a_node_may_be_given_beside_assets_that_do_not_bear_on_it():
    nodes = given(market__interest=12, market__property=5, market__concentration=0)
    found = run({"cqs": 3, "duration": 4}, tables={"modules": nodes}, interest_direction="down")
    expected = (12**2 + 5**2 + 10**2 + 12 * 5 + 12 * 10 + 5 * 10) ** 0.5
    assert found.summary["modules"]["market"] == pytest.approx(expected)
    shares = found.tables["contributions"].set_index("id")["capital"]
    assert shares.sum() == pytest.approx(expected)
    assert shares["A0"] == pytest.approx(10 * (10 + 0.5 * 12 + 0.5 * 5) / expected)


def test_five_columns_are_enough():
    result = capitool.scr(
        rows(
            {"id": "B", "type": "bond", "value": 100, "rating": "A", "duration": 4},
            {"id": "E", "type": "equity_type1", "value": 100},
        )
    )
    found = result.summary["modules"]
    assert (found["market.spread"], found["market.equity"]) == pytest.approx((5.6, 39))
    assert (found["market.interest"], found["life"], found["market.currency"]) == (None, None, 0)
    assert warned(result, "curves")
    assert warned(result, "symmetric_adjustment")
    assert warned(result, "No issuer")


def test_no_rows_is_a_fault_and_zero_amounts_are_not():
    assert faults_of(capitool.scr, {"fx": rows({"currency": "USD", "rate": 1})})
    empty = run(
        {"value": 0, "duration": 1}, {"value": 0, "type": "fund"}, {"type": "cash", "value": 0}
    )
    assert empty.summary["scr"] == 0


@pytest.fixture(scope="module")
def sample():
    return capitool.scr(SAMPLES / "insurer", compare="eu-2027|eu-2016")


@pytest.mark.parametrize("name", ["eu-2027", "eu-2016"])
def test_a_compared_rule_set_equals_its_own_run(sample, name):
    alone = capitool.scr(SAMPLES / "insurer", rules=name).summary
    compared = sample.summary["compare"][name]
    assert compared["modules"] == alone["modules"]
    assert compared["scr"] == alone["scr"] != sample.summary["scr"]
    row = sample.tables["comparison"].set_index("module").loc["scr"]
    assert row[f"change_{name}"] == pytest.approx(alone["scr"] - sample.summary["scr"])


def test_the_sample_is_a_composite_that_uses_every_module(sample):
    assert sample.summary["complete"] is True
    assert all(value > 0 for key, value in sample.summary["modules"].items() if "." not in key)


def test_contributions_add_up_at_every_level(sample):
    tree = sample.tables["tree"].set_index("module")
    for level in (1, 2):
        part = tree[tree["level"] == level]["contribution"].sum()
        whole = sample.summary["scr" if level == 1 else "bscr"]
        extra = 0 if level == 1 else sample.summary["adjustment"]
        assert part == pytest.approx(whole + extra)
    shares = sample.tables["contributions"]["capital"]
    assert shares.sum() == pytest.approx(sample.summary["scr"])
    held = sum(sample.tables[name]["contribution"].sum() for name in ("assets", "liabilities"))
    assert held == pytest.approx(sample.summary["modules"]["market"])


def test_every_node_and_position_is_explained_from_the_result(sample):
    for row in sample.tables["tree"].itertuples():
        assert row.gross in [step.value for step in sample.explain(row.module)]
    for name in ("assets", "liabilities"):
        for row in sample.tables[name].itertuples():
            steps = {step.label: step.value for step in sample.explain(row.id)}
            assert steps["Contribution to market risk"] == row.contribution
    steps = {step.label: step for step in sample.explain("CORP-03")}
    assert steps["Value"].source.startswith("assets.csv C")
    assert "Art. 176(3)" in steps["Spread stress"].source
    assert sample.explain("GLB-EQ-1")[0].value == pytest.approx(152e6 * 0.28 * 0.38)


def test_the_waterfall_and_the_correlation_sums_reach_the_totals(sample):
    chart = sample.findings.charts[0]
    bars = dict(zip(chart.x, chart.series[0].values, strict=True))
    steps = sum(value for name, value in bars.items() if name not in chart.totals)
    assert steps == pytest.approx(sample.summary["scr"])
    for found in sample.findings.correlation_sums:
        charges = np.array(found.charges)
        assert found.total == pytest.approx((charges @ found.correlations @ charges) ** 0.5)


def test_the_command_line_writes_the_same_json_twice(tmp_path):
    for name in "ab":
        assert cli("scr", SAMPLES / "insurer", "-o", tmp_path / f"{name}.json").status == 0
    text = (tmp_path / "a.json").read_text()
    assert text == (tmp_path / "b.json").read_text()
    first = json.loads(text)["tables"]["assets"][0]
    assert {"id", "spread_charge", "equity_charge", "contribution", "rule"} <= first.keys()


def test_diff_explains_the_whole_movement_of_the_scr(tmp_path):
    totals = []
    for rules in ("eu-2019", "eu-2027"):
        result = capitool.scr(SAMPLES / "insurer", rules=rules)
        result.write(tmp_path / f"{rules}.json")
        totals.append(result.summary["scr"])
    moved = cli("diff", tmp_path / "eu-2019.json", tmp_path / "eu-2027.json", "--json").json
    assert moved["summary"]["change"] == pytest.approx(totals[1] - totals[0])
