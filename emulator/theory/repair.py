"""What it costs to get a packet across a lossy broadcast link."""

from collections import Counter
from collections.abc import Sequence
from math import prod


def expected_sends(losses: Sequence[float]) -> float:
    """The mean number of sends until users with these loss rates all have a packet.

    It is Σ_{i≥0} (1 − Π_k (1 − P_k^i)), summed until the terms vanish. A packet that nobody needs
    is still sent once.

    >>> round(expected_sends([0.5]), 9), round(expected_sends([0.5, 0.5]), 9)
    (2.0, 2.666666667)
    """
    users = Counter(losses)
    total = 1.0
    sends = 1
    while (term := 1 - prod((1 - p**sends) ** m for p, m in users.items())) > 1e-14:
        total += term
        sends += 1
    return total
