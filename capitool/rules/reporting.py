"""The codes and labels of the Solvency II reporting templates."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from capitool.frozen import frozen


@frozen
class Template:
    title: str
    # Labels by code, in the printed order.
    columns: Mapping[str, str]
    rows: Mapping[str, str]
    # The rows that exist only from taxonomy 2.10.
    later: Sequence[str] = ()


@cache
def reporting_templates() -> dict[str, Template]:
    text = (Path(__file__).parent / "solvency" / "templates.toml").read_text(encoding="utf-8")
    return {code: Template(**layout) for code, layout in tomllib.loads(text).items()}
