"""The strategies whose traffic follows from a list of files, so that it can be counted."""

from fractions import Fraction
from typing import cast

import numpy as np

from emulator.layout.file_sizes import FileSizes
from emulator.layout.setting import Setting
from emulator.placement.arrays.compact import Compact
from emulator.placement.base import Placement
from emulator.placement.binding import bind
from emulator.placement.online.online import Online
from emulator.placement.online.policies import LISTED, NEW, POLICIES, FileList
from emulator.support.arrays import Floats, Ints, ints
from emulator.theory.occupancy import unheld_shares

MOST_COPIES_TRIED = 16
MOST_REQUESTS_TO_CHOOSE_BY = 400_000


def rates_of(
    rounds: Ints, files: FileSizes, cache_fraction: Fraction, online: Online | None
) -> dict[str, tuple[Floats, Floats]]:
    """The rate in each round of each strategy that can be counted, with XORs and without."""
    users = rounds.shape[1]
    unit = float(files.mean or 1)
    plain = {
        name: private_caches(rounds, files, int(cache_fraction * files.total), name)
        for name in POLICIES
    }
    plain["none"] = sent_once(rounds, files)
    rates = {name: (bits / unit, bits / unit) for name, bits in plain.items()}
    listening = cast(Online, bind(Online(users, cache_fraction, copies=users), Setting(files)))
    for name, placement in (("listening", listening), ("online", online)):
        if placement:
            coded, uncoded = online_bits(rounds, placement)
            unit = float(placement.files.mean or 1)
            rates[name] = coded / unit, uncoded / unit
    return rates


def sent_once(rounds: Ints, files: FileSizes) -> Floats:
    """The bits in each round when every file that is asked for is sent whole, and once."""
    ordered = np.sort(rounds)
    is_new = (np.diff(ordered, prepend=-1) > 0) & (ordered >= 0)
    bits: Floats = (files.lengths[ordered] * is_new).sum(axis=1, dtype=float)
    return bits


def uncached(rounds: Ints, placement: Placement) -> Floats:
    """The bits in each round of the files that a placement leaves out of its ranking."""
    ranked = np.isin(rounds, getattr(placement, "ranking", ()))
    return sent_once(np.where(ranked, -1, rounds), placement.files)


def private_caches(rounds: Ints, files: FileSizes, capacity: int, policy: str) -> Floats:
    """The bits in each round when each cache keeps the whole files that its own user asked for."""
    misses = [
        FileList(files.lengths, capacity, policy).serve(requested[:, None]) == NEW
        for requested in rounds.T
    ]
    return sent_once(np.where(np.hstack(misses), rounds, -1), files)


def online_bits(rounds: Ints, placement: Online) -> tuple[Floats, Floats]:
    """The bits in each round under `balanced` and `uncoded`. With arrays, those are estimates."""
    status = placement.empty_list().serve(rounds)
    users = placement.users
    copies = placement.copies
    lengths = placement.files.lengths[rounds]
    unheld = unheld_shares(users, copies)
    whole = (lengths * (status == NEW)).sum(axis=1, dtype=float)
    coded = np.sort(lengths * (status == LISTED))[:, ::-1] @ unheld
    # A file that k users want is sent but for the share that all k hold, which is C(t,k)/C(K,k).
    ordered = np.sort(np.where(abs(status) == LISTED, rounds, -1))
    first = np.maximum.accumulate((np.diff(ordered, prepend=-2) > 0) * np.arange(users), axis=1)
    held_by_all = np.append(1, unheld_shares(users, users - copies))
    added = -np.diff(held_by_all)[np.arange(users) - first]
    uncoded = (placement.files.lengths[ordered] * (ordered >= 0) * added).sum(axis=1)
    if isinstance(placement.of_listed, Compact):
        asks = (ordered >= 0).sum(axis=1)
        arrays = placement.of_listed.arrays
        mean = ints([int(placement.files.mean)])
        each = {n: arrays.mean_coded_bits(np.array([n / users]), mean) for n in set(asks.tolist())}
        coded = np.minimum(uncoded, [each[n] for n in asks.tolist()])
    return whole + coded, whole + uncoded


def best_online(earlier: Ints, candidates: list[Online]) -> Online:
    """The one that sends least in the later half of the rounds that are learnt from."""
    rounds = earlier[-max(2, MOST_REQUESTS_TO_CHOOSE_BY // earlier.shape[1]) :]
    return min(
        candidates, key=lambda figures: online_bits(rounds, figures)[0][len(rounds) // 2 :].sum()
    )


def copies_to_try(users: int, cache_fraction: Fraction) -> list[int]:
    """From K down, so that a tie goes to the plain cache."""
    if users <= MOST_COPIES_TRIED:
        return list(range(users, 0, -1))
    fewest = max(1, int(users * cache_fraction))  # With fewer, the list has every file anyway.
    ladder = np.geomspace(fewest, users, MOST_COPIES_TRIED).round().astype(int)
    return sorted({*ladder.tolist(), min(fewest + 1, users)}, reverse=True)
