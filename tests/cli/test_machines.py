"""Users' machines: their limits, their terminals, and their ways of stopping a command."""

import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from pathlib import Path

import psutil
import pytest
from helpers import CCEMU

import emulator as em
from emulator.cli import waiting
from emulator.network.loss import repair
from emulator.support import machine, progress

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}


def started(command, environment=(), **named):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | named
    return subprocess.Popen(
        [*CCEMU, *command.split()], env=os.environ | dict(environment), **settings
    )


@pytest.mark.parametrize(
    ("own", "settings"),
    [
        (
            "0::/slurm/job/step",
            {
                "slurm/job/memory.max": "500000000",
                "slurm/job/step/memory.max": "max",
                "slurm/cpu.max": "50000 100000",
            },
        ),
        (
            "4:memory:/a/b\n3:cpu,cpuacct:/a",
            {
                "memory/a/memory.limit_in_bytes": "500000000",
                "cpu/a/cpu.cfs_quota_us": "100000",
                "cpu/a/cpu.cfs_period_us": "100000",
            },
        ),
    ],
)
def test_nested_control_groups(tmp_path, monkeypatch, own, settings):
    for name, text in {"own": own, **settings}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "PROCESS_GROUPS", tmp_path / "own")
    for name in ("_installed_memory", "_cpu_quotas"):
        monkeypatch.setattr(machine, name, getattr(machine, name).__wrapped__)
    assert (machine.memory_limit(), machine.cores()) == (400_000_000, 1)


def test_an_ascii_locale(ccemu, files):
    ccemu("place --library library -K 2 -q 1/2 --out net")
    shown = started("run --library library -K 2 -q 1/2 --show --out received", ASCII).communicate()
    assert (b"A{2} + B{1} -> users 1,2" in shown[0], shown[1]) == (True, b"")
    for command in ("serve net --demand 2,2 --out sent", "decode net/user-1.cache sent --out got"):
        assert started(command, ASCII).communicate()[1] == b""
    assert Path("got/café.pdf").read_bytes() == files["café.pdf"]


def test_a_closed_standard_output():
    command = ["sh", "-c", 'exec "$@" >&-', "sh", *CCEMU, "run", "-K", "2", "-q", "1/2"]
    finished = subprocess.run(command, capture_output=True)
    assert (finished.returncode, finished.stderr) == (0, b"")


def test_a_full_disk_names_the_file(ccemu):
    command = ["sh", "-c", 'ulimit -f 20; exec "$@"', "sh", *CCEMU]
    command += ["place", "-K", "2", "-q", "1", "-F", "1MB", "--out", "net"]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, "net/library/1: File too large" in finished.stderr) == (2, True)


def test_ctrl_c_as_workers_start():
    with started("sweep -K 6 -q 0.3 --rounds 9999999 --workers 2", start_new_session=True) as sweep:
        while len(psutil.Process(sweep.pid).children()) < 2:
            time.sleep(0.01)
        os.killpg(sweep.pid, signal.SIGINT)
        assert b"Traceback" not in sweep.communicate()[1]
    assert sweep.returncode == 130


def test_a_damaged_cache_of_compiled_loops_costs_only_time(tmp_path):
    (tmp_path / "loop.py").write_text(
        "import numpy\nfrom emulator.support.jit import Kernel\n"
        "print(Kernel(lambda values: values[0])(numpy.arange(7, 9)))\n"
    )
    settings = os.environ | {"CCEMU_ENGINE": "fast", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for _ in range(2):
        for path in tmp_path.rglob("*.nb[ic]"):
            path.write_bytes(b"")
        assert (
            subprocess.check_output([sys.executable, tmp_path / "loop.py"], env=settings) == b"7\n"
        )


def test_a_fountain_at_high_loss_keeps_little(monkeypatch):
    monkeypatch.setattr(repair, "REPAIR_BYTES", 2_000_000)
    channel = em.LossyChannel("0.99", repair="fountain")
    network = em.Network(em.Library.random(2, "400kB"), em.Centralized(2, "1/2"), channel)
    tracemalloc.start()
    decoded, peak = network.deliver([0, 1]).decoded, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (decoded, peak < channel.bits / 8 / 2) == (2, True)


def test_slow_work_says_what_it_is(monkeypatch):
    said, heard = [], threading.Event()
    monkeypatch.setattr(waiting, "ACTIVITIES", progress.ACTIVITIES)
    monkeypatch.setattr(waiting, "complain", lambda text: (said.append(text), heard.set()))
    with waiting.heartbeat(), progress.activity("solving", quiet_seconds=0):
        heard.wait(60)
    assert said[0].startswith("solving (")


def test_a_nul_in_the_servers_path(ccemu, refusal):
    ccemu("place -K 2 -q 1/2 --out net")
    record = Path("net/server.json")
    record.write_text(record.read_text().replace('"library": "', '"library": "\\u0000'))
    assert "NUL" in refusal("serve net --out sent")


@pytest.mark.parametrize("command", ["run", "place --out net", "verify -N 1 --scheme coded"])
def test_empty_caches_are_said_and_are_not_optimal(ccemu, command):
    printed = ccemu(f"{command} -K 20 -q 1/2 -F 1kB").out
    assert all(
        words in printed for words in ("caches are empty", "-F 184756", "--placement compact")
    )
    assert "optimal" not in printed


def test_no_gap_is_closed_where_there_is_hardly_one(ccemu):
    results = ccemu(
        "run -K 8 -N 1000 -q 0.0000625 --scheme unicast,coded -F 16000 --pattern 8 --json"
    ).results
    assert results["unicast"]["gap_closed"] is None


def wrong_calls():
    library, placement = em.Library.random(2, 8), em.Centralized(2, "1/2")
    network = em.Network(library, placement)
    for wrong in (object(), 1.5j, [[]], {"a": None}, "?"):
        yield from (
            lambda w=wrong: em.Network(w, placement),
            lambda w=wrong: em.Network(library, w),
            lambda w=wrong: em.Network(library, placement, w),
            lambda w=wrong: em.Network(library, placement, access=[w, w, 0]),
            lambda w=wrong: network.deliver(w),
            lambda w=wrong: network.deliver([0, 1], w),
            lambda w=wrong: em.Centralized(w, "1/2"),
            lambda w=wrong: em.Decentralized(2, w),
            lambda w=wrong: em.Popular(2, "1/2", w),
            lambda w=wrong: em.Packets(2, [[w]]),
            lambda w=wrong: em.Unequal(w),
            lambda w=wrong: em.PDA(w),
            lambda w=wrong: em.Library.random(2, w),
            lambda w=wrong: em.Library.from_bytes(w),
            lambda w=wrong: em.Library.from_directory(w),
            lambda w=wrong: em.LossyChannel(w, w),
            lambda w=wrong: em.Gibbs(2, 2, 0.5, graph=w),
            lambda w=wrong: em.sweep(users=2, cache_fraction=w),
            lambda w=wrong: em.sweep(pattern=w, cache_fraction=0, model=w),
            lambda w=wrong: em.sweep(users=2, cache_fraction=0, scheme=w),
            lambda w=wrong: em.plot(w),
            lambda w=wrong: em.theory.rate("coded", w, "1/2", [1]),
        )


def test_a_wrong_type_is_an_input_error():
    for call in wrong_calls():
        with pytest.raises(em.InputError):
            call()
