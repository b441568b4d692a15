"""Finds few messages that let every user decode.

User k *has* the span of its cache and of the messages so far, and *needs* that and its file. A
message gives it one more equation just when it lies in what it needs and not in what it has. One
*pass* sends such messages until nobody is short, each for as many users as it can, the shortest
first. Most passes start from a part of the best delivery so far, and take its place on a tie.
"""

from dataclasses import dataclass
from typing import Any

from emulator.schemes.delivery_search.packed import ENOUGH_TO_COMPILE, PackedKernel
from emulator.schemes.delivery_search.spans import (
    STOP,
    Packing,
    Row,
    copy,
    draw,
    extend,
    intersect,
    plus,
    reduced,
    shuffle,
    spans,
    thin,
    times,
)
from emulator.support.deadline import check_time
from emulator.support.jit import helper, mind_the_time, zeros

VECTORS_TRIED = 16
MOST_ORDERS = 20  # Of each length, that the bound goes on from.
PASSES_BEFORE_A_RESTART = 1000  # That have all failed to shorten the delivery.


@helper
def shortest(
    packing: Packing,
    has: Any,
    needs: Any,
    best: Row,
    count: int,
    enough: int,
    passes: int,
    chance: Row,
) -> int:
    """Improves the `count` messages in `best` until they are `enough`, and counts them.

    With a count above the number of packets, there is no delivery yet. The spans stay as they are.
    """
    work = zeros(8, packing.packets + len(has) + 1)
    sent = work[3]
    latest = zeros(1, packing.packets + 1)[0]
    length = count
    stale = 0
    copy(best, latest, min(count, packing.packets))
    before = zeros(2, len(has))
    span = spans(packing, 1)[0]
    for user in range(len(has)):
        before[0][user] = has[user][0]
        before[1][user] = needs[user][0]
    for _ in range(passes):
        if count <= enough or chance[STOP]:
            break
        if stale > PASSES_BEFORE_A_RESTART:
            length = packing.packets + 1
            stale = 0
        if length <= packing.packets:
            kept = _keep(packing, needs, latest, length, span, work, chance)
        else:
            kept = 0
        found = _pass(packing, has, needs, kept, length, work, chance)
        stale = stale + 1
        for user in range(len(has)):
            has[user][0] = before[0][user]
            needs[user][0] = before[1][user]
        if found <= length:
            length, stale = found, stale if found == length else 0
            copy(sent, latest, length)
        if length < count:
            count = length
            copy(latest, best, count)
    return count


@helper
def _keep(
    packing: Packing, needs: Any, latest: Row, length: int, span: Row, work: Any, chance: Row
) -> int:
    """Puts a part of a delivery in `work`, and counts it.

    Each user reads only the sums of messages that lie in its cache and its file. It keeps all of
    those for most users, and some for the others.
    """
    sent = work[3]
    of_user = work[6]
    span[0] = 0
    dropped = 1 + draw(chance, len(needs))
    share = draw(chance, 8)
    for user in range(len(needs)):
        shuffle(chance, latest, length)
        is_dropped = draw(chance, len(needs) - user) < dropped
        dropped -= is_dropped
        for at in range(intersect(packing, latest, length, needs[user], of_user, work)):
            if (not is_dropped or draw(chance, 8) < share) and extend(packing, span, of_user[at]):
                sent[span[0] - 1] = of_user[at]
    kept: int = span[0]
    return kept


@helper
def _pass(
    packing: Packing, has: Any, needs: Any, kept: int, most: int, work: Any, chance: Row
) -> int:
    """Completes the first `kept` messages in `work`. It gives up once it must send over `most`."""
    sent = work[3]
    order = work[4]
    keys = work[5]
    count = 0
    density = draw(chance, 4) ** 2
    while True:
        waiting = worst = 0
        for user in range(len(has)):
            short = needs[user][0] - has[user][0]
            if short:
                key = 4 * short + draw(chance, 7)
                at = waiting
                while at and keys[at - 1] < key:
                    order[at] = order[at - 1]
                    keys[at] = keys[at - 1]
                    at -= 1
                order[at] = user
                keys[at] = key
                waiting = waiting + 1
                worst = max(worst, short)
        if not waiting or count + worst > most:
            return count + worst
        mind_the_time()
        if count >= kept:
            sent[count] = _message(packing, has, needs, waiting, density, work, chance)
        for at in range(waiting):
            extend(packing, has[order[at]], sent[count])
            extend(packing, needs[order[at]], sent[count])
        count += 1


@helper
def _message(
    packing: Packing, has: Any, needs: Any, waiting: int, density: int, work: Any, chance: Row
) -> int:
    """Of a few sparse vectors that many users need, the one that the fewest of them have."""
    order = work[4]
    taken = work[5]
    space = work[6]
    narrower = work[7]
    taken[0] = order[0]
    served = 1
    count = needs[order[0]][0]
    for i in range(count):
        space[i] = needs[order[0]][2 * i + 1]
    shuffle(chance, space, count)
    for at in range(1, waiting):
        taken[served] = order[at]
        left = intersect(packing, space, count, needs[order[at]], narrower, work)
        serves_all = True
        for j in range(served + 1):
            serves_all = serves_all and _outside(packing, has[taken[j]], narrower, left, 0) != 0
        if serves_all:
            served = served + 1
            count = left
            copy(narrower, space, count)
    best = 0
    least = 2**40
    for _ in range(VECTORS_TRIED):
        vector = 0
        for _ in range(draw(chance, 1 + density)):
            vector = plus(
                packing,
                vector,
                times(packing, space[draw(chance, count)], 1 + draw(chance, packing.size - 1)),
            )
        for j in range(served - 1, -1, -1):
            if not reduced(packing, has[taken[j]], vector):
                more = _outside(packing, has[taken[j]], space, count, draw(chance, count))
                vector = plus(
                    packing, vector, times(packing, more, 1 + draw(chance, packing.size - 1))
                )
        missed = 0
        for j in range(served):
            if not reduced(packing, has[taken[j]], vector):
                missed += 2 * served - j
        if missed < least:
            best = vector
            least = missed
        if not missed:
            break
    return best


@helper
def _outside(packing: Packing, span: Row, vectors: Row, count: int, start: int) -> int:
    """The first vector from `start` on, and round again, that is not in a span. Or else 0."""
    for i in range(count):
        vector: int = vectors[(start + i) % count]
        if reduced(packing, span, vector):
            return vector
    return 0


@helper
def start(packing: Packing, cache: Row, first: int, packets: int, has: Row, needs: Row) -> None:
    """Sets the spans of a user with this cache, who wants the packets from `first` on."""
    has[0] = needs[0] = 0
    for packet in range(first, first + packets):
        extend(packing, needs, 1 << packing.width * packet)
    for at in range(len(cache)):
        extend(packing, has, cache[at])
        extend(packing, needs, cache[at])


def _improve(
    packing: Packing,
    caches: Any,
    wanted: Any,
    best: Row,
    count: int,
    enough: int,
    passes: int,
    chance: Row,
) -> tuple[int, Row]:
    has = spans(packing, len(caches))
    needs = spans(packing, len(caches))
    for user in range(len(caches)):
        start(packing, caches[user], wanted[user][0], wanted[user][1], has[user], needs[user])

    count = shortest(packing, has, needs, best, count, enough, passes, chance)
    thin(packing, best, min(count, packing.packets))
    return count, best


_IMPROVE = PackedKernel(_improve)


def compile_improving(packing: Packing) -> None:
    """For work that is sure to be long, so that its workers find the loop on disk."""
    best = [0] * (packing.packets + 1)
    _IMPROVE(ENOUGH_TO_COMPILE, packing, [[0]], [[0, 1]], best, 0, 0, 0, seed=0)


@dataclass
class Delivery:
    """The best messages so far for some users, each with its cache and its range of packets."""

    packing: Packing
    caches: list[list[int]]
    wanted: list[range]
    messages: list[int] | None = None
    passes: int = 0

    def improve(self, enough: int, passes: int, seed: object = 0) -> list[int]:
        """Makes up to so many more passes, in growing runs. The result depends on no clock."""
        packing = self.packing
        last = self.passes + passes
        width = max(map(len, self.caches), default=0) + 1
        caches = [entries + [0] * (width - len(entries)) for entries in self.caches]
        wanted = [[packets.start, len(packets)] for packets in self.wanted]
        while self.messages is None or (len(self.messages) > enough and self.passes < last):
            run = max(1, min(3 * self.passes + 4, 4000, last - self.passes))
            if self.messages is None:
                count = packing.packets + 1
            else:
                count = len(self.messages)
            best = (self.messages or []) + [0] * (packing.packets + 1)
            arguments = packing, caches, wanted, best, count, enough, run
            count = 0
            if caches:
                count, best = _IMPROVE(run * self.pass_cost, *arguments, seed=(seed, self.passes))
            self.messages = list(best[:count])
            self.passes = self.passes + run
        return self.messages

    def prune(self) -> list[int]:
        """Drops each term that no user would miss, so that the messages can be read."""
        packing = self.packing
        messages = self.messages or []
        terms = -1
        while terms != (terms := thin(packing, messages, len(messages))):
            for at in reversed(range(len(messages))):
                for packet in packing.terms(messages[at]):
                    check_time()
                    tried = list(messages)
                    tried[at] &= ~(packing.lane << packing.width * packet)
                    if all(self._decodes(user, tried) for user in range(len(self.caches))):
                        messages = tried
            messages = list(filter(None, messages))
        self.messages = messages
        return messages

    def _decodes(self, user: int, messages: list[int]) -> bool:
        packing = self.packing
        has = spans(self.packing, 1)[0]
        for vector in self.caches[user] + messages:
            extend(packing, has, vector)
        return not any(
            reduced(packing, has, 1 << packing.width * packet) for packet in self.wanted[user]
        )

    def bound(self, orders: int = MOST_ORDERS) -> int:
        """No delivery is shorter.

        Take the users in some order, give each all that those before it hold and want, and add up
        what each still lacks. It goes on only from the best few `orders` of each length.
        """
        packing = self.packing
        best = {frozenset[int](): (0, spans(self.packing, 1)[0])}
        most = 0
        while best:
            before = sorted(best.items(), key=lambda item: -item[1][0])[:orders]
            best = {}
            for taken, (total, given) in before:
                most = max(most, total)
                files = {self.wanted[user] for user in taken}
                for user in (k for k, packets in enumerate(self.wanted) if packets not in files):
                    check_time()
                    span = list(given)
                    for entry in self.caches[user]:
                        extend(packing, span, entry)
                    lacked = sum(
                        extend(packing, span, 1 << packing.width * p) for p in self.wanted[user]
                    )
                    if total + lacked >= best.get(taken | {user}, (0,))[0]:
                        best[taken | {user}] = total + lacked, span
        return most

    @property
    def pass_cost(self) -> int:
        """About the operations on vectors in a pass."""
        packing = self.packing
        return (len(self.caches) * packing.packets**3 // 8 + 500) * packing.width
