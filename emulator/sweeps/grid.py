"""Expands a sweep's lists and ranges into points."""

import hashlib
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any

from emulator.demands.model import Fixed, Model
from emulator.placement import catalog as placements
from emulator.plans.demand import pattern
from emulator.runs import options, workload
from emulator.runs.options import CORRELATION, DEMAND, FILES, LIBRARY, OPTIONS, PATTERN, USERS, ZIPF
from emulator.runs.setup import Setup
from emulator.runs.workload import Workload
from emulator.schemes import catalog
from emulator.schemes.base import Scheme
from emulator.schemes.custom import Plugin
from emulator.storage.disk import digest_of
from emulator.support.errors import InputError, TooLargeError, unknown
from emulator.support.options import SEED, Axis, Given, Option
from emulator.support.quantities import Number, plain, spaced, steps
from emulator.sweeps.measure import Job

MOST_POINTS = 100_000

# The options that may be lists, from the slowest to change to the fastest.
_AXES = sorted(((o.axis, o) for o in OPTIONS.values() if o.axis), key=lambda pair: pair[0].pace)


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

    def __init__(self, typed: Mapping[str, Any], theory_only: bool) -> None:
        for name in typed.keys() - OPTIONS.keys():
            raise unknown("option", name, OPTIONS)
        self._axes = {
            option.name: _values(option, axis, typed[option.name])
            for axis, option in _AXES
            if typed.get(option.name) is not None
        }
        self.size = math.prod(map(len, self._axes.values()))
        if self.size > MOST_POINTS:
            raise TooLargeError(
                f"the sweep has {self.size:,} points, over the limit of {MOST_POINTS:,}; "
                "take larger steps"
            )
        given = options.read({**typed, **{name: values[0] for name, values in self._axes.items()}})
        self._given, self._workload = given, Workload.read(given)
        if self._workload.kind and (DEMAND in given or PATTERN in given):
            raise InputError("a demand or pattern cannot go with --model or --trace; give only one")
        self._schemes = given.get(catalog.SCHEMES, [catalog.ALL])
        self._theory_only = theory_only
        self._models: dict[object, Model] = {}
        library = given[LIBRARY]
        self._library = library and [(e.name, digest_of(e.path).hex()) for e in library.entries]

    def points(self) -> Iterator[Point | InputError]:
        for values in product(*self._axes.values()):
            chosen = dict(zip(self._axes, values, strict=True))
            varied = (f"{n} {spaced(v)}" for n, v in chosen.items() if len(self._axes[n]) > 1)
            label = ", ".join(varied).replace("_", " ")
            try:
                yield self._point(label, self._given.having(chosen))
            except InputError as error:
                yield InputError(f"{label}: {error}" if label else str(error))

    def _point(self, label: str, given: Given) -> Point:
        own = placements.kind_of(given).options
        given = given.having({o.name: None for o in placements.OWN_OPTIONS if o not in own})
        load = self._workload
        if load.kind:
            key = tuple(given.only((CORRELATION, ZIPF, USERS, FILES, SEED)).values.items())
            model = self._models[key] = self._models.get(key) or load.model(given)
            network = Setup.of(given.having({USERS.name: model.users, FILES.name: model.files}))
        else:
            network = Setup.of(given)
            model = Fixed(network.demand, network.files)
        memory = 0 if self._theory_only else network.memory()
        rounds = load.rounds_of(model, given)
        columns = self._network_columns(network) | load.to_json(model, given) | {"rounds": rounds}
        if not load.kind:
            columns["pattern"] = spaced(given[PATTERN] or pattern(network.demand))
            columns["demand"] = given[DEMAND]
        schemes = self._schemes_for(network)
        identity = self._identity(network, model, columns)
        job = Job(identity, network, tuple(schemes), self._theory_only)
        columns["point"] = identity
        return Point(label, job, model, rounds, columns, load.notes(model, given), memory)

    def _schemes_for(self, network: Setup) -> list[Scheme]:
        """Where placements vary, a scheme goes with those that it applies to."""
        listed, placement = self._schemes, network.placement
        if len(self._axes.get("placement", ())) > 1:
            listed = [s for s in listed if s is catalog.ALL or s.applies_to(placement)] or listed
        return catalog.select(listed, placement, with_formula=self._theory_only)

    def _network_columns(self, network: Setup) -> dict[str, Any]:
        channel = network.channel()
        columns = network.to_json() | {
            "cache_fraction": plain(network.placement.cache_fraction),
            "library": network.folder and str(network.folder.path),
        }
        if not self._theory_only:
            columns["file_bits"] = plain(network.mean_length)
            columns |= network.footprint().placement.columns()
            columns |= channel.columns() if channel else {}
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
            **network.placement.identity(),
            "plugins": sorted(plugin.source or plugin.origin for plugin in plugins) or None,
            "theory_only": self._theory_only or None,
        }
        text = json.dumps({k: v for k, v in facts.items() if v is not None}, sort_keys=True)
        return "p" + hashlib.sha256(text.encode()).hexdigest()[:15]


def _values(option: Option[Any], axis: Axis, typed: Any) -> list[Any]:
    """One option's values, from a value, a list, or text with commas and ranges."""
    one_value = isinstance(typed, Number) or not isinstance(typed, Iterable)
    if option is PATTERN and not one_value and all(isinstance(k, int) for k in typed):
        one_value = True
    values: list[Any] = []
    for item in [typed] if one_value else typed:
        listed = isinstance(item, str) and (not axis.repeated or ":" in item)
        for part in item.split(",") if listed else [item]:
            values += map(option.read, _range(option, axis, part.strip()) if listed else [part])
    if not values:
        raise InputError(f"the list for {option.name} is empty; give at least one value")
    return list(dict.fromkeys(values))


def _range(option: Option[Any], axis: Axis, text: str) -> list[Any]:
    if ":" not in text or axis.ends is None:
        return [text]
    ends = [Fraction(axis.ends(part, option.long)) for part in text.split(":")]
    if len(ends) > 3:
        raise InputError(f"{option.long} '{text}' is not a range; write first:last:step")
    first, last, step = [*ends, Fraction(1)][:3]
    return steps(first, last, step, option.long)
