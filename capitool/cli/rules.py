"""`capitool rules`: the rule sets, or one set's parameters with their articles."""

import json
import sys
from typing import TYPE_CHECKING, Any

import click

from capitool.cli import options as opt

if TYPE_CHECKING:
    from rich.console import Console

    from capitool.rules.ruleset import RuleSet


@click.command(short_help="List the rule sets, or one set's parameters.")
@opt.file_argument("name", "[NAME]", "A rule set, or an overlay (.toml).", required=False)
@opt.AS_JSON
def rules(name: str | None, as_json: bool) -> None:
    """List the rule sets, or one set's parameters with their articles."""
    from capitool.cli.console import printing, send
    from capitool.rules.loader import built_in_folders, load

    chosen = [load(each) for each in ([name] if name else built_in_folders())]
    chosen.sort(key=lambda rule_set: (rule_set.family, rule_set.applies_from))
    if as_json:
        document = _whole(chosen[0]) if name else [_header(rule_set) for rule_set in chosen]
        send(json.dumps(_finite(document), indent=2, default=str) + "\n", sys.stdout)
        return
    with printing() as console:
        _print_list(chosen, console)
        if name:
            _print_provisions(chosen[0], console)


def _header(rule_set: "RuleSet") -> dict[str, Any]:
    return {
        "name": rule_set.name,
        "title": rule_set.title,
        "family": rule_set.family,
        "parent": next(iter(rule_set.lineage[1:]), None),
        "applies_from": rule_set.applies_from,
        "applies_to": rule_set.applies_to,
    }


def _whole(rule_set: "RuleSet") -> dict[str, Any]:
    parameters = [
        {
            "provision": name,
            "key": key,
            "value": provision.values[key],
            **vars(source),
            "evidence": source.evidence.value,
        }
        for name, provision in sorted(rule_set.provisions.items())
        for key, source in provision.sources.items()
    ]
    return {**_header(rule_set), "parameters": parameters}


def _finite(value: Any) -> Any:
    """JSON has no infinity, which the law's open-ended bands use."""
    return json.loads(json.dumps(value, default=str), parse_constant=str)


def _print_list(rule_sets: list["RuleSet"], console: "Console") -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from capitool.spelling import printable

    table = Table(box=box.SIMPLE, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in ("Name", "From", "To", "Parent", "Title"):
        table.add_column(heading, no_wrap=heading != "Title", overflow="fold")
    for header in map(_header, rule_sets):
        keys = ("name", "applies_from", "applies_to", "parent", "title")
        table.add_row(*(Text(printable(str(header[key] or ""))) for key in keys))
    console.print(table)


def _print_provisions(rule_set: "RuleSet", console: "Console") -> None:
    """As TOML, so that a provision can be copied into an overlay."""
    from capitool.spelling import printable

    for name, provision in sorted(rule_set.provisions.items()):
        console.print(f"\n[{name}]", style="bold")
        for source in dict.fromkeys([*provision.sources.values()] or [provision.source]):
            about = f"# {source.citation} ({source.rule_set}; evidence: {source.evidence.value})"
            for line in (about, f"# {source.note}")[: 1 + bool(source.note)]:
                console.print(printable(line), style="dim", soft_wrap=True)
            for key in (key for key, its in provision.sources.items() if its == source):
                console.print(f"{_key(key)} = {_toml(provision.values[key])}", soft_wrap=True)


def _key(key: str) -> str:
    return key if key.replace("_", "").replace("-", "").isalnum() else json.dumps(key)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool) else str(value)
