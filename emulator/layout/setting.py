"""All that a placement meets on its way to a layout, as plain data."""

from dataclasses import dataclass

from emulator.layout.file_sizes import FileSizes
from emulator.layout.links import Links
from emulator.layout.topology import Topology

MOST_ANTENNAS = 256


@dataclass(frozen=True)
class Setting:
    """With only `files`, each user has a cache of its own, and all hear one antenna."""

    files: FileSizes
    topology: Topology | None = None
    links: Links | None = None
    antennas: int | None = None

    def is_like(self, other: "Setting") -> bool:
        """Whether the two are equal, and give their files no different names."""
        ours = self.files.names
        theirs = other.files.names
        return self == other and (not ours or not theirs or list(ours) == list(theirs))
