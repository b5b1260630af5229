"""A project's base case: its debt service, and the DSCR that it expects in each year."""

from dataclasses import replace

import numpy as np

from capitool.arrays import Floats, Ints
from capitool.frozen import frozen
from capitool.models.project_debt.choices import HIGHEST_DSCR, DscrModel, Repayment
from capitool.models.project_debt.drivers import Drivers
from capitool.models.project_debt.loan import Loan
from capitool.tables.table import Table

# A financial model's figures are rounded, so two that should agree may be this far apart.
_ROUNDING = 0.005
_LOWEST_DSCR = 0.01
_COLUMNS = ("dscr", "cfads", "debt_service")


@frozen
class BaseCase:
    loan: Loan
    # The expected DSCR in each operating year.
    dscr: Floats
    # Where the two came from, in words.
    service_source: str
    dscr_source: str


@frozen
class OwnFigures:
    """What the user gives for each operating year; NaN where nothing."""

    dscr: Floats
    cfads: Floats
    service: Floats
    source: str


def own_figures(table: Table, rows: Ints, loan: Loan) -> OwnFigures | None:
    """One project's rows of `schedules`; None if they leave a gap."""
    year = table.numbers("year")[rows].astype(int) - loan.first
    columns = np.full((len(_COLUMNS), len(loan.years)), np.nan)
    whole = True
    for name, values in zip(_COLUMNS, columns, strict=True):
        values[year] = table.numbers(name)[rows]
        # Only the tail's debt service can be zero, which is as good as a blank.
        values[values == 0] = np.nan
        given = np.flatnonzero(~np.isnan(values))
        if len(given) and (len(given) < loan.repayments or len(given) <= given[-1]):
            whole, gap = False, int(np.argmax(np.isnan(values)))
            if gap in year:
                table.fault(int(rows[year == gap][0]), name, "a value, as in the other years")
            else:
                missing = f"a row for year {gap + loan.first} of this project too"
                table.fault(int(rows[np.argmin(np.abs(year - gap))]), "year", missing)
    dscr, cfads, service = columns
    return OwnFigures(dscr, cfads, service, "table schedules") if whole else None


def figures_from(drivers: Drivers | None, loan: Loan) -> OwnFigures:
    """The drivers' cash flow, if there are any, for a project with no rows in `schedules`."""
    nothing = np.full(len(loan.years), np.nan)
    cfads = nothing if drivers is None else drivers.base_case(len(loan.years))
    return OwnFigures(nothing, cfads, nothing, "table drivers")


def base_case(projects: Table, row: int, level_loan: Loan, own: OwnFigures) -> BaseCase:
    """The project's own figures, completed by its row of `projects`."""
    loan, service_source = _debt_service(projects, row, level_loan, own)
    # Rounded, lest a cover of exactly 1 should come out a hair under it.
    implied = np.round(own.cfads / loan.notional_service, 12)
    dscr, source = np.where(np.isnan(implied), own.dscr, implied), own.source
    stated = projects.numbers("dscr")[row]
    if (np.abs(dscr / own.dscr - 1)[: loan.repayments] > 2 * _ROUNDING).any():
        projects.fault(row, "id", "cfads = dscr × debt service in its rows of table schedules")
    if np.isnan(dscr[0]):
        dscr[0], source = stated, str(projects.place_of(row, "dscr"))
        if np.isnan(stated):
            projects.fault(row, "dscr", "a value, or a base case in table schedules or drivers")
    elif abs(stated / dscr[0] - 1) > 2 * _ROUNDING:
        projects.fault(row, "dscr", f"{dscr[0]:.4g}, as {source} implies, or a blank")
    elif not _LOWEST_DSCR <= np.nanmin(dscr) <= np.nanmax(dscr) <= 100 * HIGHEST_DSCR:
        span = f"{np.nanmin(dscr):.3g} to {np.nanmax(dscr):.3g}"
        projects.fault(row, "debt", f"an amount in the unit of {source}, whose DSCR is {span}")

    if (known := int((~np.isnan(dscr)).sum())) and known < len(dscr):
        is_rising = projects.codes("dscr_model")[row] == DscrModel.RISING
        drift = projects.numbers("drift")[row] if is_rising else 0.0
        dscr[known:] = dscr[known - 1] * np.exp(drift * np.arange(1, len(dscr) - known + 1))
    return BaseCase(loan, dscr, service_source, source)


def _debt_service(projects: Table, row: int, level: Loan, own: OwnFigures) -> tuple[Loan, str]:
    term, stated = slice(level.repayments), projects.codes("repayment")[row]
    fixed = own.cfads / own.dscr if np.isnan(own.service[0]) else own.service
    if not np.isnan(fixed[0]):
        repaid = level.repaid_by(fixed[term])
        if abs(repaid - 1) > _ROUNDING:
            worth = f"{repaid * level.debt:,.2f}"
            projects.fault(row, "debt", f"{worth}, which its debt service in schedules repays")
        if stated == Repayment.LEVEL and np.ptp(fixed[term]) > 2 * _ROUNDING * fixed[0]:
            projects.fault(row, "repayment", "a blank, as table schedules sets the debt service")
        return replace(level, profile=fixed[term]), "table schedules"
    has_cash_flow = not np.isnan(own.cfads[0])
    by_default = has_cash_flow and stated != Repayment.LEVEL and own.source == "table schedules"
    if has_cash_flow and (stated == Repayment.SCULPTED or by_default):
        return replace(level, profile=own.cfads[term]), f"sculpted to the cash flow in {own.source}"
    if stated == Repayment.SCULPTED:
        projects.fault(row, "repayment", "level, or a cash flow to sculpt to in table schedules")
    return level, "equal payments that repay the debt at its rate"
