"""Who stands behind each position: its single name, credit quality step and public standing."""

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints
from capitool.book.guarantee_columns import GUARANTEE_COLUMNS
from capitool.book.guarantees import read_guarantees
from capitool.book.guarantors import GUARANTORS, IMPLIED_TYPE
from capitool.coded import Coded, first_given
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.assets.balance_sheet import BalanceSheet
from capitool.models.solvency.assets.cic import cic_is, cic_issuers
from capitool.models.solvency.assets.kinds import DEBT, AssetType, IssuerType, is_one_of
from capitool.models.solvency.assets.names import single_names
from capitool.models.solvency.assets.places import countries_named, places_of
from capitool.models.solvency.assets.positions import Positions
from capitool.models.solvency.assets.ratings import rating_steps, written_steps
from capitool.models.solvency.market.cover import EXEMPT_BODIES, Cover, Earns, assess_cover
from capitool.rules.ruleset import RuleSet
from capitool.spelling import listed
from capitool.tables.table import Table

_ECB = ("ecb", "bce", "european central bank", "banco central europeo")
_WELL_KNOWN = ("ECB", "EIB", "EU", "IFC", "IMF")
# From this step on, an issuer's rating gives a higher charge than none.
_WORSE_THAN_UNRATED = 4


@frozen
class Issuers:
    name: Coded
    kind: Ints
    # Of the position, and of the entity behind it; BLANK if unrated.
    step: Ints
    entity_step: Ints
    # Of an unrated insurer, or of a firm treated as one; NaN for the rest.
    solvency_ratio: Floats
    # Owed or fully guaranteed by a body of Art. 180(2).
    is_exempt: Bools
    # Another central government, in its own currency (Art. 180(3)).
    is_sovereign: Bools
    # Owed or fully guaranteed by an unlisted regional authority of a Member State.
    is_regional: Bools
    # What its guarantee earns, or BLANK; and the share that first-loss cover frees.
    earns: Ints
    exempt_share: Floats


def read_issuers(sheet: BalanceSheet, kind: Ints, rules: RuleSet, inputs: Inputs) -> Issuers:
    positions, places = sheet.positions, places_of(rules)
    issuer = _issuer_types(positions, kind, inputs)
    step, entity_step = _steps(positions, kind, rules, inputs)
    is_central = issuer == IssuerType.CENTRAL_GOVERNMENT
    country = positions.text("country")
    if (lacking := is_central & (country.codes == BLANK)).any():
        country = first_given(country, countries_named(positions.text("issuer"), lacking))
    at_home, is_member = places.in_own_currency(country, sheet.currency), country.among(places.eea)
    if positions.has("cic"):
        # CIC 18 is debt in a foreign currency, which the reporting currency cannot stand in for.
        at_home = at_home & (positions.given("currency") | ~cic_is(positions.text("cic"), "18"))
    is_state = is_central | (issuer == IssuerType.LISTED_REGIONAL_GOVERNMENT)
    is_exempt = (issuer == IssuerType.SUPRANATIONAL) | (is_central & country.among(["EU"]))
    is_exempt |= (is_state | positions.flags("state_guaranteed")) & is_member & at_home
    is_exempt |= _in_other_member_currency(sheet, is_central & is_member & ~at_home, rules)
    if positions.has("state_guaranteed"):
        _check_deposits(positions, kind, inputs)
    unknown = is_state & ~is_exempt & ((country.codes == BLANK) | country.among(["XA"]))
    if unknown.any():
        inputs.notes.warn(
            "Government debt with no known country is not exempt, and takes the stress of an "
            f"ordinary bond: {positions.named(unknown)}. Give its country, or its issuer_type."
        )

    covers = {table: _cover(table, rules, inputs) for table in positions.tables}
    earns = positions.joined(lambda t: c.best if (c := covers[t]) else None, np.int8(BLANK))
    freed = positions.joined(lambda t: c.exempt_share if (c := covers[t]) else None, 0.0)
    is_regional = (issuer == IssuerType.REGIONAL_GOVERNMENT) & is_member & at_home
    is_regional = (is_regional | (earns == Earns.REGIONAL)) & rules["market.spread.regional"].flag(
        "applies"
    )
    is_exempt |= earns == Earns.FULL
    return Issuers(
        single_names(positions),
        issuer,
        step,
        entity_step,
        _solvency_ratios(positions, issuer, step == BLANK, rules),
        is_exempt,
        is_central & at_home & ~is_exempt,
        is_regional & ~is_exempt,
        earns,
        freed,
    )


def _check_deposits(positions: Positions, kind: Ints, inputs: Inputs) -> None:
    is_deposit = is_one_of(kind, AssetType.CASH, AssetType.DEPOSIT)
    if (is_deposit := is_deposit & positions.flags("state_guaranteed")).any():
        inputs.notes.warn(
            f"state_guaranteed frees {positions.named(is_deposit, 'deposit')} of credit risk. That "
            "needs the state's own guarantee of the whole amount, and not a deposit scheme."
        )


def _issuer_types(positions: Positions, kind: Ints, inputs: Inputs) -> Ints:
    written, issuer = positions.codes("issuer_type"), positions.text("issuer")
    # No exempt body has a digit in its name, which spares the slow match on coded issuers.
    wordy = issuer.categories[~issuer.categories.matching(r"\d")]
    exempt = [
        name
        for name in wordy
        if name.lower() in _ECB
        or IMPLIED_TYPE.get(GUARANTORS.standardise(name) or "") in EXEMPT_BODIES
    ]
    by_name = issuer.among(exempt) & (written == BLANK) & is_one_of(kind, *DEBT, AssetType.CASH)
    if by_name.any():
        inputs.notes.assume(
            f"By its name, the issuer of {positions.named(by_name)} is a body of Art. 180(2)."
        )
    initials = [name for name in exempt if len(name) <= 3 and name.upper() not in _WELL_KNOWN]
    if initials and (doubtful := by_name & issuer.among(initials)).any():
        inputs.notes.warn(
            f"Exempt by its issuer's initials alone ({listed(initials)}): "
            f"{positions.named(doubtful)}. Give the issuer_type, as a company may have the same."
        )
    implied = np.array(cic_issuers(positions.text("cic")))
    implied[(implied == BLANK) & (kind == AssetType.GOVERNMENT_BOND)] = (
        IssuerType.CENTRAL_GOVERNMENT
    )
    implied[(implied == BLANK) & positions.given("solvency_ratio")] = IssuerType.INSURER
    implied[by_name] = IssuerType.SUPRANATIONAL
    if positions.has("cic"):
        is_deemed = (written == BLANK) & (implied == IssuerType.CENTRAL_GOVERNMENT)
        implied[_unlisted_bodies(positions, is_deemed, inputs)] = IssuerType.CORPORATE
    return np.where(written == BLANK, implied, written)


def _unlisted_bodies(positions: Positions, is_deemed: Bools, inputs: Inputs) -> Bools:
    """A supranational issuer (CIC 12) is not the government of the country that it sits in."""
    codes = positions.text("cic")
    is_open = is_deemed & cic_is(codes, "12", "16", "19")
    if is_open.any():
        is_open &= countries_named(positions.text("issuer"), is_open).codes == BLANK
    if (is_body := is_open & cic_is(codes, "12")).any():
        inputs.notes.warn(
            "Supranational debt (CIC 12) whose issuer is not known as a body of Art. 180(2) takes "
            f"the stress of an ordinary bond: {positions.named(is_body)}. Add the column "
            "issuer_type, with supranational for those that are."
        )
    if (is_other := is_open & ~is_body & ~positions.flags("state_guaranteed")).any():
        inputs.notes.warn(
            "CIC 16 and 19 are taken as owed or guaranteed by the central government: "
            f"{positions.named(is_other)}. Add the column issuer_type for those that are not."
        )
    return is_body


def _steps(positions: Positions, kind: Ints, rules: RuleSet, inputs: Inputs) -> tuple[Ints, Ints]:
    rated = rating_steps(positions.text("rating"), rules)
    written = written_steps(positions.text("cqs"))
    if (differs := (written != BLANK) & (rated != BLANK) & (written != rated)).any():
        inputs.notes.warn(f"cqs and rating disagree on {positions.named(differs)}; cqs is used.")
    step = np.where(written == BLANK, rated, written)
    if not positions.has("issuer_rating"):
        return step, step
    entity = rating_steps(positions.text("issuer_rating"), rules)
    # Art. 5(2): it may raise the charge of junior debt, but never lower it.
    passes = ~positions.flags("subordinated") | (entity >= _WORSE_THAN_UNRATED)
    passes &= ~is_one_of(kind, AssetType.SECURITISATION, AssetType.CREDIT_DERIVATIVE)
    is_reference = kind == AssetType.CREDIT_DERIVATIVE
    return (
        np.where((step == BLANK) & passes, entity, step),
        np.where((entity == BLANK) & ~is_reference, step, entity),
    )


def _solvency_ratios(positions: Positions, issuer: Ints, unrated: Bools, rules: RuleSet) -> Floats:
    is_insurer = unrated & (issuer == IssuerType.INSURER)
    positions.require(is_insurer, "solvency_ratio", "as the issuer is an unrated insurer")
    compliant = unrated & is_one_of(issuer, IssuerType.BANK, IssuerType.EQUIVALENT_INSURER)
    if not (is_insurer | compliant).any():
        return np.broadcast_to(np.nan, len(positions))
    deemed = rules["market.spread.unrated_insurer"].number("compliant_ratio")
    return np.select([is_insurer, compliant], [positions.numbers("solvency_ratio"), deemed], np.nan)


def _in_other_member_currency(sheet: BalanceSheet, abroad: Bools, rules: RuleSet) -> Bools:
    rule, positions = rules["market.spread.other_member_currency"], sheet.positions
    if not (rule.flag("applies") and positions.has("acquired")):
        return np.zeros(len(positions), dtype=bool)
    acquired = positions.gather(
        "acquired", lambda t: t.dates("acquired"), np.datetime64("NaT", "D")
    )
    kept = abroad & (acquired < np.datetime64(rule["acquired_before"]))
    kept &= places_of(rules).in_member_currency(sheet.currency)
    rule.rely(where=kept)
    return kept


def _cover(table: Table, rules: RuleSet, inputs: Inputs) -> Cover | None:
    if not any(table.has(column.name) for column in GUARANTEE_COLUMNS):
        return None
    nominal = table.numbers("nominal")
    guarantees = read_guarantees(
        table, lambda: np.where(np.isnan(nominal), table.numbers("value"), nominal), inputs
    )
    return assess_cover(table, guarantees, rules, inputs)
