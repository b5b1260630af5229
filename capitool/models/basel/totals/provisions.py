"""Expected loss against provisions, for the IRB and slotted loans (CRR Art. 159)."""

import numpy as np

from capitool.frozen import frozen
from capitool.models.basel.choices import ExposureClass
from capitool.models.basel.law import in_force, total_of
from capitool.models.basel.weigh import Weighed


@frozen
class Comparison:
    # Each pair is for the performing loans and the defaulted ones.
    expected_loss: tuple[float, float]
    specific: tuple[float, float]
    country_risk: tuple[float, float]
    general: float
    # The old IRB method's expected loss on equity, which no provision may offset.
    equity_loss: float
    shortfall: float
    tier1_deduction: float
    excess: float
    tier2_credit: float


def compare_with_provisions(weighed: Weighed) -> Comparison:
    book, rule = weighed.book, weighed.book.rules["provisions.comparison"]
    modelled, is_equity = ~book.is_standardised, book.of(ExposureClass.EQUITY)
    # A securitised loan's provisions leave with its expected loss (Art. 159, CRE35.2).
    compared = modelled & ~weighed.is_securitised & ~is_equity
    parts = compared & ~book.defaulted, compared & book.defaulted
    loss, for_countries = weighed.expected_loss, weighed.country_risk_provision
    if for_countries is None:
        for_countries = np.broadcast_to(0.0, len(book))
    specific, country = (
        (total_of(amounts, parts[0]), total_of(amounts, parts[1]))
        for amounts in (book.loans.numbers("provisions"), for_countries)
    )
    in_default, equity_loss = total_of(loss, parts[1]), total_of(loss, is_equity)
    performing = total_of(loss, ~parts[1] & ~is_equity)
    general = book.settings.number("general_provisions")
    on_performing = specific[0] + country[0] + general - performing
    on_defaulted = specific[1] + country[1] - in_default

    balances = [on_performing + on_defaulted]
    apart = in_force(book.rules, "provisions.defaulted_apart")
    if apart and on_defaulted > 0 > on_performing:
        apart.rely()
        balances = [on_performing, on_defaulted]
    shortfall, excess = max(-min(balances), 0.0) + equity_loss, max(*balances, 0.0)
    rule.rely(where=excess > 0 or (shortfall > 0 and rule["tier1_share"] < 1))
    most = rule.number("tier2_cap") * total_of(weighed.rwa, modelled & ~weighed.is_securitised)
    return Comparison(
        (performing, in_default),
        specific,
        country,
        general,
        equity_loss,
        shortfall,
        shortfall * rule.number("tier1_share"),
        excess,
        min(excess, most),
    )
