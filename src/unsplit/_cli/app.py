"""The table of commands."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any

import typer

from unsplit import __version__
from unsplit._cli.outcome import Exit
from unsplit._cli.streams import say, tell

COMMANDS = {
    "solve": ("solving", "solve"),
    "round": ("solving", "round_flow"),
    "check": ("checking", "check"),
    "report": ("checking", "report"),
    "failures": ("failing", "failures"),
    "compare": ("comparing", "compare"),
    "describe": ("describing", "describe"),
    "batch": ("batching", "batch"),
    "example": ("examples", "example"),
    "compile": ("compiling", "compile_kernels"),
}
"""Each command's module and function. Only the one that runs is imported."""

_SETTINGS: dict[str, Any] = {"help_option_names": ["-h", "--help"]}
# Typer exports only this subclass, and its base comes from Click or Typer, by version.
_UsageError: Any = next(c for c in typer.BadParameter.__mro__ if c.__name__ == "UsageError")


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"unsplit {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Route every demand along one path, with a proven bound.

    To try it: unsplit example city && unsplit solve city.json
    """


def _hide_flags_types(group: Any) -> None:
    """Typer shows `<bool>` after a flag that takes no value, its own `--help` too."""
    for command in (group, *group.commands.values()):
        for option in command.get_params(typer.Context(command, **_SETTINGS)):
            if getattr(option, "is_flag", False):
                option.metavar = ""


def load(arguments: Sequence[str]) -> dict[str, Callable[..., Exit | None]]:
    """The command that is named, or else all. Each takes several milliseconds to load and build."""
    commands = {}
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        module, function = COMMANDS[name]
        commands[name] = getattr(importlib.import_module(f"unsplit._cli.{module}"), function)
    return commands


def run(commands: Mapping[str, Callable[..., Exit | None]], arguments: Sequence[str]) -> int:
    """The command's exit status."""
    app = typer.Typer(context_settings=_SETTINGS)
    app.callback()(_options)
    for name, function in commands.items():
        app.command(name)(function)
    command = typer.main.get_command(app)
    _hide_flags_types(command)
    try:
        status = command.main(list(arguments) or ["--help"], "unsplit", standalone_mode=False)
    except _UsageError as error:
        path = error.ctx.command_path if error.ctx else "unsplit"
        tell(f"error: {error.format_message()} (see `{path} --help`)")
        return Exit.BAD_INPUT
    return status or Exit.DONE
