"""`--fail-if`: tests on the summary, for scripts."""

import operator
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from capitool.faults import UsageError
from capitool.frozen import frozen
from capitool.spelling import did_you_mean

EXIT_STATUS = 5

_OPERATORS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_TEST = re.compile(rf"\s*([^<>=!\s]+)\s*({'|'.join(_OPERATORS)})\s*([^<>=!\s]+)\s*")
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?)(%?)", re.IGNORECASE)
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


@frozen
class Threshold:
    key: str
    sign: str
    # A number, yes or no, another key, or the text that a text figure is compared with.
    limit: str

    def __str__(self) -> str:
        return f"{self.key}{self.sign}{self.limit}"

    def breach(self, figures: Mapping[str, Any]) -> str | None:
        """Why the run fails, if it does. A null figure fails: nothing shows it to be sound."""
        if self.key not in figures:
            hint = did_you_mean(self.key, figures) or f"; it has {', '.join(figures)}"
            raise UsageError(f"--fail-if {self}: the summary has no '{self.key}'{hint}")
        value = figures[self.key]
        limit = self.limit if isinstance(value, str | None) else self._limit(figures)
        if value is None or limit is None:
            return (
                f"{self} cannot be ruled out: {self.key if value is None else self.limit} is null"
            )
        return (
            f"{self} holds: {self.key} is {value}" if _OPERATORS[self.sign](value, limit) else None
        )

    def _limit(self, figures: Mapping[str, Any]) -> Any:
        if number := _NUMBER.fullmatch(self.limit):
            return float(Decimal(number[1]) / (100 if number[2] else 1))
        if self.limit.lower() in _FLAGS:
            return _FLAGS[self.limit.lower()]
        if self.limit in figures and not isinstance(figures[self.limit], str):
            return figures[self.limit]
        raise UsageError(f"--fail-if {self}: expected a number, yes, no or a key after {self.sign}")


def parse_threshold(text: str) -> Threshold:
    if not (match := _TEST.fullmatch(text)):
        raise UsageError(f"--fail-if {text}: expected a test such as 'solvency_ratio<1.5'")
    return Threshold(match[1], match[2], match[3])
