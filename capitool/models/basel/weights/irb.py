"""Foundation and advanced IRB: the floors and adjustments that feed the formula."""

import numpy as np

from capitool.arrays import Bools, Floats, Ints
from capitool.frozen import frozen
from capitool.models.basel.choices import (
    COMPANIES,
    FINANCIAL,
    SOVEREIGN_LIKE,
    SPECIALISED,
    ExposureClass,
)
from capitool.models.basel.law import Weights, among, in_force, threshold
from capitool.models.basel.maturity import formula_maturity
from capitool.models.basel.model import Book
from capitool.models.basel.weights.formula import asset_correlation, irb_weight, size_reduction
from capitool.rules.ruleset import RuleSet

# The kinds of collateral that set an LGD, in the order of the columns of `secured`.
SECURITY_KINDS = ("financial", "receivables", "real_estate", "other_physical")


@frozen
class Parameters:
    """What went into the formula and what came out, for some rows of the book."""

    rows: Ints
    pd: Floats
    lgd: Floats
    # These two are NaN for a defaulted loan.
    correlation: Floats
    maturity: Floats
    weight: Floats
    loss: Floats

    def spread(self, values: Floats, loans: int) -> Floats:
        """One of these columns over the whole book, blank on the other rows."""
        if not len(self.rows):
            return np.broadcast_to(np.nan, loans)
        column = np.full(loans, np.nan)
        column[self.rows] = values
        return column


def weigh_by_formula(book: Book, weights: Weights) -> Parameters:
    found = irb_parameters(book, np.flatnonzero(book.uses_formula))
    defaulted, advanced = book.defaulted[found.rows], book.is_advanced[found.rows]
    formula, in_default = book.rules["irb.formula"], book.rules["irb.defaulted"]
    for which, label, rule in (
        (~defaulted & ~advanced, "foundation IRB formula", formula),
        (~defaulted & advanced, "advanced IRB formula", formula),
        (defaulted & ~advanced, "defaulted, foundation IRB: the LGD is expected loss", in_default),
        (defaulted & advanced, "defaulted, advanced IRB: 12.5 × (LGD − ELBE)", in_default),
    ):
        weights.settle_rows(found.rows[which], found.weight[which], found.loss[which], label, rule)
    if book.loans.has("lgd"):
        book.assume(
            book.uses_formula & ~book.is_advanced & book.loans.given("lgd"),
            "Foundation IRB takes the supervisory LGD, not the column lgd: {loans}.",
        )
    return found


def irb_parameters(book: Book, rows: Ints, secured: Floats | None = None) -> Parameters:
    """`secured` has, for each of the rows, the share secured by each kind of collateral."""
    if not len(rows):
        return Parameters(rows, *np.empty((6, 0)))
    rules, classes, defaulted = book.rules, book.exposure_class[rows], book.defaulted[rows]
    is_large = _is_large_financial(book, rows)
    lgd = _loss_given_default(book, rows, is_large, secured)
    pd = floored_pd(np.where(defaulted, 1.0, book.pd[rows]), classes, rules)
    correlation = _correlation(book, rows, pd) * financial_multiplier(is_large, rules)
    maturity, ratio = formula_maturity(book, rows), rules["capital"].number("ratio")
    weight = irb_weight(
        np.where(defaulted, 0.0, pd), lgd, correlation, maturity, rules["irb.formula"], ratio
    )
    loss = pd * lgd
    if defaulted.any():
        estimated = defaulted & book.is_advanced[rows]
        loss = np.where(estimated, book.loans.numbers("elbe")[rows], loss)
        weight = np.where(defaulted, np.maximum(lgd - loss, 0) / ratio, weight)
        correlation, maturity = (np.where(defaulted, np.nan, x) for x in (correlation, maturity))
    return Parameters(rows, pd, lgd, correlation, maturity, weight, loss)


def floored_pd(pd: Floats, classes: Ints, rules: RuleSet) -> Floats:
    rule = rules["irb.pd_floor"]
    raised = (pd < rule["floor"]) & ~among(classes, SOVEREIGN_LIKE)
    rule.rely(where=raised)
    return np.where(raised, rule["floor"], pd)


def senior_lgd(classes: Ints, is_large_financial: Bools, rules: RuleSet) -> Floats:
    """The supervisory LGD of a senior, unsecured claim."""
    rule = rules["irb.foundation_lgd"]
    is_company = among(classes, COMPANIES) & ~is_large_financial
    return np.where(is_company, rule.number("corporate"), rule.number("other"))


def financial_multiplier(is_large: Bools, rules: RuleSet) -> Floats | float:
    if not is_large.any() or (rule := in_force(rules, "irb.financial")) is None:
        return 1.0
    rule.rely()
    return np.where(is_large, rule.number("multiplier"), 1.0)


def _is_large_financial(book: Book, rows: Ints) -> Bools:
    loans = book.loans
    is_large = loans.flags("large_financial")[rows]
    unsaid = book.uses_formula & book.of(*FINANCIAL) & ~loans.given("large_financial")
    if unsaid.any() and in_force(book.rules, "irb.financial"):
        rule = book.rules["irb.large_financial"]
        rule.rely(where=unsaid & loans.given("total_assets"))
        by_assets = loans.numbers("total_assets") >= threshold(rule, "assets", book.inputs)
        is_large = is_large | (unsaid & by_assets)[rows]
        book.warn(
            unsaid & ~loans.given("total_assets"),
            "With neither large_financial nor total_assets, the borrower is taken as a small, "
            "regulated financial entity: {loans}.",
        )
    return is_large


def _correlation(book: Book, rows: Ints, pd: Floats) -> Floats:
    rules, classes = book.rules, book.exposure_class[rows]
    highest: Floats | float = rules["irb.formula"].number("correlation_high")
    is_hvcre = classes == int(ExposureClass.HVCRE)
    if is_hvcre.any() and (hvcre := in_force(rules, "irb.hvcre")):
        hvcre.rely()
        highest = np.where(is_hvcre, hvcre.number("correlation_high"), highest)
    correlation = asset_correlation(pd, highest, rules["irb.formula"])
    if not book.loans.has("sales"):
        return correlation
    size = rules["irb.size"]
    sales = np.where(among(classes, COMPANIES), book.loans.numbers("sales")[rows], np.nan)
    if np.isnan(sales).all():
        return correlation
    least, most = (threshold(size, key, book.inputs) for key in ("least", "most"))
    size.rely(where=sales < most)
    return correlation - size_reduction(sales, least, most, size)


def own_lgd(book: Book, rows: Ints) -> Floats:
    """The bank's estimate: for a downturn if it gives one."""
    downturn = book.loans.numbers("lgd_downturn")[rows]
    return np.where(np.isnan(downturn), book.loans.numbers("lgd")[rows], downturn)


def _loss_given_default(book: Book, rows: Ints, is_large: Bools, secured: Floats | None) -> Floats:
    rules, advanced, junior = book.rules, book.is_advanced[rows], book.subordinated[rows]
    supervisory = rules["irb.foundation_lgd"]
    supervisory.rely(where=~advanced)
    senior = senior_lgd(book.exposure_class[rows], is_large, rules)
    lgd = np.where(junior, supervisory.number("subordinated"), senior)
    if secured is not None:
        rule = rules["collateral.foundation"]
        rule.rely(where=~advanced)
        as_senior, as_junior = (
            secured @ rule.array(key, SECURITY_KINDS) for key in ("lgd", "subordinated_lgd")
        )
        lgd = lgd * (1 - secured.sum(axis=1)) + np.where(junior, as_junior, as_senior)
    if not advanced.any():
        return lgd
    own = own_lgd(book, rows)
    return np.where(advanced, np.maximum(own, _lgd_floor(book, rows, own, secured)), lgd)


def _lgd_floor(book: Book, rows: Ints, own: Floats, secured: Floats | None) -> Floats:
    if (rule := in_force(book.rules, "irb.lgd_floor")) is None:
        return np.zeros(len(rows))
    classes = book.exposure_class[rows]
    floor = np.full(len(rows), rule.number("unsecured"))
    if secured is not None:
        floor = floor * (1 - secured.sum(axis=1)) + secured @ rule.array("secured", SECURITY_KINDS)
    floor[among(classes, SOVEREIGN_LIKE)] = 0
    binds = book.is_advanced[rows] & (own < floor)
    rule.rely(where=binds)
    if easing := in_force(book.rules, "irb.specialised_lgd_floor"):
        eased = among(classes, SPECIALISED)
        easing.rely(where=binds & eased)
        floor[eased] *= easing.number("factor")
    return floor
