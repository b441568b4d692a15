"""Clocks, process meters and tables for the benchmarks."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import emulator as em


def seconds(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """The median time of each job. They take turns, after two calls each to warm up."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(2 + repeats):
        for job, taken in zip(jobs, times, strict=True):
            began = time.perf_counter()
            job()
            taken.append(time.perf_counter() - began)
    return [statistics.median(taken[2:]) for taken in times]


def verified(network: em.Network, demand: Sequence[int], scheme: str = "coded") -> em.Report:
    """One delivery, which counts only if every user decoded."""
    report = network.deliver(demand, scheme)
    if report.failures:
        sys.exit(f"{scheme} failed: {report.failures[0]}")
    return report


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_bytes: int
    """The highest resident memory."""
    output: str


def ccemu(
    command: str, folder: Path | None = None, must_pass: bool = True, **environment: str
) -> Process:
    """Runs a command in a process of its own, which must at least accept its input."""
    began = time.perf_counter()
    child = subprocess.Popen(
        [sys.executable, str(Path(__file__).with_name("metered.py")), *command.split()],
        cwd=folder,
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    output, errors = child.communicate()
    taken = time.perf_counter() - began
    if child.returncode not in ((0,) if must_pass else (0, 1)):
        sys.exit(f"ccemu {command} failed:\n{output}{errors}")
    return Process(taken, int(errors.split()[-1]), output)


def typical(run: Callable[[], Process], repeats: int = 3) -> Process:
    """The run with the median time, after one that fills Python's, numba's and disk caches."""
    run()
    return sorted((run() for _ in range(repeats)), key=lambda done: done.seconds)[repeats // 2]


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    yield
    os.sched_setaffinity(0, allowed)


def write_random_files(folder: Path, files: int, size: int) -> None:
    folder.mkdir()
    for number in range(files):
        data = em.Library.random(1, 8 * size, seed=number)[0]
        (folder / f"{number}.bin").write_bytes(data)


LOG = "--trace log.csv --file-column url --user-column user --time-column time"


def write_log(path: Path, requests: int) -> None:
    """Of 50 users, with an object for every ten requests, by Zipf 0.8 and of log-normal sizes."""
    objects = em.Zipf(users=1, files=requests // 10, zipf=0.8).sample(requests).ravel()
    sizes = np.random.default_rng(0).lognormal(11, 1.5, requests // 10).astype(int) + 1
    lines = (f"{n},u{n % 50},/video/{name}.mp4,{sizes[name]}\n" for n, name in enumerate(objects))
    path.write_text("time,user,url,bytes\n" + "".join(lines))


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def print_table(title: str, rows: Iterable[Mapping[str, object]]) -> None:
    """Prints each row as it comes, in Markdown."""
    print(f"\n## {title}\n")
    for number, row in enumerate(rows):
        if number == 0:
            print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
