"""Figures that come out the same whatever matplotlib's settings are, and their files."""

import io
import os
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import Any

from emulator.support.errors import InputError
from emulator.support.files import check_target, staged
from emulator.support.text import printable

# Jupyter names a backend that its child processes may lack, and matplotlib then fails to import.
if "matplotlib" in sys.modules:
    _backend = None
else:
    _backend = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib
    from matplotlib import ticker
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Rectangle
finally:
    if _backend:
        os.environ["MPLBACKEND"] = _backend
        with suppress(ValueError, NameError):
            matplotlib.rcParams["backend"] = _backend

__all__ = ["Axes", "Canvas", "Line2D", "Rectangle", "check_figure", "literal", "styled", "ticker"]

_MAKER = "ccemu plot"
_METADATA: dict[str, dict[str, Any]] = {
    "png": {"Software": _MAKER},
    "svg": {"Creator": _MAKER, "Date": None},
    "pdf": {"Creator": _MAKER, "CreationDate": None},
}
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": _MAKER,
    "text.usetex": False,
    "text.parse_math": True,
}


def styled() -> Any:
    """The settings to build a figure under."""
    return matplotlib.rc_context(_SETTINGS)


class Canvas(Figure):
    """A matplotlib figure that needs no pyplot, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **named: Any) -> None:
        with styled():
            super().savefig(*arguments, **named)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()

    def write(self, path: Path) -> None:
        kind = _format(path)
        with staged(path) as file:
            self.savefig(file, format=kind, dpi=200, metadata=_METADATA[kind])


def check_figure(path: Path, overwrite: bool, library: Path | None = None, more: str = "") -> None:
    """Refuses a path before any work is done. A figure of our own may be replaced.

    `more` is an ending that the command takes beside those of figures.
    """
    if _format(path) not in _METADATA:
        endings = ", ".join(filter(None, [more, ".png", ".svg or .pdf"]))
        raise InputError(f"cannot tell a format from the name {path}; end it in {endings}")
    ours = path.is_file() and _MAKER.encode() in path.read_bytes()
    check_target(path, overwrite or ours, library)


def _format(path: Path) -> str:
    return path.suffix.lower().removeprefix(".")


def literal(text: str, width: int, most_lines: int = 4) -> str:
    """Text that matplotlib draws as it is, on as many lines as it needs."""
    lines = textwrap.wrap(printable(text), width, max_lines=most_lines, placeholder="…")
    return "\n".join(lines).replace("$", r"\$")
