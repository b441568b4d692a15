"""Turns the options for many rounds of demands into a model or a trace."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from emulator.demands import graphs
from emulator.demands.gibbs import Gibbs
from emulator.demands.independent_requests import Independent, Zipf
from emulator.demands.model import Model
from emulator.demands.traces import RoundRule, Trace
from emulator.layout.file_sizes import FileSizes
from emulator.placement.popularity import POPULARITY, Popularity
from emulator.readers.graphs import Graph
from emulator.readers.logs import Log, read_log
from emulator.runs import options
from emulator.runs.setup import file_count, user_count
from emulator.support.errors import InputError, unknown
from emulator.support.files import as_path
from emulator.support.options import SEED, Given
from emulator.support.progress import activity
from emulator.support.quantities import counted, plain

DEFAULT_ROUNDS = 1000
DEFAULT_CORRELATION = Fraction(7, 10)
DEFAULT_TRAIN = Fraction(1, 2)

# The options that each source of demands takes.
_TAKES = {
    "zipf": {options.ZIPF},
    "gibbs": {options.ZIPF, options.CORRELATION, options.GRAPH, options.BURN_IN},
    "trace": set(options.PANELS["Request logs"]),
}
_LOG_FORM = (
    *(options.FILE_COLUMN, options.USER_COLUMN, options.HEADER),
    *(options.SEPARATOR, options.TIME_COLUMN, options.SIZE_COLUMN),
    *(options.LINE_FORMAT, options.KEEP, options.TIME_UNIT),
)


@dataclass(frozen=True)
class Workload:
    """A source of demands, with its files read. `kind` is None for one fixed demand."""

    kind: str | None
    graph: Graph = "complete"
    understood: Sequence[str] = ()
    log: Log | None = None

    @classmethod
    def read(cls, given: Given, default: str | None = None) -> "Workload":
        kind = given[options.MODEL]
        settings = {option for takes in _TAKES.values() for option in takes if option in given}
        if kind is None:
            suited = (kind for kind in reversed(_TAKES) if settings & _TAKES[kind] - {options.ZIPF})
            fixed = options.DEMAND in given or options.PATTERN in given
            drawn = settings or (POPULARITY in given and not fixed)
            kind = next(suited, "zipf" if drawn else default)
        if kind is not None and kind not in _TAKES:
            raise unknown("model", kind, _TAKES)
        if foreign := sorted(option.flag for option in settings - _TAKES.get(kind or "", set())):
            raise InputError(f"{foreign[0]} is not for {kind} demands; leave it out")
        if kind != "trace":
            return cls(kind, *graphs.load(given.get(options.GRAPH, "complete")))
        if (logs := given[options.TRACE]) is None:
            raise InputError("the request log is not given; add --trace FILE")
        with activity("reading the log"):
            form = given.only(_LOG_FORM).values
            sources = [as_path(log, "--trace") if isinstance(log, str) else log for log in logs]
            return cls(kind, log=read_log(sources, **form))

    def model(self, given: Given) -> Model:
        users, library = user_count(given), given[options.LIBRARY]
        if self.log is not None:
            files = file_count(given.having({POPULARITY.name: None}))
            round_rule = RoundRule(
                **given.only((options.WINDOW, options.SPREAD, options.TRAIN)).values
            )
            return Trace(self.log, users, files, library.names if library else (), round_rule)
        if (users := users or graphs.node_count(self.graph)) is None:
            raise InputError("the number of users is not given; add -K")
        files, seed = file_count(given) or users, given.get(SEED, 0)
        fresh: Independent = Zipf(users, files, given.get(options.ZIPF, Fraction(0)), seed)
        if popularity := _drawn_by(given):
            fresh = Independent(
                users, library.file_sizes if library else FileSizes(files), popularity, seed
            )
        if self.kind == "zipf":
            return fresh
        correlation = given.get(options.CORRELATION, DEFAULT_CORRELATION)
        burn_in = given[options.BURN_IN]
        return Gibbs(users, files, correlation, 0, self.graph, burn_in, seed, fresh=fresh)

    def popularity(self, model: Model, given: Given) -> Popularity | None:
        """What a placement is made for: `--popularity`, or else what the demands tell."""
        popularity = given[POPULARITY]
        if popularity is None or (_drawn_by(given) and self.log is None):
            return model.popularity() or popularity
        if self.log is None or not popularity.names or options.LIBRARY in given:
            return popularity
        objects = FileSizes(model.files, names=list(map(model.label, range(model.files))))
        return replace(popularity.over(objects), label=popularity.label)

    def rounds_of(self, model: Model, given: Given) -> int:
        if not isinstance(model, Trace):
            return given.get(options.ROUNDS, DEFAULT_ROUNDS if self.kind else 1)
        return min(given.get(options.ROUNDS, model.rounds), model.rounds)

    def notes(self, model: Model, given: Given) -> list[str]:
        notes = [*self.understood, *model.notes]
        if isinstance(model, Trace) and given[options.ROUNDS] not in (None, model.rounds):
            used = (
                f"{self.rounds_of(model, given):,} of the trace's {counted(model.rounds, 'round')}"
            )
            notes.append(f"--rounds {given[options.ROUNDS]} uses {used}")
        return notes

    def to_json(self, model: Model, given: Given) -> dict[str, Any]:
        """The parameters of these demands."""
        fields: dict[str, Any] = {"model": self.kind or "fixed"}
        if isinstance(model, Trace):
            fields["trace"] = ", ".join(map(str, given.get(options.TRACE, ())))
            round_rule = given.only((options.WINDOW, options.SPREAD, options.TRAIN)).values
            fields |= {name: plain(Fraction(value)) for name, value in round_rule.items() if value}
        elif self.kind and (popularity := _drawn_by(given)):
            fields[POPULARITY.name] = popularity.label
        if self.kind in ("zipf", "gibbs") and (options.ZIPF in given or not _drawn_by(given)):
            fields["zipf"] = plain(given.get(options.ZIPF, Fraction(0)))
        if isinstance(model, Gibbs):
            fields |= {
                "correlation": plain(model.correlation),
                "graph": str(given.get(options.GRAPH, "complete")),
                "burn_in": model.burn_in,
                "r_hat": model.r_hat if math.isfinite(model.r_hat) else None,
                "converged": model.converged,
            }
        return fields


def _drawn_by(given: Given) -> Popularity | None:
    """With `--zipf` too, `--popularity` is only what a placement believes, or else the ranks."""
    popularity, exponent = given[POPULARITY], given[options.ZIPF]
    if popularity is None or exponent is None:
        return popularity
    return popularity.by_zipf(exponent) if popularity.are_ranks else None


def content_digest(model: Model) -> str | None:
    """Tells one graph, popularity or trace from another of the same name."""
    content = b""
    if isinstance(model, Trace):
        content = model.demands.astype("<i8").tobytes()
        content += b"" if model.sizes is None else model.sizes.astype("<f8").tobytes()
    if isinstance(model, Gibbs):
        content, model = repr(model.neighbours).encode(), model.fresh
    if isinstance(model, Independent) and not isinstance(model, Zipf):
        content += model.weighed.digest.encode()
    return hashlib.sha256(content).hexdigest() if content else None
