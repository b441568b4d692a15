"""Turns the options for many rounds of demands into a model or a trace."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from emulator.demands import graphs
from emulator.demands.gibbs import Gibbs
from emulator.demands.independent import Zipf
from emulator.demands.model import MOST_ROUNDS, Model
from emulator.demands.traces import Trace
from emulator.readers.logs import Log, read_log
from emulator.runs.setup import Options
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import counted, fraction, plain, share, whole

DEFAULT_ROUNDS = 1000
DEFAULT_CORRELATION = Fraction(7, 10)

# The options that each source of demands takes.
_TAKES = {
    "zipf": {"zipf"},
    "gibbs": {"zipf", "correlation", "graph", "burn_in"},
    "trace": {"trace", "file_column", "user_column", "header"},
}
OPTIONS = ("model", "rounds", *sorted(set().union(*_TAKES.values())))
READERS: dict[str, Any] = {
    "correlation": partial(share, what="--correlation"),
    "zipf": partial(fraction, what="--zipf"),
    "burn_in": partial(whole, what="--burn-in"),
    "rounds": partial(whole, what="--rounds", least=1, most=MOST_ROUNDS),
}


@dataclass(frozen=True)
class Workload:
    """A source of demands, with its files read. `kind` is None for one fixed demand."""

    kind: str | None
    rounds: int | None = None
    correlation: Fraction = DEFAULT_CORRELATION
    zipf: Fraction = Fraction(0)
    burn_in: int | None = None
    graph: graphs.Graph = "complete"
    log: Log | None = None
    source: str = "complete"
    """The name of the graph or of the trace."""

    @classmethod
    def read(cls, options: Mapping[str, Any], default: str | None = None) -> "Workload":
        given = {name: value for name, value in options.items() if value is not None}
        kind = given.pop("model", None)
        settings = given.keys() - {"rounds"}
        if kind is None:
            suited = (kind for kind in reversed(_TAKES) if settings & _TAKES[kind] - {"zipf"})
            kind = next(suited, "zipf" if settings else default)
        if kind is not None and kind not in _TAKES:
            raise unknown("model", kind, _TAKES)
        for name in sorted(settings - _TAKES.get(kind, set())):
            raise InputError(f"--{name.replace('_', '-')} is not for {kind} demands; leave it out")
        values = {name: READERS[name](given[name]) for name in given.keys() & READERS}
        if kind == "trace":
            if "trace" not in given:
                raise InputError("the request log is not given; add --trace FILE")
            columns = (given.get(name) for name in ("file_column", "user_column", "header"))
            values |= {"log": read_log(Path(given["trace"]), *columns), "source": given["trace"]}
        if "graph" in given:
            values |= {"graph": graphs.load(given["graph"]), "source": given["graph"]}
        return cls(kind, **{**values, "source": str(values.get("source", cls.source))})

    def model(self, options: Options) -> Model:
        users = options.users or (options.pda.users if options.pda else None)
        files = options.file_count
        if self.log is not None:
            return Trace(self.log, users, files, options.library.names if options.library else ())
        users = users or graphs.node_count(self.graph)
        if users is None:
            raise InputError("the number of users is not given; add -K")
        if self.kind == "zipf":
            return Zipf(users, files or users, self.zipf, options.seed)
        settings = self.correlation, self.zipf, self.graph, self.burn_in, options.seed
        return Gibbs(users, files or users, *settings)

    def rounds_of(self, model: Model) -> int:
        if not isinstance(model, Trace):
            return self.rounds or (DEFAULT_ROUNDS if self.kind else 1)
        return min(self.rounds or model.rounds, model.rounds)

    def notes(self, model: Model) -> list[str]:
        if isinstance(model, Trace) and self.rounds not in (None, model.rounds):
            used = f"{self.rounds_of(model):,} of the trace's {counted(model.rounds, 'round')}"
            return [*model.notes, f"--rounds {self.rounds} uses {used}"]
        return model.notes

    def to_json(self, model: Model) -> dict[str, Any]:
        """The parameters of these demands."""
        fields: dict[str, Any] = {"model": self.kind or "fixed"}
        if isinstance(model, Trace):
            fields["trace"] = self.source
        elif self.kind:
            fields["zipf"] = plain(self.zipf)
        if isinstance(model, Gibbs):
            fields |= {
                "correlation": plain(self.correlation),
                "graph": self.source,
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
