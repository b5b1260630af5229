"""Standardised weights of states, public bodies, banks and companies (CRR Art. 114 to 122).

A borrower and a guarantor are weighed by the same tables, so both come here as a `Party`.
"""

import datetime

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.guarantees import Terms
from capitool.book.guarantors import IMPLIED_TYPE, GuarantorType
from capitool.book.ratings import SCALE, second_best_notch
from capitool.coded import Coded
from capitool.frozen import frozen
from capitool.models.basel.choices import COMPANIES, BankGrade, ExposureClass
from capitool.models.basel.law import Weights, among, in_force
from capitool.rules.ruleset import Provision, RuleSet
from capitool.tables.table import Table


@frozen
class Party:
    """Borrowers or guarantors. The rarer facts are read from `source`, under `prefix`."""

    source: Table | Terms
    prefix: str
    exposure_class: Ints
    # The credit quality step, from 0; BLANK if unrated.
    step: Ints
    # The currency of the claim on the party.
    currency: Coded
    # Whether a claim on a bank is short enough for the lower weights.
    is_short: Bools

    def of(self, *classes: ExposureClass) -> Bools:
        return among(self.exposure_class, classes)

    def sovereign_step(self, rules: RuleSet) -> Ints:
        return rating_steps(self.source.text(f"{self.prefix}sovereign_rating"), rules)


def quality_steps(notch: Ints, rules: RuleSet) -> Ints:
    worst = [SCALE.index(symbol) for symbol in rules["sa.ratings"]["worst"]]
    steps = np.searchsorted(worst, np.arange(len(SCALE)))
    return np.append(steps, BLANK).astype(np.int8).take(notch)


def rating_steps(ratings: Coded, rules: RuleSet) -> Ints:
    return quality_steps(second_best_notch(ratings), rules)


def by_step(rule: Provision, step: Ints) -> Floats:
    """The table's weight for each step; for the unrated, NaN unless the table has one."""
    return np.append(rule.array("by_step"), rule.values.get("unrated", np.nan)).take(step)


def on_and_off_the_list(names: Coded) -> tuple[Bools, Bools]:
    """The development banks that are known by name to be on today's 0 % list, and to be off it."""
    on, off = (
        names.among([name for name, kind in IMPLIED_TYPE.items() if kind is wanted])
        for wanted in (GuarantorType.MDB_ZERO, GuarantorType.MDB)
    )
    return on, off


def listed_classes(classes: Ints, names: Coded, rules: RuleSet) -> Ints:
    """A bank on today's 0 % list is an ordinary MDB under rules from before it joined."""
    rule = rules["sa.not_yet_zero"]
    if not rule["names"]:
        return classes
    too_early = (classes == int(ExposureClass.MDB_ZERO)) & names.among(rule["names"])
    rule.rely(where=too_early)
    return np.where(too_early, int(ExposureClass.MDB), classes)


def weigh_parties(party: Party, rules: RuleSet, weights: Weights) -> None:
    """Settle every pending row whose class has a table here."""
    present = np.bincount(party.exposure_class[weights.pending], minlength=len(ExposureClass))
    for classes, weigh in (
        ((ExposureClass.SOVEREIGN,), _sovereigns),
        ((ExposureClass.MDB_ZERO, ExposureClass.MDB), _development_banks),
        ((ExposureClass.INTERNATIONAL_ORGANISATION,), _organisations),
        ((ExposureClass.REGIONAL_GOVERNMENT, ExposureClass.PUBLIC_ENTITY), _public_bodies),
        ((ExposureClass.INSTITUTION,), _banks),
        ((*COMPANIES, ExposureClass.INSURER), _companies),
    ):
        if present[list(classes)].any():
            weigh(party, party.of(*classes) & weights.pending, rules, weights)


def unsaid(party: Party, rules: RuleSet, where: Bools) -> dict[str, Bools]:
    """What is assumed for want of a column, in words, and the rows of which it is."""
    banks = party.of(ExposureClass.INSTITUTION) & where
    public = party.of(ExposureClass.REGIONAL_GOVERNMENT, ExposureClass.PUBLIC_ENTITY) & where
    if not (banks | public).any():
        return {}
    unrated = party.step == BLANK
    graded = banks & unrated & ("sa.bank_grade" in rules)
    by_state = banks & ~graded & ~party.is_short & (unrated | (not in_force(rules, "sa.bank")))
    grade, state = (party.prefix + name for name in ("bank_grade", "sovereign_rating"))
    no_grade, no_state = (~party.source.given(name) for name in (grade, state))
    abroad = graded & ~no_grade & no_state & ~_is_domestic(party, rules["sa.own_currency"])
    return {
        f"With no {grade}, an unrated bank is taken as grade C, the worst": graded & no_grade,
        f"With no {state}, the state of a bank or public body is taken as unrated": (
            (by_state | (public & unrated)) & no_state
        ),
        f"With no {state}, an unrated bank's weight is not raised to its state's, as it must be "
        "for a claim in foreign currency": abroad,
    }


def _sovereigns(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    own = rules["sa.own_currency"]
    states = [entry.split(":")[0] for entry in own["states"]]
    at_home = party.source.text(f"{party.prefix}country").among(states) & _is_domestic(party, own)
    weights.settle(where & at_home, own["weight"], "a state in its own currency", own)
    score = party.source.numbers(f"{party.prefix}oecd_score")
    scored, scores = (party.step == BLANK) & ~np.isnan(score), rules["sa.export_credit_score"]
    by_score = scores.array("by_score")[np.nan_to_num(score).astype(int)]
    weights.settle(where & scored, by_score, "sovereign, by export credit score", scores)
    _rated_or_not(party, where, "sovereign", rules["sa.sovereign"], weights)


def _is_domestic(party: Party, rule: Provision) -> Bools:
    own = dict(entry.split(":") for entry in rule["states"])
    today = rule.date or datetime.date.max
    own |= {code: "EUR" for code, day in rule["euro_from"].items() if code in own and day <= today}
    country = party.source.text(f"{party.prefix}country")
    # −2 matches no currency code, not even a blank one.
    home = party.currency.categories.positions(own.get(code) for code in country.categories)
    home = np.append(np.where(home == BLANK, -2, home), -2)
    flag = f"{party.prefix}domestic_currency"
    inferred = home[country.codes] == party.currency.codes
    return np.where(party.source.given(flag), party.source.flags(flag), inferred)


def _development_banks(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    zero, listed = rules["sa.zero_mdb"], party.of(ExposureClass.MDB_ZERO)
    weights.settle(where & listed, zero["weight"], "development bank on the 0 % list", zero)
    _rated_or_not(party, where, "development bank", rules["sa.mdb"], weights)


def _organisations(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    rule = rules["sa.international_organisation"]
    weights.settle(where, rule["weight"], "international organisation", rule)


def _public_bodies(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    if outside := in_force(rules, "sa.non_equivalent"):
        flagged = party.source.flags(f"{party.prefix}non_equivalent")
        weights.settle(where & flagged, outside["weight"], "public body, not equivalent", outside)
    weights.settle_by_step(where, party.step, "public body, rated", rules["sa.public_entity"])
    _by_sovereign(party, where, "public body", rules, weights)


def _banks(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    short = rules["sa.short_bank"]
    if rule := in_force(rules, "sa.bank"):
        weights.settle_by_step(where & party.is_short, party.step, "bank, rated, short term", short)
        weights.settle_by_step(where, party.step, "bank, rated", rule)
    if grades := in_force(rules, "sa.bank_grade"):
        weights.settle(where, _graded(party, grades, rules), "bank, unrated, by grade", grades)
        return
    weights.settle(where & party.is_short, short["unrated"], "bank, short term", short)
    _by_sovereign(party, where, "bank", rules, weights)


def _graded(party: Party, rule: Provision, rules: RuleSet) -> Floats:
    # A blank is code −1, the last grade: the law's own answer when nothing is known of a bank.
    grade = party.source.codes(f"{party.prefix}bank_grade")
    long, short = (rule.array(term, BankGrade.labels())[grade] for term in ("long", "short"))
    state = party.sovereign_step(rules)
    abroad = party.source.given(f"{party.prefix}sovereign_rating")
    abroad = abroad & ~_is_domestic(party, rules["sa.own_currency"])
    least = np.where(abroad, by_step(rules["sa.sovereign"], state), 0.0)
    return np.maximum(np.where(party.is_short, short, long), least)


def _companies(party: Party, where: Bools, rules: RuleSet, weights: Weights) -> None:
    rule = rules["sa.corporate"]
    if floor := in_force(rules, "sa.corporate_sovereign_floor"):
        state = by_step(rules["sa.sovereign"], party.sovereign_step(rules))
        worse = where & (party.step == BLANK) & (state > rule["unrated"])
        weights.settle(worse, state, "corporate, unrated, as its state", floor)
    _rated_or_not(party, where, "corporate", rule, weights)


def _by_sovereign(party: Party, where: Bools, noun: str, rules: RuleSet, weights: Weights) -> None:
    rule = rules["sa.by_sovereign"]
    weight = by_step(rule, party.sovereign_step(rules))
    weights.settle(where, weight, f"{noun}, by its state's rating", rule)


def _rated_or_not(party: Party, where: Bools, noun: str, rule: Provision, weights: Weights) -> None:
    weights.settle(where & (party.step == BLANK), rule["unrated"], f"{noun}, unrated", rule)
    weights.settle_by_step(where, party.step, f"{noun}, rated", rule)
