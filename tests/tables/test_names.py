"""Names of parties, and the words for no value."""

import pytest


def book_of(*obligors):
    return "id;amount;obligor\n" + "".join(f"L{at};1;{x}\n" for at, x in enumerate(obligors))


@pytest.mark.parametrize(
    "spellings",
    [
        ("ACME", "Acme"),
        ("ACME SA", "Acme, S.A."),
        ("Telefonica", "Telefónica"),
        ("Rio  Sur", "Río-Sur"),
        ("ГАЗ", "Газ"),
    ],
)
def test_spellings_of_one_name_are_one_borrower_in_any_order(csv, spellings):
    first, second = spellings
    for order in (spellings, spellings[::-1]):
        book = csv(book_of(*order, "Zeta", "", "n/a"))
        assert book["obligor"] == [first, first, "Zeta", None, None]
        assert f"'{first}' = '{second}'" in book.warnings[1]


@pytest.mark.parametrize("names", [("1-11", "11-1"), ("007", "7"), ("東京", "大阪"), ("A+", "A-")])
def test_other_names_stay_apart(csv, names):
    book = csv(book_of(*names))
    assert (book["obligor"], book.warnings) == (list(names), [])


def test_a_second_spelling_is_found_in_a_long_book(csv):
    book = csv(book_of(*(f"Road {at}" for at in range(2000)), "ROAD-7"))
    assert book["obligor"][7] == book["obligor"][-1] and len(set(book["obligor"])) == 2000


def test_ids_keep_their_case(csv):
    assert csv("id,amount\nL1,1\nl1,1\n")["id"] == ["L1", "l1"]


@pytest.mark.parametrize("word", ["-", "n/a", "N/A", "None"])
def test_a_word_for_no_value_is_no_guarantor(csv, word):
    book = csv(f"id,amount,guarantor,country\nL1,1,{word},NA\n")
    assert (book["guarantor"], book["country"]) == ([None], ["NA"]) and "blank" in book.warning


@pytest.mark.parametrize("dash", [" - ", "€ -", "- €", "£-"])
def test_an_accountants_dash_is_never_taken_for_zero(csv, dash):
    assert csv(f"id,amount,profit\nL1,1,{dash}\n")["profit"] == [None]
    assert "write 0 if the dash means zero" in csv(f"id,amount\nL1,{dash}\n").fault


def test_a_fault_shows_the_word_that_counted_as_blank(csv):
    table = csv("id,amount,cover\nL1,1,n/a\n").table()
    table.require(table.given("id"), "cover", "as there is a guarantor")
    assert "cover is n/a" in str(next(iter(table.faults)))
