"""`em.compare`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from emulator.comparison.comparison import Comparison
from emulator.comparison.summary import summary
from emulator.layout.links import NetworkxGraph
from emulator.placement.popularity import Weights
from emulator.runs.argument_types import FilePath, LogSource, OneOrMore
from emulator.support.arguments import suggests_keywords
from emulator.support.progress import Warnings
from emulator.support.quantities import Number


@suggests_keywords
def compare(
    *,
    users: int | None = None,
    files: int | None = None,
    file_size: Number | None = None,
    library: FilePath | None = None,
    cache_fraction: OneOrMore[Number] | None = None,
    cache_files: OneOrMore[Number] | None = None,
    t: OneOrMore[Number] | None = None,
    max_subfiles: int | None = None,
    popularity: Weights | None = None,
    weight_column: str | None = None,
    copies: int | None = None,
    policy: str | None = None,
    seed: int | None = None,
    model: str | None = None,
    rounds: int | None = None,
    zipf: Number | None = None,
    correlation: Number | None = None,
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
    known_catalog: bool = False,
    workers: int = 1,
) -> dict[str, Any]:
    """Says whether coding beats the best plain cache on a model or a log, as `ccemu compare` does.

    The arguments that are not listed here are those of `sweep`. Only the size of the caches and the
    window may be lists or ranges.

    Args:
        known_catalog: Whether a log's objects may be cached before anyone has asked for them.
        workers: How many processes to use.

    Returns:
        The command's JSON as a dict, with a `verdict` in words and the `results` of each strategy.

    >>> found = compare(users=4, files=20, cache_files=10, zipf=0, rounds=100)
    >>> found["cases"][0]["pays"], found["results"][0]["strategy"]
    (True, 'none')
    """
    arguments = dict(locals())
    comparison = Comparison(arguments, known_catalog)
    comparison.run(workers, Warnings())
    return summary(comparison)
