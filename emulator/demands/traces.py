"""Turns a request log into rounds of demands, and writes demands as such a log."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

import numpy as np

from emulator.demands.model import Model
from emulator.readers.logs import BLANK, Log
from emulator.support.arrays import Flags, Ints, firsts, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted
from emulator.support.text import csv_lines, to_cell


class Trace(Model):
    """The rounds of a log, kept to the `files` most requested objects.

    Objects that are all names in `library`, or all numbers from 1 to `files`, stand for those
    files. Otherwise the most requested object is the first file, and so on.
    """

    def __init__(
        self, log: Log, users: int | None, files: int | None, library: Sequence[str] = ()
    ) -> None:
        self._log_notes = log.notes
        self.requests = int((log.objects != BLANK).sum())
        self.left_out: dict[str, int] = {}
        """How many requests were left out, by reason."""
        self.files = files or len(log.names)
        if not log.names:
            raise InputError("the trace names no objects; check --file-column")
        file_of = self._number_files(log, library)
        wanted = np.append(file_of, BLANK)[log.objects]
        unpopular = f"for objects outside the {self.files:,} most requested"
        if log.dealt:
            self.requests = len(log.objects)
            self._leave_out("with no object", log.objects == BLANK)
            self._leave_out(unpopular, (wanted == BLANK) & (log.objects != BLANK))
            self.demands = self._deal(wanted[:, 0], log.users, users)
        else:
            if users not in (None, wanted.shape[1]):
                raise InputError(
                    f"the trace has columns for {wanted.shape[1]} users, not {users}; leave out -K"
                )
            filled = log.objects != BLANK
            full, known = filled.all(axis=1), (wanted != BLANK).all(axis=1)
            self._leave_out("in rounds with an empty cell", filled[~full])
            self._leave_out(f"in rounds with a request {unpopular}", filled[full & ~known])
            self.demands = wanted[known]
        self.rounds, self.users = self.demands.shape
        if not self.rounds:
            cure = "raise -N or lower -K" if log.dealt else "raise -N, or fill every user's column"
            raise InputError(f"the trace has no whole round: {self.notes[-1]}; {cure}")

    def label(self, file: int) -> str:
        return self._labels[file]

    def as_numbers(self, demands: Ints) -> Ints:
        return self._numbers[demands] if self._numbers is not None else demands

    @property
    def notes(self) -> list[str]:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())
        left_out = (
            f"{sum(self.left_out.values()):,} of {counted(self.requests, 'request')} left out"
        )
        return [*self._log_notes, f"{left_out} ({reasons})" if reasons else left_out]

    def _blocks(self) -> Iterator[Ints]:
        yield self.demands

    def _number_files(self, log: Log, library: Sequence[str]) -> Ints:
        """The file for each object, or `BLANK`."""
        numeric = all(re.fullmatch(r"\d{1,18}(\.0)?", name) for name in log.names)
        numbers = ints([int(name.removesuffix(".0")) for name in log.names]) if numeric else None
        if numbers is not None and len(np.unique(numbers)) < len(numbers):
            numbers = None  # Such as 7 and 007.
        in_library = {name: file for file, name in enumerate(library)}
        if all(name in in_library for name in log.names):
            file_of = ints([in_library[name] for name in log.names])
        elif numbers is not None and numbers.min() >= 1 and numbers.max() <= self.files:
            file_of = numbers - 1
        else:
            requests = np.bincount(log.objects[log.objects != BLANK])
            file_of = (-requests).argsort(kind="stable").argsort()
            file_of[file_of >= self.files] = BLANK
        kept = np.flatnonzero(file_of != BLANK)
        self._labels = dict(zip(file_of[kept].tolist(), (log.names[n] for n in kept), strict=True))
        self._numbers = None
        if numbers is not None and file_of.max() < 10**7:
            self._numbers = np.zeros(file_of.max() + 1, np.int64)
            self._numbers[file_of[kept]] = numbers[kept]
        return file_of

    def _deal(self, wanted: Ints, who: Ints | None, users: int | None) -> Ints:
        """Round i holds each user's i-th request. Without `who`, users take turns."""
        if who is None:
            if users is None:
                raise InputError("this log does not name its users; give -K or --user-column")
            wanted = wanted[wanted != BLANK]
            who = np.arange(len(wanted)) % users
        else:
            named = int(who.max()) + 1
            users = users or max(named, 1)
            if users > named:
                raise InputError(f"the trace names {counted(named, 'user')}; lower or leave out -K")
            self._leave_out("with no user", (wanted != BLANK) & (who == BLANK))
            usable = (wanted != BLANK) & (who != BLANK)
            wanted, who = wanted[usable], who[usable]
            busiest = np.sort((-np.bincount(who, minlength=named)).argsort(kind="stable")[:users])
            kept = np.isin(who, busiest)
            self._leave_out(f"from users outside the {users:,} busiest", ~kept)
            wanted, who = wanted[kept], busiest.searchsorted(who[kept])
        counts = np.bincount(who, minlength=users)
        rounds = int(counts.min())
        self._leave_out("after the last round in which every user asks", counts - rounds)
        queues = wanted[who.argsort(kind="stable")]
        return ints(queues[firsts(counts)[:-1] + np.arange(rounds)[:, None]])

    def _leave_out(self, reason: str, requests: Flags | Ints) -> None:
        if count := int(requests.sum()):
            self.left_out[reason] = count


def written(model: Model, blocks: Iterable[Ints], file: BinaryIO) -> Iterator[Ints]:
    """Passes the blocks on, and writes them to `file` as a log with a column for each user."""
    file.write(csv_lines([[f"user_{user + 1}" for user in range(model.users)]]))
    for block in blocks:
        cells = {number: to_cell(model.label(number)) for number in np.unique(block).tolist()}
        file.write(csv_lines(map(cells.get, row) for row in block.tolist()))
        yield block
