"""Users' own schemes: functions that yield lists of pieces, and the files that hold them."""

import importlib
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from emulator.placement.layout import Layout, Piece
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan, Xors
from emulator.support.arrays import firsts, ints
from emulator.support.errors import InputError, TooLargeError, unknown

Author = Callable[[Layout, Demand], Iterable[Iterable[Piece] | Piece]]

MOST_PIECES = 10_000_000
_PACKAGE = str(Path(__file__).parent.parent)


def plan_by(author: Author, layout: Layout, demand: Demand) -> Plan:
    """The plan with a message for each list of pieces that `author` yields."""
    columns: list[int] = []
    counts: list[int] = []
    work = 0
    with _authors_code():
        messages = author(layout, demand)
        if not isinstance(messages, Iterable):
            raise InputError(f"{_where(author)} gave no messages; yield a list of pieces for each")
        for message in messages:
            pieces = list(message) if isinstance(message, Iterable) else [message]
            for piece in pieces:
                if not isinstance(piece, Piece) or not layout.has(piece):
                    raise InputError(
                        f"{_where(author, messages)} yielded {piece!r:.80}; yield lists of pieces "
                        "from this layout's subfile()"
                    )
                if piece:
                    columns += piece.file, piece.row, piece.start, piece.length
            counts.append(sum(map(bool, pieces)))
            work += len(pieces) or 1
            if work > MOST_PIECES:
                raise TooLargeError(
                    f"{_where(author, messages)} yielded over {MOST_PIECES:,} pieces; "
                    "look for an endless loop, or try fewer users"
                )
    first = firsts(ints([count for count in counts if count]))
    return Plan.of(layout, demand, Xors(first, *(ints(columns[i::4]) for i in range(4))))


@dataclass(frozen=True)
class Plugin:
    """A scheme named as `file.py:function` or `module:function`.

    It carries its file's source, so workers on other machines need no copy of the file.
    """

    origin: str
    function: str
    source: str | None

    @classmethod
    def named(cls, name: str) -> "Plugin":
        origin, _, function = name.rpartition(":")
        if not origin or not function.isidentifier():
            raise InputError(f"scheme '{name}' names no function; write it as file.py:function")
        is_file = origin.lower().endswith(".py") or Path(origin).name != origin
        path = Path(origin if is_file else origin.replace(".", "/") + ".py")
        source = None
        if is_file or path.is_file():
            origin, source = str(path), _read_source(path)
        plugin = cls(origin, function, source)
        plugin.load()
        return plugin

    def load(self) -> Author:
        module = _module(self.origin, self.source)
        functions = {name: value for name, value in vars(module).items() if callable(value)}
        if not functions:
            raise InputError(f"{self.origin} has no functions; define {self.function} there")
        if self.function not in functions:
            raise unknown(f"function in {self.origin}", self.function, functions)
        author: Author = functions[self.function]
        return author

    def __call__(self, layout: Layout, demand: Demand) -> Plan:
        return plan_by(self.load(), layout, demand)


def _read_source(path: Path) -> str:
    try:
        return decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read scheme {path}: {error.strerror}; check the path") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"scheme {path} is not in UTF-8; save it as UTF-8") from None


@cache
def _module(origin: str, source: str | None) -> ModuleType:
    with _authors_code():
        if source is None:
            return importlib.import_module(origin)
        module = ModuleType(f"ccemu_scheme_{Path(origin).stem}")
        module.__file__ = origin
        sys.modules[module.__name__] = module
        sys.path.append(str(Path(origin).resolve().parent))  # For the modules beside it.
        exec(compile(source, origin, "exec"), vars(module))
        return module


@contextmanager
def _authors_code() -> Iterator[None]:
    """Reports an error at the author's own line, and keeps their prints out of our output."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except SyntaxError as error:
        line = (error.text or "").strip()
        raise InputError(
            f"{error.filename}, line {error.lineno}: {line} -> SyntaxError: {error.msg}"
        ) from error
    except (Exception, SystemExit) as error:
        theirs = (_PACKAGE, sys.prefix, sys.base_prefix, "<frozen")
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if not frame.filename.startswith(theirs)]
        if not own and isinstance(error, InputError):
            raise
        where = f"{own[-1].filename}, line {own[-1].lineno}: {own[-1].line}" if own else "scheme"
        kind = InputError if isinstance(error, InputError) else type(error)
        raise InputError(f"{where} -> {kind.__name__}: {error}") from error


def _where(author: Author, messages: object = None) -> str:
    """The line at which a generator is paused, or else the function's name."""
    if frame := getattr(messages, "gi_frame", None):
        return f"{frame.f_code.co_filename}, line {frame.f_lineno}:"
    return f"scheme {getattr(author, '__name__', author)}"
