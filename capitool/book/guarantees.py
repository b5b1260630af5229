"""A book's guarantees as one list, whether they stand on the loans' rows or in their own table."""

from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np

from capitool.arrays import BLANK, Bools, Floats, Ints, share
from capitool.book.currencies import AmountsIn, restate, restate_as_parent
from capitool.book.guarantee_columns import Basis, Instrument
from capitool.book.guarantors import IMPLIED_TYPE
from capitool.book.maturity import years_left
from capitool.coded import Coded, coded_text
from capitool.faults import Place
from capitool.frozen import frozen
from capitool.inputs import Inputs
from capitool.spelling import counted, listed
from capitool.tables.table import Table

# Lending beside a development bank concerns the whole loan, so it needs no `cover`.
_WHOLE_LOAN = (Instrument.B_LOAN, Instrument.CO_FINANCING)


@frozen
class Terms:
    """The columns of some rows of several tables, read as one."""

    tables: tuple[Table, ...]
    # For each guarantee: which table it stands in, and its row there.
    table: Ints
    row: Ints

    def numbers(self, name: str) -> Floats:
        return self.gather(name, lambda table: table.numbers(name), np.nan)

    def codes(self, name: str) -> Ints:
        return self.gather(name, lambda table: table.codes(name), np.int16(BLANK))

    def flags(self, name: str) -> Bools:
        return self.gather(name, lambda table: table.flags(name), False)

    def given(self, name: str) -> Bools:
        return self.gather(name, lambda table: table.given(name), False)

    def text(self, name: str) -> Coded:
        words: list[str] = []
        codes = np.full(len(self.row), BLANK)
        for table, here in self._parts(name):
            column = table.text(name)
            own = column.codes[self.row[here]].astype(np.int64)
            codes[here] = np.where(own == BLANK, BLANK, own + len(words))
            words.extend(column.categories)
        return coded_text(codes, words)

    def place_of(self, guarantee: int, name: str) -> Place:
        return self.tables[self.table[guarantee]].place_of(int(self.row[guarantee]), name)

    def fault(self, where: Bools, name: str, expected: str) -> None:
        for position, table in enumerate(self.tables):
            rows = np.zeros(len(table), dtype=bool)
            rows[self.row[where & (self.table == position)]] = True
            if rows.any():
                table.fault(rows, name, expected)

    def require(self, where: Bools, name: str, reason: str) -> None:
        self.fault(where & ~self.given(name), name, f"a value, {reason}")

    def gather(self, name: str, column: Callable[[Table], Any], blank: Any) -> Any:
        values = np.full(len(self.row), blank)
        for table, here in self._parts(name):
            values[here] = column(table)[self.row[here]]
        return values

    def _parts(self, name: str) -> Iterator[tuple[Table, Bools]]:
        for position, table in enumerate(self.tables):
            if table.spec.declares(name) and (here := self.table == position).any():
                yield table, here


@frozen
class Guarantees:
    """One entry per guarantee, in the order in which they pay. `terms` has the other columns."""

    terms: Terms
    # The loan's row, or BLANK for cover of a pool.
    loan: Ints
    # A code of the loans' `pool` column, or BLANK for cover of one loan.
    pool: Ints
    guarantor_type: Ints
    instrument: Ints
    basis: Ints
    # The guaranteed share of the exposure or tranche. Above 1 if `guarantee_amount` exceeds it.
    cover: Floats
    # NaN unless the cover is a tranche.
    attach: Floats
    detach: Floats
    # NaN where the cover lasts as long as the exposure.
    years: Floats

    def __len__(self) -> int:
        return len(self.loan)

    @property
    def is_tranche(self) -> Bools:
        return ~np.isnan(self.attach)

    def only(self, which: Bools | Ints) -> "Guarantees":
        """Some of the guarantees, by mask or position."""
        terms = replace(self.terms, table=self.terms.table[which], row=self.terms.row[which])
        return Guarantees(terms, *(getattr(self, f.name)[which] for f in fields(self)[1:]))


def read_guarantees(loans: Table, exposure: Callable[[], Floats], inputs: Inputs) -> Guarantees:
    """Every guarantee, checked. `exposure` gives what `cover` is a share of, once restated."""
    restate(loans, inputs)
    inline = np.flatnonzero(_has_guarantee(loans))
    tables, rows = [loans], [inline]
    loan, pool = inline, np.full(len(inline), BLANK)
    if (table := inputs.tables.get("guarantees")) is not None:
        restate_as_parent(table, "loan", loans, inputs)
        tables.append(table)
        rows.append(np.arange(len(table)))
        covered_loan, covered_pool = _covered(table, loans)
        loan, pool = np.append(loan, covered_loan), np.append(pool, covered_pool)
    origin = np.repeat(np.arange(len(tables)), [len(part) for part in rows])
    terms = Terms(tuple(tables), origin, np.concatenate(rows))

    attach, detach = terms.numbers("attach"), terms.numbers("detach")
    instrument = _instruments(terms, (pool != BLANK) & terms.given("attach"), inputs)
    cover = terms.numbers("cover")
    if (by_amount := terms.given("guarantee_amount")).any():
        size = size_covered(loan, pool, loans, exposure()) * np.nan_to_num(detach - attach, nan=1.0)
        amount = terms.numbers("guarantee_amount")
        implied = share(amount, size)
        disagree = by_amount & (np.abs(np.minimum(implied, 1) - cover) > 0.005)
        terms.fault(disagree, "cover", "the share that guarantee_amount gives, or a blank")
        cover = np.where(by_amount, implied, cover)
    _say_currency_of_amounts(terms, pool != BLANK, inputs)
    whole_loan = np.isin(instrument, _WHOLE_LOAN)
    terms.require(~by_amount & ~whole_loan, "cover", "as the row names a guarantee")
    cover = np.where(whole_loan & np.isnan(cover), 1.0, cover)
    basis = _bases(terms, instrument, np.isnan(attach) & ~whole_loan, inputs)
    guarantees = Guarantees(
        terms,
        loan,
        pool,
        _guarantor_types(terms, inputs),
        instrument,
        basis,
        cover,
        attach,
        detach,
        terms.gather(
            "guarantee_maturity",
            lambda part: years_left(part, inputs, "guarantee_maturity", "guarantee_maturity_date"),
            np.nan,
        ),
    )
    if terms.given("cap").any():
        return fold_caps(guarantees, size_covered(loan, pool, loans, exposure()))
    return guarantees


def loan_guarantees(loans: Table, inputs: Inputs) -> Guarantees:
    """The guarantees of a loan book, where cover is a share of drawn and undrawn together."""
    return read_guarantees(
        loans, lambda: loans.numbers("amount") + loans.numbers("undrawn"), inputs
    )


def _say_currency_of_amounts(terms: Terms, of_pool: Bools, inputs: Inputs) -> None:
    if inputs.settings.choice("amounts_in", AmountsIn) is not AmountsIn.OWN:
        return
    in_money = terms.given("guarantee_amount") | terms.given("cap")
    if in_money.any():
        doubtful = (in_money & (terms.given("guarantee_currency") | of_pool)).any()
        (inputs.notes.warn if doubtful else inputs.notes.assume)(
            "A guarantee_amount or cap is read in the currency of the exposure that it covers "
            "(for a pool, the reporting currency), whatever the guarantee_currency."
        )


def _has_guarantee(loans: Table) -> Bools:
    named = loans.given("guarantor") | loans.given("guarantor_type") | loans.given("instrument")
    sizes = [loans.numbers("cover"), loans.numbers("guarantee_amount")]
    sized = (sizes[0] > 0) | (sizes[1] > 0)
    # Ledgers write a cover of 0 on every unguaranteed loan.
    return sized | (named & (sizes[0] != 0) & (sizes[1] != 0))


def _covered(table: Table, loans: Table) -> tuple[Ints, Ints]:
    table.require(~table.given("pool"), "loan", "or a pool")
    table.fault(table.given("loan") & table.given("pool"), "pool", "a loan or a pool, not both")
    table.require(table.given("detach"), "attach", "as detach is given")
    table.require(table.given("attach"), "detach", "as attach is given")
    table.fault(table.numbers("detach") <= table.numbers("attach"), "detach", "more than attach")
    pools = table.text("pool")
    code = np.append(loans.text("pool").categories.positions(pools.categories), BLANK)
    return table.rows_in("loan", loans), code[pools.codes]


def size_covered(loan: Ints, pool: Ints, loans: Table, exposure: Floats) -> Floats:
    """The exposure of each guarantee's loan, or of its whole pool."""
    if (pool == BLANK).all():
        return exposure[loan]
    pooled = np.bincount(loans.text("pool").codes.astype(np.int64) + 1, exposure)
    return np.where(pool == BLANK, exposure[loan], pooled[pool + 1])


def _guarantor_types(terms: Terms, inputs: Inputs) -> Ints:
    names, written = terms.text("guarantor"), terms.codes("guarantor_type")
    by_name = [IMPLIED_TYPE.get(name, BLANK) for name in names.categories]
    implied = np.array([*by_name, BLANK])[names.codes]
    terms.require(implied == BLANK, "guarantor_type", "as no known guarantor implies one")
    if (overruled := (written != BLANK) & (implied != BLANK) & (written != implied)).any():
        known = (f"{n} is {IMPLIED_TYPE[n].name.lower()}" for n in sorted(set(names[overruled])))
        inputs.notes.warn(
            f"The guarantor_type of {counted(int(overruled.sum()), 'guarantee')} is used as "
            f"written, though by the CRR's lists {listed(known)}."
        )
    return np.where(written == BLANK, implied, written)


def _instruments(terms: Terms, is_pool_tranche: Bools, inputs: Inputs) -> Ints:
    # MIGA sells both cover that regulators recognise and cover that they do not.
    terms.require(
        terms.text("guarantor").among(["MIGA"]) | terms.given("political_share"),
        "instrument",
        "for MIGA or with a political_share: political_risk or non_honouring",
    )
    written = terms.codes("instrument")
    if ((written == BLANK) & ~is_pool_tranche).any():
        inputs.notes.assume("A guarantee with no instrument is taken as partial_credit.")
    usual = np.where(is_pool_tranche, Instrument.RISK_SHARING_FACILITY, Instrument.PARTIAL_CREDIT)
    return np.where(written == BLANK, usual, written)


def _bases(terms: Terms, instrument: Ints, matters: Bools, inputs: Inputs) -> Ints:
    written = terms.codes("basis")
    is_junior = instrument == Instrument.SUBORDINATED_LIQUIDITY
    terms.fault(
        is_junior & (written == Basis.PRO_RATA), "basis", "first_loss, for a junior facility"
    )
    if ((written == BLANK) & matters & ~is_junior).any():
        inputs.notes.assume("A guarantee with no basis is taken as pro_rata.")
    return np.where(
        written == BLANK, np.where(is_junior, Basis.FIRST_LOSS, Basis.PRO_RATA), written
    )


def fold_caps(guarantees: Guarantees, size: Floats) -> Guarantees:
    """Folds each cap into the terms, so that every regime sees the same cover.

    A share of losses up to a cap is a tranche (CRR Art. 234). A cap that cannot bite is dropped.
    """
    terms, cover = guarantees.terms, guarantees.cover
    cap = share(terms.numbers("cap"), size, np.nan)
    first_loss = (guarantees.basis == Basis.FIRST_LOSS) & ~guarantees.is_tranche
    terms.fault(
        first_loss & (guarantees.pool != BLANK) & terms.given("cap"),
        "cap",
        "a blank, for first_loss cover of each loan of a pool; give attach and detach instead",
    )
    attach = np.nan_to_num(guarantees.attach)
    exhausted_at = attach + share(cap, np.minimum(cover, 1), np.nan)
    bites = ~first_loss & (exhausted_at < np.nan_to_num(guarantees.detach, nan=1.0) - 1e-12)
    return replace(
        guarantees,
        cover=np.where(first_loss, np.fmin(cover, cap), cover),
        attach=np.where(bites, attach, guarantees.attach),
        detach=np.where(bites, exhausted_at, guarantees.detach),
    )
