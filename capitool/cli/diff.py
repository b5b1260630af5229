"""`capitool diff`: what moved between two results."""

from collections.abc import Sequence
from pathlib import Path

import click

from capitool.cli import options as opt


@click.command()
@opt.file_argument("old", "OLD.json", "The earlier result.")
@opt.file_argument("new", "NEW.json", "The later result.")
@opt.together(opt.OUTPUTS, opt.AS_JSON, opt.FAIL_IF, opt.QUIET)
def diff(
    old: str, new: str, output: Sequence[str], as_json: bool, fail_if: Sequence[str], quiet: bool
) -> None:
    """Show what moved between two results, and why."""
    from capitool.cli.deliver import Delivery
    from capitool.movement.compare import compare_results

    delivery = Delivery.planned(output, as_json, quiet, fail_if)
    delivery.check([Path(old), Path(new)])
    delivery.deliver(compare_results(Path(old), Path(new)))
