"""DataFrames and Parquet files, whose cells come typed."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from capitool.faults import Faults, UsageError
from capitool.tables.read import table_from_frame
from tests.tables.books import LOANS, load

FRAME = pd.DataFrame(
    {
        "id": [7, 2**60 + 1],
        "amount": [Decimal("100.5"), Decimal(200)],
        "cover": np.array([0.45, np.nan], dtype=np.float32),
        "defaulted": pd.array([True, None], dtype="boolean"),
        "maturity_date": pd.to_datetime(["2031-06-30 23:30", None]).tz_localize("America/Lima"),
        "slot": pd.Categorical(["good", None]),
        "payments": pd.array([None, 4], dtype="Int64"),
        "obligor": [" Acme ", None],
        "lgd": [None, None],
    }
)
EXPECTED = {
    "id": ["7", "1152921504606846977"],
    "amount": [100.5, 200],
    "cover": [0.45, None],
    "defaulted": [True, False],
    "maturity_date": [date(2031, 6, 30), None],
    "slot": ["good", None],
    "payments": [1, 4],
    "obligor": ["Acme", None],
    "lgd": [None, None],
}


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("id"),
        FRAME.set_index("id", drop=False),
        FRAME.set_axis([9, 3]),
        FRAME.set_axis(["a", "b"]),
    ],
)
def test_typed_cells_in_a_frame_and_in_parquet(frame, tmp_path):
    frame.to_parquet(tmp_path / "export.parquet")
    for book in (load(frame), load(tmp_path / "export.parquet")):
        assert {name: book[name] for name in EXPECTED} == EXPECTED and not book.warnings


def test_a_column_of_mixed_objects():
    notes = [[1], {"a": 1}, b"x", pd.NaT, pd.Timestamp("2030-01-01"), "\udc80", 1j, np.float32(0.1)]
    amounts = [1, "2", 3.0, np.int8(4), "5 €", Decimal(6), np.float64(7), "8e0"]
    book = load(
        pd.DataFrame({"id": range(8), "amount": amounts, "note": pd.Series(notes, dtype=object)})
    )
    assert book["amount"] == [1, 2, 3, 4, 5, 6, 7, 8]
    kept = [cell or "" for cell in book.table().unused["note"]]
    assert kept == ["[1]", "{'a': 1}", "x", "", "2030-01-01", "?", "1j", "0.1"]


def test_the_fingerprint_follows_the_cells():
    def digest(frame):
        return load(frame).reading.fingerprints[0].sha256

    assert digest(FRAME) == digest(FRAME.copy())
    changed = [FRAME.assign(obligor=["Acm", "e"]), FRAME.assign(amount=[1, 2]), FRAME.iloc[:1]]
    assert len({digest(frame) for frame in (FRAME, *changed)}) == 4


def test_infinity_is_a_fault():
    assert "loans!B2: amount is inf" in load(pd.DataFrame({"id": ["a"], "amount": [np.inf]})).fault


def test_the_callers_frame_is_left_alone():
    frame = pd.DataFrame({"id": ["a"], "Amount (EUR m)": [2.0]})
    assert load(frame)["amount"] == [2e6] and frame.iloc[0, 1] == 2


def test_an_empty_frame():
    assert "table loans is empty" in load(pd.DataFrame()).fault


def test_something_else_than_a_frame():
    with pytest.raises(UsageError, match="given as a list"):
        load({"loans": [{"id": "a"}]})


def test_a_models_own_table_loses_no_row():
    frame = pd.DataFrame({"id": ["a", "Total"], "amount": [1, 1]})
    assert len(table_from_frame(frame, LOANS, Faults())) == 2
    assert len(table_from_frame(frame[:0], LOANS, Faults())) == 0
