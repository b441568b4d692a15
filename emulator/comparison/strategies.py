"""The networks that `compare` measures, each sized so that the whole command stays quick."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from emulator.comparison import counting
from emulator.demands.patterns import most_distinct
from emulator.layout.file_sizes import FileSizes
from emulator.layout.setting import Setting
from emulator.placement.arrays.compact import DEFAULT_SUBFILES, Compact
from emulator.placement.arrays.search import best_arrays
from emulator.placement.base import Placement
from emulator.placement.binding import bind, with_length
from emulator.placement.centralized import Centralized
from emulator.placement.online.online import Online
from emulator.placement.online.policies import POLICIES
from emulator.placement.popular.by_arrays import LEAST_BITS_IN_A_PACKET, PopularByArrays
from emulator.placement.popular.corner_points import CornerPoints, MemorySharing
from emulator.placement.popular.popular import Popular
from emulator.placement.popular.ranked import Ranked, Top
from emulator.placement.popularity import Popularity
from emulator.runs.setup import LEAST_DEFAULT_MEAN, Setup, in_proportion
from emulator.runs.specs import RunSpec
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, Floats, Ints
from emulator.support.errors import TooLargeError
from emulator.support.quantities import counted

STRATEGIES = (
    "none",
    "lru",
    "top",
    "centralized",
    "popular",
    "s3fifo",
    "listening",
    "online",
    "compact",
    "listening-lru",
)
NONE, LRU, TOP, CENTRALIZED, POPULAR, S3FIFO, LISTENING, ONLINE, COMPACT, LISTENING_LRU = STRATEGIES
PLAIN = NONE, LRU, S3FIFO, LISTENING, LISTENING_LRU, TOP
CODED = CENTRALIZED, COMPACT, POPULAR, ONLINE

MOST_PIECES = 80_000  # In a round under `popular`.
MOST_CENTRALIZED_PIECES = 1_500_000
MOST_CACHED_BITS = 2**30  # In the files that a placement cuts, where we choose their length.


class _Evenly(Ranked):
    """Centralized placement of the known files alone."""

    name = CENTRALIZED

    def _choose(self, corners: CornerPoints, ranking: Ints) -> tuple[MemorySharing, str]:
        return corners.even(), ""


class _QuickPopular(Popular):
    """It cuts the files no finer than keeps a round quick."""

    def __init__(self, users: int, cache_fraction: Fraction, popularity: Popularity) -> None:
        super().__init__(users, cache_fraction, popularity)
        self.quick_subfiles = MOST_PIECES // users


@dataclass(frozen=True)
class Strategies:
    """All that the strategies may know. `known` marks the files that they may cache, if not all."""

    spec: RunSpec
    users: int
    cache_fraction: Fraction
    files: FileSizes
    popularity: Popularity
    known: Flags | None
    earlier: Ints
    cases: int
    """How many cases share the command's time."""

    def placement(self, strategy: str) -> Placement:
        """Bound to the files, which may be ideal."""
        users = self.users
        q = self.cache_fraction
        most = self.spec.network.max_subfiles
        if strategy == COMPACT:
            return self._compact(most or DEFAULT_SUBFILES)
        if strategy == ONLINE:
            return self._online()
        if strategy == NONE or (strategy == CENTRALIZED and self.known is None):
            return bind(Centralized(users, 0 if strategy == NONE else q), Setting(self.files))
        return bind(self._ranked(strategy), Setting(self.files))

    def _ranked(self, strategy: str) -> Ranked:
        popularity = replace(self.popularity, known=self.known)
        if strategy == TOP:
            return Top(self.users, self.cache_fraction, popularity)
        if strategy == CENTRALIZED:
            return _Evenly(self.users, self.cache_fraction, popularity)
        most = self.spec.network.max_subfiles
        if most is None:
            return _QuickPopular(self.users, self.cache_fraction, popularity)
        return Popular(self.users, self.cache_fraction, popularity, max_subfiles=most)

    def sized(self, strategy: str) -> Placement:
        """Ideal files get a length that divides evenly, if a short one does."""
        placement = self.placement(strategy)
        subfiles = placement.ideal_subpacketization()
        if strategy == CENTRALIZED:
            self._check_fits(subfiles)
        if not self.files.ideal:
            return placement
        even = placement.even_length()
        room = MOST_CACHED_BITS // min(self.cases, 16) // (placement.touched_bits() or 1)
        most = max(16 * subfiles, min(2**16, room))
        if even <= most:
            return with_length(placement, even * -(-256 // even))
        step = 1
        if isinstance(placement, Ranked) and strategy != TOP:
            step = placement.step
        return with_length(placement, most // step * step or most)

    def setup(self, strategy: str, is_emulated: bool) -> Setup:
        setup = Setup(self.spec, self.sized(strategy), most_distinct(self.users, self.files.count))
        if is_emulated:
            setup.check_memory()
        return setup

    def _check_fits(self, subfiles: int) -> None:
        limits = {
            argument("max_subfiles"): self.spec.network.max_subfiles,
            "files this short": None if self.files.ideal else max(int(self.files.mean), 2),
            "a quick run": None
            if self.spec.demands.rounds is not None
            else MOST_CENTRALIZED_PIECES // self.users,
        }
        for what, most in limits.items():
            if most is not None and subfiles > most:
                raise TooLargeError(f"its {counted(subfiles, 'subfile')} are too many for {what}")

    def _compact(self, budget: int) -> Placement:
        users = self.users
        q = self.cache_fraction
        files = self.files
        if not files.ideal:
            budget = min(budget, max(2, files.mean // LEAST_BITS_IN_A_PACKET))
        if self.known is None:
            return bind(Compact(users, q, budget), Setting(files))
        share = min(Fraction(1), q * files.total / (int(files.lengths @ self.known) or 1))
        arrays = best_arrays(users, share, budget)
        placement = PopularByArrays(q, arrays, self.known.nonzero()[0], name=COMPACT)
        return bind(placement, Setting(files))

    def _online(self) -> Placement:
        spec = self.spec
        policy = self.spec.network.policy or POLICIES[0]
        if spec.network.copies is not None:
            tried = [spec.network.copies]
        else:
            tried = counting.copies_to_try(self.users, self.cache_fraction)
        q = self.cache_fraction
        most = spec.network.max_subfiles
        setting = Setting(self.files)
        each = (bind(Online(self.users, q, t, policy, max_subfiles=most), setting) for t in tried)
        # Unequal files are counted, and only centralized placement has a formula to count by.
        candidates = [
            cast(Online, candidate)
            for candidate in each
            if self.files.equal or candidate.traits.symmetric
        ]
        if not candidates:
            raise TooLargeError(
                f"with unequal files it needs a t with few subfiles; change {argument('copies')}"
            )
        return counting.best_online(self.earlier, candidates)


def files_for(spec: RunSpec, files: int, sizes: Floats | None) -> FileSizes:
    """Ideal files, unless the options or the log say how long they are."""
    library = spec.network.library
    if library:
        return library.file_sizes
    if sizes is None:
        return FileSizes(files, spec.network.file_size)
    mean = max(1024, min(LEAST_DEFAULT_MEAN, MOST_CACHED_BITS // files))
    return in_proportion(sizes, mean if spec.network.file_size is None else spec.network.file_size)
