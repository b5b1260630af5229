"""Handing a result over: the files, the terminal, the exit status."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from capitool.cli.console import printing, progress_bar, send, tell, warn
from capitool.cli.fail_if import EXIT_STATUS, Threshold, parse_threshold
from capitool.frozen import frozen
from capitool.progress import silent
from capitool.reports.json_file import summary_json
from capitool.reports.output import check_output, write
from capitool.result import Result
from capitool.stored import flattened


@frozen
class Delivery:
    outputs: Sequence[str]
    as_json: bool
    quiet: bool
    thresholds: Sequence[Threshold]

    @classmethod
    def planned(
        cls, outputs: Sequence[str], as_json: bool, quiet: bool, fail_if: Sequence[str]
    ) -> "Delivery":
        thresholds = [parse_threshold(text) for text in fail_if]
        return cls(list(dict.fromkeys(outputs)), as_json, quiet, thresholds)

    def check(self, inputs: Iterable[Path]) -> None:
        inputs = list(inputs)
        for path in self.outputs:
            check_output(path, inputs)

    def deliver(self, result: Result) -> None:
        figures = flattened(result.summary)
        breaches = [why for test in self.thresholds if (why := test.breach(figures))]
        for path in self.outputs:
            write(result, path, silent if self.quiet else progress_bar)
        if self.as_json:
            send(summary_json(result) + "\n", sys.stdout)
        else:
            from capitool.reports.terminal import print_steps, print_summary

            with printing() as console:
                if not self.quiet:
                    print_summary(result, console)
                for key, steps in result.explanations.items():
                    print_steps(key, steps, result, console)
        if not self.quiet:
            warn(result.warnings)
            tell("wrote ", "green", self.outputs)
        if breaches:
            tell("--fail-if: ", "red", breaches)
            sys.exit(EXIT_STATUS)
