"""How time and memory grow, and how the memory estimate compares with measured peaks.

Name parts to run only those. `streaming` needs 8 GB of free disk for temporary files.
"""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from harness import ccemu, megabytes, print_table, seconds, verified, write_random_files

import emulator as em
from emulator.runs.options import read
from emulator.runs.setup import Setup

Row = dict[str, str]

GIBBS = "sweep -K 8 -N 1000 -q 1/8 --model gibbs --scheme coded,adaptive --workers 1"
GROWING = {
    "File size, 10 to 100 MB": ("run -K 8 -q 1/4 --scheme coded -F {}MB", 10),
    "Decentralized, 0.3 to 3 million one-bit packets": (
        "run -K 8 -q 1/4 --scheme coded --placement decentralized --packet-size 1 -F {}kbit",
        300,
    ),
    "Library, 5,000 to 50,000 files": ("run -K 8 -q 1/4 --scheme coded -F 7kB -N {}", 5000),
    "Rounds, 20,000 to 200,000": (GIBBS + " --rounds {}", 20_000),
}

NETWORKS = [
    {"users": 8, "cache_fraction": "1/4", "file_size": "64MB"},
    {"users": 8, "cache_fraction": "1/8", "files": 200_000},
    {"users": 20, "cache_fraction": "1/2"},
    {"users": 24, "cache_fraction": "1/3"},
    {"users": 100, "cache_fraction": "3/100", "file_size": math.comb(100, 3)},
    {"users": 40, "cache_fraction": "1/4", "placement": "parity"},
    {"users": 10, "cache_fraction": "0.3", "placement": "decentralized", "file_size": "32MB"},
    {"users": 30, "cache_fraction": "0.3", "placement": "decentralized", "file_size": 2**16},
    {"users": 8, "cache_fraction": "1/4", "file_size": "16MB", "loss": "0.1"},
]


def growth() -> Iterator[Row]:
    """Ten times as much, as whole processes"""
    for case, (command, size) in GROWING.items():
        ccemu(command.format(size))
        low = ccemu(command.format(size))
        high = ccemu(command.format(10 * size))
        yield {
            "case": case,
            "seconds": f"{low.seconds:.1f} to {high.seconds:.1f}",
            "time": f"{high.seconds / low.seconds:.1f}×",
            "peak": f"{megabytes(low.peak_bytes)} to {megabytes(high.peak_bytes)}",
            "memory": f"{high.peak_bytes / low.peak_bytes:.2f}×",
        }


def alignment() -> Iterator[Row]:
    """One delivery of 7 MB files at K = 8 and q = 1/4"""
    centralized = em.Centralized(8, "1/4")
    for case, bits, placement in (
        ("Subfiles of whole words", 28 * 2_000_000, centralized),
        ("Subfiles of an odd number of bits", 28 * 2_000_001, centralized),
        ("Decentralized, 8,000-bit packets", 28 * 2_000_000, em.Decentralized(8, "1/4", 8000)),
        ("Decentralized, 8,001-bit packets", 28 * 2_000_000, em.Decentralized(8, "1/4", 8001)),
    ):
        network = em.Network(em.Library.random(8, bits), placement)
        (taken,) = seconds(lambda network=network: verified(network, range(8)), repeats=15)
        yield {"case": case, "time": f"{taken * 1e3:.0f} ms"}


def estimate() -> Iterator[Row]:
    """The estimate behind the refusal, against the measured peak"""
    for options in NETWORKS:
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
        estimated = Setup.of(read(options)).run_bytes()
        coded, several = (
            ccemu(f"run {flags} --scheme {schemes}").peak_bytes
            for schemes in ("coded", "unicast,adaptive,leaders")
        )
        for name, short in (
            ("users", "K"),
            ("files", "N"),
            ("file-size", "F"),
            ("cache-fraction", "q"),
        ):
            flags = flags.replace(f"--{name} ", f"-{short} ")
        yield {
            "run": f"`{flags}`",
            "estimate": megabytes(estimated),
            "peak of `coded`": megabytes(coded),
            "of `unicast,adaptive,leaders`": megabytes(several),
            "estimate / highest peak": f"{estimated / max(coded, several):.2f}",
        }


def streaming() -> Iterator[Row]:
    """8 files of 256 MB on disk, at K = 8 and q = 1/4"""
    with TemporaryDirectory() as scratch:
        write_random_files(Path(scratch, "library"), 8, 256_000_000)
        for placement in ("centralized", "decentralized"):
            for command in (
                f"place --library library -K 8 -q 1/4 --placement {placement} --out net",
                "serve net --out round.bcast",
                "decode net/user-3.cache round.bcast --out received",
            ):
                done = ccemu(f"{command} --force", Path(scratch))
                yield {
                    "command": f"`{command.split()[0]}`, {placement}",
                    "time": f"{done.seconds:.1f} s",
                    "peak": megabytes(done.peak_bytes),
                }


def overhead() -> Iterator[Row]:
    """What a stored broadcast adds to its payload, under decentralized placement"""
    for network in ("-K 7 -q 2/7 -F 8MB --packet-size 7000B", "-K 10 -q 0.3 -F 10kB"):
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            ccemu(f"place {network} --placement decentralized --out net", folder)
            for scheme in ("coded", "greedy", "auto"):
                done = ccemu(f"serve net --scheme {scheme} --out {scheme}.bcast --json", folder)
                served = json.loads(done.output)
                yield {
                    "network": f"`{network}`",
                    "scheme": f"`{scheme}`"
                    + (f" ({served['chosen']})" if scheme == "auto" else ""),
                    "payload": f"{served['bits'] // 8:,} B",
                    "overhead": f"{served['overhead_bits'] // 8:,} B",
                }


PARTS = {part.__name__: part for part in (growth, alignment, estimate, streaming, overhead)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        print_table(PARTS[name].__doc__, PARTS[name]())
