"""Keeps placements working that were written for release 1.1, with companion classes.

There, `class _Advice(Advice, of=Mine)` overrode answers that are now methods of `Placement`. Each
method of such a class becomes the method of `Mine` that is listed here. The package itself uses
none of this, and a new placement overrides the methods directly.
"""

from typing import Any, ClassVar

from emulator.placement.base import Placement

__all__ = [
    *("Advice", "Cost", "Demand", "Formulas", "Parameters", "StoredForm"),
    *("requests", "required_size", "stored_size"),
]


class Companion:
    """Passes calls between a companion class and its placement."""

    methods: ClassVar[dict[str, str]]
    """The name in `Placement` of each of its methods."""
    _owner: ClassVar[Any] = None

    def __init__(self, placement: Placement) -> None:
        self.placement = placement

    def __init_subclass__(cls, of: type[Placement] | None = None) -> None:
        if Companion in cls.__bases__:
            for name, method in cls.methods.items():
                setattr(cls, name, _asking_the_placement(method))
        elif of is not None:
            cls._owner = of
            for name in cls.methods.keys() & vars(cls).keys():
                setattr(of, cls.methods[name], _asking_the_companion(cls, name))

    @classmethod
    def of(cls, placement: Placement) -> Any:
        return cls(placement)


def _asking_the_placement(method: str) -> Any:
    def ask(companion: Companion, *arguments: Any) -> Any:
        placement: Any = companion.placement
        if companion._owner and method in vars(companion._owner):  # It was called by `super()`.
            placement = super(companion._owner, placement)
        return getattr(placement, method)(*arguments)

    return ask


def _asking_the_companion(kind: type[Companion], name: str) -> Any:
    def ask(placement: Placement, *arguments: Any) -> Any:
        return getattr(kind(placement), name)(*arguments)

    return ask


class Formulas(Companion):
    methods: ClassVar = {
        "schemes": "schemes_with_formulas",
        "bits": "closed_form",
        "are_exact": "formulas_are_exact",
        "shares": "subfile_shares",
        "layers": "ideal_layers",
    }


class Advice(Companion):
    methods: ClassVar = {
        "notes": "explain_choices",
        "surprises": "surprising_choices",
        "default_length": "default_file_bits",
        "ideal_fill": "ideal_fill",
        "cause": "cause_of_differences",
        "cure": "cure_for_differences",
        "subpacketization": "ideal_subpacketization",
    }


class Cost(Companion):
    methods: ClassVar = {
        "subfiles": "most_subfiles",
        "rows": "layout_rows",
        "working_bytes": "working_bytes",
        "touched_bits": "touched_bits",
    }


class Parameters(Companion):
    methods: ClassVar = {
        "columns": "result_columns",
        "identity": "result_identity",
        "choices": "result_choices",
    }


class StoredForm(Companion):
    methods: ClassVar = {"version": "format_version", "to_json": "to_json"}
