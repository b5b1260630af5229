"""`capitool project-debt`."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.project_debt.discounting import risk_free_discount
from capitool.models.project_debt.project import Project
from capitool.models.project_debt.reading import read_projects
from capitool.result import Findings
from capitool.spelling import did_you_mean

if TYPE_CHECKING:
    from capitool.models.project_debt.simulation import Outcome

# Each year's worst losses are held in memory for the VaR.
_MOST_TAIL_LOSSES = 5_000_000
# Each thread holds one project's tables of market values, so more are used only on request.
_MOST_THREADS = 8


@frozen
class Prepared:
    inputs: Inputs
    projects: list[Project]
    curve: Floats


def prepare(inputs: Inputs) -> Prepared:
    table, settings = inputs.tables["projects"], inputs.settings
    longest = float(np.nan_to_num(table.numbers("life")).max())
    curve = risk_free_discount(inputs, longest)
    ids = list(table.text("id").categories)
    for name in charted(inputs):
        if name not in ids:
            settings.fault("charts", f"ids of projects, unlike '{name}'{did_you_mean(name, ids)}")
    in_tail = (1 - settings.number("confidence")) * longest
    if settings.integer("scenarios") * in_tail > _MOST_TAIL_LOSSES:
        most = _MOST_TAIL_LOSSES / in_tail
        settings.fault("scenarios", f"at most {most:,.0f} at this confidence and project life")
    return Prepared(inputs, read_projects(inputs), curve)


def calculate(prepared: Prepared) -> Findings:
    # Imported here, as is the simulation, so that `check` does not wait for numba.
    from capitool.models.project_debt.report.findings import findings

    return findings(
        _simulate_all(prepared), prepared.inputs, prepared.curve, charted(prepared.inputs)
    )


def charted(inputs: Inputs) -> list[str]:
    names = (inputs.settings.optional_text("charts") or "").split("|")
    return list(dict.fromkeys(name.strip() for name in names if name.strip()))


def _simulate_all(prepared: Prepared) -> list["Outcome"]:
    from capitool.models.project_debt.simulation import Experiment, simulate

    settings, projects = prepared.inputs.settings, prepared.projects
    experiment = Experiment(
        settings.integer("scenarios"),
        settings.integer("seed"),
        settings.number("confidence"),
        prepared.curve,
    )
    outcomes = []
    pool = ThreadPoolExecutor(
        settings.optional_integer("threads") or min(os.cpu_count() or 1, _MOST_THREADS)
    )
    try:
        with prepared.inputs.progress("Simulating projects", len(projects)) as advance:
            for outcome in pool.map(lambda project: simulate(project, experiment), projects):
                outcomes.append(outcome)
                advance(1)
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes
