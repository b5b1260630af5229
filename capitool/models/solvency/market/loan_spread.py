"""A bank's loans as an insurer would see them: spread stress without and with guarantees."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats
from capitool.book.currencies import currencies_of
from capitool.book.guarantees import Guarantees
from capitool.coded import Coded
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets.places import places_of
from capitool.models.solvency.assets.ratings import rating_steps
from capitool.models.solvency.market import debt
from capitool.models.solvency.market.cover import Earns, assess_cover
from capitool.models.solvency.market.debt import Treatment
from capitool.rules.ruleset import RuleSet
from capitool.tables.table import Table


@frozen
class LoanSpread:
    # By loan: the share of its value lost, NaN with no duration; and its table without cover.
    without: Floats
    with_cover: Floats
    rule: Coded
    # By guarantee: what it earns or why nothing, and the share that it frees of any stress.
    reason: Coded
    relief: Floats


def loan_spread(
    loans: Table,
    guarantees: Guarantees,
    rules: RuleSet,
    inputs: Inputs,
    *,
    duration: Floats | None = None,
    government: Bools | None = None,
    exempt: Bools | None = None,
) -> LoanSpread:
    """`government` marks loans to central governments, `exempt` to listed development banks."""
    duration = loans.numbers("duration") if duration is None else duration
    step = rating_steps(loans.text("rating"), rules)
    tabled = debt.ordinary(step)
    if government is not None:
        places, country = places_of(rules), loans.text("country")
        at_home = government & places.in_own_currency(country, currencies_of(loans, inputs))
        tabled = tabled.but(at_home & (step != BLANK), Treatment.SOVEREIGN)
        tabled = tabled.but(at_home & country.among(places.eea), Treatment.EXEMPT)
    if exempt is not None:
        tabled = tabled.but(exempt, Treatment.EXEMPT)
    tabled = debt.as_infrastructure(tabled, loans.codes("infrastructure"), rules)
    without = debt.tabled_stress(tabled, duration, rules)

    cover, covered = assess_cover(loans, guarantees, rules, inputs), without
    if (is_regional := cover.best == Earns.REGIONAL).any():
        regional = rules["market.spread.regional"]
        regional.rely()
        moved = tabled.but(is_regional, Treatment.SOVEREIGN, regional["step"])
        covered = np.minimum(debt.tabled_stress(moved, duration, rules), without)
    return LoanSpread(
        without,
        covered * (1 - cover.exempt_share),
        debt.treatment_labels(tabled, rules),
        cover.reasons,
        cover.relief,
    )
