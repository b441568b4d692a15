"""Stored files: those of version 1 open for good, and the specification is enough to read them."""

import shutil
from pathlib import Path

import pytest
import spec_decoder
from helpers import ARRAY, DATA, SCHEMES

from emulator.sweeps.results import read_results

VERSION_1 = DATA / "version-1"
PLACEMENTS = {
    "centralized": "-K 4 -q 0.3",
    "decentralized": "-K 4 -q 0.4 --placement decentralized --packet-size 5 --seed 7",
    "prefix": "-K 4 -q 1/3 --placement prefix",
    "parity": "-K 4 -q 1/2 --placement parity",
    "pda": "--pda array.txt",
}


def original(name):
    return (VERSION_1 / "library" / name).read_bytes()


@pytest.mark.parametrize("placement", PLACEMENTS)
@pytest.mark.parametrize("user", [2, 4])
def test_version_1_caches_and_broadcasts_decode(ccemu, placement, user):
    cache, broadcast = (VERSION_1 / placement / n for n in (f"user-{user}.cache", "round.bcast"))
    ccemu("decode --out received", cache, broadcast)
    assert Path("received/b b.txt").read_bytes() == original("b b.txt")
    assert spec_decoder.decode(cache.read_bytes(), broadcast.read_bytes())[1] == original("b b.txt")


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_version_1_server_serves_its_caches(ccemu, placement):
    home = VERSION_1 / placement
    ccemu("serve --demand 1,3,1,1 --out new.bcast", home, "--library", VERSION_1 / "library")
    ccemu("decode --out received", home / "user-2.cache", "new.bcast")
    assert Path("received/notes/c.txt").read_bytes() == original("notes/c.txt")


def test_version_1_results_plot_and_resume(ccemu):
    shutil.copy(VERSION_1 / "results.csv", "results.csv")
    before = read_results(Path("results.csv"))
    assert [row["mean_rate"] for row in before if row["scheme"] == "coded"] == [1, 1 / 3]
    sweep = "sweep -K 3 -N 5 -q 1/3,2/3,1 --zipf 0.5 --rounds 40 --scheme coded,leaders --workers 1"
    resumed = ccemu(f"{sweep} --out results.csv --json").json
    assert (resumed["resumed"], resumed["rows"][:4]) == (2, before)
    ccemu("plot --out figure.svg", VERSION_1 / "results.csv")


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_a_decoder_written_from_the_specification_reads_every_scheme(ccemu, placement):
    Path("array.txt").write_text(ARRAY)
    ccemu(f"place {PLACEMENTS[placement]} --out net --library", VERSION_1 / "library")
    names = ["b b.txt", "a.txt", "b b.txt", "a.txt"]
    for scheme in SCHEMES:
        ccemu(f"serve net --demand 2,1,2,1 --scheme {scheme} --out {scheme}.bcast")
        broadcast = Path(f"{scheme}.bcast").read_bytes()
        for user, name in enumerate(names, 1):
            cache = Path(f"net/user-{user}.cache").read_bytes()
            assert spec_decoder.decode(cache, broadcast) == (name, original(name))
