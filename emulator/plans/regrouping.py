"""Plans on one layout for the bits of another."""

from dataclasses import dataclass, replace

import numpy as np

from emulator.layout.layout import Layout
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, cut_at, group_starts, owners, spans


@dataclass(frozen=True)
class Regrouped:
    """A `layout` whose rows, end to end, are slices of the `real` one's subfiles, end to end.

    Slice i is `lengths[i]` bits of real row `rows[i]`, from `starts[i]` on.
    """

    real: Layout
    layout: Layout
    rows: Ints
    starts: Ints
    lengths: Ints

    @classmethod
    def by_caches(cls, real: Layout) -> "Regrouped":
        """The layout in which the holders are caches, and not the users who reach them."""
        return cls(real, real.of_caches, *real.cache_row_places, real.of_caches.lengths)

    def real_plan(self, plan: Plan) -> Plan:
        """The same payload, in real pieces. An XOR is cut wherever one of its slices starts."""
        xors = plan.xors
        edges = group_starts(self.lengths)
        at = self.layout.edges[xors.row] + xors.start
        piece, part, low, length = cut_at(edges, at, xors.length)
        file = xors.file[piece]
        row = self.rows[part]
        start = self.starts[part] + low - edges[part]
        plan = replace(plan, layout=self.real, rule=None)
        if len(piece) == len(at):
            return replace(plan, xors=Xors(xors.first, file, row, start, length))

        before = group_starts(xors.longest)  # Were the implied XORs sent too.
        place = before[owners(xors.first)[piece]] + low - at[piece]
        cuts = np.union1d(place, before[-1:])
        origin, xor, begin, length = cut_at(cuts, place, length)
        order = xor.argsort(kind="stable")
        columns = file[origin], row[origin], (start - place)[origin] + begin, length
        cut = Xors(group_starts(np.bincount(xor)), *(column[order] for column in columns))
        first_xor = cuts.searchsorted(before[plan.first_xor])

        unsent = cuts[first_xor[-1] : -1]
        origin_xor = before.searchsorted(unsent, "right") - 1
        counts = np.diff(plan.first_source)[origin_xor - plan.sent]
        skip = (unsent - before[origin_xor]).repeat(counts)
        sources = plan.sources[spans(plan.first_source[origin_xor - plan.sent], counts)]
        sources += skip[:, None] * [1, -1]
        left = sources[:, 1] > 0
        first_source = group_starts(left)[group_starts(counts)]
        return replace(
            plan, xors=cut, first_xor=first_xor, first_source=first_source, sources=sources[left]
        )
