"""How likely each file is to be asked for."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol, cast

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.readers.frames import Frame, cell_text, columns_of
from emulator.readers.weights import read_weights
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, Floats, Ints
from emulator.support.errors import InputError, expect
from emulator.support.files import as_path
from emulator.support.options import Option, ResultColumn
from emulator.support.quantities import Number, counted, fraction, read_integer, several, spaced
from emulator.support.text import abridged, composed

MOST_FILES = 10_000_000
MOST_EXACT_FILES = 40


class DemandModel(Protocol):
    def popularity(self) -> "Popularity | None": ...


Weights = str | os.PathLike[str] | Iterable[Number] | Mapping[Any, Number] | DemandModel
"""A weight for each file, weights by name, `zipf:0.8`, a file, or a model of demands."""


@dataclass(frozen=True, eq=False)
class Popularity:
    """A Zipf exponent, or weights, in the files' order or by name.

    Requests are independent, unless a `sample` of rounds shows how they come together.
    """

    label: str
    zipf: Fraction | None = None
    weights: Sequence[Fraction] | Floats = field(default=(), repr=False)
    names: Sequence[str] = field(default=(), repr=False)
    sample: Ints | None = field(default=None, repr=False)
    """A row for each round, with −1 for an idle user."""
    notes: Sequence[str] = field(default=(), repr=False)
    are_ranks: bool = False
    """Whether the weights are only ranks, which `by_zipf` must turn into weights."""
    known: Flags | None = field(default=None, repr=False)
    """Marks the files that a placement may know of, if it may not know of all."""

    @classmethod
    def of(cls, value: Any) -> "Popularity":
        """From weights, a mapping of names to weights, `zipf:0.8`, a file, or a demand model."""
        if isinstance(value, Popularity):
            return value
        if callable(getattr(type(value), "popularity", None)):
            return cls.of(value.popularity())
        value = _by_label(value)
        if isinstance(value, Mapping):
            return cls("weights", None, _weights(value.values()), list(map(cell_text, value)))
        if isinstance(value, str) and value.lower().startswith("zipf"):
            return cls.zipf_law(value.partition(":")[2])
        listed = isinstance(value, str) and not value.strip("0123456789.,/%eE+- ")
        if isinstance(value, str | os.PathLike) and not listed:
            return cls.from_file(value)
        expect(value, Iterable, "the popularity", "a weight for each file, or 'zipf:0.8'")
        read = _weights(several(value))
        return cls(spaced(read) if len(read) <= 8 else counted(len(read), "weight"), None, read)

    @classmethod
    def from_file(cls, file: object, weight_column: str | None = None) -> "Popularity":
        path = as_path(file, "the popularity")
        names, weights, are_ranks, understood = read_weights(path, weight_column)
        return cls(str(path), None, _weights(weights), names, None, [understood], are_ranks)

    def by_zipf(self, exponent: Fraction) -> "Popularity":
        """Weights from ranks: the file in place n has n^−θ."""
        order = np.array(self.weights, float).argsort(kind="stable")
        law = self.zipf_law(exponent).over(FileSizes(len(order)))
        return replace(
            law,
            label=self.label,
            names=[self.names[n] for n in order.tolist() if self.names],
            notes=self.notes,
        )

    @classmethod
    def zipf_law(cls, exponent: Any) -> "Popularity":
        zipf = fraction(exponent, "the Zipf exponent")
        if zipf < 0:
            raise InputError(f"the Zipf exponent is {exponent}; it must be 0 or more, like 0.75")
        return cls(f"zipf:{spaced(zipf)}", zipf)

    @classmethod
    def learnt(cls, label: str, rounds: Ints, files: int) -> "Popularity":
        counts = np.bincount(rounds[rounds >= 0], minlength=files).astype(float)
        return cls(label, weights=counts, sample=rounds)

    @property
    def file_count(self) -> int | None:
        return len(self.weights) or None

    def over(self, files: FileSizes) -> "Popularity":
        """With a weight for each of these files, in their order."""
        read_integer(files.count, "the number of files with a popularity", most=MOST_FILES)
        if self.are_ranks:
            raise InputError(
                f"{self.label} has ranks, and they say nothing of how often a file is asked for; "
                f"give counts, or in compare, sweep or demands add an exponent like "
                f"{argument('zipf', '0.8')}"
            )
        weights = self.weights
        notes = list(self.notes)
        if self.zipf is not None:
            weights = np.arange(1.0, files.count + 1) ** -float(self.zipf)
            if self.zipf.denominator == 1 and self.zipf < 9 and files.count <= MOST_EXACT_FILES:
                weights = [Fraction(1, n ** int(self.zipf)) for n in range(1, files.count + 1)]
        elif self.names:
            weights = self._by_name(files, notes)
        if len(weights) != files.count:
            raise InputError(
                f"the popularity has {counted(len(weights), 'weight')} for "
                f"{counted(files.count, 'file')}; give one for each"
            )
        return Popularity(self.label, None, weights, sample=self.sample, notes=notes)

    def _by_name(self, files: FileSizes, notes: list[str]) -> Sequence[Fraction] | Floats:
        number = {composed(files.name(file)): file for file in range(files.count)}
        are_random = not files.names or files.names[-1] == str(files.count)
        from_zero = {str(file): file for file in range(files.count if "0" in self.names else 0)}
        if are_random:
            is_unnamed = "0" not in number
        else:
            is_unnamed = number.keys().isdisjoint(self.names)
        if is_unnamed and from_zero.keys() >= set(self.names):
            number = from_zero
        strangers = [name for name in self.names if composed(name) not in number]
        if strangers and are_random:
            return self.weights  # Random files have no names, and stand for these in order.
        weights = [Fraction(0)] * files.count
        for name, weight in zip(self.names, self.weights, strict=True):
            if composed(name) in number:
                weights[number[composed(name)]] += Fraction(weight)
        if not any(weights):
            raise InputError(
                f"the popularity gives no weight to a file of the library, such as {files.name(0)}"
            )
        if strangers:
            listed = abridged(strangers, len(strangers), 3)
            notes.append(f"Popularity: left out, as the library lacks them: {listed}")
        unnamed = files.count - len(self.names) + len(strangers)
        if unnamed:
            notes.append(
                f"Popularity: weight 0 for {counted(unnamed, 'file')} that it does not name"
            )
        return weights

    @cached_property
    def chances(self) -> Floats:
        weights = np.array(self.weights, float)
        chances: Floats = weights / (weights.sum() or 1)
        return chances

    @cached_property
    def exact_chances(self) -> Any:
        """As fractions where the weights are few and exact, and otherwise as floats."""
        if isinstance(self.weights, np.ndarray) or len(self.weights) > MOST_EXACT_FILES:
            return self.chances
        return np.array(self.weights, object) / sum(self.weights)

    @cached_property
    def digest(self) -> str:
        if self.sample is None:
            sample = b""
        else:
            sample = self.sample.astype("<i8").tobytes()
        return hashlib.sha256(self.chances.astype("<f4").tobytes() + sample).hexdigest()


def _by_label(value: Any) -> Any:
    """A Series or a table as a dict from its labels to its weights. Anything else stays."""
    if not isinstance(value, Mapping) and Frame.is_one(value):
        columns = list(columns_of(value).values())
        if len(columns) > 2:
            raise InputError(
                f"the popularity has {len(columns)} columns; give the names and then the weights"
            )
        if len(columns) == 2:
            return _once_each(list(columns[0]), columns[1])
        (value,) = columns
    if hasattr(value, "index") and hasattr(value, "items"):
        labels = list(value.index)
        is_plain = type(value.index).__name__ == "RangeIndex" and labels == [*range(len(value))]
        if is_plain:
            return list(value)
        return _once_each(labels, value)
    return value


def _once_each(names: list[Any], weights: Iterable[Any]) -> dict[Any, Any]:
    if len(set(names)) < len(names):
        raise InputError("the popularity names a file twice; give one weight for each")
    return dict(zip(names, weights, strict=True))


def _weights(values: Iterable[Any]) -> Sequence[Fraction] | Floats:
    listed = list(values)
    weights: Any
    try:
        weights = np.array(listed, float).reshape(len(listed))
    except (TypeError, ValueError):
        weights = ()
    if len(weights) <= MOST_EXACT_FILES:
        weights = tuple(fraction(value, "a weight in the popularity") for value in listed)
    if not listed or not 0 <= min(weights) <= sum(weights) < float("inf") or not sum(weights):
        raise InputError("the popularity needs weights of 0 or more, and one above 0")
    return cast(Sequence[Fraction], weights)


POPULARITY = Option(
    "popularity",
    "WEIGHTS",
    "A weight for each file (0.5,0.3,0.2), zipf:0.8, or a file of names and weights.",
    lambda value, what: Popularity.of(value),
    column=ResultColumn("Popularity", "popularity", 63, text=True),
)
