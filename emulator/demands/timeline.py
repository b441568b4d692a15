"""A log's requests one by one, on the log's own clock."""

from dataclasses import dataclass

from emulator.plans.demand import IDLE
from emulator.support.arrays import Flags, Ints


@dataclass(frozen=True)
class Timeline:
    """The requests in the order of their arrival. Each array has an item for each request.

    The clock is the log's times, or else its rows.
    """

    file: Ints
    cache: Ints
    arrival: Ints
    deadline: Ints
    """The latest that it may be served: after the window, or else when its round is complete."""
    window: Ints
    """The number of its window, in which coding serves it. With no window, each round is one."""

    @classmethod
    def of_rounds(cls, demands: Ints) -> "Timeline":
        """Each round's requests come at once, and wait for no other round."""
        round_, cache = (demands != IDLE).nonzero()
        return cls(demands[round_, cache], cache, round_, round_, round_)

    def __len__(self) -> int:
        return len(self.file)

    def where(self, which: Flags | Ints) -> "Timeline":
        columns = self.file, self.cache, self.arrival, self.deadline, self.window
        return Timeline(*(column[which] for column in columns))
