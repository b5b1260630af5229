"""The command line as a script meets it: streams, exit statuses and files."""

import csv
import json
import os
import subprocess
import sys

import pytest

from capitool import runner
from capitool.commands import COMMANDS
from tests.support import ROOT, SAMPLES, cli

BOOK = "id,amount,slot,maturity\nL1,1000,strong,10\nPeña 桥,500,good,2\n"
RWA = 1000 * 0.7 + 500 * 0.7  # CRR Art. 153(5), Table 1
CAPITOOL = [sys.executable, "-m", "capitool"]


@pytest.fixture
def book(tmp_path):
    (tmp_path / "book.csv").write_text(BOOK, encoding="utf-8")
    return tmp_path / "book.csv"


def process(*arguments, env=None, command=CAPITOOL, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **(env or {})}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([*command, *map(str, arguments)], env=environment, **options)


def test_json_is_alone_on_standard_output_and_warnings_go_to_errors(book):
    run = cli("basel-rw", book, "--json")
    assert run.json["summary"]["rwa"] == pytest.approx(RWA)
    assert "tables" not in run.json
    assert "warning: Neither --rules nor --date" in run.err


def test_quiet_prints_nothing(book, tmp_path):
    run = cli("basel-rw", book, "--quiet", "-o", tmp_path / "r.json")
    assert (run.status, run.out, run.err) == (0, "", "")


def test_fail_if_writes_the_reports_and_then_exits_5(book, tmp_path):
    assert cli("basel-rw", book, "--fail-if", "rwa>2000").status == 0
    assert cli("basel-rw", book, "--fail-if", "rwa>1000", "-o", tmp_path / "r.json").status == 5
    assert (tmp_path / "r.json").exists()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--rules", "crr4"], 2, "did you mean 'crr"),
        (["--rules", "eu-2019"], 2, "does not use"),
        (["--set", "currency"], 2, "then =, then a value"),
        (["--explain", "L9"], 2, "nothing called 'L9'"),
        (["-o", "r.pdf"], 2, ".xlsx, .html"),
        (["-o", "book.csv"], 2, "overwrite the input"),
        (["--set", "curency=USD"], 3, "did you mean 'currency'"),
        (["--date", "soon"], 3, "setting date is soon"),
        (["-o", "nowhere/r.xlsx"], 4, "does not exist"),
        (["--table", "guarantees=nothing.csv"], 4, "nothing.csv"),
    ],
)
def test_exit_statuses(book, monkeypatch, arguments, status, message):
    monkeypatch.chdir(book.parent)
    run = cli("basel-rw", book.name, *arguments)
    assert (run.status, run.out) == (status, "")
    assert message in run.err
    assert [path.name for path in book.parent.iterdir()] == [book.name]


def test_a_bad_output_is_found_before_the_calculation(book, monkeypatch):
    monkeypatch.setattr(runner, "calculate", lambda checked: pytest.fail("it calculated"))
    assert cli("basel-rw", book, "-o", book.parent / "nowhere" / "r.xlsx").status == 4


def test_faulty_data_gives_every_fault_and_no_report(book, tmp_path):
    book.write_text("id,amount,slot,maturity\nL1,-5,strnog,10\nL1,7,good,\n")
    run = cli("basel-rw", book, "-o", tmp_path / "r.xlsx")
    assert (run.status, run.out, (tmp_path / "r.xlsx").exists()) == (3, "", False)
    for part in ("4 faults", "B2: amount is -5", "did you mean 'strong'", "A3: id", "D3: maturity"):
        assert part in run.err


def test_check_groups_many_faults_and_writes_them_all(book, tmp_path):
    assert "No faults in loans (2 rows)" in cli("check", "basel-rw", book).out
    book.write_text("id,amount,slot,maturity\n" + "".join(f"L{n},x,1,5\n" for n in range(500)))
    run = cli("check", "basel-rw", book, "-o", tmp_path / "faults.csv")
    assert (run.status, len(run.err.splitlines()) < 10) == (3, True)
    with (tmp_path / "faults.csv").open(encoding="utf-8-sig") as file:
        assert [row["cell"] for row in csv.DictReader(file)] == [f"B{n}" for n in range(2, 502)]


def test_an_unforeseen_error_shows_no_traceback(book, monkeypatch):
    monkeypatch.delenv("CAPITOOL_DEBUG")
    monkeypatch.setattr(runner, "calculate", lambda checked: 1 / 0)
    run = cli("basel-rw", book)
    assert (run.status, "a fault in capitool itself (ZeroDivisionError" in run.err) == (1, True)


def test_a_csv_on_standard_input_and_a_console_that_is_not_utf8():
    arguments = ["basel-rw", "-", "--explain", "Peña 桥"]
    run = process(*arguments, input=BOOK.encode(), env={"PYTHONIOENCODING": "cp1252"})
    assert run.returncode == 0, run.stderr
    assert "How Peña ? came about" in run.stdout.decode("cp1252")


def test_a_closed_pipe_loses_neither_the_report_nor_the_status(book, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["-o", tmp_path / "r.json", "--fail-if", "rwa>1"]
    run = process("basel-rw", book, *arguments, stdout=writer)
    os.close(writer)
    assert (run.returncode, b"Broken" in run.stderr) == (5, False)
    assert json.loads((tmp_path / "r.json").read_text())["summary"]["rwa"] == pytest.approx(RWA)


def test_the_same_input_gives_the_same_json_in_any_process(tmp_path):
    script = "import capitool, sys\n" + "".join(
        f"capitool.{c.name.replace('-', '_')}({str(SAMPLES / c.sample)!r}, scenarios=2000, "
        f"threads=sys.argv[1]).write(sys.argv[1] + '-{c.name}.json')\n"
        for c in COMMANDS
    )
    for n in ("1", "2"):
        environment = {"PYTHONHASHSEED": n, "OPENBLAS_NUM_THREADS": n}
        run = process(n, command=[sys.executable, "-c", script], env=environment, cwd=tmp_path)
        assert (run.returncode, run.stderr) == (0, b"")
    for command in COMMANDS:
        first, second = ((tmp_path / f"{n}-{command.name}.json").read_bytes() for n in "12")
        assert first == second, command.name


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], ["numpy", "pandas"]),
        (["basel-rw", SAMPLES / "bank"], ["numba", "scipy.stats"]),
        # Importing either takes as long as the work on 100,000 positions.
        (["scr", SAMPLES / "insurer", "--compare", "eu-2027"], ["pandas", "scipy"]),
        (["scr", SAMPLES / "insurer.xlsx", "--json"], ["pandas", "scipy", "rich"]),
    ],
)
def test_a_command_imports_only_what_it_needs(arguments, unwanted):
    run = process(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}, text=True)
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0 and "click" in imported
    assert not imported & set(unwanted)


def test_the_shell_completes_commands():
    words = {"COMP_WORDS": "capitool template cr", "COMP_CWORD": "2"}
    run = process(env={"_CAPITOOL_COMPLETE": "bash_complete", **words}, text=True)
    assert run.stdout.split() == ["plain,creditmetrics"]


def test_completion_is_installed_where_the_users_shell_looks(tmp_path, monkeypatch):
    for name, value in {"HOME": tmp_path, "USERPROFILE": tmp_path, "SHELL": "/bin/fish"}.items():
        monkeypatch.setenv(name, str(value))
    assert cli("--install-completion").status == 0
    script = (tmp_path / ".config/fish/completions/capitool.fish").read_text()
    assert "_CAPITOOL_COMPLETE=fish_complete" in script
    assert cli("--show-completion", "fish").out.strip() == script.strip()
    assert cli("--show-completion", "tcsh").status == 2


def test_no_input_file_can_name_a_cluster(tmp_path):
    (tmp_path / "loans.csv").write_text("id,amount,pd,lgd\nL1,100,0.01,0.4\n")
    (tmp_path / "settings.csv").write_text("key,value\ncluster,local\n")
    run = cli("check", "creditmetrics", tmp_path)
    assert (run.status, "the option --cluster" in run.err) == (3, True)


@pytest.mark.parametrize("option", ["--date", "--rules", "--compare"])
def test_an_empty_option_is_not_taken_as_left_out(book, option):
    run = cli("basel-rw", book, option, "")
    assert (run.status, f"{option} is empty" in run.err) == (2, True)
