"""An option, declared once beside the code that it steers.

The commands, `em.sweep`, the results file and the plots all take what they need from here.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Generic, TypeVar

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
    """`reader` takes what was given, and the flag to name in an error. A switch has no metavar."""

    name: str
    metavar: str
    help: str
    reader: Callable[[Any, str], T]
    short: str = ""
    axis: Axis | None = None
    column: ResultColumn | None = None
    repeatable: bool = False
    """Whether the command line may give it several times, for one value."""

    @property
    def long(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def flag(self) -> str:
        return self.short or self.long

    def read(self, value: object) -> T:
        return self.reader(value, self.flag)


@dataclass(frozen=True)
class Given:
    """The options that the user gave, read. `given[option]` is None for one that was left out."""

    values: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, options: Iterable[Option[Any]], typed: Mapping[str, object]) -> "Given":
        present = (option for option in options if typed.get(option.name) is not None)
        return cls({option.name: option.read(typed[option.name]) for option in present})

    def __getitem__(self, option: Option[T]) -> T | None:
        return self.values.get(option.name)

    def __contains__(self, option: Option[Any]) -> bool:
        return option.name in self.values

    def get(self, option: Option[T], default: T) -> T:
        value: T = self.values.get(option.name, default)
        return value

    def having(self, values: Mapping[str, Any]) -> "Given":
        """These options with other values, by name. None takes one out."""
        merged = {**self.values, **values}
        return Given({name: value for name, value in merged.items() if value is not None})

    def only(self, options: Iterable[Option[Any]]) -> "Given":
        return Given({option.name: self[option] for option in options if option in self})


def no_effect(option: Option[Any], under: str) -> str:
    return f"{option.long} has no effect with {under}"


def as_text(value: object, flag: str) -> str:
    return str(value)


SEED = Option(
    "seed",
    "SEED",
    "The same seed gives the same bits and results. Default: 0.",
    read_integer,
    axis=Axis(0),
    column=ResultColumn("Seed", "seed", 50),
)
