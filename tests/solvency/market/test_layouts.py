"""TPT files, S.06.02 lists and CIC codes."""

import pandas as pd
import pytest
from pytest import approx

import capitool
from tests.solvency.market.books import column, flat, run, warned
from tests.support import cli, faults_of, reference, rows

HEADERS = {
    "1": "1_Portfolio_identifying_data",
    "4": "4_Portfolio currency ( B )",
    "12": "12_CIC_code_of_the_instrument",
    "14": "14_Identification_code_of_the_instrument",
    "24": "24_Market_valuation_in_portfolio_currency_(B)",
}
FUND = {"1": "SE001", "4": "SEK", "5": 1000, "6": "2025-12-31", "21": "SEK"}
LINES = [
    {"12": "SE21", "14": "B", "24": 400, "59": 2, "39": "2031-12-31", "90": 5.2, "92": 5.0},
    {"12": "US31", "14": "E", "24": 300, "21": "USD"},
    {"12": "XL31", "14": "I", "24": 200, "132": 2},
    {"12": "XT71", "14": "C", "24": 95, "59": 1},
    {"12": "XLE2", "14": "W", "24": 5, "21": "USD", "28": -100, "39": "2026-06-30", "65": "Y"},
    {"12": "XLE2", "14": "W", "24": 0, "28": 105, "39": "2026-06-30", "65": "Y"},
]
# 7% of the bond; 39% and 30% of the shares; 25% of the dollars that are not hedged.
EXPECTED = {"spread": 28, "equity.type1": 117, "equity.infrastructure_project": 60, "currency": 50}


def tpt(*lines):
    frame = rows(*({**FUND, "26": line["24"] / 1000, **line} for line in lines))
    return frame.rename(columns=lambda number: HEADERS.get(number, f"{number}_Any_words"))


def charges(result, scale=1):
    return {key: result.summary["modules"][f"market.{key}"] / scale for key in EXPECTED}


def test_a_tpt_file_is_reported_in_its_own_currency(tmp_path):
    with pd.ExcelWriter(file := tmp_path / "fund.xlsx") as book:
        rows({"Note": "Produced monthly"}).to_excel(book, sheet_name="Cover", index=False)
        tpt(*LINES).to_excel(book, sheet_name="Report", index=False)
    result = capitool.scr(file)
    assert result.currency == "SEK"
    assert charges(result) == approx(EXPECTED)
    assert result.tables["assets"]["id"].is_unique
    assert result.explain("B")[0].source.startswith("fund.xlsx Report!")


def test_a_tpt_file_in_another_currency_needs_a_rate():
    assert "fx table" in faults_of(capitool.scr, tpt(*LINES), currency="EUR")[0]
    fx = rows({"currency": "SEK", "rate": 0.1})
    result = capitool.scr({"assets": tpt(*LINES), "fx": fx}, currency="EUR")
    assert result.summary["modules"]["market.spread"] == approx(2.8)


def test_a_tpt_file_as_look_through(tmp_path):
    tpt(*LINES, {**LINES[0], "1": "SE002", "24": 1000}).to_csv(tmp_path / "t.csv", index=False)
    rows({"id": "SE001", "type": "fund", "value": 50}).to_csv(tmp_path / "a.csv", index=False)
    options = "--table", f"lookthrough={tmp_path / 't.csv'}", "--set", "currency=SEK", "--json"
    found = cli("scr", tmp_path / "a.csv", *options).json["summary"]["modules"]
    assert {key: found[f"market.{key}"] * 20 for key in EXPECTED} == approx(EXPECTED)


def test_what_managers_get_wrong():
    bond = {"12": "SE21", "24": 100, "59": 2, "39": "2029-12-31", "33": 4, "38": 1, "41": 1}
    result = capitool.scr(
        tpt(
            {**bond, "14": "floater", "32": "FLOATING", "90": 0.2, "92": 15.7, "41": 0},
            {**bond, "14": "unrated", "59": None, "90": 3, "92": 3},
            {**bond, "14": "perpetual", "39": "9999-12-31", "90": 5, "92": 5},
            {"14": "no CIC", "24": 100},
            {"14": "by category", "24": 100, "131": "9"},
            {"12": "SE21", "14": "no terms", "24": 100},
            {"12": "XV31", "14": "by zone", "24": 100, "13": 2},
        )
    )
    assets = result.tables["assets"].set_index("id")
    annuity = (1 - 1.04**-4) / 0.04
    assert assets["spread_charge"][:3].tolist() == approx([1.4 * annuity, 9, 7])
    assert assets["equity_charge"][3:].tolist() == approx([49, 0, 49, 39])
    assert assets["property_charge"]["by category"] == 25
    assert warned(result, "field 92", "floater")
    assert warned(result, "redemption rate", "floater")
    assert warned(result, "type 2 equity", "no CIC", "no terms")


def test_a_paying_leg_is_short_however_it_is_signed():
    leg = {"12": "XLD1", "24": 0, "14": "S"}
    legs = [{**leg, "28": size, "90": years} for size, years in ((-50, 5), (50, -5), (-50, -5))]
    book = {"assets": tpt(*legs, {**leg, "28": 50, "90": 5}), "curves": flat(SEK=0.02)}
    *paying, receiving = capitool.scr(book).tables["assets"]["interest_up"]
    assert receiving > 0
    assert paying == approx([-receiving] * 3)


@pytest.mark.parametrize(
    ("name", "total", "lines"),
    [
        ("20250829_TPTV6_SE0011337179_20250905.csv", 2_988_250.13, 85),
        ("20250829_TPTV6_SE0011670843_20250905.csv", 538_616_111.89, 231),
        ("sample_v7_multi_fund.xlsx", 30_000_000, 9),
    ],
)
def test_real_files_keep_every_line(name, total, lines):
    """The totals are the net asset values that the files state in field 5."""
    file = reference(f"data/tpt/{name}")
    curves = reference("data/eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx")
    result = capitool.scr(file, tables={"curves": curves}, compare="eu-2027")
    assets, market = result.tables["assets"], result.summary["modules"]["market"]
    assert (len(assets), assets["value"].sum()) == (lines, approx(total, rel=1e-6))
    assert assets["contribution"].sum() == approx(market)
    assert result.summary["modules"]["market.interest"] > 0

    code = (pd.read_csv if name.endswith("csv") else pd.read_excel)(file, **engine(name)).iloc[0, 0]
    share = 1 if lines > 9 else 3
    fund = {"id": code, "type": "fund", "value": total / share / 100}
    held = run(fund, tables={"lookthrough": file, "curves": curves}, currency=result.currency)
    assert held.summary["modules"]["market"] == approx(market / share / 100, rel=1e-4)


def engine(name):
    return {} if name.endswith("csv") else {"engine": "calamine"}


def test_the_real_equity_fund_by_its_control_totals():
    file = reference("data/tpt/20250829_TPTV6_SE0011670843_20250905.csv")
    result = capitool.scr(file)
    by_type = result.tables["assets"].groupby("type")["value"].sum()
    assert by_type["equity_type1"] + by_type["equity_type2"] == approx(519_187_740.96)
    assert by_type["unclassified"] == approx(-934_269.04)
    assert warned(result, "type 2 equity", "EQ_SWAP")


POSITIONS = rows(
    {"C0040": "ISIN/ES01", "C0090": 2, "C0170": 60},
    {"C0040": "ISIN/ES01", "C0090": "2 - Neither unit-linked nor index-linked", "C0170": 40},
    {"C0040": "ISIN/ES01", "C0090": 1, "C0170": 500},
    {"C0040": "ISIN/DE02", "C0090": 2, "C0170": 100},
    {"C0040": "CAU/INST/3", "C0090": 2, "C0170": 100},
    {"C0040": "ISIN/FR04", "C0090": 2, "C0170": 100, "C0145": 1},
)
SECURITIES = pd.DataFrame(
    [
        ("ISIN/ES01", "Alfa", "ES", "EUR", "ES21", 1, "s2c_BR:x25", 4),
        ("ISIN/DE02", "Bund", "s2c_GA:DE", "s2c_CU:EUR", "DE11", 1, 0, 8),
        ("CAU/INST/3", "Road", "ES", "EUR", "XT81", 19, 9, 10),
        ("ISIN/FR04", "Beta", "FR", "EUR", "FR31", 1, None, None),
    ],
    columns=["C0040", "C0200", "C0270", "C0280", "C0290", "C0300", "C0340", "C0360"],
)
FLAT = POSITIONS.merge(SECURITIES).rename(columns=lambda code: f"Any label ({code})")


def test_a_list_of_assets_flat_or_in_its_two_tables(tmp_path):
    FLAT.to_csv(tmp_path / "list.csv", index=False)
    with pd.ExcelWriter(tmp_path / "qrt.xlsx") as book:
        POSITIONS.to_excel(book, sheet_name="S.06.02.01.01", index=False)
        SECURITIES.to_excel(book, sheet_name="S.06.02.01.02", index=False)
    for name in ("list.csv", "qrt.xlsx"):
        result = capitool.scr(tmp_path / name)
        assets = result.tables["assets"]
        assert assets["spread_charge"].tolist() == approx([6, 4, 0, 0, 23.5, 0])
        assert assets["equity_charge"].sum() == approx(22)
        assert warned(result, "C0300", "CAU/INST/3")
    told = capitool.scr(FLAT, infrastructure_kind="project")
    assert told.tables["assets"]["spread_charge"][4] == approx(13.35)
    assert "C0290" in faults_of(capitool.scr, POSITIONS)[0]


def test_a_list_of_assets_takes_our_own_columns_for_what_the_template_does_not_say():
    share = {"C0170": 100, "C0290": "XL31", "C0310": 3}
    note = {"C0040": "N", "C0170": 100, "C0290": "IE64", "C0340": 0, "C0360": 4}
    lines = [{"C0040": "S", **share, "strategic": "yes"}, {"C0040": "P", **share}]
    result = capitool.scr(rows(*lines, {**note, "securitisation": "sts_senior"}))
    # Art. 169(2) and 178(3).
    assert result.tables["assets"]["equity_charge"].tolist() == approx([22, 49, 0])
    assert result.tables["assets"]["spread_charge"][2] == approx(4)
    assert warned(result, "1 participation (P)", "C0310")


def test_a_list_of_assets_as_look_through_and_with_it():
    held = run({"type": "fund", "value": 90}, tables={"lookthrough": FLAT})
    assert held.summary["modules"]["market.spread"] == approx((60 + 23.5) / 10)
    listed = rows({"C0040": "ISIN/SE001", "C0170": 50, "C0290": "SE44"})
    result = capitool.scr({"assets": listed, "lookthrough": tpt(*LINES)}, currency="SEK")
    assert charges(result, 0.05) == approx(EXPECTED)


def test_cic_codes():
    types = {
        "ES11": "government_bond",
        "XL26": "bond",
        "DE27": "covered_bond",
        "JP31": "equity_type1",
        "BR31": "equity_type2",
        "XL31": "equity_type2",
        "LU48": "fund",
        "IE64": "securitisation",
        "XT72": "cash",
        "XT73": "deposit",
        "XT75": "cedant_deposit",
        "XT84": "loan",
        "XT86": "receivable",
        "XT93": "property",
        "XT95": "other",
        "XT09": "other",
        "XLE2": "derivative",
        "XLF1": "credit_derivative",
        "21": "bond",
        "ESZ9": "unclassified",
        None: "unclassified",
    }
    book = [{"type": None, "cic": code, "duration": 2} for code in types]
    assert column("type", *book) == list(types.values())
    assert "column type" in faults_of(capitool.scr, rows({"id": "A", "value": 1}))[0]


def test_a_tpt_securitisation_guaranteed_by_the_eib_bears_no_stress():
    """Art. 180(10a); a senior STS position of step 1 takes 1.2% a year (Art. 178(3))."""
    line = {"12": "SE64", "24": 100, "59": 1, "92": 4}
    result = capitool.scr(tpt({**line, "14": "G", "56": "i"}, {**line, "14": "S", "56": "b"}))
    assert result.tables["assets"]["spread_charge"].tolist() == approx([0, 4.8])


def test_a_code_on_several_lines_is_checked_and_looked_through_on_each():
    share, fund = (
        {"12": "XL31", "14": "I", "24": 100, "132": 2},
        {"12": "SE41", "14": "F", "24": 40},
    )
    book = {
        "assets": tpt(share, share, fund, fund),
        "infrastructure": rows({"id": "I", "essential_service": "no"}),
        "lookthrough": rows({"fund": "F", "id": "L", "type": "property", "weight": 1}),
    }
    found = capitool.scr(book).tables["assets"]
    assert found["equity_charge"].tolist() == approx([49, 49, 0, 0])
    assert found["property_charge"].tolist() == approx([0, 0, 10, 10])
