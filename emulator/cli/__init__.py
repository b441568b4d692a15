"""The `ccemu` command. Each command's file parses and prints, and imports the rest when it runs."""

import atexit
import errno
import gc
import os
import sys
from collections.abc import Sequence

import click

from emulator.cli import (
    compare,
    decode,
    demands,
    place,
    plot,
    prove,
    rates,
    run,
    search,
    serve,
    sweep,
    tradeoff,
    verify,
)
from emulator.cli.flags import as_flag
from emulator.cli.output import (
    BAD_INPUT,
    INTERRUPTED,
    PIPE_CLOSED,
    complain,
    prepare_streams,
    warnings_shown,
)
from emulator.cli.waiting import heartbeat
from emulator.support.arguments import spelled_by
from emulator.support.errors import InputError


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InOrder,
    commands=[
        *(run.run, rates.rates, verify.verify, search.search, prove.prove, tradeoff.tradeoff),
        *(compare.compare, demands.demands, sweep.sweep, plot.plot),
        *(place.place, serve.serve, decode.decode),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="coded-caching-emulator", message="ccemu %(version)s")
def _ccemu() -> None:
    """Run coded caching on real bits, and check the count against the formulas.

    Try: ccemu run -K 3 -q 1/3 --show

    Exit status: 0 all verified, 1 a verification failed, 2 bad input.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    _start_and_end_quickly()
    sys.set_int_max_str_digits(0)  # Exact rates can have many thousands of digits.
    prepare_streams()
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    try:
        with heartbeat(), warnings_shown(), spelled_by(as_flag):
            status = _invoke(words)
        sys.stdout.flush()
        return status
    except InputError as error:
        complain(str(error))
    except click.ClickException as error:
        command = getattr(getattr(error, "ctx", None), "command_path", "ccemu")
        cause = error.format_message().rstrip(".")
        complain(f"{cause}{' See' if cause.endswith(('?', '?)')) else '; see'} {command} --help")
    except MemoryError:
        complain("the machine ran out of memory; try fewer users or smaller files")
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return _reader_left()
    except OSError as error:
        complain(_cause(error))
    except SystemExit as stop:  # On a closed pipe, rich exits as a failed check would.
        if not isinstance(stop.__context__, BrokenPipeError):
            raise
        return _reader_left()
    return BAD_INPUT


def _start_and_end_quickly() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin while NumPy loads.
    gc.set_threshold(50_000)  # Imports make many objects and little garbage.
    atexit.register(gc.freeze)  # Spares the last collection, which takes 0.15 s after numba.


def _invoke(words: list[str]) -> int:
    """Click's own `main` would turn a closed pipe into status 1, which means a failed check."""
    try:
        with _ccemu.make_context("ccemu", words) as context:
            return int(_ccemu.invoke(context) or 0)
    except click.exceptions.Exit as done:  # After --help or --version.
        return done.exit_code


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
    if full:
        cure = "free some space, or write elsewhere"
    else:
        cure = "check the path and its permissions"
    return f"{error.filename or 'the output'}: {error.strerror or error}; {cure}"
