"""An option, declared once beside the code that it steers.

The commands, `em.sweep`, the results file and the plots all take what they need from here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, TypeVar

from emulator.support.arguments import argument
from emulator.support.quantities import fraction, read_integer

T = TypeVar("T")


@dataclass(frozen=True)
class Axis:
    """How a sweep varies an option. One of a higher `pace` changes faster down the results."""

    pace: int
    ends: Callable[[str, str], Fraction | int] | None = fraction
    """Reads the ends and the step of a range. Words have no ranges."""
    repeated: bool = False
    """Whether commas lie within one value, so that the option is repeated to give several."""
    is_one_value: Callable[[Any], bool] | None = None
    """Whether a Python list is one value, and not several."""


@dataclass(frozen=True)
class ResultColumn:
    """How results and plots show an option. Of two that vary together, the lower `rank` shows."""

    label: str = ""
    symbol: str = ""
    rank: int = 99
    text: bool = False
    titled: bool = False
    """Whether a plot's title gives it when it does not vary."""
    name: str = ""
    """If it is not the option's."""
    in_theory: bool = True
    """Whether it has a meaning where no bits are moved."""


@dataclass(frozen=True)
class Option(Generic[T]):
    """`reader` takes what was given, and what to call it in an error. A switch has no metavar."""

    name: str
    metavar: str
    help: str
    reader: Callable[[Any, str], T]
    axis: Axis | None = None
    column: ResultColumn | None = None
    repeatable: bool = False
    """Whether the command line may give it several times, for one value."""

    def read(self, value: object) -> T:
        return self.reader(value, argument(self.name))


def no_effect(option: Option[Any], under: str) -> str:
    return f"{argument(option.name, in_full=True)} has no effect with {under}"


def as_text(value: object, what: str) -> str:
    return str(value)


SEED = Option(
    "seed",
    "SEED",
    "The same seed gives the same bits and results. Default: 0.",
    read_integer,
    axis=Axis(0),
    column=ResultColumn("Seed", "seed", 50),
)
