"""Lines whose sign or code could earn a relief that the law does not give.

The stresses are those of Regulation 2015/35, Art. 169, 174 and 176(3).
"""

import math

import pytest
from pytest import approx

import capitool
from tests.solvency.market.books import SETTINGS, column, filler, flat, modules, run, warned
from tests.support import faults_of, rows

BOND = {"C0170": 200, "C0290": "DE21", "C0340": 2, "C0360": 5}
SHARE = {"C0170": 200, "C0290": "XL31"}


def listed(*lines, **settings):
    lines = ({"C0040": f"L{at}", "C0280": "EUR", **line} for at, line in enumerate(lines))
    return capitool.scr(rows(*lines), **SETTINGS, **settings)


def tpt_rows(*lines):
    fund = {"1": "F", "4": "EUR", "6": "2025-12-31", "21": "EUR"}
    lines = ({**fund, "14": f"L{at}", **line} for at, line in enumerate(lines))
    return rows(*({f"{field}_x": cell for field, cell in line.items()} for line in lines))


def tpt(*lines):
    return capitool.scr({"assets": tpt_rows(*lines), "curves": flat(EUR=0.03)}, **SETTINGS)


def charge(result, name):
    return result.summary["modules"][f"market.{name}"]


@pytest.mark.parametrize("cic", ["XT81", "XT74", "DE21", "XT09", "XT93", "LU41", None])
def test_a_negative_line_hides_no_other_lines_loss(cic):
    owed = {"C0170": -100, "C0290": cic, "C0360": 5}
    result = listed(BOND, SHARE, {"C0170": 200, "C0290": "XT93"}, owed)
    found = [result.summary["modules"][f"market.{x}"] for x in ("spread", "equity", "property")]
    assert found == approx([200 * 0.07, 200 * 0.49, 200 * 0.25])
    assert warned(result, "L3", "borrowing" if cic else "type 2 equity")


def test_a_funds_loan_payable_is_borrowing_whatever_its_type():
    lines = rows(
        {"fund": "A0", "id": "b", "type": "bond", "weight": 2, "duration": 5, "cqs": 2},
        {"fund": "A0", "id": "l", "type": "loan", "weight": -1, "infrastructure": "project"},
    )
    result = run({"type": "fund"}, tables={"lookthrough": lines})
    assert result.summary["modules"]["market.spread"] == approx(200 * 0.07)
    assert result.tables["lookthrough"]["type"].tolist() == ["bond", "borrowing"]


def test_our_own_list_refuses_a_negative_other_asset():
    (fault,) = faults_of(run, {"type": "other", "value": -1})
    assert "only equity, cash, derivatives and borrowing may be negative" in fault


def government(issuer, country, cic, **more):
    place = {"C0200": issuer, "C0270": country, "C0290": cic}
    return {"C0170": 100, "C0340": 2, "C0360": 7, **place, **more}


@pytest.mark.parametrize(
    ("line", "stress", "doubt"),
    [
        (government("Some Fund", "LU", "LU12"), 0.07 + 2 * 0.007, "CIC 12"),
        (government("Eurofima", "CH", "CH12", C0280="CHF"), 0.07 + 2 * 0.007, "CIC 12"),
        (government("Eurofima", "EU", "LU12"), 0.084, "CIC 12"),
        (government("Italy", "IT", "IT18", C0280=None), 0.084, "no currency"),
        (government("BCE", "CA", "CA21"), 0, "initials"),
        (government("Some Fund", "LU", "LU12", issuer_type="supranational"), 0, None),
        (government("International Bank for Reconstruction & Development", "US", "LU12"), 0, None),
        (government("French Republic", "FR", "FR12"), 0, None),
        (government("Some Agency", "FR", "FR19"), 0, "CIC 16 and 19"),
        (government("Some Agency", "FR", "FR19", issuer_type="corporate"), 0.084, None),
    ],
)
def test_only_a_listed_body_or_a_state_is_exempt(line, stress, doubt):
    result = listed(line)
    assert result.tables["assets"]["spread_stress"].tolist() == approx([stress])
    assert warned(result, doubt, "L0") if doubt else not warned(result, "CIC 1")


def test_a_derivatives_charge_is_shown_as_no_share_of_its_value():
    future = {"type": "derivative", "underlying": "equity_type1", "value": -2, "exposure": 100}
    assert column("equity_charge", future) == approx([39])
    assert math.isnan(column("equity_shock", future)[0])


@pytest.mark.parametrize("code", ["NO LEI", "Not available", "0" * 20, "99999"])
def test_a_placeholder_is_no_code(code):
    body = government("European Investment Bank", "LU", "LU12", C0210=code)
    result = listed(body, {**BOND, "C0200": "Alfa", "C0210": code, "C0170": 100})
    assert charge(result, "spread") == approx(7)
    assert charge(result, "concentration") == approx(0.21 * (100 - 0.03 * 200))


STATE = government("Germany", "DE", "DE11", C0170=9000)
LEI = "529900K9B0N5BT694847"
ALFA = {**BOND, "C0170": 500, "C0340": 3, "C0200": "Alfa AG", "C0210": f"LEI/{LEI}"}


def test_a_placeholder_is_no_group():
    alone = {**BOND, "C0170": 500, "C0240": "Not applicable"}
    result = listed(STATE, {**alone, "C0200": "A", "C0340": 0}, {**alone, "C0200": "B", "C0340": 4})
    assert charge(result, "concentration") == approx(math.hypot(0.12 * 200, 0.73 * 350))


def test_one_code_is_one_name_across_columns_and_files():
    expected = approx(0.27 * (1000 - 0.015 * 10_000))
    child = {**ALFA, "C0200": "Alfa BV", "C0210": None, "C0240": "Alfa Group", "C0250": LEI}
    assert charge(listed(STATE, ALFA, child), "concentration") == expected
    line = {"12": "DE21", "24": 1, "26": 1, "46": "Alfa Aktienges.", "47": LEI, "59": 3, "92": 5}
    holding = {"C0040": "F", "C0170": 500, "C0290": "LU42"}
    assets = rows({"C0040": "G", **STATE}, {"C0040": "A", **ALFA}, holding)
    result = capitool.scr({"assets": assets, "lookthrough": tpt_rows(line)}, **SETTINGS)
    assert charge(result, "concentration") == expected


def test_a_building_on_two_lines_is_one_property():
    building = {"C0040": "P", "C0170": 1000, "C0290": "XT91"}
    assert charge(listed(STATE, building, building), "concentration") == approx(0.12 * 900)


def test_a_short_share_does_not_offset_its_issuers_bond():
    bond = {"value": 1000, "issuer": "Alfa", "cqs": 3, "duration": 5}
    short = {"type": "equity_type1", "value": -1000, "issuer": "Alfa"}
    found = modules(filler(10_000), bond, short)["market.concentration"]
    assert found == approx(0.27 * (1000 - 0.015 * 10_000))


@pytest.mark.parametrize(
    ("held", "future", "left"),
    [
        ("XL31", {"12": "USA5"}, 490),
        ("XL31", {"12": "USA5", "65": "Y"}, 0),
        ("DE31", {"12": "DEA1", "74": 1}, 0),
        ("DE31", {"12": "DEA1", "74": 1, "65": "EPM"}, 390),
    ],
)
def test_a_short_future_offsets_only_as_a_hedge(held, future, left):
    result = tpt({"12": held, "24": 1000}, {"24": 0, "28": -1000, **future})
    assert charge(result, "equity") == approx(left)


TEN_YEARS = {"12": "FR21", "24": 100, "59": 3, "33": 4, "39": "2035-12-31"}


def test_a_spread_duration_that_is_too_short_is_replaced_or_pointed_out():
    assert charge(tpt({**TEN_YEARS, "90": 8, "92": 0}), "spread") == approx(12.5 + 3 * 1.5)
    # Ten coupons of 4% at par have a modified duration of 8.11.
    floater = tpt({**TEN_YEARS, "90": 0.2, "32": "Floating rate"})
    assert charge(floater, "spread") == approx(12.5 + 3.11 * 1.5, abs=0.01)
    assert warned(tpt({**TEN_YEARS, "90": 0.2}), "under a year", "L0")
    assert warned(tpt({**TEN_YEARS, "90": 0.2, "39": "9999-12-31"}), "under a year", "L0")
    undated = {**BOND, "C0360": 0.2, "C0390": "2035-12-31"}
    assert warned(listed(undated), "under a year", "L0")
    assert warned(listed(undated, date="2025-12-31"), "under a year", "L0")


def test_terms_that_are_not_the_underlyings_or_have_run_out_give_way_to_the_duration():
    future = {"12": "DEA2", "24": 0, "28": 1000, "90": 8.5}
    expected = approx(charge(tpt(future), "interest"))
    assert charge(tpt({**future, "33": 6, "39": "2027-03-10", "65": "Y"}), "interest") == expected
    matured = tpt({**TEN_YEARS, "24": 1000, "39": "2020-01-01", "90": 8.5})
    assert charge(matured, "interest") == expected
    assert warned(matured, "maturity has passed")


def test_a_forward_with_no_foreign_leg_is_pointed_out():
    home = {"12": "XLE2", "24": 0, "28": 1000}
    assert warned(tpt(home), "foreign leg")
    assert not warned(tpt(home, {**home, "21": "USD", "28": -990}), "foreign leg")


@pytest.mark.parametrize("more", [{"90": -0.1}, {"52": "DE", "57": "Y"}, {"65": "Y"}])
def test_sold_protection_stays_charged(more):
    swap = {"12": "XLF1", "24": 0, "28": 1000, "92": 4.5, "89": 3, "33": 1}
    assert charge(tpt({**swap, **more}), "spread") == approx(1000 * 4.5 * 0.045)


def test_sold_protection_is_no_hedge():
    swap = {"type": "credit_derivative", "exposure": 1, "duration": 1, "hedge": "yes"}
    assert "as it sells protection" in faults_of(run, swap)[0]


def test_a_covered_bond_needs_an_issuer_in_the_eea():
    bonds = ({"type": "covered_bond", "cqs": 0, "duration": 5, "country": x} for x in ("DE", "CA"))
    assert column("spread_stress", *bonds) == approx([5 * 0.007, 5 * 0.009])


def test_what_else_a_file_may_get_wrong_is_pointed_out():
    assert warned(listed({**BOND, "C0340": 9, "C0320": "B"}), "C0320 is not used")
    assert warned(listed({**BOND, "C0340": 1, "C0320": "B"}), "disagree")
    assert warned(listed({"C0170": 1, "C0290": "XT79"}), "CIC 79")
    assert charge(listed({"C0170": 100, "C0290": 9}), "equity") == approx(49)
    assert warned(tpt({**TEN_YEARS, "52": "FR", "57": "Y"}), "manager's word")
    assert warned(tpt({**TEN_YEARS, "5": 250}), "net asset value of F (40.0%)")
