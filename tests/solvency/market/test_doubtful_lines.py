"""Lines whose sign or code could earn a relief that the law does not give.

The stresses are those of Regulation 2015/35, Art. 169, 174 and 176(3).
"""

import math

import pytest
from pytest import approx

import capitool
from tests.solvency.market.books import SETTINGS, column, run, warned
from tests.support import faults_of, rows

BOND = {"C0170": 200, "C0290": "DE21", "C0340": 2, "C0360": 5}
SHARE = {"C0170": 200, "C0290": "XL31"}


def listed(*lines):
    lines = ({"C0040": f"L{at}", "C0280": "EUR", **line} for at, line in enumerate(lines))
    return capitool.scr(rows(*lines), **SETTINGS)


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
