"""The checked input, and every figure that follows from it."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.infra_equity.charge import Charge, charge_of
from capitool.models.infra_equity.inputs import Basis, Treatment
from capitool.models.infra_equity.outlook import correlations_of, draw_shocks
from capitool.models.infra_equity.paths import Draws, Model, Paths, draw, simulate
from capitool.models.infra_equity.plans import (
    Insurer,
    Plan,
    check_weights,
    insurer_of,
    plans_of,
    years_where,
)
from capitool.models.infra_equity.project import project_of
from capitool.models.infra_equity.rates import ShortRate
from capitool.models.infra_equity.ruin import Ruin, market_shocks, ruin_of
from capitool.models.infra_equity.sensitivities import Case, Measures, measures_of, sensitivities
from capitool.models.infra_equity.standard import StandardFormula, standard_formula
from capitool.models.solvency.market.equity import limited_adjustment
from capitool.rules.ruleset import RuleSet
from capitool.tables.settings import Settings

PERCENTILES = (5, 25, 50, 75, 95)
# Scenarios times years. Six arrays of this size are held at once, 1 GB in all.
_MOST_CELLS = 20_000_000
# Fewer scenarios than this in a tail cannot place its edge.
_LEAST_IN_TAIL = 5
OWN = "own"


@frozen
class Setup:
    inputs: Inputs
    rules: RuleSet
    model: Model
    correlations: Floats
    insurer: Insurer | None
    # With the project and without it.
    plans: tuple[Plan, Plan] | None


@frozen
class Allocation:
    plan: Plan
    without: Plan
    # The standard formula's market SCR by date: by treatment's name, and `OWN`.
    standard_scr: dict[str, Floats]
    standard_scr_without: Floats
    ruin: Ruin
    ruin_without: Ruin


@frozen
class Study:
    setup: Setup
    basis: Basis
    treatment: Treatment
    measures: Measures
    # By date from today to the end; the percentiles are `PERCENTILES` by dates.
    mean_value: Floats
    value_percentiles: Floats
    cumulative_percentiles: Floats
    charges: dict[Basis, Charge]
    standard: StandardFormula
    sensitivities: list[tuple[Case, Measures]]
    allocation: Allocation | None

    @property
    def charge(self) -> Charge:
        return self.charges[self.basis]


def setup_of(inputs: Inputs) -> Setup:
    settings = inputs.settings
    rules = inputs.rules.chosen("solvency", "eu-2019")
    project, correlations = project_of(inputs), correlations_of(settings)
    _check_scenarios(settings, project.life)
    if settings.flag("allocate"):
        check_weights(settings)
    inputs.faults.stop_if_any()

    names = ("short_rate", "rate_mean", "rate_speed", "rate_volatility")
    rate = ShortRate(*map(settings.number, names))
    model = Model(project, rate, settings.number("correlation_project_rate"))
    insurer, plans = insurer_of(inputs, model.value_today()), None
    if insurer is not None:
        shocks = draw_shocks(_generator(settings, 1), correlations, settings.integer("scenarios"))
        # Only working through the years shows whether the ruin limit can be met.
        plans = plans_of(insurer, model, shocks, inputs)
    return Setup(inputs, rules, model, correlations, insurer, plans)


def study_of(setup: Setup) -> Study:
    inputs, model, settings = setup.inputs, setup.model, setup.inputs.settings
    basis, confidence = settings.choice("charge_basis", Basis), settings.number("confidence")
    treatment = settings.choice("treatment", Treatment)
    draws = draw(_generator(settings, 0), model.project.life, settings.integer("scenarios"))
    paths = simulate(model, draws)
    charges = {each: charge_of(paths, each, confidence) for each in Basis}
    charge = charges[basis]
    _warn_of_thin_value(charge, inputs)
    standard = standard_formula(model, setup.rules, _adjustment(inputs, setup.rules))
    return Study(
        setup,
        basis,
        treatment,
        measures_of(model, paths, charge.mean),
        np.append(model.value_today(), paths.expected_value[1:].mean(axis=1)),
        np.percentile(paths.expected_value, PERCENTILES, axis=1),
        np.percentile(paths.flow.cumsum(axis=0), PERCENTILES, axis=1, overwrite_input=True),
        charges,
        standard,
        sensitivities(model, draws, basis, confidence, inputs.progress),
        _allocation(setup, draws, paths, standard, charge.mean),
    )


def _warn_of_thin_value(charge: Charge, inputs: Inputs) -> None:
    if (blank := np.isnan(charge.yearly)).any():
        inputs.notes.warn(
            "A loss has no share of a value that is too often zero or less, so the charge leaves "
            f"out {years_where(blank)}."
        )
    if (over := charge.yearly > 1).any():
        inputs.notes.warn(
            f"In {years_where(over)} the loss exceeds the value, which is net of costs still to "
            "come. That inflates the mean charge: see each year's charge and loss in table years."
        )


def _adjustment(inputs: Inputs, rules: RuleSet) -> float:
    given = inputs.settings.optional_number("symmetric_adjustment")
    if given is None:
        inputs.notes.assume("The equity shocks have no symmetric adjustment.")
        return 0.0
    if (limited := limited_adjustment(given, rules)) != given:
        inputs.notes.warn(f"The symmetric adjustment of {given:.2%} is limited to {limited:.2%}.")
    return limited


def _allocation(
    setup: Setup, draws: Draws, paths: Paths, standard: StandardFormula, charge: float | None
) -> Allocation | None:
    inputs, insurer = setup.inputs, setup.insurer
    if insurer is None or setup.plans is None:
        return None

    def ruin_under(plan: Plan) -> Ruin:
        generator = _generator(inputs.settings, 2)
        shocks = market_shocks(setup.model, draws, setup.correlations, generator)
        return ruin_of(plan, insurer, paths, shocks)

    plan, without = setup.plans
    ruin, ruin_without = map(ruin_under, setup.plans)
    # Today's own funds are known, so the plan itself has judged year 0.
    if (over := np.append(False, ruin.yearly[1:] > insurer.limits.ruin)).any():
        inputs.notes.warn(
            "The allocation is chosen on the mean path. Held on all paths, where bad years add "
            f"up, it exceeds ruin_limit in {years_where(over)}, at up to "
            f"{ruin.yearly[over].max():.2%} a year."
        )
    inputs.notes.assume(
        "Each year of the allocation starts from the mean outcome of the year before, with no "
        "dividends. Without the project, its value starts in the money market."
    )
    inputs.notes.assume(
        "The standard-formula SCR is for interest-rate and equity risk alone. The money market "
        "and the liabilities fall due in a year, and stocks are type 1 equity."
    )
    scr = {each.label: standard.market_scr(plan, each) for each in Treatment}
    own = standard.market_scr(plan, Treatment.PROJECT, charge)
    scr[OWN] = np.full_like(own, np.nan) if charge is None else own
    scr_without = standard.market_scr(without, Treatment.TYPE2)
    return Allocation(plan, without, scr, scr_without, ruin, ruin_without)


def _check_scenarios(settings: Settings, life: int) -> None:
    scenarios = settings.integer("scenarios")
    if scenarios * life > _MOST_CELLS:
        settings.fault("scenarios", f"at most {_MOST_CELLS // life:,} for a life of {life} years")
    tails = {"confidence": 1 - settings.number("confidence")}
    if settings.flag("allocate"):
        tails["ruin_limit"] = settings.number("ruin_limit")
    name = min(tails, key=tails.__getitem__)
    if scenarios * tails[name] < _LEAST_IN_TAIL - 1e-6:
        needed = f"{np.ceil(_LEAST_IN_TAIL / tails[name] - 1e-6):,.0f}"
        if settings.given(name):
            settings.fault(
                name, f"one that {scenarios:,} scenarios can measure; this needs {needed}"
            )
        else:
            settings.fault("scenarios", f"at least {needed}, to measure the tail of {name}")


def _generator(settings: Settings, stream: int) -> np.random.Generator:
    return np.random.default_rng([settings.integer("seed"), stream])
