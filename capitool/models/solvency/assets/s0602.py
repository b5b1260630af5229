"""Template S.06.02, the list of assets, in our own columns."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Ints
from capitool.book.maturity import years_between
from capitool.book.ratings import UNRATED
from capitool.coded import Coded, coded_text, first_given, is_repeat
from capitool.inputs import Inputs
from capitool.models.solvency.assets.ratings import AGENCY_RATINGS, written_steps
from capitool.models.solvency.assets.translation import (
    Translation,
    rows_by_code,
    says,
)
from capitool.models.solvency.ring_fenced.declare import RING_FENCED_FUNDS
from capitool.models.solvency.ring_fenced.funds import REMAINING, fund_key
from capitool.tables.declare import TableSpec
from capitool.tables.table import Table

_QUALIFYING = ("12", "13", "14", "19", "x254", "x256", "x258", "x260")
_ELTIF = ("20", "x262")
_YES = ("1", "y", "yes", "true")
_PREFIX = re.compile(r"^(?:ISIN|CUSIP|SEDOL|WKN|BT|BBGID|RIC|FIGI|OCANNA|CAU/INST|CAU)/")
# The closed list of C0060 but for 3, the ring-fenced funds.
_OTHER_PORTFOLIOS = ("1", "2", "4", "5", "6")
_NO_NUMBER = re.compile(r"n_?a|null|(?:no|non|not)_.*")
_LONGEST = np.timedelta64(150 * 365, "D")


def from_s0602(source: Table, spec: TableSpec, inputs: Inputs, fund: str | None = None) -> Table:
    """`fund` is the one whose holdings the list gives, when it stands in for `lookthrough`."""
    own = Translation(source, spec, inputs.notes)
    details, rows = _details(source, inputs)

    def of(values: Any) -> Any:
        return values if rows is None else values[rows]

    written = source.text("C0040")
    codes = coded_text(written.codes, (_PREFIX.sub("", code) for code in written.categories))
    own.put_ids("C0040", written, unique=fund is None)
    own.put("fund", "C0040", coded_text(np.zeros(len(source), dtype=int), [fund]))
    own.put("fund_code", "C0040", codes, np.zeros(len(source), dtype=bool))
    own.put("value", "C0170", source.numbers("C0170"))
    if fund is None:
        _put_funds(own, inputs)
    own.put_funds()
    own.put("unit_linked", "C0090", says(source.text("C0090"), *_YES, "x91"))
    own.put("long_term", "C0145", says(source.text("C0145"), *_YES))
    for name, code in (("cic", "C0290"), ("country", "C0270"), ("currency", "C0280")):
        own.put(name, code, of(details.text(code)))
    own.put("type", "C0290", np.full(len(source), BLANK))
    own.warn(~of(details.given("C0280")), "line", "no currency, so the reporting one is taken")
    own.put_names("issuer", "C0200", of(details.text("C0200")), of(details.text("C0210")))
    own.put_names("group", "C0240", of(details.text("C0240")), of(details.text("C0250")))
    own.name_buildings("C0200", codes)
    is_listed = of(says(details.text("C0294"), *_YES))
    own.put_issuer_types("C0294", is_listed, of(details.codes("issuer_type")))
    _put_ratings(own, of(details.text("C0340")), of(details.text("C0320")))
    own.put("type1_fund", "C0300", of(says(details.text("C0300"), *_ELTIF)))
    _put_infrastructure(own, of(says(details.text("C0300"), *_QUALIFYING)), inputs)
    own.put("strategic", "strategic", of(details.flags("strategic")))
    own.put("securitisation", "securitisation", of(details.codes("securitisation")))
    own.warn(
        of(says(details.text("C0310"), "2", "3") & ~details.given("strategic")),
        "participation",
        "the ordinary shock, as C0310 does not say whether it is strategic. Add a column strategic",
    )

    term, ends = np.full(len(source), np.nan), of(details.dates("C0390"))
    duration = np.abs(of(details.numbers("C0360")))
    if (date := inputs.settings.date()) is not None:
        start = np.datetime64(date, "D")
        dated = ends - start < _LONGEST
        term[dated] = years_between(start, ends[dated])
    own.put_terms("C0390", term)
    own.put_durations("C0360", duration, np.zeros(len(source), dtype=bool), ~np.isnat(ends))
    return own.table()


def _details(source: Table, inputs: Inputs) -> tuple[Table, Ints | None]:
    """The table that describes the assets, and each position's row in it if it is another."""
    securities = inputs.tables.get("securities")
    if source.has("C0290"):
        return source, None
    if securities is None:
        source.fault_in_whole(
            "without CIC codes (C0290)",
            "them in a column, or the template's table of assets as the table securities",
        )
        return source, None
    rows = source.rows_in("C0040", securities, "C0040")
    source.fault(rows == BLANK, "C0040", "an asset of the table securities")
    securities.fault(
        is_repeat(securities.text("C0040").codes),
        "C0040",
        "an asset that no earlier row has",
    )
    return securities, rows


def _put_ratings(own: Translation, step: Coded, written: Coded) -> None:
    """Where C0340 has no agency's step, the firm has chosen not to use the rating in C0320."""
    rating = coded_text(written.codes, map(AGENCY_RATINGS.standardise, written.categories))
    is_set_aside = (step.codes != BLANK) & (written_steps(step) == BLANK)
    own.put("cqs", "C0340", step)
    own.put("rating", "C0320", rating.where(~is_set_aside))
    own.warn(
        is_set_aside & (rating.codes != BLANK) & ~rating.among([UNRATED]),
        "line",
        "the rating in C0320 is not used, as C0340 says unrated",
    )


def _put_funds(own: Translation, inputs: Inputs) -> None:
    """C0070 also numbers internal funds, which are not ring-fenced unless C0060 says so."""
    source, listing = own.source, inputs.tables.get(RING_FENCED_FUNDS.name)
    known = set() if listing is None else set(map(fund_key, listing.text("id").categories))
    funds, matched, kinds = (source.text(code) for code in ("C0070", "C0080", "C0060"))

    def named(texts: Coded, name: Callable[[str], str | None]) -> Coded:
        return coded_text(
            texts.codes, (name(x) if is_number(x) else None for x in texts.categories)
        )

    def is_number(text: str) -> bool:
        key = fund_key(text)
        return key in known or (key != REMAINING and not _NO_NUMBER.fullmatch(key))

    is_fenced = says(kinds, "3") | kinds.matching("(?i)^(ring.?fenced|rff)")
    is_fenced |= named(funds, lambda x: x if fund_key(x) in known else None).codes != BLANK
    numbered = named(funds, str)
    is_settled = is_fenced | says(kinds, *_OTHER_PORTFOLIOS) | source.given("ring_fenced")
    own.warn(
        (numbered.codes != BLANK) & ~is_settled,
        "line",
        "in a numbered fund (C0070) that is not taken as ring-fenced. If it is, give 3 in C0060 "
        f"or list it in table {RING_FENCED_FUNDS.name}",
    )
    portfolios = named(matched, lambda x: x if fund_key(x) in known else f"matching {x}")
    fenced = first_given(numbered, coded_text(np.zeros(len(source), dtype=int), ["yes"]))
    own.put("ring_fenced", "C0070", first_given(fenced.where(is_fenced), portfolios))
    own.put("matching", "C0080", portfolios.codes != BLANK)


def _put_infrastructure(own: Translation, qualifies: Any, inputs: Inputs) -> None:
    """C0300 does not tell a project from a corporate, which the shocks need."""
    kind = inputs.settings.values["infrastructure_kind"]
    if kind is not None:
        own.put("infrastructure", "C0300", np.where(qualifies, kind, BLANK))
        return
    if (checklist := inputs.tables.get("infrastructure")) is not None:
        qualifies = qualifies & (rows_by_code(own.table(), checklist) == BLANK)
    own.warn(
        qualifies,
        "line",
        "no infrastructure relief, as C0300 does not say whether project or corporate. Set "
        "infrastructure_kind, or fill in the table infrastructure",
    )
