"""`em.search`, and the search that the options of `ccemu search` ask for."""

import os
from collections.abc import Mapping
from typing import Any

from emulator.bits.field import field_of
from emulator.code_search.base import CodeSearch
from emulator.code_search.filling_in import FillingIn
from emulator.code_search.from_nothing import FromNothing
from emulator.placement.base import required_size
from emulator.placement.code import Code
from emulator.runs.options import read
from emulator.runs.setup import cache_fraction
from emulator.runs.specs import NetworkSpec
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.progress import Progress
from emulator.support.quantities import InBits, Number, duration, fraction, read_integer


def search(
    users: int | None = None,
    files: int | None = None,
    cache_files: Number | None = None,
    rate: Number | None = None,
    *,
    cache_fraction: Number | None = None,
    t: Number | None = None,
    subfiles: int | None = None,
    field: int | None = None,
    code: Code | str | os.PathLike[str] | None = None,
    seconds: Number = 60,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Code | None:
    """Finds a linear code: caches of `cache_files` files, and a delivery for every demand.

    What it gives has been delivered in bits on every demand. A KeyboardInterrupt ends it with the
    best so far.

    Args:
        users: K.
        files: N.
        cache_files: M.
        rate: It stops at the first code whose worst rate is at most this. With None it goes as low
            as it can.
        cache_fraction: q, in place of M.
        t: The papers' t, in place of M.
        subfiles: The packets in a file. By default it tries few first.
        field: The size of the field. By default it tries small ones first.
        code: A code whose caches and messages it keeps, and whose other demands it fills in.
        seconds: The longest to search.
        seed: It fixes the order of the candidates.
        workers: How many processes to use.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        The `Code`, or None if it found none, which proves nothing.

    >>> import emulator as em
    >>> em.verify(search(code=em.Code("Z1 = A1+B1, Z2 = A2+B2"))).worst_rate
    Fraction(1, 1)
    """
    typed = {"users": users, "files": files, "cache_files": cache_files, "code": code}
    typed |= {"cache_fraction": cache_fraction, "t": t, "seed": seed}
    code_search = search_for(typed, rate, subfiles, field)
    code_search.run(float(duration(seconds, argument("seconds"))), workers, scheduler, Progress())
    return code_search.code


def search_for(typed: Mapping[str, object], rate: Any, subfiles: Any, field: Any) -> CodeSearch:
    """`typed` has the shared options."""
    spec = read(typed)
    rate = None if rate is None else fraction(rate, argument("rate"))
    seed = spec.network.seed
    code = spec.network.code
    if code:
        if spec.network != NetworkSpec(code=code, seed=seed) or subfiles or field:
            raise InputError("the code sets N, K, M, the packets and the field; leave those out")
        return FillingIn(code, rate, seed)
    users = spec.network.users
    files = spec.network.files
    if users is None or files is None:
        raise InputError(
            f"the numbers of files and users are not given; add {argument('files')} and "
            f"{argument('users')}, or {argument('code')}"
        )
    memory = spec.network.cache_files
    if isinstance(memory, InBits):
        raise InputError(
            f"{argument('cache_files')} is {memory}, but a code is for files of any size; give M "
            f"in files"
        )
    return FromNothing(
        users,
        files,
        files * required_size(cache_fraction(spec, files, users)),
        rate,
        None if subfiles is None else read_integer(subfiles, argument("subfiles"), 1),
        None if field is None else field_of(field),
        seed,
    )
