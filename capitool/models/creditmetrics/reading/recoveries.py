"""Each loan's loss given default: its own, or its seniority's."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.creditmetrics import published
from capitool.spelling import did_you_mean, fold, listed
from capitool.tables.table import Table

_SAME_AS = {
    "senior": "senior_unsecured",
    "senior_unsecured": "senior",
    "sub": "subordinated",
    "junior": "subordinated",
    "subordinado": "subordinated",
    "subordinada": "subordinated",
}


@frozen
class Severities:
    lgd: Floats
    sd: Floats
    # The row of `recoveries` for the loan's seniority, or BLANK.
    row: Ints
    # Where the 1997 table gave the LGD.
    illustrative: Bools


def read_severities(loans: Table, inputs: Inputs) -> Severities:
    known = {name: (BLANK, m / 100, sd / 100) for name, (m, sd) in published.RECOVERIES.items()}
    own: dict[str, tuple[int, float, float]] = {}
    if (table := inputs.tables.get("recoveries")) is not None:
        means, sds = table.numbers("recovery"), table.numbers("recovery_sd")
        _check_spread(table, "recovery_sd", means, sds)
        for row, name in enumerate(table.text("seniority")):
            if fold(str(name)) in own:
                table.fault(row, "seniority", "a value that no earlier row has")
            own[fold(str(name))] = (row, means[row], sds[row])

    def entry(text: str) -> tuple[float, float, float]:
        names = (fold(text), _SAME_AS.get(fold(text), ""))
        found = [source[name] for source in (own, known) for name in names if name in source]
        return found[0] if found else (np.nan, np.nan, np.nan)

    texts = loans.text("seniority")
    rows, recovery, spread = np.array([*map(entry, texts.categories), entry("")])[texts.codes].T
    names = list(dict.fromkeys([*own, "senior", *known]))
    loans.fault(
        np.isnan(rows),
        "seniority",
        lambda at: f"one of {listed(names, 12)}{did_you_mean(str(texts[at]), names)}",
    )
    given = loans.given("lgd")
    lgd = np.where(given, loans.numbers("lgd"), 1 - recovery)
    sd = np.where(loans.given("lgd_sd"), loans.numbers("lgd_sd"), np.where(given, 0.0, spread))
    _check_spread(loans, "lgd_sd", lgd, np.where(loans.given("lgd_sd"), sd, 0.0))
    if (fixed := given & ~loans.given("lgd_sd")).any():
        inputs.notes.assume(f"An lgd with no lgd_sd is fixed: {loans.named(fixed, 'loan')}.")
    row_of_loan = np.nan_to_num(rows, nan=BLANK).astype(np.int64)
    return Severities(lgd, sd, row_of_loan, ~given & (row_of_loan == BLANK))


def _check_spread(table: Table, column: str, mean: Floats, sd: Floats) -> None:
    widest = np.sqrt(mean * (1 - mean))
    table.fault(
        (sd > 0) & (sd >= widest),
        column,
        lambda row: (
            f"less than {widest[row]:.4f}, the most that a mean of {mean[row]:.4g} allows"
            if widest[row]
            else f"0, as the mean is {mean[row]:g}"
        ),
    )
