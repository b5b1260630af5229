"""Everything that a model is given: tables, settings, rule sets, and somewhere to report."""

from collections.abc import Mapping

from capitool.faults import Faults
from capitool.frozen import frozen
from capitool.notes import Notes
from capitool.progress import Progress
from capitool.rules.library import RuleLibrary
from capitool.tables.read import Published
from capitool.tables.settings import Settings
from capitool.tables.table import Table


@frozen
class Inputs:
    """A model's `prepare` gets these even when cells are faulty, so that it can add its own
    faults to the same list. A faulty cell reads as a blank but counts as `given`.
    """

    # The tables that came with at least one row.
    tables: Mapping[str, Table]
    published: Mapping[str, Published]
    settings: Settings
    rules: RuleLibrary
    faults: Faults
    notes: Notes
    progress: Progress
