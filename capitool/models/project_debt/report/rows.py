"""Turning each project's figures into the columns of a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from capitool.frozen import frozen
from capitool.models.project_debt.tallies import Estimate
from capitool.result import Field, Unit


@frozen
class Heading:
    name: str
    label: str
    unit: Unit
    formula: str = ""
    adds_up: bool = False


def flattened(figures: Mapping[str, Any]) -> dict[str, Any]:
    """The figures with each estimate's standard error under a name of its own."""
    flat = {}
    for name, figure in figures.items():
        if isinstance(figure, Estimate):
            flat[name], flat[f"{name}_se"] = figure.value[()], figure.se[()]
        else:
            flat[name] = figure
    return flat


def fields_of(headings: Sequence[Heading], projects: Sequence[Mapping[str, Any]]) -> list[Field]:
    """Every project's row or rows, one under another. Standard errors follow their figures."""

    def column(name: str) -> Any:
        return np.concatenate([np.atleast_1d(figures[name]) for figures in projects])

    fields = []
    for heading in headings:
        name, unit = heading.name, heading.unit
        values = column(name).tolist() if unit is Unit.TEXT else column(name)
        fields.append(Field(name, heading.label, values, unit, heading.formula, heading.adds_up))
        if f"{name}_se" in projects[0]:
            label = f"{heading.label}: standard error"
            fields.append(Field(f"{name}_se", label, column(f"{name}_se"), unit))
    return fields
