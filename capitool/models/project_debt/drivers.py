"""A cash-flow model of revenue and cost drivers, and the volatility that they imply."""

import numpy as np

from capitool.arrays import Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.models.project_debt.choices import Distribution, Driver
from capitool.models.project_debt.dscr import log_sd
from capitool.tables.table import Table

_DAYS = 365
_RATES = [Driver.GROWTH, Driver.INFLATION]
_SHARES = [Driver.MAINTENANCE, Driver.TAX]
_MONEY = [Driver.TARIFF, Driver.REVENUE, Driver.COSTS, Driver.DEPRECIATION]
# Keeps the drivers' random numbers apart from the paths'.
_STREAM = 1


@frozen
class Drivers:
    """One project's drivers, indexed by `Driver`. One that is not given is zero."""

    mean: Floats
    sd: Floats
    lognormal: Bools

    def base_case(self, years: int) -> Floats:
        """Cash available for debt service with every driver at its mean."""
        return np.array([cash_flow(self.mean, year) for year in range(years)])

    def volatility(self, discount: Floats, scenarios: int, seed: int) -> float:
        """The volatility of the cash flows' present value (Zapata's first stage)."""
        drawn = np.array([self._draw(driver, scenarios, seed) for driver in Driver])
        value = np.zeros(scenarios)
        for year, factor in enumerate(discount):
            value += factor * np.maximum(cash_flow(drawn, year), 0)
        return log_sd(value.std(ddof=1) / value.mean()) if self.sd.any() else 0.0

    def _draw(self, driver: Driver, scenarios: int, seed: int) -> Floats:
        mean, sd = self.mean[driver], self.sd[driver]
        if sd == 0:
            return np.full(scenarios, mean)
        normals = np.random.default_rng([seed, _STREAM, driver]).standard_normal(scenarios)
        if self.lognormal[driver]:
            spread = log_sd(sd / mean)
            drawn = mean * np.exp(spread * normals - spread**2 / 2)
        else:
            drawn = mean + sd * normals
        if driver in _RATES:
            return np.clip(drawn, -1, 1)
        return np.clip(drawn, 0, 1 if driver in _SHARES else None)


def cash_flow(drivers: Floats, year: int) -> Floats:
    """Revenue less maintenance, costs and tax, this many years after the first of operation."""
    prices = (1 + drivers[Driver.INFLATION]) ** year
    sales = drivers[Driver.REVENUE] + _DAYS * drivers[Driver.TRAFFIC] * drivers[Driver.TARIFF]
    revenue = sales * (1 + drivers[Driver.GROWTH]) ** year * prices
    earnings = revenue * (1 - drivers[Driver.MAINTENANCE]) - drivers[Driver.COSTS] * prices
    return earnings - drivers[Driver.TAX] * np.maximum(earnings - drivers[Driver.DEPRECIATION], 0)


def check_drivers(table: Table, project: Ints) -> None:
    """Faults in the `drivers` table, given each row's project."""
    driver, mean, sd = table.codes("driver"), table.numbers("mean"), table.numbers("sd")

    def project_has(wanted: Driver) -> Bools:
        return np.isin(project, project[driver == wanted])

    is_fraction = np.isin(driver, _RATES + _SHARES)
    table.fault(is_fraction & (mean >= 1), "mean", "a fraction below 1, such as 0.03 for 3%")
    table.fault(is_fraction & (sd > 0.25), "sd", "a fraction of at most 0.25, such as 0.003")
    table.fault(~np.isin(driver, _RATES) & (mean < 0), "mean", "a number of at least 0")
    lognormal = table.codes("distribution") == Distribution.LOGNORMAL
    table.fault(lognormal & (mean <= 0), "mean", "a number above 0, as the law is lognormal")
    table.fault(repeated(project, driver), "driver", "each driver once for a project")
    for one, other in ((Driver.TRAFFIC, Driver.TARIFF), (Driver.TARIFF, Driver.TRAFFIC)):
        alone = (driver == one) & ~project_has(other)
        table.fault(alone, "driver", f"a row for {other.label} beside it")
    twice = (driver == Driver.REVENUE) & project_has(Driver.TRAFFIC)
    table.fault(twice, "driver", "revenue, or traffic and tariff, but not both")


def drivers_of(table: Table, rows: Ints, exchange_rate: float) -> Drivers:
    """The drivers on these rows, in the reporting currency."""
    mean, sd, law = np.zeros((3, len(Driver)))
    driver = table.codes("driver")[rows]
    mean[driver], sd[driver] = table.numbers("mean")[rows], table.numbers("sd")[rows]
    law[driver] = table.codes("distribution")[rows]
    mean[_MONEY] *= exchange_rate
    sd[_MONEY] *= exchange_rate
    return Drivers(mean, sd, law == Distribution.LOGNORMAL)


def repeated(project: Ints, key: Ints | Floats) -> Bools:
    """The rows whose project and key, both sound, stand on an earlier row too."""
    _, first = np.unique(np.column_stack([project, key]), axis=0, return_index=True)
    return ~np.isin(np.arange(len(project)), first) & (project >= 0) & (key >= 0)
