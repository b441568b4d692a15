"""`em.search`, and the search that the options of `ccemu search` ask for."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from emulator.bits.field import field_of
from emulator.code_search.base import CodeSearch
from emulator.code_search.filling_in import FillingIn
from emulator.code_search.whole_codes import Choices, WholeCodes
from emulator.placement.code import Code
from emulator.runs.options import read
from emulator.runs.plain_model import PlainModel
from emulator.runs.specs import NetworkSpec
from emulator.support.arguments import argument, suggests_keywords
from emulator.support.errors import InputError, expect
from emulator.support.progress import Progress
from emulator.support.quantities import Number, duration, fraction, read_integer

CodeOrPath = Code | str | os.PathLike[str]


@suggests_keywords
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
    pattern: str | Sequence[int] | None = None,
    code: CodeOrPath | None = None,
    start: CodeOrPath | Iterable[CodeOrPath] = (),
    from_nothing: bool = False,
    seconds: Number = 60,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
) -> Code | None:
    """Finds a linear code: caches of `cache_files` files, and a delivery for every demand.

    What it gives has been delivered in bits on every demand. Its `notes` say if it was made from
    other codes. A KeyboardInterrupt ends the search with the best so far.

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
        pattern: It searches only for the demands of this pattern, such as `(3, 1)`.
        code: A code whose caches and messages it keeps, and whose other demands it fills in.
        start: Codes for this N and K, at any M, that it may take or share the memory between.
        from_nothing: Whether to do without the constructions and codes that the package has.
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
    typed: dict[str, object] = {"users": users, "files": files, "cache_files": cache_files}
    typed |= {"cache_fraction": cache_fraction, "t": t, "pattern": pattern}
    typed |= {"code": code, "seed": seed}
    code_search = search_for(typed, rate, subfiles, field, start, from_nothing)
    code_search.run(float(duration(seconds, argument("seconds"))), workers, scheduler, Progress())
    return code_search.code


def search_for(
    typed: Mapping[str, object], rate: Any, subfiles: Any, field: Any, start: Any, from_nothing: Any
) -> CodeSearch:
    """`typed` has the shared options."""
    expect(from_nothing, bool, argument("from_nothing"), "True or False")
    spec = read(typed)
    rate = None if rate is None else fraction(rate, argument("rate"))
    seed = spec.network.seed
    code = spec.network.code
    starts = _codes_in(start)
    if code:
        if spec.network != NetworkSpec(code=code, seed=seed) or subfiles or field:
            raise InputError("the code sets N, K, M, the packets and the field; leave those out")
        if starts or from_nothing:
            other = argument("start" if starts else "from_nothing")
            raise InputError(f"{argument('code')} keeps that code's caches; leave out {other}")
        sizes = NetworkSpec(users=code.caches, files=code.listing.files)
        return FillingIn(code, PlainModel.of(replace(spec, network=sizes)).pattern, rate, seed)
    if spec.network.files is None:
        raise InputError(
            f"the numbers of files and users are not given; add {argument('files')} and "
            f"{argument('users')}, or {argument('code')}"
        )
    model = PlainModel.of(spec)
    if model.memory is None:
        raise InputError(f"the size of the caches is not given; add {argument('cache_files')}")
    choices = Choices(
        subfiles=None if subfiles is None else read_integer(subfiles, argument("subfiles"), 1),
        field=None if field is None else field_of(field),
        starts=starts,
        from_nothing=from_nothing,
        seed=seed,
    )
    return WholeCodes(model, rate, choices)


def _codes_in(start: Any) -> list[Code]:
    if isinstance(start, Code | str | os.PathLike):
        start = [start]
    expect(start, Iterable, argument("start"), "a code, its path, or a list of those")
    return [one if isinstance(one, Code) else Code.from_file(one) for one in start]
