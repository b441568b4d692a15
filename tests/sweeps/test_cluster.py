"""Sweeps on a real Dask scheduler and workers, all on loopback."""

import threading
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from helpers import PAIRS

from emulator.sweeps import cluster as ours
from emulator.sweeps import tasks

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 60}
SMALL = "sweep -K 3 -q 1/3 --rounds 4 --scheme coded"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A worker process with two threads, which works in another folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("cluster"))
        started = LocalCluster(n_workers=1, threads_per_worker=2, memory_limit="1100MB", **LOOPBACK)
    with started:
        yield f"--scheduler {started.scheduler_address}", folder, started


@pytest.fixture
def empty():
    with LocalCluster(n_workers=0, processes=False, protocol="tcp://", **LOOPBACK) as started:
        yield started


def test_a_cluster_gives_the_same_results(cluster, ccemu):
    Path("mine.py").write_text(PAIRS)
    command = "sweep -K 4 -N 20 -q 0.25 --correlation 0.5,0.9 --rounds 12 --loss 0.1 --mtu 100B"
    command += " --scheme adaptive,mine.py:pairs"
    ccemu(f"{command} --workers 1 --out here.csv")
    ccemu(f"{command} {cluster[0]} --out there.csv")
    assert Path("there.csv").read_text() == Path("here.csv").read_text()
    with Client(cluster[2]) as client:
        assert list(client.run(lambda: len(tasks._idle)).values()) == [0]


def test_a_proofs_episodes_run_on_a_cluster(cluster, ccemu):
    found = ccemu(f"prove -N 3 -K 3 -M 3/5 --linear --seconds 600 --json {cluster[0]}").json
    assert found["rate_exact"] == "3/2"
    assert found["episodes"] > 1


def test_a_search_runs_on_a_cluster(cluster, ccemu):
    found = ccemu(f"search -N 2 -K 2 -M 1/2 --from-nothing --seconds 600 {cluster[0]} --json").json
    assert found["worst_rate"] == 1


def test_other_files_at_the_librarys_path_give_no_row(cluster, ccemu):
    for folder, content in ((Path(), "ours"), (cluster[1], "else")):
        (folder / "library").mkdir()
        (folder / "library/a").write_text(content)
    finished = ccemu(f"{SMALL} --library library {cluster[0]} --json", status=2)
    assert (finished.json["rows"], "has another file there" in finished.err) == ([], True)


@pytest.mark.slow
def test_memory_is_judged_by_the_workers_limit(cluster, ccemu, monkeypatch):
    monkeypatch.setenv("CCEMU_MEMORY", "10MB")
    command = f"sweep -K 4 -q 1/4 -F 40MB,400MB --scheme coded --zipf 0 --rounds 4 {cluster[0]}"
    finished = ccemu(f"{command} --json", status=2)
    assert [row["file_bits"] for row in finished.json["rows"]] == [320_000_000]
    assert "the limit here is 770 MB" in finished.err


def test_another_version_on_a_worker_is_one_line(cluster, refusal, monkeypatch):
    monkeypatch.setattr(ours, "version", lambda package: "0.1")
    assert "install the same versions" in refusal(f"{SMALL} -N 3,4 {cluster[0]}")


def test_an_adaptive_cluster_grows_from_nothing(empty, ccemu):
    empty.adapt(minimum=0, maximum=1, interval="50ms", wait_count=200)
    finished = ccemu(f"{SMALL} --scheduler {empty.scheduler_address} --json")
    assert [row["mean_rate"] for row in finished.json["rows"]] == [1]


@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_cluster_that_goes_away_ends_the_sweep(empty, ccemu, monkeypatch, lost):
    monkeypatch.setenv("CCEMU_WAIT", "1s")
    Path("mine.py").write_text(
        "import time\ndef slow(layout, demand):\n    open('begun', 'w').close()\n"
        "    time.sleep(0.02)\n    return []\n"
    )
    empty.scale(1)
    empty.wait_for_workers(1)

    def end():
        while not Path("begun").exists():
            time.sleep(0.01)
        empty.scale(0) if lost == "workers" else empty.close()

    (ending := threading.Thread(target=end, daemon=True)).start()
    command = (
        f"sweep -K 1 -q 1 --rounds 9999 --scheme mine.py:slow --scheduler {empty.scheduler_address}"
    )
    last = ccemu(command, status=2).err.splitlines()[-1]
    ending.join()
    assert ("are gone" if lost == "workers" else "lost the Dask scheduler") in last


def test_a_tls_address_without_credentials_is_one_line(empty, refusal):
    assert "TLS" in refusal(f"{SMALL} --scheduler {empty.scheduler_address.replace('tcp', 'tls')}")
