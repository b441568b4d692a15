"""Expands a sweep's lists and ranges into points."""

import hashlib
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

from emulator.demands.model import Fixed, Model
from emulator.network.loss.channel import LossyChannel
from emulator.plans.demand import pattern
from emulator.runs import setup, workload
from emulator.runs.setup import Options, Setup
from emulator.runs.workload import Workload
from emulator.schemes import catalog
from emulator.schemes.catalog import Scheme
from emulator.schemes.custom import Plugin
from emulator.storage.disk import digest_of
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import Number, fraction, plain, size, steps
from emulator.sweeps.measure import Job

MOST_POINTS = 100_000

# The options that may be lists, from the slowest to change to the fastest.
AXES = (
    *("seed", "correlation", "zipf", "users", "files", "pattern", "placement", "packet_size"),
    *("file_size", "mtu", "repair", "loss", "cache_files", "cache_fraction"),
)
_SIZES = {"file_size", "packet_size", "mtu"}
_WORDS = {"placement", "repair"}
_READERS = setup.READERS | workload.READERS


@dataclass(frozen=True)
class Point:
    """One combination of the options. `columns` are its parameters, as the results show them."""

    label: str
    job: Job
    model: Model
    rounds: int
    columns: dict[str, Any]
    notes: list[str]
    memory: int


class Grid:
    """Reads every value at once. An error in how they combine belongs to its point alone."""

    def __init__(self, options: Mapping[str, Any], schemes: Any, theory_only: bool) -> None:
        given = {name: value for name, value in options.items() if value is not None}
        self._axes = {name: _values(name, given[name]) for name in AXES if name in given}
        self.size = math.prod(map(len, self._axes.values()))
        if self.size > MOST_POINTS:
            raise TooLargeError(
                f"the sweep has {self.size:,} points, over the limit of {MOST_POINTS:,}; "
                "take larger steps"
            )
        firsts = given | {name: values[0] for name, values in self._axes.items()}
        self._workload = Workload.read({name: firsts.get(name) for name in workload.OPTIONS})
        if self._workload.kind and given.keys() & {"demand", "pattern"}:
            raise InputError("a demand or pattern cannot go with --model or --trace; give only one")
        self._options = Options.read({n: given.get(n) for n in setup.READERS if n not in AXES})
        self._schemes = catalog.listed(schemes)
        self._theory_only = theory_only
        self._models: dict[object, Model] = {}
        library = self._options.library
        self._library = library and [(e.name, digest_of(e.path).hex()) for e in library.entries]

    def points(self) -> Iterator[Point | InputError]:
        for values in product(*self._axes.values()):
            chosen = dict(zip(self._axes, values, strict=True))
            varied = (f"{n} {_text(v)}" for n, v in chosen.items() if len(self._axes[n]) > 1)
            label = ", ".join(varied).replace("_", " ")
            try:
                yield self._point(label, chosen)
            except InputError as error:
                yield InputError(f"{label}: {error}" if label else str(error))

    def _point(self, label: str, chosen: dict[str, Any]) -> Point:
        load = replace(self._workload, **{n: v for n, v in chosen.items() if n in workload.READERS})
        options = replace(self._options, **{n: v for n, v in chosen.items() if n in setup.READERS})
        if load.kind:
            key = load.correlation, load.zipf, options.users, options.files, options.seed
            model = self._models[key] = self._models.get(key) or load.model(options)
            network = Setup.of(replace(options, users=model.users, files=model.files))
        else:
            network = Setup.of(options)
            model = Fixed(network.demand, network.files)
        memory = 0 if self._theory_only else network.memory()
        rounds = load.rounds_of(model)
        columns = self._network_columns(network) | load.to_json(model) | {"rounds": rounds}
        if not load.kind:
            columns["pattern"] = _text(options.pattern or pattern(network.demand))
            columns["demand"] = options.demand
        schemes = self._schemes_for(network)
        identity = self._identity(network, model, columns)
        job = Job(identity, network, tuple(schemes), self._theory_only)
        columns["point"] = identity
        return Point(label, job, model, rounds, columns, load.notes(model), memory)

    def _schemes_for(self, network: Setup) -> list[Scheme]:
        """Where placements vary, a scheme goes with those that it applies to."""
        listed, placement = self._schemes, network.placement
        if len(self._axes.get("placement", ())) > 1:
            listed = [s for s in listed if s is catalog.ALL or s.applies_to(placement)] or listed
        return catalog.select(listed, placement, with_formula=self._theory_only)

    def _network_columns(self, network: Setup) -> dict[str, Any]:
        options, channel = network.options, network.channel()
        columns = network.to_json() | {
            "cache_fraction": plain(network.placement.cache_fraction),
            "library": options.library and str(options.library.path),
        }
        if not self._theory_only:
            columns["file_bits"] = plain(network.mean_length)
            columns["packet_size"] = network.footprint().placement.packet_size
            columns |= _link_columns(channel) if channel else {}
        return columns

    def _identity(self, network: Setup, model: Model, columns: dict[str, Any]) -> str:
        """A name for all that a point's results depend on: its parameters, and its files' content.

        Stored results are matched by it, so what goes in may grow only by keys that are None
        for every sweep that could be run before.
        """
        by_content = {"library", "trace", "graph", "r_hat", "converged"}
        plugins = [s.plan for s in self._schemes if isinstance(s.plan, Plugin)]
        facts = {name: value for name, value in columns.items() if name not in by_content} | {
            "files_content": self._library,
            "demands_content": workload.content_digest(model),
            "array": network.options.pda and network.options.pda.text,
            "plugins": sorted(plugin.source or plugin.origin for plugin in plugins) or None,
            "theory_only": self._theory_only or None,
        }
        text = json.dumps({k: v for k, v in facts.items() if v is not None}, sort_keys=True)
        return "p" + hashlib.sha256(text.encode()).hexdigest()[:15]


def _link_columns(channel: LossyChannel) -> dict[str, Any]:
    losses = channel.losses
    loss = plain(losses[0]) if len(losses) == 1 else _text(losses)
    return {"loss": loss, "mtu": 8 * channel.mtu_bytes, "repair": channel.repair}


def _values(name: str, given: Any) -> list[Any]:
    """One option's values, from a value, a list, or text with commas and ranges."""
    one_value = isinstance(given, Number) or not isinstance(given, Iterable)
    if name == "pattern" and not one_value and all(isinstance(k, int) for k in given):
        one_value = True
    values: list[Any] = []
    for item in [given] if one_value else given:
        # The commas of a pattern, or of a loss for each user, are within one value.
        listed = isinstance(item, str) and name != "pattern" and (name != "loss" or ":" in item)
        for part in item.split(",") if listed else [item]:
            values += map(_READERS[name], _range(name, part.strip()) if listed else [part])
    if not values:
        raise InputError(f"the list for {name} is empty; give at least one value")
    return list(dict.fromkeys(values))


def _range(name: str, text: str) -> list[Any]:
    if ":" not in text or name in _WORDS:
        return [text]
    what = f"--{name.replace('_', '-')}"
    read: Callable[[str, str], Fraction | int] = size if name in _SIZES else fraction
    ends = [Fraction(read(part, what)) for part in text.split(":")]
    if len(ends) > 3:
        raise InputError(f"{what} '{text}' is not a range; write first:last:step")
    first, last, step = [*ends, Fraction(1)][:3]
    return steps(first, last, step, what)


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_text, value))
    return str(plain(value) if isinstance(value, Fraction) else value)
