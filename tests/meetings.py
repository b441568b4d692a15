"""Every way in which placements, access, links, antennas, loss and commands meet, on 4 users.

`python tests/meetings.py FILE` records what each cell gives, to compare two checkouts.
"""

import contextlib
import io
import json
import shutil
import sys
import tempfile
from itertools import product
from pathlib import Path

from helpers import ARRAY

from emulator.cli import main

FILES = {
    "array.txt": ARRAY,
    "links.txt": "".join(f"server {user}\n" for user in range(1, 5)),
    "code.txt": "".join(f"Z{k} = A{k}, B{k}\n" for k in range(1, 5))
    + "X(A,A,B,B) = A1, A2, A3, A4, B1, B2, B3, B4\n",
    "own.py": """\
import emulator as em

def plain(users, files, q):
    return em.Packets(users, [[(n, k) for n in range(files)] for k in range(users)])

def prime(users, files, q):
    return em.Packets(2, [[{(0, k % 2): 1, (1, k % 2): 2}] for k in range(users)], field=5)

def keyed(users, files, q):
    return em.Packets(1, [[em.Key(0)]] * users, keys=1)

def online(users, files, q):
    return em.Online(users, "1/4", copies=2)
""",
}
PLACEMENTS = [
    *(f"--placement {name} -q 1/2" for name in ("centralized", "decentralized -F 8", "prefix")),
    *(f"--placement {name} -q 1/2" for name in ("compact", "compact --max-subfiles 2", "parity")),
    *(f"--placement {name} -q 1/4 --popularity zipf:1" for name in ("popular", "top")),
    "--placement popular -q 1/2 --popularity zipf:0.1 --max-subfiles 2",
    "--placement online -q 1/4 --copies 2",
    "--placement xor -N 2",
    "--cache-sizes 1/4,1/4,1/2,1/2",
    "--pda array.txt",
    "--code code.txt",
    *(f"--placement own.py:{name}" for name in ("plain", "prime", "keyed", "online")),
]
ACCESS = ["", "--access shared:2,1,1,0", "--access ring:4,2"]
LINKS = ["", "--links links.txt"]
ANTENNAS = ["", "--antennas 1", "--antennas 2"]
LOSSY = [
    "run",
    "sweep --workers 1 --rounds 1",
    "sweep --workers 1 --zipf 1 --rounds 3 --scheme uncoded",
]
COMMANDS = [
    *LOSSY,
    *(f"{command} --loss 0.1" for command in LOSSY),
    *("rates", "sweep --theory-only --rounds 1", "verify --max-demands 2", "place --out net"),
]
CELLS = [
    " ".join(filter(None, parts))
    for parts in product(COMMANDS, ["-K 4 --json"], PLACEMENTS, ACCESS, LINKS, ANTENNAS)
]


def write_files():
    for name, text in FILES.items():
        Path(name).write_text(text)


def outcome(cell):
    """The exit status, the JSON if there is any, and the lines on standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(cell.split())
    shutil.rmtree("net", ignore_errors=True)
    return status, json.loads(out.getvalue() or "null"), err.getvalue().splitlines()


if __name__ == "__main__":
    target, recorded = Path(sys.argv[1]).resolve(), {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_files()
        for cell in CELLS:
            try:
                recorded[cell] = outcome(cell)
            except Exception as error:
                recorded[cell] = "traceback", None, [repr(error)]
    target.write_text(json.dumps(recorded))
