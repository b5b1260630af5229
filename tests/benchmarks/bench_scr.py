"""`scr` on a long book: against solvency2sf's spread risk, and against merely reading the file.

python -m tests.benchmarks.bench_scr [--peer PYTHON]

Without --peer, solvency2sf is installed from PyPI into a temporary virtual environment.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import CAPITOOL, measure, python

RATINGS = np.array(["AAA", "AA", "A", "BBB", "BB", "B", "CCC"])
OPTIONS = ["--rules", "eu-2019", "--set", "amounts_in=reporting", "--json"]
PAIRS = 11
BARE = "import pandas, sys; pandas.read_csv(sys.argv[1])"
# Only the call is timed: the peer's imports and its reading of the file are left out.
PEER = """
import json, sys, time
import pandas as pd
from solvency2sf.mkt import spread
book = pd.read_csv(sys.argv[1])
bonds = pd.DataFrame(
    {"mv": book["value"], "cc_step": book["cqs"], "duration": book["duration"]}
).assign(exposure_type="bonds")
started = time.process_time()
charge = spread(bonds)
print(json.dumps({"cpu": time.process_time() - started, "charge": float(charge)}))
"""


def bonds(count, random):
    return pd.DataFrame(
        {
            "id": [f"XS{number:010}" for number in range(count)],
            "type": "bond",
            "value": random.lognormal(13, 1, count).round(2),
            "currency": "EUR",
            "issuer": [f"Issuer {number}" for number in random.integers(0, count // 20, count)],
            "cqs": random.integers(0, 7, count),
            "duration": random.uniform(1, 25, count).round(2),
        }
    )


def positions(count, random):
    types = {"bond": 0.5, "government_bond": 0.15, "loan": 0.1, "covered_bond": 0.05}
    types |= {"equity_type1": 0.1, "equity_type2": 0.04, "property": 0.04, "cash": 0.02}
    book = bonds(count, random)
    book["type"] = random.choice(list(types), count, p=list(types.values()))
    book["currency"] = random.choice(["EUR", "USD", "GBP"], count, p=[0.8, 0.15, 0.05])
    book["country"] = random.choice(["ES", "DE", "FR", "US", "GB"], count)
    book["rating"] = np.where(random.random(count) < 0.1, "", RATINGS[book.pop("cqs")])
    is_project = (book["type"] == "loan") & (random.random(count) < 0.3)
    book["infrastructure"] = np.where(is_project, "project", "")
    return book


def peer_python(folder):
    subprocess.run([sys.executable, "-m", "venv", folder / "peer"], check=True)
    interpreter = folder / "peer" / "bin" / "python"
    subprocess.run([interpreter, "-m", "pip", "install", "-q", "solvency2sf"], check=True)
    return interpreter


def output_of(command):
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def against_peer(folder, peer, random):
    bonds(100_000, random).to_csv(file := folder / "bonds.csv", index=False)
    command = [*CAPITOOL, "scr", file, *OPTIONS]
    charge = output_of(command)["summary"]["modules"]["market.spread"]
    # In turns, since a shared machine's speed drifts by a third within a minute.
    pairs = [(measure(command), output_of([peer, "-c", PEER, file])) for _ in range(PAIRS)]
    ours, theirs = sorted(pairs, key=lambda pair: pair[1]["cpu"] / pair[0].cpu)[PAIRS // 2]
    ratios = [call["cpu"] / whole.cpu for whole, call in pairs]
    print(f"100,000 bonds, the whole command  {ours}")
    print(f"solvency2sf, spread risk alone    {theirs['cpu']:7.2f} CPU s")
    print(f"  {theirs['cpu'] / ours.cpu:.1f} times faster in the median pair (target: 4)")
    print(f"  {min(ratios):.1f} to {max(ratios):.1f} times over {PAIRS} pairs")
    print(f"  spread charge {charge:,.0f}; theirs {theirs['charge']:,.0f}")


def against_reading(folder, random):
    curves, years = folder / "curves.csv", np.arange(1, 61)
    rates = dict.fromkeys(["EUR", "USD", "GBP"], 0.02 + 0.0002 * years)
    pd.DataFrame({"maturity": years, **rates}).to_csv(curves, index=False)
    book = positions(1_000_000, random)
    by_terms = book.rename(columns={"duration": "maturity"})
    by_terms["coupon"] = random.uniform(0.005, 0.06, len(book)).round(4)
    funds = random.choice(["", *(f"Fund {number}" for number in range(5))], len(book))
    cases = {
        "1,000,000 positions": (book, []),
        "  with interest risk by duration": (book, ["--table", f"curves={curves}"]),
        "  with every coupon revalued": (by_terms, ["--table", f"curves={curves}"]),
        "  in five funds and the rest": (book.assign(ring_fenced=funds), []),
    }
    for name, (frame, more) in cases.items():
        frame.to_csv(file := folder / "positions.csv", index=False)
        command = [*CAPITOOL, "scr", file, *OPTIONS, *more]
        pairs = [(measure(command, 1), measure(python(BARE, file), 1)) for _ in range(PAIRS)]
        ours, bare = sorted(pairs, key=lambda pair: pair[0].cpu / pair[1].cpu)[PAIRS // 2]
        print(f"{name:33} {ours}")
        print(f"  {ours.cpu / bare.cpu:.1f} times pandas.read_csv's {bare.cpu:.2f} CPU s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", help="a Python that has solvency2sf")
    peer, random = parser.parse_args().peer, np.random.default_rng(5)
    with tempfile.TemporaryDirectory() as name:
        # An installed package has its bytecode, so a checkout must not compile on every run.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(name) / "bytecode")
        against_peer(Path(name), peer or peer_python(Path(name)), random)
        against_reading(Path(name), random)


if __name__ == "__main__":
    main()
