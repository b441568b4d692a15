"""Many rounds at once count what one at a time does, and notice the same damage."""

import numpy as np
import pytest
from helpers import SCHEMES

from emulator.runs.options import read
from emulator.runs.setup import Setup
from emulator.sweeps import measure

NETWORKS = {
    "memory sharing, by shape": {"cache_fraction": "0.3"},
    "rounding, by shape": {"cache_fraction": "1/2", "file_size": 103},
    "prefix, by shape": {"cache_fraction": "1/3", "placement": "prefix"},
    "popular, by shape": {"cache_fraction": "0.27", "placement": "popular", "popularity": "zipf:1"},
    "users send, by shape": {"cache_fraction": "0.4", "scheme": "d2d"},
    "users send odd bits": {"cache_fraction": "0.4", "scheme": "d2d", "file_size": 73},
    "random caches": {"cache_fraction": "0.4", "placement": "decentralized", "file_size": 50},
    "shared caches": {"cache_fraction": "1/3", "access": "shared:2,2,1", "scheme": "turns,coded"},
    "arrays": {"cache_fraction": "0.3", "placement": "compact", "max_subfiles": 6, "scheme": "all"},
}
DEMANDS = np.random.default_rng(0).integers(-1, 6, (24, 5))


def bench(options):
    setup = Setup.of(read({"users": 5, "files": 6, "scheme": SCHEMES, **options}))
    return measure.PointRunner(measure.Job("", setup, tuple(setup.schemes())))


@pytest.mark.parametrize("name", NETWORKS)
def test_the_sums_are_those_of_single_deliveries(name, monkeypatch):
    together = bench(options := NETWORKS[name])
    sums = together.measure(0, len(DEMANDS), DEMANDS)
    monkeypatch.setattr(measure, "LEAST_ROUNDS_FOR_BATCHES", 999)
    single = bench(options).measure(0, len(DEMANDS), DEMANDS)
    assert any(together._rounds._of_shapes.values()) == name.endswith("by shape")
    for name, own in sums.schemes.items():
        np.testing.assert_equal(
            vars(own) | {"seconds": 0}, vars(single.schemes[name]) | {"seconds": 0}
        )
    assert together.network.channel.bits == sum(own.bits.sum() for own in sums.schemes.values())


def test_a_damaged_cache_fails_the_same_rounds(monkeypatch):
    failures = []
    for least in (1, 999):
        monkeypatch.setattr(measure, "LEAST_ROUNDS_FOR_BATCHES", least)
        cache = (damaged := bench({"cache_fraction": "0.3"})).network.caches[2]
        cache.invert(0, len(cache))
        failures.append(damaged.measure(0, len(DEMANDS), DEMANDS).schemes["unicast"].failures)
    assert failures == [(DEMANDS[:, 2] >= 0).sum()] * 2
