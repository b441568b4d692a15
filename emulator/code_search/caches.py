"""Looks for caches that serve every demand with few messages. It knows no code beforehand.

A *candidate* is a few sparse entries for the first user, on a *support* of some of each file's
packets, and a permutation of the packets whose powers carry that cache to the other users. Most
candidates also hold each entry with the files rotated. Those symmetries leave one demand of each
orbit to be tried.

A *walk* starts from a random candidate, and changes a term at a time. It keeps a change that leaves
the *fault* no higher: how far the rank bounds are over the target, or if none is, how many demands
have no delivery yet. Once that is 0, the walk goes on a little, to make the entries sparse.
"""

from typing import Any, NamedTuple

from emulator.schemes.delivery_search.delivery import shortest, start
from emulator.schemes.delivery_search.spans import (
    STOP,
    Packing,
    Row,
    copy,
    draw,
    extend,
    reduced,
    shuffle,
    spans,
    weight,
)
from emulator.support.jit import helper, mind_the_time, zeros

MOST_TERMS = 8  # In a new entry.
PATIENCE = 150  # Steps with no gain, after which a walk ends.
FIRST_PASSES = 2  # For a demand.
MORE_PASSES = 30  # For one that is a single message over.
MOST_FAILURES = 3  # More count as one fault.
THINNING_STEPS = 1000
RANKS_KEPT = 4093  # A prime, since a rank's place is its key modulo this.
OVER_THE_BOUND = 1_000_000  # More than any number of demands.


class Shape(NamedTuple):
    """A code's size. The last three count symbols."""

    users: int
    files: int
    packets: int
    entries: int
    messages: int


@helper
def moved(packing: Packing, shape: Shape, vector: int, order: Row) -> int:
    """With packet p of every file as packet `order[p]`."""
    found = 0
    for file in range(shape.files):
        first = file * shape.packets
        for packet in range(shape.packets):
            found |= (
                vector >> packing.width * (first + packet) & packing.lane
            ) << packing.width * (first + order[packet])
    return found


@helper
def rotated(packing: Packing, shape: Shape, vector: int) -> int:
    """With each file as the next."""
    step = packing.width * shape.packets
    last = vector >> step * (shape.files - 1)
    return (vector ^ last << step * (shape.files - 1)) << step | last


@helper
def _with_term(packing: Packing, vector: int, packet: int, coefficient: int) -> int:
    return (
        vector & ~(packing.lane << packing.width * packet) | coefficient << packing.width * packet
    )


@helper
def _with_any_term(packing: Packing, shape: Shape, entry: int, support: Row, chance: Row) -> int:
    at = draw(chance, shape.files) * shape.packets + support[draw(chance, len(support))]
    return _with_term(packing, entry, at, 1 + draw(chance, packing.size - 1))


@helper
def _entry(packing: Packing, shape: Shape, support: Row, chance: Row) -> int:
    """One packet of every file, or a few terms anywhere in the `support`."""
    entry = 0
    if draw(chance, 10) < 3:
        packet = support[draw(chance, len(support))]
        for file in range(shape.files):
            entry = _with_term(
                packing, entry, file * shape.packets + packet, 1 + draw(chance, packing.size - 1)
            )
        return entry
    for _ in range(1 + draw(chance, 1 + draw(chance, MOST_TERMS))):
        entry = _with_any_term(packing, shape, entry, support, chance)
    return entry


@helper
def _changed(packing: Packing, shape: Shape, entry: int, support: Row, chance: Row) -> int:
    """Another entry, or this one with a term dropped, added or moved."""
    kind = draw(chance, 5)
    if not kind:
        return _entry(packing, shape, support, chance)
    if kind > 1:
        at = draw(chance, packing.packets)
        while not entry >> packing.width * at & packing.lane:
            at = draw(chance, packing.packets)
        entry = _with_term(packing, entry, at, 0)
    if kind < 4 or not entry:
        return _with_any_term(packing, shape, entry, support, chance)
    return entry


@helper
def _permute(shape: Shape, order: Row, chance: Row) -> None:
    """Cycles whose lengths divide K, of which the long ones are the likeliest."""
    first = 0
    while first < shape.packets:
        length = min(shape.users, shape.packets - first)
        while shape.users % length or (length > 1 and not draw(chance, 5)):
            length -= 1
        for packet in range(length):
            order[first + packet] = first + (packet + 1) % length
        first += length


@helper
def _fill(
    packing: Packing, shape: Shape, seeds: Row, rotates: bool, order: Row, caches: Any, span: Row
) -> tuple[int, bool]:
    """Fills the caches. It counts the seeds used, and says if rotating the files keeps them."""
    span[0] = used = 0
    while used < len(seeds) and span[0] < shape.entries:
        entry = seeds[used]
        used = used + 1
        for _ in range(shape.files if rotates else 1):
            if span[0] < shape.entries and extend(packing, span, entry):
                caches[0][span[0] - 1] = entry
            entry = rotated(packing, shape, entry)
    is_closed = True
    for at in range(shape.entries):
        if at >= span[0]:
            caches[0][at] = 0
        is_closed = is_closed and not reduced(packing, span, rotated(packing, shape, caches[0][at]))
        for user in range(1, shape.users):
            caches[user][at] = moved(packing, shape, caches[user - 1][at], order)
    return used, is_closed


@helper
def _rank(packing: Packing, shape: Shape, caches: Any, users: int, known: int, span: Row) -> int:
    """Of a set of caches, when a set of files is known."""
    unknown = 0
    step = packing.width * shape.packets
    for file in range(shape.files):
        if not known >> file & 1:
            unknown |= (1 << step) - 1 << step * file
    span[0] = 0
    for user in range(shape.users if unknown else 0):
        for at in range(shape.entries if users >> user & 1 else 0):
            extend(packing, span, caches[user][at] & unknown)
    rank: int = span[0]
    return rank


@helper
def _over_bounds(
    packing: Packing, shape: Shape, caches: Any, chains: Any, most: int, memo: Any, span: Row
) -> int:
    """Adds up how far each chain's bound is over the target, and stops once that is past `most`.

    A *chain* lists distinct users with distinct files. Each is given all that those before it hold
    and want, and its bound is the sum of what each still lacks.
    """
    memo[0][RANKS_KEPT] += 1  # It marks the ranks that are of this candidate.
    mark = memo[0][RANKS_KEPT]
    over = 0
    for number in range(len(chains)):
        chain = chains[number]
        users = known = lacked = 0
        for at in range(0, len(chain), 2):
            users = users | 1 << chain[at]
            lacked = lacked + shape.packets
            for sign in (-1, 1):
                key = users << shape.files | known
                place = key % RANKS_KEPT
                if memo[0][place] != mark or memo[1][place] != key:
                    mind_the_time()
                    memo[0][place] = mark
                    memo[1][place] = key
                    memo[2][place] = _rank(packing, shape, caches, users, known, span)
                known = known | 1 << chain[at + 1]
                lacked = lacked + sign * memo[2][place]
        over += max(0, lacked - shape.messages)
        if over > most:
            break
    return over


@helper
def _undelivered(
    packing: Packing, shape: Shape, caches: Any, demands: Any, most: int, sent: Any, chance: Row
) -> int:
    """Counts the demands that get no delivery, up to `most` + 1, and puts the others' in `sent`.

    A demand that fails goes to the front, since it is likely to fail the next candidate too.
    """
    has = spans(packing, shape.users)
    needs = spans(packing, shape.users)
    failed = 0
    for number in range(len(demands)):
        for user in range(shape.users):
            first = demands[number][user] * shape.packets
            start(packing, caches[user], first, shape.packets, has[user], needs[user])
        messages = sent[number]
        count = shortest(
            packing, has, needs, messages, packing.packets + 1, shape.messages, FIRST_PASSES, chance
        )
        if count == shape.messages + 1:
            count = shortest(
                packing, has, needs, messages, count, shape.messages, MORE_PASSES, chance
            )
        messages[packing.packets] = count
        if count > shape.messages:
            for user in range(shape.users):
                demands[failed][user], demands[number][user] = (
                    demands[number][user],
                    demands[failed][user],
                )
            failed += 1
            if failed > most:
                break
    return failed


@helper
def _terms(packing: Packing, cache: Row) -> int:
    """Squared, so that one long entry counts for more than two short."""
    total = 0
    for at in range(len(cache)):
        terms = weight(packing, cache[at])
        total += terms * terms
    return total


def walks(
    packing: Packing,
    shape: Shape,
    chains: Any,
    demands: Any,
    closed_demands: Any,
    work: int,
    chance: Row,
) -> tuple[Any, ...]:
    """Walks until it finds a code or the `work` is spent.

    It gives the number of candidates, whether it found a code, its caches and their permutation,
    its demands, and for each of those a row of messages that ends with their count.
    """

    order = zeros(1, shape.packets)[0]
    span = spans(packing, 1)[0]
    seeds = zeros(1, 2 * shape.entries + 1)[0]
    memo = zeros(3, RANKS_KEPT + 1)
    caches = zeros(shape.users, shape.entries)
    sent = zeros(len(demands), packing.packets + 1)
    found = zeros(shape.users, shape.entries)
    found_sent = zeros(len(demands), packing.packets + 1)
    found_demands = zeros(len(demands), shape.users)
    found_count = 0

    candidates = 0
    packets = zeros(1, shape.packets)[0]
    while work > 0 and not found_count and not chance[STOP]:
        _permute(shape, order, chance)
        copy(order, packets, shape.packets)
        shuffle(chance, packets, shape.packets)
        fewest = max(1, -(-shape.entries // shape.files))
        support = packets[: fewest + draw(chance, 1 + draw(chance, shape.packets - fewest + 1))]
        for at in range(len(seeds)):
            seeds[at] = _entry(packing, shape, support, chance)
        rotates = draw(chance, 10) < 7
        fault = 2**60
        terms = 0
        used = 1
        steps = PATIENCE
        while steps > 0 and (work > 0 or not fault) and not chance[STOP]:
            at = draw(chance, max(used, 1))
            before = seeds[at]
            seeds[at] = _changed(packing, shape, seeds[at], support, chance)
            steps = steps - 1
            candidates = candidates + 1
            work = work - 1 - len(chains) // 200
            now_used, is_closed = _fill(packing, shape, seeds, rotates, order, caches, span)
            now_terms = _terms(packing, caches[0])
            now = fault + 1
            if fault or now_terms < terms:
                now = OVER_THE_BOUND * _over_bounds(
                    packing, shape, caches, chains, fault // OVER_THE_BOUND, memo, span
                )
            tried = closed_demands if is_closed else demands
            if not now:
                now = _undelivered(
                    packing, shape, caches, tried, min(fault, MOST_FAILURES), sent, chance
                )
                work = work - max(100, packing.packets**3 // 50)
            if now > fault:
                seeds[at] = before
                continue
            if now < fault:
                steps = PATIENCE if now else THINNING_STEPS
            fault = now
            used = now_used
            if not fault:
                terms = now_terms
                found_count = len(tried)
                for user in range(shape.users):
                    copy(caches[user], found[user], shape.entries)
                for number in range(len(tried)):
                    copy(tried[number], found_demands[number], shape.users)
                    copy(sent[number], found_sent[number], packing.packets + 1)
    return candidates, found_count, found, order, found_demands, found_sent
