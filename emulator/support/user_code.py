"""Users' own functions: the files that hold them, and their errors at their own lines."""

import importlib
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from emulator.support.errors import InputError, unknown
from emulator.support.local_imports import LocalImports

PLUGIN_PREFIX = "ccemu_plugin_"
_imported: dict[str, bytes] = {}
_PACKAGE = str(Path(__file__).parent.parent)


@dataclass(frozen=True)
class Plugin:
    """A function named as `file.py:function` or `module:function`.

    It carries its file's source, so workers on other machines need no copy of the file.
    """

    origin: str
    function: str
    source: str | None
    helpers: tuple[tuple[str, bytes], ...] = ()
    """The name and the source of each of the user's own modules that it imports."""
    is_all_text: bool = True
    """Whether those sources are all that it can depend on."""

    @staticmethod
    def is_named_by(name: str) -> bool:
        return ":" in name or name.endswith(".py")

    @classmethod
    def named(cls, name: str, kind: str) -> "Plugin":
        origin, _, function = name.rpartition(":")
        if not origin or not function.isidentifier():
            raise InputError(f"{kind} '{name}' names no function; write it as file.py:function")
        is_file = origin.lower().endswith(".py") or Path(origin).name != origin
        path = Path(origin if is_file else origin.replace(".", "/") + ".py")
        source = None
        if is_file or path.is_file():
            origin = str(path)
            source = _read_source(path, kind)
        imports = LocalImports((path.resolve().parent, *_users_folders())).scan(source or "")
        helpers = tuple(sorted(imports.sources.items()))
        plugin = cls(
            origin, function, source, helpers, source is not None and not imports.reads_more
        )
        _refresh(imports.sources)
        plugin.load()
        return plugin

    def load(self) -> Callable[..., Any]:
        module = _module(self.origin, self.source, self.helpers)
        functions = {name: value for name, value in vars(module).items() if callable(value)}
        if not functions:
            raise InputError(f"{self.origin} has no functions; define {self.function} there")
        if self.function not in functions:
            raise unknown(f"function in {self.origin}", self.function, functions)
        author: Callable[..., Any] = functions[self.function]
        return author


def _read_source(path: Path, kind: str) -> str:
    try:
        return decode_source(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {kind} {path}: {error.strerror}; check the path") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{kind} {path} is not in UTF-8; save it as UTF-8") from None


def _users_folders() -> list[Path]:
    """Where Python looks for modules, apart from those that are installed."""
    folders = (Path(folder).resolve() for folder in sys.path)
    installed = [Path(sys.prefix).resolve(), Path(sys.base_prefix).resolve()]
    return [
        folder
        for folder in folders
        if "site-packages" not in folder.parts and not any(map(folder.is_relative_to, installed))
    ]


def _refresh(helpers: dict[str, bytes]) -> None:
    """Makes Python read the helpers again, if any has changed since it was imported."""
    if any(_imported.get(name) != source for name, source in helpers.items()):
        for name in helpers:
            bytecode = getattr(sys.modules.pop(name, None), "__cached__", None)
            with suppress(OSError, TypeError):  # It tells versions apart by whole seconds only.
                Path(bytecode).unlink()  # type: ignore[arg-type]
        _imported.update(helpers)
        importlib.invalidate_caches()


@lru_cache(maxsize=32)
def _module(origin: str, source: str | None, helpers: tuple[tuple[str, bytes], ...]) -> ModuleType:
    """Its `helpers` only tell one version from another."""
    with running_user_code():
        if source is None:
            return importlib.import_module(origin)
        module = ModuleType(PLUGIN_PREFIX + Path(origin).stem)
        module.__file__ = origin
        sys.modules[module.__name__] = module
        sys.path.append(str(Path(origin).resolve().parent))  # For the modules beside it.
        exec(compile(source, origin, "exec"), vars(module))
        return module


@contextmanager
def running_user_code() -> Iterator[None]:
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
        users_frames = [frame for frame in frames if not frame.filename.startswith(theirs)]
        if not users_frames and isinstance(error, InputError):
            raise
        if users_frames:
            where = (
                f"{users_frames[-1].filename}, line {users_frames[-1].lineno}: "
                f"{users_frames[-1].line}"
            )
        else:
            where = "your code"
        kind = InputError if isinstance(error, InputError) else type(error)
        raise InputError(f"{where} -> {kind.__name__}: {error}") from error


def where(author: object, messages: object = None) -> str:
    """The line at which a generator is paused, or else where the function starts."""
    frame = getattr(messages, "gi_frame", None)
    if frame:
        return f"{frame.f_code.co_filename}, line {frame.f_lineno}:"
    name = getattr(author, "__name__", author)
    code = getattr(author, "__code__", None)
    if code:
        return f"{code.co_filename}, line {code.co_firstlineno}: {name}"
    return str(name)
