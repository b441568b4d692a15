"""Finds the user's own modules that a scheme's file imports, without running any of them."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

# Code that uses one of these may depend on more than its text.
_READS = {"open", "read_text", "read_bytes", "load", "loadtxt", "genfromtxt", "read_csv"}
_READS |= {"fromfile", "from_file", "environ", "getenv", "import_module", "__import__", "exec"}


@dataclass
class LocalImports:
    """The modules under `folders` that some code imports, directly or through each other."""

    folders: tuple[Path, ...]
    sources: dict[str, bytes] = field(default_factory=dict)
    """By the module's name."""
    reads_more: bool = False
    """Whether any of the code reads files or the environment, so that its text is not all."""

    def scan(self, source: str | bytes, package: str = "") -> "LocalImports":
        with suppress(SyntaxError, ValueError):  # Running it gives the better error.
            for node in ast.walk(ast.parse(source)):
                self.reads_more |= getattr(node, "id", getattr(node, "attr", "")) in _READS
                for name in _imported(node, package):
                    self.add(name)
        return self

    def add(self, name: str) -> None:
        """Takes in a module and the packages above it, if they are local."""
        parts = name.split(".")
        for depth in range(1, len(parts) + 1) if parts[0] != "emulator" else ():
            module = ".".join(parts[:depth])
            stems = [f.joinpath(*parts[:depth]) for f in self.folders]
            paths = (p for s in stems for p in (s / "__init__.py", Path(f"{s}.py")))
            if module not in self.sources and (path := next(filter(Path.is_file, paths), None)):
                self.sources[module] = path.read_bytes()
                above = module if path.stem == "__init__" else module.rpartition(".")[0]
                self.scan(self.sources[module], above)


def _imported(node: ast.AST, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        above = package.rsplit(".", node.level - 1)[0] if node.level else ""
        for alias in node.names:
            yield ".".join(filter(None, (above, node.module, alias.name)))
