"""Which spread table a bond, loan or securitisation takes, and its stress there."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.coded import Coded, coded_text
from capitool.frozen import frozen
from capitool.models.solvency.market.columns import Infrastructure
from capitool.models.solvency.market.spread_tables import floored, has_row, table_stress
from capitool.rules.ruleset import Provision, RuleSet
from capitool.tables.declare import Choice


class Treatment(Choice):
    """Each is the provision `market.spread.LABEL`."""

    RATED = 0
    UNRATED = 1
    COVERED = 2
    EXEMPT = 3
    SOVEREIGN = 4
    UNRATED_INSURER = 5
    INFRASTRUCTURE_PROJECT = 6
    INFRASTRUCTURE_CORPORATE = 7
    TYPE1 = 8
    STS_SENIOR = 9
    STS_SENIOR_UNRATED = 10
    STS_NON_SENIOR = 11
    NON_STS_SENIOR = 12
    NON_STS = 13
    RESECURITISATION = 14

    def provision(self, rules: RuleSet) -> Provision:
        return rules[f"market.spread.{self.label}"]


_WORDS = (
    "Rated bond or loan",
    "Unrated bond or loan",
    "Covered bond",
    "Exempt issuer or guarantor",
    "Sovereign table",
    "Unrated insurer or bank",
    "Infrastructure project debt",
    "Infrastructure corporate debt",
    "Type 1 securitisation",
    "Senior STS securitisation",
    "Unrated senior STS securitisation",
    "Non-senior STS securitisation",
    "Senior non-STS securitisation",
    "Other securitisation",
    "Re-securitisation",
)


@frozen
class Tabled:
    """Each row's table, or BLANK for none, and its row in that table."""

    treatment: Ints
    step: Ints

    def but(self, where: Bools, treatment: Ints | int, step: Ints | int | None = None) -> "Tabled":
        if not where.any():
            return self
        return Tabled(
            np.where(where, treatment, self.treatment).astype(np.int8),
            self.step if step is None else np.where(where, step, self.step).astype(np.int8),
        )

    def only(self, rows: Ints) -> "Tabled":
        return Tabled(self.treatment[rows], self.step[rows])

    @property
    def is_ordinary(self) -> Bools:
        return (self.treatment == Treatment.RATED) | (self.treatment == Treatment.UNRATED)


def ordinary(step: Ints) -> Tabled:
    return Tabled(np.where(step == BLANK, Treatment.UNRATED, Treatment.RATED).astype(np.int8), step)


def as_infrastructure(
    tabled: Tabled, kind: Ints, rules: RuleSet, is_matching: Bools | bool = False
) -> Tabled:
    """Qualifying debt of step 3 or better, or unrated, moves to its own table (Art. 180(11))."""
    unrated = rules["market.spread.infrastructure_unrated"]
    step = np.where(tabled.step == BLANK, unrated["step"], tabled.step)
    kept = rules["market.spread.matching"]["infrastructure_step"]
    may = tabled.is_ordinary & (np.logical_not(is_matching) | (step == kept))
    for member in (Infrastructure.PROJECT, Infrastructure.CORPORATE):
        treatment = Treatment[f"INFRASTRUCTURE_{member.name}"]
        moves = may & (kind == member) & has_row(treatment.provision(rules), step)
        if moves.any() and is_recognised(member, rules):
            unrated.rely(where=moves & (tabled.step == BLANK))
            tabled = tabled.but(moves, treatment, step)
    return tabled


def is_recognised(kind: Infrastructure, rules: RuleSet) -> bool:
    """Whether the law had this kind of infrastructure on the reporting date."""
    rules["market.infrastructure"].rely(kind.label)
    return rules["market.infrastructure"].flag(kind.label)


def tabled_stress(tabled: Tabled, duration: Floats, rules: RuleSet) -> Floats:
    """Each row's stress; 0 outside the tables, and NaN where it needs a duration and has none."""
    stress = np.zeros(len(duration))
    for code in np.flatnonzero(np.bincount(tabled.treatment + 1)[1:]):
        treatment = Treatment(int(code))
        rows, table = np.flatnonzero(tabled.treatment == code), treatment.provision(rules)
        if treatment is Treatment.EXEMPT:
            stress[rows] = table.number("stress")
        elif treatment is not Treatment.UNRATED_INSURER:
            stress[rows] = table_stress(table, tabled.step[rows], floored(duration[rows], rules))
    return stress


def treatment_words(rules: RuleSet) -> list[str]:
    """`Covered bond, Art. 180(1)` for each treatment that the rule set has."""
    return [
        f"{words}, {article(treatment.provision(rules))}"
        if f"market.spread.{treatment.label}" in rules
        else words
        for treatment, words in zip(Treatment, _WORDS, strict=True)
    ]


def treatment_labels(tabled: Tabled, rules: RuleSet) -> Coded:
    return coded_text(tabled.treatment, treatment_words(rules))


def article(provision: Provision) -> str:
    """The citation, short of the name of the Delegated Regulation and of its amendments."""
    return provision.citation.removeprefix("Delegated Regulation (EU) 2015/35, ").split(", a")[0]
