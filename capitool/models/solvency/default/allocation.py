"""What each exposure adds to default risk: its Euler share, and the change if it were gone.

A name keeps its probability of default throughout, which is exact where it has one rating.
"""

import numpy as np

from capitool.arrays import BLANK, Floats, Ints, share, sum_by
from capitool.coded import numbered
from capitool.models.solvency.default import variance
from capitool.models.solvency.default.charge import TYPE1, TYPE2, DefaultRisk
from capitool.models.solvency.default.declare import Exposure
from capitool.rules.ruleset import Provision, RuleSet


def default_parts(risk: DefaultRisk, rules: RuleSet) -> dict[str, Floats]:
    """Each exposure's part of the two charges."""
    names, rule, loss = risk.names, rules[TYPE1], risk.losses.loss_given_default
    parts = variance.variance_parts(names.loss, names.probability, rule)
    if variance.band_of(np.sqrt(parts.sum()), names.loss.sum(), rule) == len(rule["multiples"]):
        parts = names.loss
    per_unit = risk.charges[TYPE1].gross * share(parts, names.loss * parts.sum())
    type1 = np.zeros(len(loss))
    type1[risk.is_type1] = loss[risk.is_type1] * per_unit[names.of_exposure]

    factor = np.where(risk.is_type1, 0.0, rules[TYPE2].number("other"))
    factor[risk.exposures.of(Exposure.OVERDUE_INTERMEDIARY)] = rules[TYPE2].number("overdue")
    if (is_defaulted := risk.exposures.of(Exposure.DEFAULTED_LOAN)).any():
        factor[is_defaulted] = rules["default.defaulted_loan"].number("charge")
    return {TYPE1: type1, TYPE2: loss * factor}


def type1_without(risk: DefaultRisk, owner: Ints, owners: int, rule: Provision) -> Floats:
    """The type 1 charge with each owner's exposures gone. BLANK owns those that stay."""
    names, owner = risk.names, owner[risk.is_type1]
    loss = risk.losses.loss_given_default[risk.is_type1]
    is_owned, count = owner != BLANK, max(len(names.loss), 1)
    pair, keys = numbered((owner * count + names.of_exposure)[is_owned])
    (whose, name), gone = np.divmod(keys, count), sum_by(pair, loss[is_owned], len(keys))

    # The variance is a quadratic form in the names' losses: expand it round what is taken out.
    inter = variance.inter_sums(names.loss, names.probability, rule)[name]
    intra = variance.intra_factor(names.probability, rule)[name]
    change = sum_by(whose, gone * (intra * (gone - 2 * names.loss[name]) - 2 * inter), owners)
    change += _between_levels(whose, names.probability[name], gone, owners, rule)

    before = variance.variance_parts(names.loss, names.probability, rule).sum()
    total = np.maximum(names.loss.sum() - sum_by(whose, gone, owners), 0.0)
    return variance.type1_charge(np.sqrt(np.maximum(before + change, 0.0)), total, rule)


def _between_levels(
    whose: Ints, probability: Floats, gone: Floats, owners: int, rule: Provision
) -> Floats:
    """By owner, V_inter of its own losses: a sum over the pairs of its levels of probability."""
    levels, level = np.unique(probability, return_inverse=True)
    keys, entry = np.unique(whose * len(levels) + level, return_inverse=True)
    (whose, level), loss = np.divmod(keys, max(len(levels), 1)), sum_by(entry, gone, len(keys))
    # An owner's entries stand together, so each is paired with the run that it stands in.
    sizes = np.bincount(whose)[whose]
    left = np.repeat(np.arange(len(keys)), sizes)
    right = np.arange(len(left)) + (np.searchsorted(whose, whose) - (sizes.cumsum() - sizes))[left]
    between = variance.inter_factor(levels[level[left]], levels[level[right]], rule)
    return sum_by(whose[left], between * loss[left] * loss[right], owners)
