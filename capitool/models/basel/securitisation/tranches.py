"""The weight of each tranche that the bank might keep (CRR Art. 254 to 267)."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.models.basel.model import Book
from capitool.models.basel.securitisation.deals import Deals
from capitool.models.basel.securitisation.formulas import (
    irba_p,
    simplified_formula,
    supervisory_formula,
)
from capitool.models.basel.securitisation.pools import Pools
from capitool.models.basel.weights.parties import by_step
from capitool.rules.ruleset import Provision, RuleSet

# The provision and the name of each method: by the rules' age, then by whether the pool is IRB.
_METHODS = {
    (False, False): ("sec_sa", "SEC-SA"),
    (False, True): ("sec_irba", "SEC-IRBA"),
    (True, False): ("concentration_ratio", "standardised look-through"),
    (True, True): ("supervisory_formula", "supervisory formula"),
}


@frozen
class TrancheWeights:
    # NaN under the Basel II methods.
    p: Floats
    before_cap: Floats
    weight: Floats


def method_of(rules: RuleSet, is_irb: bool) -> tuple[Provision, str]:
    provision, name = _METHODS[rules["securitisation.method"].flag("supervisory_formula"), is_irb]
    return rules[f"securitisation.{provision}"], name


def weigh_tranches(
    book: Book, deals: Deals, pools: Pools, step: Ints, halved_p: Bools
) -> TrancheWeights:
    """`step` is each tranche's own rating; `halved_p` marks the deals eased in the output floor."""
    rules, deal = book.rules, deals.tranche_deal
    method, is_irb = rules["securitisation.method"], pools.is_irb[deal]
    method.rely("irb_share", "highest_weight", where=len(deals) > 0)
    for kind in (False, True):
        method_of(rules, kind)[0].rely(where=pools.is_irb == kind)
    highest, is_known = method.number("highest_weight"), ~np.isnan(pools.capital[deal])
    average = pools.capital[deal] / rules["capital"].number("ratio")
    if method.flag("supervisory_formula"):
        weight = np.where(is_known, _basel2(rules, deals, pools, average, step), highest)
        return TrancheWeights(np.full(len(deal), np.nan), weight, weight)

    is_senior = deals.detach == 1
    is_sts = pools.is_sts[deal] & is_senior
    by_irb, by_table = rules["securitisation.sec_irba"], rules["securitisation.sec_sa"]
    capital, in_default = np.nan_to_num(pools.capital[deal]), pools.defaulted_share[deal]
    lgd = np.nan_to_num(pools.lgd[deal])
    irb_p = irba_p(
        capital, pools.effective_number[deal], lgd, pools.maturity[deal], is_senior, by_irb
    )
    irb_p = np.maximum(irb_p * np.where(is_sts, by_irb["sts_scale"], 1), by_irb["least_p"])
    p = np.where(is_irb, irb_p, _plain_or_sts(by_table, "p", is_sts))
    if halved_p.any():
        rules["floor.securitisation"].rely()
        p = np.where(halved_p[deal], _plain_or_sts(rules["floor.securitisation"], "p", is_sts), p)
    with_defaults = (1 - in_default) * capital + in_default * by_table["defaulted_capital"]
    capital = np.where(is_irb, capital, with_defaults)
    weight = highest * simplified_formula(capital, p, deals.attach, deals.detach)
    floor = np.where(is_irb, *(_plain_or_sts(rule, "floor", is_sts) for rule in (by_irb, by_table)))
    weight = np.where(is_known, np.clip(weight, floor, highest), highest)
    capped = is_senior & (average < weight)
    rules["securitisation.caps"].rely(where=capped)
    return TrancheWeights(p, weight, np.where(capped, average, weight))


def _plain_or_sts(rule: Provision, key: str, is_sts: Bools) -> Floats:
    return np.where(is_sts, rule.number(f"sts_{key}"), rule.number(key))


def _basel2(rules: RuleSet, deals: Deals, pools: Pools, average: Floats, step: Ints) -> Floats:
    deal, highest = deals.tranche_deal, rules["securitisation.method"].number("highest_weight")
    rated = by_step(rules["securitisation.concentration_ratio"], step)
    weight = np.where(step == BLANK, average / deals.detach, rated)
    if (irb := pools.is_irb[deal]).any():
        rule, deal = rules["securitisation.supervisory_formula"], deal[irb]
        pool = pools.capital[deal], pools.effective_number[deal], pools.lgd[deal]
        found = supervisory_formula(*pool, deals.attach[irb], deals.detach[irb], rule)
        weight[irb] = np.maximum(highest * found, rule["floor"])
    return np.minimum(weight, highest)
