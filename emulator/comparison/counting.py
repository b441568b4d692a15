"""Counts, round by round, the strategies whose traffic follows from a list of files."""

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
from emulator.support.machine import each
from emulator.theory.occupancy import unheld_shares

MANY_REQUESTS = 100_000  # Then counting is worth threads.
MOST_COPIES_TRIED = 16
MOST_REQUESTS_TO_CHOOSE_BY = 400_000


def plain_rates(rounds: Ints, files: FileSizes, cache_fraction: Fraction) -> dict[str, Floats]:
    """The files that each plain strategy with no placement sends in each round of a model."""
    users = rounds.shape[1]
    capacity = int(cache_fraction * files.total)
    bits = {policy: private_caches(rounds, files, capacity, policy) for policy in POLICIES}
    bits["none"] = sent_once(rounds, files)
    for name, policy in (("listening", "s3fifo"), ("listening-lru", "lru")):
        listening = bind(Online(users, cache_fraction, users, policy), Setting(files))
        bits[name], _ = online_bits(rounds, cast(Online, listening))
    return {name: by_round / float(files.mean or 1) for name, by_round in bits.items()}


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
    uncoded = _listed_uncoded(rounds, status, placement)
    coded = _listed_coded(rounds, status, placement)
    whole = _sent_whole(rounds, status, placement)
    return whole + coded, whole + uncoded


def coded_online_bits(rounds: Ints, placement: Online) -> Floats:
    """The first of those alone."""
    status = placement.empty_list().serve(rounds)
    return _sent_whole(rounds, status, placement) + _listed_coded(rounds, status, placement)


def _sent_whole(rounds: Ints, status: Ints, placement: Online) -> Floats:
    bits: Floats = (placement.files.lengths[rounds] * (status == NEW)).sum(axis=1, dtype=float)
    return bits


def _listed_coded(rounds: Ints, status: Ints, placement: Online) -> Floats:
    users = placement.users
    if not isinstance(placement.of_listed, Compact):
        lengths = placement.files.lengths[rounds] * (status == LISTED)
        bits: Floats = np.sort(lengths)[:, ::-1] @ unheld_shares(users, placement.copies)
        return bits
    asking = (abs(status) == LISTED).sum(axis=1).tolist()
    mean = ints([int(placement.files.mean)])
    arrays = placement.of_listed.arrays
    estimate = {n: arrays.mean_coded_bits(np.array([n / users]), mean) for n in set(asking)}
    return np.minimum(_listed_uncoded(rounds, status, placement), [estimate[n] for n in asking])


def _listed_uncoded(rounds: Ints, status: Ints, placement: Online) -> Floats:
    """A file that k users want is sent but for the share that all k hold, C(t,k)/C(K,k)."""
    users = placement.users
    ordered = np.sort(np.where(abs(status) == LISTED, rounds, -1))
    is_first = np.diff(ordered, prepend=-2) > 0
    first_of_file = np.maximum.accumulate(is_first * np.arange(users), axis=1)
    held_by_k = np.append(1, unheld_shares(users, users - placement.copies))
    added = -np.diff(held_by_k)[np.arange(users) - first_of_file]
    bits: Floats = (placement.files.lengths[ordered] * (ordered >= 0) * added).sum(axis=1)
    return bits


def best_online(earlier: Ints, candidates: list[Online]) -> Online:
    """The one that sends least in the later half of the rounds that are learnt from."""
    rounds = earlier[-max(2, MOST_REQUESTS_TO_CHOOSE_BY // earlier.shape[1]) :]

    def bits(candidate: Online) -> float:
        return float(coded_online_bits(rounds, candidate)[len(rounds) // 2 :].sum())

    return candidates[int(np.argmin(each(bits, candidates, threaded=rounds.size > MANY_REQUESTS)))]


def copies_to_try(users: int, cache_fraction: Fraction) -> list[int]:
    """From K down, so that a tie goes to the plain cache."""
    if users <= MOST_COPIES_TRIED:
        return list(range(users, 0, -1))
    fewest = max(1, int(users * cache_fraction))  # With fewer, the list has every file anyway.
    ladder = np.geomspace(fewest, users, MOST_COPIES_TRIED).round().astype(int)
    return sorted({*ladder.tolist(), min(fewest + 1, users)}, reverse=True)
