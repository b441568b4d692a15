"""The networks that `compare` measures, each sized so that the whole command stays quick."""

from fractions import Fraction

from emulator.demands.patterns import most_distinct
from emulator.layout.file_sizes import FileSizes
from emulator.placement.base import Placement
from emulator.placement.companions import Cost
from emulator.placement.popular.popular import Popular
from emulator.placement.popular.ranked import Top
from emulator.placement.popularity import Popularity
from emulator.placement.symmetric import Centralized
from emulator.runs.options import FILE_SIZE, LIBRARY
from emulator.runs.setup import LEAST_DEFAULT_MEAN, Setup, in_proportion
from emulator.support.arrays import Floats
from emulator.support.options import Given

NONE, LRU, TOP, CENTRALIZED, POPULAR = STRATEGIES = "none", "lru", "top", "centralized", "popular"
PLAIN, CODED = (LRU, TOP), (CENTRALIZED, POPULAR)

MOST_PIECES = 80_000  # In a round under `popular`.
MOST_CACHED_BITS = 2**30  # In the files that a placement cuts, where we choose their length.


def placement_of(strategy: str, users: int, q: Fraction, popularity: Popularity) -> Placement:
    if strategy == POPULAR:
        placement = Popular(users, q, popularity)
        placement.quick_subfiles = MOST_PIECES // users
        return placement
    if strategy == TOP:
        return Top(users, q, popularity)
    return Centralized(users, q if strategy == CENTRALIZED else 0)


def files_for(given: Given, files: int, sizes: Floats | None) -> FileSizes:
    """Ideal files, unless the options or the log say how long they are."""
    if library := given[LIBRARY]:
        return library.file_sizes
    if sizes is None:
        return FileSizes(files, given[FILE_SIZE])
    mean = max(1024, min(LEAST_DEFAULT_MEAN, MOST_CACHED_BITS // files))
    return in_proportion(sizes, given.get(FILE_SIZE, mean))


def setup_of(given: Given, placement: Placement, files: FileSizes) -> Setup:
    """Ideal files get a length that divides evenly, if a short one does."""
    placement = placement.fitted(files)
    if files.ideal:
        even, subfiles = placement.even_length(), Cost.of(placement).subfiles(2**200)
        most = max(
            16 * subfiles, min(2**16, MOST_CACHED_BITS // (Cost.of(placement).touched_bits() or 1))
        )
        step = placement.step if isinstance(placement, Popular) else 1
        length = even * -(-256 // even) if even <= most else (most // step * step or most)
        placement = placement.fitted(FileSizes(files.count, length))
    return Setup(given, placement, most_distinct(placement.users, files.count))
