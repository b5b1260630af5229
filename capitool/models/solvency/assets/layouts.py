"""The tables of assets and of look-through in our own columns, whichever layout they came in."""

from capitool.coded import first_given
from capitool.inputs import Inputs
from capitool.models.solvency.amounts import restated
from capitool.models.solvency.assets.cic import cic_is
from capitool.models.solvency.assets.kinds import AssetType
from capitool.models.solvency.assets.s0602 import from_s0602
from capitool.models.solvency.assets.tables import ASSETS, LOOKTHROUGH
from capitool.models.solvency.assets.tpt import from_tpt, portfolio_currency
from capitool.tables.declare import TableSpec
from capitool.tables.table import Table


def adopt_portfolio_currency(inputs: Inputs) -> None:
    """A TPT file on its own is reported in its own currency, unless the user names another."""
    source = inputs.tables.get("assets")
    if source is None or not source.spec.declares("tpt_4") or inputs.settings.given("currency"):
        return
    if (currency := portfolio_currency(source)) is not None:
        inputs.settings.infer("currency", currency)
        inputs.notes.assume(f"The reporting currency is the TPT portfolio's, {currency}.")


def own_tables(inputs: Inputs) -> tuple[Table | None, Table | None]:
    assets = _own(inputs, ASSETS, None)
    return assets, _own(inputs, LOOKTHROUGH, assets)


def _own(inputs: Inputs, spec: TableSpec, assets: Table | None) -> Table | None:
    if (source := inputs.tables.get(spec.name)) is None:
        return None
    if source.spec.declares("tpt_1"):
        return from_tpt(source, spec, inputs)
    if source.spec.declares("C0170"):
        fund = None if spec is ASSETS else _only_fund(assets, source)
        return from_s0602(source, spec, inputs, fund)
    if not any(name in source.cells for name in ("type", "cic")):
        inputs.faults.add(source.place, "column type", "missing", "a column type, or a column cic")
    return restated(inputs, spec.name)


def _only_fund(assets: Table | None, source: Table) -> str:
    """S.06.02 does not say whose list it is, so there must be one fund that it can belong to."""
    codes: list[str] = []
    if assets is not None:
        is_fund = (assets.codes("type") == AssetType.FUND) | cic_is(assets.text("cic"), "4")
        chosen = assets.given("fund_code") if assets.has("fund_code") else is_fund
        codes = list(set(first_given(assets.text("fund_code"), assets.text("id"))[chosen]))
    if len(codes) != 1:
        source.fault_in_whole(
            "the look-through of no one fund", "one fund among the assets, or one with a fund_code"
        )
        source.faults.stop_if_any()
    return codes[0]
