"""The figures that are shown without and with the cover, for each loan and for the book."""

import numpy as np

from capitool.arrays import Floats
from capitool.frozen import frozen
from capitool.models.risk_sharing.analysis import Analysis
from capitool.models.risk_sharing.pair import Pair
from capitool.result import Field, Unit, plain_scalar


@frozen
class Measure:
    key: str
    label: str
    unit: Unit
    book: Pair
    # None for a figure of the book alone.
    by_loan: Pair | None = None
    adds_up: bool = False
    # Whether it goes on the first page.
    headline: bool = False


def number(value: Floats | float) -> float | None:
    """A figure of the summary: None where the input cannot support it."""
    return plain_scalar(float(value))


def side_by_side(
    key: str, label: str, pair: Pair, unit: Unit, adds_up: bool = False
) -> list[Field]:
    # A total that left out the unknown rows would pass for the whole.
    return [
        Field(
            f"{key}_{side}", f"{label} {side}", values, unit, adds_up=adds_up and is_whole(values)
        )
        for side, values in (("without", pair.without), ("with", pair.covered))
    ]


def is_whole(values: Floats) -> bool:
    return not np.isnan(values).any()


def measures_of(analysis: Analysis) -> list[Measure]:
    base, bases, one_year = analysis.base, analysis.bases, analysis.one_year
    confidence, exposure = analysis.deal.assumptions.confidence, base.years.exposure[:, 0]

    def amount(key: str, label: str, by_loan: Pair, headline: bool = False) -> Measure:
        return Measure(key, label, Unit.MONEY, by_loan.total(), by_loan, True, headline)

    recovery = Pair(1 - base.risk.without.lgd[:, 0], 1 - base.risk.covered.lgd[:, 0])
    whole = Pair(exposure.sum(), exposure.sum())
    price, simulated = base.price, bases["simulated"].capital
    measures = [
        Measure(
            "recovery",
            "Recovery",
            Unit.RATE,
            recovery.times(exposure).total().over(whole),
            recovery,
            headline=True,
        ),
        amount("expected_loss", "Expected loss", base.expected_loss.first_year(), True),
        amount("standalone_capital", "Stand-alone capital", bases["standalone"].capital, True),
        amount("diversified_capital", "Diversified capital", bases["diversified"].capital, True),
        Measure(
            "simulated_capital",
            "Simulated capital",
            Unit.MONEY,
            one_year.capital(confidence),
            simulated,
            True,
            True,
        ),
        amount("rwa", "RWA", base.bank.rwa.figure, True),
        amount("spread_scr", "Spread SCR", analysis.insurer.figure, True),
        Measure("raroc", "RAROC", Unit.RATE, price.book_raroc, price.raroc, headline=True),
        amount("eva", "EVA", price.eva, True),
        amount("lifetime_capital", "Lifetime capital", price.capital),
        amount("lifetime_expected_loss", "Lifetime expected loss", base.ledger.expected_loss),
        Measure("var", "VaR", Unit.MONEY, one_year.var(confidence)),
        Measure("es", "Expected shortfall", Unit.MONEY, one_year.es(confidence)),
    ]
    if base.bank.provision is not None:
        label = "Country-risk provision"
        measures.append(amount("country_risk_provision", label, base.bank.provision, True))
    for key, basis in bases.items():
        if key in ("diversified", "scr"):
            continue
        on, by_loan = f"on {basis.capital_name}", key == "standalone"
        price = basis.price
        measures += [
            Measure(
                f"raroc_{key}",
                f"RAROC {on}",
                Unit.RATE,
                price.book_raroc,
                price.raroc if by_loan else None,
            ),
            Measure(
                f"eva_{key}",
                f"EVA {on}",
                Unit.MONEY,
                price.eva.total(),
                price.eva if by_loan else None,
                by_loan,
            ),
        ]
    return measures
