"""Turns the options for many rounds of demands into a model or a trace."""

import hashlib
import math
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from emulator.demands import graphs
from emulator.demands.gibbs import Gibbs
from emulator.demands.independent import Zipf
from emulator.demands.model import Model
from emulator.demands.traces import Trace
from emulator.placement import catalog
from emulator.readers.logs import Log, read_log
from emulator.runs import options
from emulator.runs.setup import file_count
from emulator.support.errors import InputError, unknown
from emulator.support.options import SEED, Given
from emulator.support.quantities import counted, plain

DEFAULT_ROUNDS = 1000
DEFAULT_CORRELATION = Fraction(7, 10)

# The options that each source of demands takes.
_TAKES = {
    "zipf": {options.ZIPF},
    "gibbs": {options.ZIPF, options.CORRELATION, options.GRAPH, options.BURN_IN},
    "trace": set(options.PANELS["Request logs"]),
}


@dataclass(frozen=True)
class Workload:
    """A source of demands, with its files read. `kind` is None for one fixed demand."""

    kind: str | None
    graph: graphs.Graph = "complete"
    log: Log | None = None

    @classmethod
    def read(cls, given: Given, default: str | None = None) -> "Workload":
        kind = given[options.MODEL]
        settings = {option for takes in _TAKES.values() for option in takes if option in given}
        if kind is None:
            suited = (kind for kind in reversed(_TAKES) if settings & _TAKES[kind] - {options.ZIPF})
            kind = next(suited, "zipf" if settings else default)
        if kind is not None and kind not in _TAKES:
            raise unknown("model", kind, _TAKES)
        for flag in sorted(option.flag for option in settings - _TAKES.get(kind or "", set())):
            raise InputError(f"{flag} is not for {kind} demands; leave it out")
        if kind != "trace":
            return cls(kind, graphs.load(given.get(options.GRAPH, "complete")))
        if (path := given[options.TRACE]) is None:
            raise InputError("the request log is not given; add --trace FILE")
        columns = given[options.FILE_COLUMN], given[options.USER_COLUMN], given[options.HEADER]
        return cls(kind, log=read_log(Path(path), *columns))

    def model(self, given: Given) -> Model:
        array, library = catalog.implied(given), given[options.LIBRARY]
        users, files = given[options.USERS] or (array.users if array else None), file_count(given)
        if self.log is not None:
            return Trace(self.log, users, files, library.names if library else ())
        users = users or graphs.node_count(self.graph)
        if users is None:
            raise InputError("the number of users is not given; add -K")
        zipf, seed = given.get(options.ZIPF, Fraction(0)), given.get(SEED, 0)
        if self.kind == "zipf":
            return Zipf(users, files or users, zipf, seed)
        correlation = given.get(options.CORRELATION, DEFAULT_CORRELATION)
        return Gibbs(
            users, files or users, correlation, zipf, self.graph, given[options.BURN_IN], seed
        )

    def rounds_of(self, model: Model, given: Given) -> int:
        if not isinstance(model, Trace):
            return given.get(options.ROUNDS, DEFAULT_ROUNDS if self.kind else 1)
        return min(given.get(options.ROUNDS, model.rounds), model.rounds)

    def notes(self, model: Model, given: Given) -> list[str]:
        if isinstance(model, Trace) and given[options.ROUNDS] not in (None, model.rounds):
            used = (
                f"{self.rounds_of(model, given):,} of the trace's {counted(model.rounds, 'round')}"
            )
            return [*model.notes, f"--rounds {given[options.ROUNDS]} uses {used}"]
        return model.notes

    def to_json(self, model: Model, given: Given) -> dict[str, Any]:
        """The parameters of these demands."""
        fields: dict[str, Any] = {"model": self.kind or "fixed"}
        if isinstance(model, Trace):
            fields["trace"] = given[options.TRACE]
        elif self.kind:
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


def content_digest(model: Model) -> str | None:
    """Tells one graph or trace from another of the same name."""
    if isinstance(model, Trace):
        return hashlib.sha256(model.demands.astype("<i8").tobytes()).hexdigest()
    if isinstance(model, Gibbs):
        return hashlib.sha256(repr(model.neighbours).encode()).hexdigest()
    return None
