"""Stored files: each version opens for good, and the specification is enough to read it."""

import shutil
from pathlib import Path

import pytest
import spec_decoder
from helpers import ARRAY, DATA, OWN, SCHEMES

from emulator.sweeps.results import read_results

LIBRARY = DATA / "version-1/library"
PLACEMENTS = {
    "centralized": "-K 4 -q 0.3",
    "decentralized": "-K 4 -q 0.4 --placement decentralized --packet-size 5 --seed 7",
    "prefix": "-K 4 -q 1/3 --placement prefix",
    "parity": "-K 4 -q 1/2 --placement parity",
    "pda": "--pda array.txt",
    "popular": "-K 4 -q 0.3 --placement popular --popularity 5,9,1",
    "top": "-K 4 -q 0.3 --placement top --popularity 5,9,1",
    "unequal": "--cache-sizes 0.2,0.3,0.4,0.5",
    "unequal-decentralized": "--cache-sizes 0,0.3,0.4,1 --placement decentralized --packet-size 5",
    "compact": "-K 11 -q 0.3 --placement compact --max-subfiles 14",
    "packets": "-K 4 --placement own.py:scattered",
    "shared": "--access shared:2,0,1,1 -q 0.4",
    "shared-decentralized": "--access shared:1,2,0,1 -q 0.4 --placement decentralized",
}
STORED = sorted(path.parent.relative_to(DATA).as_posix() for path in DATA.glob("*/*/server.json"))


def original(name):
    return (LIBRARY / name).read_bytes()


def test_every_placement_has_a_stored_example():
    assert {Path(home).name for home in STORED} == {*PLACEMENTS, "popular-arrays"}


@pytest.mark.parametrize("home", STORED)
def test_stored_caches_and_broadcasts_decode(ccemu, home):
    for user in (2, 4):
        cache, broadcast = DATA / home / f"user-{user}.cache", DATA / home / "round.bcast"
        ccemu(f"decode --out user-{user}", cache, broadcast)
        assert Path(f"user-{user}/b b.txt").read_bytes() == original("b b.txt")
    assert spec_decoder.decode(cache.read_bytes(), broadcast.read_bytes())[1] == original("b b.txt")


@pytest.mark.parametrize("home", STORED)
def test_a_stored_server_serves_its_caches(ccemu, home):
    more = ",2" * 7 * home.startswith("version-3")
    ccemu(f"serve --demand 1,3,-,1{more} --out new.bcast", DATA / home, "--library", LIBRARY)
    ccemu("decode --out received", DATA / home / "user-2.cache", "new.bcast")
    assert Path("received/notes/c.txt").read_bytes() == original("notes/c.txt")


@pytest.mark.parametrize("version", ["version-1", "version-2"])
def test_stored_results_plot_and_resume(ccemu, version):
    shutil.copy(DATA / version / "results.csv", "results.csv")
    before = read_results(Path("results.csv"))
    assert [row["mean_rate"] for row in before if row["scheme"] == "coded"] == [1, 1 / 3]
    sweep = "sweep -K 3 -N 5 -q 1/3,2/3,1 --zipf 0.5 --rounds 40 --scheme coded,leaders --workers 1"
    resumed = ccemu(f"{sweep} --out results.csv --json").json
    kept = [{name: row[name] for name in before[0]} for row in resumed["rows"][:4]]
    assert (resumed["resumed"], kept) == (2, before)
    assert ccemu("plot --out figure.svg --json", DATA / version / "results.csv").json["notes"] == []


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_decoder_written_from_the_specification_reads_every_scheme(ccemu, placement):
    Path("array.txt").write_text(ARRAY)
    Path("own.py").write_text(OWN)
    ccemu(f"place {PLACEMENTS[placement]} --out net --library", LIBRARY)
    more = ",3,1,-,3,2,2,3" * ("-K 11" in PLACEMENTS[placement])
    of_arrays = ["pda", "pda-adaptive"] * bool(more or placement in ("pda", "parity"))
    for number, scheme in enumerate(SCHEMES + of_arrays):
        idle = number % 2
        ccemu(
            f"serve net --demand 2,1,{'-' if idle else 2},1{more} --scheme {scheme} --force --out "
            "sent"
        )
        for user, name in [(3 - 2 * idle, "b b.txt"), (4, "a.txt")]:
            cache, sent = Path(f"net/user-{user}.cache").read_bytes(), Path("sent").read_bytes()
            assert spec_decoder.decode(cache, sent) == (name, original(name))
