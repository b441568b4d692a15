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
    """What `verify` measured. The rates are None if any demand failed."""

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

    The `scheme` is by default `auto`, or for a `Code` its own messages, on its own demands.
    The library is `files` random files, by default one for each user, of `file_size` bits or else
    of a small size that divides evenly. `demands` is a list of them, or a class such as
    `"distinct"`, `"every-file"` or `"active:2"`. By default it is all N^K, or a sample if those are
    over 5,000. `access`, `links` and `antennas` are as for `Network`. With links, relays ask for
    nothing unless the demands say so, and `link_bits` has the most that each link carried.

    The result has M as `cache_files`, the `worst_rate` and the `mean_rate`, and `patterns`, with
    those figures for each pattern. Each of its `failures` has a `demand` and its `problems`. With
    keys or with `leaks`, `leaked_bits` and `leaked_to_users` are the most that any delivery leaks.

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
    verification.run(Progress())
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
