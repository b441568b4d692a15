"""The optimum of Algorithm 2's selection program, exactly, by types.

The program is a minimum cut between subfiles and messages. Call the *type* of a set of users the
numbers b_n of requesters of each file n that it holds. A subfile of file n and type b − e_n only
ever joins messages of type b, so once equal types are merged the graph falls apart into stars,
one for each message type. The cut of a star is the smaller of its two sides: its Π C(k_n, b_n)
messages, or its subfiles, which number

    load(b) = Σ b_n / (k_n − b_n + 1)

times as many. Sending uncoded pays exactly for the types whose load is below 1.
"""

from collections import Counter
from math import comb, lcm

from emulator.support.errors import TooLargeError

MOST_STEPS = 1_500_000


def messages_saved(pattern: tuple[int, ...], largest: int) -> dict[int, int]:
    """Σ messages(b) · (1 − load(b)) over the types of load below 1, by message size.

    Sizes run from 0 to `largest`. Types of equal size and load are counted together, which also
    merges the files that are asked for equally often.

    >>> messages_saved((5, 2, 2), largest=2)[2]
    11
    """
    choices = {k: range(min(k // 2, largest) + 1) for k in pattern}
    one = lcm(*(k - b + 1 for k in choices for b in choices[k]))
    types = Counter({(0, 0): 1})
    steps = 0
    for k in pattern:
        options = [(b, one * b // (k - b + 1), comb(k, b)) for b in choices[k]]
        grown: Counter[tuple[int, int]] = Counter()
        for (size, load), messages in types.items():
            for b, extra, ways in options:
                if size + b > largest or load + extra >= one:
                    break
                grown[size + b, load + extra] += messages * ways
                steps += 1
            if steps > MOST_STEPS:
                raise TooLargeError(
                    f"the exact adaptive rate of this pattern takes over {MOST_STEPS:,} steps; "
                    "it lies between the rates of leaders and simplified"
                )
        types = grown
    saved: Counter[int] = Counter()
    for (size, load), messages in types.items():
        saved[size] += messages * (one - load)
    return {size: total // one for size, total in saved.items()}
