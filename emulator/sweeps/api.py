"""`em.sweep`."""

import re
from collections.abc import Iterable, Mapping, Sequence

from emulator.layout.links import NetworkxGraph
from emulator.placement.access import Access
from emulator.placement.arrays.pda import PDA
from emulator.placement.code import Code
from emulator.placement.popularity import Weights
from emulator.runs.argument_types import FilePath, LogSource, MakesPlacement, OneOrMore
from emulator.schemes.custom import SchemeFunction
from emulator.support.arguments import suggests_keywords
from emulator.support.files import as_path
from emulator.support.progress import Warnings
from emulator.support.quantities import Number
from emulator.sweeps.grid import Grid
from emulator.sweeps.rows import Row
from emulator.sweeps.sweep import run_sweep


@suggests_keywords
def sweep(
    *,
    scheme: OneOrMore[str | SchemeFunction] = "all",
    users: OneOrMore[int] | None = None,
    files: OneOrMore[int] | None = None,
    file_size: OneOrMore[Number] | None = None,
    library: FilePath | None = None,
    cache_fraction: OneOrMore[Number] | None = None,
    cache_files: OneOrMore[Number] | None = None,
    t: OneOrMore[Number] | None = None,
    placement: OneOrMore[str | MakesPlacement] | None = None,
    cache_sizes: OneOrMore[Iterable[Number]] | None = None,
    packet_size: OneOrMore[Number] | None = None,
    max_subfiles: OneOrMore[int] | None = None,
    popularity: Weights | None = None,
    weight_column: str | None = None,
    copies: OneOrMore[int] | None = None,
    policy: OneOrMore[str] | None = None,
    pda: PDA | FilePath | None = None,
    code: Code | FilePath | None = None,
    access: OneOrMore[Access] | None = None,
    links: NetworkxGraph | FilePath | None = None,
    antennas: OneOrMore[int] | None = None,
    seed: OneOrMore[int] | None = None,
    demand: str | Iterable[int | str | None] | None = None,
    pattern: OneOrMore[Iterable[int]] | None = None,
    model: str | None = None,
    rounds: int | None = None,
    zipf: OneOrMore[Number] | None = None,
    correlation: OneOrMore[Number] | None = None,
    graph: NetworkxGraph | FilePath | None = None,
    burn_in: int | None = None,
    trace: LogSource | Sequence[LogSource] | None = None,
    file_column: str | Sequence[str] | None = None,
    user_column: str | None = None,
    time_column: str | Sequence[str] | None = None,
    size_column: str | None = None,
    header: bool | None = None,
    separator: str | None = None,
    strip_query: bool | None = None,
    line_format: str | re.Pattern[str] | None = None,
    keep: str | Iterable[str] | Mapping[str, object] | None = None,
    time_unit: str | None = None,
    window: OneOrMore[Number] | None = None,
    spread: bool | None = None,
    train: Number | None = None,
    loss: OneOrMore[Number | Iterable[Number]] | None = None,
    mtu: OneOrMore[Number] | None = None,
    repair: OneOrMore[str] | None = None,
    out: FilePath | None = None,
    theory_only: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
) -> list[Row]:
    """Measures each scheme at every combination of some parameters, as `ccemu sweep` does.

    A parameter that may vary takes a list, or the command's text for a list or a range. What the
    command would note, such as a point that cannot run, is a warning.

    Args:
        scheme: A name, a function, or a list of them.
        users: K, the number of users.
        files: N, the number of random files.
        file_size: F, in bits or like `"8MB"`. By default it is small, and divides evenly.
        library: A folder of real files, in place of `files` and `file_size`.
        cache_fraction: q, the share of the library in each cache.
        cache_files: M, the size of each cache, in files or like `"10GB"`.
        t: The papers' t = Kq.
        placement: A placement's name, or a function that makes one.
        cache_sizes: Each cache's share of the library, where they differ.
        packet_size: The unit of decentralized placement, in bits.
        max_subfiles: The most subfiles in a file, for `compact`, `popular` and `online`.
        popularity: A weight for each file, `"zipf:0.8"`, or a file of names and weights.
        weight_column: The column of that file that has the weights.
        copies: For `online`, how many users hold each bit of a listed file.
        policy: For `online`, `"s3fifo"` or `"lru"`.
        pda: A placement delivery array.
        code: A linear code.
        access: The caches that each user reaches.
        links: Who hears whom.
        antennas: L, the server's antennas.
        seed: The same seed gives the same bits and results.
        demand: Each user's file, or None for an idle user.
        pattern: How many users ask for each file.
        model: `"zipf"` for independent requests, or `"gibbs"` for correlated ones.
        rounds: How many rounds to measure.
        zipf: The exponent of popularity.
        correlation: The chance of copying a neighbour.
        graph: Who is whose neighbour: a graph, a family's name or a file.
        burn_in: The rounds of a correlated model to drop first.
        trace: A request log, in one or more files or tables.
        file_column: The log's columns that name an object.
        user_column: Its column of users. Without one, K users take turns.
        time_column: Its column of times, or those of the date and the time.
        size_column: Its column of the objects' sizes, in bytes.
        header: Whether it has a header, where that is not plain.
        separator: What parts its cells.
        strip_query: Whether to name its objects without what follows `?`.
        line_format: A regular expression whose named groups are its columns.
        keep: The rows to use, like `{"status": [200, 206]}`.
        time_unit: The unit of times that are numbers, like `"ms"`.
        window: The longest that a request waits, in seconds or like `"5min"`.
        spread: Whether all of a log's users share the K caches.
        train: The first share of a log, which is only learnt from.
        loss: The chance of losing a packet: one figure, or one for each user.
        mtu: The size of a packet.
        repair: `"retransmit"`, `"fountain"` or `"none"`.
        out: A CSV file for the rows. A sweep that was cut short carries on from it.
        theory_only: Whether to give the closed forms, and move no bits.
        workers: How many processes to use.
        scheduler: The address of a Dask scheduler to run on.

    Returns:
        A dictionary for each point and scheme, with the columns of the results file.

    >>> rows = sweep(pattern=(5, 2, 2), cache_fraction=[0.1, 0.2], scheme="adaptive")
    >>> [round(row["mean_rate"], 3) for row in rows]
    [2.8, 2.422]
    """
    arguments = dict(locals())
    grid = Grid(arguments, theory_only)
    path = None if out is None else as_path(out, "out")
    warned = Warnings()
    outcome = run_sweep(grid, path, workers, scheduler, warned)
    for note in outcome.notes:
        warned.note(note)
    return outcome.rows
