"""Schemes by name. To add one, list it here."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from emulator.placement.base import Placement
from emulator.schemes import (
    auto,
    code,
    coded,
    d2d,
    leaders,
    pda,
    simplified,
    subsets,
    turns,
    uncoded,
    unicast,
    xor,
    zf,
)
from emulator.schemes.adaptive import scheme as adaptive
from emulator.schemes.balanced import scheme as balanced
from emulator.schemes.base import Scheme
from emulator.schemes.custom import FromPlugin, SchemeFunction, plan_by
from emulator.schemes.delivery_search import scheme as search
from emulator.schemes.greedy import scheme as greedy
from emulator.support.errors import InputError, unknown
from emulator.support.options import Option
from emulator.support.user_code import Plugin

_LISTED = (
    unicast.SCHEME,
    uncoded.SCHEME,
    replace(coded.SCHEME, rival_on_arrays=pda.SCHEME),
    replace(simplified.SCHEME, rival_on_arrays=pda.ADAPTIVE),
    replace(adaptive.SCHEME, rival_on_arrays=pda.ADAPTIVE),
    replace(leaders.SCHEME, rival_on_arrays=pda.ADAPTIVE),
    balanced.SCHEME,
    pda.SCHEME,
    pda.ADAPTIVE,
    turns.SCHEME,
    subsets.SCHEME,
    xor.SCHEME,
    d2d.SCHEME,
    zf.SCHEME,
    code.SCHEME,
    greedy.SCHEME,
)
_AUTO = auto.among(_LISTED, search.FOR_AUTO)
_SEARCH = replace(
    search.SCHEME, plan=auto.among(_LISTED, search.SCHEME).plan, fit=_AUTO.fit
)  # It starts from what the others send.
BUILT_IN = {scheme.name: scheme for scheme in (*_LISTED, _SEARCH, _AUTO)}
ALL = "all"  # Stands for the others until the placement is known.

Listed = Sequence[Scheme | str]


def resolve(scheme: str | SchemeFunction | Scheme) -> Scheme:
    """A built-in name, `file.py:function`, `module:function` or a function, as a scheme."""
    if isinstance(scheme, Scheme):
        return scheme
    if callable(scheme):
        name = getattr(scheme, "__name__", type(scheme).__name__)
        return Scheme(name, partial(plan_by, scheme), built_in=False, coded_caches=True)
    if not isinstance(scheme, str):
        raise InputError(f"the scheme cannot be {scheme!r:.60}; give a name or a function")
    if Plugin.is_named_by(scheme):
        plan = FromPlugin(Plugin.named(scheme, "scheme"))
        return Scheme(scheme, plan, built_in=False, coded_caches=True)
    if scheme not in BUILT_IN:
        raise unknown("scheme", scheme, BUILT_IN)
    return BUILT_IN[scheme]


def listed(schemes: str | SchemeFunction | Sequence[str | SchemeFunction | Scheme]) -> Listed:
    """The schemes of a list, or of names with commas between. `all` stays as it is."""
    if isinstance(schemes, str):
        schemes = [name.strip() for name in schemes.split(",")]
    entries = schemes if isinstance(schemes, Sequence) else [schemes]
    if not entries:
        raise InputError("the list of schemes is empty; name at least one")
    return [ALL if entry == ALL else resolve(entry) for entry in entries]


def select(schemes: Listed, placement: Placement, with_formula: bool = False) -> list[Scheme]:
    """The schemes, once each, with `all` as those that apply, or that also have a formula."""
    every = [s for s in BUILT_IN.values() if s.in_all and s.applies_to(placement)]
    if with_formula:
        every = [scheme for scheme in every if scheme.has_formula(placement)]
    else:
        every = [scheme for scheme in every if not scheme.is_slow_on(placement)]
    chosen: dict[str, Scheme] = {}
    for entry in schemes:
        for scheme in every if isinstance(entry, str) else [entry]:
            scheme.fitted(placement)
            chosen.setdefault(scheme.name, scheme)
    if not chosen:
        raise InputError("no scheme has a closed form on this network; measure it with `ccemu run`")
    return list(chosen.values())


SCHEMES = Option(
    "scheme",
    "NAMES",
    f"all (default), or some of {', '.join(BUILT_IN)} and file.py:function, with commas between.",
    lambda schemes, what: listed(schemes),
)
