"""What a user asks for, as frozen values. The commands and the Python functions both build these.

A field has the name of its Python argument, and is None where the user did not say.
"""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

from emulator.demands.patterns import Pattern
from emulator.layout.links import NetworkxGraph
from emulator.layout.topology import Topology
from emulator.network.folder import Folder
from emulator.network.loss.channel import LossSpec
from emulator.placement.spec import PlacementSpec
from emulator.readers.frames import Frame
from emulator.readers.graphs import Graph
from emulator.readers.logs import LogFormat
from emulator.schemes.catalog import ALL, Listed


@dataclass(frozen=True, kw_only=True)
class NetworkSpec(PlacementSpec):
    """The library, the users, their caches and the links between them."""

    users: int | None = None
    files: int | None = None
    file_size: int | None = None
    library: Folder | None = None
    cache_fraction: Fraction | None = None
    cache_files: Fraction | None = None
    t: Fraction | None = None
    access: Topology | None = None
    links: NetworkxGraph | None = None
    antennas: int | None = None


@dataclass(frozen=True, kw_only=True)
class DemandSpec:
    """One demand, a model of many, or a log."""

    demand: str | None = None
    pattern: Pattern | None = None
    model: str | None = None
    rounds: int | None = None
    zipf: Fraction | None = None
    correlation: Fraction | None = None
    graph: Graph | None = None
    burn_in: int | None = None
    trace: tuple[str | Frame, ...] | None = None
    window: Fraction | None = None
    spread: bool | None = None
    train: Fraction | None = None


_PARTS = {"network": NetworkSpec, "demands": DemandSpec, "log_format": LogFormat, "loss": LossSpec}
_PART_WITH = {field.name: part for part, kind in _PARTS.items() for field in fields(kind)}


@dataclass(frozen=True, kw_only=True)
class RunSpec:
    """Which schemes deliver which demands, on which network."""

    scheme: Listed = (ALL,)
    network: NetworkSpec = NetworkSpec()
    demands: DemandSpec = DemandSpec()
    log_format: LogFormat = LogFormat()
    loss: LossSpec = LossSpec()

    def having(self, **values: Any) -> "RunSpec":
        """A copy with other values for some fields of its parts, as a sweep varies them."""
        changes = {"scheme": values.pop("scheme", self.scheme)}
        for name, value in values.items():
            part = _PART_WITH[name]
            changes[part] = replace(changes.get(part, getattr(self, part)), **{name: value})
        return replace(self, **changes)

    def value_of(self, name: str) -> Any:
        """The field of this name, in whichever part has it."""
        return getattr(getattr(self, _PART_WITH[name]), name)

    def is_set(self, name: str) -> bool:
        """Whether the user gave the argument of this name."""
        return name in _PART_WITH and self.value_of(name) is not None
