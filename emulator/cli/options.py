"""Offers the shared options to typer. They stay text until they are used."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeVar, cast

import typer
from typer.core import TyperCommand, TyperOption

from emulator.support.options import Option

Command = TypeVar("Command", bound=Callable[..., Any])

_TAKES: dict[Callable[..., Any], tuple[tuple[str, ...], bool]] = {}

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that are in the way.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="COUNT", help="Processes. Default: all cores, once the work proves long."),
]


class Paneled(TyperCommand):
    """A command whose plain help lists each panel's options under its own heading."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        panels: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            panel = parameter.rich_help_panel if isinstance(parameter, TyperOption) else "Arguments"
            if record := parameter.get_help_record(ctx):
                panels.setdefault(panel or "Options", []).append(record)
        for panel, records in panels.items():
            with formatter.section(panel):
                formatter.write_dl(records)


def takes(*names: str, sweeps: bool = False) -> Callable[[Command], Command]:
    """Gives a command these shared options, or panels of them, which reach it in `**typed`."""

    def mark(command: Command) -> Command:
        _TAKES[command] = names, sweeps
        return command

    return mark


def declared(command: Command, in_full: bool) -> Command:
    """The command with a signature that typer can read.

    The shared options come only `in_full`, since finding them loads the placements and schemes.
    """
    shown = wraps(command)(lambda **typed: command(**typed))
    own = inspect.signature(command).parameters.values()
    parameters = [parameter for parameter in own if parameter.kind != parameter.VAR_KEYWORD]
    if in_full and command in _TAKES:
        from emulator.runs.options import PANELS

        names, sweeps = _TAKES[command]
        parameters += [
            _parameter(panel, option, sweeps)
            for panel, options in PANELS.items()
            for option in options
            if panel in names or option.name in names
        ]
    shown.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    shown.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return cast(Command, shown)


def out_option(metavar: str, text: str) -> Any:
    return typer.Option("--out", metavar=metavar, help=text)


def _parameter(panel: str, option: Option[Any], sweeps: bool) -> inspect.Parameter:
    flag = option.long
    kind: Any = str
    if sweeps and option.axis and option.axis.repeated:
        kind = list[str]
    if not option.metavar:
        kind, flag = bool, f"{flag}/--no-{flag.removeprefix('--')}"
    flags = filter(None, (flag, option.short))
    shown = typer.Option(
        *flags, metavar=option.metavar or None, help=option.help, rich_help_panel=panel
    )
    annotation = Annotated[kind | None, shown]
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
