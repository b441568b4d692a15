"""N, K, M and perhaps a pattern: all that `tradeoff`, `search` and `prove` need of a network."""

from fractions import Fraction
from typing import NamedTuple

from emulator.demands.patterns import Pattern
from emulator.placement.code import Code
from emulator.runs.setup import cache_fraction
from emulator.runs.specs import RunSpec
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import InBits, counted


class PlainModel(NamedTuple):
    files: int
    users: int
    pattern: Pattern | None
    """With its largest count first."""
    memory: Fraction | None

    @classmethod
    def of(cls, spec: RunSpec) -> "PlainModel":
        """A pattern gives K, if nothing else does."""
        pattern = spec.demands.pattern
        users = spec.network.users or (sum(pattern) if pattern else None)
        files = spec.network.files
        if users is None or files is None:
            raise InputError(
                f"the numbers of files and users are not given; add {argument('files')} and "
                f"{argument('users')}"
            )
        if pattern:
            _check(pattern, files, users)
            pattern = tuple(sorted(pattern, reverse=True))
        if isinstance(spec.network.cache_files, InBits):
            raise InputError(
                f"{argument('cache_files')} is {spec.network.cache_files}, but a code is for "
                "files of any size; give M in files"
            )
        share = cache_fraction(spec, files, users)
        return cls(files, users, pattern, None if share is None else files * share)


def check_sizes(code: Code, users: int, files: int) -> None:
    """Refuses a code that is for another network."""
    if (code.caches, code.listing.files) != (users, files):
        raise InputError(
            f"{code.source} is for N = {code.listing.files} and K = {code.caches}, not "
            f"N = {files} and K = {users}; leave it out"
        )


def _check(pattern: Pattern, files: int, users: int) -> None:
    if sum(pattern) != users:
        raise InputError(
            f"{argument('pattern')} has {counted(sum(pattern), 'user')}, but K is {users}; make "
            "them agree"
        )
    if len(pattern) > files:
        raise InputError(
            f"{argument('pattern')} asks for {len(pattern)} files, but N is {files}; raise N"
        )
