"""How much of the files the messages give away, by ranks.

What an observer's equations tell of some files is their rank, less their rank in all the other
unknowns, keys included. That is the mutual information, for files and keys of random symbols.
"""

import numpy as np

from emulator.layout import subsets
from emulator.plans.coded_caches import coded_entries_of
from emulator.plans.equations import rank_bits
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags


def to_a_listener(plan: Plan) -> int:
    """The bits of the library that one learns who has no cache, and hears every message."""
    sent = plan.xors.take(np.arange(plan.sent))
    return _told(plan, sent, np.ones(len(sent.row), np.bool_), None)


def to_a_user(plan: Plan, user: int) -> int:
    """The bits of the files that it did not ask for which its cache and the messages tell."""
    layout = plan.layout
    wanted = plan.demand[user]
    heard = plan.is_heard_by(user).repeat(np.diff(plan.first_xor)).nonzero()[0]
    sums = plan.seen_by(user).xors.take(heard) + coded_entries_of(layout, [user])
    held = subsets.contain(layout.holders, user)
    plain = layout.sum_by_file(layout.lengths * held)[: layout.files]
    return int(plain.sum() - (0 if wanted is None else plain[wanted])) + _told(
        plan, sums, ~held[sums.row], wanted
    )


def _told(plan: Plan, sums: Xors, unknown: Flags, but: int | None) -> int:
    others = (sums.file == plan.layout.files) | (sums.file == but)
    return rank_bits(plan.layout, sums, unknown) - rank_bits(plan.layout, sums, unknown & others)
