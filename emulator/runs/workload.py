"""Turns the options for many rounds of demands into a model or a trace."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from emulator.demands import graphs
from emulator.demands.gibbs import Gibbs
from emulator.demands.independent_requests import Independent, Zipf
from emulator.demands.model import Model
from emulator.demands.traces import RoundRule, Trace
from emulator.layout.file_sizes import FileSizes
from emulator.placement.popularity import POPULARITY, Popularity
from emulator.readers.frames import Frame
from emulator.readers.graphs import Graph
from emulator.readers.logs import Log, read_log
from emulator.readers.text import STANDARD_INPUT
from emulator.runs import options
from emulator.runs.setup import file_count, user_count
from emulator.runs.specs import DemandSpec, RunSpec
from emulator.support.arguments import argument
from emulator.support.errors import InputError, unknown
from emulator.support.files import as_path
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


@dataclass(frozen=True)
class Workload:
    """A source of demands, with its files read. `kind` is None for one fixed demand."""

    kind: str | None
    graph: Graph = "complete"
    understood: Sequence[str] = ()
    log: Log | None = None

    @classmethod
    def read(cls, spec: RunSpec, default: str | None = None) -> "Workload":
        kind = spec.demands.model
        settings = {
            option for takes in _TAKES.values() for option in takes if spec.is_set(option.name)
        }
        if kind is None:
            suited = (kind for kind in reversed(_TAKES) if settings & _TAKES[kind] - {options.ZIPF})
            fixed = spec.demands.demand is not None or spec.demands.pattern is not None
            drawn = settings or (spec.network.popularity is not None and not fixed)
            kind = next(suited, "zipf" if drawn else default)
        if kind is not None and kind not in _TAKES:
            raise unknown("model", kind, _TAKES)
        foreign = sorted(
            argument(option.name) for option in settings - _TAKES.get(kind or "", set())
        )
        if foreign:
            raise InputError(f"{foreign[0]} is not for {kind} demands; leave it out")
        if kind != "trace":
            return cls(kind, *graphs.load(_graph(spec.demands)))
        logs = spec.demands.trace
        if logs is None:
            raise InputError(f"the request log is not given; add {argument('trace', 'FILE')}")
        with activity("reading the log"):
            sources = list(map(_source, logs))
            return cls(kind, log=read_log(sources, spec.log_format))

    def model(self, spec: RunSpec) -> Model:
        users = user_count(spec)
        library = spec.network.library
        if self.log is not None:
            files = file_count(spec.having(popularity=None))
            round_rule = _round_rule(spec.demands)
            return Trace(self.log, users, files, library.names if library else (), round_rule)
        users = users or graphs.node_count(self.graph)
        if users is None:
            raise InputError(f"the number of users is not given; add {argument('users')}")
        files = file_count(spec) or users
        seed = spec.network.seed
        fresh: Independent = Zipf(users, files, spec.demands.zipf or Fraction(0), seed)
        popularity = _drawn_by(spec)
        if popularity:
            fresh = Independent(
                users, library.file_sizes if library else FileSizes(files), popularity, seed
            )
        if self.kind == "zipf":
            return fresh
        correlation = spec.demands.correlation
        if correlation is None:
            correlation = DEFAULT_CORRELATION
        burn_in = spec.demands.burn_in
        return Gibbs(users, files, correlation, 0, self.graph, burn_in, seed, fresh=fresh)

    def popularity(self, model: Model, spec: RunSpec) -> Popularity | None:
        """What a placement is made for: `--popularity`, or else what the demands tell."""
        popularity = spec.network.popularity
        if popularity is None or (_drawn_by(spec) and self.log is None):
            return model.popularity() or popularity
        if self.log is None or not popularity.names or spec.network.library is not None:
            return popularity
        objects = FileSizes(model.files, names=list(map(model.label, range(model.files))))
        return replace(popularity.over(objects), label=popularity.label)

    def rounds_of(self, model: Model, spec: RunSpec) -> int:
        if not isinstance(model, Trace):
            return spec.demands.rounds or (DEFAULT_ROUNDS if self.kind else 1)
        return min(spec.demands.rounds or model.rounds, model.rounds)

    def notes(self, model: Model, spec: RunSpec) -> list[str]:
        notes = [*self.understood, *model.notes]
        if isinstance(model, Trace) and spec.demands.rounds not in (None, model.rounds):
            used = (
                f"{self.rounds_of(model, spec):,} of the trace's {counted(model.rounds, 'round')}"
            )
            notes.append(f"{argument('rounds', spec.demands.rounds)} uses {used}")
        return notes

    def to_json(self, model: Model, spec: RunSpec) -> dict[str, Any]:
        """The parameters of these demands."""
        fields: dict[str, Any] = {"model": self.kind or "fixed"}
        if isinstance(model, Trace):
            fields["trace"] = ", ".join(map(str, spec.demands.trace or ()))
            round_rule = asdict(_round_rule(spec.demands))
            fields |= {name: plain(Fraction(value)) for name, value in round_rule.items() if value}
        elif self.kind and (popularity := _drawn_by(spec)):
            fields[POPULARITY.name] = popularity.label
        if self.kind in ("zipf", "gibbs") and (
            spec.demands.zipf is not None or not _drawn_by(spec)
        ):
            fields["zipf"] = plain(spec.demands.zipf or Fraction(0))
        if isinstance(model, Gibbs):
            fields |= {
                "correlation": plain(model.correlation),
                "graph": str(_graph(spec.demands)),
                "burn_in": model.burn_in,
                "r_hat": model.r_hat if math.isfinite(model.r_hat) else None,
                "converged": model.converged,
            }
        return fields


def _source(log: str | Frame) -> Path | Frame:
    if isinstance(log, Frame):
        return log
    return STANDARD_INPUT if log == "-" else as_path(log, argument("trace"))


def _round_rule(demands: DemandSpec) -> RoundRule:
    return RoundRule(demands.window, bool(demands.spread), demands.train or Fraction(0))


def _graph(demands: DemandSpec) -> Graph:
    if demands.graph is None:
        return "complete"
    return demands.graph


def _drawn_by(spec: RunSpec) -> Popularity | None:
    """With `--zipf` too, `--popularity` is only what a placement believes, or else the ranks."""
    popularity = spec.network.popularity
    exponent = spec.demands.zipf
    if popularity is None or exponent is None:
        return popularity
    if not popularity.are_ranks:
        return None
    return popularity.by_zipf(exponent)


def content_digest(model: Model) -> str | None:
    """Tells one graph, popularity or trace from another of the same name."""
    content = b""
    if isinstance(model, Trace):
        content = model.demands.astype("<i8").tobytes()
        content += b"" if model.sizes is None else model.sizes.astype("<f8").tobytes()
    if isinstance(model, Gibbs):
        content = repr(model.neighbours).encode()
        model = model.fresh
    if isinstance(model, Independent) and not isinstance(model, Zipf):
        content += model.weighed.digest.encode()
    if not content:
        return None
    return hashlib.sha256(content).hexdigest()
