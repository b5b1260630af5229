"""Which positions are one single name (Art. 182(1))."""

import numpy as np

from capitool.arrays import BLANK, Bools, Ints
from capitool.coded import Coded, coded_text, first_given, is_repeat
from capitool.models.solvency.assets.positions import Positions

_NO_NAME = r"(?i)^(none|null|n/?a|unknown|not (applicable|available)|no (group|issuer|name))$"


def single_names(positions: Positions) -> Coded:
    """The group, else the issuer, else the id. Case does not part two spellings of a name."""
    group, issuer = positions.text("group"), positions.text("issuer")
    if positions.has("group_code") or positions.has("issuer_code"):
        group, issuer = _by_codes(positions)
    if len(group.categories) and len(issuer.categories):
        # An issuer whose group is given on one row is in that group on the others.
        codes = _first_by(issuer, group.codes)[issuer.codes]
        group = Coded(np.where(group.codes == BLANK, codes, group.codes), group.categories)
    name = first_given(group, issuer)
    folded = coded_text(np.arange(len(name.categories)), name.categories.lowered())
    if len(folded.categories) < len(folded):
        spellings = name.categories[~is_repeat(folded.codes)]
        name = Coded(np.append(folded.codes, BLANK)[name.codes], spellings)
    is_held = positions.from_table("assets") | positions.from_table("lookthrough")
    if not (is_held & (name.codes == BLANK)).any():
        return name
    return first_given(name, positions.text("id"))


def is_named(positions: Positions) -> Bools:
    names = ("issuer", "group", "issuer_code", "group_code")
    return np.logical_or.reduce([positions.given(name) for name in names])


def real_names(names: Coded) -> Coded:
    """Without what a mandatory field holds where there is no name."""
    return names.where(~names.matching(_NO_NAME))


def real_codes(codes: Coded) -> Coded:
    """Bare codes. `NO LEI` or `99999` would make one issuer of all the lines that have none."""

    def bare(text: str) -> str | None:
        code = text.upper().removeprefix("LEI/")
        is_code = len(code) > 4 and len(set(code)) > 1 and " " not in code
        return code if is_code and any(map(str.isdigit, code)) else None

    return coded_text(codes.codes, map(bare, codes.categories))


def _by_codes(positions: Positions) -> tuple[Coded, Coded]:
    """Groups and issuers under the first name that their code has, in any table or column."""
    codes = real_codes(_stacked(positions.text("group_code"), positions.text("issuer_code")))
    names = _stacked(positions.text("group"), positions.text("issuer"))
    # A name has the code that any row gives it.
    known = np.where(codes.codes == BLANK, _first_by(names, codes.codes)[names.codes], codes.codes)
    codes = Coded(known, codes.categories)
    named = Coded(_first_by(codes, names.codes)[codes.codes], names.categories)
    both = first_given(first_given(named, names), codes)
    return both[: len(positions)], both[len(positions) :]


def _stacked(upper: Coded, lower: Coded) -> Coded:
    shifted = np.where(lower.codes == BLANK, BLANK, lower.codes + len(upper.categories))
    return coded_text(np.append(upper.codes, shifted), upper.categories + lower.categories)


def _first_by(keys: Coded, values: Ints) -> Ints:
    """By key, the first value that is not BLANK. The last entry serves for a blank key."""
    rows = np.flatnonzero((keys.codes != BLANK) & (values != BLANK))[::-1]
    first = np.full(len(keys.categories) + 1, BLANK)
    first[keys.codes[rows]] = values[rows]
    return first
