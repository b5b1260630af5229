"""`--show-completion` and `--install-completion`, for the shell's tab key."""

import os
from collections.abc import Callable
from pathlib import Path

import click

from capitool.cli.options import Decorator, together
from capitool.faults import FileError, UsageError

# Where each shell's script goes under the home folder, and what then makes the shell read it.
_SHELLS = {
    "bash": (".local/share/bash-completion/completions/capitool", ""),
    "zsh": (".zfunc/_capitool", "add `fpath+=~/.zfunc; autoload -U compinit; compinit` to .zshrc"),
    "fish": (".config/fish/completions/capitool.fish", ""),
    "powershell": (".capitool-completion.ps1", "add `. ~/.capitool-completion.ps1` to $PROFILE"),
}
_YOURS = "yours"


def _show(shell: str, script: str) -> None:
    print(script)


def _install(shell: str, script: str) -> None:
    from capitool.cli.console import tell

    place, advice = _SHELLS[shell]
    target = Path.home() / place
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(script, encoding="utf-8", newline="\n")
    except OSError as error:
        raise FileError(f"cannot write {target}: {error.strerror}") from None
    tell("wrote ", "green", [f"{target}; {advice or 'it works in every new shell'}"])


def _option(flag: str, action: Callable[[str, str], None], help: str) -> Decorator:
    def callback(context: click.Context, _: click.Parameter, shell: str | None) -> None:
        if shell is None or context.resilient_parsing:
            return
        from click.shell_completion import get_completion_class

        if shell == _YOURS:
            shell = Path(os.environ.get("SHELL") or "powershell").stem
        shell = "powershell" if shell == "pwsh" else shell
        if shell not in _SHELLS or (kind := get_completion_class(shell)) is None:
            raise UsageError(f"{flag} {shell}: expected one of {', '.join(_SHELLS)}")
        action(shell, kind(context.command, {}, "capitool", "_CAPITOOL_COMPLETE").source())
        context.exit()

    return click.option(
        flag,
        metavar="[SHELL]",
        help=help,
        is_flag=False,
        flag_value=_YOURS,
        is_eager=True,
        expose_value=False,
        callback=callback,
    )


COMPLETION = together(
    _option("--install-completion", _install, f"Install completion: {', '.join(_SHELLS)}."),
    _option("--show-completion", _show, "Print the completion script instead."),
)
