"""The book's totals by class, approach, slot, country and relief. Each table adds up to them."""

import math
from collections.abc import Sequence

import numpy as np

from capitool.arrays import Floats, share
from capitool.book.slots import Slot
from capitool.models.basel.choices import Approach, ExposureClass
from capitool.models.basel.report.fields import money, rate, text
from capitool.models.basel.totals.outcome import Outcome
from capitool.models.basel.weigh import Weighed
from capitool.result import Field, ResultTable, Unit

_WEIGHT = "IF({exposure}>0,{rwa}/{exposure},0)"


def by_category(weighed: Weighed) -> list[ResultTable]:
    """By slot, class, approach and country, from one pass over the loans."""
    book, country = weighed.book, weighed.book.loans.text("country")
    slots = [*Slot.labels(), *Approach.labels()[1:]]
    shape = (len(slots), len(ExposureClass), len(country.categories) + 1)
    slot = np.where(book.is_slotted, book.slot, book.approach + (len(Slot) - 1))
    # A blank country is code −1, which wraps round to the last place.
    cell = np.ravel_multi_index((slot, book.exposure_class, country.codes), shape, mode="wrap")
    sums = np.array(
        [
            np.bincount(cell, values, minlength=math.prod(shape)).reshape(shape)
            for values in (None, weighed.exposure, weighed.rwa, weighed.expected_loss)
        ]
    )
    by_slot = sums.sum(axis=(2, 3))
    by_approach = np.add.reduceat(by_slot, [0, *range(len(Slot), len(slots))], axis=1)
    order = [*country.categories.alphabetical(), -1]
    countries = np.array([*country.categories, "not given"])[order].tolist()
    return [
        _breakdown("slot", "Slot or approach", slots, by_slot, headline=True),
        _breakdown("class", "Class", ExposureClass.labels(), sums.sum(axis=(1, 3))),
        _breakdown("approach", "Approach", Approach.labels(), by_approach),
        _breakdown("country", "Country", countries, sums.sum(axis=(1, 2))[:, order]),
    ]


def _breakdown(
    key: str, label: str, names: Sequence[str], sums: Floats, headline: bool = False
) -> ResultTable:
    held = np.flatnonzero(sums[0])
    counts, exposure, rwa, loss = sums[:, held]
    fields = [
        text(key, label, [names[code] for code in held.tolist()]),
        Field("loans", "Loans", counts.astype(np.int64), Unit.COUNT, adds_up=True),
        money("exposure", "Exposure", exposure),
        rate("risk_weight", "Risk weight", share(rwa, exposure), _WEIGHT),
        money("rwa", "RWA", rwa),
        money("expected_loss", "Expected loss", loss),
    ]
    return ResultTable(f"by_{key}", f"By {label.lower()}", fields, headline=headline)


def by_relief(outcome: Outcome) -> ResultTable:
    loans, exposure = outcome.weighed.loans, outcome.weighed.exposure
    stages = {
        "Before reliefs": loans.borrowers.weights.weight,
        "Collateral": loans.after_collateral,
        "Guarantees": loans.after_guarantees,
        "Supporting factors": loans.after_factors,
        "Tranched cover": outcome.weighed.risk_weight,
    }
    totals = np.array([np.einsum("i,i", exposure, weight) for weight in stages.values()])
    fields = [
        text("step", "Step", list(stages)),
        money("change", "Change in RWA", np.diff(totals, prepend=0.0)),
        money("rwa", "RWA after it", totals, adds_up=False),
    ]
    return ResultTable("reliefs", "From the borrowers' weights to the RWA", fields)


def against_provisions(outcome: Outcome) -> ResultTable:
    found = outcome.provisions
    rule = outcome.weighed.book.rules["provisions.comparison"]
    general = (found.general, 0.0)
    balance = np.sum([found.specific, found.country_risk, general], axis=0) - found.expected_loss
    fields = [
        text("loans", "Loans", ["performing", "defaulted"]),
        money("specific", "Specific provisions", list(found.specific)),
        money("country_risk", "Country-risk provisions", list(found.country_risk)),
        money("general", "General provisions", list(general)),
        money("expected_loss", "Expected loss", list(found.expected_loss)),
        money(
            "difference",
            "Provisions less expected loss",
            balance,
            "{specific}+{country_risk}+{general}-{expected_loss}",
        ),
    ]
    note = f"IRB and slotted loans that are neither securitised nor equity ({rule.citation})."
    return ResultTable("provisions", "Expected loss against provisions", fields, note)


def comparison(outcomes: Sequence[Outcome]) -> ResultTable:
    def column(name: str, label: str, values: list[float | None]) -> Field:
        return money(name, label, np.array(values, dtype=float), adds_up=False)

    fields = [
        text("rules", "Rules", [each.name for each in outcomes]),
        column("exposure", "Exposure", [each.exposure for each in outcomes]),
        column("rwa", "RWA", [each.rwa for each in outcomes]),
        column("rwa_floored", "After the floor", [each.floor.floored for each in outcomes]),
        column(
            "capital_with_shortfall",
            "Capital with shortfall",
            [each.capital_with_shortfall for each in outcomes],
        ),
    ]
    return ResultTable("comparison", "The rule sets side by side", fields, headline=True)
