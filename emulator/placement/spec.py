"""What a user says of a placement, before it is made."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emulator.placement.arrays.pda import PDA
    from emulator.placement.code import Code
    from emulator.placement.custom import PlacementFunction
    from emulator.placement.popularity import Popularity


@dataclass(frozen=True, kw_only=True)
class PlacementSpec:
    """Which placement, and its parameters. A field is None where the user did not say."""

    placement: "str | PlacementFunction | None" = None
    cache_sizes: tuple[Fraction, ...] | None = None
    packet_size: int | None = None
    max_subfiles: int | None = None
    popularity: "Popularity | None" = None
    copies: int | None = None
    policy: str | None = None
    pda: "PDA | None" = None
    code: "Code | None" = None
    seed: int = 0
