"""Writes each user's decoded file, as `<scheme>/user-<k>/<file name>`."""

import filecmp
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from emulator.network.report import Report
from emulator.plans.demand import asking
from emulator.runs.setup import Setup
from emulator.support.files import check_target, staged
from emulator.support.machine import each


class ReceivedFiles:
    """Checks every path when it is made, so that a refusal comes before any work or writing."""

    def __init__(self, out: Path, setup: Setup, schemes: Sequence[str], overwrite: bool) -> None:
        self._paths: dict[str, dict[int, Path]] = {}
        folders: list[str] = []
        for scheme in schemes:
            folder = re.sub(r"\W", "_", scheme.rpartition(":")[2])  # A plug-in's function.
            while folder in folders:
                folder += "_"
            folders.append(folder)
            self._paths[scheme] = {}
            for user, file in asking(setup.demand):
                path = out / folder / f"user-{user + 1}" / setup.files.name(file)
                self._check(path, file, setup, overwrite)
                self._paths[scheme][user] = path

    def write(self, report: Report) -> Report:
        """Writes the files that a report holds, and gives the report without them."""

        def write(user: int) -> None:
            with staged(self._paths[report.scheme][user], durable=False) as file:
                file.write(memoryview(report.files[user]))

        each(write, list(report.files), threaded=True)
        return replace(report, files={})

    @staticmethod
    def _check(path: Path, file: int, setup: Setup, overwrite: bool) -> None:
        """A file that is there may be replaced by an identical one."""
        library = setup.folder
        if library and not overwrite and path.is_file():
            overwrite = filecmp.cmp(path, library.entries[file].path, shallow=False)
        check_target(path, overwrite, setup.folder_path)
