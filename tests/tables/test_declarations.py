"""What a column's declaration makes the reader check."""

import numpy as np
import pytest

from capitool.arrays import BLANK
from tests.tables.books import CSV, load


def one(name, *cells):
    return f"id,amount,{name}\n" + "".join(f"L{at},1,{x}\n" for at, x in enumerate(cells))


@pytest.mark.parametrize(
    ("name", "sound", "faulty"),
    [
        ("cover", ["0", "1"], ["-0.01", "1.01"]),
        ("payments", ["1", "99", "2.0"], ["0", "100", "1.5"]),
    ],
)
def test_both_sides_of_each_limit(csv, name, sound, faulty):
    assert csv(one(name, *sound))[name] == [float(x) for x in sound]
    assert len(csv(one(name, *faulty)).faults) == len(faulty)


def test_every_fault_at_once_with_its_place_value_and_expectation(xlsx):
    book = xlsx([["id", "slot", "amount"], ["L1", "strng", -1], ["L1", "good"], ["", "good", True]])
    assert [fault.removeprefix("book.xlsx loans!") for fault in book.faults] == [
        "A4: id is blank; expected some text",
        "A3: id is L1; expected a value that no earlier row has (this is a duplicate of row 2)",
        "B2: slot is strng; expected one of strong, good, satisfactory (did you mean 'strong'?)",
        "C2: amount is -1; expected an amount from 0 to 10^18",
        "C4: amount is TRUE; expected an amount from 0 to 10^18",
        "C3: amount is blank; expected an amount from 0 to 10^18",
    ]


def test_a_faulty_cell_reads_as_blank_but_counts_as_given(csv):
    table = csv(one("cover,slot", "7,bad")).reading.tables["loans"]
    assert np.isnan(table.numbers("cover")[0]) and table.codes("slot")[0] == BLANK
    assert table.given("cover")[0] and table.given("slot")[0]


def test_a_blank_takes_the_default_and_that_is_recorded(csv):
    book = csv(one("payments", "", "4"))
    assert (book["payments"], book["cover"]) == ([1, 4], [None, None])
    assert book.table().defaults_used() == [
        "loans: payments is taken as 1 where it is not given (1 row)."
    ]


def test_choices_in_any_spelling(csv):
    assert csv(one("slot", "Strong", " STRONG ", "1", "1.0", "Solido"))["slot"] == ["strong"] * 5
    assert len(csv(one("slot", "-1", "1.5", "1+", "?")).faults) == 4


def test_yes_and_no(csv):
    assert all(
        csv(one("defaulted", "Yes", "Y", "TRUE", "1", "Sí", "x", "VERDADERO", "ja", "✓"))[
            "defaulted"
        ]
    )
    assert not any(csv(one("defaulted", "No", "n", "False", "0", "FALSO", "nein", ""))["defaulted"])
    assert len(csv(one("defaulted", "maybe", "2", "?")).faults) == 3


def test_vocabularies_give_the_standard_spelling(csv):
    book = csv(one("rating,country", "Baa3 *-,España", "BBB- (negative),NA"))
    assert (book["rating"], book["country"]) == (["BBB-", "BBB-"], ["ES", "NA"])
    assert list(book.table().text("rating").categories) == ["BBB-"]


def test_names_that_look_the_same_are_one_name(csv):
    book = csv(one("obligor", "Autovía Sur", "Autovi\u0301a Sur", "", "Autovía\xa0Sur"))
    assert book["obligor"] == ["Autovía Sur", "Autovía Sur", None, "Autovía Sur"]
    assert "duplicate of row 2" in csv("id,amount\nVía,1\nVi\u0301a,1\n").fault


def test_a_dash_is_not_one_borrower_of_many_loans(csv):
    book = csv(one("obligor", "-", "NA", "n/a", "b"))
    assert book["obligor"] == [None, "NA", None, "b"] and "2 such cells" in book.warning


@pytest.mark.parametrize("width", [1, 7, 8, 9, 60])
def test_one_duplicate_among_many_ids(csv, width):
    ids = [f"{number:0{width}}" for number in range(3000)]
    assert csv("id,amount\n" + "".join(f"{x},1\n" for x in ids))["id"] == ids
    fault = csv("id,amount\n" + "".join(f"{x},1\n" for x in [*ids, ids[5]])).fault
    assert "A3002" in fault and "row 7" in fault


def test_references(save, tmp_path):
    save(CSV)
    save("loan,amount\nL2,1\nL1,1\nL2,1\n", "schedules.csv")
    book = load(tmp_path)
    assert book.table("schedules").rows_in("loan", book.table()).tolist() == [1, 0, 1]
    assert (book.table().row_of("L2"), book.table().row_of("L3")) == (1, None)
    save("loan,amount\nl1,1\n", "schedules.csv")
    assert "of table loans (did you mean 'L1'?)" in load(tmp_path).fault
    save("name,amount\nL1,1\n")
    assert "column id is missing" in load(tmp_path).fault
