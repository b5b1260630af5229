import pytest

from capitool.faults import UsageError
from capitool.tables.declare import Column, Kind, Schema, TableSpec
from tests.tables.books import CSV


@pytest.mark.parametrize(
    "header",
    [
        "ID,Amount,COVER",
        " Loan ID , Drawn\xa0amount ,cover:",
        "Préstamo,Importe,Cobertura",
        "LoanId,amount *,Cover",
    ],
)
def test_case_spacing_accents_and_aliases(csv, header):
    book = csv(CSV.replace("id,amount,cover", header))
    assert book.is_plain() and not book.warnings


@pytest.mark.parametrize(
    ("header", "text", "name", "number"),
    [
        *((x, "45", "lgd", 0.45) for x in ("LGD (%)", "LGD %", "lgd_pct", "% LGD", "LGD [in %]")),
        ("LGD (%)", "1.1", "lgd", 0.011),
        ("LGD (%)", "45%", "lgd", 0.45),
        ("LGD (bp)", "4500", "lgd", 0.45),
        ("Margin (%)", "2.5", "margin_bp", 250),
        ("Margin (bps)", "250", "margin_bp", 250),
        ("Maturity (months)", "18", "maturity", 1.5),
        ("maturity_years", "18", "maturity", 18),
        *(
            (f"Profit {x}", "1.1", "profit", 1.1e6)
            for x in ("(EUR m)", "(€m)", "M€", "in millions")
        ),
        *((f"Profit {x}", "1.1", "profit", 1100) for x in ("(€'000)", "kEUR", "(miles de euros)")),
        ("Profit (USD bn)", "$1.1", "profit", 1.1e9),
        ("Profit (miles de millones)", "1.1", "profit", 1.1e9),
        ("profit_eur", "1.1", "profit", 1.1),
    ],
)
def test_a_unit_in_a_header_is_honoured(csv, header, text, name, number):
    book = csv(f"id,amount (EUR),{header}\nL1,1,{text}\n")
    assert (book[name], book.warnings) == ([number], [])


@pytest.mark.parametrize("header", ["Amount (%)", "Amount (EUR lakh)", "Amount (mil)"])
def test_a_unit_that_is_not_understood_is_not_ignored(csv, header):
    assert "did you mean 'amount'?" in csv(f"id,{header}\nL1,1\n").fault
    optional = header.replace("Amount", "Profit")
    assert "did you mean 'profit'?" in csv(f"id,amount,{optional}\nL1,1,1\n").fault


def test_fractions_under_a_per_cent_header_are_pointed_out(csv):
    book = csv("id,amount,LGD (%)\nL1,1,0.45\n")
    assert book["lgd"] == [0.0045] and "0.45 is 0.45%" in book.warning


def test_a_cell_shown_as_a_percentage_is_not_scaled_twice(xlsx):
    def shown(workbook, sheet):
        sheet.write_row("C2", [0.45, 0.025], workbook.add_format({"num_format": "0.0%"}))
        sheet.write("C4", 20, workbook.add_format({"num_format": '0"%"'}))

    book = xlsx(
        [["id", "amount", "LGD (%)", "margin_bp"], ["L1", 1], ["L2", 1, 30, 1], ["L3", 1]], shown
    )
    assert (book["lgd"], book["margin_bp"]) == ([0.45, 0.3, 0.2], [250, 1, None])


def test_currencies_in_headers_and_cells_are_reported(csv):
    assert csv("id,Amount (USD m),profit\nL1,1,£5\n").table().stated_currencies == {"USD", "GBP"}


def test_the_exact_name_wins_over_an_alias(csv):
    book = csv("id,balance,amount\nL1,1,2\n")
    assert book["amount"] == [2] and "columns of loans: balance" in book.warning


@pytest.mark.parametrize("header", ["amount,Amount", "balance,saldo", "amount,amount (EUR m)"])
def test_two_headers_for_one_column(csv, header):
    assert "C1: column" in (fault := csv(f"id,{header}\nL1,1,2\n").fault) and "B1" in fault


def test_either_of_two_headers_can_be_set_aside(csv):
    assert csv("id,balance,saldo\nL1,1,2\n", unused=("balance",))["amount"] == [2]
    assert "duplicate" in csv("id,amount,note,note\nL1,1,a,b\n").fault
    assert len(csv("id,amount,note,note\nL1,1,a,b\n", unused="note").table().unused) == 2


@pytest.mark.parametrize("header", ["covr", "Covr (%)", "cvoer"])
def test_a_slip_is_a_fault_with_two_ways_out(csv, header):
    content = f"id,amount,{header}\nL1,1,50%\n"
    assert all(x in csv(content).fault for x in ("did you mean 'cover'?", "--column", "--unused"))
    assert csv(content, columns={"cover": header})["cover"] == [0.5]
    assert csv(content, unused=(header,))["cover"] == [None]


def test_a_slip_for_a_required_column_is_one_fault(csv):
    book = csv("id,amont\nL1,1\n")
    assert "did you mean 'amount'?" in book.fault and not book.reading.whole


def test_what_another_command_reads_is_no_slip_and_no_warning(csv):
    theirs = Schema((TableSpec("loans", "", (Column("covers", Kind.TEXT, ""),)),))
    book = csv("id,amount,covers\nL1,1,x\n", neighbours=(theirs,))
    assert not book.warnings and list(book.table().unused) == ["covers"]
    assert "covers" in book.notes.assumptions[0]


def test_unused_columns_are_listed_and_kept_as_text(xlsx):
    book = xlsx(
        [["id", "amount", "LEI", "cover share", ""], ["L1", 1, "007", 3, "aside"], ["L2", 2]]
    )
    assert book.warning == (
        "Not used: columns of loans: LEI, cover share (did you mean 'cover'?), column E."
    )
    kept = {name: [cell or "" for cell in x] for name, x in book.table().unused.items()}
    assert kept == {"LEI": ["007", ""], "cover share": ["3", ""], "column E": ["aside", ""]}


def test_a_mapped_column_wins_and_keeps_its_unit(csv):
    book = csv("id,amount,EAD (EUR m)\nL1,1,2\n", columns={"loans.amount": "ead (eur m)"})
    assert book["amount"] == [2e6] and list(book.table().unused) == ["amount"]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"amont": "cover"}, "no column 'amont'"),
        ({"EAD": "amount"}, "ours comes first"),
        ({"lgd": "covr"}, "the input has no column 'covr'.*did you mean 'cover'"),
    ],
)
def test_a_mapping_must_name_something_on_both_sides(csv, columns, words):
    with pytest.raises(UsageError, match=words):
        csv(CSV, columns=columns)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("county", "Kent"), ("default_date", "2025-06-30"), ("default_date", ""), ("covers", "fire")],
)
def test_a_near_name_over_other_values_is_no_slip(csv, header, cell):
    assert f"loans: {header} (did you mean" in csv(f"id,amount,{header}\nL1,1,{cell}\n").warning


@pytest.mark.parametrize(
    ("header", "cell", "meant"),
    [
        ("county", "ES", "country"),
        ("Borower", "Acme", "obligor"),
        ("Cobertra", "50", "cover"),
        ("Cobertura (x)", "0.5", "cover"),
    ],
)
def test_a_slip_for_an_alias_or_over_fitting_values(csv, header, cell, meant):
    assert f"did you mean '{meant}'?" in csv(f"id,amount,{header}\nL1,1,{cell}\n").fault


def test_honest_columns_get_no_far_fetched_hint(csv):
    book = csv("id,amount,account,date,rate,region,notes,name,lei\nL1,1,a,b,c,d,e,f,g\n")
    assert "account, date, rate, region, notes, name, lei" in book.warning


def test_a_remark_on_how_a_name_is_written(csv):
    book = csv("id,amount,Borrower name,Country (ISO),Currency code\nL1,1,Acme,ES,EUR\n")
    assert (book["obligor"], book["country"], book["currency"]) == (["Acme"], ["ES"], ["EUR"])
    assert csv("id,amount,obligor_name,obligor_id\nL1,1,Acme,7\n")["obligor"] == ["7"]
