"""Times the emulator, against a plain baseline where there is one. Name cases to run only those.

Every timed delivery is decoded by all users and compared with the library. It needs Linux.
"""

import math
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from baselines import DictOfBitarrays, selection_by_highs
from harness import (
    LOG,
    ccemu,
    megabytes,
    on_cores,
    print_table,
    seconds,
    typical,
    verified,
    write_log,
    write_random_files,
)

import emulator as em

Row = dict[str, str]


def row(case: str, measured: str, baseline: str = "") -> Row:
    return {"case": case, "measured": measured, "baseline": baseline}


def command(case: str, words: str, folder: Path | None = None, repeats: int = 3) -> Row:
    done = typical(lambda: ccemu(words, folder), repeats)
    return row(case, f"{done.seconds:.2f} s, {megabytes(done.peak_bytes)}")


def large() -> Iterator[Row]:
    network = em.Network(em.Library.random(8, "64MiB"), em.Centralized(8, "2/8"))
    moved = verified(network, range(8)).bits // 8 * (3 + 3**2)
    left = np.ones(moved // 8, np.uint64)
    right = np.ones(moved // 8, np.uint64)
    ours, numpy = seconds(
        lambda: verified(network, range(8)), lambda: np.bitwise_xor(left, right, out=left)
    )
    yield row("Large subfiles", f"{ours * 1e3:.0f} ms", f"{numpy * 1e3:.0f} ms")


def small() -> Iterator[Row]:
    library = em.Library.random(16, 8 * 80 * math.comb(16, 8))
    network = em.Network(library, em.Centralized(16, "1/2"))
    plain = DictOfBitarrays(library, 16, 8)
    if any(bits != plain.subfiles[key] for key, bits in plain.deliver(range(16)).items()):
        sys.exit("the baseline decoded wrongly")
    ours, loop = seconds(lambda: verified(network, range(16)), lambda: plain.deliver(range(16)))
    yield row("Small subfiles", f"{ours * 1e3:.0f} ms", f"{loop * 1e3:.0f} ms")


def rounds() -> Iterator[Row]:
    count = 300_000
    words = (
        f"sweep -K 8 -N 1000 -q 0.125 --model gibbs --correlation 0.9 --rounds {count} "
        "--scheme coded,adaptive,simplified --workers"
    )
    ccemu(f"{words} 1 --rounds 30000")
    for workers, cores in ((1, "one core"), (2, "two cores")):
        with on_cores(workers):
            speed = 3 * count / ccemu(f"{words} {workers}").seconds
        yield row(f"Many rounds, {cores}", f"{round(speed, -2):,.0f} deliveries a second")


def other_rounds() -> Iterator[Row]:
    count = 20_000
    for case, network in {
        "`turns` on shared caches": "--access shared:2,2,2,2 --scheme turns",
        "decentralized `coded`": "-K 8 --placement decentralized --scheme coded",
        "`d2d`": "-K 8 --scheme d2d",
    }.items():
        words = f"sweep {network} -N 100 -q 1/4 --zipf 0.8 --workers 1 --rounds"
        ccemu(f"{words} 2000")
        speed = count / ccemu(f"{words} {count}").seconds
        yield row(f"Many rounds, {case}", f"{round(speed, -2):,.0f} deliveries a second")
    yield command("`verify -K 5 -q 0.4`", "verify -K 5 -q 0.4")


def arrays() -> Iterator[Row]:
    yield command("Choosing arrays for 100,000 users", "rates -K 100000 -q 0.1 --placement compact")
    yield command("1,000 users on arrays", "run -K 1000 -q 0.1 --placement compact --scheme pda")
    yield command("`compare` at K = 500", "compare -K 500 -N 1000 -q 0.1 --zipf 0.6", repeats=1)


DENSE_CODES = """\
import os, numpy as np, emulator as em
SIZE, PACKETS, ENTRIES, MESSAGES = map(int, os.environ["CODE"].split())
random = np.random.default_rng(0)

def dense(terms, count):
    return (dict(zip(terms, random.integers(0, SIZE, len(terms)).tolist())) for _ in range(count))

def caches(users, files, cache_fraction):
    terms = [(file, n) for file in range(files) for n in range(PACKETS)]
    return em.Packets(PACKETS, [dense(terms, ENTRIES) for _ in range(users)], field=SIZE)

def messages(layout, demand):
    pieces = [layout.packet(f, n) for f in range(layout.files) for n in range(PACKETS)]
    return dense(pieces, MESSAGES)
"""


def codes() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        Path(scratch, "dense.py").write_text(DENSE_CODES)
        own = "-K 4 --placement dense.py:caches --scheme dense.py:messages"
        for case, words, code in (
            ("81 demands over GF(256)", f"verify -N 3 {own}", "256 18 18 38"),
            ("Dense caches over GF(2)", f"run -N 2 {own}", "2 400 400 420"),
            ("Dense caches over GF(256)", f"run -N 2 {own}", "256 400 400 402"),
        ):
            done = typical(partial(ccemu, words, Path(scratch), CODE=code), 3)
            yield row(case, f"{done.seconds:.2f} s, {megabytes(done.peak_bytes)}")
    yield command("`xor` at K = N = 100", "run -K 100 -N 100 -M 1/100 --placement xor")
    yield command("`zf` at K = 10, t = 2, L = 3", "run -K 10 -q 0.2 --antennas 3 --scheme zf")


def selection() -> Iterator[Row]:
    def exact() -> float:
        return float(em.theory.rate("adaptive", "decentralized", "0.15", (6, 5, 4)))

    began = time.perf_counter()
    solved = selection_by_highs((6, 5, 4), 0.15)
    highs = time.perf_counter() - began
    (ours,) = seconds(exact)
    if not math.isclose(solved, exact(), rel_tol=1e-6):
        sys.exit(f"HiGHS finds {solved}, and the closed form {exact()}")
    yield row("Selection", f"{ours * 1e3:.2f} ms", f"{highs:.1f} s")


def files() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        write_random_files(Path(scratch, "library"), 7, 8_000_000)
        words = (
            "run --scheme coded --library library -K 7 -q 2/7 --placement decentralized "
            "--packet-size 7000B --out received --force"
        )
        yield command("7 real files", words, Path(scratch))


def many_users() -> Iterator[Row]:
    for t, subfile in ((6, 8), (12, 1)):
        words = f"run --scheme coded -K 24 -q {t}/24 -F {subfile * math.comb(24, t)}B"
        yield command(f"K = 24, t = {t}", words)
    shared = f"run --access shared:{','.join(['100'] * 10)} -q 3/10 --scheme auto"
    yield command("1,000 users on 10 caches, t = 3", shared)


def start() -> Iterator[Row]:
    yield command("`ccemu --help`", "--help")
    with TemporaryDirectory() as nothing_compiled:
        taken = ccemu("run -K 3 -q 1/3", NUMBA_CACHE_DIR=nothing_compiled).seconds
    yield row("First three-user `run`", f"{taken:.2f} s")


def schemes() -> Iterator[Row]:
    placement = em.Centralized(16, "4/16")
    demand = [0] * 6 + [1] * 5 + [2] * 5
    unequal = {str(n): em.Library.random(1, 8 * n * math.comb(16, 4), n)[0] for n in (2, 3, 1)}
    library = em.Library.from_bytes({name: bits.tobytes() for name, bits in unequal.items()})
    network = em.Network(library, placement)
    balanced, leaders, coded = seconds(
        *(lambda s=s: verified(network, demand, s) for s in ("balanced", "leaders", "coded")),
        repeats=31,
    )
    for name, taken in (("leaders", leaders), ("balanced", balanced)):
        yield row(f"`{name}`", f"{taken * 1e3:.1f} ms", f"{coded * 1e3:.1f} ms")
    yield command(
        "`greedy` at K = 20, 1,000 packets",
        "run -K 20 -q 0.3 --placement decentralized -F 1000 --scheme greedy",
    )
    yield command("`rates` at K = 100", "rates --pattern 40,30,20,10 -q 0.06")
    yield command(
        "Choosing `popular` at K = 16, N = 100,000",
        "rates -K 16 -N 100000 -q 0.01 --placement popular --popularity zipf:0.8 --scheme balanced",
    )
    sizes = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8"
    yield command("Unequal caches at K = 8", f"run --cache-sizes {sizes} --scheme auto")


def trace() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_log(folder / "log.csv", 10**6)
        yield command("`demands` on a million requests", f"demands {LOG} -N 1000", folder)
        words = f"compare {LOG} -q 0.05"
        sizes = "--size-column bytes"
        yield command("`compare` on a million requests", f"{words} -K 8", folder, repeats=1)
        yield command("The same with sizes", f"{words} -K 8 {sizes}", folder, repeats=1)
        write_log(folder / "log.csv", 10**5)
        yield command("100,000 with sizes at K = 64", f"{words} -K 64 {sizes}", folder, repeats=1)


CASES = {
    case.__name__: case
    for case in (
        large,
        small,
        rounds,
        other_rounds,
        selection,
        files,
        many_users,
        arrays,
        codes,
        start,
        schemes,
        trace,
    )
}

if __name__ == "__main__":
    print_table("Time", (line for name in sys.argv[1:] or CASES for line in CASES[name]()))
