"""Offers the shared options to click. They stay text until they are used."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import click

from emulator.cli.flags import SHORT, long_flag
from emulator.cli.inputs import inputs_in
from emulator.cli.output import complain
from emulator.support.errors import InputError
from emulator.support.files import reading
from emulator.support.options import Option

PATH = click.Path(readable=False, path_type=Path)

STANDARD_OUTPUT = Path("-")

json = click.option("--json", is_flag=True, help="Print one JSON object, and nothing else.")
force = click.option("--force", is_flag=True, help="Replace files that are in the way.")
leaks = click.option(
    "--leaks", is_flag=True, help="Say what others learn of the files. Default: with keys."
)
workers = click.option(
    "--workers",
    type=int,
    metavar="COUNT",
    help="Processes. Default: all cores, once the work proves long.",
)


scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")


def out(
    metavar: str, text: str, required: bool = False, may_be_standard: bool = False
) -> Callable[[Any], Any]:
    """`may_be_standard` lets `-` stand for the standard output."""

    def checked(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
        if path == STANDARD_OUTPUT and not may_be_standard:
            raise InputError("this command cannot write to standard output; give --out a path")
        return path

    return click.option(
        "--out", type=PATH, metavar=metavar, help=text, required=required, callback=checked
    )


def command(*takes: str, sweeps: bool = False) -> Callable[[Callable[..., Any]], "Command"]:
    """Makes a command with these shared options, or panels of them, which reach it in `**typed`."""
    return click.command(cls=Command, takes=takes, sweeps=sweeps)


class Command(click.Command):
    """It finds the shared options only when it is called, since that loads much of the package."""

    def __init__(self, *arguments: Any, takes: Sequence[str], sweeps: bool, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._takes = takes
        self._sweeps = sweeps

    @cached_property
    def _panels(self) -> dict[click.Parameter, str]:
        """Each shared option, with the heading that the help lists it under."""
        if not self._takes:
            return {}
        from emulator.runs.options import options_in

        return {self._offered(option): panel for option, panel in options_in(self._takes).items()}

    def _offered(self, option: Option[Any]) -> click.Option:
        if not option.metavar:
            both = f"{long_flag(option.name)}/{long_flag('no_' + option.name)}"
            return click.Option([both], default=None, help=option.help)
        flags = list(filter(None, (long_flag(option.name), SHORT.get(option.name))))
        repeated = option.repeatable or bool(self._sweeps and option.axis and option.axis.repeated)
        return click.Option(
            flags,
            metavar=option.metavar,
            help=option.help,
            multiple=repeated,
            callback=lambda context, parameter, value: None if value == () else value,
        )

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*self._panels, *super().get_params(ctx)]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, typed = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(typed).items():
            if times > 1 and isinstance(option, click.Option) and not option.multiple:
                complain(f"{option.opts[0]} is given {times} times, and the last one counts")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with reading(inputs_in(ctx.params)):
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        panels: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                panels.setdefault(self._panels.get(parameter, "Options"), []).append(record)
        for panel, records in panels.items():
            with formatter.section(panel):
                formatter.write_dl(records)
