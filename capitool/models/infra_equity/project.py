"""The project's yearly cash flows: a geometric Brownian motion in each phase (eq. 3 to 9)."""

from functools import cached_property

import numpy as np

from capitool.arrays import Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.infra_equity.inputs import LONGEST_LIFE, PHASE_SETTINGS
from capitool.tables.settings import Settings
from capitool.tables.table import Table


@frozen
class Phase:
    name: str
    years: int
    # The flow as the phase begins; None when it goes on from the phase before.
    cash_flow: float | None
    drift: float
    volatility: float
    source: str = ""


@frozen
class Project:
    """Arrays have an entry for each year from 1, so entry t is the year that starts at time t."""

    phases: tuple[Phase, ...]

    @property
    def life(self) -> int:
        return sum(phase.years for phase in self.phases)

    @cached_property
    def phase_of_year(self) -> Ints:
        return np.repeat(np.arange(len(self.phases)), [phase.years for phase in self.phases])

    @cached_property
    def volatility(self) -> Floats:
        return np.array([phase.volatility for phase in self.phases])[self.phase_of_year]

    @cached_property
    def stream(self) -> Ints:
        """Years with one number share their luck: a stated flow starts afresh."""
        starts = [phase.cash_flow is not None for phase in self.phases]
        return np.cumsum(starts)[self.phase_of_year]

    @cached_property
    def goes_on(self) -> Bools:
        """Whether the year's flow grows out of the year before's."""
        return np.diff(self.stream, prepend=0) == 0

    @cached_property
    def mean_flow(self) -> Floats:
        flows: list[float] = []
        for phase in self.phases:
            start = flows[-1] if phase.cash_flow is None else phase.cash_flow
            flows.extend(start * np.exp(phase.drift * np.arange(1, phase.years + 1)))
        return np.array(flows)

    def break_even_year(self) -> int | None:
        """The year from which the mean cumulative flow stays at zero or above."""
        behind = np.flatnonzero(np.cumsum(self.mean_flow) < 0)
        if not len(behind):
            return 0
        return None if behind[-1] == self.life - 1 else int(behind[-1]) + 2


def project_of(inputs: Inputs) -> Project:
    table = inputs.tables.get("phases")
    if table is None:
        return _from_settings(inputs.settings)
    for column in PHASE_SETTINGS:
        if inputs.settings.given(column.name):
            inputs.settings.fault(column.name, "no value, as table phases describes the project")
    return _from_table(table)


def _from_settings(settings: Settings) -> Project:
    flow = settings.number("operating_cash_flow")
    starts = {
        "construction": (-settings.number("cost_multiple") * flow, "setting cost_multiple"),
        "operating": (flow, "setting operating_cash_flow"),
        "decommissioning": (None, "the last operating flow"),
    }
    phases = [
        Phase(
            name,
            settings.integer(f"{name}_years"),
            start,
            settings.number(f"{name}_drift"),
            settings.number(f"{name}_volatility"),
            source,
        )
        for name, (start, source) in starts.items()
    ]
    project = Project(tuple(phase for phase in phases if phase.years))
    if not settings.integer("operating_years"):
        settings.fault("operating_years", "at least 1")
    elif project.life > LONGEST_LIFE:
        longest = max(phases, key=lambda phase: phase.years)
        settings.fault(f"{longest.name}_years", f"phases of at most {LONGEST_LIFE} years in all")
    return project


def _from_table(table: Table) -> Project:
    years, stated = np.nan_to_num(table.numbers("years")), table.given("cash_flow")
    table.require(np.arange(len(table)) == 0, "cash_flow", "as no phase comes before this one")
    if (too_long := np.cumsum(years) > LONGEST_LIFE).any():
        table.fault(int(too_long.argmax()), "years", f"at most {LONGEST_LIFE} years in all")
    phases = (
        Phase(
            str(table.text("phase")[row]),
            int(years[row]),
            float(table.numbers("cash_flow")[row]) if stated[row] else None,
            float(table.numbers("drift")[row]),
            float(table.numbers("volatility")[row]),
            str(table.place_of(row, "cash_flow")) if stated[row] else "the phase before",
        )
        for row in range(min(len(table), LONGEST_LIFE))
    )
    return Project(tuple(phases))
