"""Reading back a JSON result."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from capitool.faults import FileError
from capitool.frozen import frozen
from capitool.result import Movement, Scalar, Unit
from capitool.version import FORMAT_VERSION

_RUN = {"version": str, "rule_hashes": dict, "settings": dict, "inputs": list}


@frozen
class StoredResult:
    path: Path
    sha256: str
    command: str
    run: Mapping[str, Any]
    # The summary's values, and their labels and units, by dotted key.
    figures: Mapping[str, Scalar]
    labels: Mapping[str, tuple[str, Unit]]
    # The keys that its first page shows.
    headlines: Sequence[str]
    warnings: list[str]
    movement: Movement | None
    # Empty for a summary that was printed with --json.
    tables: Mapping[str, list[dict[str, Scalar]]]


def read_result(path: Path) -> StoredResult:
    try:
        content = path.read_bytes()
        document = json.loads(content, parse_constant=_refuse)
        if (version := document["format_version"]) > FORMAT_VERSION:
            raise FileError(f"{path} has format version {version}; upgrade capitool to read it")
        about = document.get("figures", {})
        return StoredResult(
            path,
            hashlib.sha256(content).hexdigest(),
            str(document["command"]),
            {key: kind(document["run"][key]) for key, kind in _RUN.items()},
            flattened(document["summary"]),
            {key: (str(about[key]["label"]), Unit(about[key]["unit"])) for key in about},
            [key for key in about if about[key].get("headline")],
            list(document["warnings"]),
            Movement(**document["movement"]) if document.get("movement") else None,
            dict(document.get("tables", {})),
        )
    except OSError as error:
        raise FileError(f"{path} cannot be read: {error.strerror}") from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise FileError(f"{path} is not a JSON result of capitool") from None


def flattened(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Scalar]:
    flat: dict[str, Scalar] = {}
    for key, value in tree.items():
        flat |= (
            flattened(value, f"{prefix}{key}.")
            if isinstance(value, dict)
            else {prefix + key: value}
        )
    return flat


def _refuse(constant: str) -> None:
    raise ValueError(constant)
