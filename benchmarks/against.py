"""Times this checkout against another, in turns: `against.py CHECKOUT [case…]`.

A shared machine's speed drifts, so only a ratio from one run means much. It needs Linux, and the
other checkout's dependencies.
"""

import math
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from harness import LOG, ccemu, on_cores, print_table, write_log, write_random_files

HERE = Path(__file__).parent.parent
OTHER = Path(sys.argv[1]).resolve()
REPEATS = 5
ROUNDS = "sweep -K 8 -N 1000 -q 0.125 --model gibbs --correlation 0.9 --workers 1 --rounds"
README = "sweep --pattern 7,1,1 -N 1000 -q 0:0.4:0.025"
DELIVER = """
from harness import *
network = em.Network(em.Library.random({0}, {2}), em.Centralized({0}, "{1}/{0}"))
print(*seconds(lambda: verified(network, range({0}))))
"""

Row = dict[str, str]


def row(case: str, timed: Callable[[str], float], repeats: int = REPEATS) -> Row:
    turns = [[timed(str(checkout)) for checkout in (OTHER, HERE)] for _ in range(1 + repeats)]
    other, ours = map(median, zip(*turns[1:], strict=True))
    return {"case": case, "other": f"{other:.3g} s", "this": f"{ours:.3g} s"} | {
        "faster": f"{other / ours:.2f}×"
    }


def command(case: str, words: str, folder: Path | None = None, repeats: int = REPEATS) -> Row:
    return row(case, lambda path: ccemu(words, folder, PYTHONPATH=path).seconds, repeats)


def first_use() -> Iterator[Row]:
    ratios = []
    for checkout in (OTHER, HERE):
        pairs = []
        for _ in range(3):
            with TemporaryDirectory() as empty:
                settings = {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": empty}
                pairs.append([ccemu(README, **settings).seconds for _ in range(2)])
        first, second = map(median, zip(*pairs, strict=True))
        ratios.append(f"{first:.2f} s / {second:.2f} s = {first / second:.2f}×")
    yield {"case": "First use / second", "other": ratios[0], "this": ratios[1], "faster": ""}


def rounds() -> Iterator[Row]:
    with on_cores(1):
        paper = f"{ROUNDS} 30000 --scheme coded,adaptive,simplified"
        yield command("30,000 rounds, Algorithms 1 to 3", paper, repeats=1)
        yield command("3,000 rounds, default schemes", f"{ROUNDS} 3000", repeats=1)


def files() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        write_random_files(Path(scratch, "library"), 7, 8_000_000)
        words = (
            "run --scheme coded --library library -K 7 -q 2/7 --placement decentralized "
            "--packet-size 7000B --out received --force"
        )
        yield command("7 real files", words, Path(scratch), repeats=9)


def subfiles() -> Iterator[Row]:
    for case, network in (("Large", (8, 2, 2**29)), ("Small", (16, 8, 640 * math.comb(16, 8)))):
        script = DELIVER.format(*network)

        def timed(path: str, script: str = script) -> float:
            words = [sys.executable, "-c", script]
            settings = {"PYTHONPATH": path}
            return float(subprocess.check_output(words, cwd=HERE / "benchmarks", env=settings))

        yield row(f"{case} subfiles", timed, 3)


def many_users() -> Iterator[Row]:
    for t, subfile in ((6, 8), (12, 1)):
        words = f"run --scheme coded -K 24 -q {t}/24 -F {subfile * math.comb(24, t)}B"
        yield command(f"K = 24, t = {t}", words, repeats=9 if t == 6 else 3)


def logs() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        write_log(Path(scratch, "log.csv"), 10**6)
        for case, more in (("", ""), (", with sizes", "--size-column bytes")):
            words = f"compare {LOG} -K 8 -q 0.05 {more}"
            yield command(f"`compare` on a million requests{case}", words, Path(scratch), repeats=3)


CASES = {case.__name__: case for case in (first_use, rounds, files, subfiles, many_users, logs)}

if __name__ == "__main__":
    print_table("Time", (line for name in sys.argv[2:] or CASES for line in CASES[name]()))
