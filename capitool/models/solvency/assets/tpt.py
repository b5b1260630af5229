"""A FinDatEx Tripartite Template in our own columns."""

import numpy as np

from capitool.arrays import BLANK, Floats, Ints, share, sum_by
from capitool.book.currencies import exchange_rate
from capitool.coded import coded_text, first_given
from capitool.inputs import Inputs
from capitool.models.solvency.assets import cic
from capitool.models.solvency.assets.kinds import (
    DEBT,
    AssetType,
    Securitisation,
    Underlying,
    is_one_of,
)
from capitool.models.solvency.assets.tpt_terms import put_terms
from capitool.models.solvency.assets.translation import Translation, meaning, says
from capitool.models.solvency.market.columns import Infrastructure
from capitool.spelling import listed
from capitool.tables.declare import TableSpec
from capitool.tables.table import Table

_SECURITISATIONS = {
    # Code i is an STS position that the EIB or the EIF guarantees, and bears no stress.
    **dict.fromkeys("bi", Securitisation.STS_SENIOR),
    "c": Securitisation.STS_NON_SENIOR,
    "d": Securitisation.RESECURITISATION,
    "e": Securitisation.NON_STS,
    "f": Securitisation.TYPE1,
    **dict.fromkeys("gh", Securitisation.TYPE1_LEGACY),
}
_INFRASTRUCTURE = {
    **dict.fromkeys("12", Infrastructure.PROJECT),
    **dict.fromkeys("34", Infrastructure.CORPORATE),
}
_RATING_OF_STEP = dict(zip("0123456", ("AAA", "AA", "A", "BBB", "BB", "B", "CCC"), strict=True))
_NET_ASSETS_TOLERANCE = 0.02


def from_tpt(source: Table, spec: TableSpec, inputs: Inputs) -> Table:
    own = Translation(source, spec, inputs.notes)
    is_main = not spec.declares("fund")
    own.put_ids("tpt_14", source.text("tpt_14"), unique=is_main)
    # A fund that stands on several lines is looked through on each, whatever id they are given.
    own.put("fund_code", "tpt_14", source.text("tpt_14"), np.zeros(len(source), dtype=bool))
    own.put("fund", "tpt_1", source.text("tpt_1"))
    own.put("currency", "tpt_21", first_given(source.text("tpt_21"), source.text("tpt_4")))
    own.warn(~source.given("tpt_21"), "line", "no currency, so the portfolio's is taken")
    kind = _put_types(own)
    _put_amounts(own, kind, _rates(source, inputs) if is_main else 1.0)
    _put_issuers(own, kind)
    put_terms(own, kind, inputs)
    own.put_funds()
    if is_main:
        _check_net_assets(source, inputs)
    if is_main and len(funds := source.text("tpt_1").categories) > 1:
        inputs.notes.warn(f"TPT: the lines of all its portfolios are added up: {listed(funds)}.")
    return own.table()


def portfolio_currency(source: Table) -> str | None:
    """The currency that all its portfolios are valued in, if there is one."""
    currencies = source.text("tpt_4").categories
    return str(currencies[0]) if len(currencies) == 1 else None


def _check_net_assets(source: Table, inputs: Inputs) -> None:
    """Lines that miss the net asset value suggest that the file is cut short."""
    fund, value = source.text("tpt_1"), source.numbers("tpt_24")
    weight = share(value, source.numbers("tpt_5"), np.nan)
    weight = np.where(np.isnan(value), source.numbers("tpt_26"), weight)
    totals = sum_by(fund.codes + 1, weight, len(fund.categories) + 1)[1:]
    if len(off := np.flatnonzero(np.abs(totals - 1) > _NET_ASSETS_TOLERANCE)):
        names = listed(f"{fund.categories[at]} ({totals[at]:.1%})" for at in off.tolist())
        inputs.notes.warn(f"TPT: the lines do not add up to the net asset value of {names}.")


def _rates(source: Table, inputs: Inputs) -> Floats:
    currency = source.text("tpt_4")
    rates = np.array([exchange_rate(inputs, code) for code in currency.categories], dtype=float)
    for code in np.flatnonzero(np.isnan(rates)):
        row = int(np.argmax(currency.codes == code))
        source.fault(row, "tpt_4", "the reporting currency, or one with a rate in the fx table")
    return np.append(rates, np.nan)[currency.codes]


def _put_types(own: Translation) -> Ints:
    source = own.source
    category = source.text("tpt_131")
    by_category = coded_text(category.codes, [f"XL{code[0]}" for code in category.categories])
    written = source.text("tpt_12")
    is_known = cic.cic_types(written) != BLANK
    codes = first_given(written.where(is_known), by_category)
    kind = cic.cic_types(codes)
    zone, is_share = source.text("tpt_13"), cic.cic_is(codes, "3")
    is_owed = says(category, "l") | (says(source.text("tpt_17b"), "l") & (kind == BLANK))
    stated = np.select(
        [
            is_share & says(zone, "1", "2"),
            is_share & (says(zone, "0", "3") | says(category, "3x")),
            (kind == AssetType.SECURITISATION) & says(source.text("tpt_56"), "j"),
            cic.cic_is(codes, "5") & says(source.text("tpt_56"), *_SECURITISATIONS),
            is_owed & (source.numbers("tpt_24") <= 0),
        ],
        [
            AssetType.EQUITY_TYPE1,
            AssetType.EQUITY_TYPE2,
            AssetType.BOND,
            AssetType.SECURITISATION,
            AssetType.BORROWING,
        ],
        BLANK,
    )
    own.put("cic", "tpt_12", codes)
    own.put("type", "tpt_12", stated)
    own.warn(
        says(source.text("tpt_55"), "c") & cic.cic_is(codes, "2") & ~cic.cic_is(codes, "26", "27"),
        "bond",
        "covered by field 55 but not by CIC, so counted as ordinary",
    )

    beneath, underlying = source.text("tpt_67"), cic.cic_underlyings(codes)
    on_shares = cic.cic_is(beneath, "3") | cic.cic_is(codes, "A1", "B1", "C1", "B4", "C4")
    underlying = np.where(on_shares & (underlying == BLANK), Underlying.EQUITY_TYPE2, underlying)
    is_listed = on_shares & says(source.text("tpt_74"), "1", "2")
    own.put("underlying", "tpt_67", np.where(is_listed, Underlying.EQUITY_TYPE1, underlying))
    own.put("securitisation", "tpt_56", meaning(source.text("tpt_56"), _SECURITISATIONS))
    own.put("qualifying_unlisted", "tpt_134", says(source.text("tpt_134"), "1"))
    own.put("subordinated", "tpt_58", says(source.text("tpt_58"), "y"))
    own.put("defaulted", "tpt_40", says(source.text("tpt_40"), "defaulted"))
    rolled = source.text("tpt_65")
    own.put("rolled", "tpt_65", says(rolled, "y"), says(rolled, "y", "n", "epm"))
    is_said = says(rolled, "y", "n", "epm") & (kind == AssetType.DERIVATIVE)
    own.put("hedge", "tpt_65", is_said & ~says(rolled, "epm"), is_said)
    infrastructure = meaning(source.text("tpt_132"), _INFRASTRUCTURE)
    own.put("infrastructure", "tpt_132", infrastructure)
    own.warn(infrastructure != BLANK, "line", "qualifying infrastructure on the manager's word")
    return np.where(stated == BLANK, kind, stated)


def _put_amounts(own: Translation, kind: Ints, rate: Floats | float) -> None:
    source = own.source
    value, net_assets = source.numbers("tpt_24"), source.numbers("tpt_5")
    weight, exposure = source.numbers("tpt_26"), source.numbers("tpt_28")
    value = np.where(np.isnan(value), weight * net_assets, value)
    source.require(np.isnan(value), "tpt_24", "or fields 26 and 5")
    exposure = np.where(np.isnan(exposure), source.numbers("tpt_30") * net_assets, exposure)
    own.put("value", "tpt_24", value * rate)
    own.put(
        "weight", "tpt_26", np.where(np.isnan(weight), share(value, net_assets, np.nan), weight)
    )
    # Some managers sign the duration of a leg that pays, some its exposure, and some both.
    pays = (kind == AssetType.DERIVATIVE) & (source.numbers("tpt_90") < 0)
    own.put("exposure", "tpt_28", np.where(pays, -np.abs(exposure), exposure) * rate)

    redemption = source.numbers("tpt_41")
    is_debt = is_one_of(kind, *DEBT)
    own.warn(is_debt & (redemption == 0), "bond", "the redemption rate is 0; par is taken")
    nominal = source.numbers("tpt_19") * share(value, source.numbers("tpt_22"), np.nan)
    nominal = nominal * np.where((redemption > 0) & (redemption < 2), redemption, 1.0)
    own.put("nominal", "tpt_19", np.where(is_debt & (nominal * value > 0), nominal * rate, np.nan))


def _put_issuers(own: Translation, kind: Ints) -> None:
    source = own.source
    for name, named, coded, how in (("issuer", 46, 47, 48), ("group", 49, 50, 51)):
        known = source.text(f"tpt_{coded}").where(~says(source.text(f"tpt_{how}"), "9"))
        own.put_names(name, f"tpt_{named}", source.text(f"tpt_{named}"), known)
    own.name_buildings("tpt_46", source.text("tpt_14"))
    own.put("country", "tpt_52", source.text("tpt_52"))
    is_guaranteed = says(source.text("tpt_57"), "y") & is_one_of(kind, *DEBT)
    is_private = is_guaranteed & (kind != AssetType.GOVERNMENT_BOND)
    own.warn(is_private, "line", "guaranteed by its state on the manager's word (field 57)")
    is_listed = is_guaranteed & cic.cic_is(source.text("tpt_12"), "13", "14")
    own.put("state_guaranteed", "tpt_57", is_guaranteed)
    own.put_issuer_types("tpt_57", is_listed, source.codes("issuer_type"))
    by_eib = (kind == AssetType.SECURITISATION) & says(source.text("tpt_56"), "i")
    if by_eib.any():
        own.put("guarantor", "tpt_56", coded_text(np.where(by_eib, 0, BLANK), ["EIB"]))
        own.put("cover", "tpt_56", np.where(by_eib, 1.0, np.nan))
    # A credit derivative is stressed by its reference's step; field 59 is its counterparty's.
    step, reference = source.text("tpt_59"), source.text("tpt_89")
    is_credit = kind == AssetType.CREDIT_DERIVATIVE
    codes = np.where(reference.codes == BLANK, BLANK, reference.codes + len(step.categories))
    words = [*step.categories, *reference.categories]
    own.put("cqs", "tpt_59", coded_text(np.where(is_credit, codes, step.codes), words))
    ratings = [_RATING_OF_STEP.get(word) for word in step.categories]
    own.put("issuer_rating", "tpt_59", coded_text(np.where(is_credit, step.codes, BLANK), ratings))
