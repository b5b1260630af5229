"""The tables, templates and steps of a firm with funds."""

import pandas as pd
import pytest
from pytest import approx

import capitool
from tests.solvency.module_support import cell
from tests.solvency.ring_fenced.firms import node, notional, pair, run
from tests.support import SAMPLES, cli

SAMPLE = SAMPLES / "with-profits"
DIVIDED = ("assets", "liabilities", "counterparties", "life", "health", "non_life", "catastrophe")
DIVIDED += ("health_catastrophe", "operational")


@pytest.fixture(scope="module")
def sample():
    return capitool.scr(SAMPLE)


def test_the_firms_template_takes_back_the_diversification_between_parts():
    given = [node("market", 100, "WP"), node("life", 60), node("market", 20, matching="yes")]
    result = run(modules=[*given, node("operational", 7), node("intangible", 5)])
    together = pair(120, 60, 0.25)
    expected = {
        ("R0010", "C0040"): 120,
        ("R0100", "C0040"): together + 5,
        ("R0120", "C0100"): 180 - together,
        ("R0010", "C0050"): 120 * (180 - together) / together,
        ("R0200", "C0100"): 192,
        ("R0410", "C0100"): 72,
        ("R0420", "C0100"): 100,
        ("R0430", "C0100"): 20,
    }
    assert {at: cell(result, "S.25.01", *at) for at in expected} == approx(expected)


def test_the_samples_figures_add_up(sample):
    scr, tables = sample.summary["scr"], sample.tables
    assert sample.summary["complete"]
    assert tables["ring_fenced"]["scr"].sum() == approx(scr)
    assert tables["contributions"].groupby("part")["capital"].sum().to_dict() == approx(
        notional(sample)
    )
    tree = tables["tree"].set_index("module")
    assert tree.loc[tree["level"] == 1, "contribution"].sum() == approx(scr)
    rows = [("R0100", "C0040"), *((f"R01{n}0", "C0100") for n in range(2, 6))]
    assert sum(cell(sample, "S.25.01", *at) for at in rows) == approx(scr)
    own = tables["SR.25.01"].set_index(["row", "part"])["C0100"]
    assert own["R0200"].to_dict() == approx(notional(sample))


def test_each_part_reports_only_its_own_assets(sample):
    market = sample.tables["SR.26.01"].set_index(["row", "part"])["C0020"]
    assert market["R0300"].to_dict() == {"remaining": 20e6, "With-profits": 55e6, "Annuities": 0}
    assert market["R0221"].to_dict() == {"remaining": 0, "With-profits": 108e6, "Annuities": 0}
    assert "S.26.01" not in sample.tables


def test_every_pointer_in_the_steps_leads_somewhere(sample):
    keys, seen = ["scr", "MA-ROAD", "own_funds"], set()
    while keys:
        seen.add(key := keys.pop())
        pointers = [x.source.split()[1] for x in sample.explain(key) if "--explain" in x.source]
        keys += set(pointers) - seen
    assert {"with_profits/life.lapse", "annuities/market.concentration"} <= seen
    assert sample.explain("With-profits/scr")[-1].value == approx(notional(sample)["With-profits"])


def test_a_script_can_test_one_funds_scr_and_diff_two_runs(tmp_path):
    assert cli("scr", SAMPLE, "--fail-if", "ring_fenced.with_profits.scr>1").status == 5
    files = [tmp_path / "2019.json", tmp_path / "2027.json"]
    for file in files:
        assert cli("scr", SAMPLE, "--rules", f"eu-{file.stem}", "-o", file).status == 0
    assert cli("diff", *files).status == 0


def test_a_firm_and_its_copy_as_a_fund_each_have_the_firms_scr():
    """Art. 217(1): each part is treated as a separate undertaking."""
    book = {x.stem: pd.read_csv(x, dtype=str) for x in (SAMPLES / "insurer").glob("*.csv")}
    settings = dict(book.pop("settings").to_numpy())
    del settings["intangible_assets"], book["mcr"], book["infrastructure"]
    alone = capitool.scr(book, future_discretionary_benefits=180e6, **settings)

    for name in (*DIVIDED, "cashflows"):
        copy = book[name].assign(ring_fenced="Copy")
        if name == "assets":
            copy["fund_code"] = copy["id"].where(copy["id"].isin(book["lookthrough"]["fund"]))
        if "id" in copy:
            copy["id"] += " again"
        book[name] = pd.concat([book[name], copy], ignore_index=True)
    shared = {x: float(settings[x]) for x in ("deferred_tax_liabilities", "tax_on_future_profits")}
    shared["future_discretionary_benefits"] = 180e6
    book["ring_fenced_funds"] = pd.DataFrame([{"id": "Copy", **shared}])
    settings |= {name: 2 * value for name, value in shared.items()}
    settings["reinsurance_mitigation"] = 2 * float(settings["reinsurance_mitigation"])
    both = capitool.scr(book, **settings)

    for key, charge in alone.tables["tree"].set_index("module")["gross"].dropna().items():
        assert notional(both, key) == approx({"remaining": charge, "Copy": charge}), key
    for name in ("scr_contribution", "contribution"):
        assert both.tables["assets"][name].tolist() == approx([*alone.tables["assets"][name]] * 2)
    for name in (x for x in alone.tables if x.startswith("S.26")):
        table = both.tables[f"SR{name[1:]}"]
        own = table[table["part"] == "Copy"].drop(columns="part").reset_index(drop=True)
        money = alone.tables[name].select_dtypes("number")
        pd.testing.assert_frame_equal(own[money.columns], money, atol=1e-3)
