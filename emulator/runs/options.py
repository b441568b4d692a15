"""The options that the commands share. Placements, schemes and channels declare their own."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from emulator.demands import patterns
from emulator.demands.model import MOST_ROUNDS
from emulator.network.folder import scan
from emulator.network.loss import channel
from emulator.placement import catalog
from emulator.placement.access import ACCESS
from emulator.placement.arrays.pda import ARRAY
from emulator.placement.binding import ANTENNAS, LINKS
from emulator.placement.cache_sizes import CACHE_SIZES
from emulator.placement.code import CODE
from emulator.placement.popularity import POPULARITY, Popularity
from emulator.readers.frames import Frame
from emulator.readers.log_formats import line_format
from emulator.readers.logs import read_keep
from emulator.readers.times import time_unit
from emulator.runs.specs import RunSpec
from emulator.schemes.catalog import ALL, SCHEMES
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.files import as_path
from emulator.support.options import SEED, Axis, Option, ResultColumn, as_text
from emulator.support.quantities import (
    duration,
    files_or_size,
    fraction,
    read_integer,
    several,
    share,
    size,
)
from emulator.support.text import csv_lines
from emulator.theory.shares import MOST_USERS

USERS = Option(
    "users",
    "K",
    "Users, unless the demand, pattern, graph or array says.",
    partial(read_integer, least=1, most=max(MOST_USERS.values())),
    Axis(20),
    ResultColumn("Users, K", "K", 2, titled=True),
)
FILES = Option(
    "files",
    "N",
    "Random files, named 1…N. Default: K, or the highest asked for.",
    partial(read_integer, least=1),
    Axis(25),
    ResultColumn("Files, N", "N", 40, titled=True),
)
FILE_SIZE = Option(
    "file_size",
    "SIZE",
    "840 or 64kbit, 7000B or 8MB. Default: small and even.",
    size,
    Axis(50, size),
    ResultColumn("File size, F (bits)", "F", 41, name="file_bits"),
)
LIBRARY = Option(
    "library",
    "DIR",
    "A folder of real files, in place of -N and -F.",
    lambda path, what: scan(as_path(path, what)),
    column=ResultColumn("Library", "library", 70, text=True),
)
CACHE_FRACTION = Option(
    "cache_fraction",
    "Q",
    "The share of the library in each cache: 0.1, 1/3, 25%.",
    share,
    Axis(91),
    ResultColumn("Cache size, q = M/N", "q", 3, titled=True),
)
CACHE_FILES = Option(
    "cache_files",
    "M",
    "The size of each cache, in place of -q: in files, or like 10GB where their sizes are known.",
    files_or_size,
    Axis(90, files_or_size),
    ResultColumn("Cache size, M (files)", "M", 90),
)


T = Option(
    "t",
    "T",
    "The papers' t, in place of -q: q = t/K, or t over the number of caches.",
    fraction,
    Axis(92),
    ResultColumn("Cache size, t = KM/N", "t", 91, titled=True),
)


def _demand_text(files: Any, what: str) -> str:
    """Python's file numbers count from 0, and the command line's from 1."""
    if isinstance(files, str):
        return files
    words = (
        "-" if file is None else file if isinstance(file, str) else read_integer(file, what) + 1
        for file in several(files)
    )
    return csv_lines([words]).decode().rstrip("\n")


DEMAND = Option(
    "demand",
    "FILES",
    "Each user's file: 1,1,2 or A,A,B or file names. An idle user has -.",
    _demand_text,
    column=ResultColumn("Demand", "demand", 71, text=True),
)
PATTERN = Option(
    "pattern",
    "COUNTS",
    "How many users ask for each file: 5,2,2.",
    lambda counts, what: patterns.read_pattern(counts),
    axis=Axis(30, None, True, lambda counts: all(isinstance(k, int) for k in counts)),
    column=ResultColumn("Pattern of the demand", "pattern", 1, text=True),
)

MODEL = Option(
    "model",
    "NAME",
    "zipf (independent requests) or gibbs (correlated).",
    as_text,
    column=ResultColumn("Demands", "", 60, text=True),
)
ROUNDS = Option(
    "rounds",
    "COUNT",
    "Default: 1000 of a model, all of a trace, 1 of a fixed demand.",
    partial(read_integer, least=1, most=MOST_ROUNDS),
    column=ResultColumn("Rounds", "rounds", 80),
)
ZIPF = Option(
    "zipf",
    "THETA",
    "The exponent of popularity. Default: 0, which is uniform.",
    fraction,
    axis=Axis(11),
    column=ResultColumn("Zipf exponent, θ", "θ", 11, titled=True),
)
CORRELATION = Option(
    "correlation",
    "R",
    "The chance of copying a neighbour. Default: 0.7.",
    share,
    axis=Axis(10),
    column=ResultColumn("Correlation, r", "r", 10, titled=True),
)
GRAPH: Option[Any] = Option(
    "graph",
    "GRAPH",
    "complete (default), ring, path, star, grid, empty, small-world, scale-free, or a file.",
    lambda graph, what: graph,
    column=ResultColumn("Graph", "graph", 61, text=True),
)
BURN_IN = Option(
    "burn_in",
    "COUNT",
    "Rounds to drop first. Default: until 5 chains agree.",
    read_integer,
    column=ResultColumn(),
)


def _logs(logs: Any, what: str) -> tuple[str | Frame, ...]:
    def one(log: Any) -> str | Frame:
        if isinstance(log, str | Frame):
            return log
        if Frame.is_one(log):
            return Frame.of(log)
        return str(as_path(log, what))

    read = tuple(map(one, logs if isinstance(logs, list | tuple) and logs else [logs]))
    if len(set(read)) < len(read):
        raise InputError(f"{what} names one file twice, which would count it twice; name it once")
    return read


TRACE = Option(
    "trace",
    "FILE",
    "A request log, or - for standard input. Repeat it for a log in several files.",
    _logs,
    column=ResultColumn("Trace", "trace", 62, text=True),
    repeatable=True,
)


def _columns(names: Any, what: str) -> tuple[str, ...]:
    return tuple(map(str, names if isinstance(names, list | tuple) else [names]))


FILE_COLUMN = Option(
    "file_column",
    "NAME",
    "The objects' column, in a log with a row for each request. Repeat it if several name one.",
    _columns,
    repeatable=True,
)
USER_COLUMN = Option(
    "user_column", "NAME", "The users' column. Without it, K users take turns.", as_text
)


def _switch(value: object, what: str) -> bool:
    return bool(value)


HEADER = Option(
    "header",
    "",
    "Whether the log has a header, where that is not plain.",
    _switch,
)
SEPARATOR = Option(
    "separator", "TEXT", "What parts a log's cells: any text, or tab, space or none.", as_text
)
TIME_COLUMN = Option(
    "time_column",
    "NAME",
    "The column of times, which puts the requests in order. Repeat it for a date and a time.",
    _columns,
    repeatable=True,
)
STRIP_QUERY = Option("strip_query", "", "Name a log's objects without what follows '?'.", _switch)
SIZE_COLUMN = Option(
    "size_column", "NAME", "The column of the objects' sizes. -F is then the mean.", as_text
)
LINE_FORMAT = Option(
    "line_format",
    "REGEX",
    "A regular expression for a log's lines, whose named groups are its columns.",
    line_format,
)
KEEP = Option(
    "keep",
    "COLUMN=VALUES",
    "Use only the rows with these values: status=200,206. It may be repeated.",
    read_keep,
    repeatable=True,
)
TIME_UNIT = Option(
    "time_unit", "UNIT", "The unit of times that are numbers: s, ms, us, or like 100ns.", time_unit
)
WEIGHT_COLUMN = Option(
    "weight_column", "NAME", "The column of a popularity file that has the weights.", as_text
)
WINDOW = Option(
    "window",
    "TIME",
    "Make a round of the requests that arrive within this time: 10s.",
    duration,
    axis=Axis(12, duration),
    column=ResultColumn("Window (seconds)", "window (s)", 12, titled=True),
)
SPREAD = Option(
    "spread",
    "",
    "Share the K caches among all of a log's users, and leave out no request.",
    _switch,
    column=ResultColumn(),
)
TRAIN = Option(
    "train",
    "SHARE",
    "The first part of a log, which is only learnt from. Default: 0.5, if anything learns.",
    share,
    column=ResultColumn("Share learnt from", "train", 64),
)

PANELS: dict[str, tuple[Option[Any], ...]] = {
    "Options": (SCHEMES,),
    "Network": (
        *(USERS, FILES, FILE_SIZE, LIBRARY, CACHE_FRACTION, CACHE_FILES, T),
        *(
            catalog.PLACEMENT,
            *catalog.PLACEMENT_OPTIONS,
            WEIGHT_COLUMN,
            ACCESS,
            LINKS,
            ANTENNAS,
            SEED,
        ),
    ),
    "Demand": (DEMAND, PATTERN),
    "Many rounds": (MODEL, ROUNDS, ZIPF, CORRELATION, GRAPH, BURN_IN),
    "Request logs": (
        *(TRACE, FILE_COLUMN, USER_COLUMN, TIME_COLUMN, SIZE_COLUMN, HEADER, SEPARATOR),
        *(STRIP_QUERY, LINE_FORMAT, KEEP, TIME_UNIT, WINDOW, SPREAD, TRAIN),
    ),
    "Lost packets": channel.OPTIONS,
}
OPTIONS = {option.name: option for panel in PANELS.values() for option in panel}
COLUMNS: dict[str, ResultColumn] = {
    o.column.name or o.name: o.column for o in OPTIONS.values() if o.column
}

_EXCLUSIVE: tuple[tuple[Option[Any], ...], ...] = (
    (CACHE_FRACTION, CACHE_FILES, T, CACHE_SIZES),
    (DEMAND, PATTERN),
    (LIBRARY, FILE_SIZE),
    (LIBRARY, SIZE_COLUMN),
    (SEPARATOR, LINE_FORMAT),
    (ARRAY, CACHE_SIZES, CODE),
)


def options_in(takes: Sequence[str]) -> dict[Option[Any], str]:
    """The options that are named, or whose panel is, each with its panel."""
    listed = ((option, panel) for panel, options in PANELS.items() for option in options)
    return {option: panel for option, panel in listed if panel in takes or option.name in takes}


def read(typed: Mapping[str, object]) -> RunSpec:
    """The spec of some options, from their text or from Python's values. None is no value."""
    values = {}
    for name, option in OPTIONS.items():
        value = _popularity(typed) if option is POPULARITY else typed.get(name)
        if value is not None and option is not WEIGHT_COLUMN:
            values[name] = option.read(value)
    for rivals in _EXCLUSIVE:
        names = [argument(option.name, in_full=True) for option in rivals if option.name in values]
        if len(names) > 1:
            if CODE in rivals:
                clash = "both set the caches"
            else:
                clash = "say the same thing"
            raise InputError(f"{names[0]} and {names[1]} {clash}; give only one")
    return _delivering_by_its_code(RunSpec().having(**values))


def _popularity(typed: Mapping[str, object]) -> object:
    """As it was typed, or else read from its file by the column that is named."""
    weights = typed.get(POPULARITY.name)
    column = typed.get(WEIGHT_COLUMN.name)
    if column is None:
        return weights
    is_a_path = isinstance(weights, str | os.PathLike)
    if not is_a_path or not as_path(weights, argument("popularity")).exists():
        raise InputError(
            f"{argument('weight_column')} is for a file; give one with "
            f"{argument('popularity', 'FILE')}"
        )
    return Popularity.from_file(weights, str(column))


def _delivering_by_its_code(spec: RunSpec) -> RunSpec:
    """A code with messages is its own scheme. Those that name no demand take the spec's."""
    code = spec.network.code
    if code is None or not code.listing.deliveries:
        return spec
    if spec.demands.demand is not None:
        spec = spec.having(code=code.read_again(demand=spec.demands.demand))
    if list(spec.scheme) == [ALL]:
        spec = spec.having(scheme=SCHEMES.read("code"))
    return spec
