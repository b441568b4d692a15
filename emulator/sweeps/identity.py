"""The `point` of a row: a digest of all that its results depend on.

Stored results are matched by it. So its *stem* may grow only by facts that are None for every sweep
that could be run before. Facts that earlier releases left out follow the stem, after a hyphen, and
a stored row with the same stem and another ending is measured again.
"""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from emulator.demands.model import Model
from emulator.placement import catalog
from emulator.placement.custom import PlacementFunction
from emulator.runs.setup import Setup
from emulator.runs.workload import content_digest
from emulator.schemes.base import Scheme
from emulator.schemes.custom import FromPlugin

BY_CONTENT = {"library", "trace", "graph", "popularity", "access", "choice"}
BY_CONTENT |= {"r_hat", "converged", "sized_by"}
"""Columns that may change without changing the point, such as the path of a file."""


def point_of(
    setup: Setup,
    model: Model,
    columns: dict[str, Any],
    library: Sequence[tuple[str, str]] | None,
    theory_only: bool,
) -> str:
    """`library` has the name and the digest of each real file."""
    schemes = [scheme for scheme in setup.spec.scheme if not isinstance(scheme, str)]
    plugins = [scheme.plan.plugin for scheme in schemes if isinstance(scheme.plan, FromPlugin)]
    facts = {name: value for name, value in columns.items() if name not in BY_CONTENT} | {
        "files_content": library,
        "demands_content": content_digest(model),
        **catalog.identity(setup.placement),
        "plugins": sorted(plugin.source or plugin.origin for plugin in plugins) or None,
        "theory_only": theory_only or None,
    }
    more = setup.placement.result_choices()
    helpers = sorted(helper for plugin in plugins for helper in plugin.helpers)
    if helpers:
        more["helpers"] = repr(helpers)
    if isinstance(catalog.kind_of(setup.spec.network), PlacementFunction):
        more["placement"] = repr(setup.placement)
    by_arrays = setup.placement.traits.fell_back_to_arrays and not theory_only
    if by_arrays and (not schemes or any(s.fit or s.rival_on_arrays for s in schemes)):
        more["subset_schemes"] = "by arrays"
    if setup.channel() and any(not s.built_in or s.users_send for s in schemes):
        more["packets"] = "by sender"
    return f"p{_digest(facts)[:15]}" + (f"-{_digest(more)[:8]}" if more else "")


def stem(point: str) -> str:
    return point.partition("-")[0]


def is_digested(setup: Setup, scheme: Scheme) -> bool:
    """Whether the point covers all the code behind a row. It cannot see into a live function."""
    if not type(setup.placement).__module__.startswith("emulator."):
        return False
    if isinstance(scheme.plan, FromPlugin):
        return scheme.plan.plugin.is_all_text
    return scheme.built_in


def _digest(facts: dict[str, Any]) -> str:
    text = json.dumps({k: v for k, v in facts.items() if v is not None}, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
