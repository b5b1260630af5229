"""What each parameter does to the value and the charge (Regele, table 8)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from capitool.frozen import frozen
from capitool.models.infra_equity.charge import charge_of
from capitool.models.infra_equity.inputs import Basis
from capitool.models.infra_equity.paths import Draws, Model, Paths, simulate
from capitool.models.infra_equity.project import Project
from capitool.progress import Progress
from capitool.result import Unit

# The paper's own count. Every case uses the same draws, so differences are sharper than levels.
PATHS = 10_000
POINT = 0.01
PROPORTION = 0.2
_CORRELATION = 0.1


@frozen
class Measures:
    value: float
    negative_npv: float
    # The median over paths of the mean value from today to the end.
    lifetime_value: float
    charge: float | None


@frozen
class Case:
    parameter: str
    direction: str
    level: float | None
    unit: Unit
    model: Model


def measures_of(model: Model, paths: Paths, charge: float | None) -> Measures:
    return Measures(
        model.value_today(),
        float(np.mean(paths.realised_value[0] < 0)),
        float(np.median(paths.realised_value.mean(axis=0))),
        charge,
    )


def sensitivities(
    model: Model, draws: Draws, basis: Basis, confidence: float, progress: Progress
) -> list[tuple[Case, Measures]]:
    """The base case first, on the same paths as the others."""
    cases = [Case("base", "", None, Unit.NUMBER, model)]
    cases += [
        case
        for moves in zip(_moved(model, "down", -1), _moved(model, "up", 1), strict=True)
        for case in moves
        if case.model != model
    ]
    draws, found = draws.first(PATHS), []
    with progress("Sensitivities", len(cases)) as advance:
        for case in cases:
            paths = simulate(case.model, draws)
            charge = charge_of(paths, basis, confidence).mean
            found.append((case, measures_of(case.model, paths, charge)))
            advance(1)
    return found


def _moved(model: Model, direction: str, sign: int) -> Iterator[Case]:
    """Rates move by a point, and amounts by a fifth: a cost moved up is a larger cost."""
    point, factor, phases = sign * POINT, 1 + sign * PROPORTION, model.project.phases
    for at, phase in enumerate(phases):
        changes = {
            "drift": (phase.drift + point, Unit.RATE),
            "volatility": (max(phase.volatility + point, 0), Unit.RATE),
        }
        if phase.cash_flow is not None:
            changes = {"cash_flow": (phase.cash_flow * factor, Unit.MONEY), **changes}
        for name, (level, unit) in changes.items():
            project = Project((*phases[:at], _with(phase, name, level), *phases[at + 1 :]))
            yield Case(
                f"{phase.name}_{name}", direction, level, unit, replace(model, project=project)
            )

    rate = model.rate
    for setting, name, level, unit in (
        ("short_rate", "start", max(rate.start + point, 0), Unit.RATE),
        ("rate_mean", "mean", max(rate.mean + point, 0), Unit.RATE),
        ("rate_speed", "speed", rate.speed * factor, Unit.NUMBER),
        ("rate_volatility", "volatility", max(rate.volatility + point, 0), Unit.RATE),
    ):
        yield Case(setting, direction, level, unit, replace(model, rate=_with(rate, name, level)))
    level = min(max(model.correlation + sign * _CORRELATION, -1), 1)
    moved = replace(model, correlation=level)
    yield Case("correlation_project_rate", direction, level, Unit.NUMBER, moved)


def _with(parameters: Any, name: str, level: float) -> Any:
    return replace(parameters, **{name: level})
