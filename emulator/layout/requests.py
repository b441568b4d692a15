"""A demand as plain data: the file that each user asks for."""

from collections import Counter

Demand = tuple[int | None, ...]
"""The file that each user asks for. An idle user has None."""


def requests(demand: Demand) -> Counter[int]:
    """How many users ask for each file."""
    return Counter(file for file in demand if file is not None)
