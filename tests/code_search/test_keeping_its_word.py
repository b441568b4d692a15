"""Time limits, Ctrl-C and lost workers. The clock here is one that the test moves."""

import itertools
import os
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import emulator as em
from emulator.code_search.attempts import Attempt
from emulator.code_search.caches import Shape
from emulator.code_search.symmetric import SymmetricAttempt
from emulator.code_search.whole_codes import WholeCodes
from emulator.support import deadline, jit
from emulator.sweeps import timed
from emulator.sweeps.workers import Processes

FIVE_CACHES = "\n".join(f"Z{k} = A{k}+B{k}+C{k}+D{k}+E{k}" for k in range(1, 6))


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the clock takes 10 ms, so work that never looks would never end."""
    ticks = itertools.count(1)
    monkeypatch.setattr(deadline, "monotonic", lambda: next(ticks) / 100)
    monkeypatch.setattr(timed, "monotonic", deadline.monotonic)


@pytest.mark.parametrize(
    "options",
    [
        "-N 4 -K 4 -M 0.55 --from-nothing",
        "-N 3 -K 3 -M 1/2 --field 256 --subfiles 32",
        "-N 26 -K 2 -M 1/4 --from-nothing",
        "--code five.txt",
    ],
)
def test_every_path_minds_the_time(ccemu, ticking, options):
    Path("five.txt").write_text(FIVE_CACHES)
    found = ccemu(f"search {options} --seconds 2 --workers 1 --json", status=None).json
    assert 2 <= found["seconds"] - found["seconds_compiling"] < 4


@pytest.mark.parametrize("kind", [Attempt, SymmetricAttempt])
@pytest.mark.parametrize("field", [2, 256])
def test_an_attempt_whose_time_is_up_gives_nothing(kind, field):
    assert deadline.in_time(-1, kind(Shape(4, 4, 12, 6, 27), None, field, 0)) is None


def test_a_compiled_loop_is_told_when_its_time_is_up():
    row = [0]

    def loop():
        with deadline.flagging(row, 0):
            while not row[0]:
                threading.Event().wait(0.01)
        return "finished"

    assert deadline.in_time(0.05, loop) is None


def test_a_code_that_there_was_no_time_to_verify_is_mentioned_but_not_reported(ccemu, monkeypatch):
    def too_slow(code, demands):
        raise deadline.OutOfTimeError

    monkeypatch.setattr("emulator.code_search.base.measured_rate", too_slow)
    found = ccemu("search -N 3 -K 3 -M 1 --seconds 1ms --json", status=1).json
    assert "claims R = 1 was being delivered on its 27 demands" in found["notes"][0]


def test_each_better_code_is_on_disk_before_the_search_goes_on(ccemu, monkeypatch):
    hear = WholeCodes._hear
    rates = set()

    def looking(self, result):
        rates.add(str(em.verify(em.Code.from_file("best.txt")).worst_rate))
        hear(self, result)

    monkeypatch.setattr(WholeCodes, "_hear", looking)
    ccemu("search -N 3 -K 3 -M 1/2 --seconds 600 --workers 1 --out best.txt")
    assert "7/4" in rates
    assert str(em.verify(em.Code.from_file("best.txt")).worst_rate) == "5/3"
    assert os.listdir() == ["best.txt"]  # noqa: PTH208


def test_ctrl_c_keeps_the_best_so_far(ccemu, monkeypatch):
    def interrupted(self, result):
        raise KeyboardInterrupt

    monkeypatch.setattr(WholeCodes, "_hear", interrupted)
    ccemu("search -N 3 -K 3 -M 1/2 --out best.txt", status=130)
    assert em.verify(em.Code.from_file("best.txt")).failures == ()


def test_ctrl_c_in_a_compiled_loop_comes_out_and_leaves_the_cache():
    def interrupted(values):
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    kernel = jit.Kernel(interrupted)
    kernel._compiled = interrupted
    with pytest.raises(KeyboardInterrupt):
        kernel.fast(np.zeros(1))
    assert kernel._compiled is interrupted


@pytest.fixture
def dying_workers(monkeypatch):
    """Puts so many tasks that end their own process before those of the search."""
    jobs = WholeCodes._jobs
    monkeypatch.setattr(timed, "workers_of", lambda *_: Processes(1, lazy=False))

    def arrange(count):
        deaths = [partial(os._exit, 9)] * count
        monkeypatch.setattr(WholeCodes, "_jobs", lambda self: itertools.chain(deaths, jobs(self)))

    return arrange


def test_a_killed_worker_costs_only_its_task(ccemu, dying_workers):
    dying_workers(1)
    assert ccemu("search -N 3 -K 3 -M 1/2 --seconds 600 --json").json["worst_rate_exact"] == "5/3"


@pytest.mark.slow
def test_workers_that_keep_dying_leave_the_best_so_far(ccemu, dying_workers, monkeypatch):
    dying_workers(2)
    monkeypatch.setattr(timed, "MOST_DEATHS", 1)
    found = ccemu("search -N 3 -K 3 -M 1/2 --seconds 600 --json").json
    assert found["worst_rate_exact"] == "7/4"
    assert "a worker died" in found["notes"][0]


LOOP = """
import numpy as np
from emulator.support.jit import Kernel
from step import step

@Kernel
def loop(values):
    return step(values[0])

print(loop(np.ones(1, np.int64)))
"""


def test_a_loop_is_compiled_anew_when_a_helper_in_another_file_changes(tmp_path):
    (tmp_path / "looping.py").write_text(LOOP)
    environment = os.environ | {"CCEMU_ENGINE": "fast", "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)
    for added in (1, 2):
        helper = f"@helper\ndef step(value):\n    return value + {added}\n"
        (tmp_path / "step.py").write_text(f"from emulator.support.jit import helper\n{helper}")
        command = [sys.executable, "looping.py"]
        assert int(subprocess.check_output(command, cwd=tmp_path, env=environment)) == 1 + added
        assert len(list(tmp_path.rglob("*.nbi"))) == 1
