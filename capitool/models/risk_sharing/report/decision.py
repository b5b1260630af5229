"""The first page: the offer, the relief, and the fee against break-even."""

import numpy as np

from capitool.arrays import Floats, share
from capitool.frozen import frozen
from capitool.models.risk_sharing.analysis import Analysis, Basis
from capitool.models.risk_sharing.guarantors import names_of
from capitool.models.risk_sharing.prices import new_lending
from capitool.models.risk_sharing.report.measures import Measure, number
from capitool.result import Field, Figure, ResultTable, Unit
from capitool.spelling import counted, listed, money


@frozen
class Terms:
    """What the cover is worth to the book on one kind of capital. NaN where it is not known."""

    basis: Basis
    relief: float
    break_even_fee_bp: float
    eva_gain: float
    new_lending: float


@frozen
class Decision:
    exposure: float
    guaranteed: float
    fee_bp: float
    lowest_fee_bp: float
    terms: dict[str, Terms]

    @property
    def main(self) -> Terms:
        return self.terms["diversified"]


def decide(analysis: Analysis) -> Decision:
    base, ledger = analysis.base, analysis.base.ledger
    exposure = float(base.years.exposure[:, 0].sum())
    terms = {
        key: Terms(
            basis,
            float(basis.capital.relief.sum()),
            ledger.in_bp(basis.price.worth),
            float((basis.price.worth - ledger.fees).sum()),
            new_lending(basis.capital, exposure),
        )
        for key, basis in analysis.bases.items()
    }
    guaranteed = float(base.risk.stakes.guaranteed[:, 0].sum())
    fee, lowest = ledger.in_bp(ledger.fees), ledger.in_bp(analysis.offers.cost)
    return Decision(exposure, guaranteed, fee, lowest, terms)


def decision_figures(analysis: Analysis, decision: Decision) -> list[Figure]:
    main, offers, one_year = decision.main, analysis.offers, analysis.one_year
    confidence, bp, amount = analysis.deal.assumptions.confidence, Unit.BASIS_POINTS, Unit.MONEY
    room = main.break_even_fee_bp - decision.lowest_fee_bp
    guarantor = {
        "expected_claims": (
            "expected claims in a year",
            analysis.base.risk.stakes.claims[:, 0].sum(),
        ),
        "capital": ("diversified capital", analysis.offers.capital_today.sum()),
        "simulated_capital": (
            "simulated capital",
            one_year.claims.var(confidence) - one_year.expected.relief,
        ),
        "lifetime_claims": ("lifetime expected claims", offers.claims.sum()),
    }
    figures = [
        Figure("exposure", "Exposure", decision.exposure, amount, False, ("loans", "exposure")),
        Figure(
            "guaranteed_amount",
            "Amount guaranteed",
            decision.guaranteed,
            amount,
            True,
            ("loans", "guaranteed_amount"),
        ),
        Figure("fee_bp", "Fee asked, a year", number(decision.fee_bp), bp),
        Figure(
            "break_even_fee_bp", "The bank's break-even fee", number(main.break_even_fee_bp), bp
        ),
        Figure("lowest_fee_bp", "The guarantor's lowest fee", number(decision.lowest_fee_bp), bp),
        Figure("eva_gain", "Lifetime EVA that the cover adds", number(main.eva_gain), amount),
        Figure(
            "new_lending",
            "New lending that the relief would fund",
            number(main.new_lending),
            amount,
        ),
        Figure("capital_relief", "Diversified capital freed", main.relief, amount, False),
        Figure("fee_range_bp", "Break-even fee less the lowest fee", number(room), bp, False),
        *(
            Figure(("guarantor", key), f"The guarantor's {label}", number(value), amount, False)
            for key, (label, value) in guarantor.items()
        ),
    ]
    for key, terms in decision.terms.items():
        if terms is main:
            continue
        on = f"on {terms.basis.capital_name}"
        figures += [
            Figure(
                f"break_even_fee_{key}_bp",
                f"Break-even fee {on}",
                number(terms.break_even_fee_bp),
                bp,
                False,
            ),
            Figure(
                f"new_lending_{key}", f"New lending {on}", number(terms.new_lending), amount, False
            ),
        ]
    return figures


def comparison_table(measures: list[Measure], years: int) -> ResultTable:
    shown = [measure for measure in measures if measure.headline]
    spans = {"expected_loss": 1, "raroc": years, "eva": years}
    labels = [
        f"{m.label}, {counted(spans[m.key], 'year')}" if m.key in spans else m.label for m in shown
    ]
    units = [measure.unit for measure in shown]
    without, covered = np.array([(m.book.without, m.book.covered) for m in shown], dtype=float).T
    return ResultTable(
        "comparison",
        "Without and with the cover",
        [
            Field("measure", "Measure", labels, Unit.TEXT),
            Field("without", "Without", without, units),
            Field("with", "With", covered, units),
            Field("change", "Change", covered - without, units, "{with}-{without}"),
        ],
        "RAROC and EVA are lifetime figures on diversified capital; the rest are for one year.",
        headline=True,
    )


def prices_table(decision: Decision) -> ResultTable:
    terms = list(decision.terms.values())

    def column(name: str, label: str, unit: Unit) -> Field:
        return Field(name, label, np.array([getattr(each, name) for each in terms]), unit)

    return ResultTable(
        "prices",
        "What the cover is worth in each kind of capital",
        [
            Field("capital", "Capital", [each.basis.label for each in terms], Unit.TEXT),
            column("relief", "Freed", Unit.MONEY),
            column("break_even_fee_bp", "Break-even fee", Unit.BASIS_POINTS),
            column("eva_gain", "EVA added", Unit.MONEY),
            column("new_lending", "New lending", Unit.MONEY),
        ],
        "Solvency II is the view of an insurer that held the same loans, before diversification.",
        headline=True,
    )


def conclusion(analysis: Analysis, decision: Decision, cover: ResultTable | None) -> str:
    """`cover` is the table by guarantee, if there is any."""
    deal, main = analysis.deal, decision.main

    def said(amount: float) -> str:
        return money(amount, deal.inputs.settings.text("currency"))

    if cover is None:
        capital = float(main.basis.capital.without.sum())
        return f"There is no cover to price. The book needs {said(capital)} of diversified capital."
    rwa = float(analysis.base.bank.rwa.figure.relief.sum())
    in_rwa = ""
    if rwa < 0:
        in_rwa = f" but adds {said(-rwa)} of RWA"
    elif not np.isnan(rwa):
        in_rwa = f" and {said(rwa)} of RWA" if rwa > 0 else " and no RWA"
    guarantors = listed(names_of(deal.guarantees).categories, most=3)
    freed = share(main.relief, main.basis.capital.without.sum())
    return (
        f"{'In all, cover' if analysis.choice else 'Cover'} of {said(decision.guaranteed)} "
        f"from {guarantors} frees {said(main.relief)} of diversified capital "
        f"({freed:z.0%}){in_rwa}. "
        + _verdict(decision, said(abs(main.eva_gain)))
        + _bargain(decision, cover.field("eva_gain").values)
    ).strip()


def _bargain(decision: Decision, gains: Floats) -> str:
    """Of several guarantees, how many pay their way; of one, the fees that suit both sides."""
    lowest, highest = decision.lowest_fee_bp, decision.main.break_even_fee_bp
    if len(gains) > 1:
        dear = int((gains < 0).sum())
        if not dear or not (gains > 0).any():
            return ""
        return f" The fee is above break-even on {dear:,} of the {len(gains):,} guarantees."
    if highest - lowest >= 1:
        return f" Both sides gain from {lowest:,.0f} to {highest:,.0f} bp."
    return " No fee gains for both sides." if lowest - highest >= 1 else ""


def _verdict(decision: Decision, gain: str) -> str:
    fee, limit = decision.fee_bp, decision.main.break_even_fee_bp
    if np.isnan(limit):
        return ""
    if np.isnan(fee):
        return f"The highest fee worth paying is {limit:z,.0f} bp a year."
    places = 0 if abs(fee - limit) >= 1 else 2
    asked, even = f"{fee:,.{places}f} bp", f"{limit:z,.{places}f} bp"
    if asked == even:
        return f"At {asked} it breaks even."
    is_worth = fee < limit
    text = (
        f"At {asked} it is worth its fee: break-even is {even}, and it adds {gain} of EVA"
        if is_worth
        else f"At {asked} it is not worth its fee: break-even is {even}, and it costs {gain} of EVA"
    )
    others = (decision.terms[key] for key in ("simulated", "rwa"))
    dissent = [
        f"{terms.break_even_fee_bp:z,.0f} bp on {terms.basis.capital_name}"
        for terms in others
        if not np.isnan(terms.break_even_fee_bp) and (fee < terms.break_even_fee_bp) != is_worth
    ]
    return f"{text}, though break-even is {' and '.join(dissent)}." if dissent else f"{text}."
