"""Tables of tranched cover: each deal with its test of risk transfer, and each tranche."""

import numpy as np

from capitool.arrays import BLANK
from capitool.coded import Coded, coded_text
from capitool.models.basel.reliefs.reasons import in_words
from capitool.models.basel.report.fields import money, rate, text
from capitool.models.basel.securitisation.tranches import method_of
from capitool.models.basel.weigh import Weighed
from capitool.result import Field, ResultTable, Unit

_VERDICTS = (
    "fails the quantitative test",
    "passes the quantitative test",
    "refused by the supervisor",
    "allowed by the supervisor",
)


def verdicts(weighed: Weighed) -> Coded:
    transfer = weighed.tranched.transfer
    return coded_text(2 * transfer.is_ruled + transfer.is_significant, _VERDICTS)


def deal_names(weighed: Weighed) -> Coded:
    deals = weighed.tranched.deals
    return weighed.book.names_of(deals.loan, deals.pool)


def deals_table(weighed: Weighed) -> ResultTable:
    tranched, rules = weighed.tranched, weighed.book.rules
    pools, transfer = tranched.pools, tranched.transfer
    methods = [method_of(rules, is_irb)[1] for is_irb in (False, True)]
    fields = [
        text("deal", "Pool or loan", deal_names(weighed)),
        Field("is_pool", "A pool", tranched.deals.pool != BLANK, Unit.FLAG),
        text("method", "Method", coded_text(pools.is_irb.astype(np.int8), methods)),
        money("exposure", "Exposure, before provisions", pools.exposure),
        rate("pool_capital", "Capital ratio K", pools.capital),
        rate("defaulted_share", "Defaulted share W", pools.defaulted_share),
        Field("effective_number", "Effective number N", pools.effective_number, Unit.NUMBER),
        rate("lgd", "Pool LGD", pools.lgd),
        Field("maturity", "Tranche maturity", pools.maturity, Unit.YEARS),
        text(
            "tested",
            "Tranche tested",
            coded_text(transfer.has_mezzanine.astype(np.int8), ["first loss", "mezzanine"]),
        ),
        rate("kept", "Share of it kept", transfer.kept),
        rate("most_kept", "Most that may be kept", transfer.most_kept),
        Field("first_loss_margin", "First loss over expected loss", transfer.margin, Unit.TIMES),
        text("risk_transfer", "Risk transfer", verdicts(weighed)),
        money("rwa_without", "RWA without the cover", pools.rwa),
        money("rwa", "RWA", tranched.rwa),
        text("no_relief", "Why it earns nothing", in_words(tranched.reason)),
    ]
    note = "The supervisor may allow or refuse a transfer of risk, whatever the test gives."
    return ResultTable("securitisations", "Tranched cover, deal by deal", fields, note)


def tranches_table(weighed: Weighed) -> ResultTable:
    tranched, deals = weighed.tranched, weighed.tranched.deals
    fields = [
        text("deal", "Pool or loan", deal_names(weighed)[deals.tranche_deal]),
        rate("attach", "Attaches at", deals.attach),
        rate("detach", "Detaches at", deals.detach),
        money("exposure", "Exposure", tranched.amount),
        Field("p", "Parameter p", tranched.weights.p, Unit.NUMBER),
        rate("weight_before_cap", "By the formula", tranched.weights.before_cap),
        rate("risk_weight", "Weight of the part kept", tranched.kept_weight),
        rate("kept", "Share kept", tranched.kept),
        money("rwa", "RWA, kept and guaranteed", tranched.tranche_rwa, adds_up=False),
        Field("used", "Counts in the RWA", tranched.counts[deals.tranche_deal], Unit.FLAG),
    ]
    note = "Before any adjustment for cover that is shorter than the loans."
    return ResultTable("tranches", "Tranches", fields, note)
