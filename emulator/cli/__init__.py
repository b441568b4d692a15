"""The `ccemu` command. Each command's file parses and prints, and imports the rest when it runs."""

import atexit
import errno
import gc
import os
import sys
from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from emulator.cli import compare, decode, demands, place, plot, rates, run, serve, sweep, verify
from emulator.cli.options import Paneled, declared
from emulator.cli.output import BAD_INPUT, INTERRUPTED, PIPE_CLOSED, complain, prepare_streams
from emulator.cli.waiting import heartbeat
from emulator.support.errors import InputError

_COMMANDS: tuple[Callable[..., int | None], ...] = (
    *(run.run, rates.rates, verify.verify),
    *(compare.compare, demands.demands, sweep.sweep, plot.plot),
    *(place.place, serve.serve, decode.decode),
)


def _app(words: Sequence[str]) -> typer.Typer:
    """The commands, of which only the one that is called needs all its options."""
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Rich would add 0.1 s to the help.
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_ccemu)
    called = [command for command in _COMMANDS if command.__name__ == words[0]]
    for command in called or _COMMANDS:
        app.command(cls=Paneled)(declared(command, in_full=command.__name__ in words))
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ccemu {version('coded-caching-emulator')}")
        raise typer.Exit


def _ccemu(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Run coded caching on real bits, and check the count against the formulas.

    Try: ccemu run -K 3 -q 1/3 --show

    Exit status: 0 all verified, 1 a verification failed, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # Spares the last collection, which takes 0.15 s after numba.
    sys.set_int_max_str_digits(0)  # Exact rates can have many thousands of digits.
    prepare_streams()
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        with heartbeat():
            status = _app(words)(words, prog_name="ccemu", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except InputError as error:
        complain(str(error))
    except typer.TyperException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "ccemu")
        complain(f"{error.format_message().rstrip('.')}; see {command} --help")
    except MemoryError:
        complain("the machine ran out of memory; try fewer users or smaller files")
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        return _reader_left()
    except OSError as error:
        complain(_cause(error))
    except SystemExit as stop:  # On a closed pipe, typer and rich exit as a failed check would.
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        return _reader_left()
    return BAD_INPUT


def _reader_left() -> int:
    """Ends as quietly as other programs do under `| head`."""
    _discard_output()
    return PIPE_CLOSED


def _discard_output() -> None:
    """Python would complain again when it flushes at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _cause(error: OSError) -> str:
    try:
        sys.stdout.flush()
    except OSError:
        _discard_output()
        error.filename = "standard output"
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    cure = "free some space, or write elsewhere" if full else "check the path and its permissions"
    return f"{error.filename or 'the output'}: {error.strerror or error}; {cure}"
