"""Many rounds at once count what one at a time does, and notice the same damage."""

import numpy as np
import pytest
from helpers import SCHEMES

from emulator.runs.options import read
from emulator.runs.setup import Setup
from emulator.sweeps import measure

NETWORKS = [
    {"cache_fraction": "0.3"},
    {"cache_fraction": "1/2", "file_size": 103},
    {"cache_fraction": "1/3", "placement": "prefix"},
    {"cache_fraction": "0.27", "placement": "popular", "popularity": "zipf:1"},
]
DEMANDS = np.random.default_rng(0).integers(-1, 6, (24, 5))


def bench(options):
    setup = Setup.of(read({"users": 5, "files": 6, "scheme": SCHEMES, **options}))
    return measure.PointRunner(measure.Job("", setup, tuple(setup.schemes())))


@pytest.mark.parametrize("options", NETWORKS)
def test_the_sums_are_those_of_single_deliveries(options, monkeypatch):
    together = bench(options)
    sums = together.measure(0, len(DEMANDS), DEMANDS)
    monkeypatch.setattr(measure, "LEAST_ROUNDS_FOR_SCRIPTS", 999)
    single = bench(options).measure(0, len(DEMANDS), DEMANDS)
    assert any(together._rounds._scripts.values())
    assert {k: v for k, v in sums.totals.items() if v} == {
        k: v for k, v in single.totals.items() if v
    }
    assert together.network.channel.bits == sum(sums.total(name, "bits") for name in SCHEMES)


def test_a_damaged_cache_fails_the_same_rounds(monkeypatch):
    failures = []
    for least in (1, 999):
        monkeypatch.setattr(measure, "LEAST_ROUNDS_FOR_SCRIPTS", least)
        cache = (damaged := bench(NETWORKS[0])).network.caches[2]
        cache.invert(0, len(cache))
        failures.append(damaged.measure(0, len(DEMANDS), DEMANDS).total("unicast", "failures"))
    assert failures == [(DEMANDS[:, 2] >= 0).sum()] * 2
