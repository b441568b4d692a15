"""Expands a sweep's lists and ranges into points."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from emulator.demands.model import Fixed, Model
from emulator.demands.traces import Trace
from emulator.network.folder import unreadable
from emulator.network.loss import channel
from emulator.placement import catalog as placements
from emulator.placement.access import ACCESS
from emulator.placement.cache_sizes import CACHE_SIZES
from emulator.placement.popularity import POPULARITY
from emulator.plans.demand import pattern
from emulator.runs import options, workload
from emulator.runs.options import (
    CORRELATION,
    FILES,
    OPTIONS,
    USERS,
)
from emulator.runs.setup import Setup, user_count
from emulator.runs.specs import RunSpec
from emulator.runs.workload import Workload
from emulator.schemes import catalog
from emulator.schemes.base import Scheme
from emulator.storage.disk import digest_of
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError
from emulator.support.options import Axis, Option, ResultColumn, no_effect
from emulator.support.quantities import InBits, plain, spaced, steps
from emulator.sweeps.history import History
from emulator.sweeps.identity import point_of
from emulator.sweeps.measure import Job
from emulator.sweeps.running import SweepPoint

MOST_POINTS = 100_000
# The options that may be lists, from the slowest to change to the fastest.
_AXES = sorted(((o.axis, o) for o in OPTIONS.values() if o.axis), key=lambda pair: pair[0].pace)


class Grid:
    """Reads every value at once. An error in how they combine belongs to its point alone."""

    def __init__(self, typed: Mapping[str, Any], theory_only: bool = False) -> None:
        self.axes = {
            option.name: _values(option, axis, typed[option.name])
            for axis, option in _AXES
            if typed.get(option.name) is not None
        }
        size = math.prod(map(len, self.axes.values()))
        if size > MOST_POINTS:
            raise TooLargeError(
                f"the sweep has {size:,} points, over the limit of {MOST_POINTS:,}; "
                "take larger steps"
            )
        spec = options.read({**typed, **{name: values[0] for name, values in self.axes.items()}})
        self.workload = Workload.read(spec)
        if self.workload.kind and (
            spec.demands.demand is not None or spec.demands.pattern is not None
        ):
            raise InputError(
                f"a demand or pattern cannot go with {argument('model')} or {argument('trace')}; "
                f"give only one"
            )
        names = self.axes.get("placement", [None])
        kinds = [placements.kind_of(replace(spec.network, placement=name)) for name in names]
        self._taken = {option for kind in kinds for option in placements.options_of(kind)}
        learns = POPULARITY in self._taken and spec.network.popularity is None
        if self.workload.log and learns and spec.demands.train is None:
            spec = spec.having(train=workload.DEFAULT_TRAIN)
        self.spec = spec
        self._theory_only = theory_only
        self._schemes = spec.scheme
        self._models: dict[object, Model] = {}

    @property
    def notes(self) -> list[str]:
        """A line for each option that has no effect on any point."""
        spec = self.spec
        placement_options = (
            o for o in placements.PLACEMENT_OPTIONS if spec.is_set(o.name) and o not in self._taken
        )
        drawn = self.workload.kind in ("zipf", "gibbs") and spec.demands.zipf is None
        notes = [
            no_effect(o, "this placement")
            for o in placement_options
            if not (o is POPULARITY and drawn)
        ]
        if self._theory_only:
            notes += (
                no_effect(o, argument("theory_only"))
                for o in channel.OPTIONS
                if spec.is_set(o.name)
            )
        if spec.demands.graph is not None and self.axes.get(CORRELATION.name) == [0]:
            notes.append(no_effect(options.GRAPH, argument("correlation", "0")))
        return notes

    def settings(self) -> Iterator[tuple[str, RunSpec]]:
        """Each combination of the values, with a label that says which."""
        for values in product(*self.axes.values()):
            chosen = dict(zip(self.axes, values, strict=True))
            varied = (_label(n, v) for n, v in chosen.items() if len(self.axes[n]) > 1)
            yield ", ".join(varied), self.spec.having(**chosen)

    def points(self, check_memory: bool) -> Iterator[SweepPoint | InputError]:
        for label, spec in self.settings():
            try:
                point = self._point(label, spec)
                if check_memory and not self._theory_only:
                    point.job.setup.check_memory()
                yield point
            except InputError as error:
                yield InputError(f"{label}: {error}" if label else str(error))

    def model(self, spec: RunSpec) -> Model:
        key = (
            user_count(spec),
            spec.network.files,
            spec.network.seed,
            spec.demands.correlation,
            spec.demands.zipf,
            spec.demands.window,
        )
        if key not in self._models:
            self._models[key] = self.workload.model(spec)
        return self._models[key]

    def _point(self, label: str, spec: RunSpec) -> SweepPoint:
        spec = self._without_others_options(spec)
        load = self.workload
        if load.kind:
            model = self.model(spec)
            settled: dict[str, Any] = {USERS.name: model.users, FILES.name: model.files}
            if POPULARITY in placements.options_of(placements.kind_of(spec.network)):
                settled[POPULARITY.name] = load.popularity(model, spec)
            sizes = model.sizes if isinstance(model, Trace) else None
            setup = Setup.of(
                spec.having(**settled), ideal=self._theory_only, sizes=sizes, rounds=True
            )
        else:
            setup = Setup.of(spec, ideal=self._theory_only)
            model = Fixed(setup.demand, setup.files.count)
        rounds = load.rounds_of(model, spec)
        columns = self._network_columns(setup) | load.to_json(model, spec) | {"rounds": rounds}
        if not load.kind:
            columns["pattern"] = spaced(spec.demands.pattern or pattern(setup.demand))
            columns["demand"] = spec.demands.demand
        t = spec.network.t
        if t is not None:
            columns["t"] = plain(t)
        columns["point"] = identity = point_of(
            setup, model, columns, self._library, self._theory_only
        )
        if spec.network.cache_files is not None:
            columns["sized_by"] = "M"
        else:
            columns["sized_by"] = "q" if t is None else "t"
        job = Job(identity, setup, self._schemes_for(setup), self._theory_only, self._library)
        if setup.placement.traits.changing:
            job = replace(job, history=History.of(model, rounds))
        notes = [*load.notes(model, spec), *(setup.folder.notes if setup.folder else ())]
        notes += [] if self._theory_only else setup.schemes_left_out
        return SweepPoint(label, job, model, rounds, columns, notes)

    def _without_others_options(self, spec: RunSpec) -> RunSpec:
        """Where placements vary, each has its own options. Unequal caches are never dropped."""
        heeded = (*placements.options_of(placements.kind_of(spec.network)), POPULARITY, CACHE_SIZES)
        others = (o for o in placements.PLACEMENT_OPTIONS if o not in heeded)
        return spec.having(**{o.name: None for o in others if o in self._taken or o.axis})

    def _schemes_for(self, setup: Setup) -> tuple[Scheme, ...]:
        """Where networks vary, a scheme goes with those that it applies to."""
        listed = self._schemes
        placement = setup.placement
        if any(len(self.axes.get(o.name, ())) > 1 for o in (placements.PLACEMENT, ACCESS)):
            listed = [s for s in listed if isinstance(s, str) or s.applies_to(placement)] or listed
        return tuple(catalog.select(listed, placement, with_formula=self._theory_only))

    def _network_columns(self, setup: Setup) -> dict[str, Any]:
        channel = setup.channel()
        of_placement = placements.columns(setup.placement)
        columns = setup.to_json() | {
            "cache_fraction": plain(setup.placement.cache_fraction),
            "library": setup.folder and str(setup.folder.path),
        }
        if self._theory_only:
            return columns | {
                n: v
                for n, v in of_placement.items()
                if options.COLUMNS.get(n, ResultColumn()).in_theory
            }
        columns["file_bits"] = plain(setup.files.mean)
        return columns | of_placement | (channel.columns() if channel else {})

    @cached_property
    def _library(self) -> list[tuple[str, str]] | None:
        """The name and the digest of each real file."""
        library = self.spec.network.library
        try:
            if not library:
                return None
            return [(e.name, digest_of(e.path).hex()) for e in library.entries]
        except OSError as error:
            raise unreadable(error) from None


def _values(option: Option[Any], axis: Axis, typed: Any) -> list[Any]:
    """One option's values, from a value, a list, or text with commas and ranges."""
    several = isinstance(typed, Iterable) and not isinstance(typed, str)
    if several and axis.is_one_value:
        typed = typed if hasattr(typed, "adj") else list(typed)
        several = not axis.is_one_value(typed)
    values: list[Any] = []
    for item in typed if several else [typed]:
        ranged = isinstance(item, str) and ":" in item and axis.ends is not None
        listed = isinstance(item, str) and (ranged or not axis.repeated)
        for part in item.split(",") if listed else [item]:
            values += map(option.read, _range(option, axis, part.strip()) if listed else [part])
    if not values:
        raise InputError(f"the list for {option.name} is empty; give at least one value")
    return list(dict.fromkeys(values))


def _label(name: str, value: object) -> str:
    if isinstance(value, InBits):
        return f"cache size {value}"
    return f"{name} {spaced(value)}".replace("_", " ", 1)


def _range(option: Option[Any], axis: Axis, text: str) -> list[Any]:
    if ":" not in text or axis.ends is None:
        return [text]
    name = argument(option.name, in_full=True)
    ends = [axis.ends(part, name) for part in text.split(":")]
    if len(ends) > 3:
        raise InputError(f"{name} '{text}' is not a range; write first:last:step")
    first, last, step = map(Fraction, [*ends, 1][:3])
    if not any(isinstance(end, InBits) for end in ends):
        return steps(first, last, step, name)
    if len(ends) < 3 or not all(isinstance(end, InBits) or not end for end in ends):
        raise InputError(f"{name} '{text}' needs units throughout, like 1GB:8GB:1GB")
    return list(map(InBits, steps(first, last, step, name)))
