"""Slips that would lower a figure, and reliefs that must stop at what they cover."""

import pytest
from pytest import approx

from tests.solvency.module_support import charge, nodes, only_fault, run, warned

MOTOR = {"segment": "motor_liability", "premium": 100, "reserve": 100}
MOTOR_MCR = {"segment": "motor_liability", "written_premium": 100, "best_estimate": 100}
LIFE_VOLUMES = {"business": "life", "earned_premium": 9, "prior_earned_premium": 9}
LIFE_VOLUMES["best_estimate"] = 9
CEDED = {"id": "Re", "type": "reinsurance", "value": 1e6, "risk_mitigation": 0}
CAPITAL = {"item": "Reserve", "tier": 1, "value": 5}
GROUP = {"id": "G", "best_estimate": 1000}
SWAP = {"id": "S", "type": "derivative", "value": 0, "underlying": "interest", "exposure": 9}
ADC = {"segment": "general_liability", "premium": 0, "non_proportional_cover": "no"}
FLAT = [{"maturity": year, "EUR": 0.03} for year in (1, 2)]


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        ({"own_funds": [CAPITAL, CAPITAL]}, "counted again"),
        ({"mcr": [MOTOR_MCR, MOTOR_MCR]}, "counted again"),
        ({"non_life": [{**MOTOR, "reserve": -5}]}, "reserve is negative"),
        (
            {"non_life": [{**MOTOR, "segment": "assistance"}], "mcr": [MOTOR_MCR]},
            "table non_life lacks: motor_liability",
        ),
        ({"non_life": [MOTOR], "operational": [LIFE_VOLUMES]}, "no non_life row"),
        ({"operational": [{**LIFE_VOLUMES, "earned_premium": -9}]}, "a negative premium"),
        ({"operational": [{**LIFE_VOLUMES, "expenses": 9}]}, "only on a unit_linked row"),
        ({"counterparties": [{**CEDED, "value": -9}]}, "no exposure"),
        ({"counterparties": [{**CEDED, "loss_given_default": 45}]}, "looks like a rate"),
        ({"modules": [{"module": "life", "value": 9, "net": 0}]}, "a net charge of 0"),
        ({"life": [{**GROUP, "best_estimate": 0, "expense": -9}]}, "a loss is a rise"),
        ({"life": [{**GROUP, "lapse_mass": 1049, "lapse_mass_net": 27}]}, "the whole loss"),
        (
            {
                "modules": [
                    {"module": "life", "value": 1000, "net": 900},
                    *nodes(adjustment__technical_provisions=-800),
                ]
            },
            "more than the 100.00",
        ),
        (
            {"mcr": [MOTOR_MCR], "modules": nodes(life=1), "undertaking": "non_life"},
            "non_life_liability",
        ),
        (
            {
                "mcr": [
                    MOTOR_MCR,
                    {
                        "segment": "future_discretionary_benefits",
                        "best_estimate": 9,
                        "capital_at_risk": 0,
                    },
                ],
                "modules": nodes(life=1),
            },
            "no meaningful notional MCRs",
        ),
        (
            {"assets": [SWAP], "modules": nodes(market__interest=5), "interest_direction": "up"},
            "lacks the risk-mitigating effect",
        ),
        (
            {"assets": [{"id": "C", "type": "cash", "value": 9, "state_guaranteed": "yes"}]},
            "not a deposit scheme",
        ),
        ({"curves": [{**row, "EUR_va": 0.0014} for row in FLAT]}, "not the adjustment alone"),
        (
            {
                "curves": FLAT,
                "curve_parameters": [
                    {
                        "currency": "EUR",
                        "ufr": 0.033,
                        "last_liquid_point": 2,
                        "volatility_adjustment_bp": 0.0014,
                    }
                ],
            },
            "under half a basis point",
        ),
    ],
)
def test_a_likely_slip_is_named(given, doubt):
    assert doubt in warned(run(**given))


def test_rows_that_differ_are_no_repeats():
    assert "counted again" not in warned(run(own_funds=[CAPITAL, {**CAPITAL, "item": "Shares"}]))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"life": [{**GROUP, "expense": 0}]}, "or a blank"),
        ({"life": [{**GROUP, "expense": 1010, "expense_net": 0}]}, "or a blank"),
        ({"non_life": [{**MOTOR, "diversification": 0.01}]}, "1/18 or more"),
        ({"counterparties": [{**CEDED, "collateral": 1, "adjusted_collateral": 2}]}, "no more"),
        ({"counterparties": [{**CEDED, "standing": "regulated", "solvency_ratio": 2}]}, "a blank"),
    ],
)
def test_what_cannot_be_right_is_a_fault(given, expected):
    assert expected in only_fault(**given)


def test_an_adverse_development_cover_relieves_only_the_reserve_under_it():
    covered = {**ADC, "reserve": 50, "nominal_reserve": 55, "adc_attachment": 55}
    found = charge("non_life", "eu-2027", non_life=[{**ADC, "reserve": 950}, covered])
    # Art. 115 and Annex II: three deviations of 11%, on the 950 that has no cover.
    assert found == approx(3 * 0.11 * 950)
    slip = {**covered, "adc_attachment": 1.1}
    assert "attach below the nominal reserve" in warned(run("eu-2027", non_life=[slip]))


MATCHED = {"value": 1000, "duration": 10, "matching": "yes"}


def test_a_matched_mortgage_has_its_weight_in_the_offset():
    assets = [
        {"id": "B", "type": "bond", "cqs": 2, **MATCHED},
        {"id": "M", "type": "mortgage", **MATCHED},
    ]
    owed = [{"id": "L", **MATCHED, "value": 2000}]
    # Art. 176 and 181: a stress of 10.5%, of which 60% is fundamental spread.
    assert charge("market.spread", assets=assets, liabilities=owed) == approx(105 * 0.6)


def test_a_matching_offset_never_relieves_assets_outside_the_portfolio():
    free = {"id": "F", "type": "bond", "cqs": 3, "value": 1000, "duration": 5}
    assets = [{"id": "B", "type": "bond", "cqs": 2, **MATCHED}, free]
    result = run("eu-2027", assets=assets, liabilities=[{"id": "L", **MATCHED, "value": 3000}])
    assert result.summary["modules"]["market.spread"] == approx(125)
    assert "overstates the offset" in warned(result)


def test_a_counterparty_joins_the_group_that_the_asset_list_gives_it():
    cash = {"id": "C", "type": "cash", "value": 1000, "cqs": 2}
    found = charge(
        "default",
        assets=[{**cash, "issuer": "Banco Sur", "group": "Grupo Sur"}],
        counterparties=[{**cash, "counterparty": "BANCO SUR"}],
    )
    # Art. 200 and 201: one name's deviation is its loss times sqrt(p (1 - p)).
    assert found == approx(3 * 2000 * (0.0005 * 0.9995) ** 0.5)
