"""The loss-absorbing capacity of technical provisions and deferred taxes (Art. 205 to 207)."""

from collections.abc import Mapping

from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import money, restated
from capitool.models.solvency.capital.declare import LifePart
from capitool.models.solvency.given import Given
from capitool.models.solvency.tree import Charge, Node
from capitool.notes import Notes
from capitool.result import Step, Unit
from capitool.rules.ruleset import RuleSet
from capitool.tables.settings import Settings

PROVISIONS, TAXES = "adjustment.technical_provisions", "adjustment.deferred_taxes"
BENEFITS = "future_discretionary_benefits"
TAX_SUPPORT = {
    "deferred_tax_liabilities": "Net deferred tax liabilities",
    "tax_carry_back": "Carry-back",
    "tax_on_future_profits": "Tax on future profits",
}


@frozen
class Amount:
    value: float
    source: str
    # False where it is borrowed from input that was given for another purpose.
    is_stated: bool = True


@frozen
class Absorbers:
    """The benefits, the tax rate and what supports the tax relief, as far as they are given."""

    amounts: Mapping[str, Amount]
    # Where the user would give one that is lacking.
    where: str = "as a setting"

    def value(self, name: str) -> float | None:
        return self.amounts[name].value if name in self.amounts else None

    def is_stated(self, name: str) -> bool:
        return name in self.amounts and self.amounts[name].is_stated

    def step(self, label: str, name: str) -> Step:
        amount = self.amounts.get(name, Amount(0.0, f"{name} is not given"))
        return money(label, amount.value, amount.source)


def absorbers_of(inputs: Inputs) -> Absorbers:
    """The firm's. Without the setting, the benefits are those of table `mcr`: 0 with no row."""
    amounts = {
        name: Amount(value, f"setting {name}")
        for name in (BENEFITS, "tax_rate", *TAX_SUPPORT)
        if (value := inputs.settings.optional_number(name)) is not None
    }
    if not inputs.settings.given(BENEFITS) and (table := restated(inputs, "mcr")) is not None:
        rows = table.codes("segment") == LifePart.FUTURE_DISCRETIONARY_BENEFITS
        benefits = max(float(table.numbers("best_estimate")[rows].sum()), 0.0)
        amounts[BENEFITS] = Amount(benefits, "table mcr", is_stated=False)
    return Absorbers(amounts)


def check_tax_rate(settings: Settings) -> None:
    support = [name for name in TAX_SUPPORT if settings.given(name)]
    if support and not settings.given("tax_rate"):
        settings.fault("tax_rate", f"a rate, as {support[0]} is given")


def claim_adjustments(absorbers: Absorbers, given: Given) -> None:
    for key, names in ((PROVISIONS, [BENEFITS]), (TAXES, ["tax_rate", *TAX_SUPPORT])):
        if stated := list(filter(absorbers.is_stated, names)):
            given.claim(key, absorbers.amounts[stated[0]].source)


def check_passed_over(
    charges: Mapping[str, Charge], absorbers: Absorbers, given: Given, notes: Notes
) -> None:
    """The net charges choose a scenario whatever the benefits are, so a slip lowers the SCR."""
    benefits = absorbers.value(BENEFITS) or 0.0
    keys = [key for key, charge in charges.items() if charge.passed_over > benefits]
    if keys and not given.covering(PROVISIONS):
        notes.warn(
            f"In {', '.join(keys)}, a scenario with a larger loss does not count, as your net "
            f"values absorb more of it than the {benefits:,.2f} of {BENEFITS}. Check both."
        )


def absorbed_by_provisions(bscr: Node, absorbers: Absorbers, rules: RuleSet) -> Charge:
    gross, net = bscr.gross or 0.0, bscr.net or 0.0
    absorbed = max(min(gross - net, absorbers.value(BENEFITS) or 0.0), 0.0)
    steps = [
        money("Basic SCR", gross),
        money("Net basic SCR", net, "the same aggregation of the net charges"),
        absorbers.step("Future discretionary benefits", BENEFITS),
        money("Absorbed", absorbed, "the difference, from zero up to those benefits"),
    ]
    return Charge(-absorbed, None, rules["adjustment.provisions"].citation, steps)


def absorbed_by_taxes(loss: float, absorbers: Absorbers, rules: RuleSet, notes: Notes) -> Charge:
    """`loss` is the basic SCR with operational risk, less what provisions absorb."""
    rule, rate = rules["adjustment.taxes"], absorbers.amounts["tax_rate"]
    rule.rely(where=rate.value > 0)
    if rate.value > 0 and not absorbers.amounts.keys() & TAX_SUPPORT:
        notes.warn(
            f"A tax rate alone absorbs nothing. Give what supports the relief {absorbers.where}: "
            f"{', '.join(TAX_SUPPORT)}."
        )
    most = rate.value * max(loss, 0.0)
    absorbed = min(most, max(sum(absorbers.value(name) or 0.0 for name in TAX_SUPPORT), 0.0))
    steps = [
        money("Loss", loss, "basic SCR + operational risk - what provisions absorb"),
        Step("Tax rate", rate.value, Unit.RATE, rate.source),
        money("Tax on the loss", most),
        *(absorbers.step(label, name) for name, label in TAX_SUPPORT.items()),
        money("Absorbed", absorbed, "the tax on the loss, up to the sum of those three"),
    ]
    return Charge(-absorbed, None, rule.citation, steps)
