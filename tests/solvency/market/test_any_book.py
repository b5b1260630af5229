"""Any mixture of columns gives a result whose parts add up, or faults; never a traceback."""

import json

import numpy as np
import pytest

from capitool.faults import DataError
from capitool.models.solvency.assets.kinds import AssetType, IssuerType, Securitisation, Underlying
from tests.solvency.market.books import flat, flows, run, table
from tests.support import rows

YES = ["yes"]
EXTRAPOLATION = {"quotes": "complete", "ufr": 0.033, "last_liquid_point": 20}
CELLS = {
    "currency": ["EUR", "USD", "DKK"],
    "country": ["ES", "US", "BR", "DK"],
    "issuer": ["X", "Y", "EIB", "Spain"],
    "group": ["G"],
    "issuer_type": [name for name in IssuerType.labels() if name != "insurer"],
    "rating": ["AAA", "BBB|Baa1", "B", "NR"],
    "issuer_rating": ["A", "BB"],
    "cqs": [0, 3, 6, "2a"],
    "coupon": [0, 0.04, -0.01, 0.9],
    "maturity": [0, 0.01, 7.3, 100],
    "nominal": [0, 1, 100, 1e6],
    "frequency": [1, 12],
    "amortisation": ["linear", "annuity"],
    "interest_duration": [0, 2],
    "collateral": [0, 95],
    "solvency_ratio": [0, 1.5],
    "securitisation": Securitisation.labels(),
    "infrastructure": ["project", "corporate"],
    "underlying": Underlying.labels(),
    "exposure": [0, -300, 500],
    "spread_bp": [100],
    "value_equity": [0, 150],
    "value_spread": [90],
    "programme_shock": [0.1],
    "rolled": ["yes", "no"],
    **dict.fromkeys(("floating", "defaulted", "strategic", "long_term", "type1_fund"), YES),
    **dict.fromkeys(("hedge", "state_guaranteed", "transitional", "subordinated"), YES),
}


def position(random, **more):
    cells = {**CELLS, **more}
    row = {k: v[random.integers(len(v))] for k, v in cells.items() if random.random() < 0.2}
    kind = AssetType.labels()[random.integers(len(AssetType))]
    value = [0, 100, 100, 1e9][random.integers(4)] * (-1 if kind == "borrowing" else 1)
    if random.random() < 0.2:
        row |= {"guarantor": "EIF", "cover": [0.3, 1][random.integers(2)], "basis": "first_loss"}
    return {"duration": [0, 6, 40][random.integers(3)], **row, "type": kind, "value": value}


def check(seed, folder):
    random = np.random.default_rng(seed)
    marks = {"matching": YES, "unit_linked": YES, "ring_fenced": ["A", "B"]}
    assets = [position(random, **marks) for _ in range(random.integers(1, 9))]
    lines = [{**position(random), "fund": "F"} for _ in range(3)]
    lines.append({"fund": "F", "type": "cash", "value": 4e9})
    optional = {
        "lookthrough": table(lines),
        "curves": flat(EUR=0.02, USD=-0.005, DKK=0.03),
        "cashflows": flows(("A0", "asset", 3, 50, None), ("Z", "liability", 9, 70, "USD")),
        "liabilities": table([{"value": 90, "duration": 8, "matching": "yes"}], id="L"),
    }
    tables = {name: frame for name, frame in optional.items() if random.random() < 0.6}
    if "curves" in tables:
        tables["curve_parameters"] = rows(
            *({"currency": code, **EXTRAPOLATION} for code in CELLS["currency"])
        )
    if "lookthrough" in tables:
        assets.append({"id": "F", "type": "fund", "value": [0, 100][random.integers(2)]})
    rules = ["eu-2016", "eu-2019", "eu-2027"][seed % 3]
    try:
        result = run(*assets, tables=tables, rules=rules)
    except DataError:
        return False
    parts = [result.tables[name] for name in ("assets", "liabilities") if name in result.tables]
    market = result.summary["modules"]["market"]
    assert sum(part["contribution"].sum() for part in parts) == pytest.approx(market, abs=1e-3)
    shares = result.tables["contributions"]["capital"]
    assert shares.sum() == pytest.approx(result.summary["scr"], abs=1e-3)
    assert np.isfinite(result.tables["assets"][["marginal_scr", "spread_charge"]]).all(axis=None)
    assert all(result.explain(key) for key in result.tables["assets"]["id"])
    result.write(folder / "result.json")
    json.loads((folder / "result.json").read_text(), parse_constant=pytest.fail)
    return True


def test_random_books(tmp_path):
    assert sum(check(seed, tmp_path) for seed in range(30)) >= 20
