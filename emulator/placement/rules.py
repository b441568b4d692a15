"""The features that do not go together. Every command and function asks this one table."""

from enum import Enum

from emulator.placement.base import Placement
from emulator.support.arguments import argument
from emulator.support.errors import InputError


class Feature(Enum):
    """Each has the name that the manual gives it."""

    ONLINE = "online caches"
    RANDOM = "random caches"
    CODED = "caches that hold XORs"
    LABELS = "code files and labels"
    KEYS = "keys"
    FIELD = "fields other than GF(2)"
    SMALL_FIELD = "fields other than GF(2) and GF(256)"
    ACCESS = "access"
    MULTI_ACCESS = "several caches for a user"
    LINKS = "links"
    ANTENNAS = "antennas"
    MANY_USERS = "over 256 users"
    LOSS = "loss"
    USERS_SEND = "users who send"
    RELAYS = "relays"
    SLOTS = "slots"
    FIXED_DEMANDS = "fixed demands"
    FORMULAS = "closed forms alone"
    STORED = "storing on disk"


_ONE_LINK = "one shared link; leave out the links or antennas"
_CHANGING = (
    "online caches change from round to round; measure them with `ccemu compare`, or with "
    "`ccemu sweep` on a model or a log"
)
_UNSTORED = "cannot be stored; use run, verify or sweep"
_EITHER = "; leave out one of the two"

CLASHES: dict[Feature, dict[Feature, str]] = {
    Feature.ONLINE: {
        Feature.FIXED_DEMANDS: _CHANGING,
        Feature.FORMULAS: _CHANGING,
        Feature.ACCESS: "placement online needs a cache for each user; leave out {access}",
        Feature.LINKS: f"online caches need {_ONE_LINK}",
        Feature.ANTENNAS: f"online caches need {_ONE_LINK}",
        Feature.LOSS: "online caches cannot go with loss, since only requesters get repairs",
    },
    Feature.ANTENNAS: {
        Feature.LINKS: f"antennas cannot go with links{_EITHER}",
        Feature.RANDOM: f"antennas cannot go with random caches{_EITHER}",
        Feature.SMALL_FIELD: f"antennas cannot go with a code over {{field}}{_EITHER}",
        Feature.MANY_USERS: "with antennas each user needs its own element of GF(256); use at "
        "most 256",
    },
    Feature.SLOTS: {
        Feature.USERS_SEND: "slots cannot go with messages that users send, since only the "
        "server has antennas; yield one kind or the other",
    },
    Feature.LOSS: {
        Feature.LINKS: f"loss is modelled on {_ONE_LINK}",
        Feature.ANTENNAS: f"loss is modelled on {_ONE_LINK}",
        Feature.RELAYS: "relays cannot go with loss, since a relay must hear before it sends",
    },
    Feature.FORMULAS: {
        Feature.LINKS: "the closed forms are for one shared link; leave out {links}, or measure "
        "with `ccemu run`",
    },
    Feature.STORED: {
        Feature.MULTI_ACCESS: "a network is stored only if every user has one cache; use run, "
        "verify or sweep",
        Feature.CODED: f"caches that hold XORs {_UNSTORED}",
        Feature.LINKS: f"links {_UNSTORED}",
        Feature.ANTENNAS: f"antennas {_UNSTORED}",
        Feature.KEYS: f"keys {_UNSTORED}",
        Feature.FIELD: f"a code over {{field}} {_UNSTORED}",
        Feature.LABELS: f"code files and packets with labels {_UNSTORED}",
        Feature.USERS_SEND: "in this scheme users send, not the server; use `ccemu run`",
    },
}


def check(placement: Placement | None, *uses: Feature) -> None:
    """Refuses the first pair that clashes, among the features of a placement and these uses."""
    present = {*uses, *(_features_of(placement) if placement else ())}
    for feature, others in CLASHES.items():
        for other, sentence in others.items():
            if feature in present and other in present:
                names = {name: argument(name) for name in ("access", "links")}
                raise InputError(sentence.format(field=placement and placement.field, **names))


def check_run(placement: Placement, lossy: bool) -> None:
    """Also asks about what matters only where bits are moved."""
    uses = {Feature.LOSS: lossy, Feature.MANY_USERS: placement.users > 256}
    check(placement, *(use for use, is_there in uses.items() if is_there))


def _features_of(placement: Placement) -> list[Feature]:
    traits = placement.own_traits
    topology = placement.topology
    has = {
        Feature.ONLINE: traits.changing,
        Feature.RANDOM: traits.random,
        Feature.CODED: traits.coded,
        Feature.LABELS: placement.labels,
        Feature.KEYS: placement.keys,
        Feature.FIELD: placement.field.size != 2,
        Feature.SMALL_FIELD: placement.field.size not in (2, 256),
        Feature.ACCESS: topology,
        Feature.MULTI_ACCESS: topology and not topology.is_shared,
        Feature.LINKS: placement.links is not None,
        Feature.ANTENNAS: (placement.antennas or 1) > 1,
    }
    return [feature for feature, is_there in has.items() if is_there]
