"""`em.verify`: a placement and a scheme on many demands, from Python."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from emulator.demands.patterns import Pattern, most_distinct
from emulator.layout.file_sizes import FileSizes
from emulator.layout.links import NetworkxGraph
from emulator.placement.access import Access
from emulator.placement.base import Placement
from emulator.placement.binding import setting_for
from emulator.placement.code import Code
from emulator.plans.demand import checked
from emulator.runs.checks import problems_from_zero
from emulator.runs.options import read
from emulator.runs.setup import Setup, bound
from emulator.runs.tally import FailedDemand, PatternTally
from emulator.runs.trials import Trials
from emulator.runs.verification import MOST_DEMANDS, Verification, trials_for
from emulator.schemes.custom import SchemeFunction
from emulator.support.errors import InputError, expect
from emulator.support.progress import Progress
from emulator.support.quantities import Number


@dataclass(frozen=True)
class Verified:
    """What `verify` measured. The rates are None if any demand failed.

    Attributes:
        cache_files: M.
        worst_rate: R, the highest rate of any demand.
        mean_rate: The mean over the demands.
        demands: How many were delivered.
        failures: A `FailedDemand` for each that failed.
        patterns: For each pattern, its `demands`, `failures` and `worst_rate`.
        leaked_bits: The most that any delivery leaks to a listener, with keys or with `leaks`.
        leaked_to_users: The same for each user.
        notes: What else there is to know of the result.
        link_bits: With links, the most that each carried.

    >>> import emulator as em
    >>> em.verify(em.Centralized(2, "1/2")).worst_rate
    Fraction(1, 2)
    """

    cache_files: Fraction
    worst_rate: Fraction | None
    mean_rate: Fraction | None
    demands: int
    sampled: bool
    """Whether the demands were too many, so that only a sample was tried."""
    failures: tuple[FailedDemand, ...]
    patterns: Mapping[Pattern, PatternTally] = field(repr=False)
    leaked_bits: int | None = field(repr=False)
    leaked_to_users: tuple[int, ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    link_bits: Mapping[tuple[int | str, int], int] = field(repr=False, default_factory=dict)


def verify(
    placement: Placement,
    scheme: str | SchemeFunction | None = None,
    files: int | None = None,
    demands: Iterable[Iterable[int | None]] | str | None = None,
    *,
    file_size: Number | None = None,
    access: Access | None = None,
    links: NetworkxGraph | None = None,
    antennas: int | None = None,
    leaks: bool = False,
    seed: int = 0,
) -> Verified:
    """Delivers many demands under a placement and a scheme, and gives their point (M, R).

    Args:
        placement: Any placement, or a `Code`.
        scheme: A name or a function. By default it is `auto`, or for a `Code` its own messages, on
            its own demands.
        files: N, the number of random files. By default there is one for each user.
        demands: A list of them, or a class such as `"distinct"`, `"every-file"` or `"active:2"`. By
            default it is all N^K, or a sample if those are over 5,000. With links, relays ask for
            nothing unless the demands say so.
        file_size: F in bits. By default it is small, and divides evenly.
        access: As for `Network`.
        links: As for `Network`.
        antennas: As for `Network`.
        leaks: Whether to find what others learn of the files. With keys it always does.
        seed: It fixes the files, and any sample.

    Returns:
        A `Verified`.

    >>> import emulator as em
    >>> found = verify(em.Centralized(3, "1/3"), "leaders", files=3)
    >>> found.cache_files, found.worst_rate, found.demands, found.failures
    (Fraction(1, 1), Fraction(1, 1), 27, ())
    """
    expect(placement, Placement, "the placement", "one like em.Centralized(3, '1/3')")
    if isinstance(placement, Code):
        files = files or placement.listing.files
        scheme = scheme or ("code" if placement.listing.deliveries else None)
    scheme = "auto" if scheme is None else scheme
    spec = read({"scheme": [scheme], "files": files, "file_size": file_size, "seed": seed})
    setting = setting_for(placement, FileSizes(1), access, links, antennas)
    users = setting.topology.users if setting.topology else placement.caches
    count = spec.network.files or users
    placement = bound(spec, placement, replace(setting, files=FileSizes(count)))
    setup = Setup(spec, placement, most_distinct(users, count))
    if len(setup.schemes()) > 1:
        raise InputError("verify takes one scheme; name it, or give a function")
    if demands is None or isinstance(demands, str):
        trials = trials_for(setup, MOST_DEMANDS, demands)
    else:
        expect(demands, Iterable, "the demands", "a list of them, or a class like 'distinct'")
        trials = Trials.listed(setup, (checked(demand, users, count) for demand in demands))
    verification = Verification(setup, trials, leaks)
    verification.run(Progress(), problems_from_zero)
    (tally,) = verification.tallies
    return Verified(
        cache_files=placement.cache_fraction * count,
        worst_rate=None if tally.failures else tally.worst_rate,
        mean_rate=None if tally.failures else Fraction(tally.mean_rate),
        demands=tally.deliveries,
        sampled=trials.kind == "sample",
        failures=tuple(tally.failed),
        patterns=dict(tally.by_pattern()),
        leaked_bits=tally.leaked_bits,
        leaked_to_users=tally.leaked_to_users,
        notes=tuple(verification.notes),
        link_bits=tally.link_bits,
    )
