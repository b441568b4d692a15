"""Carries caches and deliveries along a code's symmetries, so that one of each orbit is enough."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from emulator.readers.codes.listing import Asked, Combination, Listing, Symmetry
from emulator.support.errors import TooLargeError

MOST_TERMS = 5_000_000  # In all that the symmetries give.

Place = TypeVar("Place", bound=Hashable)
"""A user or a demand."""


def expanded(listing: Listing, written: Iterable[int]) -> Listing:
    """With all that its symmetries give from its deliveries, and from the `written` caches."""
    symmetries = listing.symmetries
    caches = _carried({user: listing.caches[user] for user in written}, symmetries, _of_user)
    return replace(
        listing,
        caches=[caches.get(user, []) for user in range(len(listing.caches))],
        deliveries=_carried(listing.deliveries, symmetries, Symmetry.of_demand),
    )


def first_users(users: int, symmetries: Sequence[Symmetry]) -> list[int]:
    """One of each orbit."""
    return _firsts(range(users), symmetries, _of_user)


def first_demands(demands: Iterable[Asked], symmetries: Sequence[Symmetry]) -> list[Asked]:
    return _firsts(demands, symmetries, Symmetry.of_demand)


def _of_user(symmetry: Symmetry, user: int) -> int:
    return symmetry.users[user]


def _firsts(
    places: Iterable[Place],
    symmetries: Sequence[Symmetry],
    moved: Callable[[Symmetry, Place], Place],
) -> list[Place]:
    firsts = []
    reached = set[Place]()
    for place in places:
        if place not in reached:
            firsts.append(place)
            reached.update(_carried({place: []}, symmetries, moved))
    return firsts


def _carried(
    given: Mapping[Place, list[Combination]],
    symmetries: Sequence[Symmetry],
    moved: Callable[[Symmetry, Place], Place],
) -> dict[Place, list[Combination]]:
    """What is given stays. Any other place gets the sums of the first that leads to it."""
    found = dict(given)
    waiting = list(given)
    terms = 0
    for place in waiting:
        for symmetry in symmetries:
            new = moved(symmetry, place)
            if new not in found:
                found[new] = symmetry.of_sums(found[place])
                waiting.append(new)
                terms += 100 + sum(map(len, found[new]))
        if terms > MOST_TERMS:
            raise TooLargeError("the symmetries give too many demands to write out; state fewer")
    return found
