"""Turns a request log into rounds of demands, and writes demands as such a log."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import BinaryIO, NamedTuple

import numpy as np

from emulator.demands.model import Model, Recorded
from emulator.demands.rounds import rounds_of, windows, windows_of_rounds
from emulator.demands.timeline import Timeline
from emulator.placement.popularity import Popularity
from emulator.plans.demand import IDLE
from emulator.readers.logs import BLANK, NO_REQUEST, Log
from emulator.readers.times import SECOND
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, Floats, Ints, group_starts, ints, spans
from emulator.support.errors import InputError, doubt
from emulator.support.quantities import counted
from emulator.support.text import abridged, composed, csv_lines, to_cell

_CHECK = "check the columns"


@dataclass(frozen=True)
class RoundRule:
    """How a log's requests become rounds."""

    window: Fraction | None = None
    """In seconds."""
    spread: bool = False
    """Whether all the log's users share the K caches, and not only the K busiest have one."""
    train: Fraction = Fraction(0)
    """The share of the log that is only learnt from."""


class Timing(NamedTuple):
    """Of the measured rounds, in seconds."""

    spans: Floats
    """From the first request of each round to its last."""
    duration: float
    unit_is_guessed: bool


class Trace(Recorded):
    """The rounds of a log, kept to the `files` most requested objects.

    Objects that are names in `library`, or all numbers from 1 to `files`, stand for those files.
    Otherwise the most requested object is the first file, and so on. With a share to `train` on,
    that part alone decides what is most requested, and `earlier` has its rounds.
    """

    def __init__(
        self,
        log: Log,
        users: int | None,
        files: int | None,
        library: Sequence[str] = (),
        round_rule: RoundRule = RoundRule(),
    ) -> None:
        self._log = log
        self._rule = round_rule
        self._notes = list(log.notes)
        self.left_out: Counter[str] = Counter()
        """How many requests were left out, by reason."""
        self._cures: dict[str, str] = {}
        self.timing: Timing | None = None
        self.files = files or len(log.names)
        if not log.names:
            raise InputError(f"the trace names no objects; check {argument('file_column')}")
        if round_rule.window and log.times is None:
            raise InputError(
                f"{argument('window')} needs the requests' times; add {argument('time_column')}"
            )
        if log.times is None:
            order = np.arange(len(log.objects))
        else:
            order = log.times.argsort(kind="stable")
        first, rest = np.split(order, [int(round_rule.train * len(order))])
        self._known = first if round_rule.train else rest  # The rows that choices may rest on.

        self._unwanted = f"for objects outside the {self.files:,} most requested"
        self._more_files = f"raise {argument('files')}"
        self._file_of = self._number_files(library)
        wanted = np.append(self._file_of, [NO_REQUEST, BLANK])[log.objects]
        self._row_rounds: list[Ints] = []
        if log.has_row_per_request:
            self.requests = len(log.objects) + log.untimed
            self._leave_out("with no time", ints([log.untimed]))
            self._leave_out("with no object", log.objects < 0)
            self._leave_out(
                self._unwanted, (wanted == BLANK) & (log.objects >= 0), self._more_files
            )
            who, users = self._caches(wanted[:, 0], order, users)
            row_rounds = [self._deal(wanted[:, 0], who, users, part) for part in (first, rest)]
            self._row_rounds = row_rounds
            self.earlier, demands = (
                np.where(rows == IDLE, IDLE, wanted[rows, 0]) for rows in row_rounds
            )
            if log.times is not None and row_rounds[1].size:
                times = np.ma.masked_array(log.times[row_rounds[1]], row_rounds[1] == IDLE)
                self.timing = Timing(
                    np.asarray(times.ptp(axis=1)) / SECOND,
                    times.ptp() / SECOND,
                    log.unit_is_guessed,
                )
        else:
            self.requests = int((log.objects >= 0).sum())
            self.earlier, demands = (self._whole_rows(wanted, users, p) for p in (first, rest))
        super().__init__(demands, self.files)
        if round_rule.train and not len(self.earlier):
            raise InputError(
                f"the part of the trace to learn from has no round; raise {argument('train')}"
            )
        if not self.rounds:
            if log.has_row_per_request:
                cure = f"raise {argument('files')} or lower {argument('users')}"
            else:
                cure = f"raise {argument('files')}, or fill every user's column"
            raise InputError(f"the trace has no whole round: {self.notes[-1]}; {cure}")
        self._check()

    def _check(self) -> None:
        if 2 * self.left_out.total() > self.requests:
            cure = self._cures[self.left_out.most_common(1)[0][0]]
            doubt(f"most of the log is not used: {self.notes[-1]}; {cure}")
        alone = (self.demands != IDLE).sum() < 1.1 * self.rounds < 1.1 * self.rounds * self.users
        if self._rule.window and self._log.unit_is_guessed and alone:
            doubt(
                "nearly every window has one request; if the times are not seconds, give "
                f"{argument('time_unit')}"
            )

    @cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """The window of each round that is learnt from, and of each that is measured.

        The numbers run on through both. With no window, each round is one.
        """
        width = self._window_width
        if not width:
            numbers = np.arange(len(self.earlier) + self.rounds)
            return numbers[: len(self.earlier)], numbers[len(self.earlier) :]
        earlier, measured = (
            windows_of_rounds(self._clock(rounds, idle=2**62).min(axis=1), width)
            for rounds in self._row_rounds
        )
        return earlier, measured + earlier.max(initial=-1) + 1

    @cached_property
    def timeline(self) -> Timeline:
        """Every request in a round, those that are learnt from included."""
        demands = np.concatenate((self.earlier, self.demands))
        if not self._row_rounds:
            return Timeline.of_rounds(demands)
        rows = np.concatenate(self._row_rounds)
        arrivals = self._clock(rows, idle=-(2**62))
        # As for coding, no measured request shares a send with one that is only learnt from.
        arrivals[: len(self.earlier)] -= 2**62 - 1
        round_, cache = (rows != IDLE).nonzero()
        arrival = arrivals[round_, cache]
        if self._window_width:
            deadline = arrival + self._window_width
        else:
            deadline = arrivals.max(axis=1)[round_]
        window = np.concatenate(self.windows)[round_]
        timeline = Timeline(demands[round_, cache], cache, arrival, deadline, window)
        return timeline.where(np.lexsort((rows[round_, cache], arrival)))

    @property
    def _window_width(self) -> int:
        """On the log's clock. It is 0 with no window."""
        if not self._rule.window or not self._row_rounds:
            return 0
        return min(ceil(self._rule.window * SECOND), 2**61)

    def _clock(self, rows: Ints, idle: int) -> Ints:
        """The time of each of these rows, or else its number."""
        times = rows if self._log.times is None else self._log.times[rows]
        return np.where(rows == IDLE, idle, times)

    def popularity(self) -> Popularity | None:
        if not self._rule.train:
            return None
        return self._learnt

    @cached_property
    def _learnt(self) -> Popularity:
        return Popularity.learnt("learnt from the log", self.earlier, self.files)

    def label(self, file: int) -> str:
        if file in self._object_of:
            return self._log.names[self._object_of[file]]
        return ""

    @cached_property
    def _object_of(self) -> dict[int, int]:
        return {file: number for number, file in enumerate(self._file_of.tolist())}

    def as_numbers(self, demands: Ints) -> Ints:
        if self._numbers is None or self._file_of.max() >= 10**7:
            return demands
        numbers = np.zeros(self._file_of.max() + 1, np.int64)
        kept = self._file_of >= 0
        numbers[self._file_of[kept]] = self._numbers[kept]
        return ints(numbers[demands])

    @cached_property
    def sizes(self) -> Floats | None:
        """Each file's largest size in the rows learnt from, or else in any, or else the mean."""
        log = self._log
        if log.sizes is None:
            return None
        files = np.append(self._file_of, [BLANK] * 2)[log.objects[:, 0]]
        sizes = np.zeros(self.files + 1)
        for rows in (self._known, slice(None)):
            found = np.zeros_like(sizes)
            np.maximum.at(found, files[rows], log.sizes[rows])
            sizes = np.where(sizes > 0, sizes, found)
        known = sizes[:-1][sizes[:-1] > 0]
        return np.where(sizes > 0, sizes, known.mean() if len(known) else 1)[:-1]

    @property
    def notes(self) -> list[str]:
        notes = list(self._notes)
        if self._rule.train:
            notes.append(
                f"learning from the first {counted(len(self.earlier), 'round')}, and measuring on "
                f"the other {self.rounds:,}"
            )
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())
        left_out = f"{self.left_out.total():,} of {counted(self.requests, 'request')} left out"
        return [*notes, f"{left_out} ({reasons})" if reasons else left_out]

    @cached_property
    def _numbers(self) -> Ints | None:
        """The objects as numbers, if all are numbers that differ."""
        names = self._log.names
        if not all(re.fullmatch(r"\d{1,18}(\.0)?", name) for name in names):
            return None
        numbers = ints([int(name.removesuffix(".0")) for name in names])
        return numbers if len(np.unique(numbers)) == len(numbers) else None  # Not 7 and 007.

    def _number_files(self, library: Sequence[str]) -> Ints:
        """The file for each object, or `BLANK`."""
        names = self._log.names
        numbers = self._numbers
        in_library = {composed(name): file for file, name in enumerate(library)}
        matched = ints([in_library.get(name.lstrip("/"), BLANK) for name in names if library])
        if library and matched.min() > BLANK:
            return matched
        if numbers is not None and numbers.min() >= 1 and numbers.max() <= self.files:
            return numbers - 1
        if library and matched.max() > BLANK:
            strangers = [names[number] for number in (matched == BLANK).nonzero()[0]]
            self._unwanted = "for objects that are not in the library"
            self._more_files = _CHECK
            self._notes.append(
                f"only {len(names) - len(strangers):,} of the log's {len(names):,} names match the "
                f"library, which lacks {abridged(strangers, len(strangers), 3)}"
            )
            return matched
        if library:
            self._notes.append(
                f"no name in the log, such as {names[0]}, matches the library, so the most "
                f"requested object stands for {library[0]}, and so on"
            )
        objects = self._log.objects[self._known]
        requests = np.bincount(objects[objects >= 0], minlength=len(names))
        ties = np.arange(len(names))
        if self._rule.train:  # By name, since the order in which they appear tells of the rest.
            ties = ints(sorted(ties.tolist(), key=names.__getitem__))
            ties = ties[ints(list(map(len, names)))[ties].argsort(kind="stable")]
        file_of = ties[(-requests[ties]).argsort(kind="stable")].argsort()
        return np.where(file_of < self.files, file_of, BLANK)

    def _whole_rows(self, wanted: Ints, users: int | None, rows: Ints) -> Ints:
        if users not in (None, wanted.shape[1]):
            raise InputError(
                f"the trace has columns for {wanted.shape[1]} users, not {users}; leave out "
                f"{argument('users')}, or give {argument('file_column')} or "
                f"{argument('separator')} if it has a row for each request"
            )
        objects = self._log.objects[rows]
        wanted = wanted[rows]
        full = (objects != BLANK).all(axis=1)
        known = (wanted != BLANK).all(axis=1)
        self._leave_out("in rounds with an empty cell", objects[~full] >= 0)
        self._leave_out(
            f"in rounds with a request {self._unwanted}",
            objects[full & ~known] >= 0,
            self._more_files,
        )
        return ints(np.where(wanted == NO_REQUEST, IDLE, wanted)[known])

    def _caches(self, wanted: Ints, order: Ints, users: int | None) -> tuple[Ints | None, int]:
        """The cache that each request comes to, or `BLANK`, and K. With None, users take turns."""
        who = self._log.users
        if who is None:
            if users is None:
                raise InputError(
                    f"this log does not name its users; give {argument('users')} or "
                    f"{argument('user_column')}"
                )
            return None, users
        named = int(who.max()) + 1
        spread = self._rule.spread
        users = users or max(named, 1)
        if users > max(named, 0) and not spread:
            raise InputError(
                f"the trace names {counted(named, 'user')}; lower or leave out {argument('users')}"
            )
        self._leave_out("with no user", (wanted >= 0) & (who < 0))
        cache = np.full(max(named, 0) + 2, BLANK)
        if spread:  # In turn, as they first appear, so that no later request can move a user.
            seen, at = np.unique(who[order][who[order] >= 0], return_index=True)
            cache[seen[at.argsort()]] = np.arange(len(seen)) % users
            return cache[who], users
        asking = who[self._known][(wanted[self._known] >= 0) & (who[self._known] >= 0)]
        busiest = (-np.bincount(asking, minlength=named)).argsort(kind="stable")[:users]
        cache[np.sort(busiest)] = np.arange(users)
        outside = (wanted >= 0) & (who >= 0) & (cache[who] == BLANK)
        self._leave_out(
            f"from users outside the {users:,} busiest", outside, f"add {argument('spread')}"
        )
        if outside.any():
            self._notes.append(
                f"{argument('spread')} would share the {users:,} caches among all {named:,} users"
            )
        return cache[who], users

    def _deal(self, wanted: Ints, who: Ints | None, users: int, rows: Ints) -> Ints:
        """Rounds of the numbers of these rows."""
        rows = rows[(wanted[rows] >= 0) & (True if who is None else who[rows] >= 0)]
        caches = np.arange(len(rows)) % users if who is None else who[rows]
        width = self._rule.window
        times = self._log.times
        if not len(rows):
            return np.empty((0, users), np.int64)
        if width and times is not None:
            return rounds_of(rows, caches, users, windows(times[rows], ceil(width * SECOND)))
        if not self._rule.spread:
            counts = np.bincount(caches, minlength=users)
            self._leave_out(
                "after the last round in which every user asks",
                counts - counts.min(),
                f"add {argument('spread')}",
            )
            kept = caches.argsort(kind="stable")[
                spans(group_starts(counts)[:-1], 0 * counts + counts.min())
            ]
            return ints(rows[kept].reshape(users, -1).T)
        return rounds_of(rows, caches, users)

    def _leave_out(self, reason: str, requests: Flags | Ints, cure: str = _CHECK) -> None:
        self._cures[reason] = cure
        count = int(requests.sum())
        if count:
            self.left_out[reason] += count


def written(model: Model, blocks: Iterable[Ints], file: BinaryIO) -> Iterator[Ints]:
    """Passes the blocks on, and writes them to `file` as a log with a column for each user."""
    file.write(csv_lines([[f"user_{user + 1}" for user in range(model.users)]]))
    for block in blocks:
        numbers = np.unique(block).tolist()
        cells = {n: "-" if n == IDLE else to_cell(model.label(n)) for n in numbers}
        file.write(csv_lines(map(cells.get, row) for row in block.tolist()))
        yield block
